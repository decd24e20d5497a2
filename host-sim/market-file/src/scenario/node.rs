//! Reads TOML values, with errors that give the line and the key.
//!
//! A derived reader could not forgive a key's letter case, or suggest the key that was meant.

use std::fmt::Display;
use std::ops::RangeInclusive;

use anyhow::{Error, Result, anyhow};
use toml::Spanned;
use toml::de::DeValue;

use super::MAX_DURATION;
use crate::clock::Clock;
use crate::words::{quoted, suggestion};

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
        anyhow!(self.located(message))
    }

    pub(super) fn located(&self, message: impl Display) -> String {
        let Some(offset) = self.offset else { return message.to_string() };
        let line = 1 + self.source.bytes().take(offset).filter(|&byte| byte == b'\n').count();
        format!("line {line}: {message}")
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

    /// Text, or a date or a time that was typed without quotes.
    pub(super) fn text_or_date(&self) -> Result<String> {
        match self.value {
            DeValue::Datetime(moment) => Ok(moment.to_string()),
            _ => self.text().map(str::to_owned),
        }
    }

    pub(super) fn flag(&self) -> Result<bool> {
        self.value.as_bool().ok_or_else(|| self.must("be true or false, without quotes"))
    }

    pub(super) fn is_list(&self) -> bool {
        self.value.is_array()
    }

    pub(super) fn is_table(&self) -> bool {
        self.value.is_table()
    }

    /// A duration in slots, which need not be whole.
    pub(super) fn duration(&self, clock: Clock, least: f64) -> Result<f64> {
        let Ok(text) = self.text_or_date() else { return self.number(least..=MAX_DURATION as f64) };
        let slots = clock
            .slots(&text)
            .map_err(|cause| self.error(format_args!("{}: {cause}", self.key)))?;
        let rule = format_args!(
            "be from {least} to 1e15 slots, and {} is {}",
            quoted(&text),
            brief(slots)
        );
        self.require((least..=MAX_DURATION as f64).contains(&slots), rule)?;
        Ok(slots)
    }

    pub(super) fn whole_duration(&self, clock: Clock, limits: RangeInclusive<u64>) -> Result<u64> {
        let slots = self.duration(clock, *limits.start() as f64)?;
        self.require(
            slots.fract() == 0.0,
            format_args!("be a whole number of slots, not {}", brief(slots)),
        )?;
        self.require(
            slots as u64 <= *limits.end(),
            format_args!("be at most {} slots", limits.end()),
        )?;
        Ok(slots as u64)
    }

    /// One duration, or the least and the most.
    pub(super) fn duration_range(
        &self,
        clock: Clock,
        limits: RangeInclusive<u64>,
    ) -> Result<[u32; 2]> {
        let ends = if self.is_list() { self.pair("[least, most]")? } else { [*self; 2] };
        let [least, most] = ends.map(|end| end.whole_duration(clock, limits.clone()));
        let (least, most) = (least? as u32, most? as u32);
        self.require(least <= most, "be [least, most], and this range is reversed")?;
        Ok([least, most])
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
        let is_split = self.value.as_array().is_some_and(|items| {
            items.len() > 2 && items.iter().all(|item| kind(item.get_ref()) == "a number")
        });
        let hint = if is_split {
            "; a comma inside a number splits it, so type 7.5 for 7,5 and 1200 for 1,200"
        } else {
            ""
        };
        pair.ok_or_else(|| self.must(format_args!("be a pair, {form}{hint}")))
    }

    pub(super) fn entries(&self) -> Result<impl Iterator<Item = (&'a str, Self)>> {
        let table = self.value.as_table();
        let table =
            table.ok_or_else(|| self.must(format_args!("be a table, not {}", kind(self.value))))?;
        Ok(table.iter().map(|(key, value)| (&**key.get_ref(), self.child(self.key, value))))
    }

    /// The table itself, or each entry of a list of them.
    pub(super) fn tables(&self) -> Vec<Self> {
        self.list(usize::MAX).unwrap_or_else(|_| vec![*self])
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
