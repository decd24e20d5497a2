//! Under a fixed commission: the limits that servers put on their customers' fares.

use super::Market;
use crate::math::{Bound, TINY};
use crate::queue::Control;
use crate::table::Table;

/// A fare may miss what its servers allow by this share of itself, since a division gave that.
const ROUNDING: f32 = 4.0 * f32::EPSILON;
/// In arrivals a slot. A queue counts for this many more, so that one with none yet counts too.
pub(crate) const LEAST_RATE: f32 = 1e-3;

impl<const Q: usize, const L: usize> Market<Q, L> {
    /// The share of a queue's price that its servers are paid, if it is a fare that they share in.
    #[inline(always)]
    fn paid_share(&self, queue: usize) -> Option<f32> {
        self.aim.paid_share().filter(|_| queue < self.customers())
    }

    /// The lowest fare and the highest whose pay each of a customer's servers allows, by its range or
    /// its pin. They cross if there is none.
    #[inline]
    pub(crate) fn payable_fares(&self, queue: usize) -> Option<[f32; 2]> {
        let (paid, mut pay) = (self.paid_share(queue)?, [f32::MIN, f32::MAX]);
        for server in self.graph.edges(queue).map(|edge| edge.neighbour) {
            let [least, most] = match self.control(server) {
                Control::Pinned(pin) => [self.prices.in_range(server, pin); 2],
                _ => self.prices.range(server),
            };
            pay = [pay[0].at_least(least), pay[1].at_most(most)];
        }
        Some([pay[0] / paid, pay[1] / paid])
    }

    /// The nearest of those to a `price`. The queue's own range comes first.
    #[inline(never)]
    pub(crate) fn payable(&self, queue: usize, price: f32) -> f32 {
        let Some([lowest, highest]) = self.payable_fares(queue) else { return price };
        let range = [self.prices.in_range(queue, lowest), self.prices.in_range(queue, highest)];
        self.prices.step.at(queue).nearest(price, range)
    }

    /// Whether any customer has no fare that both its own range and its servers allow.
    pub(crate) fn has_unpayable_fare(&self) -> bool {
        self.queues().any(|queue| {
            let own = self.prices.range(queue);
            let [lowest, highest] = self.payable_fares(queue).unwrap_or(own);
            lowest.at_least(own[0]) > highest.at_most(own[1]) + ROUNDING * highest.abs()
        })
    }

    /// A queue's own, or less if its servers' would otherwise keep their pay from following it.
    #[inline]
    pub(crate) fn max_change(&self, queue: usize) -> f32 {
        let own = self.prices.max_change.at(queue);
        let Some(paid) = self.paid_share(queue) else { return own };
        let step = |queue: usize| self.prices.step.at(queue).0;
        // Rounding the pay can add a step to its change.
        let room = |server: usize| {
            (self.prices.max_change.at(server) - step(server)).at_least(step(server))
        };
        let servers = self.graph.edges(queue).map(|edge| room(edge.neighbour) / paid);
        servers.fold(own, f32::at_most).at_least(step(queue))
    }

    /// A customer's weight in the mean fare of each of its servers, to whom it goes in proportion to
    /// their `rate`s of arrival.
    pub(crate) fn weight(
        &self,
        customer: usize,
        is_open: bool,
        rate: &dyn Fn(usize) -> f32,
    ) -> f32 {
        let servers = self.graph.around(customer, |server| rate(server) + LEAST_RATE);
        if is_open { (rate(customer) + LEAST_RATE) / servers } else { TINY }
    }
}
