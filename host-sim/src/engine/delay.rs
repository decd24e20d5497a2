//! Parties on their way: they have taken a price, and join some slots later.

use std::collections::VecDeque;

use super::dice::Stream;
use super::line::{Cohort, Line, Tally};

#[derive(Clone, Debug)]
pub(super) struct Road {
    least: u32,
    /// By the slots until they join, the earliest takers first.
    due: VecDeque<Vec<Cohort>>,
    stream: Stream,
}

impl Road {
    pub(super) fn new([least, most]: [u32; 2], stream: Stream) -> Self {
        Self { least, due: vec![Vec::new(); most as usize + 1].into(), stream }
    }

    /// Sends this slot's takers off, and puts those who are due in `line`. Returns their number.
    #[inline]
    pub(super) fn advance(&mut self, takers: Cohort, line: &mut Line) -> u32 {
        let places = self.due.len() as u32 - self.least;
        self.stream.scatter(takers.count, places, |later, count| {
            let due = &mut self.due[(self.least + later) as usize];
            match due.last_mut() {
                Some(last) if last.price == takers.price => {
                    last.count = last.count.saturating_add(count)
                }
                _ => due.push(Cohort { count, ..takers }),
            }
        });
        let before = line.length;
        self.due[0].drain(..).for_each(|cohort| line.join(cohort));
        self.due.rotate_left(1);
        u32::try_from(line.length - before).unwrap_or(u32::MAX)
    }

    pub(super) fn on_their_way(&self) -> Tally {
        Tally::of(self.due.iter().flatten())
    }
}

#[cfg(test)]
mod tests {
    use super::super::dice::Purpose;
    use super::super::dice::tests::assert_moments;
    use super::*;

    #[test]
    fn a_delay_is_uniform_and_keeps_the_price() {
        for ends in [[2, 14], [0, 1], [3, 3]] {
            let mut road = Road::new(ends, Stream::new(1, 0, Purpose::Delay));
            let places = f64::from(ends[1] - ends[0] + 1);
            let mut draw = || {
                let mut line = Line::default();
                let mut advance = |slot: u32| {
                    road.advance(
                        Cohort { count: u32::from(slot == 0), price: 7.0 + slot as f32 },
                        &mut line,
                    )
                };
                let slots = (0..).find(|&slot| advance(slot) == 1).unwrap();
                assert_eq!(Tally::of(&line.cohorts), Tally { count: 1, money: 7.0 });
                f64::from(slots)
            };
            let mean = 0.5 * f64::from(ends[0] + ends[1]);
            assert_moments(mean, (places * places - 1.0) / 12.0, &mut draw);
        }
    }
}
