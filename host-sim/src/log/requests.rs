//! A log's requests, counted by slot and queue.

use std::collections::HashMap;
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use indicatif::ProgressBar;

use super::cell::{self, MAX_COUNT};
use super::gaps::Gaps;
use super::sheet::{Row, Sheet, folded};
use super::stamp::{DateOrder, Moment, Stamp};
use super::times::{Span, Times};
use crate::output::number;
use crate::progress;
use crate::words::{quoted, suggestion};

/// Slots times queues, at four bytes each.
pub(super) const MAX_CELLS: u64 = 100_000_000;
/// The most different spellings of names that are remembered.
const MAX_SPELLINGS: usize = 10_000;
const DATES_REMEDY: &str = r#"add dates = "day-first" or dates = "month-first" under [log]"#;

/// A `[log]` table.
#[derive(Clone, Debug)]
pub struct Source {
    pub path: PathBuf,
    pub columns: Columns,
    pub slot_seconds: f64,
    /// The slots that a row covers.
    pub every: u32,
    pub from: Option<String>,
    pub order: Option<DateOrder>,
}

/// Columns, by their headings.
#[derive(Clone, Debug)]
pub struct Columns {
    pub time: String,
    pub queue: Option<String>,
    pub count: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Requests {
    pub path: PathBuf,
    pub slots: u64,
    /// The requests of a row fall anywhere in this many slots from its own.
    pub every: u32,
    /// The seconds from midnight to slot 0.
    pub start_seconds: f64,
    /// What the log has under other names, in words.
    pub left_out: Option<String>,
    /// By queue, then by the slot in which their rows start.
    counts: Vec<Vec<u32>>,
}

/// Tells which queues a row counts for.
struct Sorter<'a> {
    names: &'a [&'a str],
    /// With a column of names: that column, and the column of counts if there is one.
    by_name: Option<(usize, Option<usize>)>,
    /// Without: each queue's own column.
    own_columns: Vec<usize>,
    has_commas: bool,
    /// Each spelling that has been met, and its queue.
    spellings: HashMap<String, Option<usize>>,
    is_named: Vec<bool>,
    left_out: u64,
}

impl<'a> Sorter<'a> {
    fn new(sheet: &Sheet, columns: &Columns, names: &'a [&'a str]) -> Result<Self> {
        let find = |heading: &Option<String>| {
            heading.as_deref().map(|heading| sheet.column(heading)).transpose()
        };
        let (queue, count) = (find(&columns.queue)?, find(&columns.count)?);
        let own = names.iter().filter(|_| queue.is_none()).map(|name| sheet.column(name));
        Ok(Self {
            names,
            by_name: queue.map(|queue| (queue, count)),
            own_columns: own.collect::<Result<_>>()?,
            has_commas: sheet.has_commas(),
            spellings: HashMap::new(),
            is_named: vec![queue.is_none(); names.len()],
            left_out: 0,
        })
    }

    fn sort(&mut self, row: &Row<'_>, mut add: impl FnMut(usize, u32) -> Result<()>) -> Result<()> {
        let Some((names, counts)) = self.by_name else {
            let mut columns = self.own_columns.iter().enumerate();
            return columns.try_for_each(|(queue, &column)| {
                add(queue, cell::count(row, column, self.has_commas)?)
            });
        };
        let count = counts.map_or(Ok(1), |column| cell::count(row, column, self.has_commas))?;
        let Some(queue) = self.queue_of(&row.cell(names)?) else {
            self.left_out += u64::from(count);
            return Ok(());
        };
        self.is_named[queue] = true;
        add(queue, count)
    }

    fn queue_of(&mut self, name: &str) -> Option<usize> {
        if let Some(&known) = self.spellings.get(name) {
            return known;
        }
        let plain = folded(name);
        let exact = self.names.iter().position(|&own| own == name);
        let queue = exact.or_else(|| self.names.iter().position(|own| folded(own) == plain));
        if self.spellings.len() < MAX_SPELLINGS {
            self.spellings.insert(name.to_owned(), queue);
        }
        queue
    }

    /// Refuses a queue that no row named, and says what was left out.
    fn finish(&self, sheet: &Sheet) -> Result<Option<String>> {
        let mut others: Vec<&str> = self
            .spellings
            .iter()
            .filter(|entry| entry.1.is_none())
            .map(|entry| entry.0.as_str())
            .collect();
        others.sort_unstable();
        if let Some(queue) = self.is_named.iter().position(|is_named| !is_named) {
            let name = self.names[queue];
            bail!("no row names the queue {}{}", quoted(name), suggestion(name, others));
        }
        let unused = sheet
            .header
            .iter()
            .filter(|heading| !heading.is_empty())
            .count()
            .saturating_sub(self.names.len() + 1);
        let (count, what) = if self.by_name.is_none() {
            (unused as u64, "column")
        } else {
            (self.left_out, "request")
        };
        let plural = if count == 1 { "" } else { "s" };
        Ok((count > 0).then(|| {
            format!(
                "left out {} {what}{plural} of the log, under other names than the queues'",
                number::count(count)
            )
        }))
    }
}

