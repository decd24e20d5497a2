//! How well a column suits each role, by its heading and its contents together.
//!
//! Each function gives `None` for a column that cannot have the role. Otherwise less is better.
//! Lists of words have the likeliest first.

use super::column::{Column, Kind};
use crate::log::stamp::{self, Stamp};
use crate::log::{cell, length, outcomes};

pub(super) type Score = Option<[usize; 3]>;

pub(super) const IDS: &str = "id no nr num number code key uuid ref phone";
const TIMES: &str = "time timestamp datetime date ts at epoch unix when t hour minute minutes zeit datum fecha hora heure";
const BEGINNINGS: &str = "request requested booking booked placed placement ordered orderd order created creation call hail pickup pick pu start started starttime begin departure checkout";
const ENDINGS: &str = "dropoff drop end ended endtime stop stoptime finish finished completed completion delivered delivery arrival returned";
const OTHER_TIMES: &str = "cancel cancelled canceled updated modified birth birthday dob signup registered registration expiry expires accepted accept assigned paid scene estimated eta promised";
const PLACES: &str = "zone queue area district neighborhood neighbourhood station location locationid borough region market city geohash h3 hex cell postcode zip zipcode tract point place bezirk stadtteil zona barrio quartier";
const ORIGINS: &str = "pickup pick pu pulocationid origin start source from departure";
const DESTINATIONS: &str = "dropoff drop do dolocationid destination dest end to arrival";
const NO_PLACES: &str = "lat lon lng long latitude longitude x y coordinates centroid timezone tz time date distance km miles type count fare price fee";
const COUNTS: &str =
    "count counts cnt n requests trips pickups rides orders bookings demand volume";
const COUNTING: &str = "num number no of total nb trip request ride order pickup booking";
const FARES: &str =
    "fare price amount cost revenue charge charged subtotal gmv preis fahrpreis tarifa precio prix";
/// These mean a fare only beside words for a trip, and not in "total_drivers".
const SUMS: &str = "total value";
const SOLD: &str = "trip ride order booking delivery paid final gross net usd eur gbp inr";
const NO_FARES: &str = "tip tips toll tolls tax fee fees surcharge surge multiplier factor extra extras discount refund per rate driver courier min max id code type class distance km miles time minutes seconds duration items count passengers rating commission pay payout earnings currency";
const PAYS: &str = "pay payout earnings earning earned wage wages";
const NO_PAYS: &str = "tip tips bonus per rate hourly share percent pct type method mode id code status customer rider passenger";
const PICKUPS: &str = "pickup pick pu start started starttime begin";
const WAITS: &str = "pickup pick wait waiting waittime approach vtat eta";
const WAIT_WORDS: &str = "up to for time duration avg rider customer passenger actual in ms s sec secs seconds m min mins minutes";
const FLEETS: &str = "drivers couriers chauffeurs taxis cabs vehicles cars";
const DURATIONS: &str = "duration triptime ridetime traveltime tripseconds tripminutes deliverytime deliveryminutes timetaken elapsed";
const SERVERS: &str = "driver courier chauffeur hack taxi cab vehicle medallion deliveryperson car";
const REQUESTS: &str = "request order booking trip ride delivery job";
const MEASURES: &str = "minutes seconds duration distance km miles temp temperature item items passenger passengers hour hr day month year weekday holiday id";

/// Unranked words come after all the others.
fn rank_or_last(column: &Column, words: &str) -> usize {
    column.rank(words).unwrap_or(usize::MAX)
}

/// Whether its heading speaks of time, and not of an id.
pub(super) fn is_headed_as_time(column: &Column) -> bool {
    column.says(TIMES) && !column.says(IDS) && !column.says(DURATIONS)
}

/// A number is a time only if its heading says so.
fn holds_moments(column: &Column) -> bool {
    match column.kind {
        Kind::DateAndTime | Kind::Date => {
            !column.says(IDS) || column.mostly(|text| cell::number(text, cell::POINT).is_none())
        }
        _ => {
            column.is_number()
                && is_headed_as_time(column)
                && column.mostly(|text| Stamp::parse(text).is_some())
        }
    }
}

