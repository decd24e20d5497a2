//! Holds events until their slot is over, and then counts them in the order of their times.

use std::collections::{BTreeMap, HashMap};
use std::mem;

use serde::{Deserialize, Serialize};

use crate::clock::Clock;
use crate::event::{Event, GRACE, Key, Kind, Micros, SECOND};
use crate::parties::{End, Parties, Place};
use crate::recent::Recent;
use crate::slot::{Slot, Tally};

/// An event that is later than this many slots corrects who waits, and says nothing of today's demand.
const FRESH_SLOTS: i64 = 3;
/// After this many slots with no fresh event, the feed is silent.
const SILENT_SLOTS: u64 = 3;
/// Beyond this many held events, the oldest are counted before their slot is over.
const MOST_HELD: usize = 250_000;

/// The time of the slot that counts an event, and then its own time, rank and id.
type Turn = (Micros, Micros, u8, Key);

/// Turns events into slots. It can be stored with serde, and then goes on as if never stopped.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Fold {
    /// Each queue's place among the tallies.
    places: HashMap<Key, usize>,
    customers: usize,
    length: Micros,
    clock: Clock,
    /// The start of the oldest slot that has not been closed.
    start: Micros,
    newest: Option<Micros>,
    ids: Recent<()>,
    held: BTreeMap<Turn, Kind>,
    parties: Parties,
    tallies: Vec<Tally>,
    is_heard: bool,
    has_begun: bool,
    unheard: u64,
    dropped: u64,
}

/// What became of a batch. Each event is in one of the first three counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Taken {
    /// Those that came in time for their slot.
    pub accepted: u64,
    /// Those whose id has been seen, which change nothing.
    pub duplicates: u64,
    /// Those whose slot was over, which still correct who waits.
    pub late: u64,
    /// Those among the accepted whose time lay in the future, and was replaced.
    pub restamped: u64,
}

/// How a slot ended.
#[derive(Clone, Debug, PartialEq)]
pub enum Ended {
    /// With counts for the kernel.
    Heard(Slot),
    /// With no fresh event. The next slot that is heard has the kernel skip it.
    Unheard,
}

impl Fold {
    /// A fold for these queues, in the kernel's order, and slots of this `length`.
    pub fn new(customers: &[&str], servers: &[&str], length: Micros) -> Self {
        let mut fold = Self {
            places: HashMap::new(),
            customers: 0,
            length,
            clock: Clock::default(),
            start: 0,
            newest: None,
            ids: Recent::new(),
            held: BTreeMap::new(),
            parties: Parties::new(),
            tallies: Vec::new(),
            is_heard: false,
            has_begun: false,
            unheard: 0,
            dropped: 0,
        };
        fold.carry_over(customers, servers, length);
        fold
    }

    /// Goes on in a changed market. Those who wait in a queue that remains are kept.
    ///
    /// # Panics
    /// If two queues share a name, a side has no queue, or the length is not above zero.
    pub fn carry_over(&mut self, customers: &[&str], servers: &[&str], length: Micros) {
        let queues: Vec<Key> = customers.iter().chain(servers).map(|name| Key::of(name)).collect();
        let tally =
            |queue| self.places.get(queue).map(|&place| self.tallies[place]).unwrap_or_default();
        self.tallies = queues.iter().map(tally).collect();
        self.places = queues.into_iter().zip(0..).collect();
        assert!(self.places.len() == self.tallies.len(), "two queues share a name");
        assert!(!customers.is_empty() && !servers.is_empty() && length > 0, "the market is empty");
        (self.customers, self.length) = (customers.len(), length);
        self.start = self.start_of(self.start);
    }

    /// Takes a batch at this time by the `wall`. With `None`, the events' own times move the clock.
    /// Call [`close`](Self::close) afterwards, until it gives nothing.
    pub fn take(&mut self, events: &[Event], wall: Option<Micros>) -> Taken {
        let is_new = |event: &&Event| {
            self.ids.get(event.id).is_none().then(|| self.ids.insert(event.id, ())).is_some()
        };
        let new: Vec<&Event> = events.iter().filter(is_new).collect();
        let mut taken = Taken { duplicates: (events.len() - new.len()) as u64, ..Taken::default() };
        let times: Vec<Micros> = new.iter().map(|event| event.at).collect();
        let is_first = self.clock.now.is_none();
        match wall {
            Some(wall) => self.clock.set(wall),
            None => self.clock.start(&times),
        }
        let Some(mut latest) = self.clock.now else { return taken };
        let open =
            self.start_of(latest - GRACE).max(if is_first { Micros::MIN } else { self.start });
        if is_first {
            self.start = open;
        }
        if wall.is_none() {
            self.clock.follow(&times, self.length);
        }
        let horizon = self.clock.now.unwrap_or(latest) + GRACE;
        for event in new {
            let at = if event.at > horizon { latest } else { event.at };
            *if at < open { &mut taken.late } else { &mut taken.accepted } += 1;
            taken.restamped += u64::from(at != event.at);
            (latest, self.newest) = (latest.max(at), self.newest.max(Some(at)));
            self.held.insert((at.max(open), at, event.kind.rank(), event.id), event.kind);
        }
        taken
    }

