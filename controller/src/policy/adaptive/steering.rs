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
/// The share of its openness that an empty queue may give up to calm the market. At 1, a market
/// that fell silent would close for good, and never see its parties return.
const MOST_CALMING: f32 = 0.6;
/// How much further, in openness, an impatient queue must be pushed before it closes: its surplus
/// leaves by itself, and whoever is turned away might have been needed. It is half of this where
/// giving up, valued at a price range, costs the second number times as much as holding.
const IMPATIENCE: [f32; 2] = [1.5, 60.0];

/// What the plan and the learners add up to, in each queue and each group.
pub(super) struct Survey<const Q: usize> {
    own: [Pool; Q],
    groups: [Group; Q],
}

impl<const Q: usize> Survey<Q> {
    pub(super) const EMPTY: Self = Self { own: [Pool::EMPTY; Q], groups: [Group::EMPTY; Q] };
}

/// How one queue is to be steered until the next plan.
#[derive(Clone, Copy, Debug)]
pub(super) struct Steering {
    pub(super) gains: Gains,
    pub(super) holding_cost: f32,
    /// The share of its group's imbalance that feedback and giving up undo in a slot.
    pub(super) relaxation: f32,
}

/// How hard a queue's price leans against those who wait.
#[derive(Clone, Copy, Debug)]
struct Lean {
    /// The shift for each party.
    gain: f32,
    /// The holding cost, and its share in the whole cost of waiting.
    holding_cost: f32,
    holding_share: f32,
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
    pub(super) fn add_up(&self, survey: &mut Survey<Q>) {
        for (queue, learner) in self.market.queues().zip(self.learners) {
            let (rate, giving_up) = (learner.level.rate(), learner.traffic.giving_up());
            let follows = if self.plan.scarcity[queue] == 0.0 { 1.0 } else { REMOTE_SHARE };
            let own = Pool {
                variance: rate * learner.level.dispersion(),
                response: follows / self.plan.resistances[queue],
            };
            survey.own[queue] = own;
            let Some(group) = survey.groups.get_mut(usize::from(self.tolls.group[queue])) else {
                continue;
            };
            group.pool = group.pool.with(own, 1.0);
            group.lag += own.response * learner.delay.slots();
            let side = usize::from(queue >= self.market.customers());
            group.rates[side] += rate;
            group.leaving += rate * giving_up;
            if giving_up > 0.0 {
                // One who leaves takes along what their price brought beyond the marginal.
                let tangent = Tangent::of(learner, self.market, queue);
                let worth = tangent.profit_at(tangent.centre) - self.plan.marginals[queue];
                group.losses[side] += rate * giving_up * worth.within(-MAX_VALUE, MAX_VALUE);
            }
        }
    }

    #[inline(always)]
    pub(super) fn steer(&self, survey: &Survey<Q>, queue: usize, learner: &Learner) -> Steering {
        let Self { market, plan, tolls, .. } = *self;
        let root = usize::from(tolls.group.at(queue));
        let (group, near) = (survey.groups.at(root), self.neighbourhood(survey, queue));
        let tangent = Tangent::of(learner, market, queue);

        let holding_cost = (market.holding_cost / market.mean_width)
            .at_least(group.pool.least_holding_cost(self.age) / tangent.leverage)
            .at_most(MAX_VALUE);
        let costs = group.costs(holding_cost);
        let cost = math::rough_sqrt(costs[0] * costs[1]);
        let (giving_up, hold) = (group.giving_up(), market.hold as f32);
        let (group_gain, near_gain) =
            (group.pool.gain(cost, giving_up, hold), near.gain(cost, giving_up, hold));
        let gain = GROUP_SHARE * group_gain + OWN_SHARE * near_gain;
        let lean = Lean {
            gain,
            holding_cost,
            holding_share: (holding_cost / (cost + 1e-30)).at_most(1.0),
        };

        let delay = learner.delay.slots();
        let undone = group.undone_within(delay, group_gain);
        let in_transit = match market.controls.at(queue) {
            Control::Policy => market.sign(queue) / (GROUP_SHARE * (1.0 + 0.5 * undone)),
            _ => 0.0,
        };
        let stock = if queue == root { group.stock(costs, group_gain) } else { 0.0 };
        let pressure = (near.variance / (near.response + 1e-20)).at_most(1e18);
        let has_cap = market.caps.at(queue) != NO_CAP;
        Steering {
            gains: Gains {
                planned: self.planned(queue, learner, &tangent, lean),
                closes_at: self.closes_at(queue, learner, &tangent, lean),
                leverage: tangent.leverage / (1.0 + undone),
                pool_gain: market.sign(queue) * GROUP_SHARE * group_gain,
                own_gain: OWN_SHARE * near_gain,
                knee: KNEE * math::rough_sqrt(0.5 * near_gain * pressure),
                barrier: if has_cap { BARRIER_SHARE * pressure } else { 0.0 },
                transit_gain: in_transit * learner.level.rate(),
                offset: -stock - in_transit * delay * plan.rate(market, queue),
            },
            holding_cost,
            relaxation: (group_gain * group.pool.response + giving_up).at_most(1.0),
        }
    }

    fn neighbourhood(&self, survey: &Survey<Q>, queue: usize) -> Pool {
        self.market.graph.edges(queue).iter().fold(survey.own.at(queue), |near, edge| {
            let has_toll = self.tolls.by_link.at(edge.link()) > 0.0;
            near.with(
                survey.own.at(edge.neighbour()),
                if has_toll { REMOTE_SHARE } else { NEIGHBOUR_SHARE },
            )
        })
    }

    /// The openness with nobody waiting.
    fn planned(&self, queue: usize, learner: &Learner, tangent: &Tangent, lean: Lean) -> f32 {
        // An idle queue is priced as if it traded on its best link, which may close it.
        let partners = self.market.graph.edges(queue).iter();
        let best = partners
            .fold(-MAX_VALUE, |best, edge| best.at_least(self.plan.marginals.at(edge.neighbour())));
        let fluid = tangent.openness_for(
            self.plan.marginals.at(queue).at_least(-best).within(-MAX_VALUE, MAX_VALUE),
        );
        // Fewer arrivals also mean less noise, which is worth half a party's shift. It is worth less
        // on a curve whose slope falls with its rate, and where the cost is not one of holding.
        let parties =
            (learner.level.dispersion() - 0.5) * 0.5 * (1.0 + learner.response().bend.at_most(1.0));
        let calming = tangent.leverage * lean.gain * parties * lean.holding_share;
        fluid - calming.at_most(MOST_CALMING * (fluid - tangent.break_even()).at_least(0.0))
    }

    fn closes_at(&self, queue: usize, learner: &Learner, tangent: &Tangent, lean: Lean) -> f32 {
        let at_end = tangent.rate_at(0.0);
        let wanted = self.plan.rate(self.market, queue).at_most(at_end);
        // Closing turns a whole hold's arrivals away, so it must still be right without them.
        let for_hold = tangent.leverage * lean.gain * wanted * self.market.hold as f32;
        let leaving = learner.traffic.giving_up() * tangent.width;
        let impatience = leaving / (leaving + IMPATIENCE[1] * lean.holding_cost + 1e-30);
        tangent.break_even() - for_hold - IMPATIENCE[0] * impatience * wanted / (at_end + 1e-12)
    }
}
