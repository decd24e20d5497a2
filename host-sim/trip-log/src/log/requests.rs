//! A log's requests, counted by slot and queue.

use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use indicatif::ProgressBar;

use super::cell::MAX_COUNT;
use super::gaps::Gaps;
use super::sheet::Sheet;
use super::sorter::Sorter;
use super::source::{Columns, Source};
use super::stamp::{self, DAY_MILLIS, Moment};
use super::times::{TimeColumns, Times};
use crate::progress;

/// Slots times queues, at four bytes each.
pub const MAX_CELLS: u64 = 100_000_000;
const DATES_REMEDY: &str = r#"add dates = "day-first" or dates = "month-first" under [log]"#;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Requests {
    pub path: PathBuf,
    pub columns: Columns,
    /// Whether each zone has a column of counts.
    pub is_wide: bool,
    pub slots: u64,
    /// The requests of a row fall anywhere in this many slots from its own.
    pub every: u32,
    /// The time of slot 0, in milliseconds since 1970 on the log's clock.
    start: i64,
    /// The share of its days' requests that some queue takes, and the rest in words.
    pub kept: f64,
    pub left_out: Option<String>,
    /// The share of its requests that became trips.
    pub served: f64,
    /// The mean fare less pay of those, if that is known.
    pub money: Option<f64>,
    pub gaps: Gaps,
    /// By queue, then by the slot in which their rows start.
    counts: Vec<Vec<u32>>,
}

fn slot_of(source: &Source, millis_after_start: i64) -> u64 {
    (millis_after_start as f64 / (1e3 * source.slot_seconds) + 1e-9) as u64
}

/// Finds the times that are replayed, from slot 0 to just past the last row. It stops as soon as
/// they are too many slots.
fn measure(
    source: &Source,
    sheet: &Sheet,
    times: &mut Times<'_>,
    queues: usize,
    progress: &ProgressBar,
) -> Result<Range<i64>> {
    let mut typed = |text: &Option<String>, key: &'static str| {
        text.as_deref().map(|text| times.typed(text)).transpose().context(key)
    };
    let (from, to) = (typed(&source.from, "from")?, typed(&source.to, "to")?);
    let (mut known, mut latest) = (None::<Range<i64>>, i64::MIN);
    sheet.scan(progress, &mut |row| {
        let Some(millis) = times.of(row)? else { return Ok(true) };
        let [from, to] = [from, to].map(|moment| moment.map(|moment| times.on_logs_clock(moment)));
        // A bare date is the whole of that day.
        let end = to.map(|to| if to % DAY_MILLIS == 0 { to + DAY_MILLIS } else { to });
        latest = latest.max(millis);
        if from.is_some_and(|from| millis < from) || end.is_some_and(|end| millis >= end) {
            return Ok(true);
        }
        let own = from.unwrap_or(millis - millis.rem_euclid(DAY_MILLIS))..millis + 1;
        let span = known.take().map_or(own.clone(), |span| span.start.min(own.start)..span.end.max(own.end));
        ensure!(
            (slot_of(source, span.end - span.start) + u64::from(source.every)).saturating_mul(queues as u64) <= MAX_CELLS,
            "from {} to {} is over the limit of 1e8 slots times queues; correct a stray date, or give from and to, or a longer slot",
            Moment::on_clock(span.start),
            Moment::on_clock(span.end)
        );
        known = Some(span);
        Ok(true)
    })?;
    ensure!(latest > i64::MIN, "the log has no rows");
    known.with_context(|| {
        format!("no row lies between from and to; the log ends at {}", Moment::on_clock(latest))
    })
}

/// Multiplies counts, and carries what rounding leaves over to the next.
fn scaled(counts: impl Iterator<Item = u64>, factor: impl Fn(usize) -> f64) -> Vec<u32> {
    let mut owed = 0.5;
    let scale = |(slot, count): (usize, u64)| {
        owed += count as f64 * factor(slot);
        let whole = owed.floor();
        owed -= whole;
        whole.min(MAX_COUNT.into()) as u32
    };
    counts.enumerate().map(scale).collect()
}

impl Requests {
    /// Counts the requests of the queues with these `names`.
    pub fn load(source: &Source, names: &[&str], warnings: &mut Vec<String>) -> Result<Self> {
        Self::count(source, names, warnings)
            .with_context(|| format!("the log {}", source.path.display()))
    }

    /// At slot 0.
    pub fn seconds_since_monday(&self) -> f64 {
        // The clock began on a Thursday.
        (self.start + 3 * DAY_MILLIS).rem_euclid(7 * DAY_MILLIS) as f64 / 1e3
    }

