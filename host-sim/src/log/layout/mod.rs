//! Works out which of a log's columns holds what.

mod column;
mod roles;

use anyhow::{Result, bail};

use super::hints::Hints;
use super::sheet::{Sheet, is_total};
use super::stamp::Stamp;
use super::times::TimeColumns;
use crate::words::{listed, quoted};
use column::{Column, Kind};
use roles::Score;

/// A column with more different values than this share of so many rows holds addresses, not zones.
const MOST_DISTINCT: (f64, usize) = (0.8, 50);
/// The most headings that a question lists.
const HEADINGS_SHOWN: usize = 8;

/// The places of a log's columns.
#[derive(Debug)]
pub(super) struct Layout {
    pub(super) time: TimeColumns,
    pub(super) queue: Option<usize>,
    /// Without a column of names, there may be a column of counts for each zone.
    pub(super) zones: Vec<usize>,
    pub(super) count: Option<usize>,
    pub(super) fare: Option<usize>,
    /// Whether that is the sum of a row's fares, and not one of them.
    pub(super) is_fare_a_sum: bool,
    pub(super) dropoff: Option<usize>,
    pub(super) duration: Option<usize>,
    pub(super) driver: Option<usize>,
    pub(super) outcome: Option<usize>,
    pub(super) warnings: Vec<String>,
}

struct Chooser<'a> {
    sheet: &'a Sheet,
    columns: &'a [Column],
    /// The columns that have a role.
    taken: Vec<usize>,
}

impl<'a> Chooser<'a> {
    fn free(&self) -> impl Iterator<Item = &'a Column> {
        self.columns
            .iter()
            .filter(|column| !self.taken.contains(&column.place) && column.kind != Kind::Empty)
    }

    /// The column that the `flag` names, or else the best. It asks if two are equally good.
    fn choose(
        &mut self,
        (flag, given): (&str, &Option<String>),
        what: &str,
        score: impl Fn(&Column) -> Score,
    ) -> Result<Option<&'a Column>> {
        let chosen = match given {
            Some(heading)
                if heading.eq_ignore_ascii_case("none") && self.sheet.column(heading).is_err() =>
            {
                None
            }
            Some(heading) => Some(&self.columns[self.sheet.column(heading)?]),
            None => {
                let best = self.free().filter_map(&score).min();
                let tied: Vec<&Column> =
                    self.free().filter(|column| best.is_some() && score(column) == best).collect();
                if tied.len() > 1 {
                    bail!(
                        "which column holds {what}? {} are equally likely; name one with {flag}",
                        headings(tied)
                    );
                }
                tied.first().copied()
            }
        };
        self.taken.extend(chosen.map(|column| column.place));
        Ok(chosen)
    }

    fn time(&mut self, hints: &Hints, warnings: &mut Vec<String>) -> Result<TimeColumns> {
        let has_date =
            hints.date_column.is_some() || self.free().any(|column| roles::date(column).is_some());
        let chosen = self.choose(
            ("--time-column", &hints.time_column),
            "the time of a request",
            |column| roles::time(column, has_date),
        )?;
        let Some(time) = chosen else { bail!(self.why_no_time()) };
        if hints.time_column.is_none() && roles::is_later(time) {
            warnings.push(format!(
                "the only time is {}, which seems to come after the request",
                quoted(&time.heading)
            ));
        }
        let needs_date = hints.date_column.is_some()
            || has_date && !time.mostly(|text| Stamp::parse(text).is_some());
        let date = if needs_date {
            self.choose(("--date-column", &hints.date_column), "the date", roles::date)?
        } else {
            None
        };
        Ok(TimeColumns { time: time.place, date: date.map(|column| column.place) })
    }

    fn why_no_time(&self) -> String {
        let near =
            |column: &&Column| column.kind == Kind::TimeOfDay || roles::is_headed_as_time(column);
        match self.free().find(near) {
            Some(column) => format!(
                "the column {} has values such as {}, which {}. If another column holds the time of a request, name it with --time-column",
                quoted(&column.heading),
                quoted(&column.cells[0]),
                super::stamp::why_no_moment(&column.cells[0])
            ),
            None => format!(
                "no column holds dates and times, and the columns are {}. If one does, name it with --time-column",
                headings(self.columns)
            ),
        }
    }

    /// A column with a different value in nearly every row is passed over.
    fn zone(&mut self, hints: &Hints, warnings: &mut Vec<String>) -> Result<Option<usize>> {
        let is_too_fine = |column: &Column| {
            column.cells.len() >= MOST_DISTINCT.1
                && column.distinct() as f64 > MOST_DISTINCT.0 * column.cells.len() as f64
        };
        let chosen = self.choose(
            ("--queue-column", &hints.queue_column),
            "each request's zone",
            |column| roles::zone(column).filter(|_| !is_too_fine(column)),
        )?;
        if let Some(fine) = self
            .free()
            .find(|column| chosen.is_none() && roles::zone(column).is_some() && is_too_fine(column))
        {
            warnings.push(format!("{} has another zone for nearly every row, so all requests are put in one; --queue-column names a coarser column", quoted(&fine.heading)));
        }
        Ok(chosen.map(|column| column.place))
    }

    /// The columns of a table that has one for each zone, and a row for each stretch of time.
    fn zones(&self, time: TimeColumns, rows: usize) -> Vec<usize> {
        let zones: Vec<&Column> = self.free().filter(|column| !is_total(&column.heading)).collect();
        let fits = zones.iter().all(|column| roles::could_be_a_zones(column))
            && self.is_evenly_spaced(time, rows);
        zones.iter().filter(|_| fits).map(|column| column.place).collect()
    }

    fn is_evenly_spaced(&self, time: TimeColumns, rows: usize) -> bool {
        let cells = &self.columns[time.time].cells;
        let millis = |text: &String| {
            Stamp::parse(text).map(Stamp::any_millis).or_else(|| super::stamp::time_of_day(text))
        };
        let mut steps: Vec<i64> = cells
            .windows(2)
            .filter_map(|pair| Some((millis(&pair[1])? - millis(&pair[0])?).abs()))
            .collect();
        steps.sort_unstable();
        let Some(&usual) = steps.get(steps.len() / 2) else { return false };
        usual > 0
            && usual % 60_000 == 0
            && 4 * steps.iter().filter(|&&step| step == usual).count() >= 3 * (rows - 1)
    }
}