impl Source {
    fn slot_of(&self, millis_after_start: i64) -> u64 {
        (millis_after_start as f64 / (1e3 * self.slot_seconds) + 1e-9) as u64
    }

    /// Finds the time of slot 0 and the slots up to the last row's end. It stops as soon as there
    /// are too many.
    fn measure(
        &self,
        sheet: &Sheet,
        times: &mut Times<'_>,
        queues: usize,
        progress: &ProgressBar,
    ) -> Result<(Moment, u64)> {
        let typed = |text: &String| {
            let stamp =
                Stamp::parse(text.trim()).context("it is no date, such as \"2024-01-31\"")?;
            times.settle(stamp, text)
        };
        let from = self.from.as_ref().map(typed).transpose().context("from")?;
        let extent = |span: Span| {
            let (first, offset) = (span.first.0, span.first.0.offset);
            // A start without a zone is in the log's own, and a log without one is in the start's.
            let in_logs_zone = |from: Moment| {
                let shift = if offset.is_some() && from.offset.is_some() {
                    0
                } else {
                    from.offset.unwrap_or(0) - offset.unwrap_or(0)
                };
                Moment { millis: from.millis + shift, offset }
            };
            let start = from.map_or_else(|| first.midnight_before(), in_logs_zone);
            (start, self.slot_of(span.last.0.millis - start.millis) + u64::from(self.every))
        };
        let mut known = None;
        sheet.scan(progress, &mut |row| {
            let span = *known.insert(Span::with(known, times.of(row)?, row.line));
            if span.first.1 == row.line || span.last.1 == row.line {
                let (start, slots) = extent(span);
                ensure!(
                    slots.saturating_mul(queues as u64) <= MAX_CELLS,
                    "from {start} to {} (line {}) is over the limit of 1e8 slots times queues; correct a stray date, or give a later from or a longer slot",
                    span.last.0, span.last.1
                );
            }
            Ok(true)
        })?;
        let span = known.context("the log has no rows")?;
        let (start, slots) = extent(span);
        ensure!(
            start.millis <= span.last.0.millis,
            "from is {start}, and the log ends before that, at {}",
            span.last.0
        );
        Ok((start, slots))
    }
}

impl Requests {
    /// Counts the requests of the queues with these `names`.
    pub fn load(source: &Source, names: &[&str], warnings: &mut Vec<String>) -> Result<Self> {
        Self::count(source, names, warnings)
            .with_context(|| format!("the log {}", source.path.display()))
    }

    fn count(source: &Source, names: &[&str], warnings: &mut Vec<String>) -> Result<Self> {
        let sheet = Sheet::open(&source.path, Some(&source.columns.time))?;
        let mut times =
            Times::new(&sheet, sheet.column(&source.columns.time)?, source.order, DATES_REMEDY);
        let mut sorter = Sorter::new(&sheet, &source.columns, names)?;
        let progress = progress::bar(2 * sheet.bytes(), "reading the log");
        let (start, slots) = source.measure(&sheet, &mut times, names.len(), &progress)?;
        let mut counts = vec![vec![0u32; slots as usize]; names.len()];
        let mut has_row = vec![false; slots as usize];
        sheet.scan(&progress, &mut |row| {
            let millis = times.of(row)?.millis - start.millis;
            if millis < 0 {
                return Ok(true);
            }
            let slot = source.slot_of(millis) as usize;
            *has_row.get_mut(slot).context("the file changed while it was read")? = true;
            sorter.sort(row, |queue, count| {
                counts[queue][slot] += count;
                ensure!(
                    counts[queue][slot] <= MAX_COUNT,
                    "one slot is over the limit of 1e9 requests"
                );
                Ok(())
            })?;
            Ok(true)
        })?;
        let gaps = Gaps::of(&has_row, source, start);
        warnings.extend(gaps.warning());
        Ok(Self {
            path: source.path.clone(),
            slots: gaps.end(),
            every: source.every,
            start_seconds: (start.millis - start.midnight_before().millis) as f64 / 1e3,
            left_out: sorter.finish(&sheet)?,
            counts,
        })
    }

    /// The requests of the rows that start in this slot.
    #[inline]
    pub fn starting_at(&self, queue: usize, slot: u64) -> u32 {
        self.counts[queue].get(slot as usize).copied().unwrap_or(0)
    }

    /// A queue's requests a slot, which is never quite zero so that its curve has a shape.
    pub fn mean(&self, queue: usize) -> f64 {
        let total: u64 = self.counts[queue].iter().map(|&count| u64::from(count)).sum();
        (total as f64 / self.slots as f64).max(1e-9)
    }
}
