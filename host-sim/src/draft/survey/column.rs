//! One column as its heading and its first rows show it.

use std::collections::HashSet;

use anyhow::Result;
use indicatif::ProgressBar;

use crate::log::cell;
use crate::log::sheet::{Sheet, folded};
use crate::log::stamp::{self, Stamp};

const SAMPLE_ROWS: usize = 2000;
/// A word of this many letters is also found inside another, as in "pickupdatetime".
const LONG_WORD: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    DateAndTime,
    Date,
    TimeOfDay,
    Whole,
    Decimal,
    Text,
    Empty,
}

#[derive(Clone, Debug)]
pub(super) struct Column {
    pub(super) place: usize,
    pub(super) heading: String,
    pub(super) words: Vec<String>,
    /// Those of its first cells that are not blank.
    pub(super) cells: Vec<String>,
    /// The row of each.
    rows: Vec<usize>,
    pub(super) kind: Kind,
}

/// Splits at marks and at capitals, as in "PULocationID".
fn words(heading: &str) -> Vec<String> {
    let letters: Vec<char> = heading.chars().collect();
    let mut spaced = String::new();
    for (place, &letter) in letters.iter().enumerate() {
        let is_lower =
            |place: usize| letters.get(place).is_some_and(|letter| letter.is_lowercase());
        if letter.is_uppercase() && (is_lower(place.wrapping_sub(1)) || is_lower(place + 1)) {
            spaced.push(' ');
        }
        spaced.push(if letter.is_alphanumeric() { letter } else { ' ' });
    }
    folded(&spaced).split_whitespace().map(str::to_owned).collect()
}

/// Every column, and how many rows were looked at.
pub(super) fn sample(sheet: &Sheet) -> Result<(Vec<Column>, usize)> {
    let blank = |(place, heading): (usize, &String)| Column {
        place,
        heading: heading.clone(),
        words: words(heading),
        cells: Vec::new(),
        rows: Vec::new(),
        kind: Kind::Empty,
    };
    let (mut columns, mut rows): (Vec<_>, _) =
        (sheet.header.iter().enumerate().map(blank).collect(), 0);
    sheet.scan(&ProgressBar::hidden(), &mut |row| {
        for column in &mut columns {
            if let Some(text) = row.filled(Some(column.place)) {
                column.cells.push(text.into_owned());
                column.rows.push(rows);
            }
        }
        rows += 1;
        Ok(rows < SAMPLE_ROWS)
    })?;
    columns.iter_mut().for_each(|column| column.kind = column.find_kind());
    Ok((columns, rows))
}

impl Column {
    fn find_kind(&self) -> Kind {
        let number = |text: &str| cell::number(text, cell::POINT);
        let is_midnight = |text: &String| Stamp::written(text).is_none_or(Stamp::is_midnight);
        if self.cells.is_empty() || self.heading.is_empty() {
            Kind::Empty
        } else if self.mostly(|text| Stamp::written(text).is_some()) {
            if self.cells.iter().all(is_midnight) { Kind::Date } else { Kind::DateAndTime }
        } else if self.mostly(|text| number(text).is_some()) {
            let is_whole = self
                .cells
                .iter()
                .filter_map(|text| number(text))
                .all(|number| number.fract() == 0.0);
            if is_whole { Kind::Whole } else { Kind::Decimal }
        } else if self.mostly(|text| stamp::time_of_day(text).is_some()) {
            Kind::TimeOfDay
        } else {
            Kind::Text
        }
    }

    pub(super) fn is_number(&self) -> bool {
        matches!(self.kind, Kind::Whole | Kind::Decimal)
    }

    /// Numbers, with or without a currency.
    pub(super) fn is_money(&self) -> bool {
        let is_amount =
            |text: &str| cell::number(cell::number_and_unit(text).0, cell::POINT).is_some();
        // 12.50 EUR also reads as a time of day in some zone.
        self.is_number()
            || matches!(self.kind, Kind::Text | Kind::TimeOfDay) && self.mostly(is_amount)
    }

    /// Its cell and the other's, in each row that has both.
    pub(super) fn beside<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = [&'a str; 2]> {
        self.rows.iter().zip(&self.cells).filter_map(|(row, cell)| {
            Some([&**cell, &*other.cells[other.rows.binary_search(row).ok()?]])
        })
    }

    pub(super) fn mostly(&self, test: impl Fn(&str) -> bool) -> bool {
        2 * self.cells.iter().filter(|text| test(text)).count() > self.cells.len()
    }

    pub(super) fn distinct(&self) -> usize {
        self.cells.iter().collect::<HashSet<_>>().len()
    }

    /// The place of the first of some words, with spaces between them, that the heading has.
    pub(super) fn rank(&self, words: &str) -> Option<usize> {
        let squeezed = self.words.concat();
        words.split(' ').position(|word| {
            self.words.iter().any(|own| own == word)
                || word.len() >= LONG_WORD && squeezed.contains(word)
        })
    }

    pub(super) fn says(&self, words: &str) -> bool {
        self.rank(words).is_some()
    }

    /// Whether every word of the heading is in one of these lists.
    pub(super) fn says_only(&self, lists: &[&str]) -> bool {
        let is_listed =
            |word: &String| lists.iter().flat_map(|list| list.split(' ')).any(|own| own == word);
        self.words.iter().all(is_listed)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_heading_is_split_into_its_words() {
        let found = ["PULocationID", "tpep_pickup_datetime", " Trip Start (UTC)"].map(super::words);
        assert_eq!(
            found.map(|words| words.join(" ")),
            ["pu location id", "tpep pickup datetime", "trip start utc"]
        );
    }
}
