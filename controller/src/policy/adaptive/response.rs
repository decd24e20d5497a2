//! How arrivals answer to price, near the price in use.

use crate::math::Bound;

/// Far from its centre the model is a guess, so it never says that nobody, or everybody, will come.
const ANSWERS: [f32; 2] = [0.02, 20.0];

/// Arrivals are a level times this answer, which is 1 at the centre.
///
/// The *markup* is the rate over its slope. At the best price, an arrival brings that much more than
/// it is worth at the margin, whatever the level. It is taken to be linear in openness.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Response {
    pub(super) centre: f32,
    /// One over the markup at the centre.
    pub(super) steepness: f32,
    /// The markup's slope: 1 on a straight line, and 0 on an exponential curve.
    pub(super) bend: f32,
}

impl Response {
    /// The answer at an openness, less 1.
    #[inline(always)]
    pub(super) fn rise(&self, openness: f32) -> f32 {
        let markups = (openness - self.centre) * self.steepness;
        let rise = markups / (1.0 + 0.5 * (self.bend - 1.0) * markups).at_least(0.4);
        rise.within(ANSWERS[0] - 1.0, ANSWERS[1] - 1.0)
    }
}

/// Nearly ln(1 + `rise`) for a small rise, and never beyond 2 either way.
#[inline(always)]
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
