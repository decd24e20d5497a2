//! Turns a plan into the feedback's gains, and into tolls for the matcher.

use super::change::MAX_SUM;
use super::feedback::Pool;
use super::learning::{LONGEST_MEMORY, dispersion};
use super::plan::{MAX_VALUE, Tangent};
use super::{Adaptive, BLOCK_SLOTS};
use crate::market::{Market, NO_CAP};
use crate::math::{self, Bound};
use crate::table::Table;

/// A shift is these shares of two pools' gains: the group's on its imbalance, and the
/// neighbourhood's on the queue's lead. The first is exact for a complete graph, and the second
/// answers parties that wait on both sides at once.
const GROUP_SHARE: f32 = 0.66;
const OWN_SHARE: f32 = 0.35;
/// How much a neighbour counts in a neighbourhood, over a free link and over one with a toll.
const NEIGHBOUR_SHARES: [f32; 2] = [0.5, 0.1];
/// How much of its response a queue keeps at the end of its range or in an operator's hands.
const SCARCE_SHARE: f32 = 0.1;
/// Where a shift's slope falls, in standard deviations of the shift.
const KNEE: f32 = 1.4;
/// The barrier before a cap, against the one that is best for a lone pool with no holding cost.
const BARRIER_SHARE: f32 = 0.7;
/// A toll keeps this many times the parties waiting whose shift would just cover it.
const TOLL_CAUTION: f32 = 1.3;
/// The share of its openness that an empty queue may give up to calm the market. At 1, a market
/// that fell silent would close for good, and never see its parties return.
const MOST_CALMING: f32 = 0.6;
/// A block ends sooner than it must once the busiest queue expects this many arrivals in it:
/// at rest, and in a moving market.
const BLOCK_ARRIVALS: [f32; 2] = [64.0, 32.0];
/// The scale of the least holding cost. More gives shorter queues and more regret.
const LEAST_COST_SCALE: f32 = 0.01;

impl<const Q: usize, const L: usize> Adaptive<Q, L> {
    /// Sets the tolls, and joins the queues that toll-free links connect.
    pub(super) fn form_groups(&mut self, market: &Market<Q, L>) {
        let group = &mut self.feedback.group;
        for queue in market.queues() {
            group[queue] = queue as u8;
        }
        for (link, ends) in (0..L).zip(market.links()) {
            let toll = if self.plan.flows[link] > 0.0 { 0.0 } else { self.plan.toll(ends) };
            // A toll that would not keep one party waiting is the plan's noise.
            let reserve =
                toll * self.reserve_rate.at(ends[0]).at_least(self.reserve_rate.at(ends[1]));
            self.feedback.tolls[link] = if reserve < 1.0 { 0.0 } else { toll };
            if reserve < 1.0 {
                let (first, second) = (root(group, ends[0]), root(group, ends[1]));
                group.put(first.max(second), first.min(second) as u8);
            }
        }
        // Every parent has a lower number, so one pass reaches the roots.
        for queue in market.queues() {
            group[queue] = group.at(group[queue].into());
        }
    }

    fn pool(&self, market: &Market<Q, L>, queue: usize) -> Pool {
        let rate = self.learners.get(queue).map_or(0.0, |learner| learner.curve.rate);
        let follows = if self.plan.scarcity.at(queue) == 0.0 { 1.0 } else { SCARCE_SHARE };
        Pool {
            variance: rate * dispersion(market, rate),
            response: follows / self.plan.resistances.at(queue),
        }
    }

