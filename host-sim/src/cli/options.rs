//! The flags that describe an experiment.

use std::fmt;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use clap::{Args, ValueEnum};
use controller::{Aim, MAX_WAITING, PaperSettings};
use serde::Serialize;

use super::Console;
use super::values::{self, Amount, Margin};
use crate::experiment::{Experiment, PolicyKind};
use crate::fluid::World;
use crate::number;
use crate::scenario::{MAX_DURATION, Scenario};
use crate::tuning::Tuning;
use crate::words::listed;

const DEFAULT_HORIZON: u64 = 1_000_000;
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
    /// The length of a run: up to 1e15 slots, or a duration such as 28d [default: the market's, or its log's, or 1e6]
    #[arg(long, value_parser = Amount::slots::<MAX_DURATION>)]
    pub(super) horizon: Option<Amount>,
    /// Runs of each policy, up to 100,000
    #[arg(long, default_value = "10", value_parser = values::count::<1, MAX_RUNS>)]
    pub(super) runs: u64,
    /// Run k depends on this and k alone
    #[arg(long, default_value = "1", value_parser = values::count::<0, { u64::MAX }>)]
    pub(super) seed: u64,
    /// The cost of one party waiting one slot [default: the market's]
    #[arg(long, value_name = "W", value_parser = values::number)]
    pub(super) holding_cost: Option<f64>,
    /// The mean of fare less pay to hold, or a range to search such as 7..28, or free [default: the market's]
    #[arg(long, value_name = "M", allow_hyphen_values = true, value_parser = Margin::parse)]
    pub(super) margin: Option<Margin>,
    /// The share of the fares to keep, such as 0.25
    #[arg(long, value_name = "SHARE", conflicts_with = "margin", value_parser = values::number)]
    pub(super) commission: Option<f64>,
    /// The share of each fare to keep. The rest of it is the trip's pay
    #[arg(long, value_name = "SHARE", conflicts_with_all = ["margin", "commission"], value_parser = values::number)]
    pub(super) fixed_commission: Option<f64>,
    /// The paper's trade-off: more gives less regret and longer queues [default: 1/6]
    #[arg(long, value_name = "G", value_parser = values::number)]
    pub(super) gamma: Option<f64>,
    /// Close any queue at this length
    #[arg(long, value_name = "N", value_parser = values::count::<1, { MAX_WAITING as u64 }>)]
    pub(super) max_queue: Option<u64>,
    /// The constants of the paper's policies
    #[arg(long, default_value = "experiment", ignore_case = true)]
    pub(super) preset: Preset,
    #[arg(long, value_name = "NAME=VALUE", value_parser = values::assignment,
        help = format!("Change one setting of a policy; may be repeated. The names are {}", listed(Tuning::names())))]
    pub(super) set: Vec<(String, f64)>,
}

/// A policy that was not run, and why.
#[derive(Debug, Serialize)]
pub(super) struct LeftOut {
    #[serde(skip)]
    pub(super) kind: PolicyKind,
    policy: String,
    reason: String,
}

impl LeftOut {
    pub(super) fn new(policy: PolicyKind, reason: impl fmt::Display) -> Self {
        Self { kind: policy, policy: policy.to_string(), reason: reason.to_string() }
    }
}

/// One line for each reason.
pub(super) fn in_words(left_out: &[LeftOut]) -> Vec<String> {
    let is_for_the_paper =
        |entry: &&LeftOut| !entry.kind.is_todays() && entry.kind != PolicyKind::Adaptive;
    let are_all_out = left_out.iter().filter(is_for_the_paper).count() > 2
        && left_out.iter().any(|entry| entry.kind.is_papers());
    let reason = |entry: &LeftOut| match are_all_out && is_for_the_paper(&entry) {
        true => "they are for the paper's simpler markets".to_owned(),
        false => entry.reason.clone(),
    };
    let line = |alike: &[LeftOut]| {
        format!("left out {}: {}", listed(alike.iter().map(|entry| entry.kind)), reason(&alike[0]))
    };
    left_out.chunk_by(|a, b| reason(a) == reason(b)).map(line).collect()
}

impl Options {
    /// The market with the aim that the flags give it.
    pub(super) fn aimed(&self, mut scenario: Scenario) -> Result<Scenario> {
        scenario.aim = match (self.margin, self.commission, self.fixed_commission) {
            (.., Some(share)) => Aim::FixedCommission(share as f32),
            (_, Some(share), _) => Aim::Commission(share as f32),
            (Some(Margin::Free), ..) => Aim::Profit,
            (Some(Margin::Held(margin)), ..) => Aim::Margin(margin as f32),
            (Some(Margin::Within(range)), ..) => scenario.search(range)?,
            (None, None, None) => scenario.aim,
        };
        Ok(scenario)
    }

