//! `f32` maths that gives the same bits on every target.

#[cfg(not(feature = "micromath"))]
pub(crate) use libm::{expf as exp, logf as ln, sqrtf as sqrt};
#[cfg(feature = "micromath")]
pub(crate) use rough::{exp, ln, sqrt};

#[cfg(feature = "micromath")]
mod rough {
    use micromath::F32;

    pub(crate) fn exp(x: f32) -> f32 {
        F32(x).exp().0
    }

    pub(crate) fn ln(x: f32) -> f32 {
        // Below 1 `micromath` takes a reciprocal that can be 12% off, so take it here.
        if x < 1.0 { -F32(1.0 / x).ln().0 } else { F32(x).ln().0 }
    }

    /// Never below the true root by more than rounding, so a vector divided by its norm stays
    /// inside the unit ball.
    pub(crate) fn sqrt(x: f32) -> f32 {
        // The first guess is up to 6% high; one Newton step leaves 0.2%.
        let guess = F32(x).sqrt().0;
        0.5 * (guess + x / guess)
    }
}

/// `base` to the power `exponent`, for a positive base.
pub(crate) fn power(base: f32, exponent: f32) -> f32 {
    exp(exponent * ln(base))
}

/// To within 0.1%, for a positive `x`. `libm`'s own works in `f64`, which costs a chip dearly.
pub(crate) fn cube_root(x: f32) -> f32 {
    // A third of the exponent is within 4%, and Newton's step squares that.
    const THIRD_OF_BIAS: u32 = 709_958_130;
    let guess = f32::from_bits(x.to_bits() / 3 + THIRD_OF_BIAS);
    (2.0 * guess + x / (guess * guess)) / 3.0
}

/// The smallest count that is at least `x`, forgiving an excess that is only rounding.
pub(crate) fn count_up(x: f32) -> u32 {
    let x = x * (1.0 - 1e-6);
    let whole = x as u32;
    whole.saturating_add(u32::from((whole as f32) < x))
}

/// The nearest whole number, for magnitudes under 2^22.
pub(crate) fn round(x: f32) -> f32 {
    // At this size an `f32` has no fraction bits left, so the addition itself rounds.
    const NO_FRACTION: f32 = 12_582_912.0;
    (x + NO_FRACTION) - NO_FRACTION
}

/// Bounds that cannot panic, are one comparison each, and turn NaN into the bound.
pub(crate) trait Bound: Sized {
    fn at_least(self, low: Self) -> Self;
    fn at_most(self, high: Self) -> Self;
    fn is_within(self, low: Self, high: Self) -> bool;

    #[inline(always)]
    fn within(self, low: Self, high: Self) -> Self {
        self.at_least(low).at_most(high)
    }
}

impl Bound for f32 {
    #[inline(always)]
    fn at_least(self, low: f32) -> f32 {
        if self > low { self } else { low }
    }

    #[inline(always)]
    fn at_most(self, high: f32) -> f32 {
        if self < high { self } else { high }
    }

    #[inline(always)]
    fn is_within(self, low: f32, high: f32) -> bool {
        self >= low && self <= high
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn functions_are_within_a_third_of_a_percent_in_every_build() {
        for step in -200..400 {
            let x = 1.07f32.powi(step);
            assert!((sqrt(x) / x.sqrt()).is_within(1.0 - 1e-6, 1.003), "sqrt {x}");
            assert!((cube_root(x) / x.cbrt() - 1.0).abs() < 1.1e-3, "cube root {x}");
            assert!((ln(x) - x.ln()).abs() < 1e-3, "ln {x}");
            assert!((power(x, -1.0 / 6.0) / x.powf(-1.0 / 6.0) - 1.0).abs() < 3.3e-3, "power {x}");
        }
    }

    #[test]
    fn counts_round_up_except_for_rounding_error() {
        assert_eq!(
            [0.0, 0.1, 4.0, 4.000_000_5, 4.01, 1e30].map(count_up),
            [0, 1, 4, 4, 5, u32::MAX]
        );
    }
}
