//! A log's column of times: which way round its dates are, and the span that it covers.

use anyhow::{Context, Result, bail};
use indicatif::ProgressBar;

use super::sheet::{Row, Sheet};
use super::stamp::{DateOrder, Moment, Stamp};
use crate::words::quoted;

pub(super) struct Times<'a> {
    sheet: &'a Sheet,
    column: usize,
    pub(super) order: Option<DateOrder>,
    /// What the user can type to say the order.
    remedy: &'static str,
    /// The first row that was read: its line, and whether it had a zone.
    first: Option<(u64, bool)>,
}

/// The earliest and the latest row, each with its line.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub(super) first: (Moment, u64),
    pub(super) last: (Moment, u64),
}

impl Span {
    pub(super) fn with(known: Option<Self>, moment: Moment, line: u64) -> Self {
        let row = (moment, line);
        let Self { first, last } = known.unwrap_or(Self { first: row, last: row });
        Self {
            first: if moment < first.0 { row } else { first },
            last: if moment > last.0 { row } else { last },
        }
    }
}

impl<'a> Times<'a> {
    pub(super) fn new(
        sheet: &'a Sheet,
        column: usize,
        order: Option<DateOrder>,
        remedy: &'static str,
    ) -> Self {
        Self { sheet, column, order, remedy, first: None }
    }

    pub(super) fn of(&mut self, row: &Row<'_>) -> Result<Moment> {
        let text = row.cell(self.column)?;
        let stamp = Stamp::parse(&text).ok_or_else(|| {
            row.fault(self.column, "is no date and time, such as 2024-01-31 18:30")
        })?;
        let moment = self.settle(stamp, &text)?;
        let (line, has_zone) = *self.first.get_or_insert((row.line, moment.offset.is_some()));
        if has_zone != moment.offset.is_some() {
            return Err(row.fault(
                self.column,
                format_args!("cannot be compared with line {line}: only one of them has a zone"),
            ));
        }
        Ok(moment)
    }

    /// Picks one reading of a stamp that was typed as `text`.
    pub(super) fn settle(&mut self, stamp: Stamp, text: &str) -> Result<Moment> {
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
