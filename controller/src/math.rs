//! `f32` maths that gives the same bits on every target.

/// Added to a divisor that may be zero. It is far under any real one, and a dividend of up to 1e18
/// still gives an `f32`.
pub(crate) const TINY: f32 = 1e-20;

#[cfg(not(feature = "micromath"))]
pub(crate) use libm::{expf as exp, logf as ln};

#[cfg(feature = "micromath")]
pub(crate) fn exp(x: f32) -> f32 {
    micromath::F32(x).exp().0
}

#[cfg(feature = "micromath")]
pub(crate) fn ln(x: f32) -> f32 {
    // Below 1 `micromath` takes a reciprocal that can be 12% off, so it gets the fraction alone.
    let (exponent, fraction) =
        ((x.to_bits() >> 23) as i32 - 127, x.to_bits() & 0x7f_ffff | 0x3f80_0000);
    micromath::F32::from_bits(fraction).ln().0 + exponent as f32 * core::f32::consts::LN_2
}

/// To within 0.0002%, or 0.2% with `micromath`. It is never under the true root by more than
/// rounding, so a vector divided by its norm stays inside the unit ball.
#[inline(never)]
pub(crate) fn sqrt(x: f32) -> f32 {
    newton_step(x, rough_sqrt(x))
}

/// Toward the square root of `x`. It squares the relative error of `guess`, and halves it.
fn newton_step(x: f32, guess: f32) -> f32 {
    0.5 * (guess + x / guess)
}

/// `base` to the power `exponent`, for a positive base.
pub(crate) fn power(base: f32, exponent: f32) -> f32 {
    exp(exponent * ln(base))
}

/// To within 0.2%, or 6.1% with `micromath`. On a chip it is a tenth of `libm`'s code and time.
#[cfg_attr(target_os = "none", inline(never))]
pub(crate) fn rough_sqrt(x: f32) -> f32 {
    #[cfg(feature = "micromath")]
    return micromath::F32(x).sqrt().0;
    #[cfg(not(feature = "micromath"))]
    {
        // Half of the exponent is within 4%.
        const HALF_OF_BIAS: u32 = 532_369_198;
        newton_step(x, f32::from_bits(x.abs().to_bits() / 2 + HALF_OF_BIAS))
    }
}

/// Nearly the logarithm of their ratio, and never beyond 4 either way.
#[cfg_attr(target_os = "none", inline(never))]
#[cfg_attr(not(target_os = "none"), inline(always))]
pub(crate) fn log_ratio(over: f32, under: f32) -> f32 {
    4.0 * (over - under) / (over + under + 2.0 * rough_sqrt(over * under))
}

/// To within 0.2%, or 4% with `micromath`, for a positive `x`. `libm`'s own works in `f64`.
#[cfg_attr(target_os = "none", inline(never))]
pub(crate) fn rough_cbrt(x: f32) -> f32 {
    const THIRD_OF_BIAS: u32 = 709_958_130;
    let guess = f32::from_bits(x.to_bits() / 3 + THIRD_OF_BIAS);
    if cfg!(feature = "micromath") {
        guess
    } else {
        (2.0 * guess + x / (guess * guess)) * (1.0 / 3.0)
    }
}

/// To within 6.2%, for an `x` of at most 0. Under -60 it stays at its value there.
#[inline(always)]
fn rough_exp(x: f32) -> f32 {
    // An exponent's bits are the whole part of a logarithm, and the fraction's nearly the rest.
    const DOUBLINGS: f32 = core::f32::consts::LOG2_E * (1 << 23) as f32;
    f32::from_bits(1.0f32.to_bits().wrapping_add_signed((x.at_least(-60.0) * DOUBLINGS) as i32))
}

/// The mean of some `values`, given each one's log likelihood less the best's.
#[cfg_attr(target_os = "none", inline(never))]
#[cfg_attr(not(target_os = "none"), inline(always))]
pub(crate) fn mean_by_likelihood(values: &[f32], scores: &[f32]) -> f32 {
    let (mut sum, mut total) = (0.0, 0.0);
    for (value, &score) in values.iter().zip(scores) {
        let weight = rough_exp(score);
        (sum, total) = (sum + weight * value, total + weight);
    }
    sum / total
}

