//! The flags that describe an experiment.

use std::fmt;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use clap::{Args, ValueEnum};
use controller::{MAX_WAITING, PaperSettings};
use serde::Serialize;

use super::{Console, values};
use crate::engine::World;
use crate::experiment::{Experiment, PolicyKind};
use crate::output::number;
use crate::scenario::Scenario;
use crate::tuning::Tuning;

pub(super) const MAX_HORIZON: u64 = 1_000_000_000_000_000;
pub(super) const MAX_RUNS: u64 = 100_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum Preset {
    /// The constants of the paper's experiments
    Experiment,
    /// The constants of its corollary, fixed by the horizon
    Theorem,
}

#[derive(Args, Clone, Debug)]
#[command(allow_negative_numbers = true)]
pub(super) struct Options {
    /// The policies to compare [default: all that suit the market]
    #[arg(long, value_delimiter = ',', value_name = "A,B", ignore_case = true)]
    pub(super) policy: Vec<PolicyKind>,
    /// Slots in each run
    #[arg(long, default_value = "1e6", value_parser = values::count::<1, MAX_HORIZON>)]
    pub(super) horizon: u64,
    /// Runs of each policy
    #[arg(long, default_value = "10", value_parser = values::count::<1, MAX_RUNS>)]
    pub(super) runs: u64,
    /// Run k depends on this and k alone
    #[arg(long, default_value = "1", value_parser = values::count::<0, { u64::MAX }>)]
    pub(super) seed: u64,
    /// The cost of one party waiting one slot [default: the market's]
    #[arg(long, value_name = "W", value_parser = values::number)]
    pub(super) holding_cost: Option<f64>,
    /// The paper's trade-off: more gives less regret and longer queues [default: 1/6]
    #[arg(long, value_name = "G", value_parser = values::number)]
    pub(super) gamma: Option<f64>,
    /// Close any queue at this length
    #[arg(long, value_name = "N", value_parser = values::count::<1, { MAX_WAITING as u64 }>)]
    pub(super) max_queue: Option<u64>,
    /// The constants of the paper's policies
    #[arg(long, default_value = "experiment", ignore_case = true)]
    pub(super) preset: Preset,
    /// Change one constant of a policy; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = values::assignment)]
    pub(super) set: Vec<(String, f64)>,
}

/// A policy that was not run, and why.
#[derive(Debug, Serialize)]
pub(super) struct LeftOut {
    policy: String,
    reason: String,
}

impl LeftOut {
    pub(super) fn new(policy: PolicyKind, reason: impl fmt::Display) -> Self {
        Self { policy: policy.to_string(), reason: reason.to_string() }
    }
}

impl fmt::Display for LeftOut {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "left out {}: {}", self.policy, self.reason)
    }
}

impl Options {
    /// The policies to run, and the reason for each that is left out.
    pub(super) fn policies(&self, scenario: &Scenario) -> Result<(Vec<PolicyKind>, Vec<LeftOut>)> {
        let (mut chosen, mut left_out) = (Vec::new(), Vec::new());
        for &policy in if self.policy.is_empty() { PolicyKind::USUAL } else { &self.policy } {
            match policy.objection(scenario) {
                Some(reason) if self.policy.is_empty() => {
                    left_out.push(LeftOut::new(policy, reason))
                }
                Some(reason) => bail!("{policy} cannot run on {}: {reason}", scenario.name),
                None if chosen.contains(&policy) => {}
                None => chosen.push(policy),
            }
        }
        Ok((chosen, left_out))
    }

    pub(super) fn tuning(&self) -> Result<Tuning> {
        let mut tuning = Tuning::default();
        if self.preset == Preset::Theorem {
            tuning.paper = PaperSettings::theorem(self.horizon, 1.0, 1.0);
        }
        let gamma = self.gamma.map(|gamma| ("gamma".to_owned(), gamma));
        for (name, value) in gamma.iter().chain(&self.set) {
            tuning.set(name, *value).context("--set")?;
        }
        Ok(tuning)
    }

    pub(super) fn experiments(
        &self,
        world: &World,
        policies: &[PolicyKind],
        traced: bool,
    ) -> Result<Vec<Experiment>> {
        let mut world = world.clone();
        if let Some(cost) = self.holding_cost {
            ensure!(cost >= 0.0, controller::Error::HoldingCost);
            world.scenario.holding_cost = cost;
        }
        if let Some(length) = self.max_queue {
            world.scenario.cap_queues(length as u32);
        }
        let Self { horizon, runs, seed, .. } = *self;
        let shared = Experiment {
            world: Arc::new(world),
            policy: policies[0],
            tuning: self.tuning()?,
            horizon,
            runs,
            seed,
            traced,
        };
        shared.check()?;
        Ok(policies.iter().map(|&policy| Experiment { policy, ..shared.clone() }).collect())
    }
}

pub(super) fn warn_of_short_horizon(experiments: &[Experiment], console: &mut Console<'_>) {
    let too_short = experiments.iter().filter(|experiment| experiment.policy.is_papers()).find_map(
        |experiment| {
            let needed = experiment.tuning.paper.slots_per_step()?;
            (needed > experiment.horizon).then_some((needed, experiment.horizon))
        },
    );
    if let Some((needed, horizon)) = too_short {
        console.warn(format_args!(
            "the horizon is too short for the theorem preset: one gradient step takes at least {} slots, and a run has {}",
            number::count(needed),
            number::count(horizon)
        ));
    }
}
