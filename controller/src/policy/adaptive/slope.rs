//! Learns a queue's response from how its arrivals lean toward the more open slots.

use super::belief::{Belief, COUPLINGS, VARIANCES};
use super::response::{Response, log_of_rise, rise_of_log};
use super::stored::stored;
use super::tally::Tally;
use crate::math::Bound;

/// The first variances of the steepness's logarithm and of the bend. Wider ones learn odd curves
/// sooner, and are noisier on ordinary ones.
const STEEPNESS_PRIOR: f32 = 0.13;
const BEND_PRIOR: f32 = 0.05;
/// The variance of real bends, from constant elasticity to a straight line. A prior as wide costs
/// profit, but a stated error must allow for it.
const REAL_BENDS: f32 = 0.5;
/// The bend's prior widens as a still level becomes known, by this much over the level's variance.
/// A level that moves with the price would pass for a bend.
const BEND_RIPENING: f32 = 2e-4;
/// How fast the dither's strength is followed, against the steepness.
const STRENGTH_PACE: f32 = 0.3;
/// The model's own relative error, squared, at a distance of 1. It makes far prices count less.
const MISFIT: f32 = 0.01;
/// The share of the way to the planned openness that a centre goes in a block. At 1 it would leap
/// to and fro over a corner.
const CENTRE_PACE: f32 = 0.25;

const STEEPNESSES: [f32; 2] = [0.05, 50.0];
const BENDS: [f32; 2] = [-0.6, 19.0];
const DISTANCES: [f32; 2] = [-4.0, 4.0];
const STRENGTHS: [f32; 2] = [0.1, 1.0];

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Slope {
    response: Response,
    belief: Belief,
    /// Means over the slots that the level rests on: of the distance, half its square, and the
    /// dither. The level has absorbed these, so only departures from them are news.
    absorbed: [f32; 3],
    /// The recent variance of the distance.
    spread: f32,
    /// The share of the intended dither that the rails and the feedback have let through.
    strength: f32,
    /// The variance that the bend would have with no evidence.
    bend_prior: f32,
}

stored!(Slope {
    response.centre in [0.0, 1.0],
    response.steepness in STEEPNESSES,
    response.bend in BENDS,
    belief.variances in VARIANCES,
    belief.coupling in COUPLINGS,
    absorbed in DISTANCES,
    spread in [0.0, 4.0],
    strength in STRENGTHS,
    bend_prior in [1e-6, VARIANCES[1]]
});

/// A block as the level saw it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lesson<'a> {
    pub(super) tally: &'a Tally,
    /// The level before the block, and the share of the block's error that it then absorbed.
    pub(super) level: f32,
    pub(super) gain: f32,
    pub(super) level_variance: f32,
    pub(super) dispersion: f32,
}

impl Lesson<'_> {
    /// The block's mean of something, from its sum weighted by the answer.
    fn mean(&self, sum: f32) -> f32 {
        sum / self.tally.exposure[0]
    }

    /// The arrivals expected before the block, and after the level has learned from it.
    fn expected(&self) -> [f32; 2] {
        let before = self.level * self.tally.exposure[0];
        [before, before + self.gain * (self.tally.arrived - before)]
    }
}

impl Slope {
    pub(super) const EMPTY: Self = Self {
        response: Response { centre: 0.0, steepness: 0.0, bend: 0.0 },
        belief: Belief { variances: [0.0; 2], coupling: 0.0 },
        absorbed: [0.0; 3],
        spread: 0.0,
        strength: 0.0,
        bend_prior: 0.0,
    };

    /// A response of which little is known, unless a smaller `variance` of its steepness is given.
    pub(super) fn new(response: Response, variance: f32) -> Self {
        let belief =
            Belief { variances: [variance.at_most(STEEPNESS_PRIOR), BEND_PRIOR], coupling: 0.0 };
        let mut slope =
            Self { response, belief, strength: 1.0, bend_prior: BEND_PRIOR, ..Self::EMPTY };
        slope.keep_in_range();
        slope
    }

    #[inline(always)]
    pub(super) fn response(&self) -> &Response {
        &self.response
    }

    /// Of the steepness's logarithm.
    pub(super) fn variance(&self) -> f32 {
        self.belief.steepness_variance() / self.strength
    }

