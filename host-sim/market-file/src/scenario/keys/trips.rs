//! The keys that give each trip a course of its own.

use anyhow::Result;

use super::need_counts;
use crate::scenario::node::{Fields, Node};
use crate::scenario::{Habits, Pickup, Scenario};

const MAX_PICKUP: f64 = 100_000.0;
const MAX_TRIP_SPREAD: f64 = 3.0;

/// Gives habits with these keys alone.
pub(super) fn read(scenario: &Scenario, fields: &Fields<'_>, is_customer: bool) -> Result<Habits> {
    let belongs = |node: Node<'_>, to_customer: bool| {
        let [own, other] =
            if to_customer { ["customer", "server"] } else { ["server", "customer"] };
        node.require(is_customer == to_customer, format!("belong to a {own}, and not to a {other}"))
    };
    let pickup = |node: Node<'_>| {
        belongs(node, false)?;
        need_counts(scenario, node, "a pickup")?;
        let parts = node.fields(&["least", "at_one", "most"])?;
        let [least, at_one, most] = ["least", "at_one", "most"]
            .map(|key| parts.required(key)?.duration(scenario.clock, 0.0));
        let pickup = Pickup { least: least?, at_one: at_one?, most: most? };
        let rule = "have a most from its least to 100,000 slots";
        node.require((pickup.least..=MAX_PICKUP).contains(&pickup.most), rule).map(|()| pickup)
    };
    let usual_busy = |node: Node<'_>| {
        belongs(node, false)?;
        node.require(fields.optional("returns").is_some(), "come with returns")?;
        node.require(
            scenario.clock.slot_seconds.is_some(),
            "have a day to measure; give slot_seconds",
        )?;
        node.number(0.01..=1.0)
    };
    let tolerance = |node| belongs(node, true).and_then(|()| node.duration(scenario.clock, 0.001));
    let spread = |node| belongs(node, true).and_then(|()| node.number(0.0..=MAX_TRIP_SPREAD));
    Ok(Habits {
        pickup: fields.read("pickup", pickup)?,
        tolerance: fields.read("tolerance", tolerance)?,
        trip_spread: fields.read("trip_spread", spread)?.filter(|&spread| spread > 0.0),
        usual_busy: fields.read("usual_busy", usual_busy)?,
        ..Habits::default()
    })
}
