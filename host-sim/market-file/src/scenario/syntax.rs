//! Parses TOML, and explains a syntax error in the words of someone who types prices.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use anyhow::{Result, anyhow};
use toml::de::{DeTable, DeValue};

use crate::words::{is_invisible, quoted};

/// The bytes of a long line that are shown to either side of the fault.
const CONTEXT_BYTES: usize = 50;

/// What is wrong at a place in a line, and what to type there.
struct Slip {
    place: Range<usize>,
    cause: String,
    cure: String,
}

pub(super) fn document(source: &str) -> Result<DeValue<'_>> {
    let error = match DeTable::parse(source) {
        Ok(table) => return Ok(DeValue::Table(table.into_inner())),
        Err(error) => error,
    };
    if error.message().contains("recurs") {
        return Err(anyhow!("values are nested past the limit of 80 levels"));
    }
    let offset = boundary(source, error.span().map_or(0, |span| span.start));
    let start = source[..offset].rfind('\n').map_or(0, |end| end + 1);
    let line = source[start..].lines().next().unwrap_or_default();
    let number = 1 + source[..start].matches('\n').count();
    let slip = diagnose(line, (offset - start).min(line.len()), error.message());
    Err(anyhow!("line {number}: {}\n{}", slip.cause, draw(line, number, &slip)))
}

/// The start of the character at `offset`.
fn boundary(text: &str, offset: usize) -> usize {
    (0..=offset.min(text.len())).rfind(|&place| text.is_char_boundary(place)).unwrap_or(0)
}

fn draw(line: &str, number: usize, slip: &Slip) -> String {
    let from = boundary(line, slip.place.start.saturating_sub(CONTEXT_BYTES));
    let to = boundary(line, slip.place.start + CONTEXT_BYTES);
    let mark = AnnotationKind::Primary.span(slip.place.start - from..slip.place.end.min(to) - from);
    let snippet =
        Snippet::source(&line[from..to]).line_start(number).annotation(mark.label(&slip.cure));
    Renderer::plain().render(&[Group::with_level(Level::ERROR).element(snippet)])
}

fn slip(place: Range<usize>, cause: impl Into<String>, cure: impl Into<String>) -> Slip {
    Slip { place, cause: cause.into(), cure: cure.into() }
}

fn diagnose(line: &str, at: usize, parsers_words: &str) -> Slip {
    let (code, open_quote) = without_text(line);
    let here = at..at + line[at..].chars().next().map_or(0, char::len_utf8);
    if ["```", "~~~"].iter().any(|fence| line.trim_start().starts_with(fence)) {
        return slip(
            0..line.len(),
            "this is a Markdown fence, which is no part of a market file",
            "delete this line, and the fence at the other end",
        );
    }
    if parsers_words.contains("duplicate") {
        return slip(
            here,
            "this key or table is given twice",
            "delete one; each queue starts with [[customers]] or [[servers]]",
        );
    }
    if parsers_words.contains("escape") || parsers_words.contains("unicode") {
        return slip(
            here,
            "a backslash has a meaning of its own between double quotes",
            "type / in a path, or put the text in 'single quotes'",
        );
    }
    let unclosed = || {
        let start = open_quote?;
        let curly = line[start..]
            .find(is_typographic_quote)
            .and_then(|place| odd_character(line, start + place));
        curly.or_else(|| {
            Some(slip(
                start..start + 1,
                "this quote is never closed",
                "type the same quote at the end of the text",
            ))
        })
    };
    let known = code.char_indices().find_map(|(place, _)| odd_character(&code, place));
    known
        .or_else(|| odd_number(&code, at))
        .or_else(unclosed)
        .or_else(|| odd_word(&code, at))
        .unwrap_or_else(|| {
            let words: String = parsers_words.chars().take(120).collect();
            slip(
                here,
                format!("this cannot be read ({words})"),
                "look for a missing comma, bracket or value just before here",
            )
        })
}

/// The line with its quoted text filled in with quotes and its comment cut off, and where a quote
/// that is never closed opens. Every byte keeps its place.
fn without_text(line: &str) -> (String, Option<usize>) {
    let (mut code, mut open) = (String::new(), None::<(usize, char)>);
    for (place, c) in line.char_indices() {
        let is_grouping = c == '\'' && code.ends_with(|before: char| before.is_ascii_digit());
        match open {
            Some((_, quote)) => {
                code.extend(std::iter::repeat_n('"', c.len_utf8()));
                open = open.filter(|_| c != quote);
            }
            None if c == '#' => break,
            None if (c == '"' || c == '\'') && !is_grouping => {
                code.push('"');
                open = Some((place, c));
            }
            None => code.push(c),
        }
    }
    (code, open.map(|(place, _)| place))
}

fn is_typographic_quote(c: char) -> bool {
    "“”„‘’‚«»".contains(c)
}

