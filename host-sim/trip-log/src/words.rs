//! The user's own words: decoding them, comparing them, and repeating them in messages.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use unicode_normalization::UnicodeNormalization;

/// How much of the user's text an error repeats.
const ECHO_CHARS: usize = 40;

/// The user's text, shortened and made safe to print.
pub fn quoted(text: &str) -> String {
    let safe = |c: char| if c.is_control() { '\u{fffd}' } else { c };
    let shown: String = text.chars().take(ECHO_CHARS).map(safe).collect();
    format!("\"{shown}{}\"", if text.chars().nth(ECHO_CHARS).is_some() { "..." } else { "" })
}

/// The end of an error message: the word that was probably meant, or else the choices.
pub fn suggestion<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let word = word.chars().take(ECHO_CHARS).collect::<String>().to_lowercase();
    let known: Vec<&str> = known.into_iter().collect();
    let likeness = |choice: &str| strsim::jaro_winkler(&word, &choice.to_lowercase());
    match known.iter().rev().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(best) if likeness(best) > 0.75 => format!("; did you mean {}?", quoted(best)),
        _ if known.concat().len() < 200 => format!("; choose from {}", known.join(", ")),
        _ => String::new(),
    }
}

/// Takes no room on a screen.
pub fn is_invisible(c: char) -> bool {
    matches!(c, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}')
}

/// A name as it looks: the same for every way of encoding its accents and spaces.
pub fn appearance(name: &str) -> String {
    let visible: String = name.nfc().filter(|&c| !is_invisible(c)).collect();
    visible.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// "a", "a and b", or "a, b and c".
pub fn listed(items: impl IntoIterator<Item = impl ToString>) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// A file starts with an ASCII character, so in UTF-16 one of its first two bytes is zero.
pub fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [0, 1..=255, ..] => Some(UTF_16BE),
        [1..=255, 0, ..] => Some(UTF_16LE),
        _ => None,
    }
}
