//! The uncertainty of a curve's three numbers, and the Kalman steps on it.
//!
//! The covariance is held as U D U', with U unit upper triangular (Bierman's form). Rounding
//! cannot then make a variance negative, as it can in the plain form in `f32`.

use crate::math::Bound;

/// The range of each entry of D.
pub(super) const VARIANCES: [f32; 2] = [1e-12, 16.0];
/// The largest size of an entry of U.
pub(super) const MAX_COUPLING: f32 = 100.0;

/// The order is level, elasticity, bend.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Belief {
    /// D: each number's variance, were the later ones known.
    pub(super) variances: [f32; 3],
    /// U: level on elasticity, level on bend, and elasticity on bend.
    pub(super) couplings: [f32; 3],
}

impl Belief {
    pub(super) const EMPTY: Self = Self { variances: [0.0; 3], couplings: [0.0; 3] };

    /// U' times the weights of a sum of the three numbers.
    fn decoupled(&self, [level, elasticity, bend]: [f32; 3]) -> [f32; 3] {
        let [u01, u02, u12] = self.couplings;
        [level, level * u01 + elasticity, level * u02 + elasticity * u12 + bend]
    }

    /// The variance of a weighted sum of the three numbers.
    pub(super) fn variance_of(&self, weights: [f32; 3]) -> f32 {
        let ([f0, f1, f2], [d0, d1, d2]) = (self.decoupled(weights), self.variances);
        d0 * f0 * f0 + d1 * f1 * f1 + d2 * f2 * f2
    }

    /// Takes in a measurement of a weighted sum, whose variance is 1 / `information`. Returns how
    /// far each number should move for each unit of its score.
    #[inline(never)]
    pub(super) fn measure(&mut self, weights: [f32; 3], information: f32) -> [f32; 3] {
        let ([f0, f1, f2], [d0, d1, d2]) = (self.decoupled(weights), self.variances);
        let [u01, u02, u12] = self.couplings;
        let (v0, v1, v2) = (d0 * f0, d1 * f1, d2 * f2);
        let a0 = 1.0 + information * f0 * v0;
        let a1 = a0 + information * f1 * v1;
        let a2 = a1 + information * f2 * v2;
        self.variances = [d0 / a0, d1 * (a0 / a1), d2 * (a1 / a2)];
        let (b0, pull) = (v0 + u01 * v1, information * f2 / a1);
        self.couplings = [u01 - v0 * (information * f1 / a0), u02 - b0 * pull, u12 - v1 * pull];
        [(b0 + u02 * v2) / a2, (v1 + u12 * v2) / a2, v2 / a2]
    }

    /// Restates the belief for a centre that is `distance` further on, in log openness.
    pub(super) fn move_centre(&mut self, distance: f32) {
        let [u01, u02, u12] = self.couplings;
        self.couplings = [u01 + distance, u02 + distance * (u12 + 0.5 * distance), u12 + distance];
    }

    /// Stops the level from telling anything about the other two.
    pub(super) fn detach_level(&mut self) {
        self.variances[0] = self.variance_of([1.0, 0.0, 0.0]);
        self.couplings = [0.0, 0.0, self.couplings[2]];
    }

    pub(super) fn keep_in_range(&mut self) {
        for place in 0..3 {
            self.variances[place] = self.variances[place].within(VARIANCES[0], VARIANCES[1]);
            self.couplings[place] = self.couplings[place].within(-MAX_COUPLING, MAX_COUPLING);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_measurement_is_the_plain_kalman_step() {
        let mut belief = Belief { variances: [2.0, 0.5, 1.0], couplings: [0.3, -0.2, 0.6] };
        let covariance = |belief: &Belief, a: [f32; 3], b: [f32; 3]| {
            0.25 * (belief.variance_of([0, 1, 2].map(|i| a[i] + b[i]))
                - belief.variance_of([0, 1, 2].map(|i| a[i] - b[i])))
        };
        let (before, weights, axes) =
            (belief, [1.0, 0.4, -0.7], [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]);
        let gains = belief.measure(weights, 3.0);
        let scale = 1.0 + 3.0 * before.variance_of(weights);
        for (a, gain) in axes.into_iter().zip(gains) {
            assert!((gain - covariance(&before, a, weights) / scale).abs() < 1e-5);
            for b in axes {
                let shrink =
                    3.0 * covariance(&before, a, weights) * covariance(&before, b, weights) / scale;
                assert!(
                    (covariance(&belief, a, b) - (covariance(&before, a, b) - shrink)).abs() < 1e-5
                );
            }
        }
    }
}
