//! Reads TOML values, with errors that give the line and the key.
//!
//! A derived reader could not forgive a key's letter case, or suggest the key that was meant.

use std::fmt::Display;
use std::ops::RangeInclusive;

use anyhow::{Error, Result, anyhow};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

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

pub(super) fn document(source: &str) -> Result<DeValue<'_>> {
    match DeTable::parse(source) {
        Ok(table) => Ok(DeValue::Table(table.into_inner())),
        Err(error) => {
            let cause = if error.message().contains("recurs") {
                "values are nested past the limit of 80 levels".into()
            } else {
                error.message().chars().take(4 * ECHO_CHARS).collect::<String>()
            };
            Err(located(source, error.span().map(|span| span.start), cause))
        }
    }
}

fn located(source: &str, offset: Option<usize>, message: impl Display) -> Error {
    match offset {
        Some(offset) => {
            let line = 1 + source.bytes().take(offset).filter(|&byte| byte == b'\n').count();
            anyhow!("line {line}: {message}")
        }
        None => anyhow!("{message}"),
    }
}

/// A value, and where it stands.
#[derive(Clone, Copy)]
pub(super) struct Node<'a> {
    source: &'a str,
    offset: Option<usize>,
    key: &'a str,
    value: &'a DeValue<'a>,
}

/// A table whose keys are all known.
pub(super) struct Fields<'a> {
    owner: Node<'a>,
    found: Vec<Node<'a>>,
}

impl<'a> Node<'a> {
    pub(super) fn root(source: &'a str, value: &'a DeValue<'a>) -> Self {
        Self { source, offset: None, key: "the market", value }
    }

    pub(super) fn error(&self, message: impl Display) -> Error {
        located(self.source, self.offset, message)
    }

    /// Says "`key` must `rule`".
    pub(super) fn must(&self, rule: impl Display) -> Error {
        self.error(format_args!("{} must {rule}", self.key))
    }

    pub(super) fn require(&self, holds: bool, rule: impl Display) -> Result<()> {
        if holds { Ok(()) } else { Err(self.must(rule)) }
    }

    pub(super) fn called(self, key: &'a str) -> Self {
        Self { key, ..self }
    }

    fn child(&self, key: &'a str, value: &'a Spanned<DeValue<'a>>) -> Self {
        Self { source: self.source, offset: Some(value.span().start), key, value: value.get_ref() }
    }

    pub(super) fn text(&self) -> Result<&'a str> {
        self.value.as_str().ok_or_else(|| self.must("be text in quotes"))
    }

    /// One of `words`, in any letter case.
    pub(super) fn keyword(&self, words: &[&'static str]) -> Result<&'static str> {
        self.find(self.text()?.trim(), words, self.key)
    }

    fn find(&self, word: &str, words: &[&'static str], kind: &str) -> Result<&'static str> {
        words.iter().copied().find(|known| known.eq_ignore_ascii_case(word)).ok_or_else(|| {
            let hint = suggestion(word, words.iter().copied());
            self.error(format_args!("unknown {kind} {}{hint}", quoted(word)))
        })
    }

    pub(super) fn number(&self, range: RangeInclusive<f64>) -> Result<f64> {
        let number = match self.value {
            DeValue::Float(float) => float.as_str().parse().unwrap_or(f64::NAN),
            DeValue::Integer(whole) => i128::from_str_radix(whole.as_str(), whole.radix())
                .map_or(f64::INFINITY, |whole| whole as f64),
            other => return Err(self.must(format_args!("be a number, not {}", kind(other)))),
        };
        self.require(number.is_finite(), "be a finite number, not NaN or infinity")?;
        let [low, high] = [range.start(), range.end()].map(|&end| brief(end));
        self.require(
            range.contains(&number),
            format_args!("be from {low} to {high}, not {}", brief(number)),
        )?;
        Ok(number)
    }

    pub(super) fn count(&self, range: RangeInclusive<f64>) -> Result<u64> {
        let number = self.number(range)?;
        self.require(number.fract() == 0.0, "be a whole number")?;
        Ok(number as u64)
    }

    pub(super) fn list(&self, limit: usize) -> Result<Vec<Self>> {
        let items = self.value.as_array();
        let items =
            items.ok_or_else(|| self.must(format_args!("be a list, not {}", kind(self.value))))?;
        self.require(items.len() <= limit, format_args!("keep to the limit of {limit} entries"))?;
        Ok(items.iter().map(|item| self.child(self.key, item)).collect())
    }

    pub(super) fn pair(&self, form: &str) -> Result<[Self; 2]> {
        let pair = self.list(2).ok().and_then(|items| items.try_into().ok());
        pair.ok_or_else(|| self.must(format_args!("be a pair, {form}")))
    }

    pub(super) fn entries(&self) -> Result<impl Iterator<Item = (&'a str, Self)>> {
        let table = self.value.as_table();
        let table =
            table.ok_or_else(|| self.must(format_args!("be a table, not {}", kind(self.value))))?;
        Ok(table.iter().map(|(key, value)| (&**key.get_ref(), self.child(self.key, value))))
    }

    pub(super) fn fields(&self, keys: &[&'static str]) -> Result<Fields<'a>> {
        let mut fields = Fields { owner: *self, found: Vec::new() };
        for (written, node) in self.entries()? {
            let key = node.find(written, keys, "key")?;
            if fields.optional(key).is_some() {
                return Err(node.error(format_args!("{key} is given twice")));
            }
            fields.found.push(node.called(key));
        }
        Ok(fields)
    }
}

impl<'a> Fields<'a> {
    pub(super) fn optional(&self, key: &str) -> Option<Node<'a>> {
        self.found.iter().copied().find(|node| node.key == key)
    }

    pub(super) fn required(&self, key: &str) -> Result<Node<'a>> {
        self.optional(key).ok_or_else(|| self.owner.must(format_args!("have the key {key}")))
    }

    pub(super) fn read<T>(
        &self,
        key: &str,
        read: impl Fn(Node<'a>) -> Result<T>,
    ) -> Result<Option<T>> {
        self.optional(key).map(read).transpose()
    }
}

fn kind(value: &DeValue<'_>) -> &'static str {
    match value {
        DeValue::String(_) => "text",
        DeValue::Integer(_) | DeValue::Float(_) => "a number",
        DeValue::Boolean(_) => "true or false",
        DeValue::Datetime(_) => "a date",
        DeValue::Array(_) => "a list",
        DeValue::Table(_) => "a table",
    }
}

fn brief(number: f64) -> String {
    let is_plain = number == 0.0 || (1e-4..1e6).contains(&number.abs());
    if is_plain { format!("{number}") } else { format!("{number:e}") }
}
