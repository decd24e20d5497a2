//! What goes on in a queue whatever its price: who joins, who gives up, and whether anyone is served.

use super::stored::{LARGEST, SIZE, stored};
use super::tangent::MAX_VALUE;
use crate::math::Bound;

/// About this many of the latest parties count in each average.
const MEMORY: f32 = 200.0;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Traffic {
    /// The recent arrivals a slot.
    seen_rate: f32,
    /// Fading sums of the parties who gave up, and of the slots that parties waited.
    left: f32,
    waited: f32,
    /// Parties who would be waiting now had none been matched in this block.
    unserved: u32,
    /// The arrivals in this block.
    joined: u32,
    /// Slots for which it has had parties waiting and none has been matched.
    stalled: u32,
}

stored!(Traffic { seen_rate in [0.0, 1e10], left in SIZE, waited in SIZE; unserved, joined, stalled });

impl Traffic {
    pub(super) const EMPTY: Self =
        Self { seen_rate: 0.0, left: 0.0, waited: 0.0, unserved: 0, joined: 0, stalled: 0 };

    pub(super) fn new(seen_rate: f32, stalled: u32) -> Self {
        Self { seen_rate: seen_rate.within(0.0, 1e10), stalled, ..Self::EMPTY }
    }

    pub(super) fn seen_rate(&self) -> f32 {
        self.seen_rate
    }

    #[inline(always)]
    pub(super) fn stalled(&self) -> u32 {
        self.stalled
    }

    /// The chance that a waiting party gives up in a slot.
    pub(super) fn giving_up(&self) -> f32 {
        (self.left / (self.waited + 10.0)).at_most(1.0)
    }

    /// What a party that is never served costs before it gives up.
    pub(super) fn cost_of_neglect(&self, holding_cost: f32) -> f32 {
        if self.left > 0.0 {
            (holding_cost / (self.giving_up() + 1e-12)).at_most(MAX_VALUE)
        } else {
            MAX_VALUE
        }
    }

    #[inline(always)]
    pub(super) fn join(&mut self, count: u32) {
        self.joined = self.joined.wrapping_add(count);
    }

    pub(super) fn leave(&mut self, count: u32) {
        self.left = (self.left + count as f32).at_most(LARGEST);
        self.unserved = self.unserved.saturating_sub(count);
    }

    pub(super) fn end_block(&mut self, waiting: u32, slots: u8) {
        let is_stalled = self.unserved > 0 && waiting >= self.unserved.saturating_add(self.joined);
        self.stalled = if is_stalled { self.stalled.saturating_add(slots.into()) } else { 0 };
        let (joined, slots) = (self.joined as f32, f32::from(slots));
        self.seen_rate += (joined / MEMORY).within(0.02, 0.5) * (joined / slots - self.seen_rate);
        // Fading with the waiting keeps the ratio through times in which nobody waits.
        let waited = waiting as f32 * slots;
        let kept = 1.0 - (waited * self.giving_up() / MEMORY).at_most(0.01);
        (self.left, self.waited) =
            (kept * self.left, (kept * self.waited + waited).at_most(LARGEST));
        (self.unserved, self.joined) = (waiting, 0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_measures_impatience_and_counts_slots_with_no_match() {
        let mut traffic = Traffic::EMPTY;
        for _ in 0..1000 {
            traffic.join(8);
            traffic.leave(8);
            traffic.end_block(10, 4);
        }
        assert!(
            (traffic.giving_up() - 0.2).abs() < 0.005 && (traffic.seen_rate() - 2.0).abs() < 1e-3
        );
        assert_eq!(traffic.stalled(), 3996);
        traffic.end_block(9, 4);
        assert_eq!(traffic.stalled(), 0);
    }
}
