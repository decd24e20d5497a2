//! `sweep`: one setting over a list of values.

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use controller::Aim;
use serde_json::{Value, json};

use super::Console;
use super::options::{self, Options};
use super::outputs::Outputs;
use super::values::{self, Amount};
use crate::number;
use crate::output::results::{self, Results};
use crate::output::{csv, decision, json};
use crate::scenario::{Curve, Elastic, MAX_DURATION, MAX_RATE, Scenario, Shape};
use crate::sweep::Sweep;
use crate::tuning::Tuning;
use crate::words::{listed, quoted, suggestion};
use crate::{experiment, report};

/// What can be varied, besides the policies' settings.
const OF_THE_MARKET: [&str; 16] = [
    "fleet",
    "pay_floor",
    "margin",
    "commission",
    "fixed_commission",
    "holding_cost",
    "max_queue",
    "cap",
    "horizon",
    "elasticity",
    "elasticities",
    "match_value",
    "hold",
    "max_change",
    "always_open",
    "price_step",
];

#[derive(Args, Debug)]
pub(super) struct SweepArgs {
    /// A market file, or a built-in market's name
    market: PathBuf,
    /// margin, commission, fixed-commission, elasticity (a factor on every queue's), fleet (a factor on the servers who come), pay-floor (as a share of today's pay), match-value, holding-cost, horizon, max-queue, hold, always-open (0 or 1), max-change or price-step (0 for none), or any name that --set takes
    #[arg(long, value_name = "NAME", value_parser = values::setting)]
    vary: String,
    /// Its values, such as 0.5,1,2 or 1/12,1/6 or 1m,5m
    #[arg(long, required = true, value_name = "A,B", value_delimiter = ',', allow_hyphen_values = true, value_parser = Amount::parse)]
    values: Vec<Amount>,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    outputs: Outputs,
}

impl SweepArgs {
    fn values(&self, scenario: &Scenario) -> Result<Vec<f64>> {
        let takes_time = ["hold", "horizon", "patience"].contains(&self.vary.as_str());
        let value = |amount: &Amount| {
            ensure!(
                takes_time || matches!(amount, Amount::Number(_)),
                "{} takes numbers, and no durations",
                self.vary
            );
            amount.on(scenario.clock)
        };
        self.values.iter().map(value).collect()
    }

    fn step_at(&self, value: f64, scenario: &Scenario) -> Result<(Options, Scenario)> {
        let (mut options, mut scenario) = (self.options.clone(), scenario.clone());
        let (queues, unless_zero) = (scenario.queues.iter_mut(), (value != 0.0).then_some(value));
        match self.vary.as_str() {
            "holding_cost" => options.holding_cost = Some(value),
            "max_queue" | "cap" => {
                options.max_queue = Some(values::whole(value, 1, controller::MAX_WAITING.into())?)
            }
            "horizon" => {
                options.horizon =
                    Some(Amount::Number(values::whole(value, 1, MAX_DURATION)? as f64))
            }
            "margin" => scenario.aim = Aim::Margin(value as f32),
            "commission" => scenario.aim = Aim::Commission(value as f32),
            "fixed_commission" => scenario.aim = Aim::FixedCommission(value as f32),
            "match_value" => scenario.match_value = value,
            "hold" => scenario.hold = values::whole(value, 1, u32::MAX.into())? as u32,
            "max_change" => queues.for_each(|queue| queue.max_change = unless_zero),
            "price_step" => queues.for_each(|queue| queue.price_step = unless_zero),
            "always_open" => {
                let is_open = values::whole(value, 0, 1)? == 1;
                queues.for_each(|queue| queue.always_open = is_open);
            }
            "elasticity" | "elasticities" => scale_elasticities(&mut scenario, value)?,
            "fleet" => scale_fleet(&mut scenario, value)?,
            "pay_floor" => set_pay_floor(&mut scenario, value)?,
            name => options.set.push((name.to_owned(), value)),
        }
        Ok((options, scenario))
    }

    fn warn_of_idle_values(&self, sweep: &Sweep, scenario: &Scenario, console: &mut Console<'_>) {
        let repeats = sweep.repeats();
        if repeats.is_empty() {
            return;
        }
        let pairs = repeats.iter().map(|&(value, earlier)| {
            format!(
                "{} gives the same results as {}",
                number::figure(value),
                number::figure(earlier)
            )
        });
        let cause = match self.vary.as_str() {
            "max_queue" | "cap"
                if scenario.queues.iter().any(|queue| queue.max_queue.is_some()) =>
            {
                ". A value can only tighten the market's own max_queue"
            }
            "elasticity" | "elasticities" => {
                ". Only log-linear and isoelastic curves have an elasticity"
            }
            _ => "",
        };
        console.warn(format_args!(
            "these values of {} change nothing: {}{cause}",
            self.vary,
            listed(pairs)
        ));
    }
}

