//! Prices for the events that are expected, and keeps them out of what is learned as usual.

use super::{Law, View, shortage::pool};
use crate::{Slot, calendar::AFTERMATH, market::LEAST_RATE, math::log_ratio, table::Table};

/// The share of a fare and of pay by which a unit of foreseen shortage moves each. More gains more from
/// a true warning, and loses more by a false one.
const GAINS: [f32; 2] = [0.5, 0.3];

impl<const Q: usize, const L: usize> Law<Q, L> {
    /// In units: what the events add to each price.
    #[inline(never)]
    pub(crate) fn events(&self, view: &View<'_, Q, L>) -> [f32; Q] {
        let (Slot { market, number, .. }, mut events) = (*view.slot, [0.0; Q]);
        for side in 0..2 {
            let slots = self.lead(market, side)[1] + market.hold as f32;
            let outlook = market.calendar.outlook(number, [0.0, slots]);
            let counts = |queue: usize| {
                let usual = view.learners[queue].traffic.seen_rate + LEAST_RATE;
                match market.side(queue) {
                    0 => [usual * outlook(queue), usual, 0.0, 0.0],
                    _ => [0.0, 0.0, usual * outlook(queue), usual],
                }
            };
            pool(market, counts, |queue, [requests, usual_requests, servers, usual_servers]| {
                if market.side(queue) == side {
                    events[queue] =
                        GAINS[side] * log_ratio(requests / usual_requests, servers / usual_servers);
                }
            });
        }
        events
    }

    /// Which queues feel an event, or a narrowed range that holds back a price that was `shown`.
    pub(super) fn unusual(&self, slot: &Slot<'_, Q, L>, shown: &[f32; Q]) -> [bool; Q] {
        let (Slot { market, number, .. }, mut unusual) = (*slot, [false; Q]);
        if !(market.has_limits || market.calendar.has_events()) {
            return unusual;
        }
        let around = [-(AFTERMATH as f32), self.terms.lead[1] + market.hold as f32];
        let outlook = market.calendar.outlook(number, around);
        for queue in market.queues() {
            unusual[queue] =
                outlook(queue) != 1.0 || market.prices.is_at_a_limit(queue, shown[queue]);
        }
        // It spreads as a shortage does: to the servers, their customers, and theirs.
        for pass in 0..3 {
            for [customer, server] in market.links() {
                let (from, to) = if pass == 1 { (server, customer) } else { (customer, server) };
                unusual.put(to, unusual.at(to) | unusual.at(from));
            }
        }
        unusual
    }
}
