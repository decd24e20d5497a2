//! Turns a file's bytes into text, however an editor saved them.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Result, ensure};
use encoding_rs::UTF_8;

use crate::words::unmarked_utf16;

const MAX_MEBIBYTES: u64 = 8;

/// The text of a market file.
pub fn read(path: &Path) -> Result<String> {
    let limit = MAX_MEBIBYTES << 20;
    let mut bytes = Vec::new();
    File::open(path)?.take(limit + 1).read_to_end(&mut bytes)?;
    ensure!(bytes.len() as u64 <= limit, "the file is over the limit of {MAX_MEBIBYTES} MiB");
    decode(&bytes)
}

fn decode(bytes: &[u8]) -> Result<String> {
    // `decode` lets a byte-order mark overrule this guess, and drops the mark.
    let (text, encoding, is_damaged) = unmarked_utf16(bytes).unwrap_or(UTF_8).decode(bytes);
    let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
    let line = || 1 + text.chars().take_while(|&c| c != '\u{fffd}').filter(|&c| c == '\n').count();
    ensure!(
        !is_damaged,
        "line {}: this is not {} text; save the file as UTF-8",
        line(),
        encoding.name()
    );
    Ok(text)
}
