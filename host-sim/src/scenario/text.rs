//! Turns a file's bytes into text, however an editor saved them.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Result, ensure};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

const MAX_MEBIBYTES: u64 = 8;

pub(super) fn read(path: &Path) -> Result<String> {
    let limit = MAX_MEBIBYTES << 20;
    let mut bytes = Vec::new();
    File::open(path)?.take(limit + 1).read_to_end(&mut bytes)?;
    ensure!(bytes.len() as u64 <= limit, "the file is over the limit of {MAX_MEBIBYTES} MiB");
    decode(&bytes)
}

fn decode(bytes: &[u8]) -> Result<String> {
    // `decode` lets a byte-order mark overrule this guess, and drops the mark.
    let (text, encoding, is_damaged) = guess_encoding(bytes).decode(bytes);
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

/// A market file starts with an ASCII character, so in UTF-16 one of its first two bytes is zero.
fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [0, 1..=255, ..] => UTF_16BE,
        [1..=255, 0, ..] => UTF_16LE,
        _ => UTF_8,
    }
}
