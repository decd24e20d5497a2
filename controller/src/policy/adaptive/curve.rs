//! One queue's curve near a centre, learned from blocks of slots.
//!
//! At a distance g = ln(openness / centre), ln rate = ln `rate` + `elasticity` g + `bend` g^2 / 2.

use super::belief::Belief;
use super::tally::Block;
use crate::math::Bound;

pub(super) const RATES: [f32; 2] = [1e-9, 1e9];
/// Nearer the closing price than this, a centre would make ordinary quotes look far away.
pub(super) const CENTRES: [f32; 2] = [0.02, 1.0];
pub(super) const ELASTICITIES: [f32; 2] = [0.1, 12.0];
pub(super) const BENDS: [f32; 2] = [-30.0, 6.0];

/// The first guess of openness and rate. The first arrivals overrule it.
pub(super) const FIRST_GUESS: f32 = 0.3;
/// The first variances. Wider ones learn odd curves sooner, and are noisier on ordinary ones.
const PRIOR: [f32; 3] = [4.0, 0.3, 0.6];
/// The parabola's own relative error, squared, at a distance of 1. It grows as distance squared.
const MISFIT: f32 = 0.01;
/// The share of the way to the planned openness that a centre goes in a block. At 1 it would leap
/// to and fro over a corner.
const CENTRE_PACE: f32 = 0.3;
/// A bend is local. For each squared step of the centre, it gains this variance and fades this much.
const BEND_DRIFT: f32 = 0.5;
const BEND_FADE: f32 = 5.0;
/// A bend gets half its weight when it is this many errors from zero.
const BEND_DOUBT: f32 = 2.0;
/// The expected arrivals over which the spread is averaged.
const SPREAD_MEMORY: f32 = 1000.0;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Curve {
    pub(super) centre: f32,
    pub(super) rate: f32,
    pub(super) elasticity: f32,
    pub(super) bend: f32,
    pub(super) belief: Belief,
    /// The mean square of the recent quotes' distance from the centre.
    pub(super) spread: f32,
}

/// Nearly ln(`to` / `from`) for small steps, and never beyond 2 either way.
#[inline(always)]
pub(super) fn distance(from: f32, to: f32) -> f32 {
    2.0 * (to - from) / (to + from)
}

/// `top / bottom`, times nearly e^`power`: exact for small powers, and slow to run away.
#[inline(always)]
pub(super) fn grown(top: f32, bottom: f32, power: f32) -> f32 {
    let size = |power: f32| 1.0 + power * (1.0 + 0.5 * power);
    let rise = power.at_least(0.0);
    top * size(rise) / (bottom * size(rise - power))
}

/// `value`, raised by a `share` of itself and then `grown` by `power`, with one rounding. Late steps
/// are a few last bits each, and rounding 1 + `share` first would bias them by enough to tilt the
/// elasticity.
#[inline(never)]
fn raised(value: f32, share: f32, power: f32) -> f32 {
    let size = power.abs() * (1.0 + 0.5 * power.abs());
    let growth = if power < 0.0 { -size / (1.0 + size) } else { size };
    value + value * (share + growth + share * growth)
}

/// The log of the rate at a distance, over a straight line's from the closing price. Keeping that
/// line apart makes the model exact for it, and zero when closed.
#[inline(always)]
pub(super) fn excess([linear, square]: [f32; 2], distance: f32) -> f32 {
    (linear + square * distance) * distance
}

impl Curve {
    pub(super) const EMPTY: Self = Self {
        centre: 0.0,
        rate: 0.0,
        elasticity: 0.0,
        bend: 0.0,
        belief: Belief::EMPTY,
        spread: 0.0,
    };

    /// Takes the curve for a straight line through this point, of which little is known.
    pub(super) fn begin(&mut self, centre: f32, rate: f32) {
        (self.centre, self.rate) = (centre.at_least(CENTRES[0]), rate);
        (self.elasticity, self.bend) = (1.0, 0.0);
        self.belief = Belief { variances: PRIOR, couplings: [0.0; 3] };
    }

    pub(super) fn excess_terms(&self) -> [f32; 2] {
        [self.elasticity - 1.0, 0.5 * self.bend]
    }

