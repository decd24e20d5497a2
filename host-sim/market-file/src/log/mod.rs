//! Logs of real requests, as people save them.
//!
//! `bytes` makes plain lines of a file, `sheet` finds its header and gives its rows, and `stamp`,
//! `times` and `cell` read a row's values. On those, `requests` counts a log for a replay. For a
//! draft, `layout` finds what each column is, `pass` reads the rows, and `survey` sums them up. A log
//! is streamed, and never held in memory.

mod bytes;
mod calendar;
mod cell;
mod cursor;
mod gaps;
mod hints;
mod jumps;
mod layout;
mod length;
mod outcomes;
mod pass;
mod repeats;
mod requests;
mod sheet;
mod sizes;
mod sorter;
mod source;
mod stamp;
mod survey;
mod times;
mod zones;

pub use bytes::RECIPES;
pub use calendar::DAY_MINUTES;
pub use hints::Hints;
pub use layout::{Role, USUAL_TRIP};
pub use requests::{MAX_CELLS, Requests};
pub use sizes::Sizes;
pub use source::{Columns, SCALES, Source};
pub use stamp::{DAY_MILLIS, DateOrder, date};
pub use survey::Survey;
pub use zones::{MAX_NAME_CHARS, MAX_QUEUES_A_SIDE, Zone};
