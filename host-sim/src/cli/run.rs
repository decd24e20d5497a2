//! `run`: policies side by side on one market.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use serde_json::{Value, json};

use super::Console;
use super::options::{self, Options};
use crate::experiment::{self, Experiment};
use crate::output::table::Table;
use crate::output::{json, number};

#[derive(Args, Debug)]
pub(super) struct RunArgs {
    /// A market file, or a built-in market's name
    market: PathBuf,
    #[command(flatten)]
    options: Options,
    /// Print JSON in place of the table
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: &RunArgs, console: &mut Console<'_>) -> Result<()> {
    let world = Options::load(&args.market)?;
    let (policies, mut left_out) = args.options.policies(&world.scenario)?;
    let experiments = args.options.experiments(&world, &policies, false)?;
    options::warn_of_short_horizon(&experiments, console);
    let mut outcomes = Vec::new();
    for (policy, outcome) in policies.into_iter().zip(experiment::run_all(&experiments)) {
        match outcome {
            Ok(outcome) => outcomes.push(outcome),
            // A baseline whose queues outgrow their counters should not take the rest with it.
            Err(error) if args.options.policy.is_empty() => {
                left_out.push((policy, error.root_cause().to_string()))
            }
            Err(error) => return Err(error),
        }
    }
    for (policy, reason) in &left_out {
        console.warn(format_args!("left out {policy}: {reason}"));
    }
    if args.json {
        let mut value = json::comparison(&experiments[0], &outcomes);
        value["left_out"] = left_out
            .iter()
            .map(|(policy, reason)| json!({"policy": policy.to_string(), "reason": reason}))
            .collect::<Value>();
        return console.print_json(&value);
    }
    console.print(format_args!(
        "{}\n\n{}\n{LEGEND}\n",
        heading(&experiments[0]),
        Table::of_outcomes(&outcomes)
    ))
}

pub(super) const LEGEND: &str = "\
Regret is profit missed against the fluid optimum, and cost adds the cost of waiting to it.
Profit lost is cost as a share of that optimum. ± is a 95% confidence interval.";

pub(super) fn heading(experiment: &Experiment) -> String {
    let scenario = &experiment.world.scenario;
    format!(
        "{}: {} run{} of {} slots, seed {}, holding cost {}, fluid optimum {} a slot{}",
        scenario.name,
        number::count(experiment.runs),
        if experiment.runs == 1 { "" } else { "s" },
        number::count(experiment.horizon),
        experiment.seed,
        number::figure(scenario.holding_cost),
        number::figure(experiment.world.optima[0].profit),
        if scenario.stands_still() { "" } else { " at first" },
    )
}