    pub(super) fn level_variance(&self) -> f32 {
        self.belief.variance_of([1.0, 0.0, 0.0])
    }

    pub(super) fn elasticity_variance(&self) -> f32 {
        self.belief.variance_of([0.0, 1.0, 0.0])
    }

    /// The rate's second derivative at the centre, relative to rate and centre.
    pub(super) fn convexity(&self) -> f32 {
        // Most curves bend too little to measure, so a bend counts only as it stands out from its error.
        let square = self.bend * self.bend;
        self.elasticity * (self.elasticity - 1.0)
            + self.bend * square
                / (square + BEND_DOUBT * BEND_DOUBT * self.belief.variances[2] + 1e-12)
    }

    /// Lets old evidence fade by this share, toward the first guess of a straight line.
    pub(super) fn forget(&mut self, share: f32) {
        let steepness = self.elasticity.at_least(1.0);
        let first = [PRIOR[0], PRIOR[1] * steepness * steepness, PRIOR[2]];
        let [_, elasticity_doubt, bend_doubt] = core::array::from_fn(|place| {
            let variance = &mut self.belief.variances[place];
            *variance = (*variance * (1.0 + share)).at_most(first[place].at_least(*variance));
            (*variance / first[place]).at_most(1.0)
        });
        self.elasticity += (1.0 - self.elasticity) * share * elasticity_doubt;
        self.bend -= self.bend * share * bend_doubt;
    }

    /// Halves the evidence on the elasticity. Until an alarm, a change in level is partly taken for
    /// an answer to price, which always makes the curve look flatter.
    pub(super) fn doubt_elasticity(&mut self) {
        let variance = &mut self.belief.variances[1];
        let added = variance.at_most(PRIOR[1] - *variance).at_least(0.0);
        *variance += added;
        self.elasticity += (1.0 - self.elasticity).at_least(0.0) * added / PRIOR[1];
    }

    /// Notes how far a block's quotes lay from the centre.
    pub(super) fn note_spread(&mut self, block: &Block) {
        let [weight, _, squares, ..] = block.exposure;
        self.spread +=
            (self.rate * weight / SPREAD_MEMORY).at_most(0.1) * (squares / weight - self.spread);
    }

    pub(super) fn doubt_level(&mut self, variance: f32) {
        self.belief.variances[0] += variance;
    }

    /// Learns from a block, whose counts have `dispersion` times the variance of Poisson counts.
    ///
    /// The block is three independent measurements: its total, how arrivals leaned toward the more
    /// open slots, and how they leaned toward the extremes.
    pub(super) fn learn(&mut self, block: &Block, dispersion: f32, learns_bend: bool) {
        let [weight, m1, m2, m3, m4] = block.exposure;
        let (m1, m2, m3, m4) = (m1 / weight, m2 / weight, m3 / weight, m4 / weight);
        let dispersion =
            dispersion + if learns_bend { MISFIT * m4 * self.rate * weight } else { 0.0 };
        let [arrived, lean, reach] = block.arrived;
        let (lean, reach) = (lean - arrived * m1, 0.5 * (reach - arrived * m2));
        let (arrived, lean, reach) = (arrived / dispersion, lean / dispersion, reach / dispersion);
        let half_square = if learns_bend { 0.5 * m2 } else { 0.0 };

        // The total takes the exact gamma-Poisson step, which holds however wrong the level was.
        let expected = self.rate * weight / dispersion;
        let prior = 1.0 / self.belief.variance_of([1.0, m1, half_square]);
        // Subtracting first matters: beside a large prior, rounding would bias the sum.
        let rise = (arrived - expected) / (expected + prior);
        let ratio = (1.0 + rise).at_least(prior / (expected + prior) * 0.5);
        let information = ratio * expected;
        let gains = self.belief.measure([1.0, m1, half_square], information);
        let score = (prior + information) * 2.0 * rise / (2.0 + rise);
        let mut steps = [0.0, gains[1] * score, gains[2] * score];
        steps[0] = -(steps[1] * m1 + steps[2] * half_square);

        let variance = m2 - m1 * m1;
        if variance > 1e-3 * m2 {
            let skew = if learns_bend { 0.5 * (m3 - m1 * m2) / variance } else { 0.0 };
            self.take(&mut steps, [0.0, 1.0, skew], information * variance, lean);
            let rest = 0.25 * (m4 - m2 * m2) - skew * skew * variance;
            if learns_bend && rest > 1e-3 * m4 {
                self.take(&mut steps, [0.0, 0.0, 1.0], information * rest, reach - skew * lean);
            }
        }
        // Adding a share near -1 would leave only rounding.
        let (rate, rise) = if ratio < 0.5 { (self.rate * ratio, 0.0) } else { (self.rate, rise) };
        self.rate = raised(rate, rise, steps[0].within(-1.0, 1.0));
        // The elasticity's error is relative: 1/3 is as unlikely as 3.
        self.elasticity =
            raised(self.elasticity, 0.0, (steps[1] / self.elasticity).within(-0.5, 0.5));
        self.bend += steps[2].within(-1.0, 1.0);
    }

