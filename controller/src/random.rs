//! The policies' source of coins and directions.

use rand_core::{Rng, SeedableRng};
use rand_xorshift::XorShiftRng;

use crate::math;
use crate::snapshot::part::part;
use crate::table::Table;

part! {
    /// `rand_xorshift`'s generator with its state in the open.
    ///
    /// That state is the last four outputs. Holding them here lets a `const fn` make one and a
    /// snapshot store one, neither of which the crate's own type allows.
    pub(crate) struct Random {
        pub(crate) recent: [u32; 4],
    }
}

impl Random {
    pub(crate) const UNSEEDED: Self = Self { recent: [0; 4] };

    pub(crate) fn seeded(seed: u64) -> Self {
        let mut generator = XorShiftRng::seed_from_u64(seed);
        Self { recent: core::array::from_fn(|_| generator.next_u32()) }
    }

    #[inline]
    pub(crate) fn word(&mut self) -> u32 {
        let [a, b, c, d] = self.recent;
        // The crate's own step is behind a call that only link-time optimisation would remove.
        let mixed = a ^ a << 11;
        let next = d ^ d >> 19 ^ mixed ^ mixed >> 8;
        self.recent = [b, c, d, next];
        next
    }

    /// Uniform on (-1, 1), and never zero.
    pub(crate) fn signed_unit(&mut self) -> f32 {
        ((self.word() as i32 >> 7) | 1) as f32 / (1 << 24) as f32
    }

    /// One try of Marsaglia's polar method: two independent normals, 79% of the time.
    pub(crate) fn try_normals(&mut self) -> Option<[f32; 2]> {
        let (x, y) = (self.signed_unit(), self.signed_unit());
        let square = x * x + y * y;
        (square < 1.0).then(|| {
            let scale = math::sqrt(2.0 * math::ln(square).abs() / square);
            [x * scale, y * scale]
        })
    }
}

/// The words of coins that a slot draws at most. A snapshot has so many.
const COIN_WORDS: usize = 4;

/// One fair coin for each queue, 32 to a random word.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Coins {
    pub(crate) words: [u32; COIN_WORDS],
    /// Bits of the first word that no slot has used. A small market gets several slots from it.
    pub(crate) spare: u8,
}

impl Coins {
    pub(crate) const TAILS: Self = Self { words: [0; COIN_WORDS], spare: 0 };

    #[inline(always)]
    pub(crate) fn toss(&mut self, queues: usize, random: &mut Random) {
        if usize::from(self.spare) >= queues {
            self.words[0] = self.words[0].wrapping_shr(queues as u32);
            self.spare -= queues as u8;
            return;
        }
        for word in self.words.iter_mut().take(queues.div_ceil(32)) {
            *word = random.word();
        }
        self.spare = 32usize.saturating_sub(queues) as u8;
    }

    #[inline(always)]
    pub(crate) fn heads(&self, queue: usize) -> bool {
        let (word, lap) = (self.words.at(queue / 32 % COIN_WORDS), queue / 32 / COIN_WORDS);
        // Past the last word, each coin is the parity of two others, so any two are still independent.
        let other = if lap > 0 { word.rotate_right(lap as u32) } else { 0 };
        (word ^ other) & (1 << (queue % 32)) != 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stream_is_rand_xorshifts() {
        let mut ours = Random::seeded(7);
        let mut theirs = XorShiftRng::seed_from_u64(7);
        for _ in 0..4 {
            theirs.next_u32();
        }
        for _ in 0..1000 {
            assert_eq!(ours.word(), theirs.next_u32());
        }
    }

    #[test]
    fn normals_have_a_normals_moments() {
        let mut random = Random::seeded(1);
        let draws: Vec<f32> = (0..100_000).filter_map(|_| random.try_normals()).flatten().collect();
        let moment =
            |n| draws.iter().map(|&x| f64::from(x).powi(n)).sum::<f64>() / draws.len() as f64;
        assert!(moment(1).abs() < 0.01);
        assert!((moment(2) - 1.0).abs() < 0.02);
        assert!((moment(4) - 3.0).abs() < 0.1);
    }
}
