//! A CSV file as a header and rows, whatever its delimiter and whatever stands above the header.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Error, Result, anyhow, bail};
use csv::{ByteRecord, Reader, ReaderBuilder};
use indicatif::ProgressBar;

use super::bytes::{self, Lines};
use super::cell;
use super::stamp::{self, Stamp};
use crate::words::{appearance, quoted, suggestion};

const DELIMITERS: [u8; 4] = *b"|\t;,";
/// The header must lie within so many rows and bytes of the top.
const TOP_ROWS: usize = 100;
const TOP_BYTES: u64 = 1 << 20;

pub struct Sheet {
    path: PathBuf,
    delimiter: u8,
    /// The rows above the header.
    title_rows: usize,
    pub header: Vec<String>,
    /// A column that names each row's currency, and the one whose rows are read.
    pub currency: Option<(usize, String)>,
}

pub struct Row<'a> {
    record: &'a ByteRecord,
    header: &'a [String],
    has_commas: bool,
    pub(super) line: u64,
}

/// What two spellings of one heading or name have in common.
pub fn folded(name: &str) -> String {
    appearance(&name.replace('_', " ")).to_lowercase()
}

/// Whether a column is the sum of the others.
pub fn is_total(heading: &str) -> bool {
    matches!(&folded(heading)[..], "total" | "grand total" | "sum" | "all" | "all zones")
}

fn reader<R: Read>(source: R, delimiter: u8) -> Reader<R> {
    ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(source)
}

fn filled(cells: &[String]) -> usize {
    cells.iter().filter(|cell| !cell.is_empty()).count()
}

/// The header is the row that names the column of times, or failing that, the last row without a
/// time before the first with one. Returns its place, and a score by which to choose a delimiter.
fn find_header(rows: &[Vec<String>], time: Option<&str>) -> Option<(usize, (bool, usize))> {
    let has_stamp = |cells: &[String]| {
        cells.iter().any(|cell| Stamp::written(cell).is_some() || stamp::is_unix(cell))
    };
    let next = |place: usize| rows[place + 1..].iter().find(|cells| filled(cells) > 0);
    let heads_data = |&place: &usize| {
        filled(&rows[place]) > 0
            && !has_stamp(&rows[place])
            && next(place).is_some_and(|cells| {
                has_stamp(cells)
                    && filled(cells) <= (rows[place].len() + 1).min(2 * filled(&rows[place]))
            })
    };
    let names_time = |&place: &usize| {
        time.is_some_and(|time| rows[place].iter().any(|cell| folded(cell) == folded(time)))
    };
    // Of several, the widest: a title is narrower than its table.
    let widest = |test: &dyn Fn(&usize) -> bool| {
        (0..rows.len()).rev().filter(test).max_by_key(|&place| filled(&rows[place]))
    };
    let named =
        widest(&|place| names_time(place) && heads_data(place)).or_else(|| widest(&names_time));
    // With no time in sight, a row of words may still be a header whose columns can be named.
    let has_words_alone = |&place: &usize| {
        let is_value = |text: &String| {
            cell::number(text, cell::POINT).is_some() || stamp::time_of_day(text).is_some()
        };
        time.is_none()
            && filled(&rows[place]) > 0
            && !has_stamp(&rows[place])
            && !rows[place].iter().any(is_value)
    };
    let place = named.or_else(|| widest(&heads_data)).or_else(|| widest(&has_words_alone))?;
    Some((place, (named.is_some(), filled(&rows[place]))))
}

impl Sheet {
    /// `time` is the heading of the column of times, if that is known.
    pub fn open(path: &Path, time: Option<&str>) -> Result<Self> {
        let mut top = Vec::new();
        Lines::open(path, &ProgressBar::hidden())?.take(TOP_BYTES).read_to_end(&mut top)?;
        let candidate = |delimiter: u8| {
            let cells =
                |record: ByteRecord| record.iter().map(|cell| bytes::text(cell).into()).collect();
            let records = reader(&top[..], delimiter).into_byte_records().take(TOP_ROWS);
            let mut rows: Vec<Vec<String>> = records.flatten().map(cells).collect();
            let (title_rows, score) = find_header(&rows, time)?;
            let (path, header) = (path.to_owned(), rows.swap_remove(title_rows));
            Some((score, Self { path, delimiter, title_rows, header, currency: None }))
        };
        let best = DELIMITERS.into_iter().filter_map(candidate).max_by_key(|(score, _)| *score);
        let named = time.map(|time| format!("the column {}", quoted(time)));
        let wanted = named.as_deref().unwrap_or("a column of dates and times");
        let cause = || format!("no header with {wanted} was found in the first {TOP_ROWS} rows");
        best.map(|(_, sheet)| sheet).with_context(cause)
    }

    pub(super) fn bytes(&self) -> u64 {
        self.path.metadata().map_or(0, |file| file.len())
    }

    /// Whether a point is surely a decimal point.
    pub fn has_commas(&self) -> bool {
        self.delimiter == b','
    }

