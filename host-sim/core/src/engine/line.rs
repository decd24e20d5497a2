//! Parties who have taken a price and are not yet matched, and the prices that they took.

use std::collections::VecDeque;

/// Parties who join together, and the mean price that they took.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cohort {
    pub(super) count: u32,
    pub(super) price: f64,
    /// The slot in which their shift is over.
    pub(super) until: u64,
}

impl Cohort {
    /// Parties with no shift.
    #[inline]
    pub(super) fn new(count: u32, price: f64) -> Self {
        Self { count, price, until: u64::MAX }
    }
}

/// A number of parties, and the sum of their prices.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tally {
    pub count: u64,
    pub money: f64,
}

impl Tally {
    #[inline]
    pub(super) fn add(&mut self, Cohort { count, price, .. }: Cohort) {
        self.count += u64::from(count);
        self.money += f64::from(count) * price;
    }

    pub(super) fn of<'a>(cohorts: impl IntoIterator<Item = &'a Cohort>) -> Self {
        let mut tally = Self::default();
        cohorts.into_iter().for_each(|&cohort| tally.add(cohort));
        tally
    }
}

/// Those who wait in one queue, the longest waiting first.
#[derive(Clone, Debug, Default)]
pub(super) struct Line {
    pub(super) cohorts: VecDeque<Cohort>,
    pub(super) length: u64,
}

impl Line {
    #[inline]
    pub(super) fn join(&mut self, cohort: Cohort) {
        self.length += u64::from(cohort.count);
        match self.cohorts.back_mut() {
            Some(last)
                if (last.price, last.until) == (cohort.price, cohort.until)
                    && last.count <= u32::MAX - cohort.count =>
            {
                last.count += cohort.count
            }
            _ if cohort.count > 0 => self.cohorts.push_back(cohort),
            _ => {}
        }
    }

    /// Takes up to so many from the front, who joined together.
    #[inline]
    pub(super) fn pop(&mut self, most: u64) -> Option<Cohort> {
        let first = self.cohorts.front_mut().filter(|_| most > 0)?;
        let taken = Cohort { count: most.min(first.count.into()) as u32, ..*first };
        first.count -= taken.count;
        self.length -= u64::from(taken.count);
        if first.count == 0 {
            self.cohorts.pop_front();
        }
        Some(taken)
    }

    /// Takes from the front while more than `length` are left.
    #[inline]
    pub(super) fn pop_down_to(&mut self, length: u32) -> Option<Cohort> {
        self.pop(self.length.saturating_sub(length.into()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_longest_waiting_are_served_first() {
        let mut line = Line::default();
        [(2, 10.0), (3, 20.0), (1, 40.0)]
            .into_iter()
            .for_each(|(count, price)| line.join(Cohort::new(count, price)));
        while line.pop_down_to(3).is_some() {}
        assert_eq!(Tally::of(&line.cohorts), Tally { count: 3, money: 80.0 });
    }
}
