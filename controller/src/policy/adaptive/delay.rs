//! Finds how long a queue's parties take to join, and keeps track of those on their way.

use super::coin::{DELAYS, ECHOES, MEAN_GAIN};
use super::pipe::{Pipe, pace};
use super::stored::{LARGEST, SIGNED, SIZE, stored};
use crate::math::{self, Bound};

/// The lead that no delay has over each other one at the start, in log likelihood. Less finds a
/// delay sooner, and more spares a market that has none some dither.
const PROMPT_LEAD: f32 = 2.8;
/// The evidence, in the unit of `energies`, that the dither has the effect that the slope says.
const EFFECT_PRIOR: f32 = 3.0;

/// The most times that effect that an echo may need, or a faint one would fit any slow swing.
const LARGEST_EFFECT: f32 = 3.0;

const CARRIED: [f32; 2] = [-1e3, 1e3];

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Delay {
    /// The mean delay.
    slots: f32,
    /// The rise of the answer less the dither's part in it, and that part.
    pipe: Pipe<2>,
    /// A running mean of the level, with the same gain as the echoes'.
    mean: f32,
    /// For each echo of the coin: its product with the arrivals, and with itself.
    products: [f32; ECHOES],
    energies: [f32; ECHOES],
}

stored!(Delay {
    slots in [0.0, 1e3],
    pipe.stages[0] in CARRIED,
    pipe.stages[1] in CARRIED,
    pipe.stages[2] in CARRIED,
    pipe.stages[3] in CARRIED,
    mean in [-1e12, 1e12],
    products in SIGNED,
    energies in SIZE
});

/// What a review of the evidence found.
#[derive(Clone, Copy, Debug)]
pub(super) struct Finding {
    /// How far the delay has been revised, as a share of the hold that suits it.
    pub(super) revision: f32,
    /// The delay that is still to be feared, in slots.
    pub(super) feared: f32,
}

impl Delay {
    pub(super) const EMPTY: Self = Self {
        slots: 0.0,
        pipe: Pipe::EMPTY,
        mean: 0.0,
        products: [0.0; ECHOES],
        energies: [0.0; ECHOES],
    };

    #[inline(always)]
    pub(super) fn slots(&self) -> f32 {
        self.slots
    }

    /// Takes in the rise that this slot's price should bring, and the dither's part in it. Returns
    /// the same two for the parties who join in this slot.
    #[inline(always)]
    pub(super) fn carry(&mut self, rise: f32, dither: f32) -> (f32, f32) {
        if self.slots == 0.0 {
            return (rise, dither);
        }
        let input = [rise - dither, dither];
        let [rest, dither] = self.pipe.output(input, self.slots);
        self.pipe.push(input, [pace(self.slots); 2]);
        (rest + dither, dither)
    }

    /// The parties on their way, for a level of 1. The dither's are left out, or feedback would undo it.
    pub(super) fn on_their_way(&self) -> f32 {
        if self.slots == 0.0 { 0.0 } else { self.slots + self.pipe.contents(0, self.slots) }
    }

    /// Compares a slot's arrivals with each echo of a dither of this `size`. `undithered` is the
    /// answer that they would have given without it.
    #[inline(always)]
    pub(super) fn listen(
        &mut self,
        arrived: f32,
        undithered: f32,
        level: f32,
        size: f32,
        echoes: &[f32; ECHOES],
    ) {
        let surplus = arrived - self.mean * undithered.within(0.0, 8.0);
        self.mean += MEAN_GAIN * surplus;
        // A surplus far beyond both noise and dither is the level's doing, and counts for less.
        let usual = 16.0 * (1.0 + level * (1.0 + 0.25 * level * size * size));
        let weight = size * (usual / (usual + surplus * surplus));
        let (product, energy) = (surplus * weight, level * size * weight);
        for (place, echo) in echoes.iter().enumerate() {
            self.products[place] += product * echo;
            self.energies[place] += energy * (echo * echo);
        }
    }

    /// Starts the running mean from a level, after slots in which it was not kept.
    pub(super) fn restart_at(&mut self, level: f32) {
        self.mean = level;
    }

