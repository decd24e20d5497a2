//! Numbers and names as people type them.

use anyhow::{Context, Result, bail, ensure};

use crate::clock::{self, Clock};

/// Past this an `f64` skips whole numbers.
const EXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

/// A decimal such as 0.1667, 1_000 or 1e6, or a fraction such as 1/6.
pub(super) fn number(text: &str) -> Result<f64> {
    let plain = |part: &str| part.trim().replace('_', "").parse::<f64>().ok();
    let value = match text.split_once('/') {
        Some((top, bottom)) => plain(top).zip(plain(bottom)).map(|(top, bottom)| top / bottom),
        None => plain(text),
    };
    value.filter(|value| value.is_finite()).context("expected a number, such as 0.25, 1/6 or 1e6")
}

pub(super) fn whole(value: f64, least: u64, most: u64) -> Result<u64> {
    let fits = value.fract() == 0.0 && (least as f64..=most as f64).contains(&value);
    ensure!(fits, "expected a whole number from {least} to {most}");
    Ok(value as u64)
}

/// Without the commas of a count as it is printed, such as 43,200.
fn ungrouped(text: &str) -> String {
    let mut groups = text.trim().split(',');
    let is_grouped = groups
        .next()
        .is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'))
        && groups.all(|group| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit()));
    if is_grouped { text.replace(',', "") } else { text.to_owned() }
}

pub(super) fn count<const LEAST: u64, const MOST: u64>(text: &str) -> Result<u64> {
    let text = ungrouped(text);
    // Large seeds have more digits than an `f64`, and must never be rounded to another seed.
    let exact = text.trim().replace('_', "").parse().ok().or_else(|| {
        let (digits, power) = text.split_once(['e', 'E'])?;
        digits.parse::<u64>().ok()?.checked_mul(10u64.checked_pow(power.parse().ok()?)?)
    });
    match exact {
        Some(count) if (LEAST..=MOST).contains(&count) => Ok(count),
        _ if number(&text)? < EXACT => whole(number(&text)?, LEAST, MOST),
        _ => bail!("expected a whole number from {LEAST} to {MOST}"),
    }
}

/// A number, or a length of time that is a number of slots once the market is known.
#[derive(Clone, Debug)]
pub(super) enum Amount {
    Number(f64),
    Time(String),
}

impl Amount {
    pub(super) fn parse(text: &str) -> Result<Self> {
        if clock::seconds(text).is_some() {
            return Ok(Self::Time(text.to_owned()));
        }
        number(text)
            .map(Self::Number)
            .ok()
            .context("expected a number, such as 0.25, 1/6 or 1e6, or a duration, such as 28d")
    }

    pub(super) fn slots<const MOST: u64>(text: &str) -> Result<Self> {
        match Self::parse(&ungrouped(text))? {
            Self::Number(slots) => whole(slots, 1, MOST).map(|_| Self::Number(slots)),
            time => Ok(time),
        }
    }

    pub(super) fn on(&self, clock: Clock) -> Result<f64> {
        match self {
            Self::Number(number) => Ok(*number),
            Self::Time(text) => clock.slots(text),
        }
    }
}

/// What `--margin` asks for.
#[derive(Clone, Copy, Debug)]
pub(super) enum Margin {
    Free,
    Held(f64),
    Within([f64; 2]),
}

impl Margin {
    pub(super) fn parse(text: &str) -> Result<Self> {
        let parsed = match text.split_once("..") {
            _ if text.trim().eq_ignore_ascii_case("free") => Some(Self::Free),
            Some((lowest, highest)) => number(lowest)
                .ok()
                .zip(number(highest).ok())
                .map(|range| Self::Within(range.into())),
            None => number(text).ok().map(Self::Held),
        };
        parsed.context("expected a number such as 7, a range such as 7..28, or free")
    }
}

/// A setting's name, which may be typed like a flag.
pub(super) fn setting(text: &str) -> Result<String> {
    Ok(text.trim().to_lowercase().replace('-', "_"))
}

pub(super) fn assignment(text: &str) -> Result<(String, f64)> {
    let (name, value) =
        text.split_once('=').context("expected NAME=VALUE, such as nudge_scale=0.1")?;
    Ok((setting(name)?, number(&ungrouped(value))?))
}
