//! A date and time, in the spellings that exports and spreadsheets use.

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime, Time};

use super::cursor::Cursor;

const EPOCH: DateTime = DateTime::constant(1970, 1, 1, 0, 0, 0, 0);
const MONTHS: &str =
    "january february march april may june july august september october november december";
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday";
pub const MINUTE_MILLIS: i64 = 60_000;
pub const DAY_MILLIS: i64 = 1440 * MINUTE_MILLIS;
/// Smaller numbers are before 1973, and more likely counts or dates without marks.
const UNIX_SECONDS: std::ops::Range<f64> = 1e8..1e10;
/// A spreadsheet counts days, and these are the years 1970 to 2099.
const SERIAL_DAYS: std::ops::Range<f64> = 25_569.0..73_051.0;
/// Digits alone are a date only in these years.
const COMPACT_YEARS: std::ops::Range<i64> = 1970..2100;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum DateOrder {
    /// 31/01/2024
    DayFirst,
    /// 01/31/2024
    MonthFirst,
}

/// One reading of a stamp.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Moment {
    /// Since 1970, in UTC if there is an offset.
    pub(super) millis: i64,
    /// The zone's milliseconds east of UTC.
    pub(super) offset: Option<i64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stamp {
    Clear(Moment),
    /// The year comes last, and the file must say which of the other two is the day.
    Ordered {
        day_first: Option<Moment>,
        month_first: Option<Moment>,
        has_dots: bool,
    },
}

impl Stamp {
    /// A written date wins over a number that could be one.
    pub fn parse(text: &str) -> Option<Self> {
        Self::written(text).or_else(|| unix(text).or_else(|| serial(text)).map(Self::Clear))
    }

    pub fn any_millis(self) -> i64 {
        match self {
            Self::Clear(moment) => moment.on_its_clock(),
            Self::Ordered { day_first, month_first, .. } => {
                day_first.or(month_first).map_or(0, Moment::on_its_clock)
            }
        }
    }

    pub fn is_midnight(self) -> bool {
        self.any_millis() % DAY_MILLIS == 0
    }

    /// One that shows its year, month and day.
    pub fn written(text: &str) -> Option<Self> {
        if matches!(text.len(), 10 | 12 | 14) && text.bytes().all(|byte| byte.is_ascii_digit()) {
            return Self::written(&format!("{}T{:0<6}", &text[..8], &text[8..]));
        }
        let mut rest = Cursor(text);
        if rest.name_among(WEEKDAYS).is_some() {
            rest.skip(", ");
        }
        let named_first = rest.name_among(MONTHS);
        let (first, digits) = rest.skip(" ").digits()?;
        let has_dots = rest.0.starts_with('.');
        let named_second = rest.skip("-/., ").name_among(MONTHS);
        let (second, third) = if digits == 8 {
            (0, 0)
        } else if named_first.or(named_second).is_some() {
            (0, rest.skip("-/., ").digits()?.0)
        } else {
            (rest.digits()?.0, rest.skip("-/. ").digits()?.0)
        };
        let (time, offset) = rest.skip("Tt, ").time_and_zone()?;
        let on = |year: i64, month: i64, day: i64| {
            let year = if year < 100 { year + if year < 70 { 2000 } else { 1900 } } else { year };
            let date =
                Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?)
                    .ok()?;
            let millis = date.to_datetime(time).duration_since(EPOCH).as_millis() as i64;
            (year >= 1900).then_some(Moment { millis: millis - offset.unwrap_or(0), offset })
        };
        match (named_first.or(named_second), digits) {
            (None, 8) => on(first / 10_000, first / 100 % 100, first % 100)
                .filter(|_| COMPACT_YEARS.contains(&(first / 10_000)))
                .map(Self::Clear),
            (None, 4) => on(first, second, third).map(Self::Clear),
            (Some(month), 4) => on(first, month, third).map(Self::Clear),
            (Some(month), _) => on(third, month, first).map(Self::Clear),
            (None, _) => {
                let (day_first, month_first) = (on(third, second, first), on(third, first, second));
                day_first.or(month_first).map(|_| Self::Ordered {
                    day_first,
                    month_first,
                    has_dots,
                })
            }
        }
    }
}

impl Moment {
    pub fn on_clock(millis: i64) -> Self {
        Self { millis, offset: None }
    }

    /// The milliseconds since 1970 that a clock in its zone shows.
    pub(super) fn on_its_clock(self) -> i64 {
        self.millis + self.offset.unwrap_or(0)
    }

    fn wall(self) -> DateTime {
        EPOCH.saturating_add(SignedDuration::from_millis(self.on_its_clock()))
    }
}

impl std::fmt::Display for Moment {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let wall = self.wall();
        write!(f, "{} {:02}:{:02}", wall.date(), wall.hour(), wall.minute())
    }
}

