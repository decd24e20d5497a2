//! The most profitable flows, if each curve were its tangent.

use super::tangent::{MAX_VALUE, Tangent};
use crate::market::Market;
use crate::math::Bound;
use crate::table::Table;

pub(super) const MAX_FLOW: f32 = 1e10;
/// Stale flows can put a marginal far out of range for a sweep or two, but never past this.
pub(super) const MAX_MARGINAL: f32 = 1e19;
pub(super) const RESISTANCES: [f32; 2] = [1e-18, 1e12];

/// The rates that a queue can be made to bring.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reach {
    /// At each end of its range, or both the same while it is in an operator's hands.
    pub(super) least: f32,
    pub(super) most: f32,
    /// The marginal at which it is better to do without some of the least: to close for some of
    /// the time, or to let them wait until they give up.
    pub(super) refusal: f32,
}

#[derive(Clone, Debug)]
pub(super) struct Plan<const Q: usize, const L: usize> {
    pub(super) flows: [f32; L],
    /// Each queue's marginal at those flows.
    pub(super) marginals: [f32; Q],
    /// 1 / response: what a unit of flow takes off the marginal.
    pub(super) resistances: [f32; Q],
    /// How far the marginal lies under the tangent's because the rate is out of reach. It is a
    /// Lagrange multiplier, and negative where more come than are wanted.
    pub(super) scarcity: [f32; Q],
}

impl<const Q: usize, const L: usize> Plan<Q, L> {
    pub(super) const EMPTY: Self =
        Self { flows: [0.0; L], marginals: [0.0; Q], resistances: [0.0; Q], scarcity: [0.0; Q] };

    pub(super) fn clear(&mut self) {
        self.flows.fill(0.0);
        self.marginals.fill(0.0);
        self.resistances.fill(1.0);
        self.scarcity.fill(0.0);
    }

    pub(super) fn rate(&self, market: &Market<Q, L>, queue: usize) -> f32 {
        market.graph.total(queue, &self.flows)
    }

    /// Takes on a queue's new tangent.
    pub(super) fn revise(
        &mut self,
        market: &Market<Q, L>,
        queue: usize,
        tangent: &Tangent,
        reach: Reach,
    ) {
        let rate = self.rate(market, queue);
        let resistance = (1.0 / tangent.response).within(RESISTANCES[0], RESISTANCES[1]);
        let marginal = tangent.marginal - (rate - tangent.rate) * resistance;
        // A step of more than a price range means that the flows are stale, not that it is scarce.
        let most = 0.25 / tangent.leverage;
        let toward = |limit: f32| {
            self.scarcity.at(queue) + ((rate - limit) * resistance).within(-most, most)
        };
        let scarcity = (toward(reach.most).at_least(0.0) + toward(reach.least).at_most(0.0))
            .at_least(marginal - reach.refusal)
            .within(-MAX_VALUE, MAX_VALUE);
        self.scarcity.put(queue, scarcity);
        self.resistances.put(queue, resistance);
        self.marginals.put(queue, (marginal - scarcity).within(-MAX_MARGINAL, MAX_MARGINAL));
    }

    /// Gives each link in turn its best flow.
    #[inline(never)]
    pub(super) fn sweep(&mut self, market: &Market<Q, L>) {
        for (flow, ends) in self.flows.iter_mut().zip(market.links()) {
            let [customer, server] = ends;
            let resistance = self.resistances.at(customer) + self.resistances.at(server);
            let gain = self.marginals.at(customer) + self.marginals.at(server);
            let best = (*flow + gain / resistance).within(0.0, MAX_FLOW);
            let fallen = |queue: usize| {
                (self.marginals.at(queue) - (best - *flow) * self.resistances.at(queue))
                    .within(-MAX_MARGINAL, MAX_MARGINAL)
            };
            let marginals = [fallen(customer), fallen(server)];
            self.marginals.put(customer, marginals[0]);
            self.marginals.put(server, marginals[1]);
            *flow = best;
        }
    }

    /// What a match on a link would lose.
    pub(super) fn toll(&self, link: usize, [customer, server]: [usize; 2]) -> f32 {
        let loss = -self.marginals.at(customer) - self.marginals.at(server);
        if self.flows.at(link) > 0.0 { 0.0 } else { loss.within(0.0, MAX_VALUE) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Builder, Link, Queue};

    /// The flow where a customer's marginal is 2 - 4 x and a server's is -4 x.
    fn flow(customers: Reach) -> f32 {
        let queues = [Queue::priced(0.0, 2.0)];
        let mut market = Market::<2, 1>::EMPTY;
        market.adopt(&Builder::new(&queues, &queues, &[Link::new(0, 0)]));
        let tangent = |closing| Tangent {
            centre: 0.0,
            rate: 0.0,
            marginal: closing,
            response: 0.25,
            leverage: 0.25,
            closing,
            width: 2.0,
        };
        let mut plan = Plan::EMPTY;
        for _ in 0..50 {
            plan.revise(&market, 0, &tangent(2.0), customers);
            plan.revise(&market, 1, &tangent(0.0), Reach { least: 0.0, most: 1.0, refusal: 0.0 });
            plan.sweep(&market);
        }
        plan.flows[0]
    }

    #[test]
    fn it_finds_the_best_flow_that_is_within_reach() {
        for (least, most, refusal, best) in [
            (0.0, 1.0, 2.0, 0.25),
            (0.0, 0.1, 2.0, 0.1),
            (0.4, 1.0, 2.0, 0.4),
            // Past a flow of 0.5 a server costs more than any customer pays.
            (0.8, 1.0, 2.0, 0.5),
            (0.8, 1.0, MAX_VALUE, 0.8),
        ] {
            let flow = flow(Reach { least, most, refusal });
            assert!((flow - best).abs() < 1e-3, "{least} to {most}: {flow}");
        }
    }
}