pub(super) fn is_later(column: &Column) -> bool {
    column.says(ENDINGS) || column.says(OTHER_TIMES)
}

/// A time of day counts only where there is a date to join it to.
pub(super) fn time(column: &Column, has_date: bool) -> Score {
    let is_hour = column.kind == Kind::Whole
        && matches!(
            &column.words.concat()[..],
            "hour" | "hr" | "hourofday" | "pickuphour" | "orderhour"
        )
        && column.mostly(|text| stamp::time_of_day(text).is_some());
    let form = match column.kind {
        Kind::TimeOfDay if has_date && !column.says(DURATIONS) => 1,
        _ if is_hour && has_date => 3,
        _ if !holds_moments(column) => return None,
        Kind::DateAndTime => 0,
        Kind::Date => 4,
        _ => 2,
    };
    let rank = column.rank(BEGINNINGS).unwrap_or(usize::MAX - usize::from(column.says(TIMES)));
    Some([is_later(column).into(), form, rank])
}

pub(super) fn date(column: &Column) -> Score {
    (column.kind == Kind::Date && holds_moments(column))
        .then(|| [is_later(column).into(), rank_or_last(column, BEGINNINGS), 0])
}

pub(super) fn zone(column: &Column) -> Score {
    let is_name = column.kind == Kind::Text
        && !column.mostly(|text| {
            cell::is_position(text) || outcomes::was_served(text).or(outcomes::flag(text)).is_some()
        });
    let (is_origin, is_place) = (column.says(ORIGINS), column.says(PLACES));
    let is_id = column.kind == Kind::Whole && (is_place || column.says("origin"));
    let fits = (is_name || is_id)
        && (is_origin || is_place)
        && !column.says(DESTINATIONS)
        && !column.says(NO_PLACES);
    // One that never changes is the whole market's name.
    let doubt = usize::from(!is_origin || !is_place) + 2 * usize::from(column.distinct() == 1);
    fits.then(|| [doubt, rank_or_last(column, PLACES), is_id.into()])
}

/// Its whole heading must be about counting requests, so that a count of items is none.
pub(super) fn count(column: &Column) -> Score {
    let fits = column.says_only(&[COUNTS, COUNTING]);
    column.rank(COUNTS).filter(|_| fits && column.is_number()).map(|rank| [rank, 0, 0])
}

/// In a table with a row for each stretch of time, a heading may also say what is counted.
pub(super) fn count_in_a_table(column: &Column) -> Score {
    let fits = column.kind == Kind::Whole
        && !column.says(MEASURES)
        && !column.says(FLEETS)
        && !column.says(SERVERS);
    count(column).or(column.rank(COUNTS).filter(|_| fits).map(|rank| [usize::MAX, rank, 0]))
}

pub(super) fn fare(column: &Column) -> Score {
    let fits = column.is_money()
        && !column.says(NO_FARES)
        && count(column).is_none()
        && column.words != ["value"]
        && (column.says(FARES) || column.says(SUMS) && column.says_only(&[SUMS, SOLD]));
    // Of two fares, the total is what was paid.
    let kind = usize::from(!column.says("total final"))
        + usize::from(column.says("base estimated quoted"));
    fits.then(|| [rank_or_last(column, "fare price total"), kind, rank_or_last(column, FARES)])
}

pub(super) fn pay(column: &Column) -> Score {
    let is_pay = column.says(PAYS)
        || column.says("driver courier") && column.says("fare amount fee revenue income");
    (is_pay && column.is_money() && !column.says(NO_PAYS))
        .then(|| [rank_or_last(column, PAYS), usize::from(!column.says("total")), 0])
}