    /// One queue's, from counts that are at hand.
    pub fn of_minutes(counts: &[u64], every: u32, scale: f64) -> Self {
        let counts = vec![scaled(counts.iter().copied(), |_| scale)];
        Self { slots: counts[0].len() as u64, every, counts, ..Self::default() }
    }

    fn count(source: &Source, names: &[&str], warnings: &mut Vec<String>) -> Result<Self> {
        let mut sheet = Sheet::open(&source.path, Some(&source.columns.time))?;
        if let Some((heading, name)) = &source.columns.currency {
            sheet.currency = Some((sheet.column(heading)?, name.clone()));
        }
        let date =
            source.columns.date.as_deref().map(|heading| sheet.column(heading)).transpose()?;
        let columns = TimeColumns { time: sheet.column(&source.columns.time)?, date };
        let mut times = Times::new(&sheet, columns, source.order, DATES_REMEDY);
        let mut sorter = Sorter::new(&sheet, source, columns, names)?;
        let progress = progress::bar(2 * sheet.bytes(), "reading the log");
        let span = measure(source, &sheet, &mut times, names.len(), &progress)?;
        warnings.extend(times.undated()?);
        let slots = slot_of(source, span.end - 1 - span.start) as usize + source.every as usize;
        let (mut counts, mut has_row, mut kept) =
            (vec![vec![0u32; slots]; names.len()], vec![false; slots], 0.0);
        sheet.scan(&progress, &mut |row| {
            let Some(millis) = times.of(row)?.filter(|millis| span.contains(millis)) else {
                return Ok(true);
            };
            let slot = slot_of(source, millis - span.start) as usize;
            has_row[slot] = true;
            sorter.sort(row, |queue, count| {
                (counts[queue][slot], kept) =
                    (counts[queue][slot] + count, kept + f64::from(count));
                ensure!(
                    counts[queue][slot] <= MAX_COUNT,
                    "one slot is over the limit of 1e9 requests"
                );
                Ok(())
            })?;
            Ok(true)
        })?;
        let gaps = Gaps::of(&has_row, source, span.start);
        // The copies of a sample's last requests must not spill into another day.
        let midnight = span.end - 1 - (span.end - 1).rem_euclid(DAY_MILLIS) + DAY_MILLIS;
        let most = (source.scale > 1.0).then(|| slot_of(source, midnight - span.start).max(1));
        let scale = |own: Vec<u32>| scaled(own.into_iter().map(u64::from), |_| source.scale);
        Ok(Self {
            path: source.path.clone(),
            columns: source.columns.clone(),
            is_wide: !sorter.own_columns.is_empty(),
            slots: gaps.end().min(most.unwrap_or(u64::MAX)),
            every: source.every,
            start: span.start,
            kept: kept / (kept + sorter.left_out as f64).max(1.0),
            left_out: sorter.finish()?,
            served: source.served,
            money: source.money,
            gaps,
            counts: counts.into_iter().map(scale).collect(),
        })
    }

    /// The same log, with each slot's requests multiplied by a `factor`.
    pub fn times(&self, factor: &dyn Fn(usize) -> f64) -> Self {
        let each = |own: &Vec<u32>| scaled(own.iter().map(|&count| count.into()), factor);
        Self { counts: self.counts.iter().map(each).collect(), ..self.clone() }
    }

    /// The seconds from midnight to slot 0.
    pub fn start_seconds(&self) -> f64 {
        self.start.rem_euclid(DAY_MILLIS) as f64 / 1e3
    }

    /// The days of a replay of so many seconds, in words.
    pub fn days(&self, seconds: f64) -> String {
        let [first, last] = [self.start, self.start + (1e3 * seconds) as i64 - 1]
            .map(|millis| stamp::date(millis.div_euclid(DAY_MILLIS)));
        format!("{first} to {last}")
    }

    /// The requests of the rows that start in this slot.
    #[inline]
    pub fn starting_at(&self, queue: usize, slot: u64) -> u32 {
        self.counts[queue].get(slot as usize).copied().unwrap_or(0)
    }

    /// A queue's requests in the first `slots`.
    pub fn total(&self, queue: usize, slots: u64) -> u64 {
        self.counts[queue].iter().take(slots as usize).map(|&count| u64::from(count)).sum()
    }

    /// A queue's requests a slot, which is never quite zero so that its curve has a shape.
    pub fn mean(&self, queue: usize) -> f64 {
        (self.total(queue, self.slots) as f64 / self.slots as f64).max(1e-9)
    }
}
