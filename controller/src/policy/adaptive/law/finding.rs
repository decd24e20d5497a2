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
    /// Takes the start price, or else the one that was `found`. That may lie a little beyond the range,
    /// so that a queue that is not worth serving stays shut.
    pub(crate) fn set_today(&mut self, market: &Market<Q, L>, queue: usize, found: f32) {
        let ([lowest, highest], width) =
            (market.prices.whole_range(queue), market.prices.width(queue));
        let Some(line) = self.lines.get_mut(queue) else { return };
        line.today = match market.start(queue) {
            Some(start) => market.price(queue, start),
            None => found.within(lowest - width, highest + width),
        };
    }

    /// A price that nothing else suggests begins where its learner knows the curve best. Before any
    /// arrival, that is halfway between its closing price and the middle of its partners' ranges.
    pub(super) fn first_price(market: &Market<Q, L>, queue: usize, learner: &Learner) -> f32 {
        market.likely_price(queue).unwrap_or_else(|| {
            if learner.traffic.seen_rate > 0.0 {
                return market.price(queue, learner.response().centre);
            }
            let middles = market.graph.around(queue, |partner| market.price(partner, 0.5));
            0.5 * (market.price(queue, 0.0) + middles / f32::from(market.graph.degree(queue)))
        })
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
        let unpriced = || market.queues().filter(|&queue| market.start(queue).is_none());
        for queue in unpriced() {
            let (learner, [rates, sum]) = (&view.learners[queue], &mut sums[market.side(queue)]);
            let markup = market.prices.span[queue] / learner.response().steepness;
            marginals[queue] = self.price_at(market, queue, None) + markup;
            let rate = learner.traffic.seen_rate + LEAST_RATE;
            (*rates, *sum) = (*rates + rate, *sum + rate * marginals[queue]);
        }
        for queue in unpriced() {
            let Some(shortage) = shortages[queue] else { continue };
            let (today, [rates, sum]) = (self.lines[queue].today, sums[market.side(queue)]);
            let (unit, [lowest, highest]) = (market.unit(queue, today), market.prices.range(queue));
            let push =
                unit * shortage + PULL * (sum / rates - marginals[queue]).within(-unit, unit);
            // It goes no further than takes the block's price to an end, so that it never winds up.
            let price = self.price_at(market, queue, Some(shortage));
            let room = [(lowest - price).at_most(0.0), (highest - price).at_least(0.0)];
            self.set_today(market, queue, today + (PACE * share * push).inside(room));
        }
    }
}
