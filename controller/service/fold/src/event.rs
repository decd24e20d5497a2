//! What a platform tells of its market. Journals store these types, so they may only grow at the end.

use serde::{Deserialize, Serialize};

/// A time in microseconds since 1970, or a length of time.
pub type Micros = i64;
/// One second.
pub const SECOND: Micros = 1_000_000;
/// How long after its end a slot waits for its events.
pub const GRACE: Micros = 10 * SECOND;

/// The name of an event, a party or a queue, as a hash, so that none takes more room than another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Key(u64);

impl Key {
    /// The key of this name.
    pub fn of(name: &str) -> Self {
        Self(xxhash_rust::xxh3::xxh3_64(name.as_bytes()))
    }
}

/// One thing that happened.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Event {
    /// A second event with the same id is a repeat.
    pub id: Key,
    /// When it happened.
    pub at: Micros,
    /// What happened.
    pub kind: Kind,
}

/// What can happen. A customer and a server may not share a name.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs)]
#[non_exhaustive]
pub enum Kind {
    /// A request, or a server who is free. A server whose last event was a match has returned.
    Joined { party: Key, queue: Key },
    /// One who waits is now in another queue.
    Moved { party: Key, queue: Key },
    /// A trip began. Its numbers must be finite, and its pickup at least zero.
    Matched {
        customer: Key,
        server: Key,
        fare: Option<f32>,
        pay: Option<f32>,
        pickup_seconds: Option<f32>,
    },
    /// A party gave up, or went home.
    Left { party: Key },
    /// People saw this price in this slot, and not the quote.
    Posted { queue: Key, price: f32 },
    /// Nothing happened, and the feed is alive.
    Tick,
}

impl Kind {
    /// Among events with the same time, the lower ranks are taken to have come first.
    pub(crate) fn rank(&self) -> u8 {
        match self {
            Self::Joined { .. } => 0,
            Self::Moved { .. } => 1,
            Self::Matched { .. } => 2,
            Self::Left { .. } | Self::Posted { .. } | Self::Tick => 3,
        }
    }
}
