//! Finds how long a queue's parties take to join, and keeps track of those on their way:
//! equation (14).

use super::coin::{DELAYS, ECHOES, MEAN_SMOOTHING};
use super::level::SURPRISE;
use super::pipe::{self, Pipe, pace};
use super::tally::Sample;
use crate::math::{self, Bound, TINY};
use crate::snapshot::part::{LARGEST, Part, SIGNED, SIZE, part};

/// The lead that no delay has over each other one at the start, in log likelihood. Less finds a
/// delay sooner, and more spares a market that has none some dither.
const PROMPT_LEAD: f32 = 2.8;
/// The evidence, in the unit of `energies`, that the dither has the effect that the slope says.
const EFFECT_PRIOR: f32 = 3.0;
/// The most evidence, in the same unit, that one slot can give. However many arrive in it, it shows
/// one side of the coin, and a misfit of the model may by chance look like an echo.
const MOST_EVIDENCE: f32 = 1.0;
/// The largest answer that the running mean follows. With more it would overshoot.
const LARGEST_ANSWER: f32 = 8.0;
/// A revision of the delay is measured against this many slots, and the old delay and the new.
const REVISION_SLOTS: f32 = 2.0;

const SLOTS: [f32; 2] = [0.0, 1e3];
const CARRIED: [f32; 2] = [-1e3, 1e3];
const MEANS: [f32; 2] = [-1e12, 1e12];

part! {
    pub(crate) struct Delay {
        /// The mean delay.
        pub(crate) slots: f32 where SLOTS,
        /// The rise of the answer less the dither's part in it, and that part.
        pub(crate) pipe: Pipe<2, 1> where CARRIED,
        /// A running mean of the level, with the same smoothing as the echoes'. It is kept only with a coin.
        pub(crate) mean: f32 where MEANS,
        /// For each echo of the coin: its product with the arrivals, and with itself.
        pub(crate) products: [f32; ECHOES] where SIGNED,
        pub(crate) energies: [f32; ECHOES] where SIZE,
        /// The mean delay that was still to be feared at the last review.
        pub(crate) feared: f32 where SLOTS,
    }
}

impl Delay {
    /// Takes in the rise that this slot's price should bring, and the dither's part in it. Returns the
    /// same for the parties who join in this slot.
    #[inline]
    pub(super) fn carry(&mut self, [rise, dither]: [f32; 2]) -> [f32; 2] {
        if self.slots == 0.0 {
            return [rise, dither];
        }
        let input = [rise - dither, dither];
        let [rest, dither] = pipe::output(&self.pipe, input, self.slots);
        pipe::push(&mut self.pipe, input, [pace(self.slots); 2]);
        [rest + dither, dither]
    }

    /// The parties on their way, for a level of 1. The dither's are left out, or feedback would undo it.
    #[inline]
    pub(crate) fn on_their_way(&self) -> f32 {
        self.slots + pipe::contents(&self.pipe, self.slots)
    }

    /// Compares a slot's arrivals with each echo of a dither of this `size`. `dither` is its part
    /// in the sample's answer.
    #[inline]
    pub(super) fn listen(
        &mut self,
        sample: &Sample,
        [dither, size]: [f32; 2],
        noise: f32,
        echoes: &[f32; ECHOES],
    ) {
        let Sample { answer, arrived, level, .. } = *sample;
        let surplus = arrived - self.mean * (answer - dither).within_inline(0.0, LARGEST_ANSWER);
        self.mean += MEAN_SMOOTHING * surplus;
        let effect = level * size;
        let most = SURPRISE * (effect + math::rough_sqrt(noise * (level + 1.0)));
        let surplus = surplus.within_inline(-most, most);
        let weight = size / (noise + effect * size / MOST_EVIDENCE);
        for (place, echo) in echoes.iter().enumerate() {
            self.products[place] += (surplus * weight) * echo;
            self.energies[place] += (effect * weight) * (echo * echo);
        }
    }

    /// Follows a step of the centre, which raised the level by a `share` that the answers lose.
    pub(super) fn raise(&mut self, share: f32) {
        self.mean = (self.mean + self.mean * share).inside(MEANS);
        if self.slots > 0.0 {
            for ([rest, _], _) in &mut self.pipe {
                *rest = ((*rest - share) / (1.0 + share)).inside(CARRIED);
            }
        }
    }

    /// Lets old evidence fade by a share, and takes the delay whose echo fits best. Returns how far
    /// that has revised the delay, as a share of the hold that suits it.
    pub(super) fn review(&mut self, fading: f32) -> f32 {
        let kept = 1.0 - fading;
        let mut fits = [0.0; ECHOES];
        for place in 0..ECHOES {
            self.products[place] = (kept * self.products[place]).within_inline(-LARGEST, LARGEST);
            self.energies[place] = (kept * self.energies[place]).at_most(LARGEST);
            let (product, energy) =
                (self.products[place] + EFFECT_PRIOR, self.energies[place] + EFFECT_PRIOR);
            let effect = (product / energy).at_least(0.0);
            fits[place] = effect * (product - 0.5 * effect * energy);
        }
        fits[0] += PROMPT_LEAD;
        let best = fits.into_iter().fold(0.0, f32::at_least);
        let feared = math::mean_by_likelihood(&DELAYS, &fits.map(|fit| fit - best));
        let found = if fits[0] == best { 0.0 } else { summit(&fits, best) };
        let revision = (found - self.slots).abs() / (REVISION_SLOTS + found + self.slots);
        self.set(found);
        self.feared = feared.within(found, SLOTS[1]);
        revision
    }

    pub(crate) fn set(&mut self, slots: f32) {
        if self.slots == 0.0 {
            self.forget_those_on_their_way();
        }
        self.slots = slots.inside(SLOTS);
    }

    /// Takes them all to have answered the centre.
    pub(super) fn forget_those_on_their_way(&mut self) {
        self.pipe = Part::BLANK;
    }
}

/// The top of a parabola through the best fit and its two neighbours.
fn summit(fits: &[f32; ECHOES], best: f32) -> f32 {
    for (fits, delays) in fits.windows(3).zip(DELAYS.windows(3)) {
        if let ([before, middle, after], [shorter, delay, longer]) = (fits, delays)
            && *middle == best
        {
            let tilt = 0.5 * (after - before) / ((best - before) + (best - after) + TINY);
            return delay
                + tilt
                    * (0.5 * (longer - shorter) + 0.5 * tilt * (longer + shorter - 2.0 * delay));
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

    /// Parties take a dither of 20%, and join evenly over these slots.
    fn found(least: usize, most: usize) -> f32 {
        let (mut delay, mut coin) = (Delay::BLANK, Coin::seeded(1));
        let mut sides = vec![0.0; most];
        delay.mean = 10.0;
        for _ in 0..20_000 {
            coin.turn(1, || delay.slots);
            sides.push(coin.side);
            let taken = &sides[sides.len() - 1 - most..sides.len() - least];
            let arrived = 10.0 + 2.0 * taken.iter().sum::<f32>() / taken.len() as f32;
            delay.listen(
                &Sample::new(0.0, arrived, 10.0),
                [0.0, 0.2],
                1.0,
                &coin.end_slot().echoes,
            );
            delay.review(1e-4);
        }
        delay.slots
    }

    #[test]
    fn it_finds_a_mean_delay_to_within_a_fifth() {
        for (least, most) in [(0, 0), (1, 1), (3, 3), (2, 14), (10, 20), (20, 40)] {
            let (found, mean) = (found(least, most), (least + most) as f32 / 2.0);
            assert!((found - mean).abs() <= 0.2 * mean, "{least} to {most}: {found}");
        }
    }
}
