//! Turns a policy's offers into quotes that keep every range, cap, step and rail.

use crate::builder::Builder;
use crate::market::{AJAR, Market};
use crate::math::Bound;
use crate::queue::Control;
use crate::quotes::Quotes;
use crate::table::Table;

/// The last open price of a queue that has had none.
pub(crate) const NEVER_OPEN: f32 = f32::MAX;
/// The posted price of a queue that shows its quote. An `Option` would be twice the size.
pub(crate) const AS_QUOTED: f32 = f32::MAX;

/// What parties last saw of a queue.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Seen {
    #[default]
    Quote,
    /// The policy has closed it since its last open price.
    Shut,
    /// A price of the platform's own choice.
    Foreign,
}

#[derive(Clone, Debug)]
pub(crate) struct Board<const Q: usize> {
    /// The quotes. When a slot ends, they become the prices that parties saw.
    pub(crate) prices: [f32; Q],
    /// The policy writes its offers here, and `post` turns them into what is really shown.
    pub(crate) openness: [f32; Q],
    /// What the rails measure from: each queue's last open price, and what was last seen of it. Only
    /// the end of a slot changes them, so no series of operations can.
    pub(crate) last_open: [f32; Q],
    pub(crate) seen: [Seen; Q],
    /// What the platform has said of this slot: the arrivals who returned, the slots of pickup,
    /// and what it posted.
    pub(crate) returned: [u32; Q],
    pub(crate) pickups: [f32; Q],
    pub(crate) posted: [f32; Q],
}

impl<const Q: usize> Board<Q> {
    pub(crate) const EMPTY: Self = Self {
        prices: [0.0; Q],
        openness: [0.0; Q],
        last_open: [0.0; Q],
        seen: [Seen::Quote; Q],
        returned: [0; Q],
        pickups: [0.0; Q],
        posted: [0.0; Q],
    };

    pub(crate) fn begin(&mut self, builder: &Builder<'_>) {
        self.seen.fill(Seen::Quote);
        self.forget_reports();
        for (last, (_, queue)) in self.last_open.iter_mut().zip(builder.queues()) {
            *last = queue.start_price.unwrap_or(NEVER_OPEN);
        }
    }

    pub(crate) fn forget_reports(&mut self) {
        self.returned.fill(0);
        self.pickups.fill(0.0);
        self.posted.fill(AS_QUOTED);
    }

    #[inline]
    pub(crate) fn quotes<'a, const L: usize>(&'a self, market: &'a Market<Q, L>) -> Quotes<'a> {
        Quotes {
            prices: &self.prices[market.queues()],
            openness: &self.openness[market.queues()],
            steps: &market.prices.step[market.queues()],
            customers: market.customers(),
        }
    }

    #[inline(always)]
    pub(crate) fn is_closed(&self, queue: usize) -> bool {
        // `post` leaves no negative zero, and bits compare faster than floats.
        self.openness.at(queue).to_bits() == 0
    }

    /// Whether parties saw it closed.
    #[inline(always)]
    pub(crate) fn seemed_closed(&self, queue: usize) -> bool {
        self.is_closed(queue) && self.posted.at(queue) == AS_QUOTED
    }

    /// Makes the quotes of this slot from whatever the policy offered. It knows each queue's `rate`.
    #[inline(always)]
    pub(crate) fn post<const L: usize>(
        &mut self,
        market: &Market<Q, L>,
        waiting: &[u32; Q],
        slot: u64,
        rate: &dyn Fn(usize) -> f32,
    ) {
        for queue in market.lanes() {
            let offered = self.openness[queue].within_inline(0.0, 1.0);
            self.openness[queue] = if waiting[queue] < market.caps[queue] { offered } else { 0.0 };
            self.prices[queue] = market.prices.price(queue, self.openness[queue]);
        }
        if market.has_exceptions {
            self.post_exceptions(market, waiting, slot, rate);
        }
    }

    #[inline(never)]
    fn post_exceptions<const L: usize>(
        &mut self,
        market: &Market<Q, L>,
        waiting: &[u32; Q],
        slot: u64,
        rate: &dyn Fn(usize) -> f32,
    ) {
        let (prices, mut may_move) = (&market.prices, market.lets_prices_move(slot));
        let paid = market.aim.paid_share();
        for queue in market.queues() {
            if let Some(paid) = paid.filter(|_| queue == market.customers()) {
                may_move |= self.offer_pay(market, paid, rate);
            }
            let (control, has_room) = (market.control(queue), waiting[queue] < market.caps[queue]);
            let payable = |price| if paid.is_some() { market.payable(queue, price) } else { price };
            let open_at = match control {
                Control::Pinned(price) if has_room => Some(prices.on_step(queue, payable(price))),
                Control::Policy if has_room => {
                    let offer = (self.prices[queue], self.is_closed(queue));
                    let railed = self.railed(market, queue, offer, may_move);
                    railed.map(|price| prices.open_price(queue, payable(price)))
                }
                _ => None,
            };
            (self.prices[queue], self.openness[queue]) = match open_at {
                None => (prices.closed_price(queue), 0.0),
                // Going by way of the price would only round the offer.
                Some(price) if price == self.prices[queue] && !self.is_closed(queue) => {
                    (price, self.openness[queue])
                }
                Some(price) => (price, prices.openness(queue, price).at_least(AJAR)),
            };
        }
    }

