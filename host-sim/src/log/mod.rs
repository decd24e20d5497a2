//! Logs of real requests, as people save them.
//!
//! `bytes` makes plain lines of a file, `sheet` finds its header and gives its rows, and `stamp`
//! and `cell` read a row's values. On those, `requests` counts a log for a replay, and `survey`
//! and `draft` write a market file for it. A log is streamed, and never held in memory.

mod bytes;
mod cell;
mod draft;
mod gaps;
mod requests;
mod sheet;
mod stamp;
mod survey;
mod times;

pub use draft::draft;
pub use requests::{Columns, Requests, Source};
pub use stamp::DateOrder;
pub use survey::Hints;
