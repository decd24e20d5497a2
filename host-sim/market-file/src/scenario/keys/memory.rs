//! The keys for fleets, for parties who remember or compare prices, and for the platform's aim.

use anyhow::Result;
use controller::Aim;

use super::{MAX_RATE, PRICES, find_queue, need_counts};
use crate::scenario::node::{Fields, Node};
use crate::scenario::{Habit, QueueSpec, Returns, Scenario};
use crate::words::quoted;

const MAX_BUSY: u64 = 100_000;
const MAX_SHIFT: u64 = 10_000_000;
const MAX_TRIPS: f64 = 1e6;
const MAX_AT_ONCE: f64 = 10.0;
const MAX_SWITCHING: f64 = 10.0;
/// The farthest that a price may lie from today's, as a ratio, where parties compare prices.
const MAX_PRICE_RATIO: f64 = 1000.0;

pub(super) fn habit(
    scenario: &Scenario,
    node: Node<'_>,
    start_price: Option<f64>,
) -> Result<Habit> {
    let fields = node.fields(&["at_once", "memory"])?;
    node.require(start_price.is_some(), "have a usual price to start from; give start_price")?;
    Ok(Habit {
        at_once: fields.required("at_once")?.number(0.0..=MAX_AT_ONCE)?,
        memory: fields.required("memory")?.duration(scenario.clock, 1.0)?,
    })
}

/// It may name any server, so it is read once they all have been.
pub(super) fn returns(scenario: &Scenario, node: Node<'_>, own: usize) -> Result<Returns> {
    node.require(own >= scenario.customers, "belong to a server, and not to a customer")?;
    need_counts(scenario, node, "returns")?;
    let fields = node.fields(&["after", "trips", "shift", "to", "at_start"])?;
    let after = fields.required("after")?.duration_range(scenario.clock, 1..=MAX_BUSY)?;
    let shift = fields.read("shift", |node| {
        node.require(
            fields.optional("trips").is_none(),
            "stand in place of trips, and not beside it",
        )?;
        node.duration_range(scenario.clock, 1..=MAX_SHIFT)
    })?;
    let trips = match shift {
        Some([least, most]) => (f64::from(least + most) / f64::from(after[0] + after[1])).max(1.0),
        None => fields.required("trips")?.number(1.0..=MAX_TRIPS)?,
    };
    let stays = if shift.is_some() { 1.0 } else { 1.0 - 1.0 / trips };
    let at_start = fields.read("at_start", |node| node.count(0.0..=MAX_RATE))?.unwrap_or(0) as u32;
    let mut to = fields.read("to", |table| weights(scenario, table))?.unwrap_or(vec![(own, 1.0)]);
    let total: f64 = to.iter().map(|&(_, weight)| weight).sum();
    to.iter_mut().for_each(|(_, weight)| *weight *= stays / total);
    Ok(Returns { after, trips, shift, at_start, to })
}

fn weights(scenario: &Scenario, table: Node<'_>) -> Result<Vec<(usize, f64)>> {
    let mut weights = Vec::new();
    for (name, weight) in table.entries()? {
        let queue = find_queue(scenario, weight, name)?;
        let rule = format!("name servers, and {} is a customer", quoted(name));
        weight.require(queue >= scenario.customers, rule)?;
        weights.push((queue, weight.called("a weight").number(0.0..=MAX_RATE)?));
    }
    table.require(weights.iter().any(|&(_, weight)| weight > 0.0), "have a weight above zero")?;
    Ok(weights)
}

pub(super) fn switching(scenario: &Scenario, node: Node<'_>) -> Result<[f64; 2]> {
    let fields = node.fields(&["customers", "servers"])?;
    let (customers, servers) = scenario.queues.split_at(scenario.customers);
    let power = |key: &str, queues: &[QueueSpec]| -> Result<f64> {
        let power = fields.read(key, |power| power.number(0.0..=MAX_SWITCHING))?.unwrap_or(0.0);
        let is_comparable = |queue: &&QueueSpec| {
            let range = queue.range;
            queue.start_price.is_some_and(|today| {
                today > 0.0
                    && (today / range.lowest).max(range.highest / today) <= MAX_PRICE_RATIO
                    && range.lowest > 0.0
            })
        };
        match queues.iter().find(|queue| power > 0.0 && !is_comparable(queue)) {
            Some(queue) => Err(node.error(format_args!(
                "switching compares each price with today's, so {} needs a start_price, and prices above zero and within 1,000 times of it",
                quoted(&queue.name)
            ))),
            None => Ok(power),
        }
    };
    Ok([power("customers", customers)?, power("servers", servers)?])
}

pub(super) fn aim(scenario: &mut Scenario, top: &Fields<'_>) -> Result<()> {
    let trial =
        top.read("trial", |node| node.whole_duration(scenario.clock, 1..=u32::MAX.into()))?;
    scenario.trial = trial;
    let keys = ["margin", "commission", "fixed_commission"];
    let mut given = keys.into_iter().filter_map(|key| Some((key, top.optional(key)?)));
    let Some((key, node)) = given.next() else { return Ok(()) };
    if let Some((other, node)) = given.next() {
        return Err(node.error(format_args!("give {key} or {other}, and not both")));
    }
    let share = || {
        let share = node.number(PRICES)?;
        let rule = "be at least 0 and less than 1, such as 0.25 for 25%";
        node.require((0.0..1.0).contains(&share), rule).map(|()| share as f32)
    };
    let aim = match key {
        "commission" => Aim::Commission(share()?),
        "fixed_commission" => Aim::FixedCommission(share()?),
        _ if node.is_list() => {
            let [lowest, highest] = node.pair("[lowest, highest]")?.map(|end| end.number(PRICES));
            scenario.search([lowest?, highest?]).map_err(|cause| node.error(cause))?
        }
        _ => Aim::Margin(node.number(PRICES)? as f32),
    };
    scenario.aim = aim;
    scenario.suits(controller::Adaptive::new()).map_err(|refusal| node.error(refusal))
}
