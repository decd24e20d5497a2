//! Finds a "today's price" for a queue that was given none.

use super::{Law, Learner, View};
use crate::market::{LEAST_RATE, Market};
use crate::math::Bound;

/// In units: how far a shortage of 1 moves that price, while the law's age grows by a factor of e.
const PACE: f32 = 0.8;
/// The shortage that moves it as much as a marginal that is one unit from its side's. Linked queues
/// are never all in balance, so their prices would otherwise drift apart.
const PULL: f32 = 0.15;

impl<const Q: usize, const L: usize> Law<Q, L> {
    /// A price that nothing else suggests begins where its learner knows the curve best. Before any
    /// arrival, that is halfway between its closing price and the middle of its partners' ranges.
    pub(super) fn first_price(market: &Market<Q, L>, queue: usize, learner: &Learner) -> f32 {
        let middles = market.graph.around(queue, |partner| market.price(partner, 0.5));
        let known = match learner.traffic.seen_rate > 0.0 {
            true => market.price(queue, learner.response().centre),
            false => {
                0.5 * (market.price(queue, 0.0) + middles / f32::from(market.graph.degree(queue)))
            }
        };
        market.likely_price(queue).unwrap_or(known)
    }

    /// Moves each that has a `shortage` to learn from, in a block that is this `share` of the law's age.
    /// A margin buys most trips where one more party brings the same *marginal* in every queue of a side.
    pub(super) fn find_prices(
        &mut self,
        view: &View<'_, Q, L>,
        shortages: &[Option<f32>; Q],
        share: f32,
    ) {
        let (market, mut marginals, mut sums) = (view.slot.market, [0.0; Q], [[0.0; 2]; 2]);
        for queue in market.queues() {
            let (learner, [rates, sum]) = (&view.learners[queue], &mut sums[market.side(queue)]);
            let markup = market.prices.span[queue] / learner.response().steepness;
            marginals[queue] = self.target(market, queue) + markup;
            let rate = market.start(queue).map_or(learner.traffic.seen_rate + LEAST_RATE, |_| 0.0);
            (*rates, *sum) = (*rates + rate, *sum + rate * marginals[queue]);
        }
        for queue in market.queues() {
            let (Some(shortage), None) = (shortages[queue], market.start(queue)) else { continue };
            let (today, [rates, sum]) = (&mut self.lines[queue].today, sums[market.side(queue)]);
            let unit = market.unit(queue, *today);
            let pull = PULL * (sum / rates - marginals[queue]).within(-unit, unit);
            *today += PACE * share * (unit * shortage + pull);
        }
    }
}
