//! The coin that tells every queue's dither which way to go, and its echoes after each delay.
//!
//! One coin serves the whole market, so both sides open and close together and the dither builds no
//! queue. Each toss is held for some slots, and then its opposite is held for as long.

use super::pipe::{self, Pipe, pace};
use crate::random::Random;
use crate::snapshot::part::{Part, part};

/// The delays that a queue's arrivals are compared with, in slots.
pub(super) const DELAYS: [f32; ECHOES] = [0.0, 1.0, 3.0, 8.0, 18.0, 42.0];
pub(super) const ECHOES: usize = 6;
/// The smoothing of the running mean that is taken from arrivals and from echoes alike, so that a
/// level that moves is not compared with them.
pub(super) const MEAN_SMOOTHING: f32 = 0.06;
/// The shortest hold is this many slots, and this many mean delays. A longer one depends less on
/// how the delay is spread, and teaches less where the level moves.
const HOLD_SLOTS: f32 = 2.0;
const HOLD_DELAYS: f32 = 2.0;
/// Holds are doubled at random up to this many slots, so that a long delay is found at all.
const LONG_HOLD: u32 = 32;

const SIDES: [f32; 2] = [-1.0, 1.0];

part! {
    pub(crate) struct Coin {
        pub(crate) random: Random,
        /// +1 or -1, or 0 before the first toss.
        pub(crate) side: f32 where SIDES,
        /// The last few sides, and then the sides as each of the three long delays spreads them.
        pub(crate) pipe: Pipe<4> where SIDES,
        pub(crate) means: [f32; ECHOES] where SIDES,
        /// Slots until the side changes.
        pub(crate) left: u32,
        /// How long the opposite side will be held, or 0 if this is the opposite.
        pub(crate) next_hold: u32,
    }
}

/// The coin in one slot, and as each delay would have shown it in that slot's arrivals.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Toss {
    pub(super) side: f32,
    pub(crate) echoes: [f32; ECHOES],
}

impl Toss {
    pub(crate) fn reversed(&self) -> Self {
        Self { side: -self.side, echoes: self.echoes.map(|echo| -echo) }
    }
}

impl Coin {
    pub(crate) fn seeded(seed: u64) -> Self {
        Self { random: Random::seeded(seed), ..Self::BLANK }
    }

    #[inline]
    pub(crate) fn end_slot(&mut self) -> Toss {
        let [[one, ..], _, [three, ..], [_, long, longer, longest]] = self.pipe.map(|it| it.0);
        let mut echoes = [self.side, one, three, long, longer, longest];
        for (echo, mean) in echoes.iter_mut().zip(&mut self.means) {
            *echo -= *mean;
            *mean += MEAN_SMOOTHING * *echo;
        }
        let [.., long, longer, longest] = DELAYS;
        pipe::push(&mut self.pipe, [self.side; 4], [1.0, pace(long), pace(longer), pace(longest)]);
        Toss { side: self.side, echoes }
    }

    /// Begins a slot in which prices may move. They next may after `rail` slots.
    #[inline]
    pub(crate) fn turn(&mut self, rail: u32, longest_delay: impl FnOnce() -> f32) {
        if self.left == 0 && self.next_hold > 0 {
            (self.side, self.left, self.next_hold) = (-self.side, self.next_hold, 0);
        } else if self.left == 0 {
            self.toss(rail.max((HOLD_SLOTS + HOLD_DELAYS * longest_delay()) as u32));
        }
        self.left = self.left.saturating_sub(rail);
    }

    fn toss(&mut self, mut hold: u32) {
        let word = self.random.word();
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
        let mut coin = Coin::seeded(1);
        let sides: Vec<f32> = (0..10_000)
            .map(|_| {
                coin.turn(1, || 5.0);
                coin.side
            })
            .collect();
        let runs: Vec<usize> = sides.chunk_by(|a, b| a == b).map(<[f32]>::len).collect();
        assert!(runs[..runs.len() - 1].iter().all(|&run| run >= 12), "{runs:?}");
        assert!(sides.iter().sum::<f32>().abs() <= 2.0 * LONG_HOLD as f32);
    }
}
