//! The length of a trip or of a pickup, in the ways that logs write it.

use super::cell::{self, DecimalMarks};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Unit {
    Milliseconds,
    Seconds,
    Minutes,
    Hours,
    Days,
}

impl Unit {
    pub const ALL: [Self; 5] =
        [Self::Milliseconds, Self::Seconds, Self::Minutes, Self::Hours, Self::Days];

    pub fn minutes(self) -> f64 {
        [1.0 / 6e4, 1.0 / 60.0, 1.0, 60.0, 1440.0][self as usize]
    }

    pub fn name(self) -> &'static str {
        ["milliseconds", "seconds", "minutes", "hours", "days"][self as usize]
    }

    /// By its name, the start of that, or a usual short form.
    pub fn called(word: &str) -> Option<Self> {
        let word = word.to_lowercase();
        match &word[..] {
            "" => None,
            "m" | "mi" | "mins" => Some(Self::Minutes),
            "ms" | "msec" => Some(Self::Milliseconds),
            "secs" => Some(Self::Seconds),
            "hr" | "hrs" => Some(Self::Hours),
            _ => Self::ALL.into_iter().find(|unit| unit.name().starts_with(&word)),
        }
    }
}

/// A number, and its unit if the text shows one. 12:30 is 12.5 of either minutes or hours.
pub fn read(text: &str, marks: DecimalMarks) -> Option<(f64, Option<Unit>)> {
    if let Some(bare) = cell::number(text, marks) {
        return Some((bare, None));
    }
    if let Some((number, parts)) = sexagesimal(text) {
        return Some((number, (parts == 3).then_some(Unit::Hours)));
    }
    // Such as "1 h 5 min", "PT12M30S", "0 days 00:12:30" or "(min) 24".
    let is_numeral = |c: char| c.is_ascii_digit() || ".,:".contains(c);
    let word_in = |text: &str| {
        Unit::called(
            text.split(|c: char| !c.is_alphabetic())
                .find(|word| !word.is_empty())?
                .trim_end_matches('T'),
        )
    };
    let (before, mut rest) = text.split_at(text.find(|c: char| c.is_ascii_digit())?);
    let mut minutes = 0.0;
    while !rest.is_empty() {
        let (numeral, after) = rest.split_at(rest.find(|c| !is_numeral(c)).unwrap_or(rest.len()));
        let words;
        (words, rest) =
            after.split_at(after.find(|c: char| c.is_ascii_digit()).unwrap_or(after.len()));
        let (number, unit) = match sexagesimal(numeral) {
            Some((hours, 3)) => (hours, Unit::Hours),
            Some((number, _)) => (number, word_in(words)?),
            None => (cell::number(numeral, marks)?, word_in(words).or_else(|| word_in(before))?),
        };
        minutes += number * unit.minutes();
    }
    (!before.contains('-')).then_some((minutes, Some(Unit::Minutes)))
}

/// In the unit of its first part, and how many parts it has.
fn sexagesimal(text: &str) -> Option<(f64, usize)> {
    let parts: Vec<f64> = text.split(':').map(|part| part.parse().ok()).collect::<Option<_>>()?;
    let number = parts.iter().rev().fold(0.0, |later, part| part + later / 60.0);
    matches!(parts.len(), 2 | 3).then_some((number, parts.len()))
}

/// A column of lengths, and how to read it.
#[derive(Clone, Copy, Debug)]
pub struct Lengths {
    pub place: usize,
    pub marks: DecimalMarks,
    pub unit: Unit,
    /// Whether the user has named the unit, which then overrules a cell's own.
    pub is_given: bool,
}

impl Lengths {
    pub fn minutes(&self, text: &str) -> Option<f64> {
        let (number, own) = read(text, self.marks)?;
        Some(number * own.filter(|_| !self.is_given).unwrap_or(self.unit).minutes())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_gives_the_same_length() {
        let column = Lengths { place: 0, marks: cell::POINT, unit: Unit::Minutes, is_given: false };
        for text in [
            "72.5",
            "72,5",
            "72:30",
            "1:12:30",
            "72.5 min",
            "1h 12m 30s",
            "1 hour, 12.5 mins",
            "PT1H12M30S",
            "0 days 01:12:30",
            "(min) 72.5",
            "4350 s",
        ] {
            assert!((column.minutes(text).expect(text) - 72.5).abs() < 1e-9, "{text}");
        }
        assert_eq!(["12 km", "soon", "2024-01-31"].map(|text| column.minutes(text)), [None; 3]);
    }
}
