//! Works out which of a log's columns holds what, and in which units.

mod chooser;
mod column;
mod remarks;
mod roles;
mod units;

use anyhow::{Result, ensure};

use super::cell::{DecimalMarks, POINT};
use super::hints::Hints;
use super::length::Lengths;
use super::sheet::Sheet;
use super::times::TimeColumns;
use crate::words::quoted;
use chooser::Chooser;
use column::{Column, Kind};
pub use units::USUAL_TRIP;

/// A pickup more than this many minutes after its request was booked ahead.
pub(super) const BOOKED_AHEAD: f64 = 60.0;
/// Where more than the rest of this share were, the times of requests do not say when cars are wanted.
const MOST_AT_ONCE: f64 = 0.95;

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
pub(super) struct Layout {
    /// The column of each role.
    places: [Option<usize>; Role::Outcome as usize + 1],
    /// Without a column of names, there may be a column of counts for each zone.
    pub(super) zones: Vec<usize>,
    /// Of fares, and of pay.
    pub(super) marks: [DecimalMarks; 2],
    /// Whether a fare is the sum of a row's, and whether its multiplier is in it.
    pub(super) is_fare_a_sum: bool,
    pub(super) has_surge_in_it: bool,
    /// Where those columns hold lengths of time, and not stamps.
    pub(super) durations: Option<Lengths>,
    pub(super) pickups: Option<Lengths>,
    pub(super) has_drivers_ids: bool,
    /// The column of each request's own id.
    pub(super) id: Option<usize>,
    /// The outcomes that mean served, if they do not say so themselves.
    pub(super) served: Vec<String>,
    pub(super) warnings: Vec<String>,
}

impl Layout {
    pub(super) fn guess(sheet: &Sheet, hints: &Hints) -> Result<Self> {
        let ((columns, rows), mut layout) = (column::sample(sheet)?, Self::default());
        ensure!(rows > 0, "it has no rows under its header");
        let chooser = &mut Chooser { sheet, columns: &columns, taken: Vec::new() };
        layout.find_requests(chooser, hints, rows)?;
        layout.find_money(chooser, hints)?;
        layout.find_trips(chooser, hints)?;
        let flag = ("--driver-column", &hints.driver_column);
        let driver = chooser.choose(flag, "the driver", roles::driver)?;
        let flag = ("--outcome-column", &hints.outcome_column);
        let outcome = chooser.choose(flag, "the outcome", roles::outcome)?;
        layout.take([(Role::Driver, driver), (Role::Outcome, outcome)]);
        let pickup = layout.place(Role::Pickup).map(|place| &columns[place]);
        layout.served = match outcome {
            Some(outcome) if hints.served.is_empty() => units::served_codes(outcome, pickup)?,
            _ => hints.served.clone(),
        };
        layout.has_drivers_ids =
            hints.driver_column.is_some() || driver.is_some_and(|driver| driver.says(roles::IDS));
        let ids = chooser.free().filter_map(|it| Some((roles::request_id(it)?, it.place)));
        layout.id = ids.min().map(|(_, place)| place);
        layout.ask(chooser, hints)?;
        layout.warnings.extend(layout.remarks(chooser, hints));
        Ok(layout)
    }

    pub(super) fn currency_column(&self) -> Option<usize> {
        self.place(Role::Currency).or(self.place(Role::Fare))
    }

    pub(super) fn place(&self, role: Role) -> Option<usize> {
        self.places[role as usize]
    }

    pub(super) fn time(&self) -> TimeColumns {
        TimeColumns { time: self.place(Role::Time).unwrap_or(0), date: self.place(Role::Date) }
    }

    fn take<const N: usize>(&mut self, columns: [(Role, Option<&Column>); N]) {
        for (role, column) in columns {
            self.places[role as usize] = column.map(|column| column.place);
        }
    }

    fn find_requests(
        &mut self,
        chooser: &mut Chooser<'_>,
        hints: &Hints,
        rows: usize,
    ) -> Result<()> {
        let time = chooser.time(hints, &mut self.warnings)?;
        let is_named = hints.queue_column.is_some() || hints.count_column.is_some();
        let has_zone_ids =
            chooser.free().any(|column| roles::zone(column).is_some() && column.words.len() == 1);
        if !is_named && !has_zone_ids {
            self.zones = chooser.zones(time, rows);
            chooser.taken.extend(&self.zones);
        }
        let zone = chooser.zone(hints, &mut self.warnings)?;
        let is_table = rows > 10 && zone.is_none() && chooser.is_evenly_spaced(time, rows);
        let counts = if is_table { roles::count_in_a_table } else { roles::count };
        let flag = ("--count-column", &hints.count_column);
        let count = chooser.choose(flag, "the number of requests", counts)?;
        if is_table && count.is_none() && chooser.free().any(|column| column.kind == Kind::Whole) {
            self.warnings.push("the rows are evenly spaced, so each may stand for many requests; --count-column names their number".to_owned());
        }
        let [time, date, zone] =
            [Some(time.time), time.date, zone].map(|place| chooser.columns.get(place?));
        self.take([(Role::Time, time), (Role::Date, date)]);
        self.take([(Role::Zone, zone), (Role::Count, count)]);
        Ok(())
    }

