//! Parties on their way: they have taken a price, and join some slots later.

use super::dice::Stream;
use super::line::{Cohort, Tally};

#[derive(Clone, Debug)]
pub(super) struct Road {
    least: u32,
    /// Who joins in each of the coming slots. It is a ring, with the present slot at `now`.
    due: Vec<Tally>,
    now: usize,
    stream: Stream,
}

impl Road {
    pub(super) fn new([least, most]: [u32; 2], stream: Stream) -> Self {
        Self { least, due: vec![Tally::default(); most as usize + 1], now: 0, stream }
    }

    /// Sends parties off in the present slot.
    #[inline]
    pub(super) fn send(&mut self, parties: Cohort) {
        let (slots, first) = (self.due.len(), self.now + self.least as usize);
        self.stream.scatter(parties.count, slots as u32 - self.least, |later, count| {
            let place = first + later as usize;
            self.due[if place < slots { place } else { place - slots }]
                .add(Cohort { count, ..parties });
        });
    }

    /// Takes those who are due in the present slot, at their mean price, and goes on to the next.
    #[inline]
    pub(super) fn arrive(&mut self) -> Cohort {
        let Tally { count, money } = std::mem::take(&mut self.due[self.now]);
        self.now = if self.now + 1 < self.due.len() { self.now + 1 } else { 0 };
        Cohort::new(count.try_into().unwrap_or(u32::MAX), money / count.max(1) as f64)
    }

    pub(super) fn on_their_way(&self) -> Tally {
        self.due.iter().fold(Tally::default(), |all, due| Tally {
            count: all.count + due.count,
            money: all.money + due.money,
        })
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
                road.send(Cohort::new(1, 7.0));
                let mut arrivals = (0..).map(|slot| (slot, road.arrive()));
                let (slots, party) = arrivals.find(|(_, due)| due.count == 1).unwrap();
                assert_eq!(party.price, 7.0);
                f64::from(slots)
            };
            let mean = 0.5 * f64::from(ends[0] + ends[1]);
            assert_moments(mean, (places * places - 1.0) / 12.0, &mut draw);
        }
    }
}
