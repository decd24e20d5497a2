//! The `[[phases]]` and `[[events]]` tables, which multiply rates for a while.

use anyhow::Result;

use super::{check_rate, find_queue};
use crate::scenario::node::{Fields, Node};
use crate::scenario::{Event, MAX_DURATION, MAX_RATE, Phase, Scenario, Spell};

/// The longest event that the kernel takes, in slots.
const MAX_LENGTH: u64 = 1_000_000_000;

fn factors(scenario: &Scenario, table: Node<'_>) -> Result<Vec<(usize, f64)>> {
    let factor = |(name, node): (&str, Node<'_>)| {
        let (queue, factor) = (find_queue(scenario, node, name)?, node.number(0.0..=MAX_RATE)?);
        check_rate(scenario, node, &scenario.queues[queue], factor).map(|()| (queue, factor))
    };
    table.entries()?.map(factor).collect()
}

pub(super) fn add_phases(scenario: &mut Scenario, entries: &[Node<'_>]) -> Result<()> {
    entries.iter().try_for_each(|entry| add_phase(scenario, entry.called("a phase")))?;
    if scenario.phases.first().is_some_and(|phase| phase.from == 0) {
        return Ok(());
    }
    let plain = Phase { from: 0, factors: vec![1.0; scenario.queues.len()] };
    if let (Some(entry), Some(last), Some(_)) =
        (entries.last(), scenario.phases.last(), scenario.period)
        && last.factors != plain.factors
    {
        scenario.warnings.push(entry.located(format_args!(
            "the last phase stops at the period's end, and every factor is 1 from then until slot {}; to carry it past midnight, add a first phase with from = 0 and the same factors",
            scenario.phases[0].from
        )));
    }
    scenario.phases.insert(0, plain);
    Ok(())
}

fn add_phase(scenario: &mut Scenario, entry: Node<'_>) -> Result<()> {
    let fields = entry.fields(&["from", "factors"])?;
    let start = fields.required("from")?;
    let from = start.whole_duration(scenario.clock, 0..=MAX_DURATION)?;
    if let Some(last) = scenario.phases.last().filter(|last| last.from >= from) {
        return Err(start.error(format_args!(
            "phases are out of order: from = {from} follows from = {}",
            last.from
        )));
    }
    start.require(scenario.period.is_none_or(|period| from < period), "be less than the period")?;
    let mut all = vec![1.0; scenario.queues.len()];
    for (queue, factor) in
        fields.read("factors", |table| factors(scenario, table))?.unwrap_or_default()
    {
        all[queue] = factor;
    }
    scenario.phases.push(Phase { from, factors: all });
    Ok(())
}

pub(super) fn add_events(scenario: &mut Scenario, entries: &[Node<'_>]) -> Result<()> {
    let events = entries.iter().map(|entry| event(scenario, entry.called("an event")));
    scenario.events = events.collect::<Result<_>>()?;
    Ok(())
}

fn event(scenario: &Scenario, entry: Node<'_>) -> Result<Event> {
    let fields = entry.fields(&["start", "length", "factors", "told"])?;
    for key in ["start", "length", "factors"] {
        fields.required(key)?;
    }
    let truth = spell(scenario, &fields, Spell { start: 0, length: 0, factors: Vec::new() })?;
    let told = match fields.optional("told") {
        None => Some(truth.clone()),
        Some(told) if told.is_table() => {
            Some(spell(scenario, &told.fields(&["start", "length", "factors"])?, truth.clone())?)
        }
        Some(told) => {
            let rule = r#"be "truth", "nothing", or a table of what is told in place of the truth"#;
            told.require(told.text().is_ok(), rule)?;
            (told.keyword(&["truth", "nothing"])? == "truth").then(|| truth.clone())
        }
    };
    Ok(Event { truth, told })
}

/// A key that is left out has its value from `rest`.
fn spell(scenario: &Scenario, fields: &Fields<'_>, rest: Spell) -> Result<Spell> {
    let slots =
        |key, least, most| fields.read(key, |it| it.whole_duration(scenario.clock, least..=most));
    Ok(Spell {
        start: slots("start", 0, MAX_DURATION)?.unwrap_or(rest.start),
        length: slots("length", 1, MAX_LENGTH)?.map_or(rest.length, |slots| slots as u32),
        factors: fields.read("factors", |table| factors(scenario, table))?.unwrap_or(rest.factors),
    })
}

/// Checks the highest rates at the ends of each event, where it meets a phase and any others.
pub(super) fn check_events(scenario: &Scenario, entries: &[Node<'_>]) -> Result<()> {
    for (Event { truth, .. }, &entry) in scenario.events.iter().zip(entries) {
        for factors in [truth.start, truth.end() - 1, truth.end()].map(|at| scenario.factors_at(at))
        {
            let mut queues = scenario.queues.iter().zip(factors);
            queues.try_for_each(|(queue, factor)| check_rate(scenario, entry, queue, factor))?;
        }
    }
    Ok(())
}
