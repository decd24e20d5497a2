//! A date and time, in the spellings that exports and spreadsheets use.

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime, Time};

const EPOCH: DateTime = DateTime::constant(1970, 1, 1, 0, 0, 0, 0);
const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
/// Smaller numbers are before 1973, and more likely counts or dates without marks.
const UNIX_SECONDS: std::ops::Range<f64> = 1e8..1e10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum DateOrder {
    /// 31/01/2024
    DayFirst,
    /// 01/31/2024
    MonthFirst,
}

/// One reading of a stamp.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) struct Moment {
    /// Since 1970, in UTC if there is an offset.
    pub(super) millis: i64,
    /// The zone's milliseconds east of UTC.
    pub(super) offset: Option<i64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Stamp {
    Clear(Moment),
    /// The year comes last, and the file must say which of the other two is the day.
    Ordered {
        day_first: Option<Moment>,
        month_first: Option<Moment>,
        has_dots: bool,
    },
}

impl Stamp {
    pub(super) fn parse(text: &str) -> Option<Self> {
        if !text.contains(['-', '/', ' ', 'T'])
            && let Some(moment) = unix(text)
        {
            return Some(Self::Clear(moment));
        }
        let mut rest = Cursor(text);
        let named_first = rest.month_name();
        let (first, digits) = rest.skip(" ").digits()?;
        let has_dots = rest.0.starts_with('.');
        let named_second = rest.skip("-/., ").month_name();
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
            (None, 8) => on(first / 10_000, first / 100 % 100, first % 100).map(Self::Clear),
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
    /// What a clock in its zone shows.
    pub(super) fn wall(self) -> DateTime {
        EPOCH.saturating_add(SignedDuration::from_millis(self.millis + self.offset.unwrap_or(0)))
    }

    pub(super) fn midnight_before(self) -> Self {
        let since = self.wall().time().duration_since(Time::midnight());
        self.later(-(since.as_millis() as i64))
    }

    pub(super) fn later(self, millis: i64) -> Self {
        Self { millis: self.millis + millis, ..self }
    }
}

impl std::fmt::Display for Moment {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let wall = self.wall();
        write!(f, "{} {:02}:{:02}", wall.date(), wall.hour(), wall.minute())
    }
}

/// Seconds since 1970, or the same in milliseconds.
fn unix(text: &str) -> Option<Moment> {
    let is_plain = text.bytes().all(|byte| byte.is_ascii_digit() || b".,".contains(&byte));
    let number: f64 = text.replace(',', ".").parse().ok().filter(|_| is_plain)?;
    let seconds =
        [number, number / 1e3].into_iter().find(|seconds| UNIX_SECONDS.contains(seconds))?;
    Some(Moment { millis: (seconds * 1e3).round() as i64, offset: Some(0) })
}

/// What is left of a stamp's text.
struct Cursor<'a>(&'a str);

impl<'a> Cursor<'a> {
    fn skip(&mut self, marks: &str) -> &mut Self {
        self.take_while(|c| marks.contains(c) || c.is_whitespace() && marks.contains(' '));
        self
    }

    fn take_while(&mut self, test: impl Fn(char) -> bool) -> &'a str {
        let taken;
        (taken, self.0) = self.0.split_at(self.0.find(|c| !test(c)).unwrap_or(self.0.len()));
        taken
    }

    /// Takes the first of `words` that comes next, in any letter case.
    fn eat(&mut self, words: &[&str]) -> bool {
        let comes = |word: &&&str| {
            self.0.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
        };
        words.iter().find(comes).map(|word| self.0 = &self.0[word.len()..]).is_some()
    }

    /// A number, and how many digits it has.
    fn digits(&mut self) -> Option<(i64, usize)> {
        let digits = self.take_while(|c| c.is_ascii_digit());
        Some((digits.parse().ok()?, digits.len()))
    }

    fn month_name(&mut self) -> Option<i64> {
        let mut ahead = Cursor(self.0);
        let word =
            Some(ahead.take_while(|c| c.is_ascii_alphabetic())).filter(|word| word.len() >= 3)?;
        let place = MONTHS.iter().position(|month| month.starts_with(&word.to_lowercase()))?;
        self.0 = ahead.0;
        Some(place as i64 + 1)
    }

    /// Reads to the end. No time at all is midnight.
    fn time_and_zone(&mut self) -> Option<(Time, Option<i64>)> {
        if self.0.is_empty() {
            return Some((Time::midnight(), None));
        }
        let (mut parts, digits) = self.digits().map(|(hour, digits)| ([hour, 0, 0], digits))?;
        if digits == 6 {
            parts = [parts[0] / 10_000, parts[0] / 100 % 100, parts[0] % 100];
        }
        let mut is_time = digits == 6;
        for part in &mut parts[1..] {
            if digits != 6 && self.eat(&[":", "."]) {
                (*part, is_time) = (self.digits()?.0, true);
            }
        }
        let fraction =
            if self.eat(&[".", ","]) { self.take_while(|c| c.is_ascii_digit()) } else { "" };
        let millis =
            fraction.bytes().zip([100, 10, 1]).map(|(digit, size)| i32::from(digit - b'0') * size);
        let is_afternoon = self.skip(" ").eat(&["pm", "p.m."]);
        if is_afternoon || self.eat(&["am", "a.m."]) {
            is_time = (1..=12).contains(&parts[0]);
            parts[0] = parts[0] % 12 + 12 * i64::from(is_afternoon);
        }
        let [hour, minute, second] = parts.map(|part| i8::try_from(part).unwrap_or(-1));
        let time = Time::new(hour, minute, second, millis.sum::<i32>() * 1_000_000).ok()?;
        let offset = self.skip(" ").zone()?;
        (is_time && self.0.is_empty()).then_some((time, offset))
    }

    fn zone(&mut self) -> Option<Option<i64>> {
        let is_utc = self.eat(&["z", "utc", "gmt"]);
        let is_west = self.eat(&["-"]);
        if !is_west && !self.eat(&["+"]) {
            return Some(is_utc.then_some(0));
        }
        let (hours, minutes) = match self.digits()? {
            (both, 4) => (both / 100, both % 100),
            (hours, _) => (hours, if self.eat(&[":"]) { self.digits()?.0 } else { 0 }),
        };
        let millis = (hours < 24 && minutes < 60).then(|| (hours * 60 + minutes) * 60_000)?;
        Some(Some(if is_west { -millis } else { millis }))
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
        ] {
            let moment = match Stamp::parse(text) {
                Some(Stamp::Clear(moment)) => Some(moment),
                Some(Stamp::Ordered { day_first, month_first, .. }) => day_first.xor(month_first),
                None => None,
            };
            assert_eq!(moment.map(|moment| moment.millis), Some(1_674_140_645_000), "{text}");
        }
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