    fn marks_of(&mut self, column: &Column, sheet: &Sheet, hints: &Hints) -> Result<DecimalMarks> {
        units::decimal_marks(column, hints, sheet.has_commas(), &mut self.warnings)
    }

    fn find_money(&mut self, chooser: &mut Chooser<'_>, hints: &Hints) -> Result<()> {
        let flag = ("--fare-column", &hints.fare_column);
        let Some(fare) = chooser.choose(flag, "the fare", roles::fare)? else { return Ok(()) };
        let flag = ("--pay-column", &hints.pay_column);
        let pay = chooser.choose(flag, "the driver's pay", roles::pay)?;
        let flag = ("--surge-column", &hints.surge_column);
        let surge = chooser.choose(flag, "the multiplier", roles::surge)?;
        let currency = chooser.free().find(|column| roles::currency(column).is_some());
        self.marks = [
            self.marks_of(fare, chooser.sheet, hints)?,
            pay.map_or(Ok(POINT), |pay| self.marks_of(pay, chooser.sheet, hints))?,
        ];
        self.is_fare_a_sum =
            self.place(Role::Count).is_some() && fare.says("total sum revenue gmv");
        self.has_surge_in_it =
            surge.is_some_and(|surge| units::has_surge_in_it(fare, surge, self.marks[0]));
        self.take([(Role::Fare, Some(fare)), (Role::Currency, currency)]);
        self.take([(Role::Pay, pay), (Role::Surge, surge)]);
        Ok(())
    }

    fn find_trips(&mut self, chooser: &mut Chooser<'_>, hints: &Hints) -> Result<()> {
        let time = &chooser.columns[self.time().time];
        // Where the log's time is that of the pickup, another column for it is the same time again.
        let is_request = roles::pickup(time).is_none();
        let mut pickup =
            chooser.choose(("--pickup-column", &hints.pickup_column), "the pickup", |column| {
                roles::pickup(column).filter(|_| is_request || !roles::is_stamped(column))
            })?;
        let start = pickup.filter(|pickup| roles::is_stamped(pickup));
        if let Some(start) = start {
            let is_booked =
                units::minutes_between(time, start).quantile(MOST_AT_ONCE) > Some(BOOKED_AHEAD);
            if is_booked && hints.time_column.is_none() {
                self.warnings.push(format!("many trips were booked over an hour ahead, so a request counts from its pickup and not from {}; --time-column changes that", quoted(&time.heading)));
                self.take([(Role::Time, pickup.take())]);
            }
        } else if let Some(waits) = pickup {
            let marks = self.marks_of(waits, chooser.sheet, hints)?;
            self.pickups = units::lengths((waits, marks), None, None, units::USUAL_PICKUP).ok();
            pickup = self.pickups.and(pickup);
        }

        let ends = if hints.duration_column.is_some() { |_: &Column| None } else { roles::dropoff };
        let flag = ("--dropoff-column", &hints.dropoff_column);
        let mut dropoff = chooser.choose(flag, "the end of a trip", ends)?;
        let stamped = dropoff
            .and_then(|end| units::minutes_between(start.unwrap_or(time), end).quantile(0.5));
        let mut lengths = || {
            let flag = ("--duration-column", &hints.duration_column);
            let Some(column) = chooser.choose(flag, "the length of a trip", roles::duration)?
            else {
                return Ok(None);
            };
            let marks = self.marks_of(column, chooser.sheet, hints)?;
            units::lengths((column, marks), hints.duration_unit, stamped, USUAL_TRIP).map(Some)
        };
        // Stamps may be rounded, so lengths that agree with them are better. Stamps answer any doubt.
        self.durations = match dropoff {
            Some(_) => lengths().ok().flatten().filter(|_| hints.dropoff_column.is_none()),
            None => lengths()?,
        };
        dropoff = dropoff.filter(|_| self.durations.is_none());
        let duration = self.durations.map(|lengths| &chooser.columns[lengths.place]);
        self.take([(Role::Pickup, pickup), (Role::Dropoff, dropoff), (Role::Duration, duration)]);
        Ok(())
    }
}
