//! A slot's counts, and the calls that tell them to the kernel.

use controller::{Controller, Error, Policy, QueueId, Trips};
use serde::{Deserialize, Serialize};

use crate::parties::End;

/// One queue in one slot.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tally {
    /// Those who came, with those who returned.
    pub joined: u32,
    /// The servers among them who are back from a trip.
    pub returned: u32,
    /// Those who gave up.
    pub left: u32,
    /// Those who began a trip.
    pub matched: u32,
    /// Those who wait at the slot's end.
    pub waiting: u32,
    /// The price that people saw, if it was not the quote.
    pub posted: Option<f32>,
    pub(crate) books: Books,
}

/// A server queue's trips of which anything is known.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Books {
    trips: u32,
    /// For the fares and for the pay: the sum of those that are known, and how many are not.
    money: [(f32, u32); 2],
    pickup_slots: f32,
}

/// A slot in which the feed was alive.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Slot {
    /// The slots from 1970 to its start.
    pub number: i64,
    /// The silent slots between the last one that was heard and this.
    pub missed: u64,
    /// Whether the feed counted as silent while it was open.
    pub follows_silence: bool,
    /// Customers first.
    pub tallies: Vec<Tally>,
    pub(crate) customers: usize,
}

impl Tally {
    pub(crate) fn count(&mut self, end: End) {
        *if end == End::Left { &mut self.left } else { &mut self.matched } += 1;
    }
}

impl Books {
    pub(crate) fn add(&mut self, money: [Option<f32>; 2], pickup_slots: Option<f32>) {
        if money == [None; 2] && pickup_slots.is_none() {
            return;
        }
        self.trips += 1;
        self.pickup_slots += pickup_slots.unwrap_or(0.0);
        for ((sum, unknown), amount) in self.money.iter_mut().zip(money) {
            *sum += amount.unwrap_or(0.0);
            *unknown += u32::from(amount.is_none());
        }
    }

    /// A fare or pay that is not known is taken to be the `usual` one.
    fn trips(&self, usual: [f32; 2]) -> Trips {
        let [fares, pay] =
            [0, 1].map(|side| self.money[side].0 + self.money[side].1 as f32 * usual[side]);
        Trips::new(self.trips, fares, pay).pickup(self.pickup_slots)
    }
}

impl Slot {
    /// Ends the `kernel`'s slot. It must have the fold's queues, and take counts of arrivals.
    ///
    /// # Errors
    /// Those of the kernel's calls, if it has other queues or an event's number broke its rules.
    pub fn tell<P: Policy<Q, L>, const Q: usize, const L: usize>(
        &self,
        kernel: &mut Controller<P, Q, L>,
    ) -> Result<(), Error> {
        let quotes = self.tallies.iter().zip(kernel.poll().prices());
        let shown: Vec<f32> = quotes.map(|(tally, &quote)| tally.posted.unwrap_or(quote)).collect();
        if self.missed > 0 {
            kernel.skip(self.missed)?;
        }
        let fare = self.mean_fare(&shown);
        for (place, (tally, &price)) in self.tallies.iter().zip(&shown).enumerate() {
            let queue =
                place.checked_sub(self.customers).map_or(QueueId::Customer(place), QueueId::Server);
            // Moves, drops and late news change the length that the slot began with, and so teach nothing.
            let before = (tally.waiting + tally.left + tally.matched).saturating_sub(tally.joined);
            if before != kernel.waiting()[place] {
                kernel.set_waiting(queue, before)?;
            }
            if tally.posted.is_some() {
                kernel.posted(queue, price)?;
            }
            if tally.books.trips > 0 {
                kernel.served(queue, tally.books.trips([fare, price]))?;
            }
            kernel.returned(queue, tally.returned)?;
        }
        let each = |count: fn(&Tally) -> u32| self.tallies.iter().map(count).collect::<Vec<_>>();
        kernel.observe(&each(|it| it.joined), &each(|it| it.waiting + it.left))?;
        kernel.cancel_each(&each(|it| it.left))
    }

    /// Over the customers who were matched, or over all queues if none is known to have been.
    fn mean_fare(&self, shown: &[f32]) -> f32 {
        let weights = self.tallies[..self.customers].iter().map(|it| it.matched as f32 + 1e-6);
        weights.clone().zip(shown).map(|(weight, fare)| weight * fare).sum::<f32>()
            / weights.sum::<f32>()
    }
}
