//! A market file's `[log]` table.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use super::stamp::DateOrder;

pub const SCALES: RangeInclusive<f64> = 1e-3..=1e4;

#[derive(Clone, Debug)]
pub struct Source {
    pub path: PathBuf,
    pub columns: Columns,
    pub slot_seconds: f64,
    /// The slots that a row covers.
    pub every: u32,
    pub from: Option<String>,
    pub to: Option<String>,
    pub order: Option<DateOrder>,
    /// The queue that takes the requests that name no other.
    pub others: Option<String>,
    pub scale: f64,
    /// The share of the log's requests that became trips.
    pub served: f64,
    /// The mean fare less pay of those.
    pub money: Option<f64>,
}

/// Columns, by their headings.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Columns {
    pub time: String,
    pub date: Option<String>,
    pub queue: Option<String>,
    pub count: Option<String>,
    /// The column that shows each row's currency, and the one whose rows are used.
    pub currency: Option<(String, String)>,
}