    pub(super) fn steer(&mut self, market: &Market<Q, L>) {
        let (mut own, mut groups) = ([Pool::default(); Q], [Pool::default(); Q]);
        for queue in market.queues() {
            own[queue] = self.pool(market, queue);
            groups.update(self.feedback.group[queue].into(), |pool| pool.with(own[queue], 1.0));
        }
        let mut busiest = 0.0f32;
        self.steers =
            self.feedback.tolls.iter().take(market.graph.link_count()).any(|&toll| toll > 0.0);
        (self.feedback.is_simple, self.side_drift) = (true, [0.0; 2]);
        for queue in market.queues() {
            let learner = &self.learners[queue];
            let group = groups.at(self.feedback.group[queue].into());
            let (mut near, mut marginal) = (own[queue], -MAX_VALUE);
            for edge in market.graph.edges(queue) {
                let has_toll = self.feedback.tolls.at(edge.link()) > 0.0;
                near = near.with(own.at(edge.neighbour()), NEIGHBOUR_SHARES[usize::from(has_toll)]);
                marginal = marginal.at_least(self.plan.marginals.at(edge.neighbour()));
            }
            let tangent = Tangent::of(&learner.curve, market, queue);
            // An idle queue is priced as if it traded on its best link, which may close it.
            let marginal = self.plan.marginals[queue].at_least(-marginal);

            let holding_cost = (market.holding_cost / market.mean_width)
                .at_least(least_holding_cost(group, self.age) / tangent.leverage);
            let (group_gain, near_gain) = (group.gain(holding_cost), near.gain(holding_cost));
            let (pool_gain, own_gain) = (GROUP_SHARE * group_gain, OWN_SHARE * near_gain);
            // Fewer arrivals also mean less noise, which is worth half a party's shift.
            let calming = (pool_gain + own_gain) * (dispersion(market, learner.curve.rate) - 0.5);

            let feedback = &mut self.feedback;
            let fluid = learner.curve.centre - tangent.leverage * (marginal - tangent.marginal);
            let planned =
                fluid - (tangent.leverage * calming).at_most(MOST_CALMING * fluid.at_least(0.0));
            feedback.planned[queue] = planned.within(-MAX_VALUE, MAX_VALUE);
            feedback.leverage[queue] = tangent.leverage;
            feedback.pool_gain[queue] = market.sign(queue) * pool_gain;
            feedback.own_gain[queue] = own_gain;
            feedback.knee[queue] = (KNEE
                * math::rough_sqrt(0.5 * near_gain * near.variance / near.response))
            .at_most(MAX_VALUE);
            let has_cap = market.caps[queue] != NO_CAP;
            feedback.barrier[queue] = if has_cap {
                (BARRIER_SHARE * near.variance / near.response).at_most(MAX_VALUE)
            } else {
                0.0
            };
            feedback.is_simple &= !has_cap && feedback.group[queue] == 0;
            self.reserve_rate[queue] = (TOLL_CAUTION / (pool_gain + own_gain)).at_most(MAX_SUM);
            self.credit[queue] = (holding_cost * learner.stalled as f32).at_most(MAX_VALUE);
            self.steers |= self.is_overdue(learner.stalled);
            self.side_drift.update(usize::from(queue >= market.customers()), |drift| {
                drift.at_least(learner.watch.drift())
            });
            busiest = busiest.at_least(learner.curve.rate);
        }
        self.age = (self.age + u32::from(self.block_slots)).min(LONGEST_MEMORY);
        let is_moving = self.side_drift != [0.0; 2];
        let slots =
            (self.age as f32 / 16.0).at_most(BLOCK_ARRIVALS[usize::from(is_moving)] / busiest);
        self.block_slots = slots.within(BLOCK_SLOTS[0].into(), BLOCK_SLOTS[1].into()) as u8;
        self.plans = self.plans.wrapping_add(1);
    }
}

fn root<const Q: usize>(parents: &mut [u8; Q], mut queue: usize) -> usize {
    while usize::from(parents.at(queue)) < queue {
        let grandparent = parents.at(parents.at(queue).into());
        parents.put(queue, grandparent);
        queue = grandparent.into();
    }
    queue
}

/// With no holding cost at all, queues would grow without bound. This one, in units of twice the
/// price width, fades as t^(-3/4): regret then grows as t^(1/2) and queues as t^(1/4).
fn least_holding_cost(pool: Pool, age: u32) -> f32 {
    let root = math::rough_sqrt(math::rough_sqrt(pool.variance * age as f32 + 1.0));
    LEAST_COST_SCALE * pool.variance / (root * root * root)
}