    #[inline(always)]
    pub(super) fn strength(&self) -> f32 {
        self.strength
    }

    /// As [`variance`](Self::variance), allowing for curves that bend more than the prior has them do.
    pub(super) fn honest_variance(&self) -> f32 {
        let unlearned = (self.belief.variances[1] / self.bend_prior).at_most(1.0);
        self.variance() + REAL_BENDS * unlearned * self.belief.coupling * self.belief.coupling
    }

    pub(super) fn spread(&self) -> f32 {
        self.spread
    }

    /// What the steepness's error adds to the variance of the level's logarithm.
    pub(super) fn level_variance(&self) -> f32 {
        self.absorbed[0] * self.absorbed[0] * self.variance()
    }

    /// Lets old evidence fade by a share.
    pub(super) fn forget(&mut self, share: f32) {
        for (variance, prior) in
            self.belief.variances.iter_mut().zip([STEEPNESS_PRIOR, self.bend_prior])
        {
            *variance = (*variance * (1.0 + share)).at_most(prior.at_least(*variance));
        }
    }

    /// Adds to the variance of the steepness's logarithm.
    pub(super) fn doubt(&mut self, variance: f32) {
        self.belief.variances[0] = (self.belief.variances[0] + variance)
            .at_most(STEEPNESS_PRIOR.at_least(self.belief.variances[0]));
    }

    /// Learns from every change of price in a block. Returns the share by which the level must rise
    /// to fit the new response.
    ///
    /// A block is three independent measurements: its total, how its arrivals leaned toward the
    /// more open slots, and how they leaned toward the extremes.
    pub(super) fn learn_from_prices(&mut self, lesson: &Lesson<'_>) -> f32 {
        let (tally, sums) = (lesson.tally, lesson.tally.price_sums());
        let (mean, square) = (lesson.mean(tally.exposure[1]), lesson.mean(tally.exposure[2]));
        let (cube, fourth) = (lesson.mean(sums.exposure[0]), lesson.mean(sums.exposure[1]));
        let [before, expected] = lesson.expected();
        let weight = 1.0 / (lesson.dispersion + MISFIT * fourth * expected);
        // Where the markup is wide for its place in the range, the curve must turn sharply nearby.
        let flatness =
            (1.0 / (self.response.steepness * self.response.centre.at_least(0.1))).within(1.0, 3.0);
        let room = 8.0 * BEND_PRIOR * (flatness * flatness) * (flatness * flatness);
        self.expect_bend(
            room.at_most(VARIANCES[1])
                .at_most(BEND_PRIOR + BEND_RIPENING / (lesson.level_variance + 1e-9)),
        );

        let news = [mean - self.absorbed[0], 0.5 * square - self.absorbed[1]];
        self.measure(news, weight * expected * (1.0 - lesson.gain));
        let variance = square - mean * mean;
        if variance > 1e-3 * square + 1e-12 {
            let skew = 0.5 * (cube - mean * square) / variance;
            self.measure([1.0, skew], weight * expected * variance);
            let rest = 0.25 * (fourth - square * square) - skew * skew * variance;
            self.measure([0.0, 1.0], weight * expected * rest.at_least(0.0));
        }
        // Under feedback each measurement's score is biased and only their sum is not, so none is
        // left out here, however little it tells.
        let error = (1.0 - lesson.gain) * (tally.arrived - before);
        let scores = [
            weight * (sums.arrived[0] - tally.arrived * mean + news[0] * error),
            weight * (0.5 * (sums.arrived[1] - tally.arrived * square) + news[1] * error),
        ];
        self.absorb(lesson, 0.0);
        self.step(scores)
    }

