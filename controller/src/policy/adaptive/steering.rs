//! Turns the plan into the feedback's gains.

use super::feedback::Gains;
use super::learner::Learner;
use super::plan::Plan;
use super::pool::{Group, Pool};
use super::tangent::{MAX_VALUE, Tangent};
use super::tolls::Tolls;
use crate::market::{Market, NO_CAP};
use crate::math::{self, Bound};
use crate::queue::Control;
use crate::table::Table;

/// A shift is these shares of two pools' gains: the group's on its imbalance, and the
/// neighbourhood's on the queue's lead. The first is exact for a complete graph, and the second
/// answers parties that wait on both sides at once.
const GROUP_SHARE: f32 = 0.66;
const OWN_SHARE: f32 = 0.35;
/// How much a neighbour counts in a neighbourhood.
const NEIGHBOUR_SHARE: f32 = 0.5;
/// How much of its response a queue keeps far past the end of its range, or behind a toll.
const REMOTE_SHARE: f32 = 0.1;
/// Where a shift's slope falls, in standard deviations of the shift.
const KNEE: f32 = 1.4;
/// The barrier before a cap, against the one that is best for a lone pool with no holding cost.
const BARRIER_SHARE: f32 = 0.7;
/// A toll keeps this many times the parties waiting whose shift would just cover it.
const TOLL_CAUTION: f32 = 1.3;
/// The share of its openness that an empty queue may give up to calm the market. At 1, a market
/// that fell silent would close for good, and never see its parties return.
const MOST_CALMING: f32 = 0.6;
const SLOWNESS: f32 = 1.0;
const TRANSIT: f32 = 1.0;
const CALMING: f32 = 1.0;
const LOSS: f32 = 1.0;

/// What the plan and the learners add up to, in each queue and each group.
pub(super) struct Survey<const Q: usize> {
    own: [Pool; Q],
    groups: [Group; Q],
}

/// How one queue is to be steered until the next plan.
#[derive(Clone, Copy, Debug)]
pub(super) struct Steering {
    pub(super) gains: Gains,
    /// The parties that a unit of toll keeps off a link, and the toll that its waiting has paid.
    pub(super) reserve_rate: f32,
    pub(super) credit: f32,
    /// The share of its group's imbalance that feedback undoes in a slot.
    pub(super) relaxation: f32,
}

/// What steering reads.
#[derive(Clone, Copy)]
pub(super) struct View<'a, const Q: usize, const L: usize> {
    pub(super) market: &'a Market<Q, L>,
    pub(super) learners: &'a [Learner; Q],
    pub(super) plan: &'a Plan<Q, L>,
    pub(super) tolls: &'a Tolls<Q, L>,
    pub(super) age: u32,
}

impl<const Q: usize, const L: usize> View<'_, Q, L> {
    #[inline(always)]
    pub(super) fn survey(&self) -> Survey<Q> {
        let mut survey = Survey { own: [Pool::default(); Q], groups: [Group::default(); Q] };
        for (queue, learner) in self.market.queues().zip(self.learners) {
            let (rate, giving_up) = (learner.level.rate(), learner.traffic.giving_up());
            let follows = if self.plan.scarcity[queue] == 0.0 { 1.0 } else { REMOTE_SHARE };
            let own = Pool {
                variance: rate * learner.level.dispersion(),
                response: follows / self.plan.resistances[queue],
            };
            survey.own[queue] = own;
            let Some(group) = survey.groups.get_mut(usize::from(self.tolls.group[queue])) else { continue };
            group.pool = group.pool.with(own, 1.0);
            group.lag += own.response * learner.delay.slots();
            group.leaving += rate * giving_up;
            let side = usize::from(queue >= self.market.customers());
            group.rates[side] += rate;
            if giving_up > 0.0 {
                // One who leaves takes along what their price brought beyond the marginal.
                let tangent = Tangent::of(learner, self.market, queue);
                let worth = tangent.closing - tangent.width * tangent.centre - self.plan.marginals[queue];
                group.losses[side] += LOSS * rate * giving_up * worth.within(0.0, MAX_VALUE);
            }
        }
        survey
    }

    #[inline(always)]
    pub(super) fn steer(&self, survey: &Survey<Q>, queue: usize, learner: &Learner) -> Steering {
        let Self { market, plan, tolls, .. } = *self;
        let root = usize::from(tolls.group.at(queue));
        let group = survey.groups.at(root);
        let (mut near, mut best_partner) = (survey.own.at(queue), -MAX_VALUE);
        for edge in market.graph.edges(queue) {
            let share = if tolls.by_link.at(edge.link()) > 0.0 { REMOTE_SHARE } else { NEIGHBOUR_SHARE };
            near = near.with(survey.own.at(edge.neighbour()), share);
            best_partner = best_partner.at_least(plan.marginals.at(edge.neighbour()));
        }
        let tangent = Tangent::of(learner, market, queue);

        let holding_cost = (market.holding_cost / market.mean_width)
            .at_least(group.pool.least_holding_cost(self.age) / tangent.leverage)
            .at_most(MAX_VALUE);
        let costs = group.costs(holding_cost);
        let cost = math::rough_sqrt(costs[0] * costs[1]);
        let [group_gain, near_gain] =
            [group.pool, near].map(|pool| pool.gain(cost, group.giving_up(), market.hold as f32));
        let gain = GROUP_SHARE * group_gain + OWN_SHARE * near_gain;

        // By the time a slow queue's parties come, the quicker ones have undone much of an imbalance.
        let delay = learner.delay.slots();
        let undone = SLOWNESS * ((group_gain * (group.pool.response * delay - group.lag)).at_least(0.0) + group.giving_up() * delay);
        let promptness = 1.0 / (1.0 + undone);
        let is_followed = market.controls.at(queue) == Control::Policy;
        let in_transit = if is_followed { TRANSIT * market.sign(queue) / (GROUP_SHARE * (1.0 + 0.5 * undone)) } else { 0.0 };
        let stock = if queue == root { group.stock(costs, group_gain) } else { 0.0 };

        // An idle queue is priced as if it traded on its best link, which may close it.
        let fluid = tangent.openness_for(plan.marginals.at(queue).at_least(-best_partner).within(-MAX_VALUE, MAX_VALUE));
        let closes_at = tangent.openness_for(tangent.closing).at_most(0.0);
        // Fewer arrivals also mean less noise, which is worth half a party's shift.
        let calming = CALMING * tangent.leverage * gain * (learner.level.dispersion() - 0.5);
        let planned = fluid - calming.at_most(MOST_CALMING * (fluid - closes_at).at_least(0.0));

        let pressure = near.variance / (near.response + 1e-20);
        Steering {
            gains: Gains {
                planned,
                closes_at,
                leverage: tangent.leverage * promptness,
                pool_gain: market.sign(queue) * GROUP_SHARE * group_gain,
                own_gain: OWN_SHARE * near_gain,
                knee: KNEE * math::rough_sqrt(0.5 * near_gain * pressure.at_most(1e18)),
                barrier: if market.caps.at(queue) == NO_CAP { 0.0 } else { BARRIER_SHARE * pressure },
                transit_gain: in_transit * learner.level.rate(),
                offset: -stock - in_transit * delay * plan.rate(market, queue),
            },
            reserve_rate: TOLL_CAUTION / gain,
            credit: (holding_cost * learner.traffic.stalled() as f32).at_most(MAX_VALUE),
            relaxation: (group_gain * group.pool.response).at_most(1.0),
        }
    }
}
