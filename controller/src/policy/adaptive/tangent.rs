//! A learned response, restated in money for the plan.
//!
//! Money here is in units of the market's mean price width, and counted from a common floor.

use super::learner::Learner;
use super::response::Response;
use crate::market::Market;
use crate::math::Bound;

/// No sum of money is larger than this.
pub(super) const MAX_VALUE: f32 = 1e7;
/// No price range is narrower than this.
const MIN_WIDTH: f32 = 1e-7;

/// How a queue answers to its *marginal*: the profit that one more arrival must make to be worth
/// having.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tangent {
    /// The openness, the rate and the marginal at the centre.
    pub(super) centre: f32,
    pub(super) rate: f32,
    pub(super) marginal: f32,
    /// What each falls by when the marginal rises by 1: the rate, and the openness.
    pub(super) response: f32,
    pub(super) leverage: f32,
    /// What an arrival brings at the closing price, and how much less at the other end.
    pub(super) closing: f32,
    pub(super) width: f32,
}

impl Tangent {
    #[inline(never)]
    pub(super) fn of<const Q: usize, const L: usize>(
        learner: &Learner,
        market: &Market<Q, L>,
        queue: usize,
    ) -> Self {
        let unit = market.mean_width;
        let width = (market.prices.width(queue) / unit).at_least(MIN_WIDTH);
        let closing = (market.closing_profit(queue) / unit).within(-MAX_VALUE, MAX_VALUE);
        let Response { centre, steepness, bend } = *learner.response();
        // A curve that bends more than an exponential might have two best prices. At a corner the
        // bend is large, and the price stays put.
        let leverage = 1.0 / (width * (1.0 + bend.at_least(0.0)));
        // Quotes scatter about the centre, which on a bent curve moves the mean rate.
        let lift = (0.5 * (1.0 - bend) * learner.slope.spread()).within(-0.3, 0.3);
        let rate = learner.level.rate();
        Self {
            centre,
            rate: rate * (1.0 + lift),
            marginal: closing - width * (centre + 1.0 / steepness),
            response: leverage * steepness * rate,
            leverage,
            closing,
            width,
        }
    }

    /// The best openness at a marginal. It may lie outside 0 to 1.
    pub(super) fn openness_for(&self, marginal: f32) -> f32 {
        self.centre - self.leverage * (marginal - self.marginal)
    }

    /// The openness that is wanted when an arrival at the closing price would just pay. It is
    /// under 0 for a curve that has not died out by then.
    pub(super) fn break_even(&self) -> f32 {
        self.openness_for(self.closing).at_most(0.0)
    }

    /// What an arrival's price brings.
    pub(super) fn profit_at(&self, openness: f32) -> f32 {
        self.closing - self.width * openness
    }

    pub(super) fn rate_at(&self, openness: f32) -> f32 {
        (self.rate + (openness - self.centre) * (self.response / self.leverage)).at_least(0.0)
    }
}