fn headings<'a>(columns: impl IntoIterator<Item = &'a Column>) -> String {
    listed(columns.into_iter().take(HEADINGS_SHOWN).map(|column| quoted(&column.heading)))
}

impl Layout {
    pub(super) fn guess(sheet: &Sheet, hints: &Hints) -> Result<Self> {
        let ((columns, rows), mut warnings) = (column::sample(sheet)?, Vec::new());
        anyhow::ensure!(rows > 0, "it has no rows under its header");
        let mut chooser = Chooser { sheet, columns: &columns, taken: Vec::new() };
        let time = chooser.time(hints, &mut warnings)?;
        let is_named = [&hints.queue_column, &hints.count_column].iter().any(|hint| hint.is_some());
        let has_zone_ids =
            chooser.free().any(|column| roles::zone(column).is_some() && column.words.len() == 1);
        let zones = if is_named || has_zone_ids { Vec::new() } else { chooser.zones(time, rows) };
        chooser.taken.extend(&zones);
        let queue = chooser.zone(hints, &mut warnings)?;
        let mut place = |flag: (&str, &Option<String>), what: &str, score: fn(&Column) -> Score| {
            chooser.choose(flag, what, score).map(|column| column.map(|column| column.place))
        };
        let count =
            place(("--count-column", &hints.count_column), "the number of requests", roles::count)?;
        let fare = place(("--fare-column", &hints.fare_column), "the fare", roles::fare)?;
        let dropoff = place(
            ("--dropoff-column", &hints.dropoff_column),
            "the end of a trip",
            if hints.duration_column.is_some() { |_| None } else { roles::dropoff },
        )?;
        let duration = place(
            ("--duration-column", &hints.duration_column),
            "the length of a trip",
            if dropoff.is_some() { |_| None } else { roles::duration },
        )?;
        let driver = place(("--driver-column", &hints.driver_column), "the driver", roles::driver)?;
        let outcome =
            place(("--outcome-column", &hints.outcome_column), "the outcome", roles::outcome)?;
        let is_fare_a_sum =
            count.is_some() && fare.is_some_and(|fare| columns[fare].says("total sum revenue gmv"));
        let could_count = |column: &Column| column.kind == Kind::Whole;
        if zones.is_empty()
            && count.is_none()
            && queue.is_none()
            && rows > 10
            && chooser.is_evenly_spaced(time, rows)
            && chooser.free().any(could_count)
        {
            warnings.push("the rows are evenly spaced, so each may stand for many requests; --count-column names their number".to_owned());
        }
        Ok(Self {
            time,
            queue,
            zones,
            count,
            fare,
            is_fare_a_sum,
            dropoff,
            duration,
            driver,
            outcome,
            warnings,
        })
    }
}
