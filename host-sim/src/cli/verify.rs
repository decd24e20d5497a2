//! `verify`: claims, each with its measured figure.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Args;
use serde_json::json;

use super::options::{self, Options};
use super::outputs::Outputs;
use super::{Console, FAILED, SUCCESS};
use crate::experiment::PolicyKind;
use crate::output::csv;
use crate::output::results::wrapped;
use crate::scenario::Scenario;
use crate::verify::{self, Verification};
use crate::{experiment, report};

/// Growth is read over two decades, and sampling error needs a few runs to be known.
const LEAST_HORIZON: u64 = 100_000;
const LEAST_RUNS: u64 = 10;

#[derive(Args, Debug)]
#[command(group = clap::ArgGroup::new("for_a_market").multiple(true).requires("market")
    .args(["policy", "horizon", "runs", "holding_cost", "margin", "commission", "fixed_commission", "gamma", "max_queue", "preset"]))]
pub(super) struct VerifyArgs {
    /// Check the bounds that apply on this market, in place of the paper's claims
    market: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    outputs: Outputs,
}

pub(super) fn verify(args: &VerifyArgs, console: &mut Console<'_>) -> Result<u8> {
    let scenario = args
        .market
        .as_deref()
        .map(|market| args.options.aimed(console.load(market)?))
        .transpose()?;
    let files = args.outputs.claim(args.market.as_deref().zip(scenario.as_ref()))?;
    let found = match &scenario {
        Some(scenario) => of_market(scenario, args, console)?,
        // With no market there is no preset, and so no use for a horizon.
        None => verify::everything(args.options.seed, args.options.tuning(0)?)?,
    };
    let is_passed = found.failures() == 0;
    if args.outputs.json {
        console.print_json(&json!({"seed": args.options.seed, "pass": is_passed, "claims": found.claims, "remarks": found.remarks}))?;
    } else if args.outputs.wants_table() {
        let remarks: String = found.remarks.iter().map(|remark| wrapped(remark) + "\n").collect();
        console.print(format_args!(
            "{}\n{remarks}{}\n",
            found.table(),
            wrapped(&found.verdict())
        ))?;
    }
    let outcomes = || found.comparisons.iter().flatten().map(|outcome| (outcome, None));
    files.write(
        console,
        || csv::series(&outcomes().collect::<Vec<_>>()),
        || report::verification(&found),
    )?;
    Ok(if is_passed { SUCCESS } else { FAILED })
}

fn of_market(
    scenario: &Scenario,
    args: &VerifyArgs,
    console: &mut Console<'_>,
) -> Result<Verification> {
    let options = &args.options;
    ensure!(options.runs >= LEAST_RUNS, "verify needs at least {LEAST_RUNS} runs");
    let (mut policies, mut left_out) = options.policies(&[scenario])?;
    policies.retain(|policy| !options.policy.is_empty() || policy.is_kernels());
    // It is the same learner without the nudge, which the nudge is measured against.
    if policies.contains(&PolicyKind::Probabilistic) && !policies.contains(&PolicyKind::Threshold) {
        policies.push(PolicyKind::Threshold);
    }
    left_out.retain(|entry| entry.kind.is_kernels());
    options::in_words(&left_out).iter().for_each(|line| console.note(line));
    let experiments = options.experiments(scenario, &policies, args.outputs.report.is_some())?;
    let reads_growth = policies.iter().any(|policy| policy.is_papers());
    ensure!(
        experiments[0].horizon >= LEAST_HORIZON || !reads_growth,
        "verify needs a horizon of at least {LEAST_HORIZON}"
    );
    options.warn(scenario, &experiments, console);
    Ok(verify::of_market(
        experiment::run_with_bar(&experiments).into_iter().collect::<Result<_>>()?,
    ))
}
