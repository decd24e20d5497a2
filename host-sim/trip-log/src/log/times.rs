//! A log's times: which way round its dates are, and what its clocks show.
//!
//! People keep to the clock on the wall, so every time is taken as that clock showed it.

use anyhow::{Context, Result, bail, ensure};
use indicatif::ProgressBar;

use super::sheet::{Row, Sheet};
use super::stamp::{self, DAY_MILLIS, DateOrder, MINUTE_MILLIS, Moment, Stamp};
use crate::number;
use crate::words::quoted;

/// Offsets that differ by no more than this are one place's summer and winter.
const DAYLIGHT_SAVING: i64 = 60 * MINUTE_MILLIS;
/// A log in which more of the rows than this have no date is refused.
const MOST_UNDATED: f64 = 0.2;

#[derive(Clone, Copy, Debug)]
pub struct TimeColumns {
    pub time: usize,
    /// Where that holds only the time of day.
    pub date: Option<usize>,
}

pub struct Times<'a> {
    sheet: &'a Sheet,
    /// The column with the dates, and that with the times of day if it is another.
    column: usize,
    time_of_day: Option<usize>,
    pub order: Option<DateOrder>,
    /// What the user can type to say the order.
    remedy: &'static str,
    /// The first row that was read: its line, and its offset.
    first: Option<(u64, Option<i64>)>,
    rows: u64,
    /// The line and the blank column of the first row with no time, and how many there were.
    undated: Option<(u64, usize, u64)>,
}

impl<'a> Times<'a> {
    pub(super) fn new(
        sheet: &'a Sheet,
        TimeColumns { time, date }: TimeColumns,
        order: Option<DateOrder>,
        remedy: &'static str,
    ) -> Self {
        Self {
            sheet,
            column: date.unwrap_or(time),
            time_of_day: date.map(|_| time),
            order,
            remedy,
            first: None,
            rows: 0,
            undated: None,
        }
    }

    /// A row's time, in milliseconds since 1970 on the log's clock, unless it was left blank.
    pub(super) fn of(&mut self, row: &Row<'_>) -> Result<Option<i64>> {
        let text = row.cell(self.column)?;
        self.rows += 1;
        let Some(stamp) = Stamp::parse(&text) else {
            if row.is_sum() {
                return Ok(None);
            }
            ensure!(stamp::is_no_date(&text), row.fault(self.column, stamp::why_no_moment(&text)));
            self.undated.get_or_insert((row.line, self.column, 0)).2 += 1;
            return Ok(None);
        };
        let moment = self.settle(stamp, &text)?;
        let (line, offset) = *self.first.get_or_insert((row.line, moment.offset));
        if offset.is_some() != moment.offset.is_some() {
            let cause =
                format_args!("cannot be compared with line {line}: only one of them has a zone");
            return Err(row.fault(self.column, cause));
        }
        let millis = self.on_logs_clock(moment);
        let Some(column) = self.time_of_day else { return Ok(Some(millis)) };
        let Some(text) = row.filled(Some(column)) else {
            self.undated.get_or_insert((row.line, column, 0)).2 += 1;
            return Ok(None);
        };
        // A day of service runs on past midnight, so 25:10 is ten past one on the next day.
        let next_day = || {
            let (hour, rest) = text.split_once(':')?;
            let hour = hour.parse::<u8>().ok()?.checked_sub(24)?;
            Some(DAY_MILLIS + stamp::time_of_day(&format!("{hour}:{rest}"))?)
        };
        let time = stamp::time_of_day(&text)
            .or_else(next_day)
            .ok_or_else(|| row.fault(column, "is no time of day, such as 18:30"))?;
        Ok(Some(millis - millis.rem_euclid(DAY_MILLIS) + time))
    }

    /// A warning of the rows so far that had no date. It refuses too many.
    pub fn undated(&self) -> Result<Option<String>> {
        let Some((line, column, count)) = self.undated else { return Ok(None) };
        let cause = format!(
            "line {line} has no {} in the column {}, and such rows are {} of {}",
            if column == self.column { "date" } else { "time" },
            quoted(&self.sheet.header[column]),
            number::count(count),
            number::count(self.rows)
        );
        ensure!(
            count as f64 <= MOST_UNDATED * self.rows as f64,
            "{cause}; fill them in or remove them"
        );
        Ok(Some(format!("{cause}; they are left out")))
    }

    /// One from another zone is moved to the first row's.
    pub(super) fn on_logs_clock(&self, moment: Moment) -> i64 {
        match (self.first.and_then(|first| first.1), moment.offset) {
            (Some(logs), Some(own)) if (logs - own).abs() > DAYLIGHT_SAVING => moment.millis + logs,
            _ => moment.on_its_clock(),
        }
    }

    /// A date that the user has typed.
    pub(super) fn typed(&mut self, text: &str) -> Result<Moment> {
        let stamp = Stamp::parse(text.trim()).context("it is no date, such as \"2024-01-31\"")?;
        self.settle(stamp, text)
    }

    /// Picks one reading of a stamp that was typed as `text`.
    fn settle(&mut self, stamp: Stamp, text: &str) -> Result<Moment> {
        let (day_first, month_first, has_dots) = match stamp {
            Stamp::Clear(moment) => return Ok(moment),
            Stamp::Ordered { day_first, month_first, has_dots } => {
                (day_first, month_first, has_dots)
            }
        };
        if self.order.is_none() {
            // No country writes the month first with dots.
            self.order = self.find_order()?.or(has_dots.then_some(DateOrder::DayFirst));
        }
        match self.order {
            Some(DateOrder::DayFirst) => day_first.with_context(|| {
                format!("{} is no date with the day first, as the log's are", quoted(text))
            }),
            Some(DateOrder::MonthFirst) => month_first.with_context(|| {
                format!("{} is no date with the month first, as the log's are", quoted(text))
            }),
            None => bail!(
                "day and month cannot be told apart in {} or any other row; {}",
                quoted(text),
                self.remedy
            ),
        }
    }

    /// Reads on until a date fits only one order.
    fn find_order(&self) -> Result<Option<DateOrder>> {
        let (mut order, mut is_ambiguous) = (None, false);
        self.sheet.scan(&ProgressBar::hidden(), &mut |row| {
            if let Some(Stamp::Ordered { day_first, month_first, .. }) =
                Stamp::parse(&row.cell(self.column).unwrap_or_default())
            {
                is_ambiguous |= day_first != month_first;
                order = match (day_first, month_first) {
                    (None, _) => Some(DateOrder::MonthFirst),
                    (_, None) => Some(DateOrder::DayFirst),
                    _ => None,
                };
            }
            Ok(order.is_none())
        })?;
        // On 1 January alone, either order will do.
        Ok(order.or((!is_ambiguous).then_some(DateOrder::DayFirst)))
    }
}
