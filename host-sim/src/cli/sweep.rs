//! `sweep`: one setting over a list of values.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::Args;
use serde_json::{Value, json};

use super::options::{self, MAX_HORIZON, Options};
use super::outputs::Outputs;
use super::{Console, values};
use crate::engine::World;
use crate::output::table::{LEGEND, Table};
use crate::output::{csv, json};
use crate::scenario::{quoted, suggestion};
use crate::sweep::Sweep;
use crate::tuning::Tuning;
use crate::{experiment, report};

const FLAGS: [&str; 4] = ["holding_cost", "max_queue", "cap", "horizon"];

#[derive(Args, Debug)]
pub(super) struct SweepArgs {
    /// A market file, or a built-in market's name
    market: PathBuf,
    /// gamma, holding-cost, max-queue (or cap), horizon, or any constant that --set takes
    #[arg(long, value_name = "NAME", value_parser = values::setting)]
    vary: String,
    /// Its values, such as 1/12,1/8,1/6
    #[arg(long, required = true, value_name = "A,B", value_delimiter = ',', value_parser = values::number)]
    values: Vec<f64>,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    outputs: Outputs,
}

impl SweepArgs {
    fn options_at(&self, value: f64) -> Result<Options> {
        let mut options = self.options.clone();
        match self.vary.as_str() {
            "holding_cost" => options.holding_cost = Some(value),
            "max_queue" | "cap" => {
                options.max_queue = Some(values::whole(value, 1, controller::MAX_WAITING.into())?)
            }
            "horizon" => options.horizon = values::whole(value, 1, MAX_HORIZON)?,
            name => options.set.push((name.to_owned(), value)),
        }
        Ok(options)
    }
}

pub(super) fn sweep(args: &SweepArgs, console: &mut Console<'_>) -> Result<()> {
    let names = || FLAGS.into_iter().chain(Tuning::names());
    ensure!(
        names().any(|name| name == args.vary),
        "cannot vary {}{}",
        quoted(&args.vary),
        suggestion(&args.vary, names())
    );
    let files = args.outputs.claim(Some(&args.market))?;
    let world = World::load(&args.market)?;
    let (policies, left_out) = args.options.policies(&world.scenario)?;
    let mut experiments = Vec::new();
    for &value in &args.values {
        let traced = args.outputs.report.is_some() && experiments.is_empty();
        let step = args
            .options_at(value)
            .and_then(|options| options.experiments(&world, &policies, traced));
        experiments.extend(step.with_context(|| format!("{} = {value}", args.vary))?);
    }
    left_out.iter().for_each(|reason| console.warn(reason));
    options::warn_of_short_horizon(&experiments, console);
    let outcomes = experiment::run_with_bar(&experiments).into_iter().collect::<Result<_>>()?;
    let sweep = Sweep::of(&args.vary, &args.values, outcomes);
    if args.outputs.json {
        let steps = sweep.steps.iter().map(|step| {
            let mut value = json::comparison(&step.outcomes);
            value["value"] = step.value.into();
            value
        });
        let steps: Value = steps.collect();
        console.print_json(&json!({"market": world.scenario.name, "setting": sweep.setting, "steps": steps, "left_out": left_out}))?;
    } else {
        console.print(format_args!(
            "{}\n\n{}\n{LEGEND}\n",
            sweep.heading(),
            Table::of_sweep(&sweep)
        ))?;
    }
    files.write_csv(|| {
        csv::series(
            sweep
                .outcomes()
                .map(|(value, outcome)| (outcome, Some((sweep.setting.as_str(), value)))),
        )
    })?;
    files.write_report(console, || report::sweep(&sweep))
}
