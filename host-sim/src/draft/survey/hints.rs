//! What the user has said of a log, where it need not be guessed.

use crate::log::length::Unit;
use crate::log::{DateOrder, MAX_QUEUES_A_SIDE};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Decimal {
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}

/// A column's flag also takes the word none.
#[derive(Clone, Debug, clap::Args)]
#[group(requires = "from_log", multiple = true)]
#[command(next_help_heading = "With --from-log", about = None, long_about = None)]
pub struct Hints {
    /// The column of dates and times
    #[arg(long, value_name = "HEADING", visible_alias = "time")]
    pub(super) time_column: Option<String>,
    /// The column of dates, where the time of day has a column of its own
    #[arg(long, value_name = "HEADING")]
    pub(super) date_column: Option<String>,
    /// The column that names each row's zone, or none
    #[arg(long, value_name = "HEADING", visible_alias = "queue")]
    pub(super) queue_column: Option<String>,
    /// The column that says how many requests a row stands for, or none
    #[arg(long, value_name = "HEADING", visible_alias = "count")]
    pub(super) count_column: Option<String>,
    /// The column of fares, or none
    #[arg(long, value_name = "HEADING", visible_alias = "fare")]
    pub(super) fare_column: Option<String>,
    /// The column of what drivers were paid for each trip, or none
    #[arg(long, value_name = "HEADING")]
    pub(super) pay_column: Option<String>,
    /// The column of surge multipliers, or none
    #[arg(long, value_name = "HEADING")]
    pub(super) surge_column: Option<String>,
    /// The column of the times at which riders were picked up, or of their waits for that, or none
    #[arg(long, value_name = "HEADING")]
    pub(super) pickup_column: Option<String>,
    /// The column of the times at which trips ended, or none
    #[arg(long, value_name = "HEADING")]
    pub(super) dropoff_column: Option<String>,
    /// The column of the trips' lengths in time, or none
    #[arg(long, value_name = "HEADING", conflicts_with = "dropoff_column")]
    pub(super) duration_column: Option<String>,
    /// The column of drivers' ids, or none
    #[arg(long, value_name = "HEADING")]
    pub(super) driver_column: Option<String>,
    /// The column that says whether a request was served, or none
    #[arg(long, value_name = "HEADING")]
    pub(super) outcome_column: Option<String>,
    /// The cells of that column which mean served, with commas between them
    #[arg(long, value_name = "CELLS", value_delimiter = ',')]
    pub(super) served: Vec<String>,
    /// The decimal mark, if no number shows it
    #[arg(long, ignore_case = true)]
    pub(super) decimal: Option<Decimal>,
    /// The currency whose fares are used, if there are several
    #[arg(long, value_name = "NAME")]
    pub(super) currency: Option<String>,
    /// The unit of the trips' lengths, or of their first part, as in 12:30
    #[arg(long, ignore_case = true)]
    pub(super) duration_unit: Option<Unit>,
    /// Which way round the dates are, if no row shows it
    #[arg(long, ignore_case = true)]
    pub(super) dates: Option<DateOrder>,
    /// The first day to use
    #[arg(long, value_name = "DATE")]
    pub(super) from: Option<String>,
    /// The last day to use
    #[arg(long, value_name = "DATE")]
    pub(super) to: Option<String>,
    /// What to multiply the requests by, where the log is a sample
    #[arg(long, value_name = "FACTOR", default_value = "1")]
    pub scale: f64,
    /// How many of the busiest zones get a queue of their own. The rest share one
    #[arg(long, value_name = "N", default_value = "5", value_parser = clap::value_parser!(u16).range(1..=MAX_QUEUES_A_SIDE as i64))]
    pub(super) zones: u16,
}
