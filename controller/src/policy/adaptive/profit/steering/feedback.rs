//! How prices answer to queue lengths from slot to slot: equations (18) and (19).
//!
//! A party that waits will cost something before it leaves. That cost is a *pressure*, which
//! moves its queue's marginal up and its partners' down, so both sides answer an imbalance, in proportion to it.

use super::super::Planner;
use crate::math::Bound;
use crate::policy::adaptive::{LEAST_OPENNESS, View};
use crate::queue::Control;
use crate::table::Table;

/// A pressure is these shares of two pools' gains: the group's on its imbalance, and the
/// neighbourhood's on the queue's lead. The first is exact for a complete graph, and the second
/// answers parties that wait on both sides at once.
pub(super) const GROUP_SHARE: f32 = 0.66;
pub(super) const OWN_SHARE: f32 = 0.35;
/// Where servers drive to their customers, a shortage also lengthens the pickups near it. So a
/// queue's own length then counts up to this many times. It was measured.
const SHORTAGE_WEIGHT: f32 = 3.0;

/// Each array has an entry for every queue.
#[derive(Clone, Debug)]
pub(crate) struct Feedback<const Q: usize> {
    /// The openness with nobody waiting. It may lie outside 0 to 1.
    pub(crate) planned: [f32; Q],
    /// The openness, at most 0, at which a queue closes. From there to 0 it stays open, since those
    /// who come still pay.
    pub(super) closings: [f32; Q],
    /// The fall in openness for each unit of pressure.
    pub(super) leverages: [f32; Q],
    /// The pressure for each party of imbalance in the group.
    pub(crate) group_gains: [f32; Q],
    /// The pressure for each party in the queue itself, which its partners feel reversed.
    pub(crate) own_gains: [f32; Q],
    /// The scale of the pressure that keeps it off its cap, or 0.
    pub(super) barriers: [f32; Q],
    /// What is added to its length in the group's imbalance.
    pub(super) offsets: [f32; Q],
    /// The first queue of its group.
    pub(super) groups: [u16; Q],
    /// The largest share of an imbalance that feedback and giving up undo in a slot.
    pub(crate) relaxation: f32,
}

impl<const Q: usize> Feedback<Q> {
    pub(crate) const BLANK: Self = Self {
        planned: [0.0; Q],
        closings: [0.0; Q],
        leverages: [0.0; Q],
        group_gains: [0.0; Q],
        own_gains: [0.0; Q],
        barriers: [0.0; Q],
        offsets: [0.0; Q],
        groups: [0; Q],
        relaxation: 0.0,
    };

    /// The pressure that a queue's own length gives it. Nearing a cap costs sales, so it rises
    /// steeply before one.
    #[inline]
    fn push(&self, queue: usize, length: f32, cap: u32) -> f32 {
        let (push, barrier) = (self.own_gains.at(queue) * length, self.barriers.at(queue));
        if barrier <= 0.0 {
            return push;
        }
        let (length, wall) = (length.at_most(cap as f32), cap as f32 + 1.0);
        push + barrier * length / ((wall - length) * (wall + length)).at_least(1.0)
    }
}

impl<const Q: usize, const L: usize> Planner<Q, L> {
    #[inline(always)]
    pub(crate) fn offer(&self, view: &View<'_, Q, L>, openness: &mut [f32; Q]) {
        let backlogs = self.backlogs(view);
        for queue in view.slot.market.lanes() {
            openness[queue] = self.limited(view, queue, backlogs[queue]);
        }
    }

    #[inline(always)]
    pub(crate) fn limited(&self, view: &View<'_, Q, L>, queue: usize, backlog: f32) -> f32 {
        let wanted = self.feedback.planned[queue] + backlog;
        let dither = view.side * view.learners[queue].dither;
        // A price that sat at an end of its range would never learn that it should leave.
        let open = wanted.within_inline(dither.abs() + LEAST_OPENNESS, 1.0 - dither.abs()) + dither;
        if wanted > self.feedback.closings[queue] { open } else { 0.0 }
    }

    /// What those who wait add to each queue's openness. Servers count from any reserve.
    #[inline(always)]
    pub(crate) fn backlogs(&self, view: &View<'_, Q, L>) -> [f32; Q] {
        let (View { slot, learners, reserves, .. }, Self { plan, feedback }) = (*view, self);
        let market = slot.market;
        let [mut imbalances, mut pushes, mut pulls] = [[0.0f32; Q]; 3];
        let mut reserved = 0.0;
        for queue in market.lanes() {
            let mut surplus = slot.waiting[queue] as f32;
            if reserves {
                let reserve = learners[queue].traffic.reserve();
                (surplus, reserved) = (surplus - reserve, reserved + reserve);
            }
            surplus += feedback.offsets[queue];
            if learners[queue].delay.slots > 0.0 && market.control(queue) == Control::Policy {
                surplus += learners[queue].on_their_way() / GROUP_SHARE;
            }
            imbalances
                .update(feedback.groups[queue].into(), |sum| sum + market.sign(queue) * surplus);
        }
        // A pull is the strongest push among a queue's partners, which its next arrival would relieve.
        market.for_each_nonzero(
            slot.waiting,
            |queue| queue,
            #[inline(always)]
            |queue| {
                let push =
                    feedback.push(queue, slot.waiting.at(queue) as f32, market.caps.at(queue));
                pushes.put(queue, push);
                for edge in market.graph.edges(queue) {
                    let felt = push - plan.toll(edge.link, [queue, edge.neighbour]);
                    pulls.update(edge.neighbour, |pull| pull.at_least(felt));
                }
            },
        );
        let nearby = (1.0 + reserved).at_most(SHORTAGE_WEIGHT);
        let [mut leads, mut backlogs] = [[0.0; Q]; 2];
        for queue in market.lanes() {
            leads[queue] = market.sign(queue) * imbalances.at(feedback.groups[queue].into());
        }
        for queue in market.lanes() {
            let pressure = feedback.group_gains[queue] * leads[queue]
                + nearby * (pushes[queue] - pulls[queue]);
            backlogs[queue] = -feedback.leverages[queue] * pressure;
        }
        backlogs
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::policy::adaptive::{Learner, Part};
    use crate::{Builder, Link, Market, Queue, Slot};

    fn offers(waiting: [u32; 2], servers_delay: f32) -> [f32; 2] {
        let queues = [Queue::priced(0.0, 2.0)];
        let mut market = Market::<2, 1>::EMPTY;
        market.adopt(&Builder::new(&queues, &queues, &[Link::new(0, 0)]));
        let (mut learners, mut openness) = ([Learner::BLANK; 2], [0.0; 2]);
        learners[1].level.begin(GROUP_SHARE, 0.0, 1.0);
        learners[1].delay.set(servers_delay);
        let slot =
            Slot { market: &market, number: 0, waiting: &waiting, learning: true, ended: None };
        let feedback = Feedback {
            planned: [0.5; 2],
            closings: [-0.25; 2],
            leverages: [1.0; 2],
            group_gains: [1.0 / 16.0; 2],
            ..Feedback::BLANK
        };
        let view = View { slot: &slot, learners: &learners, side: 0.0, reserves: false };
        Planner { feedback, ..Planner::BLANK }.offer(&view, &mut openness);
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
