//! Prices under `Aim::Profit`. When a block ends, `planning` finds the best flows on what has been
//! learned, and `steering` sets the gains with which prices then answer queue lengths in each slot.

mod planning;
mod steering;

use core::ops::Range;

use super::{Known, View};
use crate::math::{Bound, TINY};
use crate::snapshot::part::Part;
use crate::snapshot::{Reader, Writer};
use crate::{Explanation, Market, table::Table};
use planning::{FLOWS, MAX_VALUE, Plan, Tangent};
use steering::{Feedback, Steering};

/// In ranges. A larger part would cost an explanation its digits, and the range takes it all back anyway.
const LARGEST_PART: f32 = 10.0;

#[derive(Clone, Debug)]
pub(super) struct Planner<const Q: usize, const L: usize> {
    plan: Plan<Q, L>,
    /// It follows from the plan, by `replan`.
    pub(super) feedback: Feedback<Q>,
}

impl<const Q: usize, const L: usize> Planner<Q, L> {
    pub(super) const BLANK: Self = Self { plan: Plan::BLANK, feedback: Feedback::BLANK };

    /// Makes so many new `plans`, and then sets the feedback.
    #[inline(never)]
    pub(super) fn replan(&mut self, known: Known<'_, Q, L>, plans: usize) {
        let (Known { market, learners, .. }, tangents) = (known, &mut [Tangent::default(); Q]);
        for queue in market.queues() {
            tangents[queue] = Tangent::of(&learners[queue], market, queue);
        }
        (0..plans).for_each(|_| self.plan.improve(market, learners, tangents));
        let rates = &self.plan.rates(market);
        self.plan.find_marginals(market, rates, tangents);
        Steering { known, tangents, plan: &self.plan, rates }.steer(&mut self.feedback);
    }

    pub(super) fn has_tolls(&self, market: &Market<Q, L>) -> bool {
        market.links().enumerate().any(|(link, ends)| self.plan.toll(link, ends) > 0.0)
    }

    /// The parties of a queue that are kept off a link.
    #[inline]
    pub(super) fn reserved(&self, market: &Market<Q, L>, link: usize, queue: usize) -> u32 {
        let gain = self.feedback.group_gains.at(queue) + self.feedback.own_gains.at(queue);
        let toll = self.plan.toll(link, market.graph.ends(link));
        (toll / (gain + TINY)).at_most(i32::MAX as f32) as u32
    }

    pub(super) fn explain(
        &self,
        view: &View<'_, Q, L>,
        queues: Range<usize>,
        mut hear: impl FnMut(usize, f32, Explanation),
    ) {
        let market = view.slot.market;
        let [bare, whole] =
            [false, view.reserves].map(|reserves| self.backlogs(&View { reserves, ..*view }));
        for queue in queues {
            let [level, backlog, reserve] =
                [self.feedback.planned[queue], bare[queue], whole[queue] - bare[queue]].map(
                    |part| market.prices.span[queue] * part.within(-LARGEST_PART, LARGEST_PART),
                );
            let level = market.price(queue, 0.0) + level;
            let parts = Explanation { level, backlog, reserve, ..Default::default() };
            hear(queue, self.limited(view, queue, whole[queue]), parts);
        }
    }

    /// The rate that is planned for a queue, and its price with nobody waiting.
    pub(super) fn target(&self, market: &Market<Q, L>, queue: usize) -> (f32, f32) {
        (self.plan.rates(market)[queue], market.price(queue, self.feedback.planned[queue]))
    }

    /// A link's flow, and its toll in money.
    pub(super) fn link(&self, market: &Market<Q, L>, link: usize) -> (f32, f32) {
        let toll = self.plan.toll(link, market.graph.ends(link));
        (self.plan.flows.at(link), toll * market.mean_width)
    }

    /// It takes a word for each queue and each link.
    pub(super) fn write(&self, wire: &mut Writer<'_>, market: &Market<Q, L>) {
        let flows = &self.plan.flows[..market.graph.link_count()];
        self.plan.scarcities[market.queues()].iter().chain(flows).for_each(|it| it.write(wire));
    }

    /// With no planner of one's `own`, the words are only checked.
    pub(super) fn read(own: Option<&mut Self>, wire: &mut Reader<'_>, market: &Market<Q, L>) {
        let (queues, links) = (market.queues().end, market.graph.link_count());
        let Some(Self { plan: Plan { scarcities, flows, .. }, .. }) = own else {
            return (0..queues + links).for_each(|_| _ = f32::take(wire));
        };
        scarcities[..queues].iter_mut().for_each(|it| it.read(wire, &[-MAX_VALUE, MAX_VALUE]));
        flows[..links].iter_mut().for_each(|flow| flow.read(wire, &FLOWS));
    }
}