/// A day by its number since 1970.
pub fn date(day: i64) -> String {
    Moment::on_clock(day * DAY_MILLIS).wall().date().to_string()
}

fn plain_number(text: &str) -> Option<f64> {
    let is_plain = text.bytes().all(|byte| byte.is_ascii_digit() || b".,".contains(&byte));
    is_plain.then(|| text.replace(',', ".").parse().ok())?
}

/// Seconds since 1970, or the same in milliseconds, microseconds or nanoseconds.
fn unix(text: &str) -> Option<Moment> {
    let number = plain_number(text)?;
    let seconds = [1.0, 1e3, 1e6, 1e9]
        .map(|unit| number / unit)
        .into_iter()
        .find(|seconds| UNIX_SECONDS.contains(seconds))?;
    Some(Moment { millis: (seconds * 1e3).round() as i64, offset: Some(0) })
}

pub(super) fn is_unix(text: &str) -> bool {
    unix(text).is_some()
}

/// A spreadsheet's days since 1900, to the nearest second.
fn serial(text: &str) -> Option<Moment> {
    let days = plain_number(text).filter(|days| SERIAL_DAYS.contains(days))? - SERIAL_DAYS.start;
    Some(Moment::on_clock((days * 86_400.0).round() as i64 * 1000))
}

/// The milliseconds since midnight, of a time with no date or of a whole hour.
pub fn time_of_day(text: &str) -> Option<i64> {
    if let Ok(hour @ 0..24) = text.parse::<i64>() {
        return Some(hour * 60 * MINUTE_MILLIS);
    }
    let (time, _) = Cursor(text).time_and_zone().filter(|_| !text.is_empty())?;
    Some(time.duration_since(Time::midnight()).as_millis() as i64)
}

/// Whether a cell that is no date is how a spreadsheet or a database shows that none was given.
pub(super) fn is_no_date(text: &str) -> bool {
    let is_day_zero = ["1899", "1900", "0000-", "0001-"].iter().any(|year| text.contains(year));
    super::cell::is_blank(text) || text == "0" || is_day_zero && text.contains(['-', '/'])
}

/// What is wrong with a cell that should be a date and time, and what mends it.
pub fn why_no_moment(text: &str) -> &'static str {
    let is_number = text.replace(',', ".").parse::<f64>().is_ok();
    if is_number && text.contains(['E', 'e']) {
        "is a number that a spreadsheet has rounded, so the time is lost; export the log again with that column as dates or as text"
    } else if is_number {
        "is a number and no date; if it counts minutes or seconds from a start, add the start's date and time to it"
    } else if time_of_day(text).is_some() {
        "is a time with no date; add a column headed date that holds each row's, such as 2024-01-31, and in a market file name it with date under [log]"
    } else {
        "is no date and time with a year, such as 2024-01-31 18:30"
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_gives_the_same_moment() {
        for text in [
            "2023-01-19 15:04:05",
            "2023-01-19T15:04:05.000Z",
            "2023/1/19 3:04:05 pm",
            "20230119T150405",
            "2023-01-19 10:04:05-05:00",
            "2023-01-19 20:34:05 +0530",
            "2023-01-19 15:04:05 UTC",
            "1/19/2023 3:04:05\u{202f}PM",
            "19.01.23 15.04.05",
            "19/01/2023, 15:04:05",
            "19-Jan-2023 15:04:05",
            "January 19, 2023 3:04:05 PM",
            "1674140645",
            "1674140645000",
            "1674140645,0",
            "1674140645000000",
            "1674140645000000000",
            "20230119150405",
            "2023-01-19 15:04:05.000000 EST",
            "2023-01-19T16:04:05+01:00[Europe/Paris]",
            "2023-01-19 15:04:05 +0000 UTC",
            "2023-01-19 15:04:05 MSK",
            "2023-01-19 16:04:05 BST",
            "Thu, 19 Jan 2023 15:04:05 GMT",
            "44945.627835648",
        ] {
            let moment = match Stamp::parse(text) {
                Some(Stamp::Clear(moment)) => Some(moment),
                Some(Stamp::Ordered { day_first, month_first, .. }) => day_first.xor(month_first),
                None => None,
            };
            assert_eq!(moment.map(|moment| moment.millis), Some(1_674_140_645_000), "{text}");
        }
        assert_eq!(Stamp::parse("202301191504"), Stamp::parse("2023-01-19 15:04"));
        assert_eq!(Stamp::parse("2023-01-19 12:00 AM"), Stamp::parse("2023-01-19"));
    }

    #[test]
    fn other_text_is_no_moment() {
        for text in [
            "",
            "12.8",
            "74",
            "March",
            "2023-02-30",
            "2023-01-19 25:00",
            "13/13/2023",
            "2023-01-19 13:00 PM",
            "2023-01-19 15:04 soon",
            "2023-01-19 7",
        ] {
            assert_eq!(Stamp::parse(text), None, "{text}");
        }
    }
}
