//! The policy's clock: blocks of slots, and what each slot of a block does.
//!
//! The slower work is done once a block, a part in each of its first slots, so that no slot does much.

use core::ops::Range;

use super::stored::stored;
use crate::math::Bound;

/// Evidence from slot s has weight (s/t) to this power at slot t. More forgets the first, distant
/// quotes sooner, and leaves more noise.
const FORGETTING: f32 = 0.25;
/// Evidence fades as if the policy were never older than this. Any slower, and the updates would
/// fall under the precision of `f32`.
const LONGEST_MEMORY: u32 = 1 << 25;
/// A block is cut so that the quickest level takes about this share of an error in it.
const BLOCK_GAIN: f32 = 0.1;
/// It also ends once the busiest queue expects this many arrivals, or a change would be seen late.
const BLOCK_ARRIVALS: f32 = 64.0;
const LONGEST_BLOCK: u32 = 192;
/// The most slots that a block's learning takes, and its steering too. More would spread the work
/// thinner, and follow a moving level later.
const MOST_STAGES: usize = 6;
/// A market is at rest again once this many of its last gaps between changes pass with none.
const CALM_GAPS: u32 = 8;

/// One slot's part of the slower work.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Work {
    Learn(Range<usize>),
    Plan,
    Steer(Range<usize>),
    /// Both at once, in a market of one link.
    PlanAndSteer,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Pace {
    /// Slots played, up to [`LONGEST_MEMORY`].
    age: u32,
    /// The slots that this block has had, and that it will have.
    stage: u32,
    block_slots: u32,
    /// Slots since any level last changed, and between its last two changes.
    quiet: u32,
    gap: u32,
}

stored!(Pace { ; age, stage, block_slots, quiet, gap });

/// The slots that learn, and those that steer after the one that plans.
fn stages(queues: usize) -> [usize; 2] {
    let stages = queues.div_ceil(queues.div_ceil(MOST_STAGES).max(1));
    [stages, if queues > 2 { stages } else { 0 }]
}

fn working_slots(queues: usize) -> u32 {
    let [learning, steering] = stages(queues);
    (learning + 1 + steering) as u32
}

impl Pace {
    pub(super) const EMPTY: Self = Self { age: 0, stage: 0, block_slots: 0, quiet: 0, gap: 0 };

    pub(super) fn new(age: u32, queues: usize) -> Self {
        let mut pace = Self { age, ..Self::EMPTY };
        pace.fit(queues);
        pace
    }

    pub(super) fn restart_block(&mut self, queues: usize) {
        (self.stage, self.block_slots) = (0, 0);
        self.fit(queues);
    }

    /// Brings stored numbers into range for a market of this many queues.
    pub(super) fn fit(&mut self, queues: usize) {
        self.age = self.age.min(LONGEST_MEMORY);
        self.block_slots = self.block_slots.min(LONGEST_BLOCK).max(working_slots(queues));
        self.stage = self.stage.min(self.block_slots - 1);
    }

    pub(super) fn age(&self) -> u32 {
        self.age
    }

    pub(super) fn block_slots(&self) -> u8 {
        self.block_slots as u8
    }

    /// The share by which old evidence fades in this block.
    pub(super) fn fading(&self) -> f32 {
        (FORGETTING * self.block_slots as f32 / (self.age + 16) as f32).at_most(0.5)
    }

    pub(super) fn is_moving(&self) -> bool {
        self.quiet / CALM_GAPS < self.gap
    }

    pub(super) fn note_change(&mut self) {
        // Changes that are seen together are one.
        (self.gap, self.quiet) = (self.quiet.max(self.gap - self.gap / 16).max(1), 0);
    }

    /// Ends a slot, and says what work is due in it.
    #[inline(always)]
    pub(super) fn tick(&mut self, queues: usize) -> Option<Work> {
        let stage = self.stage;
        self.stage = if stage + 1 < self.block_slots { stage + 1 } else { 0 };
        if stage as usize > 2 * MOST_STAGES { None } else { Self::work(stage as usize, queues) }
    }

    #[inline(never)]
    fn work(stage: usize, queues: usize) -> Option<Work> {
        let [learning, steering] = stages(queues);
        let part = |part: usize, parts: usize| {
            queues * part / parts.max(1)..queues * (part + 1) / parts.max(1)
        };
        match stage.checked_sub(learning) {
            None => Some(Work::Learn(part(stage, learning))),
            Some(0) => Some(if steering == 0 { Work::PlanAndSteer } else { Work::Plan }),
            Some(after) => (after <= steering).then(|| Work::Steer(part(after - 1, steering))),
        }
    }

    /// Follows a block's work with the block's length, from the largest share of an error that a
    /// level takes in a slot and the largest rate.
    pub(super) fn cut_block(&mut self, queues: usize, quickest_gain: f32, busiest: f32) {
        self.age = (self.age + self.block_slots).min(LONGEST_MEMORY);
        self.quiet = self.quiet.saturating_add(self.block_slots);
        let slots = (self.age as f32 / 16.0)
            .at_most(BLOCK_GAIN / (quickest_gain + 1e-9))
            .at_most((BLOCK_ARRIVALS / (busiest + 1e-9)).at_least(8.0));
        self.block_slots = slots as u32;
        self.fit(queues);
        let done = working_slots(queues);
        self.stage = if done < self.block_slots { done } else { 0 };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_block_teaches_every_queue_once_and_then_steers_it() {
        for queues in 2..=128 {
            let mut pace = Pace::new(0, queues);
            for block in 0..100 {
                let (mut taught, mut steered) = (Vec::new(), Vec::new());
                while steered.len() < queues {
                    match pace.tick(queues) {
                        Some(Work::Learn(some)) => taught.extend(some),
                        Some(Work::Plan) => assert_eq!(taught.len(), queues),
                        Some(Work::Steer(some)) => steered.extend(some),
                        Some(Work::PlanAndSteer) => steered.extend(0..queues),
                        None => {}
                    }
                }
                assert!(taught.into_iter().eq(0..queues) && steered.into_iter().eq(0..queues));
                pace.cut_block(queues, [0.5, 0.0][block % 2], 1.0);
            }
        }
    }
}
