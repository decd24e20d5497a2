//! Many runs of a policy on a market, spread over the cores.

#[cfg(test)]
mod changed_market;
mod hindsight;
mod kernels;
mod outcome;
mod policy;
mod simplex;

use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use controller::{Adaptive, Aim};
use indicatif::ProgressBar;
use rayon::prelude::*;

use crate::baseline::SurgeRule;
use crate::engine::{Cap, Ledger, Run, Seeds, Trial};
use crate::fluid::World;
use crate::number;
use crate::progress;
use crate::tuning::Tuning;
pub use hindsight::{MAX_SLOTS as MAX_TUNING_SLOTS, Tuned};
pub use outcome::{Gain, Outcome, Service};
pub use policy::PolicyKind;

#[derive(Clone, Debug)]
pub struct Experiment {
    pub world: Arc<World>,
    pub policy: PolicyKind,
    pub tuning: Tuning,
    /// What a policy that platforms run today posts, once that has been tuned.
    pub tuned: Option<Tuned>,
    pub horizon: u64,
    pub runs: u64,
    pub seed: u64,
    /// Whether the first run keeps a trace.
    pub traced: bool,
}

impl Experiment {
    /// With every setting at its default.
    pub fn plain(world: Arc<World>, policy: PolicyKind, horizon: u64, runs: u64) -> Self {
        Self {
            world,
            policy,
            tuning: Tuning::default(),
            tuned: None,
            horizon,
            runs,
            seed: 1,
            traced: false,
        }
    }

    /// Refuses a bad market or setting before any work, whichever policy is to run.
    pub fn check(&self) -> Result<()> {
        let scenario = &self.world.scenario;
        self.tuning.check()?;
        scenario.suits(Adaptive::new())?;
        if let Some(log) = &scenario.log {
            let [asked, held] = [self.horizon, log.slots].map(|slots| {
                format!(
                    "{} ({} slots)",
                    scenario.clock.in_words(slots as f64),
                    number::count(slots)
                )
            });
            ensure!(
                self.horizon <= log.slots,
                "a horizon of {asked} is past the log's end, after {held}"
            );
        }
        Ok(())
    }

    pub fn heading(&self) -> String {
        let scenario = &self.world.scenario;
        let when = if scenario.stands_still() { "" } else { " in its first phase" };
        let optimum = self
            .world
            .fluid_profit()
            .map(|profit| format!(", fluid optimum {} a slot{when}", number::figure(profit)));
        let aim = match scenario.aim {
            Aim::Margin(margin) => format!(", margin {margin}"),
            Aim::Commission(share) => format!(", commission {share}"),
            Aim::FixedCommission(share) => format!(", fixed commission {share}"),
            Aim::BestMargin { lowest, highest, .. } => {
                format!(", the best margin from {lowest} to {highest}")
            }
            _ => String::new(),
        };
        format!(
            "{}: {} run{} of {}, seed {}, holding cost {}{aim}{}",
            scenario.name,
            number::count(self.runs),
            if self.runs == 1 { "" } else { "s" },
            scenario.clock.in_words(self.horizon as f64),
            self.seed,
            number::figure(scenario.holding_cost),
            optimum.unwrap_or_default(),
        )
    }

    pub fn cap(&self) -> Option<Cap> {
        let settings = &self.tuning.paper;
        // Recovers 1/6 from its nearest `f32`, which is a little more.
        let gamma = (f64::from(settings.gamma) * 3.6e6).round() / 3.6e6;
        self.policy.is_papers().then_some(Cap {
            scale: settings.cap_scale.into(),
            gamma,
            horizon: settings.horizon,
        })
    }

    /// Whether any of its numbers are found with hindsight.
    pub fn is_tuned(&self) -> bool {
        self.policy == PolicyKind::BestFixed
            || (self.policy == PolicyKind::Surge && self.free_numbers().contains(&true))
    }

    /// Which of the surge rule's numbers are left to tuning.
    fn free_numbers(&self) -> [bool; 5] {
        let is_heeded = |name| self.policy.heeds(name, &self.tuning, &self.world.scenario);
        std::array::from_fn(|place| {
            self.tuning.surge[place].is_none() && is_heeded(SurgeRule::NAMES[place])
        })
    }

    /// About how many slots it simulates.
    pub fn slots(&self) -> u64 {
        let tuning = if self.is_tuned() { hindsight::slots(self) } else { 0 };
        self.horizon.saturating_mul(self.runs).saturating_add(tuning)
    }

    fn run(&self, number: u64, progress: &ProgressBar) -> Result<Run> {
        let (seeds, traced) = (Seeds::of_run(self.seed, number), self.traced && number == 0);
        let ledger = Ledger::default();
        let holds = self.policy == PolicyKind::Surge && self.world.scenario.held_aim().is_some();
        let trial = Trial {
            world: &self.world,
            horizon: self.horizon,
            seeds,
            cap: self.cap(),
            traced,
            ledger: holds.then_some(&ledger),
            progress,
        };
        trial.run(&mut *kernels::build(self, seeds.policy, trial.ledger)?)
    }

    fn outcome(&self, progress: &ProgressBar) -> Result<Outcome> {
        let experiment = Self { tuned: hindsight::tune(self, progress), ..self.clone() };
        let numbers = (0..self.runs as usize).into_par_iter().with_max_len(1);
        let runs: Vec<Result<Run>> =
            numbers.map(|number| experiment.run(number as u64, progress)).collect();
        let runs = runs.into_iter().collect::<Result<_>>().context(self.policy)?;
        Ok(Outcome { experiment, runs })
    }
}

/// Runs them all in one pool of work. The results do not depend on the number of threads.
pub fn run_all(experiments: &[Experiment], progress: &ProgressBar) -> Vec<Result<Outcome>> {
    experiments.par_iter().with_max_len(1).map(|experiment| experiment.outcome(progress)).collect()
}

pub fn run_with_bar(experiments: &[Experiment]) -> Vec<Result<Outcome>> {
    let slots = experiments.iter().map(Experiment::slots).fold(0, u64::saturating_add);
    run_all(experiments, &progress::bar(slots, "simulating"))
}
