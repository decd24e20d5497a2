//! Turns the plan into the feedback's gains.

mod feedback;
mod pool;

use super::planning::{MAX_VALUE, Plan, Tangent};
use crate::math::{self, Bound, TINY};
use crate::policy::adaptive::Known;
use crate::{Control, market::NO_CAP, table::Table};
pub(super) use feedback::Feedback;
use feedback::{GROUP_SHARE, OWN_SHARE};
use pool::{Group, Pool};

/// How much a neighbour counts in a neighbourhood.
const NEIGHBOUR_SHARE: f32 = 0.5;
/// The barrier before a cap, against the one that is best for a lone pool with no holding cost.
const BARRIER_SHARE: f32 = 0.65;
/// No gain is larger than this, so that no product of them overflows.
const MAX_GAIN: f32 = 1e10;

/// What steering reads.
pub(super) struct Steering<'a, const Q: usize, const L: usize> {
    pub(super) known: Known<'a, Q, L>,
    pub(super) tangents: &'a [Tangent; Q],
    pub(super) plan: &'a Plan<Q, L>,
    /// The plan's flow at each queue.
    pub(super) rates: &'a [f32; Q],
}

impl<const Q: usize, const L: usize> Steering<'_, Q, L> {
    pub(super) fn steer(&self, feedback: &mut Feedback<Q>) {
        let Known { market, learners, shifts, age } = self.known;
        if age == 0 {
            // Nothing is known yet.
            let planned = learners.each_ref().map(|learner| learner.response().centre);
            return *feedback = Feedback { planned, closings: [-1.0; Q], ..Feedback::BLANK };
        }
        (feedback.groups, feedback.relaxation) = (self.plan.groups(market), 0.0);
        let (mut pools, mut groups) = ([Pool::default(); Q], [Group::default(); Q]);
        for queue in market.queues() {
            let (learner, tangent) = (&learners[queue], &self.tangents[queue]);
            pools[queue] = Pool::of(learner, tangent);
            // One who leaves takes along what their price brought beyond the marginal, on every
            // trip of their shift.
            let worth = (tangent.profit_at(tangent.centre) - self.plan.marginals[queue])
                .within(0.0, MAX_VALUE)
                * shifts[market.side(queue)].trips();
            if let Some(group) = groups.get_mut(usize::from(feedback.groups[queue])) {
                group.add(market.side(queue), pools[queue], learner, worth);
            }
        }
        let mut near = pools;
        for [first, second] in market.links() {
            near.update(first, |near| near.with(pools.at(second), NEIGHBOUR_SHARE));
            near.update(second, |near| near.with(pools.at(first), NEIGHBOUR_SHARE));
        }
        for queue in market.queues() {
            let root = usize::from(feedback.groups[queue]);
            self.set_gains(feedback, queue, &groups.at(root), near[queue]);
        }
    }

    #[inline]
    fn set_gains(&self, feedback: &mut Feedback<Q>, queue: usize, group: &Group, near: Pool) {
        let (Known { market, learners, age, .. }, tangent) = (self.known, &self.tangents.at(queue));
        let Some(learner) = learners.get(queue) else { return };
        let holding_cost = (market.holding_cost / market.mean_width)
            .at_least(group.pool.least_holding_cost(age) / tangent.leverage)
            .at_most(MAX_VALUE);
        let costs = group.costs(holding_cost);
        let (cost, giving_up) = (math::rough_sqrt(costs[0] * costs[1]), group.giving_up());
        let [group_gain, near_gain] = [group.pool, near]
            .map(|pool| pool.gain(cost, giving_up, market.hold as f32 + group.unseen_delay));

        let delay = learner.delay.slots;
        let usually_coming = match market.control(queue) {
            Control::Policy => delay * (self.rates[queue] - tangent.returning).at_least(0.0),
            _ => 0.0,
        };
        // The first queue of a group carries its stock.
        let is_first = usize::from(feedback.groups[queue]) == queue;
        let stock =
            if is_first { market.sign(queue) * group.stock(costs, group_gain) } else { 0.0 };
        let held = |gain: f32| gain.within(-MAX_GAIN, MAX_GAIN);
        let (best, leverage) = (self.best_openness(queue, tangent), tangent.leverage);
        // Closing turns a whole hold's arrivals away, so it must still be right without them.
        let turned_away = self.rates[queue].at_most(tangent.rate_at(0.0)) * market.hold as f32;
        let gain = GROUP_SHARE * group_gain + OWN_SHARE * near_gain;
        feedback.planned[queue] = held(best);
        feedback.closings[queue] = held(tangent.break_even() - leverage * gain * turned_away);
        feedback.leverages[queue] = leverage / (1.0 + group.undone_within(delay, group_gain));
        feedback.group_gains[queue] = GROUP_SHARE * group_gain;
        feedback.own_gains[queue] = OWN_SHARE * near_gain;
        feedback.barriers[queue] = match market.caps[queue] {
            NO_CAP => 0.0,
            _ => held(BARRIER_SHARE * near.variance / (near.give + TINY)),
        };
        feedback.offsets[queue] = held(-stock - usually_coming / GROUP_SHARE);
        feedback.relaxation =
            feedback.relaxation.at_least(group.relaxation(group_gain).at_most(1.0));
    }

    /// What the plan wants with nobody waiting.
    fn best_openness(&self, queue: usize, tangent: &Tangent) -> f32 {
        // An idle queue is priced as if it traded on its best link, which may close it.
        let partners = self.known.market.graph.edges(queue);
        let best = partners
            .fold(-MAX_VALUE, |best, edge| best.at_least(self.plan.marginals.at(edge.neighbour)));
        let marginal = self.plan.marginals.at(queue).at_least(-best);
        tangent.openness_for(marginal.within(-MAX_VALUE, MAX_VALUE))
    }
}
