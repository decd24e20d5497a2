//! The uncertainty of a response's steepness and bend, and the Kalman steps on it.
//!
//! The covariance is held as U D U', with U unit upper triangular (Bierman's form). Rounding
//! cannot then make a variance negative, as it can in the plain form in `f32`.

use crate::math::Bound;
use crate::snapshot::part::part;

pub(super) const VARIANCES: [f32; 2] = [1e-10, 16.0];
const COUPLINGS: [f32; 2] = [-100.0, 100.0];

part! {
    /// Pairs are the steepness's logarithm, and the bend.
    pub(crate) struct Belief {
        /// The first's variance were the bend known, and the bend's.
        pub(crate) variances: [f32; 2] where VARIANCES,
        /// How far the first errs for each unit of error in the bend.
        pub(crate) coupling: f32 where COUPLINGS,
    }
}

impl Belief {
    pub(super) fn steepness_variance(&self) -> f32 {
        self.variances[0] + self.coupling * self.coupling * self.variances[1]
    }

    /// The covariance times a pair.
    pub(super) fn times(&self, [first, second]: [f32; 2]) -> [f32; 2] {
        let bend = self.variances[1] * (self.coupling * first + second);
        [self.variances[0] * first + self.coupling * bend, bend]
    }

    /// Takes in a measurement of a weighted sum, whose variance is 1 / `information`.
    pub(super) fn measure(&mut self, weights: [f32; 2], information: f32) {
        let [first, second] = [weights[0], weights[0] * self.coupling + weights[1]];
        let spreads = [self.variances[0] * first, self.variances[1] * second];

        let inner = 1.0 + information * first * spreads[0];
        let outer = inner + information * second * spreads[1];
        self.variances = [self.variances[0] / inner, self.variances[1] * (inner / outer)];
        self.coupling -= spreads[0] * (information * second / inner);
    }

    /// Restates the belief for a centre that lies `markups` further on, where the markup is
    /// `growth` times as large.
    pub(super) fn move_centre(&mut self, markups: f32, growth: f32) {
        self.variances[0] /= growth * growth;
        self.coupling = (self.coupling - markups) / growth;
    }

    pub(super) fn keep_in_range(&mut self) {
        for variance in &mut self.variances {
            *variance = variance.inside(VARIANCES);
        }
        self.coupling = self.coupling.inside(COUPLINGS);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_measurement_is_the_plain_kalman_step() {
        let plain = |belief: &Belief| {
            let across = belief.coupling * belief.variances[1];
            [[belief.steepness_variance(), across], [across, belief.variances[1]]]
        };
        let mut belief = Belief { variances: [0.5, 2.0], coupling: 0.6 };
        let (before, weights) = (plain(&belief), [1.0, -0.7]);
        let spreads = before.map(|row| row[0] * weights[0] + row[1] * weights[1]);
        let scale = 1.0 + 3.0 * (spreads[0] * weights[0] + spreads[1] * weights[1]);
        belief.measure(weights, 3.0);
        let gains = belief.times(weights);
        for row in 0..2 {
            assert!((gains[row] - spreads[row] / scale).abs() < 1e-5);
            for column in 0..2 {
                let expected = before[row][column] - 3.0 * spreads[row] * spreads[column] / scale;
                assert!((plain(&belief)[row][column] - expected).abs() < 1e-5);
            }
        }
    }
}
