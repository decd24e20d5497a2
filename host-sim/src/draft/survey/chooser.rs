//! Gives each role the column that suits it best, and asks where two are equally good.

use anyhow::{Result, bail};

use super::column::{Column, Kind};
use super::hints::Hints;
use super::roles::{self, Score};
use crate::log::RECIPES;
use crate::log::TimeColumns;
use crate::log::sheet::{Sheet, is_total};
use crate::log::stamp::{self, Stamp};
use crate::words::{listed, quoted};

/// A column with more different values than this share of so many rows holds addresses, not zones.
const MOST_DISTINCT: (f64, usize) = (0.8, 50);
/// The most headings that a question lists.
const HEADINGS_SHOWN: usize = 8;

pub(super) struct Chooser<'a> {
    pub(super) sheet: &'a Sheet,
    pub(super) columns: &'a [Column],
    /// The columns that have a role.
    pub(super) taken: Vec<usize>,
}

impl<'a> Chooser<'a> {
    pub(super) fn free(&self) -> impl Iterator<Item = &'a Column> {
        self.columns
            .iter()
            .filter(|column| !self.taken.contains(&column.place) && column.kind != Kind::Empty)
    }

    /// The column that the `flag` names, or else the best. It asks if two are equally good.
    pub(super) fn choose(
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
                    let or_none = if flag == "--time-column" { "" } else { ", or give it none" };
                    bail!(
                        "which column holds {what}? {} are equally likely; name one with {flag}{or_none}",
                        headings(tied)
                    );
                }
                tied.first().copied()
            }
        };
        self.taken.extend(chosen.map(|column| column.place));
        Ok(chosen)
    }

    pub(super) fn time(
        &mut self,
        hints: &Hints,
        warnings: &mut Vec<String>,
    ) -> Result<TimeColumns> {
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
        let parts =
            self.free().filter(|it| it.is_number() && it.says("year month day hour minute"));
        if self.free().filter(|it| it.is_number() && it.says("year month day")).count() >= 2 {
            return format!(
                "the time is in parts, in {}; to join them, {RECIPES}",
                headings(parts)
            );
        }
        let near =
            |column: &&Column| column.kind == Kind::TimeOfDay || roles::is_headed_as_time(column);
        match self.free().find(near) {
            Some(column) => format!(
                "the column {} has values such as {}, which {}. Or if another column holds the date and time of a request, name it with --time-column",
                quoted(&column.heading),
                quoted(&column.cells[0]),
                stamp::why_no_moment(&column.cells[0])
            ),
            None => format!(
                "no column holds dates and times, and the columns are {}. If one does, name it with --time-column",
                headings(self.columns)
            ),
        }
    }

    /// A column with a different value in nearly every row is passed over.
    pub(super) fn zone(
        &mut self,
        hints: &Hints,
        warnings: &mut Vec<String>,
    ) -> Result<Option<usize>> {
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
    pub(super) fn zones(&self, time: TimeColumns, rows: usize) -> Vec<usize> {
        let zones: Vec<&Column> = self.free().filter(|column| !is_total(&column.heading)).collect();
        let fits = zones.iter().all(|column| roles::could_be_a_zones(column))
            && self.is_evenly_spaced(time, rows);
        zones.iter().filter(|_| fits).map(|column| column.place).collect()
    }

    pub(super) fn is_evenly_spaced(&self, time: TimeColumns, rows: usize) -> bool {
        let cells = &self.columns[time.time].cells;
        let millis = |text: &String| {
            Stamp::parse(text).map(Stamp::any_millis).or_else(|| stamp::time_of_day(text))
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
