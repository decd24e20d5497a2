//! The random numbers behind arrivals.
//!
//! Each queue gets one uniform number a slot, whatever is posted. Policies and settings that
//! share a seed therefore meet the same luck, and differences between them show sooner.

use rand_distr::{Distribution, Poisson};
use rand_xoshiro::rand_core::{Rng, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

/// Numbers are drawn for this many slots at once.
pub(super) const BATCH_SLOTS: u64 = 256;
/// Above this rate, walking up the distribution is slower than rejection sampling.
const WALK_LIMIT: f64 = 30.0;

/// The seeds of one run: they depend on the experiment's seed and the run's number alone.
#[derive(Clone, Copy, Debug)]
pub struct Seeds {
    pub policy: u64,
    pub arrivals: u64,
}

impl Seeds {
    pub fn of_run(seed: u64, run: u64) -> Self {
        let mut mixer = SplitMix64::seed_from_u64(SplitMix64::seed_from_u64(seed).next_u64() ^ run);
        Self { policy: mixer.next_u64(), arrivals: mixer.next_u64() }
    }
}

pub(super) struct Dice {
    generator: Xoshiro256PlusPlus,
    queues: usize,
    /// A batch, slot by slot.
    words: Vec<u32>,
}

impl Dice {
    pub(super) fn new(seed: u64, queues: usize) -> Self {
        let words = vec![0; BATCH_SLOTS as usize * queues];
        Self { generator: Xoshiro256PlusPlus::seed_from_u64(seed), queues, words }
    }

    /// The words of some slots within one batch. Slots must be asked for in order.
    pub(super) fn roll(&mut self, slot: u64, slots: u64) -> &[u32] {
        let offset = (slot % BATCH_SLOTS) as usize;
        if offset == 0 {
            let mut generator = self.generator.clone();
            for eight in self.words.as_chunks_mut::<8>().0 {
                for pair in eight.as_chunks_mut::<2>().0 {
                    let bits = generator.next_u64();
                    *pair = [bits as u32, (bits >> 32) as u32];
                }
            }
            self.generator = generator;
        }
        &self.words[offset * self.queues..][..slots as usize * self.queues]
    }
}

/// One arrival with probability `rate`. Signed words convert to `f32` four at a time.
#[inline(always)]
pub(super) fn bernoulli(word: u32, rate: f32) -> u32 {
    u32::from((((word >> 1) as i32) as f32) < rate * (1u32 << 31) as f32)
}

pub(super) fn poisson(word: u32, rate: f32) -> u32 {
    let rate = f64::from(rate);
    if rate > WALK_LIMIT {
        let mut generator = SplitMix64::seed_from_u64(word.into());
        return Poisson::new(rate).map_or(0, |counts| counts.sample(&mut generator) as u32);
    }
    let mut left = (f64::from(word) + 0.5) / (1u64 << 32) as f64;
    // The chance of no arrival is at least 1 - rate, which settles most slots of a thin queue.
    if left < 1.0 - rate {
        return 0;
    }
    let (mut count, mut chance) = (0, (-rate).exp());
    while left >= chance {
        left -= chance;
        count += 1;
        chance *= rate / f64::from(count);
    }
    count
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_have_a_poissons_mean_and_variance() {
        let mut generator = Xoshiro256PlusPlus::seed_from_u64(1);
        for rate in [0.01, 0.7, 8.0, 29.9, 30.1, 5000.0] {
            let draws: Vec<f64> =
                (0..400_000).map(|_| poisson(generator.next_u32(), rate as f32).into()).collect();
            let n = draws.len() as f64;
            let mean = draws.iter().sum::<f64>() / n;
            let variance = draws.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / n;
            assert!((mean - rate).abs() < 4.0 * (rate / n).sqrt(), "{rate}: {mean}");
            assert!(
                (variance - rate).abs() < 4.0 * ((rate + 2.0 * rate * rate) / n).sqrt(),
                "{rate}: {variance}"
            );
            assert!(f64::from(poisson(u32::MAX, rate as f32)) < rate + 10.0 * rate.sqrt() + 10.0);
        }
    }

    #[test]
    fn a_closed_queue_never_gets_an_arrival() {
        for word in [0, 1, u32::MAX] {
            assert_eq!((bernoulli(word, 0.0), poisson(word, 0.0)), (0, 0));
        }
    }
}
