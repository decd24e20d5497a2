//! Prices in whole steps.

use crate::math::{self, Bound};

/// Up to here an `f32` holds every whole number.
const EXACT: f32 = (1 << f32::MANTISSA_DIGITS) as f32;
/// The last power of ten that an `f32` holds exactly.
const FINEST_DECIMAL: f32 = 1e10;

/// A price step as the fraction that was meant: 0.01 is 1/100, which no `f32` is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(crate) struct Step {
    numerator: f32,
    /// Zero where any price may be posted.
    denominator: f32,
}

impl Step {
    pub(crate) const NONE: Self = Self { numerator: 0.0, denominator: 0.0 };

    /// Takes `size` for the shortest decimal that rounds to it, or else as it is.
    pub(crate) fn of(size: f32) -> Self {
        let mut denominator = 1.0;
        while denominator <= FINEST_DECIMAL && size * denominator < 0.25 * EXACT {
            let numerator = math::round(size * denominator);
            if numerator / denominator == size {
                return Self { numerator, denominator };
            }
            denominator *= 10.0;
        }
        Self { numerator: size, denominator: 1.0 }
    }

    #[inline(always)]
    pub(crate) fn is_set(self) -> bool {
        self.denominator > 0.0
    }

    /// Zero if there is no step.
    pub(crate) fn size(self) -> f32 {
        self.numerator / self.denominator.at_least(1.0)
    }

    /// The nearest whole number of steps.
    pub(crate) fn count(self, price: f32) -> f32 {
        math::round(price / self.size())
    }

    /// The `f32` nearest to this many steps.
    pub(crate) fn times(self, count: f32) -> f32 {
        let product = count * self.numerator;
        if product.abs() < EXACT {
            return product / self.denominator;
        }
        // The product has been rounded, so the quotient is corrected by what that lost. `f64` would
        // do the same, for two kibibytes of flash.
        let rough = product / self.denominator;
        let back = rough * self.denominator;
        let lost = math::product_error(count, self.numerator)
            - math::product_error(rough, self.denominator);
        rough + ((product - back) + lost) / self.denominator
    }

    /// The first and last whole number of steps in a range. An end that misses a multiple only by
    /// rounding, as 0.3 misses three steps of 0.1, counts as that multiple.
    pub(crate) fn counts_between(self, lowest: f32, highest: f32) -> [f32; 2] {
        [-self.count_down(-lowest), self.count_down(highest)]
    }

    #[inline(never)]
    pub(crate) fn count_down(self, price: f32) -> f32 {
        let steps = price / self.size();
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
            let step = Step::of(spelt(1));
            for count in (0..3000).chain((3000..=1_000_000).step_by(97)) {
                assert_eq!(step.times(count as f32), spelt(count), "{count} x {units}e-{places}");
                assert_eq!(step.count(spelt(count)), count as f32);
            }
        }
    }
}
