//! Which of a log's columns holds what, and in which units.

use super::cell::DecimalMarks;
use super::length::Lengths;
use super::stamp::DateOrder;
use super::times::TimeColumns;

/// A pickup more than this many minutes after its request was booked ahead.
pub const BOOKED_AHEAD: f64 = 60.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Date,
    Time,
    Zone,
    Count,
    Fare,
    Currency,
    Surge,
    Pay,
    Pickup,
    Dropoff,
    Duration,
    Driver,
    Outcome,
}

#[derive(Debug, Default)]
pub struct Layout {
    /// The column of each role.
    pub places: [Option<usize>; Role::Outcome as usize + 1],
    /// Without a column of names, there may be a column of counts for each zone.
    pub zones: Vec<usize>,
    /// Of fares, and of pay.
    pub marks: [DecimalMarks; 2],
    /// Whether a fare is the sum of a row's, and whether its multiplier is in it.
    pub is_fare_a_sum: bool,
    pub has_surge_in_it: bool,
    /// Where those columns hold lengths of time, and not stamps.
    pub durations: Option<Lengths>,
    pub pickups: Option<Lengths>,
    pub has_drivers_ids: bool,
    /// The column of each request's own id.
    pub id: Option<usize>,
    /// The outcomes that mean served, if they do not say so themselves.
    pub served: Vec<String>,
    /// Which way round the dates are, and the first and the last day, where the user has said.
    pub order: Option<DateOrder>,
    pub from: Option<String>,
    pub to: Option<String>,
    pub warnings: Vec<String>,
}

impl Layout {
    pub fn currency_column(&self) -> Option<usize> {
        self.place(Role::Currency).or(self.place(Role::Fare))
    }

    pub fn place(&self, role: Role) -> Option<usize> {
        self.places[role as usize]
    }

    pub fn time(&self) -> TimeColumns {
        TimeColumns { time: self.place(Role::Time).unwrap_or(0), date: self.place(Role::Date) }
    }
}
