//! Follows a queue's level, which is its arrivals a slot at the centre: equation (10).
//!
//! Four filters run side by side, each assuming that the level drifts at another pace. Those that
//! have lately predicted best have the most say. One that falls far behind starts again from the
//! leader, so each is always ready for a change.

use super::response::log_of_rise;
use super::tally::Tally;
use crate::math::{self, Bound};
use crate::snapshot::part::{Retired, part};

/// The variance that each filter adds to the level's logarithm in a slot: from a still market to
/// one that moves by a tenth in every slot.
pub(crate) const DRIFTS: [f32; FILTERS] = [0.0, 2e-5, 5e-4, 1e-2];
const FILTERS: usize = 4;
/// The farthest that a filter falls behind, in log likelihood. Less notices a change sooner, and
/// takes noise for one more often.
const LONGEST_LEAD: f32 = 11.0;
/// The model's own relative error in a slot, squared. Past 1 / this arrivals a slot it outweighs
/// the noise of counting. Without it, a busy queue takes its first misfits for certain knowledge.
const MISFIT: f32 = 1e-3;
/// In standard deviations. A count so far from its forecast is a surprise.
pub(super) const SURPRISE: f32 = 5.0;
/// The least share of itself that a rate keeps in a block, so that rounding never makes it zero.
const LEAST_KEPT: f32 = 1e-3;
/// Dispersion is averaged over this many expected arrivals, and this many blocks besides.
const DISPERSION_MEMORY: [f32; 2] = [150.0, 30.0];

const RATES: [f32; 2] = [1e-9, 1e9];
const VARIANCES: [f32; 2] = [1e-8, 4.0];
const DISPERSIONS: [f32; 2] = [0.2, 1e4];

part! {
    pub(crate) struct Level {
        pub(crate) rates: [f32; FILTERS] where RATES,
        _fifth_rate: Retired,
        /// Of each rate's logarithm.
        pub(crate) variances: [f32; FILTERS] where VARIANCES,
        _fifth_variance: Retired,
        /// Each filter's log likelihood, less the leader's.
        pub(crate) scores: [f32; FILTERS] where [-LONGEST_LEAD, 0.0],
        _fifth_score: Retired,
        /// The variance of a slot's count over its mean.
        pub(crate) dispersion: f32 where DISPERSIONS,
    }
    derived {
        /// The filters' joint estimate, as `join` last left it.
        pub(crate) rate: f32,
    }
}

impl Level {
    pub(crate) fn begin(&mut self, rate: f32, variance: f32, dispersion: f32) {
        self.rates = [rate.inside(RATES); FILTERS];
        self.variances = [variance.inside(VARIANCES); FILTERS];
        (self.scores, self.dispersion) = ([0.0; FILTERS], dispersion);
        self.join();
    }

    /// Takes a rate for certain, and the market for a still one.
    pub(crate) fn know(&mut self, rate: f32) {
        self.begin(rate, 0.0, self.dispersion);
        self.scores[1..].fill(-LONGEST_LEAD);
    }

    pub(super) fn variance(&self) -> f32 {
        self.mean(&self.variances)
    }

    /// The variance of a slot's count about the model, over its mean.
    #[inline]
    pub(super) fn noise(&self) -> f32 {
        self.dispersion + MISFIT * self.rate
    }

    /// The share of one slot's error that it would take for its own.
    pub(crate) fn smoothing(&self) -> f32 {
        self.variance() * self.rate / self.noise()
    }

    /// A block's arrivals, or the nearest count that would be no surprise. `variance` is its own.
    pub(super) fn credible(&self, tally: &Tally, variance: f32) -> f32 {
        let expected = self.rate * tally.exposure[0];
        let noise = self.noise() * (expected + 1.0) + expected * expected * variance;
        let reach = SURPRISE * math::rough_sqrt(noise);
        tally.arrived.within(expected - reach, expected + reach)
    }

    /// Lets slots go by, in which old evidence fades by a share.
    pub(crate) fn pass(&mut self, slots: f32, fading: f32) {
        for (variance, drift) in self.variances.iter_mut().zip(&DRIFTS) {
            *variance = (*variance * (1.0 + fading) + drift * slots).at_most(VARIANCES[1]);
        }
    }

