//! Finds the most profitable flows, if each curve were its tangent: equation (16).

mod groups;
mod reach;
mod tangent;

use crate::market::Market;
use crate::math::Bound;
use crate::policy::adaptive::learning::Learner;
use crate::table::Table;
use reach::Reach;
pub(super) use tangent::{MAX_VALUE, Tangent};

/// Passes over the links in each plan, which starts from the last one's flows.
const SWEEPS: usize = 3;

pub(super) const FLOWS: [f32; 2] = [0.0, 1e10];
/// Stale flows can put a marginal far out of range for a sweep or two, but never past this.
const MAX_MARGINAL: f32 = 1e19;

#[derive(Clone, Debug)]
pub(super) struct Plan<const Q: usize, const L: usize> {
    pub(super) flows: [f32; L],
    /// How far the marginal lies under the tangent's because the rate is out of reach. It is a
    /// Lagrange multiplier, and negative where more come than are wanted.
    pub(super) scarcities: [f32; Q],
    /// Each queue's marginal, which follows from those two.
    pub(super) marginals: [f32; Q],
}

impl<const Q: usize, const L: usize> Plan<Q, L> {
    pub(super) const BLANK: Self =
        Self { flows: [0.0; L], scarcities: [0.0; Q], marginals: [0.0; Q] };

    /// Each queue's flow. A queue's edges change their order, so these are summed by link.
    #[inline(never)]
    pub(super) fn rates(&self, market: &Market<Q, L>) -> [f32; Q] {
        let mut rates = [0.0; Q];
        for (flow, ends) in self.flows.iter().zip(market.links()) {
            ends.into_iter().for_each(|queue| rates.update(queue, |rate| rate + flow));
        }
        rates
    }

    /// What a match on a link would lose.
    #[inline]
    pub(super) fn toll(&self, link: usize, [first, second]: [usize; 2]) -> f32 {
        if self.flows.at(link) > 0.0 {
            return 0.0;
        }
        (-self.marginals.at(first) - self.marginals.at(second)).within(0.0, MAX_VALUE)
    }

    #[inline(never)]
    pub(super) fn improve(
        &mut self,
        market: &Market<Q, L>,
        learners: &[Learner; Q],
        tangents: &[Tangent; Q],
    ) {
        let rates = self.rates(market);
        for queue in market.queues() {
            let reach = Reach::of(market, queue, &learners[queue], &tangents[queue]);
            self.revise_scarcity(queue, rates[queue], &tangents[queue], reach);
        }
        self.find_marginals(market, &rates, tangents);
        (0..SWEEPS).for_each(|_| self.sweep(market, tangents));
    }

    pub(super) fn find_marginals(
        &mut self,
        market: &Market<Q, L>,
        rates: &[f32; Q],
        tangents: &[Tangent; Q],
    ) {
        for queue in market.queues() {
            let marginal = tangents[queue].marginal_at(rates[queue]);
            self.marginals[queue] =
                (marginal - self.scarcities[queue]).within(-MAX_MARGINAL, MAX_MARGINAL);
        }
    }

    /// It takes the whole step. Returns can jump by far more than newcomers can make up for, and a
    /// scarcity that lagged would pass the error on to the queues that share its partners.
    fn revise_scarcity(&mut self, queue: usize, rate: f32, tangent: &Tangent, reach: Reach) {
        let toward = |limit: f32| self.scarcities.at(queue) + (rate - limit) * tangent.resistance();
        let scarcity = (toward(reach.most).at_least(0.0) + toward(reach.least).at_most(0.0))
            .at_least(tangent.marginal_at(rate) - reach.refusal);
        self.scarcities.put(queue, scarcity.within(-MAX_VALUE, MAX_VALUE));
    }

    /// Gives each link in turn its best flow.
    fn sweep(&mut self, market: &Market<Q, L>, tangents: &[Tangent; Q]) {
        for (flow, ends) in self.flows.iter_mut().zip(market.links()) {
            let resistances =
                [tangents.at(ends[0]).resistance(), tangents.at(ends[1]).resistance()];
            let profit = self.marginals.at(ends[0]) + self.marginals.at(ends[1]);
            let best = (*flow + profit / (resistances[0] + resistances[1])).inside(FLOWS);
            for (queue, resistance) in ends.into_iter().zip(resistances) {
                self.marginals.update(queue, |marginal| {
                    (marginal - (best - *flow) * resistance).within(-MAX_MARGINAL, MAX_MARGINAL)
                });
            }
            *flow = best;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Builder, Link, Queue};

    /// The flow where a customer's marginal is 2 - x / `give` and a server's is -x / `give`.
    fn flow(customers: Reach, give: f32) -> f32 {
        let queues = [Queue::priced(0.0, 2.0)];
        let mut market = Market::<2, 1>::EMPTY;
        market.adopt(&Builder::new(&queues, &queues, &[Link::new(0, 0)]));
        let tangents = [2.0, 0.0].map(|marginal| Tangent {
            marginal,
            give,
            leverage: 0.25,
            ..Tangent::default()
        });
        let mut plan = Plan::BLANK;
        for _ in 0..50 {
            let rates = plan.rates(&market);
            plan.revise_scarcity(0, rates[0], &tangents[0], customers);
            plan.revise_scarcity(
                1,
                rates[1],
                &tangents[1],
                Reach { least: 0.0, most: 1.0, refusal: 0.0 },
            );
            plan.find_marginals(&market, &rates, &tangents);
            plan.sweep(&market, &tangents);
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
            let flow = flow(Reach { least, most, refusal }, 0.25);
            assert!((flow - best).abs() < 1e-3, "{least} to {most}: {flow}");
        }
    }

    #[test]
    fn it_soon_finds_a_rate_that_prices_hardly_move() {
        let flow = flow(Reach { least: 0.8, most: 1.0, refusal: MAX_VALUE }, 1e-3);
        assert!((flow - 0.8).abs() < 1e-3, "{flow}");
    }
}
