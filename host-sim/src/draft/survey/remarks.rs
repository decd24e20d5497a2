//! What is asked or said about the columns that were passed over, in place of one more guess.

use anyhow::{Result, bail, ensure};

use super::chooser::Chooser;
use super::column::{Column, Kind};
use super::guess::MOST_AT_ONCE;
use super::{Hints, roles, units};
use crate::log::{BOOKED_AHEAD, Layout, RECIPES, Role, cell, outcomes};
use crate::words::quoted;

const UNITS: &str = "sec secs seconds min mins minutes";

/// Refuses a flag that would change nothing, and a time that may be that of a booking.
pub(super) fn ask(layout: &Layout, chooser: &Chooser<'_>, hints: &Hints) -> Result<()> {
    let names = |flag: &Option<String>| flag.iter().any(|it| !it.eq_ignore_ascii_case("none"));
    let fares = "the fares; name their column with --fare-column";
    for (flag, is_given, role, need) in [
        ("--pay-column", names(&hints.pay_column), Role::Fare, fares),
        ("--surge-column", names(&hints.surge_column), Role::Fare, fares),
        ("--currency", hints.currency.is_some(), Role::Fare, fares),
        ("--pickup-column", names(&hints.pickup_column), Role::Pickup, "times or usual waits"),
        ("--duration-unit", hints.duration_unit.is_some(), Role::Duration, "--duration-column"),
        ("--served", !hints.served.is_empty(), Role::Outcome, "--outcome-column"),
    ] {
        ensure!(!is_given || layout.place(role).is_some(), "{flag} needs {need}");
    }
    let time = &chooser.columns[layout.time().time];
    let lead = |it: &Column| units::minutes_between(time, it).quantile(MOST_AT_ONCE);
    let mut times = chooser.free().filter(|it| it.kind == Kind::DateAndTime);
    let later = times.find(|it| !roles::is_later(it) && lead(it) > Some(BOOKED_AHEAD));
    let Some(later) = later.filter(|_| hints.time_column.is_none()) else { return Ok(()) };
    let [time, later] = [time, later].map(|column| quoted(&column.heading));
    bail!(
        "which column holds the time for which a trip was wanted? {later} is often over an hour after {time}, as if trips were booked ahead; name one with --time-column"
    )
}

pub(super) fn remarks(layout: &Layout, chooser: &Chooser<'_>, hints: &Hints) -> Vec<String> {
    let own = |role: Role| layout.place(role).map(|place| &chooser.columns[place]);
    let spare =
        |lacks: bool, test: fn(&Column) -> bool| chooser.free().find(|it| lacks && test(it));
    let lacks = |role: Role, flag: &Option<String>| own(role).is_none() && flag.is_none();
    let is_flag =
        |it: &Column| it.kind == Kind::Text && it.mostly(|text| outcomes::flag(text).is_some());
    let is_position = |it: &Column| it.says("lat latitude") || it.mostly(cell::is_position);
    let is_goods = |it: &&Column| it.says("order basket cart subtotal gmv") && !it.says("fare");
    let lacks_length =
        lacks(Role::Duration, &hints.duration_column) && own(Role::Dropoff).is_none();
    let remarks = [
        (
            spare(lacks(Role::Fare, &hints.fare_column), |it| roles::pay(it).is_some()),
            "is not used. If it is the fare, name it with --fare-column",
        ),
        (
            spare(lacks_length, |it| it.is_number() && it.says(UNITS)),
            "is not used. If it is the length of a trip, name it with --duration-column",
        ),
        (
            spare(lacks(Role::Outcome, &hints.outcome_column), is_flag)
                .filter(|it| it.distinct() > 1),
            "is not used. If it says whether a request was served, name it with --outcome-column",
        ),
        (
            spare(own(Role::Zone).is_none_or(|it| it.distinct() == 1), is_position),
            &format!("holds coordinates, which are not used. To make zones of them, {RECIPES}"),
        ),
        (
            own(Role::Fare).filter(|it| is_goods(it) && hints.fare_column.is_none()),
            "is taken for the fare, but may be the value of the goods. If so, name the delivery fee with --fare-column, or give it none",
        ),
        (
            own(Role::Count).filter(|_| layout.id.is_some() && hints.count_column.is_none()),
            "is taken for a number of requests, though each row has an id. If a row is one request, say --count-column none",
        ),
    ];
    let said =
        remarks.iter().filter_map(|&(column, remark)| Some((quoted(&column?.heading), remark)));
    said.map(|(heading, remark)| format!("{heading} {remark}")).collect()
}
