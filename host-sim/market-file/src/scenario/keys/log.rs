//! The `[log]` table.

use std::path::Path;
use std::sync::Arc;

use anyhow::Result;

use super::need_counts;
use crate::clock::Clock;
use crate::log::{Columns, DateOrder, Requests, SCALES, Source};
use crate::scenario::Scenario;
use crate::scenario::node::Node;
use crate::words::quoted;

const KEYS: &[&str] = &[
    "file", "time", "queue", "count", "every", "from", "dates", "date", "to", "others", "scale",
    "served", "money", "currency",
];
const MAX_EVERY: u64 = 100_000;

/// Reads the log, if any queue takes its requests from it. `entries` are the queues' tables.
pub(super) fn read(
    scenario: &mut Scenario,
    table: Option<Node<'_>>,
    entries: &[Node<'_>],
    folder: &Path,
) -> Result<()> {
    let logged = |place: &usize| scenario.queues[*place].habits.logged.is_some();
    let logged: Vec<usize> = (0..scenario.queues.len()).filter(logged).collect();
    let Some(table) = table else {
        return logged.first().map_or(Ok(()), |&place| {
            Err(entries[place].error(format_args!(
                "the curve of {} has no rate; give it one, or add a [log] to take its requests from",
                quoted(&scenario.queues[place].name)
            )))
        });
    };
    let source = source(scenario.clock, table, folder)?;
    need_counts(scenario, table, "a log")?;
    if logged.is_empty() {
        let warning = "the log is not used: a queue takes its requests from it only if its curve is log-linear or isoelastic and has no rate";
        scenario.warnings.push(table.located(warning));
        return Ok(());
    }
    let names: Vec<&str> =
        logged.iter().map(|&place| scenario.queues[place].name.as_str()).collect();
    let requests = Requests::load(&source, &names, &mut scenario.warnings)?;
    for (column, &place) in logged.iter().enumerate() {
        scenario.queues[place].curve.set_todays_rate(requests.mean(column));
    }
    scenario.log = Some(Arc::new(requests));
    Ok(())
}

fn source(clock: Clock, table: Node<'_>, folder: &Path) -> Result<Source> {
    let fields = table.fields(KEYS)?;
    let Some(slot_seconds) = clock.slot_seconds else {
        return Err(table
            .error("a log needs the length of a slot; give slot_seconds at the top of the file"));
    };
    let text = |key: &str| fields.read(key, |node| node.text().map(str::to_owned));
    let columns = Columns {
        time: fields.required("time")?.text()?.to_owned(),
        date: text("date")?,
        queue: text("queue")?,
        count: text("count")?,
        currency: fields.read("currency", |node| {
            let fields = node.fields(&["column", "name"])?;
            Ok((
                fields.required("column")?.text()?.to_owned(),
                fields.required("name")?.text()?.to_owned(),
            ))
        })?,
    };
    if let Some(count) = fields.optional("count") {
        count.require(
            columns.queue.is_some() || fields.optional("others").is_some(),
            "come with queue or others; without those, each queue has its own column of counts",
        )?;
    }
    let every = |node: Node<'_>| {
        // Rows shorter than a slot simply add up in it.
        if node.duration(clock, 1e-9)? < 1.0 {
            Ok(1)
        } else {
            node.whole_duration(clock, 1..=MAX_EVERY)
        }
    };
    let order = |node: Node<'_>| {
        let is_day_first = node.keyword(&["day-first", "month-first"])? == "day-first";
        Ok(if is_day_first { DateOrder::DayFirst } else { DateOrder::MonthFirst })
    };
    Ok(Source {
        path: folder.join(fields.required("file")?.text()?),
        columns,
        slot_seconds,
        every: fields.read("every", every)?.unwrap_or(1) as u32,
        from: fields.read("from", |node| node.text_or_date())?,
        to: fields.read("to", |node| node.text_or_date())?,
        others: text("others")?,
        scale: fields.read("scale", |node| node.number(SCALES))?.unwrap_or(1.0),
        served: fields.read("served", |node| node.number(0.0..=1.0))?.unwrap_or(1.0),
        money: fields.read("money", |node| node.number(-1e15..=1e15))?,
        order: fields.read("dates", order)?,
    })
}
