//! The coin that tells every queue's dither which way to go, and its echoes after each delay.
//!
//! One coin serves the whole market, so both sides open and close together and the dither builds no
//! queue. Each toss is held for some slots, and then its opposite is held for as long.

use super::pipe::{Pipe, pace};
use super::stored::stored;
use crate::math::Bound;
use crate::random::Random;

/// The delays that a queue's arrivals are compared with, in slots.
pub(super) const DELAYS: [f32; ECHOES] = [0.0, 1.0, 3.0, 8.0, 18.0, 42.0];
pub(super) const ECHOES: usize = 6;
/// Those of them that are longer than a pipe has stages.
const LONG_ECHOES: usize = 3;
/// The gain of the running mean that is taken from arrivals and from echoes alike, so that a level
/// that moves is not compared with them.
pub(super) const MEAN_GAIN: f32 = 0.06;
/// The shortest hold, in mean delays. A longer one depends less on how the delay is spread, and
/// teaches less where the level moves.
const HOLD_DELAYS: f32 = 2.0;
/// Holds are doubled at random up to this many slots, so that a long delay is found at all.
const LONG_HOLD: u32 = 32;

#[derive(Clone, Copy, Debug)]
pub(super) struct Coin {
    /// +1 or -1, or 0 before the first toss.
    side: f32,
    /// The last few sides, and then the sides as each long delay spreads them.
    pipe: Pipe<{ 1 + LONG_ECHOES }>,
    means: [f32; ECHOES],
    /// Slots until the side changes.
    left: u32,
    /// How long the opposite side will be held, or 0 if this is the opposite.
    next_hold: u32,
}

stored!(Coin {
    side in [-1.0, 1.0],
    pipe.stages[0] in [-2.0, 2.0],
    pipe.stages[1] in [-2.0, 2.0],
    pipe.stages[2] in [-2.0, 2.0],
    pipe.stages[3] in [-2.0, 2.0],
    means in [-2.0, 2.0];
    left, next_hold
});

impl Coin {
    pub(super) const EMPTY: Self =
        Self { side: 0.0, pipe: Pipe::EMPTY, means: [0.0; ECHOES], left: 0, next_hold: 0 };

    #[inline(always)]
    pub(super) fn side(&self) -> f32 {
        self.side
    }

    /// Ends a slot. Returns the coin as each delay would have shown it in this slot's arrivals.
    #[inline(always)]
    pub(super) fn echo(&mut self) -> [f32; ECHOES] {
        let [[one, ..], _, [three, ..], [_, long, longer, longest]] = self.pipe.stages;
        let mut echoes = [self.side, one, three, long, longer, longest];
        for (echo, mean) in echoes.iter_mut().zip(&mut self.means) {
            *echo -= *mean;
            *mean += MEAN_GAIN * *echo;
        }
        let [.., long, longer, longest] = DELAYS;
        let paces = [1.0, pace(long), pace(longer), pace(longest)];
        self.pipe.push([self.side; 1 + LONG_ECHOES], paces);
        echoes
    }

    /// Begins a slot in which prices may move. They next may after `rail` slots.
    #[inline(always)]
    pub(super) fn turn(&mut self, rail: u32, longest_delay: f32, random: &mut Random) {
        if self.left == 0 {
            self.toss(rail, longest_delay, random);
        }
        self.left = self.left.saturating_sub(rail);
    }

    #[inline(never)]
    fn toss(&mut self, rail: u32, longest_delay: f32, random: &mut Random) {
        if self.next_hold > 0 {
            (self.side, self.left, self.next_hold) = (-self.side, self.next_hold, 0);
            return;
        }
        let word = random.word();
        let mut hold = rail.max((2.0 + HOLD_DELAYS * longest_delay.at_most(1e3)) as u32);
        // Each doubling is half as likely, so each length gets about as much of the time.
        for _ in 0..(word >> 1).trailing_zeros() {
            hold = if hold < LONG_HOLD { 2 * hold } else { hold };
        }
        (self.side, self.left, self.next_hold) =
            (if word & 1 == 0 { 1.0 } else { -1.0 }, hold, hold);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_held_for_twice_the_delay_and_always_returns_to_balance() {
        let (mut coin, mut random) = (Coin::EMPTY, Random::seeded(1));
        let sides: Vec<f32> = (0..10_000)
            .map(|_| {
                coin.turn(1, 5.0, &mut random);
                coin.side()
            })
            .collect();
        let runs: Vec<usize> = sides.chunk_by(|a, b| a == b).map(<[f32]>::len).collect();
        assert!(runs[..runs.len() - 1].iter().all(|&run| run >= 12), "{runs:?}");
        assert!(sides.iter().sum::<f32>().abs() <= 2.0 * LONG_HOLD as f32);
    }
}