fn scale_elasticities(scenario: &mut Scenario, factor: f64) -> Result<()> {
    ensure!(factor >= 0.0, "the factor on the elasticities must be at least 0");
    scenario.queues.iter_mut().for_each(|queue| queue.curve.scale_elasticity(factor));
    check_rates(scenario)
}

fn scale_fleet(scenario: &mut Scenario, factor: f64) -> Result<()> {
    ensure!(factor > 0.0, "the factor on the fleet must be above 0");
    scenario.scale_fleet(factor);
    check_rates(scenario)
}

fn set_pay_floor(scenario: &mut Scenario, share: f64) -> Result<()> {
    ensure!(
        (0.0..=1.0).contains(&share),
        "a pay floor is a share of today's pay, from 0 to 1, such as 0.9 for a cut of at most a tenth"
    );
    for queue in &mut scenario.queues[scenario.customers..] {
        let (Shape::Elastic(shape), Some(today)) = (queue.curve.shape(), queue.start_price) else {
            bail!(
                "{} needs a log-linear or isoelastic curve, since any other is drawn between the ends of its range",
                quoted(&queue.name)
            );
        };
        queue.range.lowest = share * today;
        let shape = Elastic { closing: share, span: queue.range.width() / today, ..*shape };
        queue.curve = Curve::elastic(shape, queue.curve.todays_rate());
    }
    Ok(())
}

fn check_rates(scenario: &Scenario) -> Result<()> {
    let limit =
        if scenario.arrivals == controller::ArrivalKind::Single { 1.0 + 1e-9 } else { MAX_RATE };
    match scenario.queues.iter().find(|queue| queue.curve.peak() > limit) {
        Some(queue) => {
            bail!("{} would pass the limit of {limit:.0} arrivals a slot", quoted(&queue.name))
        }
        None => Ok(()),
    }
}

pub(super) fn sweep(args: &SweepArgs, console: &mut Console<'_>) -> Result<()> {
    let names = || OF_THE_MARKET.into_iter().chain(Tuning::names());
    ensure!(
        names().any(|name| name == args.vary),
        "cannot vary {}{}",
        quoted(&args.vary),
        suggestion(&args.vary, names())
    );
    let scenario = args.options.aimed(console.load(&args.market)?)?;
    let files = args.outputs.claim(Some((&args.market, &scenario)))?;
    let values = args.values(&scenario)?;
    let at = |value: f64| format!("{} = {value}", args.vary);
    let steps =
        values.iter().map(|&value| args.step_at(value, &scenario).with_context(|| at(value)));
    let steps: Vec<(Options, Scenario)> = steps.collect::<Result<_>>()?;
    let (policies, left_out) =
        args.options.policies(&steps.iter().map(|step| &step.1).collect::<Vec<_>>())?;
    let mut experiments = Vec::new();
    for ((options, scenario), &value) in steps.iter().zip(&values) {
        let traced = args.outputs.report.is_some() && experiments.is_empty();
        experiments
            .extend(options.experiments(scenario, &policies, traced).with_context(|| at(value))?);
    }
    options::in_words(&left_out).iter().for_each(|line| console.note(line));
    args.options.warn(&scenario, &experiments, console);
    let outcomes = experiment::run_with_bar(&experiments).into_iter().collect::<Result<_>>()?;
    let sweep = Sweep::of(&args.vary, &values, outcomes);
    args.warn_of_idle_values(&sweep, &scenario, console);
    if args.outputs.json {
        let steps = sweep.steps.iter().map(|step| {
            let mut value = json::comparison(&step.outcomes);
            value["value"] = step.value.into();
            value
        });
        let steps: Value = steps.collect();
        console.print_json(&json!({"market": scenario.name, "setting": sweep.setting, "steps": steps, "left_out": left_out}))?;
    } else if args.outputs.wants_table() {
        let caution = decision::caution_of(&sweep).map(|it| results::wrapped(&it) + "\n\n");
        console.print(format_args!(
            "{}\n\n{}{}",
            sweep.heading(),
            caution.unwrap_or_default(),
            Results::of_sweep(&sweep)
        ))?;
    }
    let labelled = || {
        sweep.outcomes().map(|(value, outcome)| (outcome, Some((sweep.setting.as_str(), value))))
    };
    files.write(console, || csv::series(&labelled().collect::<Vec<_>>()), || report::sweep(&sweep))
}
