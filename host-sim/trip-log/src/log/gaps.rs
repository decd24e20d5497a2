//! The stretches of a log that no row covers.

use super::source::Source;
use super::stamp::{DAY_MILLIS, Moment};
use crate::clock::{Clock, DAY, HOUR};

/// A gap is long if it lasts this many seconds, and this many rows would be expected in it.
const LONG_GAP: (f64, f64) = (6.0 * HOUR, 20.0);

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Gaps {
    start: i64,
    slot_seconds: f64,
    /// Up to the end of the last row.
    slots: u64,
    /// The slots in which a row starts.
    busy_slots: u64,
    /// Each gap that is longer than all before it: its slots, and its first.
    records: Vec<(u64, u64)>,
}

impl Gaps {
    pub(super) fn of(has_row: &[bool], source: &Source, start: i64) -> Self {
        let mut gaps = Self { start, slot_seconds: source.slot_seconds, ..Self::default() };
        // The hours between midnight and the first row are no gap.
        let first = has_row.iter().position(|&has_row| has_row).unwrap_or(0);
        gaps.slots = if first as f64 * source.slot_seconds < DAY { first as u64 } else { 0 };
        for (slot, _) in (0u64..).zip(has_row).filter(|entry| *entry.1) {
            if slot.saturating_sub(gaps.slots) > gaps.longest() {
                gaps.records.push((slot - gaps.slots, gaps.slots));
            }
            gaps.slots = slot + u64::from(source.every);
            gaps.busy_slots += 1;
        }
        gaps
    }

    fn moment(&self, slot: u64) -> Moment {
        Moment::on_clock(self.start + (slot as f64 * self.slot_seconds * 1e3).round() as i64)
    }

    fn longest(&self) -> u64 {
        self.records.last().map_or(0, |gap| gap.0)
    }

    /// Of the longest gap that a replay of so many slots meets.
    pub fn warning(&self, horizon: u64) -> Option<String> {
        let &(slots, first) = self.records.iter().rfind(|gap| gap.1 < horizon)?;
        let expected = slots as f64 * self.busy_slots as f64 / (self.slots - slots) as f64;
        let seconds = slots as f64 * self.slot_seconds;
        (seconds >= LONG_GAP.0 && expected >= LONG_GAP.1 || seconds >= DAY && expected >= 3.0).then(|| {
            format!(
                "the log has a gap of {}, from {} to {}; it is replayed as a time when nobody came",
                Clock { slot_seconds: Some(self.slot_seconds) }.in_words(slots as f64),
                self.moment(first),
                self.moment(first + slots)
            )
        })
    }

    /// The log's length in slots. A day's last trip is seldom at 23:59, so the log runs on to
    /// midnight if that is within an hour, or within its own longest gap.
    pub(super) fn end(&self) -> u64 {
        let end = self.moment(self.slots);
        let since_midnight = end.millis.rem_euclid(DAY_MILLIS) as f64 / 1e3;
        let seconds = (DAY - since_midnight) % DAY;
        let is_near = seconds <= HOUR.max(self.longest() as f64 * self.slot_seconds);
        self.slots + if is_near { (seconds / self.slot_seconds + 1e-9) as u64 } else { 0 }
    }
}