    /// Follows a rise of the level by a share, which the answers lose.
    pub(super) fn raise(&mut self, share: f32) {
        self.mean = (self.mean + self.mean * share).within(-1e12, 1e12);
        if self.slots > 0.0 {
            for [rest, _] in &mut self.pipe.stages {
                *rest = ((*rest - share) / (1.0 + share)).within(CARRIED[0], CARRIED[1]);
            }
        }
    }

    /// Lets old evidence fade by a share, and takes the delay whose echo fits best.
    pub(super) fn review(&mut self, dispersion: f32, fading: f32) -> Finding {
        let (kept, prior) = (1.0 - fading, EFFECT_PRIOR * dispersion);
        let mut fits = [0.0; ECHOES];
        for place in 0..ECHOES {
            self.products[place] = (kept * self.products[place]).within(-LARGEST, LARGEST);
            self.energies[place] = (kept * self.energies[place]).at_most(LARGEST);
            let (product, energy) = (self.products[place] + prior, self.energies[place] + prior);
            let effect = (product / energy).within(0.0, LARGEST_EFFECT);
            fits[place] = effect * (product - 0.5 * effect * energy) / dispersion;
        }
        fits[0] += PROMPT_LEAD;
        let best = fits.iter().fold(0.0, |best, &fit| fit.at_least(best));
        let (mut total, mut feared) = (0.0, 0.0);
        for (fit, delay) in fits.iter().zip(&DELAYS) {
            let weight = math::rough_exp(fit - best);
            (total, feared) = (total + weight, feared + weight * delay);
        }

        let found = if fits[0] == best { 0.0 } else { summit(&fits, best) };
        let revision = (found - self.slots) / (2.0 + found + self.slots);
        self.set(found);
        Finding { revision, feared: (feared / total).at_least(found) }
    }

    pub(super) fn set(&mut self, slots: f32) {
        if self.slots == 0.0 {
            self.forget_those_on_their_way();
        }
        self.slots = slots.within(0.0, 1e3);
    }

    /// Takes them all to have answered the centre.
    pub(super) fn forget_those_on_their_way(&mut self) {
        self.pipe = Pipe::EMPTY;
    }
}

/// The top of a parabola through the best fit and its two neighbours.
fn summit(fits: &[f32; ECHOES], best: f32) -> f32 {
    for (fits, delays) in fits.windows(3).zip(DELAYS.windows(3)) {
        if let ([before, middle, after], [shorter, delay, longer]) = (fits, delays)
            && *middle == best
        {
            let lean = 0.5 * (after - before) / ((best - before) + (best - after) + 1e-6);
            return delay
                + lean
                    * (0.5 * (longer - shorter) + 0.5 * lean * (longer + shorter - 2.0 * delay));
        }
    }
    // The longest has one neighbour, and is met halfway where the two fit alike.
    let ([.., before, _], [.., shorter, longest]) = (fits, DELAYS);
    longest - 0.5 * (longest - shorter) * (before / best)
}

#[cfg(test)]
mod tests {
    use super::super::coin::Coin;
    use super::*;
    use crate::random::Random;

    /// Parties take a dither of 20%, and join evenly over these slots.
    fn found(least: usize, most: usize) -> f32 {
        let (mut delay, mut coin, mut random) = (Delay::EMPTY, Coin::EMPTY, Random::seeded(1));
        let mut sides = vec![0.0; most];
        delay.restart_at(10.0);
        for _ in 0..20_000 {
            coin.turn(1, delay.slots(), &mut random);
            sides.push(coin.side());
            let taken = &sides[sides.len() - 1 - most..sides.len() - least];
            let arrived = 10.0 + 2.0 * taken.iter().sum::<f32>() / taken.len() as f32;
            delay.listen(arrived, 1.0, 10.0, 0.2, &coin.echo());
            delay.review(1.0, 1e-4);
        }
        delay.slots()
    }

    #[test]
    fn it_finds_a_mean_delay_to_within_a_fifth() {
        for (least, most) in [(0, 0), (1, 1), (3, 3), (2, 14), (10, 20), (20, 40)] {
            let (found, mean) = (found(least, most), (least + most) as f32 / 2.0);
            assert!((found - mean).abs() <= 0.2 * mean, "{least} to {most}: {found}");
        }
    }
}
