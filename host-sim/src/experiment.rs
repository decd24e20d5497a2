//! Many runs of a policy on a market, spread over the cores.

use std::fmt;
use std::io::IsTerminal;
use std::sync::Arc;

use anyhow::{Context, Result};
use clap::ValueEnum;
use controller::{Adaptive, ArrivalKind, Paper, PaperController};
use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;

use crate::baseline::{EstimateFirst, KnownCurves, Told};
use crate::engine::{Cap, Point, Run, Seeds, Trial, World};
use crate::metrics::Summary;
use crate::output::number;
use crate::scenario::Scenario;
use crate::tuning::Tuning;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum PolicyKind {
    /// Learns from every slot, and follows a moving market
    Adaptive,
    /// The paper's two-price learner
    Probabilistic,
    /// The same learner with no nudge
    Threshold,
    /// The two-price policy, told the true curves
    KnownCurves,
    /// Estimates every curve, then posts fixed prices
    EstimateFirst,
    /// The adaptive policy's control, told the true curves
    Told,
}

impl PolicyKind {
    /// What `run` compares unless told otherwise.
    pub const USUAL: &[Self] = &[
        Self::Adaptive,
        Self::Probabilistic,
        Self::Threshold,
        Self::KnownCurves,
        Self::EstimateFirst,
    ];

    pub fn is_papers(self) -> bool {
        matches!(self, Self::Probabilistic | Self::Threshold)
    }

    pub fn is_baseline(self) -> bool {
        matches!(self, Self::KnownCurves | Self::EstimateFirst | Self::Told)
    }

    /// Why the policy cannot run on this market.
    pub fn objection(self, scenario: &Scenario) -> Option<String> {
        let is_refused = self.is_papers() && scenario.arrivals != ArrivalKind::Single;
        is_refused.then(|| controller::Error::CountsUnsupported.to_string())
    }
}

impl fmt::Display for PolicyKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.to_possible_value().ok_or(fmt::Error)?.get_name())
    }
}

#[derive(Clone, Debug)]
pub struct Experiment {
    pub world: Arc<World>,
    pub policy: PolicyKind,
    pub tuning: Tuning,
    pub horizon: u64,
    pub runs: u64,
    pub seed: u64,
    /// Whether the first run keeps a trace.
    pub traced: bool,
}

#[derive(Clone, Debug)]
pub struct Outcome {
    pub experiment: Experiment,
    pub runs: Vec<Run>,
}

impl Experiment {
    /// Has the kernel judge the settings, so that a bad one is refused before any work.
    pub fn check(&self) -> Result<()> {
        let mut scenario = self.world.scenario.clone();
        scenario.arrivals = ArrivalKind::Single;
        let _: PaperController<128, 512> =
            scenario.controller(Paper::threshold(self.tuning.paper), 0)?;
        Ok(())
    }

