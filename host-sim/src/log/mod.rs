//! Logs of real requests, as people save them.
//!
//! `bytes` makes plain lines of a file, `sheet` finds its header and gives its rows, and `stamp`,
//! `times` and `cell` read a row's values. On those, `requests` counts a log for a replay. For a
//! draft, `layout` finds what each column is and `survey` sums the log up. A log is streamed, and
//! never held in memory.

mod bytes;
mod calendar;
mod cell;
mod cursor;
mod gaps;
mod hints;
mod layout;
mod requests;
mod sheet;
mod sorter;
mod source;
mod stamp;
mod survey;
mod times;
mod work;
mod zones;

pub use calendar::DAY_MINUTES;
pub use hints::Hints;
pub use requests::{MAX_CELLS, Requests};
pub use source::{Columns, SCALES, Source};
pub use stamp::{DAY_MILLIS, DateOrder, date};
pub use survey::{Role, Survey};
pub use zones::Zone;
