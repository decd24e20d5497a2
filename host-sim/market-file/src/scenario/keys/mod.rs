//! The market file's keys, rules and limits.

mod curve;
mod factors;
mod log;
mod memory;
mod queue;
mod trips;

use std::ops::RangeInclusive;
use std::path::Path;

use anyhow::Result;
use controller::{Aim, ArrivalKind, MAX_LINKS};

use super::node::{Fields, Node};
use super::{MAX_DURATION, MAX_RATE, QueueSpec, Scenario, figures, syntax};
use crate::clock::Clock;
use crate::log::{MAX_NAME_CHARS, MAX_QUEUES_A_SIDE};
use crate::words::{appearance, quoted, suggestion};

/// The keys that stand above the first table, apart from `name`, which a queue has too.
const TOP_KEYS: &[&str] = &[
    "arrivals",
    "holding_cost",
    "links",
    "period",
    "slot_seconds",
    "horizon",
    "hold",
    "match_value",
    "margin",
    "commission",
    "fixed_commission",
    "trial",
    "switching",
];
const TABLES: &[&str] = &["customers", "servers", "phases", "events", "log"];

const MAX_PHASES: usize = 10_000;
const MAX_EVENTS: usize = 1000;
const MAX_MONEY: f64 = 1e12;
const PRICES: RangeInclusive<f64> = -MAX_MONEY..=MAX_MONEY;
/// A product such as 0.8 x 1.25 may pass 1 by this much and still mean 1.
const ROUNDING: f64 = 1e-9;

/// Reads a whole file. A log's path is taken from `folder`.
pub(super) fn parse(source: &str, default_name: &str, folder: &Path) -> Result<Scenario> {
    let document = syntax::document(source)?;
    let top = top_of(Node::root(source, &document))?;
    let (mut scenario, entries) = terms(&top, default_name, true)?;
    add_parties(&mut scenario, &top, &entries, folder)?;
    if scenario.log.is_some() {
        scenario.figures = figures::figures(source);
        scenario.columns = figures::columns(source);
        let own = scenario.warnings.clone();
        scenario.warnings.extend(figures::warnings(source).filter(|drafts| !own.contains(drafts)));
    }
    Ok(scenario)
}

pub(super) fn parse_terms(source: &str) -> Result<Scenario> {
    let document = syntax::document(source)?;
    Ok(terms(&top_of(Node::root(source, &document))?, "", false)?.0)
}

fn top_of(root: Node<'_>) -> Result<Fields<'_>> {
    let top = root.fields(&[&["name"], TOP_KEYS, TABLES].concat())?;
    TABLES.iter().filter_map(|key| top.optional(key)).try_for_each(refuse_sunken_keys)?;
    Ok(top)
}

/// What the kernel is told, with each queue's table. If it `has_parties`, their curves and habits are read too.
fn terms<'a>(
    top: &Fields<'a>,
    default_name: &str,
    has_parties: bool,
) -> Result<(Scenario, Vec<Node<'a>>)> {
    let arrivals = match top.read("arrivals", |node| node.keyword(&["bernoulli", "poisson"]))? {
        Some("poisson") => ArrivalKind::Counts,
        _ => ArrivalKind::Single,
    };
    let clock = Clock { slot_seconds: top.read("slot_seconds", |node| node.number(1e-6..=1e7))? };
    let slots = |key: &str, most: u64| top.read(key, |node| node.whole_duration(clock, 1..=most));
    let mut scenario = Scenario {
        clock,
        period: slots("period", MAX_DURATION)?,
        horizon: slots("horizon", MAX_DURATION)?,
        hold: slots("hold", u32::MAX.into())?.unwrap_or(1) as u32,
        match_value: top.read("match_value", |node| node.number(PRICES))?.unwrap_or(0.0),
        ..empty(top.read("name", name)?.unwrap_or(default_name), arrivals)
    };
    let mut entries = add_side(&mut scenario, top.required("customers")?, true, has_parties)?;
    scenario.customers = entries.len();
    entries.extend(add_side(&mut scenario, top.required("servers")?, false, has_parties)?);
    for entry in top.required("links")?.list(MAX_LINKS)? {
        add_link(&mut scenario, entry.called("a link"))?;
    }
    for (place, (queue, entry)) in scenario.queues.iter().zip(&entries).enumerate() {
        if !scenario.links.as_flattened().contains(&place) {
            return Err(entry.error(format_args!("{} has no link", quoted(&queue.name))));
        }
    }
    scenario.holding_cost = top.required("holding_cost")?.number(0.0..=MAX_MONEY)?;
    memory::aim(&mut scenario, top)?;
    Ok((scenario, entries))
}

