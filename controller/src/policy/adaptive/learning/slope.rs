//! Learns a queue's response from how its arrivals lean toward the more open slots.

use super::belief::{Belief, VARIANCES};
use super::response::{Response, STEEPNESSES, log_of_rise, rise_of_log};
use super::tally::Tally;
use crate::math::{Bound, TINY};
use crate::snapshot::part::{Part, part};

/// The first variances of the steepness's logarithm and of the bend. Wider ones learn odd curves
/// sooner, and are noisier on ordinary ones.
const STEEPNESS_PRIOR: f32 = 0.13;
const BEND_PRIOR: f32 = 0.05;
/// The most that a revised delay makes the first of those. What was learned under a wrong delay
/// can be further from the truth than a first guess.
const MOST_DOUBT: f32 = 0.6;
/// The variance of real bends, from constant elasticity to a straight line. A prior as wide costs
/// profit, but a stated error must allow for it.
const REAL_BENDS: f32 = 0.5;
/// The bend's prior widens as a still level becomes known, by this much over the level's variance,
/// and up to the second number. A level that moves with the price would pass for a bend.
const BEND_RIPENING: f32 = 2e-4;
const RIPE_BEND_PRIOR: f32 = 0.4;
/// Where the markup is wider than the centre's openness, the curve must turn sharply nearby, and
/// the ripe prior grows with that ratio's fourth power. The ratio counts up to the first number,
/// and the openness from the second.
const MOST_FLATNESS: f32 = 3.0;
const LEAST_CENTRE: f32 = 0.1;
/// How fast the dither's strength is followed, against the steepness.
const STRENGTH_PACE: f32 = 0.3;
/// The longest steps in a block: of the steepness's logarithm, of the bend, and of the centre in
/// markups. Each rests on a straight line that holds only nearby.
const STEEPNESS_STRIDE: f32 = 0.5;
const BEND_STRIDE: f32 = 1.0;
const CENTRE_STRIDE: f32 = 0.4;
/// The spread is averaged over this many arrivals, but over 10 to 500 blocks.
const SPREAD_MEMORY: f32 = 1000.0;
const SPREAD_SMOOTHINGS: [f32; 2] = [0.002, 0.1];
/// A variance under this share of its mean square is only rounding.
const LEAST_VARIANCE: f32 = 1e-3;

const DISTANCES: [f32; 2] = [-4.0, 4.0];
const STRENGTHS: [f32; 2] = [0.1, 1.0];

part! {
    pub(crate) struct Slope {
        pub(crate) response: Response,
        pub(crate) belief: Belief,
        /// Means over the slots that the level rests on: of the distance, half its square, and the
        /// dither. The level has absorbed these, so only departures from them are news.
        pub(crate) absorbed: [f32; 3] where DISTANCES,
        /// The recent variance of the distance.
        pub(crate) spread: f32 where [0.0, DISTANCES[1]],
        /// The share of the intended dither that the rails and the feedback have let through.
        pub(crate) strength: f32 where STRENGTHS,
        /// The variance that the bend would have with no evidence.
        pub(crate) bend_prior: f32 where [BEND_PRIOR, VARIANCES[1]],
    }
}

/// A block as the level saw it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lesson<'a> {
    pub(super) tally: &'a Tally,
    /// The level before the block, and the share of the block's error that it then absorbed.
    pub(super) level: f32,
    pub(super) smoothing: f32,
    pub(super) level_variance: f32,
    pub(super) noise: f32,
}

impl Lesson<'_> {
    /// The block's mean of something, from its sum weighted by the answer.
    fn mean(&self, sum: f32) -> f32 {
        sum / self.tally.exposure[0]
    }

    /// Of the distance, and of its square.
    fn means(&self) -> [f32; 2] {
        [self.mean(self.tally.exposure[1]), self.mean(self.tally.exposure[2])]
    }

    /// The arrivals expected once the level has learned from the block, and what is then left of
    /// the block's error.
    fn fit(&self) -> [f32; 2] {
        let before = self.level * self.tally.exposure[0];
        let error = self.tally.arrived - before;
        [before + self.smoothing * error, (1.0 - self.smoothing) * error]
    }
}

impl Slope {
    /// A response of which little is known, unless a smaller `variance` of its steepness is given.
    pub(super) fn new(response: Response, variance: f32) -> Self {
        let belief =
            Belief { variances: [variance.at_most(STEEPNESS_PRIOR), BEND_PRIOR], coupling: 0.0 };
        let mut slope =
            Self { response, belief, strength: 1.0, bend_prior: BEND_PRIOR, ..Self::BLANK };
        slope.keep_in_range();
        slope
    }

    /// Of the steepness's logarithm.
    pub(super) fn variance(&self) -> f32 {
        self.belief.steepness_variance() / self.strength
    }