    pub fn heading(&self) -> String {
        let scenario = &self.world.scenario;
        format!(
            "{}: {} run{} of {} slots, seed {}, holding cost {}, fluid optimum {} a slot{}",
            scenario.name,
            number::count(self.runs),
            if self.runs == 1 { "" } else { "s" },
            number::count(self.horizon),
            self.seed,
            number::figure(scenario.holding_cost),
            number::figure(self.world.optima[0].profit),
            if scenario.stands_still() { "" } else { " in its first phase" },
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

    /// Picks the least capacity that holds the market, so that a small one runs small code.
    fn run(&self, number: u64, progress: &ProgressBar) -> Result<Run> {
        let seeds = Seeds::of_run(self.seed, number);
        let traced = self.traced && number == 0;
        let trial = Trial {
            world: &self.world,
            horizon: self.horizon,
            seeds,
            cap: self.cap(),
            traced,
            progress,
        };
        match (self.world.scenario.queues.len(), self.world.scenario.links.len()) {
            (2, 1) => self.run_within::<2, 1>(&trial),
            (6, ..=9) => self.run_within::<6, 9>(&trial),
            (..=8, ..=16) => self.run_within::<8, 16>(&trial),
            (..=32, ..=128) => self.run_within::<32, 128>(&trial),
            _ => self.run_within::<128, 512>(&trial),
        }
    }

    fn run_within<const Q: usize, const L: usize>(&self, trial: &Trial<'_>) -> Result<Run> {
        let paper = self.tuning.paper;
        let adaptive =
            || self.tuning.patience.into_iter().fold(Adaptive::<Q, L>::new(), Adaptive::patience);
        match self.policy {
            PolicyKind::Adaptive => trial.run(adaptive()),
            PolicyKind::Told => trial.run(Told::new(&self.world.scenario, adaptive())),
            PolicyKind::Probabilistic => trial.run(Paper::<Q, L>::probabilistic(paper)),
            PolicyKind::Threshold => trial.run(Paper::<Q, L>::threshold(paper)),
            PolicyKind::KnownCurves => trial.run::<_, Q, L>(KnownCurves::new(&self.world, paper)),
            PolicyKind::EstimateFirst => {
                trial.run::<_, Q, L>(EstimateFirst::new(&self.world.scenario, self.horizon))
            }
        }
    }
}

/// Runs them all in one pool of work. The results do not depend on the number of threads.
pub fn run_all(experiments: &[Experiment], progress: &ProgressBar) -> Vec<Result<Outcome>> {
    let outcome = |experiment: &Experiment| {
        let numbers = (0..experiment.runs as usize).into_par_iter().with_max_len(1);
        let runs: Vec<Result<Run>> =
            numbers.map(|number| experiment.run(number as u64, progress)).collect();
        let runs = runs.into_iter().collect::<Result<_>>().context(experiment.policy)?;
        Ok(Outcome { experiment: experiment.clone(), runs })
    };
    experiments.par_iter().with_max_len(1).map(outcome).collect()
}

pub fn run_with_bar(experiments: &[Experiment]) -> Vec<Result<Outcome>> {
    let slots =
        experiments.iter().map(|experiment| experiment.horizon.saturating_mul(experiment.runs));
    run_all(experiments, &progress_bar(slots.fold(0, u64::saturating_add)))
}

/// It shows on a terminal only, and clears itself when dropped.
pub fn progress_bar(slots: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%, {eta} left");
    match style {
        Ok(style) if std::io::stderr().is_terminal() => ProgressBar::new(slots).with_style(style),
        _ => ProgressBar::hidden(),
    }
}

impl Outcome {
    pub fn holding_cost(&self) -> f64 {
        self.experiment.world.scenario.holding_cost
    }

    /// A figure of the whole horizon, over the runs.
    pub fn summary(&self, figure: impl Fn(&Point) -> f64) -> Summary {
        Summary::of(self.runs.iter().map(|run| figure(run.end())))
    }

    pub fn cost(&self) -> Summary {
        self.summary(|point| point.cost(self.holding_cost()))
    }

    pub fn regret(&self) -> Summary {
        self.summary(|point| point.regret)
    }

    pub fn avg_queue(&self) -> Summary {
        self.summary(Point::avg_queue)
    }

    /// The mean cost as a share of the fluid optimum's profit, if there is any to be had.
    pub fn profit_lost(&self) -> Option<f64> {
        let attainable = self.runs[0].end().attainable;
        (attainable > 0.0).then(|| self.cost().mean / attainable)
    }

    pub fn longest(&self) -> u32 {
        self.runs.iter().map(|run| run.longest).max().unwrap_or(0)
    }

    /// A figure at each checkpoint, over the runs.
    pub fn series(&self, figure: impl Fn(&Point) -> f64) -> Vec<(u64, Summary)> {
        let at = |place: usize| Summary::of(self.runs.iter().map(|run| figure(&run.points[place])));
        self.runs[0]
            .points
            .iter()
            .enumerate()
            .map(|(place, point)| (point.slots, at(place)))
            .collect()
    }
}
