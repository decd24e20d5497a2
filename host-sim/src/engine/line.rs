//! Parties who have taken a price and are not yet matched, and the prices that they took.

use std::collections::VecDeque;

/// Parties who join together, and the mean price that they took.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cohort {
    pub(super) count: u32,
    pub(super) price: f64,
}

/// A number of parties, and the sum of their prices.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tally {
    pub count: u64,
    pub money: f64,
}

impl Tally {
    #[inline]
    pub(super) fn add(&mut self, Cohort { count, price }: Cohort) {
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
            Some(last) if last.price == cohort.price && last.count <= u32::MAX - cohort.count => {
                last.count += cohort.count
            }
            _ if cohort.count > 0 => self.cohorts.push_back(cohort),
            _ => {}
        }
    }

    /// Serves from the front until only `length` are left.
    #[inline]
    pub(super) fn serve_down_to(&mut self, length: u32) {
        while let Some(first) = self.cohorts.front_mut().filter(|_| self.length > length.into()) {
            let served = (self.length - u64::from(length)).min(first.count.into());
            first.count -= served as u32;
            self.length -= served;
            if first.count == 0 {
                self.cohorts.pop_front();
            }
        }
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
            .for_each(|(count, price)| line.join(Cohort { count, price }));
        line.serve_down_to(3);
        assert_eq!(Tally::of(&line.cohorts), Tally { count: 3, money: 80.0 });
    }
}