    /// Returns the share of the block's error that it took for its own, and whether it has changed.
    pub(super) fn learn(&mut self, tally: &Tally) -> (f32, bool) {
        let (exposure, arrived) = (tally.exposure[0] / self.noise(), tally.arrived / self.noise());
        let mut smoothings = [0.0; FILTERS];
        for filter in 0..FILTERS {
            let (rate, prior) = (self.rates[filter], 1.0 / self.variances[filter]);
            // The Poisson log likelihood, less the joint estimate's.
            self.scores[filter] += log_of_rise((rate - self.rate) / self.rate)
                * (arrived - 0.5 * (rate + self.rate) * exposure);
            // Subtracting first matters: beside a large prior, rounding would bias the sum.
            let expected = rate * exposure;
            let rise = (arrived - expected) / (expected + prior);
            let rise = rise.within(LEAST_KEPT - 1.0, RATES[1]);
            self.rates[filter] = (rate + rate * rise).inside(RATES);
            self.variances[filter] = (1.0 / (prior + arrived)).inside(VARIANCES);
            smoothings[filter] = 1.0 - prior / (prior + expected);
        }
        self.learn_dispersion(tally);
        let has_changed = self.restart_stragglers();
        (self.mean(&smoothings), has_changed)
    }

    fn learn_dispersion(&mut self, tally: &Tally) {
        let (expected, [arrivals, blocks]) = (self.rate * tally.exposure[0], DISPERSION_MEMORY);
        // More than this is a change of level.
        let seen = tally.squared_errors.at_most(SURPRISE * self.dispersion * (expected + SURPRISE));
        let step = (seen - self.dispersion * expected) / (arrivals + blocks * expected);
        self.dispersion = (self.dispersion + step).inside(DISPERSIONS);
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
        has_changed
    }

    /// Raises every filter's rate by a share, when the response that it multiplies has changed.
    pub(super) fn raise(&mut self, share: f32) {
        // Late steps are a few last bits each, and rounding 1 + `share` first would bias them.
        self.rates.iter_mut().for_each(|rate| *rate = (*rate + *rate * share).inside(RATES));
    }

    /// Brings the joint estimate up to date with the filters.
    pub(crate) fn join(&mut self) {
        self.rate = self.mean(&self.rates);
    }

    /// Of a value for each filter, by their likelihoods.
    #[inline]
    fn mean(&self, values: &[f32; FILTERS]) -> f32 {
        math::mean_by_likelihood(values, &self.scores)
    }
}

#[cfg(test)]
mod tests {
    use super::super::tally::Sample;
    use super::*;
    use crate::snapshot::part::Part;

    /// Blocks of four slots, with normal noise. Returns the number of changes seen.
    fn follow(level: &mut Level, blocks: u32, rate: f32, dispersion: f32) -> usize {
        let mut dice = fastrand::Rng::with_seed(blocks.into());
        let mut block = |_: &u32| {
            let mut tally = Tally::BLANK;
            for _ in 0..4 {
                let normal = (0..12).map(|_| dice.f32()).sum::<f32>() - 6.0;
                let arrived = rate + normal * (dispersion * rate).sqrt();
                tally.add(&Sample::new(0.0, arrived, level.rate), None);
            }
            level.pass(4.0, 0.0);
            let (_, has_changed) = level.learn(&tally);
            level.join();
            has_changed
        };
        (0..blocks).filter(&mut block).count()
    }

    #[test]
    fn it_measures_a_still_level_and_its_bursts_and_then_follows_a_jump() {
        let mut level = Level::BLANK;
        level.begin(0.3, 4.0, 1.0);
        follow(&mut level, 500, 50.0, 3.0);
        assert_eq!(follow(&mut level, 5000, 50.0, 3.0), 0);
        assert!((level.rate - 50.0).abs() < 0.4, "{level:?}");
        assert!((level.dispersion - 3.0).abs() < 0.6, "{level:?}");
        assert!(follow(&mut level, 6, 25.0, 3.0) > 0);
        assert!((level.rate - 25.0).abs() < 5.0, "{level:?}");
    }
}
