//! The sizes of many fares or times, in little memory.

use std::collections::BTreeMap;

/// A size of this many times the median, or more, is a slip: a wrong key, or a meter left on.
const WILD: f64 = 30.0;
/// Sizes are told apart by their exponent and this many bits after it, which is to about 2%.
const BITS: u32 = 5;

/// How many there are of about each size, and their sum.
#[derive(Clone, Debug, Default)]
pub struct Sizes(BTreeMap<u64, [f64; 2]>);

impl Sizes {
    /// Refunds, free rides and trips of no length say nothing of the rest.
    pub fn add(&mut self, size: f64, count: f64) {
        if (1e-9..1e15).contains(&size) && count > 0.0 {
            let sums = self.0.entry(size.to_bits() >> (52 - BITS)).or_default();
            *sums = [sums[0] + count, sums[1] + count * size];
        }
    }

    pub fn of(sizes: impl IntoIterator<Item = f64>) -> Self {
        let mut all = Self::default();
        sizes.into_iter().for_each(|size| all.add(size, 1.0));
        all
    }

    pub(super) fn take_in(&mut self, other: &Self) {
        other.0.values().for_each(|&[count, sum]| self.add(sum / count, count));
    }

    pub fn count(&self) -> f64 {
        self.0.values().map(|sums| sums[0]).sum()
    }

    /// The size that this share of them stay within.
    pub fn quantile(&self, share: f64) -> Option<f64> {
        let mut left = share * self.count();
        let reached = self.0.values().find(|sums| {
            left -= sums[0];
            left <= 0.0
        });
        reached.map(|[count, sum]| sum / count)
    }

    /// The count and the sum of those that are not wild.
    pub fn tame(&self) -> [f64; 2] {
        let limit = WILD * self.quantile(0.5).unwrap_or(0.0);
        let tame = self.0.values().filter(|[count, sum]| sum / count < limit);
        tame.fold([0.0; 2], |all, sums| [all[0] + sums[0], all[1] + sums[1]])
    }

    pub fn mean(&self) -> Option<f64> {
        let [count, sum] = self.tame();
        (count > 0.0).then(|| sum / count)
    }

    /// How many the mean leaves out.
    pub fn wild(&self) -> u64 {
        (self.count() - self.tame()[0]).round() as u64
    }
}
