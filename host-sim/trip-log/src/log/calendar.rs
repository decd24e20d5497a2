//! A log's requests by the minute, the days that belong together, and how finely it tells the time.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use anyhow::{Result, ensure};

use super::stamp::{DAY_MILLIS, MINUTE_MILLIS};

pub const DAY_MINUTES: usize = 1440;
const MAX_DAYS: usize = 20_000;
/// Rows that are more days than this from any others are a stretch of their own.
const LONGEST_GAP: i64 = 14;
/// The newest stretch is replayed, of those that have this share of the busiest one's requests.
const LARGE_STRETCH: f64 = 0.25;
/// A day at either end with less than this share of a usual day's requests holds only strays.
const THIN_DAY: f64 = 0.02;
/// Times are taken to be rounded if this share of the rows is, and chance would do that only once
/// in the second number.
const ROUNDED: (f64, f64) = (0.97, 1000.0);

#[derive(Clone, Debug, Default)]
pub struct Calendar {
    /// By the day's number since 1970.
    days: BTreeMap<i64, Vec<u64>>,
    /// The rows that fall exactly on each minute of the day, and all the rows.
    on_the_minute: Vec<u64>,
    rows: u64,
    /// The first row's time, and the largest step that divides its distance from every other.
    first: Option<i64>,
    step: i64,
}

fn common_divisor(a: i64, b: i64) -> i64 {
    if b == 0 { a.abs() } else { common_divisor(b, a % b) }
}

impl Calendar {
    pub(super) fn new() -> Self {
        Self { on_the_minute: vec![0; DAY_MINUTES], ..Self::default() }
    }

    pub(super) fn add(&mut self, millis: i64, requests: u64) -> Result<()> {
        let minute = (millis.rem_euclid(DAY_MILLIS) / MINUTE_MILLIS) as usize;
        self.days.entry(millis.div_euclid(DAY_MILLIS)).or_insert_with(|| vec![0; DAY_MINUTES])
            [minute] += requests;
        self.on_the_minute[minute] += u64::from(millis % MINUTE_MILLIS == 0);
        self.rows += 1;
        self.step = common_divisor(millis - *self.first.get_or_insert(millis), self.step);
        ensure!(
            self.days.len() <= MAX_DAYS,
            "the times are spread over more than 20,000 days; name the right column with --time-column"
        );
        Ok(())
    }

    pub fn requests(&self, days: RangeInclusive<i64>) -> u64 {
        self.days.range(days).flat_map(|(_, minutes)| minutes).sum()
    }

    /// The newest large stretch of days, without the strays at its ends.
    pub fn main_days(&self) -> Option<RangeInclusive<i64>> {
        let days: Vec<(i64, u64)> =
            self.days.iter().map(|(&day, minutes)| (day, minutes.iter().sum())).collect();
        let mut stretches = days.chunk_by(|a, b| b.0 - a.0 <= LONGEST_GAP);
        let size = |days: &[(i64, u64)]| days.iter().map(|day| day.1 as f64).sum::<f64>();
        let least = LARGE_STRETCH * stretches.clone().map(size).fold(0.0, f64::max);
        let main = stretches.rfind(|days| size(days) >= least)?;
        // The day that a usual request falls on is no stray, however many strays there are.
        let (requests, squares) = main
            .iter()
            .fold((0.0, 0.0), |sums, day| (sums.0 + day.1 as f64, sums.1 + (day.1 as f64).powi(2)));
        let mut full = main
            .iter()
            .filter(|day| day.1 as f64 >= THIN_DAY * squares / requests)
            .map(|day| day.0);
        let first = full.next()?;
        Some(first..=full.next_back().unwrap_or(first))
    }

    /// Every minute's requests in these days.
    pub fn minutes(&self, days: RangeInclusive<i64>) -> Vec<u64> {
        days.flat_map(|day| self.days.get(&day).cloned().unwrap_or_else(|| vec![0; DAY_MINUTES]))
            .collect()
    }

    /// Whether the times show seconds.
    pub fn is_fine(&self) -> bool {
        self.step % MINUTE_MILLIS != 0
    }

    /// The minutes that a row covers. A row of counts covers the time until the next.
    pub fn every(&self, has_counts: bool) -> usize {
        // In UTC, a place's midnights fall on two hours of the day if its clocks change.
        let rows_at = |minute: usize| self.on_the_minute[minute % DAY_MINUTES];
        let are_midnights = |minute: usize| rows_at(minute) + rows_at(minute + 60) == self.rows;
        if self.days.len() > 2 && self.step == 3_600_000 && (0..DAY_MINUTES).any(are_midnights) {
            return DAY_MINUTES;
        }
        let is_coarse = has_counts || self.step % DAY_MILLIS == 0;
        if is_coarse && self.step > MINUTE_MILLIS && self.step % MINUTE_MILLIS == 0 {
            return (self.step / MINUTE_MILLIS) as usize;
        }
        let times = self.on_the_minute.iter().filter(|&&rows| rows > 0).count();
        let is_rounded_to = |&minutes: &usize| {
            self.on_the_minute.iter().step_by(minutes).sum::<u64>() as f64
                >= ROUNDED.0 * self.rows as f64
                && (minutes as f64).powi(times as i32) >= ROUNDED.1
        };
        (2..=DAY_MINUTES)
            .rev()
            .filter(|&minutes| DAY_MINUTES.is_multiple_of(minutes))
            .find(is_rounded_to)
            .unwrap_or(1)
    }
}