    /// The policies that suit all of these markets, and the reason for each that is left out.
    pub(super) fn policies(
        &self,
        scenarios: &[&Scenario],
    ) -> Result<(Vec<PolicyKind>, Vec<LeftOut>)> {
        let (mut chosen, mut left_out) = (Vec::new(), Vec::new());
        for &policy in if self.policy.is_empty() { PolicyKind::USUAL } else { &self.policy } {
            match scenarios.iter().find_map(|scenario| policy.objection(scenario)) {
                Some(reason) if self.policy.is_empty() => {
                    left_out.push(LeftOut::new(policy, reason))
                }
                Some(reason) => bail!("{policy} cannot run on {}: {reason}", scenarios[0].name),
                None if chosen.contains(&policy) => {}
                None => chosen.push(policy),
            }
        }
        Ok((chosen, left_out))
    }

    pub(super) fn tuning(&self, horizon: u64) -> Result<Tuning> {
        let mut tuning = Tuning::default();
        if self.preset == Preset::Theorem {
            tuning.paper = PaperSettings::theorem(horizon, 1.0, 1.0);
        }
        let gamma = self.gamma.map(|gamma| ("gamma".to_owned(), gamma));
        for (name, value) in gamma.iter().chain(&self.set) {
            tuning.set(name, *value).context("--set")?;
        }
        Ok(tuning)
    }

    fn horizon(&self, scenario: &Scenario) -> Result<u64> {
        let Some(typed) = &self.horizon else {
            return Ok(scenario
                .horizon
                .or(scenario.log.as_ref().map(|log| log.slots))
                .unwrap_or(DEFAULT_HORIZON));
        };
        let slots = typed.on(scenario.clock).context("--horizon")?;
        values::whole(slots, 1, MAX_DURATION).with_context(|| format!("--horizon is {slots} slots"))
    }

    pub(super) fn experiments(
        &self,
        scenario: &Scenario,
        policies: &[PolicyKind],
        traced: bool,
    ) -> Result<Vec<Experiment>> {
        let mut scenario = scenario.clone();
        if let Some(cost) = self.holding_cost {
            ensure!(cost >= 0.0, controller::Error::HoldingCost);
            scenario.holding_cost = cost;
        }
        if let Some(length) = self.max_queue {
            scenario.cap_queues(length as u32);
        }
        let (horizon, runs, seed) = (self.horizon(&scenario)?, self.runs, self.seed);
        let (world, tuning) = (Arc::new(World::new(scenario)), self.tuning(horizon)?);
        let shared = Experiment {
            tuning,
            seed,
            traced,
            ..Experiment::plain(world, policies[0], horizon, runs)
        };
        shared.check()?;
        Ok(policies.iter().map(|&policy| Experiment { policy, ..shared.clone() }).collect())
    }

    /// Warns of flags that change nothing, and of a horizon that is too short. `scenario` is the
    /// market as its file has it.
    pub(super) fn warn(
        &self,
        scenario: &Scenario,
        experiments: &[Experiment],
        console: &mut Console<'_>,
    ) {
        let horizon = experiments.iter().map(|experiment| experiment.horizon).max().unwrap_or(0);
        scenario
            .log
            .iter()
            .filter_map(|log| log.gaps.warning(horizon))
            .for_each(|gap| console.warn(gap));
        let mut flags: Vec<(String, &str)> =
            self.set.iter().map(|(name, _)| (format!("--set {name}"), name.as_str())).collect();
        flags.extend(self.gamma.map(|_| ("--gamma".to_owned(), "gamma")));
        flags.extend((self.preset == Preset::Theorem).then(|| ("--preset".to_owned(), "preset")));
        let mut policies: Vec<PolicyKind> =
            experiments.iter().map(|experiment| experiment.policy).collect();
        policies.sort_by_key(|&policy| policy as usize);
        policies.dedup();
        for (place, (flag, name)) in flags.iter().enumerate() {
            if !policies.iter().any(|&policy| policy.heeds(name, &experiments[0].tuning, scenario))
            {
                console.warn(format_args!(
                    "{flag} changes nothing for {} on this market",
                    listed(&policies)
                ));
            } else if flags[..place].iter().any(|earlier| earlier.1 == *name) {
                console.warn(format_args!("{name} is given twice, and one value changes nothing"));
            }
        }
        let is_looser = |length: u64| {
            scenario
                .queues
                .iter()
                .all(|queue| queue.max_queue.is_some_and(|own| u64::from(own) <= length))
        };
        if self.max_queue.is_some_and(is_looser) {
            console.warn("--max-queue changes nothing: it can only tighten a cap, and the market's own are as tight");
        }
        warn_of_short_horizon(experiments, console);
    }
}

fn warn_of_short_horizon(experiments: &[Experiment], console: &mut Console<'_>) {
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
