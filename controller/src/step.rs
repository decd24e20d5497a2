//! Prices in whole steps.

use crate::math::{self, Bound};

/// Up to here an `f32` holds every whole number.
const EXACT: f32 = (1 << f32::MANTISSA_DIGITS) as f32;
/// The last power of ten that an `f32` holds exactly.
const FINEST_DECIMAL: f32 = 1e10;

/// The size of a price step, or zero where any price may be posted.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(crate) struct Step(pub(crate) f32);

/// A step as the numerator and the denominator that were meant: 0.01 is 1/100, which no `f32` is.
#[derive(Clone, Copy)]
pub(crate) struct Fraction(f32, f32);

impl Fraction {
    /// The `f32` nearest to this many steps.
    pub(crate) fn times(self, count: f32) -> f32 {
        let Self(numerator, denominator) = self;
        let product = count * numerator;
        if product.abs() < EXACT {
            return product / denominator;
        }
        // The product has been rounded, so the quotient is corrected by what that lost. `f64` would
        // do the same, for two kibibytes of flash.
        let rough = product / denominator;
        let back = rough * denominator;
        let lost = math::product_error(count, numerator) - math::product_error(rough, denominator);
        rough + ((product - back) + lost) / denominator
    }
}

impl Step {
    #[inline(always)]
    pub(crate) fn is_set(self) -> bool {
        // Bits compare faster than floats.
        self.0.to_bits() != 0
    }

    /// The shortest decimal that rounds to the size, or else the size as it is.
    pub(crate) fn fraction(self) -> Fraction {
        // Most steps are whole cents, and each try is dear on a chip with no floating point.
        let mut denominator = if self.0 < 1.0 { 100.0 } else { 1.0 };
        while denominator <= FINEST_DECIMAL && self.0 * denominator < 0.25 * EXACT {
            let numerator = math::round(self.0 * denominator);
            if numerator > 0.0 && numerator / denominator == self.0 {
                return Fraction(numerator, denominator);
            }
            denominator *= 10.0;
        }
        Fraction(self.0, 1.0)
    }

    /// The nearest whole number of steps.
    pub(crate) fn count(self, price: f32) -> f32 {
        math::round(price / self.0)
    }

    /// The price in a range that is nearest to `price`, and is on a step if the range has any.
    #[inline(never)]
    pub(crate) fn nearest(self, price: f32, [lowest, highest]: [f32; 2]) -> f32 {
        let mut nearest = price.within_inline(lowest, highest);
        if self.is_set() {
            let (count, fraction) = (self.count(nearest), self.fraction());
            nearest = fraction.times(count);
            if !nearest.is_within(lowest, highest) {
                let [first, last] = self.counts_between(lowest, highest);
                nearest = fraction.times(count.within(first, last)).within(lowest, highest);
            }
        }
        nearest
    }

    /// The first and last whole number of steps in a range. An end that misses a multiple only by
    /// rounding, as 0.3 misses three steps of 0.1, counts as that multiple.
    pub(crate) fn counts_between(self, lowest: f32, highest: f32) -> [f32; 2] {
        [-self.count_down(-lowest), self.count_down(highest)]
    }

    #[inline(never)]
    pub(crate) fn count_down(self, price: f32) -> f32 {
        let steps = price / self.0;
        let nearest = math::round(steps);
        if nearest - steps > 2.0 * f32::EPSILON * steps.abs() { nearest - 1.0 } else { nearest }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_decimal_multiple_is_the_number_that_its_digits_spell() {
        for (units, places) in [(1u64, 2), (5, 2), (25, 2), (1, 1), (99, 2), (125, 5), (500, 0)] {
            let spelt = |count: u64| format!("{}e-{places}", count * units).parse::<f32>().unwrap();
            let step = Step(spelt(1));
            for count in (0..3000).chain((3000..=1_000_000).step_by(97)) {
                let price = step.fraction().times(count as f32);
                assert_eq!(price, spelt(count), "{count} x {units}e-{places}");
                assert_eq!(step.count(spelt(count)), count as f32);
            }
        }
    }
}
