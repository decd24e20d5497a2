//! Follows each trip by itself: its pickup, its size, and the server's way back.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use controller::Trips;

use super::books::Books;
use super::dice::{Purpose, Stream};
use crate::scenario::Scenario;

pub(super) struct Courses<'a> {
    scenario: &'a Scenario,
    /// The servers on a job who will come back: the slot, the queue, and the end of their shift.
    due: BinaryHeap<Reverse<(u64, usize, u64)>>,
    /// For each customer queue, the standard deviation of the logarithm of a trip's size.
    spreads: Vec<f64>,
    stream: Stream,
}

impl<'a> Courses<'a> {
    pub(super) fn new(scenario: &'a Scenario, seed: u64) -> Self {
        let (mut due, mut stream) = (BinaryHeap::new(), Stream::new(seed, 0, Purpose::Trips));
        for (queue, spec) in scenario.queues.iter().enumerate() {
            let Some(returns) = &spec.habits.returns else { continue };
            for _ in 0..returns.at_start {
                let until =
                    returns.shift.map_or(u64::MAX, |[_, most]| stream.between([1, most]).into());
                due.push(Reverse((stream.between([1, returns.after[1]]) as u64 - 1, queue, until)));
            }
        }
        let spreads = scenario.queues.iter().map(|queue| queue.habits.trip_spread.unwrap_or(0.0));
        let spreads = spreads.map(|spread| (spread * spread).ln_1p().sqrt()).collect();
        Self { scenario, due, spreads, stream }
    }

    /// The queue of the next server who is back by this slot, and the end of their shift.
    #[inline]
    pub(super) fn back(&mut self, slot: u64) -> Option<(usize, u64)> {
        self.due.peek().filter(|Reverse(next)| next.0 <= slot)?;
        self.due.pop().map(|Reverse((_, queue, until))| (queue, until))
    }

    /// Offers the first customer of a link its first server. `None` if the pickup is turned down.
    #[inline]
    pub(super) fn begin(
        &mut self,
        slot: u64,
        [customer, server]: [usize; 2],
        books: &mut [Books],
    ) -> Option<Trips> {
        let [riders, drivers] = [customer, server].map(|queue| &self.scenario.queues[queue].habits);
        let pickup =
            drivers.pickup.map_or(0.0, |pickup| pickup.with_idle(books[server].line.length));
        let rider = books[customer].line.pop(1)?;
        if riders.tolerance.is_some_and(|slots| slots * self.stream.exponential() < pickup) {
            books[customer].account.gone.add(rider);
            return None;
        }
        let driver = books[server].line.pop(1)?;
        let size = match self.spreads[customer] {
            0.0 => 1.0,
            spread => (spread * (self.stream.normal() - 0.5 * spread)).exp(),
        };
        let pay = self.scenario.paid_share().map_or(driver.price, |share| share * rider.price);
        for (queue, party, price) in [(customer, rider, rider.price), (server, driver, pay)] {
            books[queue].note_match(party);
            books[queue].account.metered += (size - 1.0) * price + (price - party.price);
            books[queue].account.pickup += pickup;
        }
        if let Some(returns) = &drivers.returns {
            let carried = size * f64::from(self.stream.between(returns.after));
            books[server].account.carried += carried;
            // Rounding by chance keeps the mean.
            let back = slot + ((pickup + carried + self.stream.uniform()) as u64).max(1);
            let mut chance = self.stream.uniform();
            let to = returns.to.iter().find(|&&(_, share)| {
                chance -= share;
                chance < 0.0
            });
            let stays = to.filter(|_| back < driver.until);
            self.due.extend(stays.map(|&(queue, _)| Reverse((back, queue, driver.until))));
        }
        let [fare, pay] = [rider.price, pay].map(|price| (size * price) as f32);
        Some(Trips::new(1, fare, pay).pickup(pickup as f32))
    }
}
