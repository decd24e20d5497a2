//! One queue's last few slots, and their sums.
//!
//! The slot loop only writes these down. Adding up afterwards, along one queue's column, takes a
//! few vector instructions for several slots.

use super::dice::BATCH_SLOTS;
use super::takers::Straight;

const SLOTS: usize = BATCH_SLOTS as usize;
const LANES: usize = 16;

#[derive(Clone, Debug)]
pub struct Tape {
    pub(super) prices: [f32; SLOTS],
    /// The takers that were to be expected, and that came.
    pub(super) rates: [f32; SLOTS],
    pub(super) takers: [u32; SLOTS],
    /// In a traced run, those who came back from a job.
    pub(super) returned: [u32; SLOTS],
    /// At the slot's start.
    pub(super) waiting: [u32; SLOTS],
    /// How many of the quotes were closed.
    pub(super) closed: u32,
}

/// `f32` vectorises, and a stretch is too short for it to lose precision.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sums {
    pub(super) takers: u64,
    /// The takers' prices, less the reference price.
    pub(super) taken: f64,
    /// The same for the takers that were to be expected.
    pub(super) expected: f64,
    pub(super) waited: f64,
    pub(super) longest: u32,
    /// The sizes of the changes in price within the stretch.
    pub(super) moved: f64,
}

impl Tape {
    pub(super) const BLANK: Self = Self {
        prices: [0.0; SLOTS],
        rates: [0.0; SLOTS],
        takers: [0; SLOTS],
        returned: [0; SLOTS],
        waiting: [0; SLOTS],
        closed: 0,
    };

    /// Works out the rates and the closed quotes of the first `slots` from their prices.
    #[inline(never)]
    pub(super) fn fill_in(&mut self, slots: usize, curve: Straight) {
        let mut closed = 0;
        for (rate, &price) in self.rates.iter_mut().zip(&self.prices[..slots]) {
            *rate = curve.rate(price);
            closed += u32::from(price == curve.closing);
        }
        self.closed = closed;
    }

    /// Adds up the first `slots`. Prices are counted from `reference`, to keep their digits.
    pub(super) fn sums(&self, slots: usize, reference: f32) -> Sums {
        let (prices, takers, waiting) =
            (&self.prices[..slots], &self.takers[..slots], &self.waiting[..slots]);
        // Counts fit `i32`, which converts four at a time.
        let float = |count: u32| count as i32 as f32;
        let (count, waited, longest) = counts(takers, waiting);
        Sums {
            takers: count,
            taken: sum(prices, takers, |price, takers| (price - reference) * float(takers)),
            expected: sum(prices, &self.rates[..slots], |price, rate| (price - reference) * rate),
            waited: waited as f64,
            longest,
            moved: sum(&prices[..slots - 1], &prices[1..], |before, after| (after - before).abs()),
        }
    }
}

/// The sum of the takers, and the sum and the most of the lengths.
#[inline(never)]
fn counts(takers: &[u32], waiting: &[u32]) -> (u64, u64, u32) {
    let (mut all_bits, mut sums, mut longest) = (0, (0u32, 0u32), 0);
    for (&takers, &waiting) in takers.iter().zip(waiting) {
        all_bits |= takers;
        sums = (sums.0.wrapping_add(takers), sums.1.wrapping_add(waiting));
        longest = longest.max(waiting as i32);
    }
    // Narrow sums are twice as quick, and nearly always wide enough.
    if all_bits | longest as u32 <= u32::MAX / SLOTS as u32 {
        return (sums.0.into(), sums.1.into(), longest as u32);
    }
    let wide = |counts: &[u32]| counts.iter().map(|&count| u64::from(count)).sum();
    (wide(takers), wide(waiting), longest as u32)
}

/// The sum of a term over two columns of one length. The compiler may not reorder a sum of floats,
/// so the lanes are spelt out.
#[inline(never)]
fn sum<A: Copy, B: Copy>(first: &[A], second: &[B], term: impl Fn(A, B) -> f32) -> f64 {
    let ((first, first_rest), (second, second_rest)) =
        (first.as_chunks::<LANES>(), second.as_chunks::<LANES>());
    let mut lanes = [0.0f32; LANES];
    for (first, second) in first.iter().zip(second) {
        for lane in 0..LANES {
            lanes[lane] += term(first[lane], second[lane]);
        }
    }
    let rest = first_rest.iter().zip(second_rest).map(|(&first, &second)| term(first, second));
    (lanes.into_iter().sum::<f32>() + rest.sum::<f32>()).into()
}