/// The keys for parties that may name any queue, and so are read once all have been.
fn add_parties(
    scenario: &mut Scenario,
    top: &Fields<'_>,
    entries: &[Node<'_>],
    folder: &Path,
) -> Result<()> {
    factors::add_phases(
        scenario,
        &top.read("phases", |node| node.list(MAX_PHASES))?.unwrap_or_default(),
    )?;
    let events = top.read("events", |node| node.list(MAX_EVENTS))?.unwrap_or_default();
    factors::add_events(scenario, &events)?;
    for (place, entry) in entries.iter().enumerate() {
        let returns = entry
            .fields(queue::KEYS)?
            .read("returns", |node| memory::returns(scenario, node, place))?;
        scenario.queues[place].habits.returns = returns;
    }
    if !scenario.has_pickups() && scenario.queues.iter().any(|it| it.habits.tolerance.is_some()) {
        scenario
            .warnings
            .push("tolerance changes nothing, since no server has a pickup".to_owned());
    }
    scenario.switching =
        top.read("switching", |node| memory::switching(scenario, node))?.unwrap_or_default();
    // Last, because a log can take a while to read.
    log::read(scenario, top.optional("log"), entries, folder)?;
    for (queue, &entry) in scenario.queues.iter().zip(entries) {
        check_rate(scenario, entry, queue, 1.0)?;
    }
    factors::check_events(scenario, &events)
}

fn empty(name: &str, arrivals: ArrivalKind) -> Scenario {
    Scenario {
        name: name.to_owned(),
        arrivals,
        holding_cost: 0.0,
        queues: Vec::new(),
        customers: 0,
        links: Vec::new(),
        phases: Vec::new(),
        events: Vec::new(),
        period: None,
        clock: Clock::default(),
        horizon: None,
        hold: 1,
        match_value: 0.0,
        aim: Aim::Profit,
        trial: None,
        switching: [0.0; 2],
        log: None,
        figures: Vec::new(),
        columns: Vec::new(),
        warnings: Vec::new(),
    }
}

/// TOML puts a key that is typed below a table into that table.
fn refuse_sunken_keys(tables: Node<'_>) -> Result<()> {
    for table in tables.tables() {
        for (key, node) in table.entries().into_iter().flatten() {
            if let Some(key) = TOP_KEYS.iter().find(|known| known.eq_ignore_ascii_case(key)) {
                return Err(node.error(format_args!(
                    "{key} is a key of the whole market, and belongs above the first table; move it to the top of the file"
                )));
            }
        }
    }
    Ok(())
}

fn name<'a>(node: Node<'a>) -> Result<&'a str> {
    let name = node.text()?;
    let fits = !name.trim().is_empty() && name.chars().count() <= MAX_NAME_CHARS;
    node.require(fits, format_args!("have 1 to {MAX_NAME_CHARS} characters"))?;
    node.require(!name.contains(char::is_control), "have no control characters")?;
    Ok(name)
}

fn add_side<'a>(
    scenario: &mut Scenario,
    list: Node<'a>,
    is_customer: bool,
    has_parties: bool,
) -> Result<Vec<Node<'a>>> {
    let entries = list.list(MAX_QUEUES_A_SIDE)?;
    list.require(!entries.is_empty(), "have at least one entry")?;
    for entry in &entries {
        let entry = entry.called(if is_customer { "a customer" } else { "a server" });
        let queue = queue::read(scenario, entry, is_customer, has_parties)?;
        scenario.queues.push(queue);
    }
    Ok(entries)
}

fn need_counts(scenario: &Scenario, node: Node<'_>, what: &str) -> Result<()> {
    if scenario.arrivals == ArrivalKind::Single {
        return Err(node.error(format_args!(
            "{what} can bring two parties in a slot, so it needs arrivals = \"poisson\""
        )));
    }
    Ok(())
}

/// Checks the highest rate that a queue can have under a phase's `factor`.
fn check_rate(scenario: &Scenario, node: Node<'_>, queue: &QueueSpec, factor: f64) -> Result<()> {
    let (limit, reason) = match scenario.arrivals {
        ArrivalKind::Single => {
            (1.0, "a Bernoulli rate is at most 1; for counts set arrivals = \"poisson\"")
        }
        _ => (MAX_RATE, "the limit is 1e6 a slot"),
    };
    let busiest = queue.habits.profile.iter().copied().reduce(f64::max).unwrap_or(1.0);
    let rate = factor * busiest * queue.curve.peak();
    if rate.is_nan() || rate > limit * (1.0 + ROUNDING) {
        return Err(node.error(format_args!(
            "{} reaches rate {:?}, but {reason}",
            quoted(&queue.name),
            rate as f32
        )));
    }
    Ok(())
}

fn find_queue(scenario: &Scenario, node: Node<'_>, name: &str) -> Result<usize> {
    let names = || scenario.queues.iter().map(|queue| queue.name.as_str());
    let look_alike = || names().position(|known| appearance(known) == appearance(name));
    names().position(|known| known == name).or_else(look_alike).ok_or_else(|| {
        node.error(format_args!("unknown name {}{}", quoted(name), suggestion(name, names())))
    })
}

fn add_link(scenario: &mut Scenario, entry: Node<'_>) -> Result<()> {
    let [first, second] = entry.pair("[customer, server]")?.map(|end| end.called("a link's end"));
    let names = [first.text()?, second.text()?];
    let link = [find_queue(scenario, first, names[0])?, find_queue(scenario, second, names[1])?];
    let shown = || format!("[{}, {}]", quoted(names[0]), quoted(names[1]));
    if link[0] >= scenario.customers || link[1] < scenario.customers {
        return Err(
            entry.must(format_args!("name a customer and then a server, unlike {}", shown()))
        );
    }
    if scenario.links.contains(&link) {
        return Err(entry.error(format_args!("the link {} is repeated", shown())));
    }
    scenario.links.push(link);
    Ok(())
}