pub(super) fn surge(column: &Column) -> Score {
    let is_factor = |text: &str| {
        cell::number(cell::number_and_unit(text).0, cell::POINT)
            .is_some_and(|factor| (0.5..=5.0).contains(&factor))
    };
    let fits = column.mostly(is_factor) && !column.says("fee amount charge is flag applied");
    column.rank("surge multiplier").filter(|_| fits).map(|rank| [rank, 0, 0])
}

pub(super) fn currency(column: &Column) -> Score {
    column.rank("currency ccy curr").filter(|_| column.kind == Kind::Text).map(|rank| [rank, 0, 0])
}

/// Whether it holds times on the clock, and not lengths of time.
pub(super) fn is_stamped(column: &Column) -> bool {
    holds_moments(column) && column.kind != Kind::Date
        || column.kind == Kind::TimeOfDay
            && !column.says(DURATIONS)
            && !column.says("wait waiting waittime")
}

fn holds_lengths(column: &Column) -> bool {
    !is_stamped(column) && column.mostly(|text| length::read(text, cell::POINT).is_some())
}

pub(super) fn pickup(column: &Column) -> Score {
    if is_stamped(column) {
        return column
            .rank(PICKUPS)
            .filter(|_| !is_later(column) && !column.says("shift scheduled"))
            .map(|rank| [0, rank, 0]);
    }
    let fits = column.words != ["pickup"]
        && column.says_only(&[WAITS, WAIT_WORDS])
        && holds_lengths(column);
    column.rank(WAITS).filter(|_| fits).map(|rank| [1, rank, 0])
}

pub(super) fn dropoff(column: &Column) -> Score {
    let fits = is_stamped(column) && !column.says(OTHER_TIMES);
    column.rank(ENDINGS).filter(|_| fits).map(|rank| [rank, 0, 0])
}

pub(super) fn duration(column: &Column) -> Score {
    let fits = holds_lengths(column) && !column.says("wait waiting estimated");
    column.rank(DURATIONS).filter(|_| fits).map(|rank| [rank, 0, 0])
}

pub(super) fn driver(column: &Column) -> Score {
    let is_id = column.words.len() == 1 || column.says(IDS) || column.says("license licence name");
    let fits = matches!(column.kind, Kind::Text | Kind::Whole)
        && is_id
        && !column.says("type class model make phone count")
        && !column.words.last().is_some_and(|last| FLEETS.split(' ').any(|word| word == last));
    column.rank(SERVERS).filter(|_| fits).map(|rank| [rank, column.says("name").into(), 0])
}

pub(super) fn outcome(column: &Column) -> Score {
    let is_headed = column.says("status outcome state result") && !column.says("payment");
    let is_status =
        is_headed && column.says_only(&["status outcome result", SOLD, BEGINNINGS, IDS]);
    let is_flag = (is_status || outcomes::flag_means_served(&column.heading).is_some())
        && column.mostly(|text| outcomes::flag(text).is_some());
    // "No Holiday" is a refusal too, so an unheaded column must also say that something was served.
    let has_outcomes = column.mostly(|text| outcomes::was_served(text).is_some())
        && (is_headed || column.cells.iter().any(|text| outcomes::was_served(text) == Some(true)))
        && !column.says("payment reason");
    let is_read = has_outcomes || is_flag;
    (is_read || is_status).then_some([
        usize::from(!is_read),
        usize::from(!is_headed),
        is_flag.into(),
    ])
}

/// Each request has its own, unlike a rider's or a restaurant's.
pub(super) fn request_id(column: &Column) -> Score {
    let fits = column.says("id uuid ref") && column.says_only(&[IDS, REQUESTS]);
    fits.then(|| [rank_or_last(column, REQUESTS), 0, 0])
}

/// Whether it could be one zone's counts, in a table with a column for each.
pub(super) fn could_be_a_zones(column: &Column) -> bool {
    column.kind == Kind::Whole
        && !column.says(MEASURES)
        && fare(column).is_none()
        && count(column).is_none()
}
