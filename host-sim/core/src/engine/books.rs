//! One queue's parties, from taking a price to leaving, and the money that they bring.
//!
//! Money moves at a match. So it is the prices of all who took one or came back, less those of the parties who
//! are on their way, waiting or gone.

use super::delay::Road;
use super::dice::{Purpose, Stream};
use super::line::{Cohort, Line, Tally};
use super::patience::Patience;
use super::tape::Tape;
use crate::scenario::QueueSpec;

/// A price is steep past this many times today's.
pub const STEEP: f64 = 1.5;

/// One queue's totals so far.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Account {
    pub takers: Tally,
    /// Servers who rejoined after a job.
    pub returned: Tally,
    pub on_their_way: Tally,
    pub waiting: Tally,
    pub gone: Tally,
    /// Slots spent waiting, by all of its parties together.
    pub waited: f64,
    /// The quotes that were closed.
    pub closed: u64,
    /// The sum of the sizes of the changes in its price.
    pub moved: f64,
    /// What chance has added to the takers' prices, counted from the reference price. Its mean is zero.
    pub luck: f64,
    /// The matches at a steep price.
    pub steep: u64,
    /// What the trips' sizes, and pay that is a share of the fare, have added to the prices taken.
    pub metered: f64,
    /// Where trips are followed one by one: their slots of pickup, and with the customer.
    pub pickup: f64,
    pub carried: f64,
}

impl Account {
    pub fn joined(&self) -> u64 {
        self.takers.count + self.returned.count - self.on_their_way.count
    }