    /// As [`variance`](Self::variance), allowing for curves that bend more than the prior has them do.
    pub(crate) fn honest_variance(&self) -> f32 {
        let unlearned = (self.belief.variances[1] / self.bend_prior).at_most(1.0);
        self.variance() + REAL_BENDS * unlearned * self.belief.coupling * self.belief.coupling
    }

    /// The bias that a level with this variance might put in what ordinary prices teach.
    pub(super) fn bias_from(&self, level_variance: f32) -> f32 {
        level_variance / (self.spread + TINY)
    }

    /// What the steepness's error adds to the variance of the level's logarithm.
    pub(super) fn level_variance(&self) -> f32 {
        self.absorbed[0] * self.absorbed[0] * self.variance()
    }

    /// Lets old evidence fade by a share.
    pub(super) fn forget(&mut self, share: f32) {
        let priors = [STEEPNESS_PRIOR, self.bend_prior];
        for (variance, prior) in self.belief.variances.iter_mut().zip(priors) {
            *variance = (*variance * (1.0 + share)).at_most(prior.at_least(*variance));
        }
    }

    /// Adds to the variance of the steepness's logarithm.
    pub(super) fn doubt(&mut self, variance: f32) {
        let own = &mut self.belief.variances[0];
        *own = (*own + variance).at_most(MOST_DOUBT.at_least(*own));
    }

    /// Equation (11): learns from every change of price in a block. Returns the share by which the
    /// level must rise to fit the new response.
    ///
    /// A block is three independent measurements: its total, how its arrivals leaned toward the
    /// more open slots, and how they leaned toward the extremes.
    pub(super) fn learn_from_prices(&mut self, lesson: &Lesson<'_>) -> f32 {
        let (tally, [mean, square], [expected, error]) =
            (lesson.tally, lesson.means(), lesson.fit());
        let [_, cubes, fourths, arrived_by_square] = tally.by_regressor;
        self.expect_bend(self.ripe_prior(lesson.level_variance));

        let information = expected / lesson.noise;
        let news = [mean - self.absorbed[0], 0.5 * square - self.absorbed[1]];
        self.measure(news, information * (1.0 - lesson.smoothing));
        let variance = square - mean * mean;
        if variance > LEAST_VARIANCE * square + f32::EPSILON * f32::EPSILON {
            let skew = 0.5 * (lesson.mean(cubes) - mean * square) / variance;
            self.measure([1.0, skew], information * variance);
            let rest = 0.25 * (lesson.mean(fourths) - square * square) - skew * skew * variance;
            self.measure([0.0, 1.0], information * rest.at_least(0.0));
        }
        // Under feedback each measurement's score is biased and only their sum is not, so none is
        // left out here, however little it tells.
        let scores = [
            tally.arrived_by_distance - tally.arrived * mean + news[0] * error,
            0.5 * (arrived_by_square - tally.arrived * square) + news[1] * error,
        ];
        self.absorb(lesson, 0.0);
        self.step(scores.map(|score| score / lesson.noise))
    }

    /// Equation (12): as [`learn_from_prices`](Self::learn_from_prices), with the dither as the
    /// instrument. It knows nothing of demand, so a level that moves cannot bias what it teaches.
    pub(super) fn learn_from_dither(&mut self, lesson: &Lesson<'_>) -> f32 {
        let (tally, [distance, _], [expected, error]) =
            (lesson.tally, lesson.means(), lesson.fit());
        let [by_answer, by_distance, by_itself, by_arrivals] = tally.by_regressor;
        // Each sum has a part within the block, and a part between this block and those before.
        let dither = lesson.mean(by_answer);
        let news = dither - self.absorbed[2];
        let covariance = |sum: f32, mean: f32, absorbed: f32| {
            lesson.mean(sum) - dither * mean + (1.0 - lesson.smoothing) * news * (mean - absorbed)
        };
        let moved = covariance(by_distance, distance, self.absorbed[0]);
        let intended = covariance(by_itself, dither, self.absorbed[2]).at_least(0.0);
        let score = by_arrivals - tally.arrived * dither + news * error;

        let information = expected / lesson.noise;
        let doubt = STRENGTH_PACE * self.belief.steepness_variance().at_most(STEEPNESS_PRIOR);
        let smoothing = information * doubt / (1.0 + intended * information * doubt);
        self.strength =
            (self.strength + smoothing * (moved - self.strength * intended)).inside(STRENGTHS);
        self.expect_bend(BEND_PRIOR);
        self.measure([1.0, 0.0], information * self.strength * intended);
        self.absorb(lesson, dither);
        self.step([score / lesson.noise, 0.0])
    }

