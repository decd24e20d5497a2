//! What does not make sense in a log, or in how it was read.

use super::survey::{Survey, USUAL_TRIP};
use crate::log::{self, DAY_MILLIS, DAY_MINUTES, Role, Zone};
use crate::number;
use crate::words::quoted;

/// The first of January 2000, in days since 1970. Few logs of trips are older.
const EARLIEST_DAY: i64 = 10_957;
/// The days ahead of today that a log may reach without a warning.
const DAYS_AHEAD: i64 = 366;
/// With fewer requests in all, or in a minute, four weeks do not fix an elasticity.
const FEW_REQUESTS: f64 = 2000.0;
const FEW_A_MINUTE: f64 = 0.2;
/// More zones than this, with fewer requests each than that, are more likely addresses.
const MANY_ZONES: u64 = 10;
const FEW_A_ZONE: u64 = 2;
/// Where zones' fares differ by more than this factor, one pay for them all is far from the truth.
const FARES_APART: f64 = 1.5;
/// A minute is a backlog if it has so many requests, and so many times those of the next 99 in 100.
const BACKLOG: (u64, u64) = (50, 10);
/// Where over this share of the trips have no pickup, some of them were likely never served.
const FEW_UNPICKED: f64 = 0.1;

/// `all` is every zone together. The replay has these requests by the minute, from this `hour`.
pub(super) fn warnings(
    survey: &Survey,
    all: &Zone,
    scale: f64,
    hour: usize,
    minutes: &[u64],
) -> Vec<String> {
    let an_hour = 60.0 * scale * minutes.iter().sum::<u64>() as f64 / minutes.len() as f64;
    let trips_in_all = (all.requests - survey.sums.outcomes[0]) as f64;
    let zones = (survey.zones.len() + survey.other_zones.len()) as u64;
    let doubts = [
        (
            survey.every >= DAY_MINUTES,
            "every request has the same time of day, so each day is replayed as flat, with no rush \
             hour; if the log has times, name their column with --time-column",
        ),
        (
            zones > MANY_ZONES && all.requests < FEW_A_ZONE * zones,
            "there is another zone for nearly every row; --queue-column names a coarser column, \
             or takes none",
        ),
        (
            survey.heading(Role::Pay).is_some() && super::pay_share(survey).is_none(),
            "the pay is not between a tenth of the fares and all of them, so it is not used; \
             --pay-column and --fare-column name their columns",
        ),
        (
            survey.heading(Role::Driver).is_some() && survey.shift.is_none(),
            "the driver's column does not repeat as one driver's trips would, so it is not used; \
             --driver-column names another",
        ),
        (
            survey.heading(Role::Pickup).is_some()
                && survey.heading(Role::Count).is_none()
                && survey.sums.pickups.count() < (1.0 - FEW_UNPICKED) * trips_in_all,
            "many rows have no pickup within an hour, and yet count as trips; if they were not served, \
             name a column that says so with --outcome-column",
        ),
        (
            scale > 1.0 && survey.shift.is_some(),
            "a sample of trips misses some of each shift, so the trips in a shift may be too few",
        ),
    ];
    let plain = doubts.into_iter().filter(|doubt| doubt.0).map(|doubt| doubt.1.to_owned());
    let worded = [
        dates(survey),
        volume(all.requests as f64 * scale, an_hour),
        backlog(survey, hour, minutes),
        unread_fares(survey),
        fares(all),
        one_pay(survey),
        trips(survey),
        outcomes(survey, all),
    ];
    survey.warnings.iter().cloned().chain(plain).chain(worded.into_iter().flatten()).collect()
}

fn dates(survey: &Survey) -> Option<String> {
    let today = jiff::Timestamp::now().as_millisecond() / DAY_MILLIS;
    let is_far = *survey.days.start() < EARLIEST_DAY || *survey.days.end() > today + DAYS_AHEAD;
    let [first, last] = [*survey.days.start(), *survey.days.end()].map(log::date);
    is_far.then(|| format!("the dates, from {first} to {last}, are far from the present; if the time was misread, name its column with --time-column"))
}

