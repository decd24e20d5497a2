//! `check`: what a market allows, with no simulation.

use std::fmt::Write;
use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use serde_json::{Value, json};

use super::Console;
use crate::engine::World;
use crate::fluid::{self, Assumption, Optimum};
use crate::output::number::{count, figure, rounded};
use crate::output::table::Table;
use crate::scenario::Scenario;

#[derive(Args, Debug)]
pub(super) struct CheckArgs {
    /// A market file, or a built-in market's name
    market: PathBuf,
    /// Print JSON in place of the tables
    #[arg(long)]
    json: bool,
}

pub(super) fn check(args: &CheckArgs, console: &mut Console<'_>) -> Result<()> {
    let world = World::load(&args.market)?;
    let assumptions = fluid::assumptions(&world.scenario, &world.optima[0]);
    if args.json {
        console.print_json(&as_json(&world, &assumptions))
    } else {
        console.print(as_text(&world, &assumptions)?)
    }
}

fn as_json(World { scenario, optima }: &World, assumptions: &[Assumption]) -> Value {
    let phase = |(phase, optimum): (&crate::scenario::Phase, &Optimum)| {
        let mut value = plan_as_json(scenario, optimum);
        value["from"] = phase.from.into();
        value
    };
    let mut value = plan_as_json(scenario, &optima[0]);
    value["market"] = scenario.name.as_str().into();
    value["phases"] = scenario.phases.iter().zip(optima).map(phase).collect();
    value["assumptions"] = json!(assumptions);
    value
}

fn plan_as_json(scenario: &Scenario, optimum: &Optimum) -> Value {
    let queues = scenario.queues.iter().zip(&optimum.queues).map(|(queue, target)| {
        json!({
            "name": queue.name,
            "side": queue.range.side(),
            "price": queue.range.price(target.openness),
            "rate": target.rate,
            "needs_mix": target.needs_mix,
        })
    });
    let links = scenario.links.iter().zip(&optimum.flows).map(|(&[customer, server], flow)| {
        json!({"customer": scenario.queues[customer].name, "server": scenario.queues[server].name, "flow": flow})
    });
    json!({"fluid_profit": optimum.profit, "queues": queues.collect::<Value>(), "links": links.collect::<Value>()})
}

fn as_text(World { scenario, optima }: &World, assumptions: &[Assumption]) -> Result<String> {
    let optimum = &optima[0];
    let when = if optima.len() > 1 { " in the first phase" } else { "" };
    let mut text =
        format!("{}: fluid optimum {} a slot{when}\n", scenario.name, rounded(optimum.profit, 7));
    let mut queues = Table::new(&["queue", "side", "best price", "rate"], 2);
    let mut mixes = String::new();
    for (queue, target) in scenario.queues.iter().zip(&optimum.queues) {
        let price = if target.rate > 0.0 {
            figure(queue.range.price(target.openness))
        } else {
            "closed".to_owned()
        };
        queues.rows.push(vec![
            queue.name.clone(),
            queue.range.side().to_owned(),
            price,
            figure(target.rate),
        ]);
        if target.needs_mix {
            writeln!(
                mixes,
                "{} earns its part only by mixing prices: the optimum uses its concave envelope.",
                queue.name
            )?;
        }
    }
    let mut links = Table::new(&["link", "flow"], 1);
    links.rows.extend(
        scenario
            .links
            .iter()
            .zip(&optimum.flows)
            .map(|(&link, &flow)| vec![scenario.link_name(link), figure(flow)]),
    );
    write!(text, "\n{queues}{mixes}\n{links}")?;
    if optima.len() > 1 {
        let mut phases = Table::new(&["from slot", "fluid optimum"], 0);
        phases.rows.extend(
            scenario
                .phases
                .iter()
                .zip(optima)
                .map(|(phase, optimum)| vec![count(phase.from), rounded(optimum.profit, 7)]),
        );
        write!(text, "\n{phases}")?;
    }
    writeln!(text, "\nThe paper's assumptions")?;
    for Assumption { name, reason, .. } in assumptions {
        match reason {
            None => writeln!(text, "holds  {name}")?,
            Some(reason) => writeln!(text, "FAILS  {name}: {reason}")?,
        }
    }
    Ok(text)
}
