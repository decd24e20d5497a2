//! Tells which queues a log's rows count for.

use std::collections::HashMap;

use anyhow::{Context, Result, bail};

use super::sheet::{Row, Sheet, folded, is_total};
use super::source::Source;
use super::times::TimeColumns;
use crate::number;
use crate::words::{quoted, suggestion};

/// The most different spellings of names that are remembered.
const MAX_SPELLINGS: usize = 10_000;

pub(super) struct Sorter<'a> {
    names: &'a [&'a str],
    /// The queue that takes the requests that name no other.
    others: Option<usize>,
    /// The columns of names and of counts.
    queue: Option<usize>,
    count: Option<usize>,
    /// Where each zone has a column of counts: those columns, and their queues.
    pub(super) own_columns: Vec<(usize, Option<usize>)>,
    /// Each spelling that has been met, and its queue.
    spellings: HashMap<String, Option<usize>>,
    is_named: Vec<bool>,
    pub(super) left_out: u64,
}

impl<'a> Sorter<'a> {
    pub(super) fn new(
        sheet: &Sheet,
        source: &Source,
        time: TimeColumns,
        names: &'a [&'a str],
    ) -> Result<Self> {
        let find = |heading: &Option<String>| {
            heading.as_deref().map(|heading| sheet.column(heading)).transpose()
        };
        let (queue, count) = (find(&source.columns.queue)?, find(&source.columns.count)?);
        let others = source.others.as_ref().map(|others| {
            let cause = || {
                format!(
                    "others must name a queue that takes its requests from the log, unlike {}",
                    quoted(others)
                )
            };
            names.iter().position(|name| name == others).with_context(cause)
        });
        let others = others.transpose()?;
        let mut own_columns = Vec::new();
        for (place, name) in
            names.iter().enumerate().filter(|&(place, _)| queue.is_none() && Some(place) != others)
        {
            own_columns.push((sheet.column(name)?, Some(place)));
        }
        let is_spare = |&column: &usize| {
            let is_taken = column == time.time
                || Some(column) == time.date
                || own_columns.iter().any(|own| own.0 == column);
            !own_columns.is_empty()
                && !is_taken
                && !sheet.header[column].is_empty()
                && !is_total(&sheet.header[column])
        };
        let spare: Vec<usize> = (0..sheet.header.len()).filter(is_spare).collect();
        own_columns.extend(spare.into_iter().map(|column| (column, others)));
        let is_named =
            (0..names.len()).map(|place| queue.is_none() || Some(place) == others).collect();
        Ok(Self {
            names,
            others,
            queue,
            count,
            own_columns,
            spellings: HashMap::new(),
            is_named,
            left_out: 0,
        })
    }

    pub(super) fn sort(
        &mut self,
        row: &Row<'_>,
        mut add: impl FnMut(usize, u32) -> Result<()>,
    ) -> Result<()> {
        for &(column, queue) in &self.own_columns {
            let count = row.count(column);
            match queue {
                Some(queue) => add(queue, count?)?,
                // A column that no queue takes may hold anything.
                None => self.left_out += u64::from(count.unwrap_or(0)),
            }
        }
        if !self.own_columns.is_empty() {
            return Ok(());
        }
        let count = self.count.map_or(Ok(1), |column| row.count(column))?;
        let named = self
            .queue
            .map(|column| row.cell(column))
            .transpose()?
            .and_then(|name| self.queue_of(&name));
        let Some(queue) = named.or(self.others) else {
            self.left_out += u64::from(count);
            return Ok(());
        };
        self.is_named[queue] = true;
        add(queue, count)
    }

    fn queue_of(&mut self, name: &str) -> Option<usize> {
        if let Some(&known) = self.spellings.get(name) {
            return known;
        }
        let plain = folded(name);
        let exact = self.names.iter().position(|&own| own == name);
        let queue = exact.or_else(|| self.names.iter().position(|own| folded(own) == plain));
        if self.spellings.len() < MAX_SPELLINGS {
            self.spellings.insert(name.to_owned(), queue);
        }
        queue
    }

    /// Refuses a queue that no row named, and says what was left out.
    pub(super) fn finish(&self) -> Result<Option<String>> {
        let mut others: Vec<&str> = self
            .spellings
            .iter()
            .filter(|entry| entry.1.is_none())
            .map(|entry| entry.0.as_str())
            .collect();
        others.sort_unstable();
        if let Some(queue) = self.is_named.iter().position(|is_named| !is_named) {
            let name = self.names[queue];
            bail!("no row names the queue {}{}", quoted(name), suggestion(name, others));
        }
        let (count, what) = match self.own_columns.len() {
            0 => (self.left_out, "request"),
            _ => (self.own_columns.iter().filter(|own| own.1.is_none()).count() as u64, "column"),
        };
        let plural = if count == 1 { "" } else { "s" };
        Ok((count > 0).then(|| {
            format!(
                "left out {} {what}{plural} of the log, under other names than the queues'",
                number::count(count)
            )
        }))
    }
}
