//! A pricing and matching kernel for two-sided markets.

#![cfg_attr(not(test), no_std)]
#![forbid(unsafe_code)]
#![deny(missing_docs, missing_debug_implementations)]
// Per-queue state is a set of parallel arrays, which one index walks together.
#![allow(clippy::needless_range_loop)]

#[macro_use]
mod log;

mod builder;
mod controller;
mod error;
mod market;
mod matching;
mod math;
mod policy;
mod queue;
mod quotes;
mod random;
mod status;
mod table;

pub use builder::Builder;
pub use controller::Controller;
pub use error::Error;
pub use market::Market;
pub use matching::Matches;
pub use policy::paper::{Paper, PaperSettings};
pub use policy::{Claim, Policy, Slot};
pub use queue::{ArrivalKind, Control, Link, Queue, QueueId};
pub use quotes::{Quote, Quotes};
pub use status::{Estimate, LinkStatus, Phase, QueueStatus, Search, Status};

/// A controller with one of the paper's policies, for up to `Q` queues and `L` links.
pub type PaperController<const Q: usize, const L: usize> = Controller<Paper<Q, L>, Q, L>;

/// The largest capacity `Q`: customer and server types together.
pub const MAX_QUEUES: usize = 128;
/// The largest capacity `L`.
pub const MAX_LINKS: usize = 4096;
/// The most parties that one queue can hold.
pub const MAX_WAITING: u32 = i32::MAX as u32;
