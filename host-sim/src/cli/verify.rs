//! `verify`: claims, each with its measured figure.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::Args;
use serde_json::json;

use super::options::Options;
use super::outputs::Outputs;
use super::{Console, FAILED, SUCCESS};
use crate::engine::World;
use crate::output::csv;
use crate::output::table::Table;
use crate::verify::{self, Verification};
use crate::{experiment, report};

/// Growth is read over two decades, and sampling error needs a few runs to be known.
const LEAST_HORIZON: u64 = 100_000;
const LEAST_RUNS: u64 = 10;

#[derive(Args, Debug)]
#[command(group = clap::ArgGroup::new("for_a_market").multiple(true).requires("market")
    .args(["policy", "horizon", "runs", "holding_cost", "gamma", "max_queue", "preset"]))]
pub(super) struct VerifyArgs {
    /// Check the bounds that apply on this market, in place of the paper's claims
    market: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    outputs: Outputs,
}

pub(super) fn verify(args: &VerifyArgs, console: &mut Console<'_>) -> Result<u8> {
    let files = args.outputs.claim(args.market.as_deref())?;
    let found = match &args.market {
        Some(market) => of_market(market, args, console)?,
        None => verify::everything(args.options.seed, args.options.tuning()?)?,
    };
    let is_passed = found.failures() == 0;
    if args.outputs.json {
        console.print_json(&json!({"seed": args.options.seed, "pass": is_passed, "claims": found.claims, "remarks": found.remarks}))?;
    } else {
        let remarks: String = found.remarks.iter().map(|remark| format!("{remark}\n")).collect();
        console.print(format_args!(
            "{}\n{remarks}{}\n",
            Table::of_claims(&found.claims),
            found.verdict()
        ))?;
    }
    files.write_csv(|| {
        csv::series(found.comparisons.iter().flatten().map(|outcome| (outcome, None)))
    })?;
    files.write_report(console, || report::verification(&found))?;
    Ok(if is_passed { SUCCESS } else { FAILED })
}

fn of_market(market: &Path, args: &VerifyArgs, console: &mut Console<'_>) -> Result<Verification> {
    let options = &args.options;
    ensure!(options.horizon >= LEAST_HORIZON, "verify needs a horizon of at least {LEAST_HORIZON}");
    ensure!(options.runs >= LEAST_RUNS, "verify needs at least {LEAST_RUNS} runs");
    let world = World::load(market)?;
    let (mut policies, left_out) = options.policies(&world.scenario)?;
    policies.retain(|policy| !options.policy.is_empty() || !policy.is_baseline());
    left_out.iter().for_each(|reason| console.warn(reason));
    let experiments = options.experiments(&world, &policies, args.outputs.report.is_some())?;
    Ok(verify::of_market(
        experiment::run_with_bar(&experiments).into_iter().collect::<Result<_>>()?,
    ))
}
