//! The random numbers behind arrivals.
//!
//! Each queue gets one uniform number a slot, whatever is posted. Policies and settings that
//! share a seed therefore meet the same luck, and differences between them show sooner.

use rand_distr::{Binomial, Distribution, Gamma, Poisson, StandardNormal};
use rand_xoshiro::rand_core::{Rng, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

/// Numbers are drawn for this many slots at once.
pub(super) const BATCH_SLOTS: u64 = 512;
/// Above this rate, walking up the distribution is slower than rejection sampling.
const WALK_LIMIT: f64 = 30.0;

/// Up to this many parties, a draw for each is quicker than one binomial.
pub(super) const ONE_BY_ONE: u32 = 12;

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

/// One queue's random numbers for one purpose. No purpose can use up another's, so every policy
/// meets the same levels and the same requests.
#[derive(Clone, Debug)]
pub(super) struct Stream(Xoshiro256PlusPlus);

#[derive(Clone, Copy, Debug)]
pub(super) enum Purpose {
    Wander,
    Requests,
    Delay,
    GivingUp,
    Returns,
    Shifts,
    Trips,
}

impl Stream {
    pub(super) fn new(seed: u64, queue: usize, purpose: Purpose) -> Self {
        let label = SplitMix64::seed_from_u64((queue as u64) << 8 | purpose as u64).next_u64();
        Self(Xoshiro256PlusPlus::seed_from_u64(seed ^ label))
    }

    pub(super) fn normal(&mut self) -> f64 {
        StandardNormal.sample(&mut self.0)
    }

    pub(super) fn exponential(&mut self) -> f64 {
        rand_distr::Exp1.sample(&mut self.0)
    }

    /// From 0 to under 1.
    #[inline]
    pub(super) fn uniform(&mut self) -> f64 {
        f64::from(self.0.next_u32()) / (1u64 << 32) as f64
    }

    /// Each whole number from the least to the most is equally likely.
    #[inline]
    pub(super) fn between(&mut self, [least, most]: [u32; 2]) -> u32 {
        least + (self.uniform() * f64::from(most - least + 1)) as u32
    }

    pub(super) fn binomial(&mut self, count: u32, chance: f64) -> u32 {
        Binomial::new(count.into(), chance).map_or(0, |counts| counts.sample(&mut self.0) as u32)
    }

    /// As `binomial`, by a draw for each.
    #[inline]
    pub(super) fn one_by_one(&mut self, count: u32, chance: f64) -> u32 {
        let threshold = (chance * (1u64 << 32) as f64) as u64;
        (0..count).map(|_| u32::from(u64::from(self.0.next_u32()) < threshold)).sum()
    }

    /// Puts each of `count` parties in one of `places`, all equally likely. `add` hears of a place
    /// and some who are in it.
    #[inline]
    pub(super) fn scatter(&mut self, mut count: u32, places: u32, mut add: impl FnMut(u32, u32)) {
        if places > 1 && count / ONE_BY_ONE < places {
            return (0..count).for_each(|_| {
                add(((u64::from(self.0.next_u32()) * u64::from(places)) >> 32) as u32, 1)
            });
        }
        for place in 0..places {
            let here = if place + 1 == places {
                count
            } else {
                self.binomial(count, 1.0 / f64::from(places - place))
            };
            count -= here;
            add(place, here);
        }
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
    #[inline(never)]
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

/// A count of mean `rate` and variance `dispersion` times that: Poisson, at a gamma-distributed rate.
pub(super) fn bursty(word: u32, rate: f32, dispersion: f64) -> u32 {
    let mut generator = SplitMix64::seed_from_u64(word.into());
    let rates = Gamma::new(f64::from(rate) / (dispersion - 1.0), dispersion - 1.0);
    let rate = rates.map_or(0.0, |rates| rates.sample(&mut generator));
    poisson(generator.next_u32(), rate as f32)
}

/// How many of `count` succeed, each with this `chance`.
pub(super) fn binomial(word: u32, count: u32, chance: f64) -> u32 {
    let (rarer, is_flipped) = if chance > 0.5 { (1.0 - chance, true) } else { (chance, false) };
    if f64::from(count) * rarer > WALK_LIMIT {
        let mut generator = SplitMix64::seed_from_u64(word.into());
        return Binomial::new(count.into(), chance)
            .map_or(0, |counts| counts.sample(&mut generator) as u32);
    }
    // Flipping the word too keeps the result rising with the chance.
    let mut left = (f64::from(if is_flipped { !word } else { word }) + 0.5) / (1u64 << 32) as f64;
    let (mut hits, mut share, odds) = (0, (1.0 - rarer).powi(count as i32), rarer / (1.0 - rarer));
    while left >= share && hits < count {
        left -= share;
        share *= odds * f64::from(count - hits) / f64::from(hits + 1);
        hits += 1;
    }
    if is_flipped { count - hits } else { hits }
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
pub(super) mod tests {
    use super::*;

    /// Holds the draws' mean and variance to within four standard errors of the truth.
    #[track_caller]
    pub(in crate::engine) fn assert_moments(
        mean: f64,
        variance: f64,
        mut draw: impl FnMut() -> f64,
    ) {
        let draws: Vec<f64> = (0..100_000).map(|_| draw()).collect();
        let n = draws.len() as f64;
        let moment = |power: i32| draws.iter().map(|x| (x - mean).powi(power)).sum::<f64>() / n;
        assert!(
            moment(1).abs() <= 4.0 * (variance / n).sqrt(),
            "mean {mean} is off by {}",
            moment(1)
        );
        let error = ((moment(4) - moment(2).powi(2)) / n).sqrt();
        assert!(
            (moment(2) - variance).abs() <= 4.0 * error,
            "variance {variance} came out {}",
            moment(2)
        );
    }

    #[test]
    fn counts_have_their_means_and_variances() {
        let mut words = Xoshiro256PlusPlus::seed_from_u64(1);
        for rate in [0.01, 0.7, 8.0, 29.9, 30.1, 5000.0] {
            assert_moments(rate, rate, || poisson(words.next_u32(), rate as f32).into());
            assert_moments(rate, 3.0 * rate, || bursty(words.next_u32(), rate as f32, 3.0).into());
            assert!(f64::from(poisson(u32::MAX, rate as f32)) < rate + 10.0 * rate.sqrt() + 10.0);
        }
        for (count, chance) in [(1, 0.3), (12, 0.8), (500, 0.01), (500, 0.4)] {
            let mean = f64::from(count) * chance;
            assert_moments(mean, mean * (1.0 - chance), || {
                binomial(words.next_u32(), count, chance).into()
            });
        }
    }

    #[test]
    fn scattering_is_even_and_loses_nobody() {
        let mut stream = Stream::new(1, 0, Purpose::Delay);
        for (count, watched) in [(7, 0), (7, 4), (900, 0), (900, 4)] {
            assert_moments(0.2 * f64::from(count), 0.16 * f64::from(count), || {
                let mut places = [0; 5];
                stream.scatter(count, 5, |place, here| places[place as usize] += here);
                assert_eq!(places.iter().sum::<u32>(), count);
                places[watched].into()
            });
        }
    }

    #[test]
    fn a_closed_queue_never_gets_an_arrival() {
        for word in [0, 1, u32::MAX] {
            assert_eq!(
                [
                    bernoulli(word, 0.0),
                    poisson(word, 0.0),
                    bursty(word, 0.0, 2.0),
                    binomial(word, 9, 0.0)
                ],
                [0; 4]
            );
        }
    }
}
