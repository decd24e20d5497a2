//! Turns the plan into the feedback's gains.

mod feedback;
mod pool;

use super::learning::Learner;
use super::planning::{MAX_VALUE, Plan, Tangent};
use crate::aim::Aim;
use crate::market::{Market, NO_CAP};
use crate::math::{self, Bound, TINY};
use crate::queue::Control;
use crate::table::Table;
pub(super) use feedback::{Feedback, LEAST_OPENNESS, dithered};
use feedback::{GROUP_SHARE, OWN_SHARE};
use pool::{Group, Pool};

/// How much a neighbour counts in a neighbourhood.
const NEIGHBOUR_SHARE: f32 = 0.5;
/// The barrier before a cap, against the one that is best for a lone pool with no holding cost.
const BARRIER_SHARE: f32 = 0.65;
/// The share of its openness that an empty queue may give up to calm the market. At 1, a market
/// that fell silent would close for good, and never see its parties return.
const MOST_CALMING: f32 = 0.6;
/// How much further, in openness, an impatient queue must be pushed before it closes: its surplus
/// leaves by itself, and whoever is turned away might have been needed.
const IMPATIENT_REACH: f32 = 1.5;
/// It is half of that where giving up, valued at a price range, costs this many times as much as
/// holding.
const HALF_IMPATIENCE: f32 = 60.0;
/// No gain is larger than this, so that no product of them overflows.
const MAX_GAIN: f32 = 1e10;

/// What steering reads.
#[derive(Clone, Copy)]
pub(super) struct View<'a, const Q: usize, const L: usize> {
    pub(super) market: &'a Market<Q, L>,
    pub(super) learners: &'a [Learner; Q],
    pub(super) tangents: &'a [Tangent; Q],
    pub(super) plan: &'a Plan<Q, L>,
    /// The plan's flow at each queue.
    pub(super) rates: &'a [f32; Q],
    /// In slots.
    pub(super) age: u32,
}

/// What waiting costs at one queue, and how hard its price answers.
#[derive(Clone, Copy, Debug)]
struct Posture {
    /// The fall in openness for each party that waits there alone.
    slope: f32,
    /// The holding cost, and its share in the whole cost of waiting.
    holding_cost: f32,
    holding_share: f32,
}

impl<const Q: usize, const L: usize> View<'_, Q, L> {
    pub(super) fn steer(&self, feedback: &mut Feedback<Q>) {
        (feedback.groups, feedback.relaxation) = (self.plan.groups(self.market), 0.0);
        let (mut pools, mut groups) = ([Pool::default(); Q], [Group::default(); Q]);
        for queue in self.market.queues() {
            let (learner, tangent) = (&self.learners[queue], &self.tangents[queue]);
            pools[queue] = Pool::of(learner, tangent);
            // One who leaves takes along what their price brought beyond the marginal, on every
            // trip of their shift.
            let worth = (tangent.profit_at(tangent.centre) - self.plan.marginals[queue])
                .within(-MAX_VALUE, MAX_VALUE)
                * tangent.trips;
            if let Some(group) = groups.get_mut(usize::from(feedback.groups[queue])) {
                group.add(self.market.side(queue), pools[queue], learner, worth);
            }
        }
        let mut near = pools;
        for [first, second] in self.market.links() {
            near.update(first, |near| near.with(pools.at(second), NEIGHBOUR_SHARE));
            near.update(second, |near| near.with(pools.at(first), NEIGHBOUR_SHARE));
        }
        for queue in self.market.queues() {
            let root = usize::from(feedback.groups[queue]);
            self.set_gains(feedback, queue, &groups.at(root), near[queue]);
        }
    }

    #[inline]
    fn set_gains(&self, feedback: &mut Feedback<Q>, queue: usize, group: &Group, near: Pool) {
        let (market, tangent) = (self.market, &self.tangents.at(queue));
        let Some(learner) = self.learners.get(queue) else { return };
        let holding_cost = (market.holding_cost / market.mean_width)
            .at_least(group.pool.least_holding_cost(self.age) / tangent.leverage)
            .at_most(MAX_VALUE);
        let costs = group.costs(holding_cost);
        let (cost, giving_up) = (math::rough_sqrt(costs[0] * costs[1]), group.giving_up());
        let [group_gain, near_gain] = [group.pool, near]
            .map(|pool| pool.gain(cost, giving_up, market.hold as f32 + group.unseen_delay));
        let posture = Posture {
            slope: tangent.leverage * (GROUP_SHARE * group_gain + OWN_SHARE * near_gain),
            holding_cost,
            holding_share: (holding_cost / (cost + TINY)).at_most(1.0),
        };

        let delay = learner.delay.slots();
        let usually_coming = match market.control(queue) {
            Control::Policy => delay * (self.rates[queue] - tangent.returning).at_least(0.0),
            _ => 0.0,
        };
        // The first queue of a group carries its stock.
        let is_first = usize::from(feedback.groups[queue]) == queue;
        let stock =
            if is_first { market.sign(queue) * group.stock(costs, group_gain) } else { 0.0 };
        let held = |gain: f32| gain.within(-MAX_GAIN, MAX_GAIN);
        feedback.planned[queue] = held(self.planned(queue, learner, tangent, posture));
        feedback.closes_at[queue] = match market.aim {
            Aim::Profit => held(self.closes_at(queue, learner, tangent, posture)),
            _ => f32::MIN,
        };
        feedback.leverages[queue] =
            tangent.leverage / (1.0 + group.undone_within(delay, group_gain));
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

    /// The openness with nobody waiting.
    fn planned(&self, queue: usize, learner: &Learner, tangent: &Tangent, posture: Posture) -> f32 {
        // An idle queue is priced as if it traded on its best link, which may close it.
        let partners = self.market.graph.edges(queue).iter();
        let best = partners
            .fold(-MAX_VALUE, |best, edge| best.at_least(self.plan.marginals.at(edge.neighbour())));
        let marginal = self.plan.marginals.at(queue).at_least(-best);
        let fluid = tangent.openness_for(marginal.within(-MAX_VALUE, MAX_VALUE));
        // Fewer arrivals also mean less noise, which is worth half a party's shift on a steady
        // stream. Only the cost of holding counts toward that.
        let calming = posture.slope * (learner.level.dispersion() - 0.5) * posture.holding_share;
        fluid - calming.at_most(MOST_CALMING * (fluid - tangent.break_even()).at_least(0.0))
    }

    fn closes_at(
        &self,
        queue: usize,
        learner: &Learner,
        tangent: &Tangent,
        posture: Posture,
    ) -> f32 {
        let at_end = tangent.rate_at(0.0);
        let wanted = self.rates.at(queue).at_most(at_end);
        // Closing turns a whole hold's arrivals away, so it must still be right without them.
        let for_hold = posture.slope * wanted * self.market.hold as f32;
        let leaving = learner.traffic.giving_up() * tangent.width;
        let impatience = leaving / (leaving + HALF_IMPATIENCE * posture.holding_cost + TINY);
        tangent.break_even() - for_hold - IMPATIENT_REACH * impatience * wanted / (at_end + TINY)
    }
}
