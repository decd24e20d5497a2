//! A learned response, restated in money for the plan: equation (8).
//!
//! Money here is in units of the market's mean price width, and counted from a common floor.

use super::super::learning::{Learner, Response};
use crate::market::Market;
use crate::math::{self, Bound};

/// No sum of money is larger than this.
pub(crate) const MAX_VALUE: f32 = 1e7;
/// No price range is narrower than this.
const MIN_WIDTH: f32 = 1e-7;
const RESISTANCES: [f32; 2] = [1e-18, 1e12];

/// What the plan is made for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stance {
    /// The share of every markup that is taken. At 1 the plan earns the most.
    pub(crate) share: f32,
    pub(crate) match_value: f32,
}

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
    /// The part of the rate that no price moves, and the trips that a newcomer goes on to make.
    pub(crate) returning: f32,
    pub(crate) trips: f32,
}

impl Tangent {
    /// Each of the queue's newcomers goes on to make so many `trips`.
    pub(crate) fn of<const Q: usize, const L: usize>(
        learner: &Learner,
        market: &Market<Q, L>,
        queue: usize,
        Stance { share, match_value }: Stance,
        trips: f32,
    ) -> Self {
        let unit = market.mean_width;
        let width = (market.prices.width(queue) / unit).at_least(MIN_WIDTH);
        let closing =
            (market.closing_profit(queue, match_value) / unit).within(-MAX_VALUE, MAX_VALUE);
        let Response { centre, steepness, bend } = *learner.response();
        // A curve that bends more than an exponential might have two best prices. At a corner the
        // bend is large, and the price stays put. A small share also shrinks what waiting seems to
        // cost, and its root gives part of that back. All of it was measured to be too much.
        let leverage = 1.0
            / (width * (1.0 + share * bend.at_least(0.0)) * math::rough_sqrt(share.at_most(1.0)));
        // A price brings newcomers at once, and `trips` times as many arrivals in the end.
        let answering = learner.level.rate() * math::rough_sqrt(trips);
        Self {
            centre,
            rate: learner.rate(),
            returning: learner.traffic.returning,
            marginal: closing - width * (centre + share / steepness),
            give: leverage * steepness * answering,
            leverage,
            closing,
            width,
            trips,
        }
    }

    /// What a unit of flow takes off the marginal.
    pub(super) fn resistance(&self) -> f32 {
        (1.0 / self.give).within(RESISTANCES[0], RESISTANCES[1])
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