    /// Adds one measurement's steps to those of the block so far.
    fn take(&mut self, steps: &mut [f32; 3], weights: [f32; 3], information: f32, score: f32) {
        let left = score - information * (weights[1] * steps[1] + weights[2] * steps[2]);
        let gains = self.belief.measure(weights, information);
        for place in 0..3 {
            steps[place] += gains[place] * left;
        }
    }

    /// Moves the centre toward `target`, by at most `stride` in log openness.
    pub(super) fn recentre(&mut self, target: f32, stride: f32) {
        let target = self.centre + CENTRE_PACE * (target - self.centre);
        let centre = target
            .within(self.centre / (1.0 + stride), self.centre * (1.0 + stride))
            .within(CENTRES[0], CENTRES[1]);
        let distance = distance(self.centre, centre);
        self.rate = raised(
            self.rate,
            (centre - self.centre) / self.centre,
            excess(self.excess_terms(), distance),
        );
        self.centre = centre;
        self.elasticity += self.bend * distance;
        self.bend /= 1.0 + BEND_FADE * distance * distance;
        self.belief.move_centre(distance);
        let variance = &mut self.belief.variances[2];
        *variance = (*variance + BEND_DRIFT * distance * distance).at_most(PRIOR[2]);
    }

    pub(super) fn keep_in_range(&mut self) {
        self.rate = self.rate.within(RATES[0], RATES[1]);
        self.elasticity = self.elasticity.within(ELASTICITIES[0], ELASTICITIES[1]);
        self.bend = self.bend.within(BENDS[0], BENDS[1]);
        self.spread = self.spread.within(0.0, 4.0);
        self.belief.keep_in_range();
    }

    /// Takes the three numbers from a known curve.
    pub(super) fn copy(&mut self, rate_at: impl Fn(f32) -> f32) {
        const REACH: f32 = 1.1;
        let middle = self.centre.at_most(1.0 / REACH);
        let [below, at, above] = [middle / REACH, middle, middle * REACH]
            .map(|openness| rate_at(openness).at_least(RATES[0]));
        let step = distance(1.0, REACH);
        let (lower, upper) = (distance(below, at) / step, distance(at, above) / step);
        self.bend = (upper - lower) / step;
        self.elasticity = 0.5 * (lower + upper) + self.bend * distance(middle, self.centre);
        (self.rate, self.belief) = (rate_at(self.centre), Belief::EMPTY);
        self.keep_in_range();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Just over a power of two is where rounding twice does most harm.
    #[test]
    fn steps_of_a_few_last_bits_have_no_bias() {
        let mut dice = fastrand::Rng::with_seed(1);
        for rate in [0.2499f32, 0.251, 0.26, 0.4] {
            let error = |_| {
                let (share, power) = (2e-6 * (dice.f32() - 0.5), 1e-7 * (dice.f32() - 0.5));
                f64::from(raised(rate, share, power)) / f64::from(rate)
                    - 1.0
                    - f64::from(share + power)
            };
            let bias = (0..100_000).map(error).sum::<f64>() / 1e5;
            assert!(bias.abs() < 1e-9, "{rate}: {bias:e}");
        }
    }
}
