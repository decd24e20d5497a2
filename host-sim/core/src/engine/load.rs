//! The share of the last day for which the fleet had a customer.

use std::collections::VecDeque;

use super::books::Books;

pub(super) struct Load {
    /// The totals so far at each of the last day's slots: of time with a customer, and at work.
    totals: VecDeque<[f64; 2]>,
    day: usize,
    idle: f64,
}

impl Load {
    pub(super) fn new(day: usize) -> Self {
        Self { totals: VecDeque::from([[0.0; 2]]), day, idle: 0.0 }
    }

    /// A job counts whole in the slot in which it begins.
    pub(super) fn end_slot(&mut self, servers: &[Books]) {
        let sum = |figure: fn(&Books) -> f64| servers.iter().map(figure).sum::<f64>();
        self.idle += sum(|books| books.line.length as f64);
        let carried = sum(|books| books.account.carried);
        self.totals.push_back([carried, carried + sum(|books| books.account.pickup) + self.idle]);
        if self.totals.len() > self.day + 1 {
            self.totals.pop_front();
        }
    }

    /// That share over the `usual` one. The time before the run counts as usual.
    pub(super) fn over(&self, usual: f64) -> f64 {
        let slots = self.totals.len() - 1;
        let [carried, at_work] =
            [0, 1].map(|total| self.totals[slots][total] - self.totals[0][total]);
        let seen = if at_work > 0.0 { slots as f64 / self.day as f64 } else { return 1.0 };
        1.0 + seen * (carried / at_work / usual - 1.0)
    }
}
