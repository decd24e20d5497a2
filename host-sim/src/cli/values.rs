//! Numbers and names as people type them.

use anyhow::{Context, Result, ensure};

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

pub(super) fn count<const LEAST: u64, const MOST: u64>(text: &str) -> Result<u64> {
    // Large seeds have more digits than an `f64`.
    match text.replace('_', "").parse() {
        Ok(count) if (LEAST..=MOST).contains(&count) => Ok(count),
        _ => whole(number(text)?, LEAST, MOST),
    }
}

/// A setting's name, which may be typed like a flag.
pub(super) fn setting(text: &str) -> Result<String> {
    Ok(text.trim().to_lowercase().replace('-', "_"))
}

pub(super) fn assignment(text: &str) -> Result<(String, f64)> {
    let (name, value) =
        text.split_once('=').context("expected NAME=VALUE, such as nudge_scale=0.1")?;
    Ok((setting(name)?, number(value)?))
}
