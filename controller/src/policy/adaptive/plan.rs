//! The most profitable flows, if each curve were its tangent.
//!
//! Money here is in units of the market's mean price width, and counted from a common floor.

use super::curve::Curve;
use crate::market::Market;
use crate::math::Bound;
use crate::table::Table;

/// No sum of money is larger than this.
pub(super) const MAX_VALUE: f32 = 1e7;
/// No price range is narrower than this.
const MIN_WIDTH: f32 = 1e-7;
pub(super) const MAX_FLOW: f32 = 1e10;
/// Stale flows can put a marginal far out of range for a sweep or two, but never past this.
pub(super) const MAX_MARGINAL: f32 = 1e28;
/// How sharply profit bends with openness. The least is an exponential curve's.
const STIFFNESS: [f32; 2] = [1.0, 20.0];

/// How a queue answers to its *marginal*: the profit that one more arrival must make to be worth
/// having.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tangent {
    /// The rate and the marginal at the curve's centre.
    pub(super) rate: f32,
    pub(super) marginal: f32,
    /// What each falls by when the marginal rises by 1: the rate (K), and the openness.
    pub(super) response: f32,
    pub(super) leverage: f32,
}

impl Tangent {
    pub(super) fn of<const Q: usize, const L: usize>(
        curve: &Curve,
        market: &Market<Q, L>,
        queue: usize,
    ) -> Self {
        let unit = market.mean_width;
        let width = (market.prices.width(queue) / unit).at_least(MIN_WIDTH);
        let closing = (market.closing_profit(queue) / unit).within(-MAX_VALUE, MAX_VALUE);
        let Curve { centre, rate, elasticity, .. } = *curve;
        // 2 on a straight line. At a corner it is large, and the price stays put.
        let stiffness = (2.0 - curve.convexity() / (elasticity * elasticity))
            .within(STIFFNESS[0], STIFFNESS[1]);
        let leverage = 1.0 / (width * stiffness);
        // Quotes scatter about the centre, which on a bent curve moves the mean rate.
        let lift = (0.5 * curve.convexity() * curve.spread).within(-0.3, 0.3);
        Self {
            rate: rate * (1.0 + lift),
            marginal: closing - width * centre * (1.0 + 1.0 / elasticity),
            response: leverage * elasticity * rate / centre,
            leverage,
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Plan<const Q: usize, const L: usize> {
    pub(super) flows: [f32; L],
    /// Each queue's marginal at those flows.
    pub(super) marginals: [f32; Q],
    /// 1 / response: what a unit of flow takes off the marginal.
    pub(super) resistances: [f32; Q],
    /// How far the marginal lies under the tangent's because the rate cannot follow: the price is
    /// at the end of its range, or in an operator's hands. It is a Lagrange multiplier.
    pub(super) scarcity: [f32; Q],
}

impl<const Q: usize, const L: usize> Plan<Q, L> {
    pub(super) const EMPTY: Self =
        Self { flows: [0.0; L], marginals: [0.0; Q], resistances: [0.0; Q], scarcity: [0.0; Q] };

    pub(super) fn rate(&self, market: &Market<Q, L>, queue: usize) -> f32 {
        market.graph.total(queue, &self.flows)
    }

    /// Takes on a queue's new tangent. `limit` is the most that it can bring, or with `is_forced`
    /// what it brings whatever the plan.
    pub(super) fn revise(
        &mut self,
        market: &Market<Q, L>,
        queue: usize,
        tangent: &Tangent,
        limit: f32,
        is_forced: bool,
    ) {
        let (rate, resistance) = (self.rate(market, queue), 1.0 / tangent.response);
        // A step of more than a price range means that the flows are stale, not that it is scarce.
        let most = 0.25 / tangent.leverage;
        let scarcity = self.scarcity.at(queue) + ((rate - limit) * resistance).within(-most, most);
        let scarcity = scarcity.within(if is_forced { -MAX_VALUE } else { 0.0 }, MAX_VALUE);
        self.scarcity.put(queue, scarcity);
        self.resistances.put(queue, resistance);
        self.marginals.put(
            queue,
            (tangent.marginal - scarcity - (rate - tangent.rate) * resistance)
                .within(-MAX_MARGINAL, MAX_MARGINAL),
        );
    }

    /// Gives each link in turn its best flow.
    pub(super) fn sweep(&mut self, market: &Market<Q, L>) {
        for (flow, ends) in self.flows.iter_mut().zip(market.links()) {
            let [customer, server] = ends;
            let gain = self.marginals.at(customer) + self.marginals.at(server);
            let best = (*flow
                + gain / (self.resistances.at(customer) + self.resistances.at(server)))
            .within(0.0, MAX_FLOW);
            for queue in ends {
                let fall = (best - *flow) * self.resistances.at(queue);
                self.marginals.update(queue, |marginal| {
                    (marginal - fall).within(-MAX_MARGINAL, MAX_MARGINAL)
                });
            }
            *flow = best;
        }
    }

    /// What a match on the link between these queues would lose.
    pub(super) fn toll(&self, [customer, server]: [usize; 2]) -> f32 {
        (-self.marginals.at(customer) - self.marginals.at(server)).within(0.0, MAX_VALUE)
    }
}
