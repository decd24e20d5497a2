//! How arrivals answer to price, near the price in use: equation (9).

use crate::math::Bound;
use crate::snapshot::part::part;

/// Far from its centre the model is a guess, so it never says that nobody, or everybody, will come.
const LEAST_ANSWER: f32 = 0.02;
pub(super) const MOST_ANSWER: f32 = 20.0;
/// The least divisor of the rise, which keeps it from its pole.
const LEAST_DIVISOR: f32 = 0.4;
/// From a markup of twenty ranges to a fiftieth of one.
pub(super) const STEEPNESSES: [f32; 2] = [0.05, 50.0];
/// From a constant elasticity of 1.7 to a corner.
pub(super) const BENDS: [f32; 2] = [-0.6, 19.0];

part! {
    /// Arrivals are a level times an answer, which is 1 at the centre.
    pub(crate) struct Response {
        pub(crate) centre: f32 where [0.0, 1.0],
        /// One over the markup at the centre.
        pub(crate) steepness: f32 where STEEPNESSES,
        /// The markup's slope: 1 on a straight line, and 0 on an exponential curve.
        pub(crate) bend: f32 where BENDS,
    }
}

impl Response {
    /// The answer at an openness, less 1.
    #[inline]
    pub(super) fn rise(&self, openness: f32) -> f32 {
        let markups = (openness - self.centre) * self.steepness;
        let rise = markups / (1.0 + 0.5 * (self.bend - 1.0) * markups).at_least(LEAST_DIVISOR);
        rise.within_inline(LEAST_ANSWER - 1.0, MOST_ANSWER - 1.0)
    }

    pub(super) fn keep_in_range(&mut self) {
        self.centre = self.centre.within(0.0, 1.0);
        self.steepness = self.steepness.inside(STEEPNESSES);
        self.bend = self.bend.inside(BENDS);
    }
}

/// Nearly ln(1 + `rise`) for a small rise, and never beyond 2 either way.
#[inline]
pub(super) fn log_of_rise(rise: f32) -> f32 {
    2.0 * rise / (2.0 + rise)
}

/// The reverse of [`log_of_rise`], for a logarithm that is first held within 1 of zero.
pub(super) fn rise_of_log(log: f32) -> f32 {
    let log = log.within(-1.0, 1.0);
    2.0 * log / (2.0 - log)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_a_straight_line_or_nearly_an_exponential() {
        for openness in [0.3f32, 0.45, 0.5, 0.7] {
            let rise = |bend| Response { centre: 0.5, steepness: 2.0, bend }.rise(openness);
            assert!((1.0 + rise(1.0) - 2.0 * openness).abs() < 1e-6);
            assert!((1.0 + rise(0.0) - (2.0 * openness - 1.0).exp()).abs() < 0.01);
        }
    }
}
