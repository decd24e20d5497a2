//! Checks claims by simulation.
//!
//! Each range is the claim's own figure, widened by the sampling error of the runs in hand.
//! `docs/verification.md` says what each result means.
//!
//! | row | a broken policy would show |
//! | --- | --- |
//! | Regret | Growth as fast as T |
//! | `threshold`'s queue | No growth, or a random walk's T^(1/2) |
//! | `probabilistic`'s queue | A random walk, or faster growth than claimed with a nudge that shortens nothing |
//! | Savings on `threshold` | No saving, or no rise with time |
//! | The trade-off over gamma, found the paper's way as log figure / log t | A slope of the wrong sign, or an exponent out of bounds |
//! | The lower bound, when `known-curves`' nudge is cut eightfold | An eightfold fall in regret times the squared queue |
//! | Sensitivity to halving or doubling a constant | Twice the cost |
//! | `estimate-first`'s queue | Growth as T^(1/2) or as T |

mod adaptive;
mod best_possible;
mod bounds;
#[cfg(test)]
mod breakages;
mod claim;
mod fit;
mod paper;

use std::sync::Arc;

use anyhow::Result;
use indicatif::ProgressBar;

use crate::experiment::{self, Experiment, Outcome, PolicyKind};
use crate::fluid::World;
use crate::markets::built_in;
use crate::output::table::Table;
use crate::scenario::Scenario;
use crate::sweep::Sweep;
use crate::tuning::Tuning;
pub use bounds::of_market;
pub use claim::{Claim, Finding};

const MILLION: u64 = 1_000_000;

#[derive(Debug, Default)]
pub struct Verification {
    pub claims: Vec<Claim>,
    /// What did not hold up or did not apply, in words.
    pub remarks: Vec<String>,
    /// The runs worth drawing.
    pub comparisons: Vec<Vec<Outcome>>,
    pub trade_off: Option<Sweep>,
}

impl Verification {
    pub fn failures(&self) -> usize {
        self.claims.iter().filter(|claim| !claim.pass).count()
    }

    pub fn table(&self) -> Table {
        let mut table =
            Table::new(&["claim", "measured", "fits the claim", "does not fail", "result"], 1);
        let row = |claim: &Claim| [claim.claim.clone()].into_iter().chain(claim.cells()).collect();
        table.rows.extend(self.claims.iter().map(row));
        table
    }

    pub fn verdict(&self) -> String {
        let count =
            |result: Finding| self.claims.iter().filter(|claim| claim.result == result).count();
        let (all, differing) = (self.claims.len(), count(Finding::Differs));
        let meaning = "A row that differs is not borne out by these runs, though they show no broken policy either.";
        match (self.failures(), differing) {
            (0, 0) if all == 0 => "No bound applies here, so nothing was checked.".to_owned(),
            (0, 0) => format!("All {all} checks pass."),
            (0, _) => format!(
                "{} of {all} checks pass, {differing} differ and none fails. {meaning}",
                all - differing
            ),
            (failures, _) => format!("{failures} of {all} checks FAIL."),
        }
    }
}

/// What all of a verification's experiments share.
struct Bench {
    seed: u64,
    tuning: Tuning,
    progress: ProgressBar,
    /// Changes each experiment before it runs. Tests break policies with it.
    meddle: Box<dyn Fn(&mut Experiment)>,
}

type Check = fn(&Bench, &mut Verification) -> Result<()>;

/// With the millions of slots that each takes, for the progress bar.
const CHECKS: &[(Check, u64)] = &[
    (paper::growth, 240),
    (paper::single_link, 120),
    (paper::three_by_three, 420),
    (paper::trade_off, 180),
    (paper::lower_bound, 64),
    (paper::sensitivity, 112),
    (paper::estimate_first, 105),
    (adaptive::single_link, 40),
    (adaptive::costs, 76),
    (adaptive::growth, 260),
    (adaptive::profits, 11),
    (adaptive::margins, 19),
    (adaptive::terms, 3),
];

pub fn everything(seed: u64, tuning: Tuning) -> Result<Verification> {
    let progress =
        crate::progress::bar(CHECKS.iter().map(|check| check.1 * MILLION).sum(), "verifying");
    let (bench, mut found) =
        (Bench { seed, tuning, progress, meddle: Box::new(|_| ()) }, Verification::default());
    CHECKS.iter().try_for_each(|(check, _)| check(&bench, &mut found))?;
    Ok(found)
}

impl Bench {
    fn experiment(
        &self,
        market: &str,
        policy: PolicyKind,
        horizon: u64,
        runs: u64,
    ) -> Result<Experiment> {
        // Never by path: a file in the working folder may share the name.
        let world = Arc::new(World::new(Scenario::parse(built_in(market)?, market)?));
        let experiment = Experiment {
            tuning: self.tuning,
            seed: self.seed,
            ..Experiment::plain(world, policy, horizon, runs)
        };
        experiment.check().map(|()| experiment)
    }

    fn run(&self, experiments: &[Experiment]) -> Result<Vec<Outcome>> {
        let mut experiments = experiments.to_vec();
        experiments.iter_mut().for_each(&self.meddle);
        experiment::run_all(&experiments, &self.progress).into_iter().collect()
    }

    fn compare(
        &self,
        market: &str,
        policies: &[PolicyKind],
        horizon: u64,
        runs: u64,
    ) -> Result<Vec<Outcome>> {
        let shared = self.experiment(market, policies[0], horizon, runs)?;
        self.run(
            &policies
                .iter()
                .map(|&policy| Experiment { policy, ..shared.clone() })
                .collect::<Vec<_>>(),
        )
    }

    /// On single-link, over a million slots.
    fn sweep(&self, policy: PolicyKind, setting: &str, values: &[f64], runs: u64) -> Result<Sweep> {
        let mut experiments =
            vec![self.experiment("single-link", policy, MILLION, runs)?; values.len()];
        experiments
            .iter_mut()
            .zip(values)
            .try_for_each(|(experiment, &value)| experiment.tuning.set(setting, value))?;
        Ok(Sweep::of(setting, values, self.run(&experiments)?))
    }
}

/// The same experiment on a changed market.
fn altered(experiment: Experiment, change: impl FnOnce(&mut Scenario)) -> Experiment {
    let mut scenario = experiment.world.scenario.clone();
    change(&mut scenario);
    Experiment { world: Arc::new(World::new(scenario)), ..experiment }
}
