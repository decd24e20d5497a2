//! Follows a queue's level: its arrivals a slot at the centre of its response.
//!
//! Several filters run side by side, each assuming that the level drifts at another pace. Those that
//! have lately predicted best have the most say. One that falls far behind starts again from the
//! leader, so each is always ready for a change.

use super::response::log_of_rise;
use super::stored::stored;
use crate::math::{self, Bound};

/// The variance that each filter adds to the level's logarithm in a slot.
const DRIFTS: [f32; FILTERS] = [0.0, 1e-7, 3e-6, 6e-5, 8e-4, 1e-2];
const FILTERS: usize = 6;
/// What every filter adds besides for each slot of an outage.
const OUTAGE_DRIFT: f32 = 1e-6;
/// The farthest that a filter falls behind, in log likelihood. Less notices a change sooner, and
/// takes noise for one more often.
const LONGEST_LEAD: f32 = 11.0;
/// The lead that each filter has over the next quicker one at the start, in log likelihood.
const STILL_LEAD: f32 = 1.5;
/// The expected arrivals over which dispersion is averaged, once so many have been seen.
const DISPERSION_MEMORY: f32 = 500.0;

pub(super) const RATES: [f32; 2] = [1e-9, 1e9];
const VARIANCES: [f32; 2] = [1e-8, 4.0];
const DISPERSIONS: [f32; 2] = [0.2, 1e4];

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Level {
    rates: [f32; FILTERS],
    /// Of each rate's logarithm.
    variances: [f32; FILTERS],
    /// Each filter's log likelihood, less the leader's.
    scores: [f32; FILTERS],
    /// The filters' joint estimate, and its variance.
    rate: f32,
    variance: f32,
    /// The variance of a slot's count over its mean.
    dispersion: f32,
}

stored!(Level {
    rates in RATES,
    variances in VARIANCES,
    scores in [-LONGEST_LEAD, 0.0],
    rate in RATES,
    variance in VARIANCES,
    dispersion in DISPERSIONS
});

/// What a block's count says of the level.
#[derive(Clone, Copy, Debug)]
pub(super) struct Count {
    /// The share by which old evidence fades in this block.
    pub(super) fading: f32,
    /// The sum of the answers: what a level of 1 would have brought.
    pub(super) exposure: f32,
    pub(super) arrived: f32,
    /// The sum of each slot's error, squared.
    pub(super) squared_errors: f32,
}

/// How a block turned out.
#[derive(Clone, Copy, Debug)]
pub(super) struct Verdict {
    /// The share of the block's error that the level took for its own.
    pub(super) gain: f32,
    /// Whether the filter that expects no drift has had to start again.
    pub(super) has_changed: bool,
}

impl Level {
    pub(super) const EMPTY: Self = Self {
        rates: [0.0; FILTERS],
        variances: [0.0; FILTERS],
        scores: [0.0; FILTERS],
        rate: 0.0,
        variance: 0.0,
        dispersion: 0.0,
    };

    pub(super) fn begin(&mut self, rate: f32, variance: f32, dispersion: f32) {
        self.rate = rate.within(RATES[0], RATES[1]);
        self.variance = variance.within(VARIANCES[0], VARIANCES[1]);
        self.dispersion = dispersion.within(DISPERSIONS[0], DISPERSIONS[1]);
        for filter in 0..FILTERS {
            (self.rates[filter], self.variances[filter]) = (self.rate, self.variance);
            self.scores[filter] = -STILL_LEAD * filter as f32;
        }
    }

    pub(super) fn rate(&self) -> f32 {
        self.rate
    }

    pub(super) fn variance(&self) -> f32 {
        self.variance
    }

    pub(super) fn dispersion(&self) -> f32 {
        self.dispersion
    }

    /// A larger count than this in one slot is more likely a fault than news.
    pub(super) fn largest_count(&self) -> f32 {
        let doubt = 1.0 + 1e3 * self.variance * self.variance;
        ((3.0 * self.rate + 8.0 * math::rough_sqrt(self.dispersion * self.rate) + 8.0) * doubt)
            .at_most(1e10)
    }

    /// Whether a count lies too far from what was expected for its block to say anything else.
    pub(super) fn is_surprised_by(&self, count: &Count) -> bool {
        let expected = self.rate * count.exposure;
        let error = count.arrived - expected;
        let noise = self.dispersion * (expected + 1.0) + expected * expected * self.variance;
        error * error > 25.0 * noise
    }

    /// Lets slots go by, in which old evidence fades by a share.
    pub(super) fn pass(&mut self, slots: f32, fading: f32) {
        for (variance, drift) in self.variances.iter_mut().zip(&DRIFTS) {
            *variance = (*variance * (1.0 + fading) + drift * slots).at_most(VARIANCES[1]);
        }
    }

    /// Lets slots go by unseen, in which anything may have happened.
    pub(super) fn miss(&mut self, slots: f32) {
        let doubted =
            |variance: f32| (variance + (slots * OUTAGE_DRIFT).at_most(0.25)).at_most(VARIANCES[1]);
        (self.variances, self.variance) = (self.variances.map(doubted), doubted(self.variance));
        self.pass(slots, 0.0);
    }

