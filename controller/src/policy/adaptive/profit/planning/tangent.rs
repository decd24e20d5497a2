//! A learned response, restated in money for the plan: equation (15).
//!
//! Money here is in units of the market's mean price width, and counted from a common floor.

use crate::market::Market;
use crate::math::Bound;
use crate::policy::adaptive::learning::{Learner, Response};

/// No sum of money is larger than this.
pub(crate) const MAX_VALUE: f32 = 1e7;
const RESISTANCES: [f32; 2] = [1e-18, 1e12];

/// How a queue answers to its *marginal*: the profit that one more arrival must make to be worth
/// having.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tangent {
    /// The openness, the rate and the marginal at the centre.
    pub(crate) centre: f32,
    pub(crate) rate: f32,
    pub(crate) marginal: f32,
    /// What each falls by when the marginal rises by 1: the rate, and the openness.
    pub(crate) give: f32,
    pub(crate) leverage: f32,
    /// What an arrival brings at the closing price, and how much less at the other end.
    pub(crate) closing: f32,
    pub(crate) width: f32,
    /// The part of the rate that no price moves.
    pub(crate) returning: f32,
}

impl Tangent {
    pub(crate) fn of<const Q: usize, const L: usize>(
        learner: &Learner,
        market: &Market<Q, L>,
        queue: usize,
    ) -> Self {
        let Response { centre, steepness, bend } = *learner.response();
        let width = (market.prices.width(queue) / market.mean_width).at_least(1.0 / MAX_VALUE);
        let (closing, markup) =
            (market.closing_profit(queue) / market.mean_width, width / steepness);
        // A curve that bends more than an exponential might have two best prices. At a corner
        // the bend is large, and the price stays put.
        let leverage = 1.0 / (width * (1.0 + bend.at_least(0.0)));
        Self {
            centre,
            rate: learner.rate(),
            returning: learner.traffic.returning,
            marginal: (closing - markup).within(-MAX_VALUE, MAX_VALUE) - width * centre,
            give: leverage * steepness * learner.level.rate,
            leverage,
            closing: closing.within(-MAX_VALUE, MAX_VALUE),
            width,
        }
    }

    /// What a unit of flow takes off the marginal.
    pub(super) fn resistance(&self) -> f32 {
        (1.0 / self.give).inside(RESISTANCES)
    }

    pub(super) fn marginal_at(&self, rate: f32) -> f32 {
        self.marginal - (rate - self.rate) * self.resistance()
    }

    /// The best openness at a marginal. It may lie outside 0 to 1.
    pub(crate) fn openness_for(&self, marginal: f32) -> f32 {
        self.centre - self.leverage * (marginal - self.marginal)
    }

    /// The openness that is wanted when an arrival at the closing price would just pay. It is
    /// under 0 for a curve that has not died out by then.
    pub(crate) fn break_even(&self) -> f32 {
        self.openness_for(self.closing).at_most(0.0)
    }

    /// What an arrival's price brings.
    pub(crate) fn profit_at(&self, openness: f32) -> f32 {
        self.closing - self.width * openness
    }

    pub(crate) fn rate_at(&self, openness: f32) -> f32 {
        (self.rate + (openness - self.centre) * (self.give / self.leverage))
            .at_least(self.returning)
    }
}
