//! Slots as lengths of time, in both directions.

use anyhow::{Context, Result};

use crate::number;
use crate::words::quoted;

pub const HOUR: f64 = 3600.0;
pub const DAY: f64 = 24.0 * HOUR;
/// Each unit's seconds, and its spellings.
const UNITS: [(f64, &[&str]); 5] = [
    (1.0, &["second", "s", "sec", "secs", "seconds"]),
    (60.0, &["minute", "m", "min", "mins", "minutes"]),
    (HOUR, &["hour", "h", "hr", "hrs", "hours"]),
    (DAY, &["day", "d", "days"]),
    (7.0 * DAY, &["week", "w", "weeks"]),
];

/// A market's slot length, if it gives one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Clock {
    pub slot_seconds: Option<f64>,
}

/// The seconds in text such as 90s, 1h30m or 07:00.
pub fn seconds(text: &str) -> Option<f64> {
    let text = text.trim().to_lowercase();
    if text.contains(':') {
        let parts: Vec<u32> =
            text.split(':').map(|part| part.parse().ok()).collect::<Option<_>>()?;
        let is_sound = parts.len() <= 3 && parts[1..].iter().all(|&part| part < 60);
        let total = parts.iter().zip([HOUR, 60.0, 1.0]).map(|(&part, unit)| f64::from(part) * unit);
        return is_sound.then(|| total.sum());
    }
    let (mut rest, mut total) = (text.as_str(), None);
    while !rest.is_empty() {
        let (amount, after) = rest.split_at(rest.find(char::is_alphabetic)?);
        let (unit, after) =
            after.split_at(after.find(|c: char| !c.is_alphabetic()).unwrap_or(after.len()));
        let (size, _) = UNITS.iter().find(|(_, spellings)| spellings.contains(&unit))?;
        let amount = amount.trim().parse::<f64>().ok().filter(|&amount| amount >= 0.0)?;
        (rest, total) = (after, Some(total.unwrap_or(0.0) + amount * size));
    }
    total
}

impl Clock {
    /// The slots in a duration that is typed as text.
    pub fn slots(self, text: &str) -> Result<f64> {
        let seconds = seconds(text).with_context(|| {
            format!(r#"{} is no duration; type a number of slots, or text such as "90s", "5m", "24h" or "28d""#, quoted(text))
        })?;
        let slot = self.slot_seconds.with_context(|| {
            format!(
                "{} needs the length of a slot; give slot_seconds at the top of the market file",
                quoted(text)
            )
        })?;
        // 0.3 / 0.1 is not quite 3.
        let (slots, nearest) = (seconds / slot, (seconds / slot).round());
        Ok(if (slots - nearest).abs() <= 1e-9 * nearest { nearest } else { slots })
    }

    /// The unit that suits a span of so many slots: its name, and its length in slots.
    pub fn unit_for(self, slots: f64) -> (&'static str, f64) {
        let Some(slot) = self.slot_seconds else { return ("slot", 1.0) };
        let fits = |(size, _): &&(f64, &[&str])| slots * slot >= 2.0 * size;
        let (size, spellings) = UNITS[..4].iter().rfind(fits).unwrap_or(&UNITS[0]);
        (spellings[0], size / slot)
    }

    /// What totals are given for: a day, or without a slot length a slot. With its length in slots.
    pub fn reporting_unit(self) -> (&'static str, f64) {
        self.slot_seconds.map_or(("slot", 1.0), |slot| ("day", DAY / slot))
    }

    /// Where a slot takes seconds or more, a part of a second means nothing.
    pub fn wait_in_words(self, slots: f64) -> String {
        match self.slot_seconds.filter(|&slot| slot >= 1.0).map(|slot| (slot, slots * slot)) {
            Some((_, ..1.0)) => "under a second".to_owned(),
            Some((slot, seconds @ ..120.0)) => self.in_words(seconds.round() / slot),
            _ => self.in_words(slots),
        }
    }

    /// Such as "28 days", or "1,000 slots".
    pub fn in_words(self, slots: f64) -> String {
        let (unit, length) = self.unit_for(slots);
        let amount = number::rounded(slots / length, 3);
        format!("{amount} {unit}{}", if amount == "1" { "" } else { "s" })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn durations_are_read_and_spoken() {
        let minutes = Clock { slot_seconds: Some(60.0) };
        let texts = ["90s", "5m", "24H", "28d", "1h 30min", "07:00", "0.5 hours"];
        assert_eq!(
            texts.map(|text| minutes.slots(text).unwrap()),
            [1.5, 5.0, 1440.0, 40320.0, 90.0, 420.0, 30.0]
        );
        assert_eq!(["", "5", "m", "5x", "-5m", "7:75", "infs"].map(seconds), [None; 7]);
        assert_eq!(Clock { slot_seconds: Some(0.1) }.slots("0.3s").unwrap(), 3.0);
        assert_eq!([40320.0, 90.0].map(|slots| minutes.in_words(slots)), ["28 days", "90 minutes"]);
        let waits = [0.0005, 0.4107, 3.29].map(|slots| minutes.wait_in_words(slots));
        assert_eq!(waits, ["under a second", "25 seconds", "3.29 minutes"]);
        assert_eq!(Clock::default().in_words(1e4), "10,000 slots");
    }
}
