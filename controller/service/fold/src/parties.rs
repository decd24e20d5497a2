//! Who waits where, from events that may be missing or out of order.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use crate::event::{GRACE, Key, Micros, SECOND};
use crate::recent::Recent;

/// Nobody waits with no word for longer than both of these.
const LONGEST_WAIT: Micros = 4 * 3600 * SECOND;
const LONGEST_WAIT_SLOTS: i64 = 240;
/// A queue's long wait starts at this many slots, and never goes under the next.
const FIRST_LONG_WAIT: f32 = 30.0;
const LEAST_LONG_WAIT: f32 = 3.0;
/// A longer wait raises it by the first factor and a shorter one lowers it by the second, so that it
/// settles where about one wait in a hundred is longer.
const LONG_WAIT_STEPS: [f32; 2] = [1.1, 0.999];

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Place {
    pub(crate) queue: Key,
    /// The time of the party's latest event.
    pub(crate) since: Micros,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum End {
    Left,
    Matched,
}

pub(crate) struct Arrival {
    pub(crate) follows_a_match: bool,
    /// How its wait ended, if that was heard first.
    pub(crate) end: Option<End>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Gone {
    Dropped(Place),
    Ended { at: Micros, end: End, join: Join },
}

/// What is known of the join that led to an end.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
enum Join {
    Heard,
    Awaited {
        follows_a_match: bool,
    },
    /// One came just after the end, and was taken for it. That was a slip if another end follows.
    Assumed,
}

/// How a queue moves, which tells who cannot still be in it.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Pace {
    /// In slots.
    long_wait: f32,
    /// The latest `since` of a party who has been matched.
    served_up_to: Micros,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Parties {
    waiting: HashMap<Key, Place>,
    gone: Recent<Gone>,
    paces: HashMap<Key, Pace>,
}

impl Parties {
    pub(crate) fn new() -> Self {
        Self { waiting: HashMap::new(), gone: Recent::new(), paces: HashMap::new() }
    }

    pub(crate) fn places(&self) -> impl Iterator<Item = &Place> {
        self.waiting.values()
    }

    /// A party who waits already has only moved.
    pub(crate) fn join(&mut self, party: Key, place: Place) -> Option<Arrival> {
        let follows_a_match = match self.gone.get(party) {
            _ if self.waiting.contains_key(&party) => {
                self.shift(party, place);
                return None;
            }
            Some(Gone::Ended { at, end, join: Join::Awaited { follows_a_match } })
                if place.since <= at + GRACE =>
            {
                self.gone.insert(party, Gone::Ended { at, end, join: Join::Assumed });
                return Some(Arrival { follows_a_match, end: Some(end) });
            }
            Some(Gone::Ended { at, .. }) if place.since <= at => return None,
            Some(Gone::Ended { end, .. }) => end == End::Matched,
            _ => false,
        };
        self.waiting.insert(party, place);
        Some(Arrival { follows_a_match, end: None })
    }

    /// A move shows that the party waits, unless it was only racing the party's end.
    pub(crate) fn shift(&mut self, party: Key, place: Place) {
        let is_stale = match (self.waiting.get(&party), self.gone.get(party)) {
            (Some(known), _) => place.since < known.since,
            (None, Some(Gone::Ended { at, .. })) => place.since <= at + GRACE,
            _ => false,
        };
        if !is_stale {
            self.waiting.insert(party, place);
        }
    }

    /// Ends a party's wait, and gives its queue if that is known.
    pub(crate) fn end(&mut self, party: Key, at: Micros, end: End, slot: Micros) -> Option<Key> {
        let place =
            match self.waiting.get(&party).copied().map(Gone::Dropped).or(self.gone.get(party)) {
                Some(Gone::Dropped(place)) if at + GRACE >= place.since => place,
                Some(Gone::Dropped(_)) => return None,
                Some(Gone::Ended { at: last, .. }) if at < last => return None,
                Some(Gone::Ended { join: Join::Assumed, .. }) => {
                    return self.end_unseen(party, at, end, Join::Heard);
                }
                last => {
                    let follows_a_match =
                        matches!(last, Some(Gone::Ended { end: End::Matched, .. }));
                    return self.end_unseen(party, at, end, Join::Awaited { follows_a_match });
                }
            };
        self.waiting.remove(&party);
        self.gone.insert(party, Gone::Ended { at, end, join: Join::Heard });
        let first = Pace { long_wait: FIRST_LONG_WAIT, served_up_to: Micros::MIN };
        let pace = self.paces.entry(place.queue).or_insert(first);
        let is_shorter = ((at - place.since) as f32) < pace.long_wait * slot as f32;
        pace.long_wait =
            (pace.long_wait * LONG_WAIT_STEPS[usize::from(is_shorter)]).max(LEAST_LONG_WAIT);
        if end == End::Matched {
            pace.served_up_to = pace.served_up_to.max(place.since);
        }
        Some(place.queue)
    }

    fn end_unseen(&mut self, party: Key, at: Micros, end: End, join: Join) -> Option<Key> {
        self.gone.insert(party, Gone::Ended { at, end, join });
        None
    }

    /// Drops and counts those whose end was surely lost: they have waited for hours, or someone who
    /// came two long waits after them has been served. A queue that only grows loses nobody that way.
    pub(crate) fn drop_ghosts(&mut self, now: Micros, slot: Micros) -> u64 {
        let oldest = now - LONGEST_WAIT.max(LONGEST_WAIT_SLOTS * slot);
        let is_ghost = |place: &Place| {
            let is_passed = |pace: &Pace| {
                pace.served_up_to.saturating_sub(place.since) as f32
                    > 2.0 * pace.long_wait * slot as f32
            };
            place.since < oldest || self.paces.get(&place.queue).is_some_and(is_passed)
        };
        let mut ghosts: Vec<_> = self.waiting.extract_if(|_, place| is_ghost(place)).collect();
        // A hash map's order differs from run to run, and would decide who is forgotten first.
        ghosts.sort_unstable_by_key(|&(party, _)| party);
        ghosts.iter().for_each(|&(party, place)| self.gone.insert(party, Gone::Dropped(place)));
        ghosts.len() as u64
    }
}