    /// Notes the prices of a block that the level has learned from.
    pub(super) fn absorb(&mut self, lesson: &Lesson<'_>, dither: f32) {
        let [mean, square] = lesson.means();
        let spread = square + self.absorbed[0] * (self.absorbed[0] - 2.0 * mean);
        let smoothing = (lesson.fit()[0] / SPREAD_MEMORY).inside(SPREAD_SMOOTHINGS);
        self.spread = (self.spread + smoothing * (spread - self.spread)).within(0.0, DISTANCES[1]);
        for (absorbed, seen) in self.absorbed.iter_mut().zip([mean, 0.5 * square, dither]) {
            *absorbed = (*absorbed + lesson.smoothing * (seen - *absorbed)).inside(DISTANCES);
        }
    }

    fn ripe_prior(&self, level_variance: f32) -> f32 {
        let Response { centre, steepness, .. } = self.response;
        let flatness =
            (1.0 / (steepness * centre.at_least(LEAST_CENTRE))).within(1.0, MOST_FLATNESS);
        let ripe = RIPE_BEND_PRIOR * (flatness * flatness) * (flatness * flatness);
        (BEND_PRIOR + BEND_RIPENING / (level_variance + TINY)).at_most(ripe).at_most(VARIANCES[1])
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

    fn measure(&mut self, terms: [f32; 2], information: f32) {
        self.belief.measure(self.weights(terms), information);
    }

    /// Takes the Kalman step for these scores of the distance and of half its square.
    fn step(&mut self, scores: [f32; 2]) -> f32 {
        let ([steeper, more_bent], before) =
            (self.belief.times(self.weights(scores)), self.response);
        self.response.steepness +=
            before.steepness * rise_of_log(steeper.within(-STEEPNESS_STRIDE, STEEPNESS_STRIDE));
        self.response.bend += more_bent.within(-BEND_STRIDE, BEND_STRIDE);
        self.keep_in_range();
        let weights = self.weights([self.absorbed[0], self.absorbed[1]]);
        let steeper = log_of_rise((self.response.steepness - before.steepness) / before.steepness);
        rise_of_log(-weights[0] * steeper - weights[1] * (self.response.bend - before.bend))
    }

    /// Restates the response for a range that is `scale` times as wide.
    pub(super) fn rescale(&mut self, centre: f32, scale: f32) {
        (self.response.centre, self.response.steepness) = (centre, self.response.steepness * scale);
        self.keep_in_range();
    }

    /// Restates all for a centre that lies up to a `step` of openness further on. Returns the
    /// share by which the level must rise.
    #[inline(never)]
    pub(super) fn move_centre(&mut self, step: f32) -> f32 {
        let Response { centre, steepness, bend } = self.response;
        let reach = CENTRE_STRIDE / (steepness * bend.at_least(1.0));
        // Where a curve dies out its markup does too, and a centre there would learn nothing.
        let back = if steepness < STEEPNESSES[1] { reach } else { 0.0 };
        let moved = (centre + step.within(-back, reach)).within(0.0, 1.0);
        let (rise, markups) = (self.response.rise(moved), (moved - centre) * steepness);
        let (growth, distance) = (1.0 + bend * markups, log_of_rise(rise));
        self.response.centre = moved;
        self.response.steepness -= steepness * (bend * markups / growth);
        self.belief.move_centre(markups, growth);
        let [mean, half_square, _] = &mut self.absorbed;
        *half_square = (*half_square + distance * (0.5 * distance - *mean)).inside(DISTANCES);
        *mean = (*mean - distance).inside(DISTANCES);
        self.keep_in_range();
        rise
    }

    #[inline(never)]
    pub(crate) fn keep_in_range(&mut self) {
        self.response.keep_in_range();
        self.belief.keep_in_range();
    }
}

#[cfg(test)]
mod tests {
    use super::super::tally::Sample;
    use super::*;

    /// The truth is an exponential curve of steepness 3. With `chases`, the level wanders and the
    /// price follows it, as feedback makes it do.
    fn learned(by_dither: bool, chases: bool) -> Response {
        let mut slope = Slope::new(Response { centre: 0.5, steepness: 2.0, bend: 0.5 }, 1.0);
        let mut dice = fastrand::Rng::with_seed(1);
        for _ in 0..3000 {
            let mut tally = Tally::BLANK;
            for _ in 0..16 {
                let (dither, swing) =
                    (if dice.bool() { 0.03 } else { -0.03 }, 0.2 * dice.f32() - 0.1);
                let level = if chases { 100.0 * (1.0 - 2.0 * swing) } else { 100.0 };
                let arrived = level * (3.0 * (dither + swing)).exp();
                let sample = Sample::new(slope.response.rise(0.5 + dither + swing), arrived, 100.0);
                tally.add(&sample, by_dither.then_some(dither * slope.response.steepness));
            }
            let lesson = Lesson {
                tally: &tally,
                level: 100.0,
                level_variance: 0.0,
                smoothing: 1.0,
                noise: 1.0,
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