    /// As [`learn_from_prices`](Self::learn_from_prices), with the dither as an instrument. It
    /// knows nothing of demand, so a level that moves cannot bias what it teaches.
    pub(super) fn learn_from_dither(&mut self, lesson: &Lesson<'_>) -> f32 {
        let (tally, sums) = (lesson.tally, lesson.tally.dither_sums());
        let (dither, distance) = (lesson.mean(sums.by_answer), lesson.mean(tally.exposure[1]));
        let [before, expected] = lesson.expected();
        // Each sum has a part within the block, and a part between this block and those before.
        let news = (1.0 - lesson.gain) * (dither - self.absorbed[2]);
        let score = sums.by_arrivals - tally.arrived * dither + news * (tally.arrived - before);
        let moved = lesson.mean(sums.by_answer_and_distance) - dither * distance
            + news * (distance - self.absorbed[0]);
        let intended = lesson.mean(sums.by_answer_and_dither) - dither * dither
            + news * (dither - self.absorbed[2]);

        let (intended, weight) = (intended.at_least(0.0), expected / lesson.dispersion);
        let variance = STRENGTH_PACE * self.belief.steepness_variance().at_most(STEEPNESS_PRIOR);
        self.strength += (moved - self.strength * intended) * weight * variance
            / (1.0 + intended * weight * variance);
        self.expect_bend(BEND_PRIOR);
        self.strength = self.strength.within(STRENGTHS[0], STRENGTHS[1]);
        self.measure([1.0, 0.0], weight * self.strength * intended);
        self.absorb(lesson, dither);
        self.step([score / lesson.dispersion, 0.0])
    }

    /// Notes the prices of a block that the level has learned from.
    pub(super) fn absorb(&mut self, lesson: &Lesson<'_>, dither: f32) {
        let (mean, square) =
            (lesson.mean(lesson.tally.exposure[1]), lesson.mean(lesson.tally.exposure[2]));
        let spread = square + self.absorbed[0] * (self.absorbed[0] - 2.0 * mean);
        self.spread += (lesson.expected()[1] / 1000.0).within(0.002, 0.1) * (spread - self.spread);
        for (absorbed, seen) in self.absorbed.iter_mut().zip([mean, 0.5 * square, dither]) {
            *absorbed =
                (*absorbed + lesson.gain * (seen - *absorbed)).within(DISTANCES[0], DISTANCES[1]);
        }
        self.spread = self.spread.within(0.0, 4.0);
    }

    /// Replaces the bend's variance before any evidence.
    fn expect_bend(&mut self, prior: f32) {
        let evidence = (1.0 / self.belief.variances[1] - 1.0 / self.bend_prior).at_least(0.0);
        (self.belief.variances[1], self.bend_prior) = (1.0 / (evidence + 1.0 / prior), prior);
    }

    /// Turns weights on the distance and on half its square into weights on what is learned.
    fn weights(&self, [linear, square]: [f32; 2]) -> [f32; 2] {
        [linear - self.response.bend.at_most(1.0) * square, -square]
    }

    #[inline(never)]
    fn measure(&mut self, terms: [f32; 2], information: f32) {
        self.belief.measure(self.weights(terms), information);
    }

    /// Takes the Kalman step for these scores of the distance and of half its square.
    fn step(&mut self, scores: [f32; 2]) -> f32 {
        let steps = self.belief.times(self.weights(scores));
        let before = self.response;
        self.response.steepness += before.steepness * rise_of_log(steps[0].within(-0.5, 0.5));
        self.response.bend += steps[1].within(-1.0, 1.0);
        self.keep_in_range();
        let weights = self.weights([self.absorbed[0], self.absorbed[1]]);
        let steepening =
            log_of_rise((self.response.steepness - before.steepness) / before.steepness);
        rise_of_log(-weights[0] * steepening - weights[1] * (self.response.bend - before.bend))
    }

    /// Moves the centre toward `target`, by at most `stride` markups. Returns the share by which
    /// the level must rise.
    pub(super) fn recentre(&mut self, target: f32, stride: f32, is_still: bool) -> f32 {
        let step = CENTRE_PACE * (target.within(0.0, 1.0) - self.response.centre);
        let rise = self.move_centre(step, stride);
        if is_still {
            // A bend is local, so each step of the centre adds to its doubt.
            let variance = &mut self.belief.variances[1];
            *variance = (*variance + rise * rise * self.bend_prior).at_most(self.bend_prior);
        }
        rise
    }

    /// Restates the response for a range that is `scale` times as wide.
    pub(super) fn rescale(&mut self, centre: f32, scale: f32) {
        (self.response.centre, self.response.steepness) = (centre, self.response.steepness * scale);
        self.keep_in_range();
    }

