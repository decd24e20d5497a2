//! `run`: policies side by side on one market.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Args;

use super::Console;
use super::options::{self, LeftOut, Options};
use super::outputs::Outputs;
use crate::engine::World;
use crate::output::table::{LEGEND, Table};
use crate::output::{csv, json};
use crate::{experiment, report};

#[derive(Args, Debug)]
pub(super) struct RunArgs {
    /// A market file, or a built-in market's name
    market: PathBuf,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    outputs: Outputs,
}

pub(super) fn run(args: &RunArgs, console: &mut Console<'_>) -> Result<()> {
    let files = args.outputs.claim(Some(&args.market))?;
    let world = World::load(&args.market)?;
    let (policies, mut left_out) = args.options.policies(&world.scenario)?;
    let experiments = args.options.experiments(&world, &policies, args.outputs.report.is_some())?;
    options::warn_of_short_horizon(&experiments, console);
    let mut outcomes = Vec::new();
    for (policy, outcome) in policies.into_iter().zip(experiment::run_with_bar(&experiments)) {
        match outcome {
            Ok(outcome) => outcomes.push(outcome),
            // A baseline whose queues outgrow their counters should not take the rest with it.
            Err(error) if args.options.policy.is_empty() => {
                left_out.push(LeftOut::new(policy, error.root_cause()))
            }
            Err(error) => return Err(error),
        }
    }
    left_out.iter().for_each(|reason| console.warn(reason));
    ensure!(!outcomes.is_empty(), "no policy could run");
    if args.outputs.json {
        let mut value = json::comparison(&outcomes);
        value["left_out"] = serde_json::to_value(&left_out)?;
        console.print_json(&value)?;
    } else {
        console.print(format_args!(
            "{}\n\n{}\n{LEGEND}\n",
            experiments[0].heading(),
            Table::of_outcomes(&outcomes)
        ))?;
    }
    files.write_csv(|| csv::series(outcomes.iter().map(|outcome| (outcome, None))))?;
    files.write_report(console, || {
        report::comparison(&outcomes, left_out.iter().map(ToString::to_string).collect())
    })
}
