//! The policy's clock: how long a block is, and how fast old evidence fades.

use crate::math::{Bound, TINY};
use crate::snapshot::part::part;

/// Evidence from slot s has weight (s/t) to this power at slot t. More forgets the first, distant
/// quotes sooner, and leaves more noise.
const FORGETTING: f32 = 0.25;
/// In slots. Evidence fades as if the policy were never older than this. Any slower, and the
/// updates would fall under the precision of `f32`.
const LONGEST_MEMORY: u32 = 1 << 25;
/// A block is cut so that the quickest level takes about this share of an error in it.
const BLOCK_SMOOTHING: f32 = 0.1;
/// Early prices are soon out of date, so the first blocks have this many slots, until the policy's
/// age is as many blocks as the second number.
const FIRST_BLOCK: u32 = 3;
const BLOCKS_AN_AGE: u32 = 16;
/// In slots. Shorter blocks cost time and earn no more, and longer ones see a change late.
pub(super) const BLOCKS: [u32; 2] = [6, 192];
/// A market is at rest again once this many of its last gaps between changes pass with none.
const CALM_GAPS: u32 = 8;
/// Changes that are seen together are one, so each shortens the gap by one part in this many at most.
const GAP_PARTS: u32 = 16;

part! {
    pub(super) struct Pace {
        /// The blocks that have ended, and their slots.
        pub(super) blocks: u64,
        pub(super) age: u32,
        /// The slots that this block has had, and that it wants.
        played: u8,
        wanted: u8,
        /// Slots since any level last changed, and between its last two changes.
        pub(super) quiet: u32,
        pub(super) gap: u32,
        /// Whether learning was frozen in any slot of this block.
        pub(super) was_frozen: bool,
    }
}

impl Pace {
    pub(super) fn age(&self) -> u32 {
        self.age.min(LONGEST_MEMORY)
    }

    /// The slots that this block has had.
    #[cfg_attr(target_os = "none", inline(never))]
    pub(super) fn block_slots(&self) -> u32 {
        u32::from(self.played).clamp(1, BLOCKS[1])
    }

    /// The share by which old evidence fades in this block.
    pub(super) fn fading(&self) -> f32 {
        let slots = self.block_slots() as f32;
        FORGETTING * slots / (self.age() as f32 + slots)
    }

    pub(super) fn is_moving(&self) -> bool {
        self.quiet / CALM_GAPS < self.gap
    }

    pub(super) fn note_change(&mut self) {
        (self.gap, self.quiet) = (self.quiet.max(self.gap - self.gap / GAP_PARTS).max(1), 0);
    }

    /// Ends a slot, and says whether it is the block's last.
    #[inline]
    pub(super) fn tick(&mut self) -> bool {
        self.played = self.played.saturating_add(1);
        self.played >= self.wanted || self.played >= BLOCKS[1] as u8
    }

    /// Cuts the next block, given the largest share of an error that a level takes in a slot, and
    /// the least and the most slots that it may have.
    pub(super) fn end_block(&mut self, quickest: f32, [shortest, longest]: [u32; 2]) {
        self.blocks = self.blocks.saturating_add(1);
        self.age = self.age() + self.block_slots();
        self.quiet = self.quiet.saturating_add(self.block_slots());
        let slots = (BLOCK_SMOOTHING / (quickest + TINY)).at_most(longest as f32);
        let slots = (slots as u32).max(shortest).min(self.age / BLOCKS_AN_AGE);
        (self.played, self.wanted) = (0, slots.max(FIRST_BLOCK.min(shortest)) as u8);
        self.was_frozen = false;
    }

    pub(super) fn restart_block(&mut self) {
        (self.played, self.wanted) = (0, FIRST_BLOCK as u8);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::snapshot::part::Part;

    #[test]
    fn blocks_lengthen_with_age_and_shorten_when_a_level_moves() {
        let mut pace = Pace::BLANK;
        pace.restart_block();
        let mut block = |smoothing: f32| {
            let slots = (1..).find(|_| pace.tick());
            pace.end_block(smoothing, BLOCKS);
            slots
        };
        assert_eq!(block(0.0), Some(FIRST_BLOCK));
        assert_eq!((0..200).map(|_| block(0.0)).last(), Some(Some(BLOCKS[1])));
        assert_eq!([block(0.0049), block(0.5), block(0.5)][1..], [Some(20), Some(BLOCKS[0])]);
    }
}