    /// Ends the oldest slot, if its grace is over.
    pub fn close(&mut self) -> Option<Ended> {
        let (open, end) = (self.start_of(self.clock.now? - GRACE), self.start + self.length);
        while let Some((&(due, at, ..), &kind)) = self.held.first_key_value()
            && (if end <= open { due < end } else { self.held.len() > MOST_HELD })
        {
            self.held.pop_first();
            self.count(at, kind);
        }
        if end > open {
            return None;
        }
        let (number, missed, is_heard) =
            (self.slot(), self.missed(), mem::take(&mut self.is_heard));
        let follows_silence = self.unheard >= SILENT_SLOTS;
        // A long silence passes in one step.
        let next_event =
            self.held.first_key_value().map_or(open, |(turn, _)| self.start_of(turn.0));
        self.start = if !is_heard && follows_silence { next_event.clamp(end, open) } else { end };
        self.unheard = if is_heard { 0 } else { self.unheard + self.slot().abs_diff(number) };
        self.has_begun |= is_heard;
        self.dropped += self.parties.drop_ghosts(self.start, self.length);
        let mut tallies =
            mem::replace(&mut self.tallies, vec![Tally::default(); self.places.len()]);
        tallies.iter_mut().zip(self.waiting()).for_each(|(tally, waiting)| tally.waiting = waiting);
        let slot = Slot { number, missed, follows_silence, tallies, customers: self.customers };
        Some(if is_heard { Ended::Heard(slot) } else { Ended::Unheard })
    }

    fn count(&mut self, at: Micros, kind: Kind) {
        let is_fresh = at >= self.start - FRESH_SLOTS * self.length;
        self.is_heard |= is_fresh;
        let place_of = |queue: Key| self.places.get(&queue).copied().filter(|_| is_fresh);
        let mut end = |party: Key, end: End| {
            let place = place_of(self.parties.end(party, at, end, self.length)?)?;
            self.tallies[place].count(end);
            Some(place)
        };
        match kind {
            Kind::Joined { party, queue } => {
                let arrival = self.parties.join(party, Place { queue, since: at });
                let Some((arrival, place)) = arrival.zip(place_of(queue)) else { return };
                let tally = &mut self.tallies[place];
                tally.joined += 1;
                tally.returned += u32::from(arrival.follows_a_match && place >= self.customers);
                arrival.end.into_iter().for_each(|end| tally.count(end));
            }
            Kind::Moved { party, queue } => self.parties.shift(party, Place { queue, since: at }),
            Kind::Matched { customer, server, fare, pay, pickup_seconds } => {
                end(customer, End::Matched);
                // The money counts even if the server's join was lost, so the first server queue takes it.
                let place = end(server, End::Matched).unwrap_or(0).max(self.customers);
                let pickup =
                    pickup_seconds.map(|seconds| seconds * SECOND as f32 / self.length as f32);
                if is_fresh {
                    self.tallies[place].books.add([fare, pay], pickup);
                }
            }
            Kind::Left { party } => drop(end(party, End::Left)),
            Kind::Posted { queue, price } => {
                if let Some(place) = place_of(queue).filter(|_| at >= self.start) {
                    self.tallies[place].posted = Some(price);
                }
            }
            Kind::Tick => {}
        }
    }

    fn start_of(&self, time: Micros) -> Micros {
        time - time.rem_euclid(self.length)
    }

    /// The time, once the clock has started.
    pub fn now(&self) -> Option<Micros> {
        self.clock.now
    }

    /// How far the newest event is behind the clock.
    pub fn lag(&self) -> Option<Micros> {
        Some((self.clock.now? - self.newest?).max(0))
    }

    /// The number of the open slot, counted from 1970.
    pub fn slot(&self) -> i64 {
        self.start.div_euclid(self.length)
    }

    /// The time at which the open slot will close.
    pub fn closes_at(&self) -> Micros {
        self.start + self.length + GRACE
    }

    /// The slots that the kernel has yet to skip.
    pub fn missed(&self) -> u64 {
        if self.has_begun { self.unheard } else { 0 }
    }

    /// Whether several slots in a row have had no fresh event.
    pub fn is_silent(&self) -> bool {
        // At the start, short slots may close before the first events' grace is over.
        self.unheard >= SILENT_SLOTS && (self.has_begun || self.held.is_empty())
    }

    /// Those who waited in each queue when the last slot ended, customers first.
    pub fn waiting(&self) -> Vec<u32> {
        let mut waiting = vec![0; self.places.len()];
        let places = self.parties.places().filter_map(|it| self.places.get(&it.queue));
        places.for_each(|&place| waiting[place] += 1);
        waiting
    }

    /// How many parties have ever been dropped for waiting beyond reason.
    pub fn dropped(&self) -> u64 {
        self.dropped
    }
}
