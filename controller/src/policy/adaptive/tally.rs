//! The sums that each slot adds to, and that a block's end learns from.

use core::ops::Range;

use super::response::log_of_rise;

pub(super) const SUMS: usize = 9;

/// What one slot showed at one queue.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sample {
    /// The modelled answer to the prices that these arrivals took, less 1. It is -1 if none could.
    pub(super) rise: f32,
    pub(super) arrived: f32,
    pub(super) level: f32,
}

/// Every queue's sums, laid out for vector instructions.
#[derive(Clone, Debug)]
pub(super) struct Tallies<const Q: usize> {
    pub(super) columns: [[f32; Q]; SUMS],
}

/// One queue's sums over a block. A slot's *distance* is the logarithm of its answer.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tally {
    /// The answer, times the distance to the powers 0 to 2.
    pub(super) exposure: [f32; 3],
    pub(super) arrived: f32,
    pub(super) squared_errors: f32,
    /// [`PriceSums`] or [`DitherSums`], as only one kind is kept in a block.
    further: [f32; 4],
}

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

impl Sample {
    /// Its part in each sum. `dither` is the share by which one should have raised the answer, if
    /// the dither is what teaches.
    #[inline(always)]
    fn terms(self, dither: Option<f32>) -> [f32; SUMS] {
        let Self { rise, arrived, level } = self;
        let (answer, distance) = (1.0 + rise, log_of_rise(rise));
        let (lean, error) = (answer * distance, arrived - level * answer);
        let square = lean * distance;
        let [first, second, third, fourth] = match dither {
            None => [
                square * distance,
                square * distance * distance,
                arrived * distance,
                arrived * distance * distance,
            ],
            Some(dither) => {
                [answer * dither, lean * dither, answer * dither * dither, arrived * dither]
            }
        };
        [answer, lean, square, arrived, error * error, first, second, third, fourth]
    }
}

impl<const Q: usize> Tallies<Q> {
    pub(super) const EMPTY: Self = Self { columns: [[0.0; Q]; SUMS] };

    #[inline(always)]
    pub(super) fn add(&mut self, queue: usize, sample: Sample, dither: Option<f32>) {
        if queue < Q {
            let terms = sample.terms(dither);
            for place in 0..SUMS {
                self.columns[place][queue] += terms[place];
            }
        }
    }

    /// As [`add`](Self::add) with no dither, for all these queues. Its short loops become vector
    /// instructions, where one long one would not.
    #[inline(always)]
    pub(super) fn add_all(&mut self, queues: Range<usize>, sample: impl Fn(usize) -> Sample) {
        let queues = 0..queues.end.min(Q);
        let [mut answers, mut counts, mut distances, mut errors] = [[0.0f32; Q]; 4];
        for queue in queues.clone() {
            Sample { rise: answers[queue], arrived: counts[queue], level: errors[queue] } =
                sample(queue);
        }
        for queue in queues.clone() {
            distances[queue] = log_of_rise(answers[queue]);
            answers[queue] += 1.0;
            errors[queue] = counts[queue] - errors[queue] * answers[queue];
        }
        let [
            weights,
            leans,
            squares,
            arrived,
            squared_errors,
            cubes,
            fourths,
            arrived_leans,
            reaches,
        ] = &mut self.columns;
        for queue in queues.clone() {
            squared_errors[queue] += errors[queue] * errors[queue];
        }
        let add = |sums: &mut [f32; Q], terms: &mut [f32; Q]| {
            for queue in queues.clone() {
                sums[queue] += terms[queue];
                terms[queue] *= distances[queue];
            }
        };
        add(weights, &mut answers);
        add(leans, &mut answers);
        add(squares, &mut answers);
        add(cubes, &mut answers);
        add(fourths, &mut answers);
        add(arrived, &mut counts);
        add(arrived_leans, &mut counts);
        add(reaches, &mut counts);
    }

    /// Ends a queue's block.
    pub(super) fn take(&mut self, queue: usize) -> Tally {
        let mut sums = [0.0; SUMS];
        for (sum, column) in sums.iter_mut().zip(&mut self.columns) {
            *sum = column.get_mut(queue).map_or(0.0, core::mem::take);
        }
        let [answer, lean, square, arrived, squared_errors, further @ ..] = sums;
        Tally { exposure: [answer, lean, square], arrived, squared_errors, further }
    }
}

impl Tally {
    pub(super) fn price_sums(&self) -> PriceSums {
        let [cubes, fourths, lean, reach] = self.further;
        PriceSums { exposure: [cubes, fourths], arrived: [lean, reach] }
    }

    pub(super) fn dither_sums(&self) -> DitherSums {
        let [by_answer, by_answer_and_distance, by_answer_and_dither, by_arrivals] = self.further;
        DitherSums { by_answer, by_answer_and_distance, by_answer_and_dither, by_arrivals }
    }

    /// Whether these can be the sums of a block in which the queue was open. A snapshot's may not be.
    pub(super) fn has_news(&self) -> bool {
        let [weight, lean, square] = self.exposure;
        let most = 20.0 * weight;
        let [first, second, ..] = self.further;
        weight > 1e-6
            && self.arrived >= 0.0
            && [lean, square, first, second].iter().all(|sum| sum.abs() <= most)
    }
}