    pub(super) fn learn(&mut self, count: &Count) -> Verdict {
        let (exposure, arrived) =
            (count.exposure / self.dispersion, count.arrived / self.dispersion);
        let mut gains = [0.0; FILTERS];
        for filter in 0..FILTERS {
            let (rate, prior) = (self.rates[filter], 1.0 / self.variances[filter]);
            // The Poisson log likelihood, less the joint estimate's.
            self.scores[filter] += log_of_rise((rate - self.rate) / self.rate)
                * (arrived - 0.5 * (rate + self.rate) * exposure);
            // The exact gamma-Poisson step, which holds however wrong the level was. Subtracting
            // first matters: beside a large prior, rounding would bias the sum.
            let expected = rate * exposure;
            // A gamma prior has a thin upper tail, so a flood of arrivals sets it aside.
            let is_flood = arrived > 20.0 * (prior + expected);
            let rise =
                (arrived - expected) / if is_flood { expected + 1e-9 } else { prior + expected };
            self.rates[filter] = (rate + rate * rise.at_least(-0.999)).within(RATES[0], RATES[1]);
            self.variances[filter] = (1.0 / (prior + arrived)).within(VARIANCES[0], VARIANCES[1]);
            gains[filter] = 1.0 - prior / (prior + expected);
        }
        self.learn_dispersion(count);
        let has_changed = self.restart_stragglers();

        let [mut total, mut rate, mut variance, mut gain] = [0.0; 4];
        for filter in 0..FILTERS {
            let weight = math::rough_exp(self.scores[filter]);
            total += weight;
            rate += weight * self.rates[filter];
            variance += weight * self.variances[filter];
            gain += weight * gains[filter];
        }
        self.rate = (rate / total).within(RATES[0], RATES[1]);
        self.variance = (variance / total).within(VARIANCES[0], VARIANCES[1]);
        Verdict { gain: gain / total, has_changed }
    }

    fn learn_dispersion(&mut self, count: &Count) {
        // A wrong level is no dispersion, so a block counts for less while the level is in doubt.
        let doubt = 1.0 + self.variance * self.rate * count.exposure;
        let usual = self.dispersion * self.rate * count.exposure;
        let seen = count.squared_errors.at_most(4.0 * usual + 20.0 * self.dispersion);
        let expected = self.rate * count.exposure;
        let memory = ((40.0 + 0.2 * expected / count.fading).at_most(DISPERSION_MEMORY)
            + 30.0 * expected)
            * doubt;
        self.dispersion =
            (self.dispersion + (seen - usual) / memory).within(DISPERSIONS[0], DISPERSIONS[1]);
    }

    /// Returns whether the first filter was among them.
    fn restart_stragglers(&mut self) -> bool {
        let mut best = (self.scores[0], self.rates[0], self.variances[0]);
        for filter in 1..FILTERS {
            if self.scores[filter] > best.0 {
                best = (self.scores[filter], self.rates[filter], self.variances[filter]);
            }
        }
        let has_changed = self.scores[0] - best.0 < -LONGEST_LEAD;
        for filter in 0..FILTERS {
            self.scores[filter] -= best.0;
            if self.scores[filter] < -LONGEST_LEAD {
                self.scores[filter] = -LONGEST_LEAD;
                (self.rates[filter], self.variances[filter]) = (best.1, best.2);
            }
        }
        if has_changed {
            // Left at the very back, it would report the same change again at its first bad luck.
            self.scores[0] = -0.4 * LONGEST_LEAD;
        }
        has_changed
    }

    /// Raises the level by a share of itself, when the response that it multiplies has changed.
    #[inline(never)]
    pub(super) fn raise(&mut self, share: f32) {
        // Late steps are a few last bits each, and rounding 1 + `share` first would bias them.
        let raise = |rate: &mut f32| *rate = (*rate + *rate * share).within(RATES[0], RATES[1]);
        self.rates.iter_mut().for_each(raise);
        raise(&mut self.rate);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Blocks of four slots, with normal noise. Returns the number of changes seen.
    fn follow(level: &mut Level, blocks: u32, rate: f32, dispersion: f32) -> usize {
        let mut dice = fastrand::Rng::with_seed(blocks.into());
        let mut block = |_: &u32| {
            let mut count =
                Count { fading: 1e-3, exposure: 4.0, arrived: 0.0, squared_errors: 0.0 };
            for _ in 0..4 {
                let normal = (0..12).map(|_| dice.f32()).sum::<f32>() - 6.0;
                let arrived = rate + normal * (dispersion * rate).sqrt();
                count.arrived += arrived;
                count.squared_errors += (arrived - level.rate()).powi(2);
            }
            level.pass(4.0, 0.0);
            level.learn(&count).has_changed
        };
        (0..blocks).filter(&mut block).count()
    }

    #[test]
    fn it_measures_a_still_level_and_its_bursts_and_then_follows_a_jump() {
        let mut level = Level::EMPTY;
        level.begin(0.3, 4.0, 1.0);
        follow(&mut level, 500, 50.0, 3.0);
        assert_eq!(follow(&mut level, 5000, 50.0, 3.0), 0);
        assert!((level.rate() - 50.0).abs() < 0.4, "{level:?}");
        assert!((level.dispersion() - 3.0).abs() < 0.6, "{level:?}");
        assert!(follow(&mut level, 6, 25.0, 3.0) > 0);
        assert!((level.rate() - 25.0).abs() < 5.0, "{level:?}");
    }
}