    pub fn matched(&self) -> Tally {
        Tally {
            count: self.joined() - self.waiting.count - self.gone.count,
            money: self.takers.money + self.returned.money + self.metered
                - self.on_their_way.money
                - self.waiting.money
                - self.gone.money,
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Books {
    pub(super) account: Account,
    road: Option<Road>,
    pub(super) line: Line,
    patience: Option<Patience>,
    /// The least and the most slots in a shift, and the dice for them.
    shifts: Option<([u32; 2], Stream)>,
    /// Where all join at once and none leave, those who wait are the last who came, and `close`
    /// finds them on the tape. Otherwise the line must be followed slot by slot.
    follows_each_slot: bool,
    steep_price: f64,
    last_price: Option<f32>,
    /// A price near those that are posted. At the marginal price, `luck` is most of a run's noise.
    pub(super) reference: f32,
}

impl Books {
    pub(super) fn new(spec: &QueueSpec, is_followed: bool, queue: usize, seed: u64) -> Self {
        let (habits, stream) = (&spec.habits, |purpose| Stream::new(seed, queue, purpose));
        let shift = habits.returns.as_ref().and_then(|returns| returns.shift);
        Self {
            account: Account::default(),
            road: (habits.delay[1] > 0).then(|| Road::new(habits.delay, stream(Purpose::Delay))),
            line: Line::default(),
            patience: habits
                .gives_up_after
                .map(|slots| Patience::new(slots, stream(Purpose::GivingUp))),
            shifts: shift.map(|slots| (slots, stream(Purpose::Shifts))),
            follows_each_slot: is_followed
                || habits.delay[1] > 0
                || habits.gives_up_after.is_some(),
            steep_price: spec
                .start_price
                .filter(|&today| today > 0.0)
                .map_or(f64::MAX, |today| STEEP * today),
            last_price: None,
            reference: 0.0,
        }
    }

    /// Takes a slot's takers, and returns how many join in it.
    #[inline]
    pub(super) fn admit(&mut self, slot: u64, takers: Cohort) -> u32 {
        let joining = self.road.as_mut().map_or(takers, |road| {
            road.send(takers);
            road.arrive()
        });
        if let Some((slots, stream)) = &mut self.shifts {
            for _ in 0..joining.count {
                let until = slot + u64::from(stream.between(*slots));
                self.line.join(Cohort { count: 1, until, ..joining });
            }
        } else if self.follows_each_slot {
            self.line.join(joining);
        }
        joining.count
    }

    /// Takes servers who are back from a job.
    #[inline]
    pub(super) fn rejoin(&mut self, servers: Cohort) {
        self.account.returned.add(servers);
        self.line.join(servers);
    }

    /// Serves from the front until so many are `waiting`, if the line is followed, and gives who that was.
    #[inline]
    pub(super) fn serve_down_to(&mut self, waiting: u32) -> Tally {
        let mut served = Tally::default();
        while self.follows_each_slot
            && let Some(cohort) = self.line.pop_down_to(waiting)
        {
            served.add(cohort);
            self.note_match(cohort);
        }
        served
    }

    #[inline]
    pub(super) fn note_match(&mut self, cohort: Cohort) {
        self.account.steep += u64::from(cohort.count) * u64::from(cohort.price > self.steep_price);
    }

    /// Ends a slot, and returns how many give up or go home.
    #[inline]
    pub(super) fn leave(&mut self, slot: u64) -> u32 {
        let (gone, before) = (&mut self.account.gone, self.line.length);
        if self.shifts.is_some() {
            let Line { cohorts, length } = &mut self.line;
            cohorts.retain(|&cohort| {
                let is_over = cohort.until <= slot;
                if is_over {
                    gone.add(cohort);
                    *length -= u64::from(cohort.count);
                }
                !is_over
            });
        }
        self.patience.iter_mut().for_each(|patience| patience.thin(&mut self.line, gone));
        (before - self.line.length) as u32
    }

    /// Adds a stretch of `slots`, which left so many `waiting`. Returns the longest that the queue
    /// was at a slot's start.
    pub(super) fn close(&mut self, tape: &mut Tape, slots: usize, waiting: u32) -> u32 {
        let (sums, account) = (tape.sums(slots, self.reference), &mut self.account);
        account.takers.count += sums.takers;
        account.takers.money += sums.taken + f64::from(self.reference) * sums.takers as f64;
        account.luck += sums.taken - sums.expected;
        account.waited += sums.waited;
        account.closed += u64::from(std::mem::take(&mut tape.closed));
        let before = self.last_price.replace(tape.prices[slots - 1]).unwrap_or(tape.prices[0]);
        account.moved += sums.moved + f64::from((tape.prices[0] - before).abs());
        if !self.follows_each_slot {
            if self.steep_price < f64::MAX {
                (0..slots).for_each(|slot| {
                    self.note_match(Cohort::new(tape.takers[slot], tape.prices[slot].into()))
                });
            }
            let (mut first, mut found) = (slots, 0);
            while first > 0 && found < u64::from(waiting) {
                first -= 1;
                found += u64::from(tape.takers[first]);
            }
            (first..slots).for_each(|slot| {
                self.line.join(Cohort::new(tape.takers[slot], tape.prices[slot].into()))
            });
            while self.line.pop_down_to(waiting).is_some() {}
        }
        sums.longest
    }

    /// It takes time in the parties who are not yet matched.
    pub(super) fn account(&self) -> Account {
        Account {
            on_their_way: self.road.as_ref().map(Road::on_their_way).unwrap_or_default(),
            waiting: Tally::of(&self.line.cohorts),
            ..self.account
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::Habits;

    /// `matched` is worked out as the rest, so it is checked against a count made as parties leave.
    #[test]
    fn takers_are_on_their_way_or_matched_or_waiting_or_gone() {
        let street = crate::market("street");
        for seed in 0..200 {
            let mut dice = fastrand::Rng::with_seed(seed);
            let least = dice.u32(..4);
            let habits = Habits {
                delay: [least, least + dice.u32(..9)],
                gives_up_after: dice.bool().then(|| 1.0 + 20.0 * dice.f64()),
                ..Habits::default()
            };
            let spec = QueueSpec { habits, ..street.queues[0].clone() };
            let (mut books, mut tape) = (Books::new(&spec, seed % 2 == 0, 0, seed), Tape::BLANK);
            let (mut takers, mut matched, mut waiting, mut gone) = (0, 0, 0, 0);
            for _ in 0..300 {
                let count = dice.u32(..6);
                (tape.takers[0], tape.prices[0]) = (count, 3.0);
                waiting += books.admit(0, Cohort::new(count, 3.0));
                if seed % 2 == 0 {
                    let count = dice.u32(..3);
                    books.rejoin(Cohort::new(count, 3.0));
                    (takers, waiting) = (takers + u64::from(count), waiting + count);
                }
                let served = dice.u32(..=waiting.min(5));
                waiting -= served;
                books.serve_down_to(waiting);
                let leavers = books.leave(0);
                (takers, matched) = (takers + u64::from(count), matched + u64::from(served));
                (waiting, gone) = (waiting - leavers, gone + u64::from(leavers));
                books.close(&mut tape, 1, waiting);
                let account = books.account();
                assert_eq!(
                    takers,
                    account.on_their_way.count + matched + u64::from(waiting) + gone
                );
                assert_eq!(
                    account.matched(),
                    Tally { count: matched, money: 3.0 * matched as f64 }
                );
                assert_eq!((account.waiting.count, account.gone.count), (waiting.into(), gone));
            }
        }
    }
}