fn volume(requests: f64, an_hour: f64) -> Option<String> {
    let is_few = requests < FEW_REQUESTS || an_hour < 60.0 * FEW_A_MINUTE;
    let (requests, an_hour) = (number::count(requests as u64), number::rounded(an_hour, 2));
    is_few.then(|| format!("{requests} requests, or {an_hour} an hour, are too few to learn from, so the results say little; if the log is a sample, --scale multiplies it"))
}

fn backlog(survey: &Survey, hour: usize, minutes: &[u64]) -> Option<String> {
    let mut sorted: Vec<(u64, usize)> = minutes.iter().copied().zip(60 * hour..).collect();
    sorted.sort_unstable();
    let (&(most, minute), (usual, _)) = (sorted.last()?, sorted[(sorted.len() - 1) * 99 / 100]);
    (survey.every == 1 && most >= BACKLOG.0.max(BACKLOG.1 * usual)).then(|| {
        let day = log::date(survey.days.start() + (minute / DAY_MINUTES) as i64);
        let (most, hour, minute) = (number::count(most), minute / 60 % 24, minute % 60);
        format!("{most} requests fall in the one minute of {day} {hour:02}:{minute:02}, as if a backlog had been stamped at once, and are replayed as a rush; --from and --to choose other days")
    })
}

fn unread_fares(survey: &Survey) -> Option<String> {
    let (line, count) = survey.sums.unread_fares?;
    Some(format!(
        "the fare on line {line} is no number; the mean fare leaves out every such row, {} in all",
        number::count(count)
    ))
}

fn one_pay(survey: &Survey) -> Option<String> {
    let fares = || survey.zones.iter().filter_map(|zone| zone.fares.mean());
    let (lowest, highest) = (fares().reduce(f64::min)?, fares().reduce(f64::max)?);
    (highest > FARES_APART * lowest).then(|| {
        format!(
            "the zones' mean fares run from {} to {}, but the draft's one fleet has one pay, so cheap trips seem to lose money and a gain from refusing them is not real; draft zones of like fares by themselves, or give each a fleet with its own pay",
            number::figure(lowest),
            number::figure(highest)
        )
    })
}

fn trips(survey: &Survey) -> Option<String> {
    let trips = &survey.sums.trips;
    match (trips.quantile(0.5)?, trips.wild()) {
        (median, _) if !USUAL_TRIP.contains(&median) => Some(format!(
            "the median trip takes {} minutes; if that is wrong, --duration-unit, --duration-column or --dropoff-column changes it",
            number::figure(median)
        )),
        (_, 0) => None,
        (_, wild) => Some(format!(
            "the mean trip leaves out {} of the trips, at thirty times the median or more",
            number::count(wild)
        )),
    }
}

fn fares(all: &Zone) -> Option<String> {
    match (all.fares.mean(), all.fares.wild()) {
        (None, _) => Some(
            "no fares were found, so a fare of 10 is made up and only percentages mean anything; \
             --fare-column names their column"
                .to_owned(),
        ),
        (_, 0) => None,
        (_, wild) => Some(format!(
            "the mean fare leaves out {} of the fares, at thirty times the median or more",
            number::count(wild)
        )),
    }
}

fn outcomes(survey: &Survey, all: &Zone) -> Option<String> {
    let (heading, [unserved, served]) =
        (quoted(survey.heading(Role::Outcome)?), survey.sums.outcomes);
    match (served, all.requests.saturating_sub(served + unserved)) {
        (0, _) => Some(format!(
            "no row of {heading} says that a request was served, in words such as completed, so \
             it is not used; --served names the cells that do"
        )),
        (_, 0) => None,
        (_, unknown) => Some(format!(
            "{heading} does not say whether {} of the requests were served, so the share that \
             were is taken from the rest; --served names every cell that means served",
            number::count(unknown)
        )),
    }
}
