//! A log's bytes, with one encoding of the line ends and no UTF-16.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;

use anyhow::{Result, bail, ensure};
use encoding_rs::WINDOWS_1252;
use encoding_rs_io::DecodeReaderBytesBuilder;
use indicatif::ProgressBar;

use crate::words::unmarked_utf16;

/// More than this in one row is an unclosed quote, which would swallow the rest of the file.
const MAX_ROW_BYTES: usize = 1 << 20;
/// Where the manual has a query for each log that is not yet one CSV file of requests.
pub const RECIPES: &str = "see \"Preparing a log with DuckDB\" in docs/from-a-log.md";
/// How files of other kinds begin.
const OTHER_KINDS: [(&[u8], &str); 4] = [
    (b"PAR1", "a Parquet file"),
    (b"PK\x03\x04", "an Excel workbook or a zip archive"),
    (b"\xd0\xcf\x11\xe0", "an old Excel workbook, which Excel can save as CSV"),
    (b"\x1f\x8b", "compressed with gzip"),
];

/// Every line ends in one line feed, the last too, so that lines can be counted.
pub(super) struct Lines {
    decoded: Box<dyn Read>,
    follows_return: bool,
    last: u8,
    /// Bytes given out since a row last ended.
    pub(super) row_bytes: usize,
}

impl Lines {
    pub(super) fn open(path: &Path, progress: &ProgressBar) -> Result<Self> {
        let is_several = path.is_dir() || !path.exists() && path.to_string_lossy().contains('*');
        ensure!(!is_several, "a log must be one plain file; to join several, {RECIPES}");
        ensure!(
            path.metadata()?.is_file(),
            "a log must be a plain file, because it is read more than once"
        );
        let (mut file, mut start) = (File::open(path)?, Vec::new());
        file.by_ref().take(4).read_to_end(&mut start)?;
        if let Some((_, kind)) = OTHER_KINDS.iter().find(|(magic, _)| start.starts_with(magic)) {
            bail!("a log must be CSV, and this is {kind}; {RECIPES}");
        }
        file.rewind()?;
        let decoded = DecodeReaderBytesBuilder::new()
            .encoding(unmarked_utf16(&start))
            .utf8_passthru(true)
            .strip_bom(true)
            .build(progress.wrap_read(file));
        Ok(Self { decoded: Box::new(decoded), follows_return: false, last: b'\n', row_bytes: 0 })
    }
}

impl Read for Lines {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.row_bytes > MAX_ROW_BYTES {
            return Err(io::Error::other(
                "a row is over the limit of 1 MiB; is a quote left open?",
            ));
        }
        let mut kept = 0;
        while kept == 0 && !buffer.is_empty() {
            let read = self.decoded.read(buffer)?;
            if read == 0 {
                buffer[0] = b'\n';
                return Ok(usize::from(std::mem::replace(&mut self.last, b'\n') != b'\n'));
            }
            for place in 0..read {
                let byte = buffer[place];
                buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                kept += usize::from(!(byte == b'\n' && self.follows_return));
                self.follows_return = byte == b'\r';
            }
        }
        self.last = buffer[..kept].last().copied().unwrap_or(self.last);
        self.row_bytes += kept;
        Ok(kept)
    }
}

/// A cell's text, trimmed. What is not UTF-8 is taken for Windows-1252.
pub(super) fn text(cell: &[u8]) -> Cow<'_, str> {
    match std::str::from_utf8(cell) {
        Ok(text) => Cow::Borrowed(text.trim()),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(cell).0.trim().to_owned().into(),
    }
}