    pub fn column(&self, heading: &str) -> Result<usize> {
        let matching = |same: &dyn Fn(&str) -> bool| -> Vec<usize> {
            (0..self.header.len()).filter(|&place| same(&self.header[place])).collect()
        };
        let squeezed = |name: &str| folded(name).replace(' ', "");
        let mut found = matching(&|own| own == heading);
        if found.is_empty() {
            found = matching(&|own| squeezed(own) == squeezed(heading));
        }
        match found[..] {
            [place] => Ok(place),
            [] => bail!(
                "there is no column {}{}",
                quoted(heading),
                suggestion(heading, self.header.iter().map(String::as_str))
            ),
            _ => bail!("two columns are headed {}; rename one", quoted(heading)),
        }
    }

    /// Visits each row that holds anything, until `visit` returns false. Its errors get the line.
    pub fn scan(
        &self,
        progress: &ProgressBar,
        visit: &mut dyn FnMut(&Row<'_>) -> Result<bool>,
    ) -> Result<()> {
        let mut reader = reader(Lines::open(&self.path, progress)?, self.delimiter);
        let mut record = ByteRecord::new();
        for place in 0.. {
            let before = reader.position().line();
            if !reader.read_byte_record(&mut record).with_context(|| format!("line {before}"))? {
                break;
            }
            reader.get_mut().row_bytes = 0;
            let row = Row {
                record: &record,
                header: &self.header,
                has_commas: self.has_commas(),
                line: reader.position().line() - 1,
            };
            if row.line > before
                && let Some(lines) = self.swallowed_lines(&record)
            {
                bail!(
                    "line {}: a quote is left open, and takes in the rows after it; close it or remove it",
                    row.line.saturating_sub(lines)
                );
            }
            if place <= self.title_rows || row.is_blank_from(0) || row.is_header() {
                continue;
            }
            if let Some((column, wanted)) = &self.currency
                && row.currency(Some(*column)).is_some_and(|own| !own.eq_ignore_ascii_case(wanted))
            {
                continue;
            }
            let goes_on = if row.is_blank_from(self.header.len()) {
                visit(&row)
            } else {
                Err(anyhow!(
                    "it has {} cells, and the header has {}",
                    record.len(),
                    self.header.len()
                ))
            };
            if !goes_on.with_context(|| format!("line {}", row.line))? {
                break;
            }
        }
        Ok(())
    }

    /// The line ends in a row, if one of its cells holds what looks like another row.
    fn swallowed_lines(&self, record: &ByteRecord) -> Option<u64> {
        let is_row = |line: &[u8]| {
            let cells: Vec<_> =
                line.split(|&byte| byte == self.delimiter).map(bytes::text).collect();
            let is_time = |text: &str| Stamp::parse(text.trim_matches('"')).is_some();
            cells.len() >= self.header.len() && cells.iter().any(|text| is_time(text))
        };
        let has_row =
            record.iter().any(|cell| cell.split(|&byte| byte == b'\n').skip(1).any(is_row));
        let ends = record.as_slice().iter().filter(|&&byte| byte == b'\n').count() as u64;
        // The line end of the file's last row is then inside the cell, and counted twice.
        has_row.then(|| ends - u64::from(record.as_slice().ends_with(b"\n")))
    }
}

impl Row<'_> {
    pub(super) fn cell(&self, column: usize) -> Result<Cow<'_, str>> {
        let cell = self.record.get(column);
        cell.map(bytes::text)
            .with_context(|| format!("it ends before the column {}", quoted(&self.header[column])))
    }

    /// The cell of a column that the log may not have, unless it is blank.
    pub fn filled(&self, column: Option<usize>) -> Option<Cow<'_, str>> {
        self.record.get(column?).map(bytes::text).filter(|text| !cell::is_blank(text))
    }

    /// A cell may hold a currency's name alone, or beside an amount.
    pub(super) fn currency(&self, column: Option<usize>) -> Option<String> {
        let text = self.filled(column)?;
        let has_amount = text.contains(|c: char| c.is_ascii_digit());
        let name = if has_amount { cell::number_and_unit(&text).1 } else { &text };
        (!name.is_empty()).then(|| name.to_owned())
    }

    pub(super) fn bytes(&self) -> &[u8] {
        self.record.as_slice()
    }

    pub(super) fn count(&self, column: usize) -> Result<u32> {
        cell::count(&self.cell(column)?, self.has_commas).map_err(|cause| self.fault(column, cause))
    }

    pub(super) fn fault(&self, column: usize, cause: impl Display) -> Error {
        let cell = self.cell(column).unwrap_or_default();
        anyhow!("{} in the column {} {cause}", quoted(&cell), quoted(&self.header[column]))
    }

    fn is_blank_from(&self, column: usize) -> bool {
        self.record.iter().skip(column).all(|cell| bytes::text(cell).is_empty())
    }

    /// Whether a row that has no time is a spreadsheet's row of totals.
    pub(super) fn is_sum(&self) -> bool {
        self.record.iter().any(|cell| is_total(bytes::text(cell).trim_end_matches([':', 's'])))
    }

    /// Files that were joined end to end repeat it.
    fn is_header(&self) -> bool {
        let mut pairs = self.record.iter().zip(self.header);
        pairs.all(|(cell, heading)| bytes::text(cell).trim_start_matches('\u{feff}') == heading)
    }
}
