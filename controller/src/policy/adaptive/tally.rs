//! The sums that each slot adds to, and that a block's end learns from.

use super::response::log_of_rise;
use super::stored::{SIGNED, SIZE, stored};

/// What one slot showed at one queue.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    /// The modelled answer to the prices that these arrivals took, less 1.
    pub(super) rise: f32,
    pub(super) arrived: f32,
    pub(super) level: f32,
}

/// One queue's sums over a block. A slot's *distance* is the logarithm of its answer.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tally {
    /// The answer, times the distance to the powers 0 to 2.
    pub(super) exposure: [f32; 3],
    pub(super) arrived: f32,
    pub(super) squared_errors: f32,
    /// [`PriceSums`] or [`DitherSums`], as only one kind is kept in a block.
    further: [f32; 4],
}

stored!(Tally { exposure in SIGNED, arrived in SIZE, squared_errors in SIZE, further in SIGNED });

/// What is needed to learn from every change of price.
#[derive(Clone, Copy, Debug)]
pub(super) struct PriceSums {
    /// The answer, times the distance to the powers 3 and 4.
    pub(super) exposure: [f32; 2],
    /// Arrivals, times the distance to the powers 1 and 2.
    pub(super) arrived: [f32; 2],
}

/// What is needed to learn from the dither alone. Each is a sum of the dither times something.
#[derive(Clone, Copy, Debug)]
pub(super) struct DitherSums {
    pub(super) by_answer: f32,
    pub(super) by_answer_and_distance: f32,
    pub(super) by_answer_and_dither: f32,
    pub(super) by_arrivals: f32,
}

impl Tally {
    pub(super) const EMPTY: Self =
        Self { exposure: [0.0; 3], arrived: 0.0, squared_errors: 0.0, further: [0.0; 4] };

    #[inline(always)]
    pub(super) fn add_price(&mut self, sample: Sample) {
        let (distance, [_, _, square]) = self.add(sample);
        let (cube, lean) = (square * distance, sample.arrived * distance);
        self.add_further([cube, cube * distance, lean, lean * distance]);
    }

    /// `dither` is the share by which the dither should have raised the answer.
    #[inline(always)]
    pub(super) fn add_dither(&mut self, sample: Sample, dither: f32) {
        let (_, [answer, lean, _]) = self.add(sample);
        self.add_further([answer, lean, answer * dither, sample.arrived].map(|term| term * dither));
    }

    #[inline(always)]
    fn add(&mut self, Sample { rise, arrived, level }: Sample) -> (f32, [f32; 3]) {
        let (answer, distance) = (1.0 + rise, log_of_rise(rise));
        let terms = [answer, answer * distance, answer * distance * distance];
        for (sum, term) in self.exposure.iter_mut().zip(terms) {
            *sum += term;
        }
        self.arrived += arrived;
        self.squared_errors += (arrived - level * answer) * (arrived - level * answer);
        (distance, terms)
    }

    #[inline(always)]
    fn add_further(&mut self, terms: [f32; 4]) {
        for (sum, term) in self.further.iter_mut().zip(terms) {
            *sum += term;
        }
    }

    pub(super) fn price_sums(&self) -> PriceSums {
        let [cubes, fourths, lean, reach] = self.further;
        PriceSums { exposure: [cubes, fourths], arrived: [lean, reach] }
    }

    pub(super) fn dither_sums(&self) -> DitherSums {
        let [by_answer, by_answer_and_distance, by_answer_and_dither, by_arrivals] = self.further;
        DitherSums { by_answer, by_answer_and_distance, by_answer_and_dither, by_arrivals }
    }
}
