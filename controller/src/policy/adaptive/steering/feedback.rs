//! How prices answer to queue lengths from slot to slot: equation (11).
//!
//! A party that waits will cost something before it leaves. That cost shifts its queue's marginal
//! up and its partners' down, so both sides answer an imbalance, in proportion to it.

use super::super::learning::Learner;
use super::super::planning::Plan;
use crate::math::{Bound, TINY};
use crate::policy::Slot;
use crate::queue::Control;
use crate::table::Table;

/// A shift is these shares of two pools' gains: the group's on its imbalance, and the
/// neighbourhood's on the queue's lead. The first is exact for a complete graph, and the second
/// answers parties that wait on both sides at once.
pub(super) const GROUP_SHARE: f32 = 0.61;
pub(super) const OWN_SHARE: f32 = 0.32;
/// A toll keeps this many times the parties waiting whose shift would just cover it.
const CAUTION: f32 = 1.75;
/// The least openness of an open queue, so that its price is never the closing price.
pub(crate) const LEAST_OPENNESS: f32 = 1e-4;

/// One queue's part in the feedback.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Gains {
    /// The openness with nobody waiting. It may lie outside 0 to 1.
    pub(crate) planned: f32,
    /// From here to 0 the queue stays open at the end of its range, since those who come still pay.
    pub(super) closes_at: f32,
    /// The fall in openness for each unit of shift.
    pub(super) leverage: f32,
    /// The shift for each party of imbalance in the group.
    pub(super) group_gain: f32,
    /// The shift for each party in the queue itself, which its partners feel reversed.
    pub(super) own_gain: f32,
    /// The scale of the shift that keeps a queue off its cap, or 0.
    pub(super) barrier: f32,
    /// What is added to its length in the group's imbalance.
    pub(super) offset: f32,
}

#[derive(Clone, Debug)]
pub(crate) struct Feedback<const Q: usize> {
    pub(crate) gains: [Gains; Q],
    /// For each queue, the first of its group.
    pub(super) groups: [u8; Q],
    /// The largest share of an imbalance that feedback and giving up undo in a slot.
    pub(crate) relaxation: f32,
}

impl Gains {
    const BLANK: Self = Self {
        planned: 0.0,
        closes_at: 0.0,
        leverage: 0.0,
        group_gain: 0.0,
        own_gain: 0.0,
        barrier: 0.0,
        offset: 0.0,
    };

    /// The shift that a queue's own length gives it. Nearing a cap costs sales, so it rises
    /// steeply before one.
    #[inline]
    fn push(&self, length: f32, cap: u32) -> f32 {
        let push = self.own_gain * length;
        if self.barrier == 0.0 {
            return push;
        }
        let (length, wall) = (length.at_most(cap as f32), cap as f32 + 1.0);
        push + self.barrier * length / ((wall - length) * (wall + length)).at_least(1.0)
    }

    /// With a `dither` of some size to one `side`, for which it makes room at an end of the range.
    #[inline]
    fn openness(&self, shift: f32, dither: f32, side: f32) -> f32 {
        let wanted = self.planned - self.leverage * shift;
        if wanted <= self.closes_at {
            return 0.0;
        }
        wanted.within(dither + LEAST_OPENNESS, 1.0 - dither) + side * dither
    }
}

impl<const Q: usize> Feedback<Q> {
    pub(crate) const BLANK: Self =
        Self { gains: [Gains::BLANK; Q], groups: [0; Q], relaxation: 0.0 };

    /// For the first block, before anything is known.
    pub(crate) fn hold_at_centres(&mut self, learners: &[Learner; Q]) {
        for (gains, learner) in self.gains.iter_mut().zip(learners) {
            *gains = Gains { planned: learner.response().centre, closes_at: -1.0, ..Gains::BLANK };
        }
        (self.groups, self.relaxation) = ([0; Q], 0.0);
    }

    /// The parties of a queue that are kept off a link with this toll.
    #[inline]
    pub(crate) fn reserved(&self, queue: usize, toll: f32) -> u32 {
        let gains = self.gains.at(queue);
        (CAUTION * toll / (gains.group_gain + gains.own_gain + TINY)).at_most(i32::MAX as f32)
            as u32
    }

    /// Each queue's openness, with its dither to this `side`.
    #[inline(always)]
    pub(crate) fn offer<const L: usize>(
        &self,
        slot: &Slot<'_, Q, L>,
        learners: &[Learner; Q],
        plan: &Plan<Q, L>,
        side: f32,
        openness: &mut [f32; Q],
    ) {
        let market = slot.market;
        // A pull is the strongest push among a queue's partners, which its next arrival would relieve.
        let [mut imbalances, mut pushes, mut pulls] = [[0.0f32; Q]; 3];
        for queue in market.lanes() {
            let (gains, learner) = (&self.gains[queue], &learners[queue]);
            let length = slot.waiting[queue] as f32;
            let mut surplus = length + gains.offset;
            if learner.delay.slots() > 0.0 && market.controls[queue] == Control::Policy {
                surplus += learner.delay.on_their_way() * learner.level.rate() / GROUP_SHARE;
            }
            imbalances.update(self.groups[queue].into(), |sum| sum + market.sign(queue) * surplus);
            if slot.waiting[queue] > 0 {
                pushes[queue] = gains.push(length, market.caps[queue]);
                for edge in market.graph.edges(queue) {
                    let felt = pushes[queue] - plan.toll(edge.link(), [queue, edge.neighbour()]);
                    pulls.update(edge.neighbour(), |pull| pull.at_least(felt));
                }
            }
        }
        for queue in market.lanes() {
            let imbalance = market.sign(queue) * imbalances.at(self.groups[queue].into());
            let shift = self.gains[queue].group_gain * imbalance + pushes[queue] - pulls[queue];
            openness[queue] = self.gains[queue].openness(shift, learners[queue].dither, side);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::market::Market;
    use crate::snapshot::part::Part;
    use crate::{Builder, Link, Queue};

    fn offers(waiting: [u32; 2], servers_delay: f32) -> [f32; 2] {
        let queues = [Queue::priced(0.0, 2.0)];
        let mut market = Market::<2, 1>::EMPTY;
        market.adopt(&Builder::new(&queues, &queues, &[Link::new(0, 0)]));
        let gains = Gains {
            planned: 0.5,
            closes_at: -0.25,
            leverage: 1.0,
            group_gain: 1.0 / 16.0,
            ..Gains::BLANK
        };
        let (mut learners, mut openness) = ([Learner::BLANK; 2], [0.0; 2]);
        learners[1].level.begin(GROUP_SHARE, 0.0, 1.0);
        learners[1].delay.set(servers_delay);
        let slot = Slot { market: &market, number: 0, waiting: &waiting, learning: true };
        let feedback = Feedback { gains: [gains; 2], ..Feedback::BLANK };
        feedback.offer(&slot, &learners, &Plan::BLANK, 0.0, &mut openness);
        openness.map(|openness| (1e4 * openness).round() / 1e4)
    }

    #[test]
    fn both_sides_answer_an_imbalance_and_a_queue_closes_only_well_past_its_range() {
        assert_eq!(offers([2, 0], 0.0), [0.375, 0.625]);
        assert_eq!(offers([2, 0], 2.0), [0.5, 0.5]);
        assert_eq!(offers([10, 0], 0.0)[0], LEAST_OPENNESS);
        assert_eq!(offers([13, 0], 0.0)[0], 0.0);
    }
}