    /// As [`recentre`](Self::recentre), by one `step` of openness.
    #[inline(never)]
    pub(super) fn move_centre(&mut self, step: f32, stride: f32) -> f32 {
        let Response { centre, steepness, bend } = self.response;
        let reach = stride / (steepness * bend.at_least(1.0));
        // Where a curve dies out its markup does too, and a centre there would learn nothing.
        let back = if steepness < STEEPNESSES[1] { reach } else { 0.0 };
        let moved = (centre + step.within(-back, reach)).within(0.0, 1.0);
        let (rise, markups) = (self.response.rise(moved), (moved - centre) * steepness);
        let (growth, distance) = (1.0 + bend * markups, log_of_rise(rise));
        self.response.centre = moved;
        self.response.steepness -= steepness * (bend * markups / growth);
        self.belief.move_centre(markups, growth);
        let [mean, half_square, _] = &mut self.absorbed;
        *half_square =
            (*half_square + distance * (0.5 * distance - *mean)).within(DISTANCES[0], DISTANCES[1]);
        *mean = (*mean - distance).within(DISTANCES[0], DISTANCES[1]);
        self.keep_in_range();
        rise
    }

    /// Takes the response from a known curve.
    pub(super) fn copy(&mut self, rate_at: impl Fn(f32) -> f32) {
        let reach =
            0.1 * (1.0 / self.response.steepness).at_most(self.response.centre.at_least(0.02));
        let middle = self.response.centre.within(reach + 1e-4, 1.0 - reach);
        let [below, at, above] =
            [-reach, 0.0, reach].map(|step| rate_at(middle + step).at_least(1e-9));
        let [lower, upper] = [(below, at), (at, above)]
            .map(|(from, to)| reach / log_of_rise((to - from) / from).at_least(1e-4));
        self.response.bend = ((upper - lower) / reach).within(BENDS[0], BENDS[1]);
        let markup = 2.0 / (1.0 / lower + 1.0 / upper)
            + self.response.bend * (self.response.centre - middle);
        self.response.steepness = 1.0 / markup.at_least(1e-3);
        self.belief = Belief::default();
        self.keep_in_range();
    }

    #[inline(never)]
    fn keep_in_range(&mut self) {
        self.response.centre = self.response.centre.within(0.0, 1.0);
        self.response.steepness = self.response.steepness.within(STEEPNESSES[0], STEEPNESSES[1]);
        self.response.bend = self.response.bend.within(BENDS[0], BENDS[1]);
        self.belief.keep_in_range();
    }
}

#[cfg(test)]
mod tests {
    use super::super::tally::{Sample, Tallies};
    use super::*;

    /// The truth is an exponential curve of steepness 3. With `chases`, the level wanders and the
    /// price follows it, as feedback makes it do.
    fn learned(by_dither: bool, chases: bool) -> Response {
        let mut slope = Slope::new(Response { centre: 0.5, steepness: 2.0, bend: 0.5 }, 1.0);
        let mut dice = fastrand::Rng::with_seed(1);
        for _ in 0..3000 {
            let mut tallies = Tallies::<1>::EMPTY;
            for _ in 0..16 {
                let (dither, swing) =
                    (if dice.bool() { 0.03 } else { -0.03 }, 0.2 * dice.f32() - 0.1);
                let level = if chases { 100.0 * (1.0 - 2.0 * swing) } else { 100.0 };
                let arrived = level * (3.0 * (dither + swing)).exp();
                let sample = Sample {
                    rise: slope.response.rise(0.5 + dither + swing),
                    arrived,
                    level: 100.0,
                };
                tallies.add(0, sample, by_dither.then_some(dither * slope.response.steepness));
            }
            let tally = tallies.take(0);
            let lesson = Lesson {
                tally: &tally,
                level: 100.0,
                level_variance: 0.0,
                gain: 1.0,
                dispersion: 1.0,
            };
            slope.forget(0.003);
            _ = if by_dither {
                slope.learn_from_dither(&lesson)
            } else {
                slope.learn_from_prices(&lesson)
            };
        }
        slope.response
    }

    #[test]
    fn prices_teach_the_steepness_and_the_bend_of_a_still_curve() {
        let response = learned(false, false);
        assert!(
            (response.steepness - 3.0).abs() < 0.06 && response.bend.abs() < 0.1,
            "{response:?}"
        );
    }

    #[test]
    fn only_the_dither_is_not_fooled_by_a_price_that_chases_the_level() {
        assert!(learned(false, true).steepness < 2.0);
        assert!((learned(true, true).steepness - 3.0).abs() < 0.15);
    }
}
