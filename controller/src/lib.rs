//! A pricing and matching kernel for two-sided markets.
//!
//! Customers and servers arrive, wait in queues and are matched in compatible pairs. The kernel
//! posts a price for each queue, and learns as it runs how arrivals answer to price.
//!
//! ```
//! use controller::{Adaptive, AdaptiveController, Aim, Builder, Error, Link, Queue};
//!
//! fn main() -> Result<(), Error> {
//!     // One type of rider and one of driver, each priced from 0 to 20. They can be matched.
//!     let (riders, drivers) = ([Queue::priced(0.0, 20.0)], [Queue::priced(0.0, 20.0)]);
//!     let mut market: AdaptiveController<2, 1> = Builder::new(&riders, &drivers, &[Link::new(0, 0)])
//!         .holding_cost(0.01)
//!         .aim(Aim::Margin(6.0)) // Keep 6 of each fare, and serve as many trips as that allows.
//!         .build(Adaptive::new())?;
//!
//!     let mut trips = 0;
//!     for _slot in 0..100_000 {
//!         let prices = market.poll().prices();
//!         // A stand-in for the world, which the kernel knows nothing of.
//!         let rider = fastrand::f32() < 1.0 - prices[0] / 20.0;
//!         let driver = fastrand::f32() < prices[1] / 20.0;
//!         trips += market.step(&[rider.into(), driver.into()])?.per_link()[0];
//!     }
//!     println!("{trips} trips; prices are now {:.2?}, and [13, 7] is best", market.poll().prices());
//!     Ok(())
//! }
//! ```
//!
//! # The parts
//! - A [`Builder`] checks a market, described by [`Queue`]s and [`Link`]s, and makes a controller.
//! - The [`Controller`] runs a slot in two calls: [`poll`](Controller::poll) gives the [`Quotes`],
//!   and [`step`](Controller::step) takes the arrivals and gives the [`Matches`].
//! - A [`Policy`] decides the prices. [`Adaptive`] is the one to run in earnest, and has measurements
//!   behind it. [`Paper`] is the learner of Yang, Varma and Ying (2025), and has their proof.
//! - An [`Aim`] holds a margin, or keeps a commission. [`returned`](Controller::returned) and
//!   [`posted`](Controller::posted) say who came back from a job, and what price was really shown.
//!   [`served`](Controller::served) gives the platform's own books, and its pickups.
//! - Between slots a host can [`cancel`](Controller::cancel), [`skip`](Controller::skip),
//!   [`set_control`](Controller::set_control), [`set_range`](Controller::set_range),
//!   [`expect`](Controller::expect), [`save`](Controller::save) and
//!   [`restore`](Controller::restore).
//! - [`Status`], [`QueueStatus`] and [`LinkStatus`] show what the policy is doing, and
//!   [`explain`](Controller::explain) says why a quote is what it is.
//!
//! Inside, each layer uses only those before it: the description (`queue`, `builder`), the `calendar`,
//! the checked `market`, then `matching` and the `board` of quotes, the `policy`, and the `controller`.
//!
//! # The contract
//! There is no heap, clock, I/O, global state or unsafe code. Capacities are const generics. A
//! slot's work is bounded by the size of the graph. Nothing panics: bad input gives an [`Error`]
//! and changes nothing. The same seed and arrivals give the same bits on every target.
//!
//! What these pages show keeps working in later releases. Items hidden from them may change.
//!
//! # Features
//! - `calendar`, a default: a [`period`](Builder::period), and [`expect`](Controller::expect).
//! - `old-snapshots`, a default: opens snapshots of format versions 1 and 2.
//! - `defmt`: `defmt::Format` on the plain public types, and a log line at each change of phase.
//! - `micromath`: cheaper logarithms, powers and roots for chips with no FPU. Quotes then differ
//!   from other builds'.

#![cfg_attr(not(test), no_std)]
#![forbid(unsafe_code)]
#![deny(missing_docs, missing_debug_implementations)]
// Per-queue state is a set of parallel arrays, which one index walks together.
#![allow(clippy::needless_range_loop)]

#[macro_use]
mod log;

mod aim;
mod alarm;
mod board;
mod builder;
mod calendar;
mod controller;
#[doc(hidden)]
pub mod erased;
mod error;
mod explanation;
mod market;
mod matching;
mod math;
mod policy;
mod queue;
mod quotes;
mod random;
mod snapshot;
mod status;
mod step;
mod table;
mod trips;

pub use aim::Aim;
pub use alarm::{Alarm, Alarms};
pub use builder::Builder;
pub use calendar::Ticket;
pub use controller::Controller;
pub use error::Error;
pub use explanation::Explanation;
pub use market::Market;
#[doc(hidden)]
pub use matching::Claim;
pub use matching::Matches;
#[doc(hidden)]
pub use policy::Conduct;
pub use policy::adaptive::Adaptive;
pub use policy::paper::{Paper, PaperSettings};
pub use policy::persist::Persist;
pub use policy::{Policy, Slot};
pub use queue::{ArrivalKind, Control, Link, Queue, QueueId};
pub use quotes::{Quote, Quotes};
pub use status::{Estimate, LinkStatus, MarginStatus, Phase, QueueStatus, Search, Served, Status};
pub use trips::Trips;

/// A controller with the adaptive policy, for up to `Q` queues and `L` links.
pub type AdaptiveController<const Q: usize, const L: usize> = Controller<Adaptive<Q, L>, Q, L>;
/// A controller with one of the paper's policies, for up to `Q` queues and `L` links.
pub type PaperController<const Q: usize, const L: usize> = Controller<Paper<Q, L>, Q, L>;

/// The largest capacity `Q`, which is customer and server types together: 512 zones a side. Such a
/// controller takes half a megabyte, so [`install`](Builder::install) it in a `static` or a box.
pub const MAX_CITY_QUEUES: usize = 1024;
/// The largest `Q` of a controller that is small enough to pass through any thread's stack.
pub const MAX_QUEUES: usize = 128;
/// The largest capacity `L`.
pub const MAX_LINKS: usize = 4096;
/// The most parties that one queue can hold.
pub const MAX_WAITING: u32 = i32::MAX as u32;