    /// Replaces each server's offer with the `paid` share of the fares that it can expect. Returns
    /// whether any fare has moved, which pay must follow even within a hold.
    #[inline(never)]
    fn offer_pay<const L: usize>(
        &mut self,
        market: &Market<Q, L>,
        paid: f32,
        rate: &dyn Fn(usize) -> f32,
    ) -> bool {
        let (mut weights, mut has_moved) = ([0.0; Q], false);
        for queue in market.queues() {
            if queue < market.customers() {
                let is_open = !self.is_closed(queue);
                weights[queue] = market.weight(queue, is_open, rate);
                has_moved |= is_open && self.prices[queue] != self.last_open[queue];
                continue;
            }
            let (mut total, mut fare) = (0.0, 0.0);
            for customer in market.graph.edges(queue).map(|edge| edge.neighbour) {
                total += weights.at(customer);
                fare += weights.at(customer) / total * (self.prices.at(customer) - fare);
            }
            self.prices[queue] = paid * fare;
            self.openness[queue] = market.prices.openness(queue, paid * fare).at_least(AJAR);
        }
        has_moved
    }

    /// What the rails make of a price that the policy offers, and of whether it `closes` the queue.
    /// It is `None` if the queue is closed.
    pub(crate) fn railed<const L: usize>(
        &self,
        market: &Market<Q, L>,
        queue: usize,
        (offered, closes): (f32, bool),
        may_move: bool,
    ) -> Option<f32> {
        let (prices, last) = (&market.prices, self.last_open.at(queue));
        let closes = if may_move { closes } else { self.seen.at(queue) == Seen::Shut };
        if closes && !prices.always_open.at(queue) {
            return None;
        }
        Some(match (last == NEVER_OPEN, may_move) {
            (true, _) => offered,
            (false, true) => prices.within_reach(queue, [last, offered], market.max_change(queue)),
            (false, false) => last,
        })
    }

    /// Notes what was shown for the rails, while so many `waited`. Then marks as closed the queues whose price the policy
    /// did not choose, so that it learns nothing from that price. One within `rounding` of the quote, in
    /// openness, is still its own.
    #[inline(always)]
    pub(crate) fn end_slot<const L: usize>(
        &mut self,
        market: &Market<Q, L>,
        (slot, waited): (u64, &[u32; Q]),
        rounding: f32,
    ) {
        if market.has_exceptions {
            self.end_slot_with_exceptions(market, (slot, waited), rounding);
        }
    }

    #[inline(never)]
    fn end_slot_with_exceptions<const L: usize>(
        &mut self,
        market: &Market<Q, L>,
        (slot, waited): (u64, &[u32; Q]),
        rounding: f32,
    ) {
        let is_held = !market.lets_prices_move(slot);
        for queue in market.queues() {
            let (is_closed, is_policys) =
                (self.seemed_closed(queue), market.control(queue) == Control::Policy);
            // A held quote only repeats the last price, whoever chose that.
            let mut is_foreign = is_held && self.seen[queue] == Seen::Foreign;
            let posted = core::mem::replace(&mut self.posted[queue], AS_QUOTED);
            if posted != AS_QUOTED {
                let apart = (posted - self.prices[queue]).abs();
                is_foreign |=
                    apart > rounding * market.prices.width(queue) || self.is_closed(queue);
                if apart > 0.0 {
                    self.openness[queue] = market.prices.openness(queue, posted).at_least(AJAR);
                }
                self.prices[queue] = posted;
            }
            let is_shut =
                self.seen[queue] == Seen::Shut || is_policys && waited[queue] < market.caps[queue];
            self.seen[queue] = match is_closed {
                true if is_shut => Seen::Shut,
                false if is_foreign && is_policys => Seen::Foreign,
                _ => Seen::Quote,
            };
            if !is_closed {
                self.last_open[queue] = market.prices.in_range(queue, self.prices[queue]);
            }
            if is_foreign || !is_policys {
                self.openness[queue] = 0.0;
            }
        }
    }

    /// What rails would measure from, were the market given some. One without them need not
    /// remember it, so there the present quote stands in.
    pub(crate) fn anchor<const L: usize>(
        &self,
        market: &Market<Q, L>,
        queue: usize,
    ) -> (f32, bool) {
        if market.has_rails {
            (self.last_open.at(queue), self.seen.at(queue) == Seen::Shut)
        } else {
            (if self.is_closed(queue) { NEVER_OPEN } else { self.prices.at(queue) }, false)
        }
    }
}