fn odd_character(code: &str, place: usize) -> Option<Slip> {
    let c = code[place..].chars().next()?;
    let (cause, cure) = match c {
        _ if is_typographic_quote(c) => (
            "this is a typographic quote, as a word processor makes",
            "type a straight quote, \"".into(),
        ),
        _ if c.is_whitespace() && !c.is_ascii() => (
            "this is a non-breaking space, or another special space",
            "type an ordinary space, or none inside a number".into(),
        ),
        _ if is_invisible(c) => {
            ("there is an invisible character here", "delete it, or type the line again".into())
        }
        '$' | '¢'..='¥' | '₠'..='₿' => {
            ("a number takes no currency sign", format!("type the number without {c}"))
        }
        '−' | '–' | '—' => ("this is a typographic dash", "type a plain minus, -".into()),
        '¼'..='¾' | '⅐'..='⅞' => {
            ("a fraction must be typed as a decimal", "type a decimal, such as 0.5".into())
        }
        '%' => {
            let before = code[..place].trim_end();
            let share =
                before.rsplit(|c: char| !c.is_ascii_digit() && c != '.').next()?.parse::<f64>();
            let share =
                share.map_or("0.05 for 5%".into(), |share| ((share / 100.0) as f32).to_string());
            ("a number takes no percent sign", format!("type it as a share of 1: {share}"))
        }
        _ => return None,
    };
    Some(slip(place..place + c.len_utf8(), cause, cure))
}

/// Looks at the digits and marks around the place where the parser stopped.
fn odd_number(code: &str, at: usize) -> Option<Slip> {
    let bytes = code.as_bytes();
    let is_digit = |place: usize| bytes.get(place).is_some_and(u8::is_ascii_digit);
    let is_part = |place: usize| {
        let joins = |mark: &u8| match mark {
            b',' | b' ' | b'\'' => is_digit(place.wrapping_sub(1)) && is_digit(place + 1),
            other => b"./".contains(other),
        };
        is_digit(place) || bytes.get(place).is_some_and(joins)
    };
    let inside = (at.saturating_sub(2)..=at).rfind(|&place| is_part(place))?;
    let start = (0..=inside).rev().take_while(|&place| is_part(place)).last()?;
    let end =
        (inside..).find(|&place| !is_part(place)).filter(|end| end - start < CONTEXT_BYTES)?;
    let typed = &code[start..end];
    let groups: Vec<&str> = typed.split([',', ' ', '\'', '.']).collect();
    let whole_groups =
        groups.len() - usize::from(typed.contains(',') && typed.rfind('.') > typed.rfind(','));
    let is_grouped = whole_groups > 1
        && !typed.starts_with(['0', '.'])
        && groups[1..whole_groups].iter().all(|group| group.len() == 3)
        && typed.parse::<f64>().is_err();
    let (cause, cure) = if let Some((top, bottom)) = typed.split_once('/') {
        let value = top.parse::<f32>().ok()? / bottom.parse::<f32>().ok()?;
        ("a fraction must be typed as a decimal", value.to_string())
    } else if is_grouped {
        let decimals = groups.get(whole_groups).map(|decimals| format!(".{decimals}"));
        (
            "a number takes no thousands separator",
            groups[..whole_groups].concat() + &decimals.unwrap_or_default(),
        )
    } else if typed.matches(',').count() == 1 {
        (
            "this is a decimal comma, and a number needs a point",
            typed.replace(['.', ' '], "").replace(',', "."),
        )
    } else if groups.len() == 2 && groups.iter().filter(|group| group.is_empty()).count() == 1 {
        ("a decimal point needs a digit on each side", typed.parse::<f64>().ok()?.to_string())
    } else {
        return None;
    };
    Some(slip(start..end, cause, format!("type {cure}")))
}

/// Looks at the bare words around the place where the parser stopped.
fn odd_word(code: &str, at: usize) -> Option<Slip> {
    let (at, ends) = (at.min(code.len()), |c: char| "=,[]{}\"".contains(c));
    let start = code[..at].rfind(ends).map_or(0, |place| place + 1);
    let end = code[at..].find(ends).map_or(code.len(), |place| at + place);
    let word = code[start..end].trim();
    let first = end - code[start..end].trim_start().len();
    let place = first..first + word.len();
    if !word.contains(char::is_alphabetic) {
        return None;
    }
    Some(if code[end..].starts_with('=') {
        slip(
            place,
            "a name with spaces or special letters needs quotes",
            format!("type {}", quoted(word)),
        )
    } else if start == 0 && !code.trim_start().starts_with('"') && !code.trim_end().ends_with(',') {
        slip(
            place,
            "this line is not of the form key = value",
            "type = after the key, or # before a comment",
        )
    } else if ["true", "false"].contains(&word.to_lowercase().as_str()) {
        slip(
            place,
            "true and false are typed in lower case",
            format!("type {}", word.to_lowercase()),
        )
    } else {
        slip(place, "text needs quotes", format!("type {}", quoted(word)))
    })
}
