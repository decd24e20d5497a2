//! Builds the controller for one run. Each capacity is a copy of the kernel to compile, so a
//! policy gets only those where speed is felt.

use anyhow::{Context, Result};
use controller::{Aim, Paper, at_capacity};

use super::{Experiment, PolicyKind, hindsight};
use crate::baseline::{AnyBaseline, Baseline, EstimateFirst, KnownCurves, Surge, Told};
use crate::engine::{Driven, Ledger};
use crate::scenario::Scenario;
use crate::tuning::Tuning;

/// A controller at the first of these capacities that holds the market, or else at the largest.
macro_rules! smallest {
    ($scenario:expr, $seed:expr, $policy:expr, $($capacity:tt),*) => {
        at_capacity!(
            ($scenario.queues.len(), $scenario.links.len()),
            [$($capacity),*],
            $scenario.controller::<_, Q, L>(|| $policy, $seed)? as Box<dyn Driven>
        )
    };
}

pub(super) fn build<'a>(
    experiment: &'a Experiment,
    seed: u64,
    ledger: Option<&'a Ledger>,
) -> Result<Box<dyn Driven + 'a>> {
    let (scenario, tuning) = (&experiment.world.scenario, experiment.tuning);
    Ok(match experiment.policy {
        PolicyKind::Adaptive => {
            smallest!(scenario, seed, tuning.adaptive(), (2, 1), (6, 9), (32, 128))
        }
        PolicyKind::Told => {
            smallest!(scenario, seed, Told::new(scenario, tuning.adaptive()), (6, 9))
        }
        PolicyKind::Probabilistic | PolicyKind::Threshold => {
            let nudges = experiment.policy == PolicyKind::Probabilistic;
            smallest!(scenario, seed, paper(tuning, nudges), (2, 1), (6, 9))
        }
        PolicyKind::KnownCurves => {
            baseline(scenario, Box::new(KnownCurves::new(&experiment.world, tuning.paper)))?
        }
        PolicyKind::EstimateFirst => {
            baseline(scenario, Box::new(EstimateFirst::new(scenario, experiment.horizon)))?
        }
        PolicyKind::Surge | PolicyKind::Fixed | PolicyKind::BestFixed => surge(experiment, ledger)?,
    })
}

fn paper<const Q: usize, const L: usize>(tuning: Tuning, nudges: bool) -> Paper<Q, L> {
    if nudges { Paper::probabilistic(tuning.paper) } else { Paper::threshold(tuning.paper) }
}

fn baseline<'a>(
    scenario: &Scenario,
    policy: Box<dyn Baseline + 'a>,
) -> Result<Box<dyn Driven + 'a>> {
    Ok(smallest!(scenario, 0, AnyBaseline(policy), (2, 1), (8, 16)))
}

/// It holds the margin if it is given a `ledger`.
fn surge<'a>(experiment: &Experiment, ledger: Option<&'a Ledger>) -> Result<Box<dyn Driven + 'a>> {
    let (world, tuned) = (&experiment.world, experiment.tuned.as_ref().context("it is not tuned")?);
    let mut surge = Surge::new(&world.scenario, tuned.rule, &tuned.prices);
    if let Some(ledger) = ledger {
        surge = surge.holding(&world.scenario, ledger, hindsight::means(world, &tuned.prices)[0]);
    }
    let mut market = world.scenario.clone();
    if market.paid_share().is_none() {
        market.aim = Aim::Profit;
    }
    // Rounding to a step would otherwise keep a price off the end of its range.
    market.queues.iter_mut().for_each(|queue| queue.always_open |= queue.price_step.is_some());
    baseline(&market, Box::new(surge))
}
