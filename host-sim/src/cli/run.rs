//! `run`: policies side by side on one market.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Args;

use super::Console;
use super::options::{self, LeftOut, Options};
use super::outputs::Outputs;
use crate::experiment::PolicyKind;
use crate::output::headline::Headline;
use crate::output::replay::Likeness;
use crate::output::results::{self, Results};
use crate::output::{csv, json};
use crate::{advice, experiment, report};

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
    let scenario = args.options.aimed(console.load(&args.market)?)?;
    let files = args.outputs.claim(Some((&args.market, &scenario)))?;
    let (policies, mut left_out) = args.options.policies(&[&scenario])?;
    let has_report = args.outputs.report.is_some();
    let mut experiments = args.options.experiments(&scenario, &policies, has_report)?;
    // The headline reads the length of a switchback off this trace.
    let todays = experiments
        .iter_mut()
        .filter(|it| it.policy == PolicyKind::Fixed && policies.contains(&PolicyKind::Adaptive));
    todays.for_each(|it| {
        it.traced |= args.outputs.wants_table() && scenario.clock.slot_seconds.is_some()
    });
    args.options.warn(&scenario, &experiments, console);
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
    options::in_words(&left_out).iter().for_each(|line| console.note(line));
    Likeness::of(&outcomes)
        .and_then(|likeness| likeness.warning())
        .iter()
        .for_each(|warning| console.warn(warning));
    ensure!(!outcomes.is_empty(), "no policy could run");
    // They take as long as the run itself, so only a report or a draft's table waits for them.
    let wants_shortages = has_report || args.outputs.wants_table() && !scenario.columns.is_empty();
    let shortages = match [PolicyKind::Adaptive, PolicyKind::Fixed]
        .map(|policy| advice::find(&outcomes, policy))
    {
        [Some(ours), Some(today)] if wants_shortages && advice::hides_shortage(&scenario) => {
            advice::shortages(ours, today)?
        }
        _ => Vec::new(),
    };
    let headline = Headline::of(&outcomes, &shortages);
    if args.outputs.json {
        let mut value = json::comparison(&outcomes);
        value["left_out"] = serde_json::to_value(&left_out)?;
        console.print_json(&value)?;
    } else if args.outputs.wants_table() {
        let paragraphs =
            headline.iter().flat_map(|it| [it.sentences.join(" "), it.recommendation.clone()]);
        let opening: String = paragraphs.map(|text| results::wrapped(&text) + "\n\n").collect();
        console.print(format_args!(
            "{}\n\n{}{}",
            experiments[0].heading(),
            opening,
            Results::of(&outcomes)
        ))?;
    }
    files.write(
        console,
        || csv::series(&outcomes.iter().map(|outcome| (outcome, None)).collect::<Vec<_>>()),
        || report::comparison(&outcomes, headline, options::in_words(&left_out)),
    )
}
