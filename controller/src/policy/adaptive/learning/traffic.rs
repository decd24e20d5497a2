//! What goes on in a queue whatever its price: who joins, who gives up, and whether anyone is served.

use crate::math::{Bound, TINY};
use crate::queue::MAX_MONEY;
use crate::snapshot::part::{LARGEST, SIZE, part};

/// About this many of the latest parties count in each average.
const MEMORY: f32 = 200.0;
/// The recent arrivals are still averaged over 2 to 50 blocks, and giving up over at least 100.
const RATE_SMOOTHINGS: [f32; 2] = [0.02, 0.5];
const MOST_FADING: f32 = 0.01;

/// The slots over which returns are averaged. Fewer follows a fleet sooner, and chases its noise.
const RETURN_SLOTS: f32 = 12.0;
/// The slots over which pickups are averaged, and the idle servers to keep for each who is on the way
/// to one: equation (20).
const PICKUP_SLOTS: f32 = 10.0;
const RESERVE: f32 = 0.75;
/// The most of a queue's arrivals that may be lost by giving up while they wait in reserve.
const QUITTERS: f32 = 0.1;

const RATES: [f32; 2] = [0.0, 1e10];

part! {
    pub(crate) struct Traffic {
        /// The recent arrivals a slot.
        pub(crate) seen_rate: f32 where RATES,
        /// Fading sums of the parties who gave up, and of the slots that parties waited.
        pub(crate) left: f32 where SIZE,
        pub(crate) waited: f32 where SIZE,
        /// Slots for which it has had parties waiting and none has been matched.
        pub(crate) stalled: u32,
        /// Those who were waiting when this block began, and who have joined and given up in it.
        waiting: u32,
        joined: u32,
        leavers: u32,
        /// Those among them who were back from a job, and the recent number of such a slot.
        returned: u32,
        pub(crate) returning: f32 where RATES,
        /// The mean price that those who wait took. It is kept only while a margin is held.
        pub(crate) waiting_price: f32 where [-2.0 * MAX_MONEY, 2.0 * MAX_MONEY],
        /// The servers who are on their way to a customer.
        pub(crate) fetching: f32 where [0.0, MAX_MONEY],
        /// The price that those who join now took.
        pub(crate) taken: f32 where [-2.0 * MAX_MONEY, 2.0 * MAX_MONEY],
    }
}

impl Traffic {
    /// The chance that a waiting party gives up in a slot.
    pub(crate) fn giving_up(&self) -> f32 {
        (self.left / (self.waited + 1.0)).at_most(1.0)
    }

    #[inline]
    pub(super) fn join(&mut self, count: u32, returned: u32) {
        self.joined = self.joined.wrapping_add(count);
        self.returned = self.returned.wrapping_add(returned);
    }

    /// Given the lengths before and after a slot, and the parties who `arrived` in it at a mean
    /// `price`, it adds to the `sums` of those served and of their prices. The earlier ones go first.
    #[inline]
    pub(crate) fn serve(
        &mut self,
        lengths: [u32; 2],
        arrived: u32,
        price: f32,
        sums: &mut [f32; 2],
    ) {
        let [before, after] = lengths;
        if before == 0 {
            let served = arrived.saturating_sub(after) as f32;
            return (self.waiting_price, *sums) =
                (price, [sums[0] + served, sums[1] + served * price]);
        }
        let (new, old) = (after.min(arrived), after.saturating_sub(arrived).min(before));
        // The prices in a line are taken to run evenly from its front to the one taken now.
        let slope = (price - self.waiting_price) / (before as f32 + 1.0);
        let (earlier, later) = ((before - old) as f32, (arrived - new) as f32);
        let money = earlier * (self.waiting_price - slope * old as f32) + later * price;
        self.waiting_price += slope * earlier;
        if new > 0 {
            self.waiting_price += (price - self.waiting_price) * (new as f32 / (new + old) as f32);
        }
        *sums = [sums[0] + earlier + later, sums[1] + money];
    }

    /// By Little's law, the slots of pickup that begin in a slot are the servers who are on one.
    #[inline]
    pub(crate) fn follow_pickups(&mut self, slots: f32) {
        self.fetching += (slots - self.fetching) * (1.0 / PICKUP_SLOTS);
    }

    /// The parties who should be waiting.
    #[inline]
    pub(crate) fn reserve(&self) -> f32 {
        (RESERVE * self.fetching).at_most(QUITTERS * self.seen_rate / (self.giving_up() + TINY))
    }

    pub(crate) fn leave(&mut self, count: u32) {
        self.leavers = self.leavers.saturating_add(count);
    }

    /// Returns the block's newcomers and returns.
    pub(crate) fn end_block(&mut self, waiting: u32, slots: u32) -> [f32; 2] {
        let unserved = self.waiting.saturating_sub(self.leavers);
        let is_stalled = unserved > 0 && waiting >= unserved.saturating_add(self.joined);
        self.stalled = if is_stalled { self.stalled.saturating_add(slots) } else { 0 };
        let (joined, slots) = (self.joined as f32, slots as f32);
        let smoothing = (joined / MEMORY).inside(RATE_SMOOTHINGS);
        self.seen_rate += smoothing * (joined / slots - self.seen_rate);
        let returned = self.returned as f32;
        self.returning = (RETURN_SLOTS * self.returning + returned) / (RETURN_SLOTS + slots);
        // Fading with the waiting keeps the ratio through times in which nobody waits.
        let waited = waiting as f32 * slots;
        let kept = 1.0 - (waited * self.giving_up() / MEMORY).at_most(MOST_FADING);
        self.left = (kept * (self.left + self.leavers as f32)).at_most(LARGEST);
        self.waited = (kept * self.waited + waited).at_most(LARGEST);
        (self.waiting, self.joined, self.leavers, self.returned) = (waiting, 0, 0, 0);
        [(joined - returned).at_least(0.0), returned]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::snapshot::part::Part;

    #[test]
    fn it_measures_impatience_and_counts_slots_with_no_match() {
        let mut traffic = Traffic::BLANK;
        for _ in 0..1000 {
            traffic.join(8, 0);
            traffic.leave(8);
            traffic.end_block(10, 4);
        }
        assert!(
            (traffic.giving_up() - 0.2).abs() < 0.005 && (traffic.seen_rate - 2.0).abs() < 1e-3
        );
        assert_eq!(traffic.stalled, 3996);
        traffic.end_block(9, 4);
        assert_eq!(traffic.stalled, 0);
    }
}
