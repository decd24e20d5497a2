//! Works out which of a log's columns holds what, and in which units.

use anyhow::{Result, ensure};

use super::chooser::Chooser;
use super::column::{self, Column, Kind};
use super::units::{self, USUAL_TRIP};
use super::{Hints, remarks, roles};
use crate::log::cell::{DecimalMarks, POINT};
use crate::log::sheet::Sheet;
use crate::log::{BOOKED_AHEAD, Layout, Role};
use crate::words::quoted;

/// Where more than the rest of this share were booked ahead, the times of requests do not
/// say when cars are wanted.
pub(super) const MOST_AT_ONCE: f64 = 0.95;

pub(super) fn guess(sheet: &Sheet, hints: &Hints) -> Result<Layout> {
    let ((columns, rows), mut layout) = (column::sample(sheet)?, Layout::default());
    ensure!(rows > 0, "it has no rows under its header");
    let chooser = &mut Chooser { sheet, columns: &columns, taken: Vec::new() };
    find_requests(&mut layout, chooser, hints, rows)?;
    find_money(&mut layout, chooser, hints)?;
    find_trips(&mut layout, chooser, hints)?;
    let flag = ("--driver-column", &hints.driver_column);
    let driver = chooser.choose(flag, "the driver", roles::driver)?;
    let flag = ("--outcome-column", &hints.outcome_column);
    let outcome = chooser.choose(flag, "the outcome", roles::outcome)?;
    take(&mut layout, [(Role::Driver, driver), (Role::Outcome, outcome)]);
    let pickup = layout.place(Role::Pickup).map(|place| &columns[place]);
    layout.served = match outcome {
        Some(outcome) if hints.served.is_empty() => units::served_codes(outcome, pickup)?,
        _ => hints.served.clone(),
    };
    layout.has_drivers_ids =
        hints.driver_column.is_some() || driver.is_some_and(|driver| driver.says(roles::IDS));
    let ids = chooser.free().filter_map(|it| Some((roles::request_id(it)?, it.place)));
    layout.id = ids.min().map(|(_, place)| place);
    remarks::ask(&layout, chooser, hints)?;
    layout.warnings.extend(remarks::remarks(&layout, chooser, hints));
    Ok(Layout { order: hints.dates, from: hints.from.clone(), to: hints.to.clone(), ..layout })
}

fn take<const N: usize>(layout: &mut Layout, columns: [(Role, Option<&Column>); N]) {
    for (role, column) in columns {
        layout.places[role as usize] = column.map(|column| column.place);
    }
}

fn find_requests(
    layout: &mut Layout,
    chooser: &mut Chooser<'_>,
    hints: &Hints,
    rows: usize,
) -> Result<()> {
    let time = chooser.time(hints, &mut layout.warnings)?;
    let is_named = hints.queue_column.is_some() || hints.count_column.is_some();
    let has_zone_ids =
        chooser.free().any(|column| roles::zone(column).is_some() && column.words.len() == 1);
    if !is_named && !has_zone_ids {
        layout.zones = chooser.zones(time, rows);
        chooser.taken.extend(&layout.zones);
    }
    let zone = chooser.zone(hints, &mut layout.warnings)?;
    let is_table = rows > 10 && zone.is_none() && chooser.is_evenly_spaced(time, rows);
    let counts = if is_table { roles::count_in_a_table } else { roles::count };
    let flag = ("--count-column", &hints.count_column);
    let count = chooser.choose(flag, "the number of requests", counts)?;
    if is_table && count.is_none() && chooser.free().any(|column| column.kind == Kind::Whole) {
        layout.warnings.push("the rows are evenly spaced, so each may stand for many requests; --count-column names their number".to_owned());
    }
    let [time, date, zone] =
        [Some(time.time), time.date, zone].map(|place| chooser.columns.get(place?));
    take(layout, [(Role::Time, time), (Role::Date, date)]);
    take(layout, [(Role::Zone, zone), (Role::Count, count)]);
    Ok(())
}

fn marks_of(
    layout: &mut Layout,
    column: &Column,
    sheet: &Sheet,
    hints: &Hints,
) -> Result<DecimalMarks> {
    units::decimal_marks(column, hints, sheet.has_commas(), &mut layout.warnings)
}

fn find_money(layout: &mut Layout, chooser: &mut Chooser<'_>, hints: &Hints) -> Result<()> {
    let flag = ("--fare-column", &hints.fare_column);
    let Some(fare) = chooser.choose(flag, "the fare", roles::fare)? else { return Ok(()) };
    let flag = ("--pay-column", &hints.pay_column);
    let pay = chooser.choose(flag, "the driver's pay", roles::pay)?;
    let flag = ("--surge-column", &hints.surge_column);
    let surge = chooser.choose(flag, "the multiplier", roles::surge)?;
    let currency = chooser.free().find(|column| roles::currency(column).is_some());
    layout.marks = [
        marks_of(layout, fare, chooser.sheet, hints)?,
        pay.map_or(Ok(POINT), |pay| marks_of(layout, pay, chooser.sheet, hints))?,
    ];
    layout.is_fare_a_sum =
        layout.place(Role::Count).is_some() && fare.says("total sum revenue gmv");
    layout.has_surge_in_it =
        surge.is_some_and(|surge| units::has_surge_in_it(fare, surge, layout.marks[0]));
    take(layout, [(Role::Fare, Some(fare)), (Role::Currency, currency)]);
    take(layout, [(Role::Pay, pay), (Role::Surge, surge)]);
    Ok(())
}

fn find_trips(layout: &mut Layout, chooser: &mut Chooser<'_>, hints: &Hints) -> Result<()> {
    let time = &chooser.columns[layout.time().time];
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
            layout.warnings.push(format!("many trips were booked over an hour ahead, so a request counts from its pickup and not from {}; --time-column changes that", quoted(&time.heading)));
            take(layout, [(Role::Time, pickup.take())]);
        }
    } else if let Some(waits) = pickup {
        let marks = marks_of(layout, waits, chooser.sheet, hints)?;
        layout.pickups = units::lengths((waits, marks), None, None, units::USUAL_PICKUP).ok();
        pickup = layout.pickups.and(pickup);
    }

    let ends = if hints.duration_column.is_some() { |_: &Column| None } else { roles::dropoff };
    let flag = ("--dropoff-column", &hints.dropoff_column);
    let mut dropoff = chooser.choose(flag, "the end of a trip", ends)?;
    let stamped =
        dropoff.and_then(|end| units::minutes_between(start.unwrap_or(time), end).quantile(0.5));
    let mut lengths = || {
        let flag = ("--duration-column", &hints.duration_column);
        let Some(column) = chooser.choose(flag, "the length of a trip", roles::duration)? else {
            return Ok(None);
        };
        let marks = marks_of(layout, column, chooser.sheet, hints)?;
        units::lengths((column, marks), hints.duration_unit, stamped, USUAL_TRIP).map(Some)
    };
    // Stamps may be rounded, so lengths that agree with them are better. Stamps answer any doubt.
    layout.durations = match dropoff {
        Some(_) => lengths().ok().flatten().filter(|_| hints.dropoff_column.is_none()),
        None => lengths()?,
    };
    dropoff = dropoff.filter(|_| layout.durations.is_none());
    let duration = layout.durations.map(|lengths| &chooser.columns[lengths.place]);
    take(layout, [(Role::Pickup, pickup), (Role::Dropoff, dropoff), (Role::Duration, duration)]);
    Ok(())
}