/// Exactly what rounding takes from `a * b`, by Dekker's splitting of each into two short halves.
#[inline(never)]
pub(crate) fn product_error(a: f32, b: f32) -> f32 {
    let high = |x: f32| 4097.0 * x - (4097.0 * x - x);
    let (a_high, b_high) = (high(a), high(b));
    let (a_low, b_low) = (a - a_high, b - b_high);
    ((a_high * b_high - a * b) + a_high * b_low + a_low * b_high) + a_low * b_low
}

/// `dividend % divisor`, without the kibibyte of flash that a 64-bit division takes.
pub(crate) fn remainder(dividend: u64, divisor: u32) -> u32 {
    let (high, low) = ((dividend >> 32) as u32, dividend as u32);
    if high == 0 {
        return low.checked_rem(divisor).unwrap_or(0);
    }
    (0..32).rev().fold(high.checked_rem(divisor).unwrap_or(0), |rest, bit| {
        let doubled = 2 * u64::from(rest) + u64::from(low >> bit & 1);
        doubled.checked_sub(divisor.into()).unwrap_or(doubled) as u32
    })
}

/// The latest slot up to `now` whose number has this `low` half. There is none for 0.
pub(crate) fn latest(now: u64, low: u32) -> Option<u64> {
    now.checked_sub((now as u32).wrapping_sub(low).into()).filter(|_| low > 0)
}

/// The smallest count that is at least `x`, forgiving an excess that is only rounding.
#[inline(never)]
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
pub(crate) trait Bound: Copy {
    fn at_least(self, low: Self) -> Self;
    fn at_most(self, high: Self) -> Self;
    fn is_within(self, low: Self, high: Self) -> bool;
    /// For input, which may be NaN: comparing that would raise the invalid-operation exception.
    fn is_number_within(self, low: Self, high: Self) -> bool;

    /// On a chip, a copy at each use would cost 1.8 KB of flash.
    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    fn within(self, low: Self, high: Self) -> Self {
        self.within_inline(low, high)
    }

    #[inline(always)]
    fn inside(self, [low, high]: [Self; 2]) -> Self {
        self.within(low, high)
    }

    /// For the few uses that every queue meets in every slot, where a chip's call would cost more.
    #[inline(always)]
    fn within_inline(self, low: Self, high: Self) -> Self {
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

    #[inline(never)]
    fn is_number_within(self, low: f32, high: f32) -> bool {
        // The bits of floats of one sign order as their sizes do, and NaN lies past infinity.
        let rank = |x: f32| {
            let size = (x.to_bits() & (u32::MAX >> 1)) as i32;
            if x.is_sign_negative() { -size } else { size }
        };
        (rank(low)..=rank(high)).contains(&rank(self))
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
            assert!((ln(x) - x.ln()).abs() < 1e-3, "ln {x}");
            assert!((power(x, -1.0 / 6.0) / x.powf(-1.0 / 6.0) - 1.0).abs() < 3.3e-3, "power {x}");
        }
    }

    #[test]
    fn rough_roots_keep_their_stated_errors() {
        let errors = if cfg!(feature = "micromath") { [0.061, 0.04] } else { [0.002; 2] };
        for x in (-200..400).map(|step| 1.07f32.powi(step)) {
            assert!((rough_sqrt(x) / x.sqrt() - 1.0).abs() < errors[0], "square root {x}");
            assert!((rough_cbrt(x) / x.cbrt() - 1.0).abs() < errors[1], "cube root {x}");
        }
        for x in (0..500).map(|step| -0.1 * step as f32) {
            assert!((rough_exp(x) / x.exp() - 1.0).abs() < 0.062, "exponential {x}");
        }
        assert!(rough_sqrt(0.0).is_within(0.0, 1e-18));
    }

    #[test]
    fn a_remainder_is_the_usual_one() {
        let mut dice = fastrand::Rng::with_seed(1);
        for _ in 0..10_000 {
            let (dividend, divisor) =
                (dice.u64(..) >> dice.u32(..64), (dice.u32(..) >> dice.u32(..32)).max(1));
            assert_eq!(u64::from(remainder(dividend, divisor)), dividend % u64::from(divisor));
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
