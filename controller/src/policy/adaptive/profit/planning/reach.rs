//! The rates that a queue can be made to bring.

use super::tangent::{MAX_VALUE, Tangent};
use crate::math::{Bound, TINY};
use crate::policy::adaptive::learning::Learner;
use crate::{Control, Market, table::Table};

#[derive(Clone, Copy, Debug)]
pub(super) struct Reach {
    /// At each end of its range, or both the same while it is in an operator's hands.
    pub(super) least: f32,
    pub(super) most: f32,
    /// The marginal at which it is better to do without some of the least: to close for some of
    /// the time, or to let them wait until they give up.
    pub(super) refusal: f32,
}

impl Reach {
    pub(super) fn of<const Q: usize, const L: usize>(
        market: &Market<Q, L>,
        queue: usize,
        learner: &Learner,
        tangent: &Tangent,
    ) -> Self {
        // What a party that is never served costs before it gives up.
        let neglect = match learner.traffic.giving_up() {
            0.0 => MAX_VALUE,
            chance => {
                (market.holding_cost / market.mean_width).at_most(MAX_VALUE) / (chance + TINY)
            }
        };
        let neglect = neglect.at_most(MAX_VALUE);
        let only = |rate: f32, openness: f32| Self {
            least: rate,
            most: rate,
            refusal: tangent.profit_at(openness) + neglect,
        };
        let [lowest, highest] =
            market.prices.range(queue).map(|end| market.prices.openness(queue, end));
        match market.control(queue) {
            Control::Policy => Self {
                least: tangent.rate_at(lowest.at_most(highest)),
                most: tangent.rate_at(lowest.at_least(highest)),
                refusal: tangent.closing
                    + if market.prices.always_open.at(queue) { neglect } else { 0.0 },
            },
            Control::Pinned(price) => {
                only(learner.traffic.seen_rate, market.prices.openness(queue, price))
            }
            Control::Closed => only(0.0, 0.0),
        }
    }
}
