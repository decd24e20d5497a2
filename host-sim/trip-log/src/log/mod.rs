//! Logs of real requests, as people save them.
//!
//! `bytes` makes plain lines of a file, `sheet` finds its header and gives its rows, and `stamp`,
//! `times` and `cell` read a row's values. On those, `requests` counts a log for a replay. For a
//! draft, `pass` sums up the columns that a `layout` names. A log is streamed, and never held in memory.

mod bytes;
mod calendar;
pub mod cell;
mod cursor;
mod gaps;
mod jumps;
mod layout;
pub mod length;
pub mod outcomes;
mod pass;
mod repeats;
mod requests;
pub mod sheet;
mod sizes;
mod sorter;
mod source;
pub mod stamp;
mod times;
mod zones;

pub use bytes::RECIPES;
pub use calendar::{Calendar, DAY_MINUTES};
pub use layout::{BOOKED_AHEAD, Layout, Role};
pub use pass::{Pass, Sums};
pub use requests::{MAX_CELLS, Requests};
pub use sizes::Sizes;
pub use source::{Columns, SCALES, Source};
pub use stamp::{DAY_MILLIS, DateOrder, date};
pub use times::TimeColumns;
pub use zones::{MAX_NAME_CHARS, MAX_QUEUES_A_SIDE, Zone};
