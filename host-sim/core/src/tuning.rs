//! The policies' settings, by the names that `--set` and `sweep --vary` use.

use anyhow::{Result, bail, ensure};
use controller::{Adaptive, ArrivalKind, Paper, PaperSettings, Policy};

use crate::baseline::SurgeRule;
use crate::words::{quoted, suggestion};

/// No surge rule needs a larger base or gain.
const MAX_SURGE: f64 = 1e6;

#[derive(Clone, Copy, Debug, Default)]
pub struct Tuning {
    pub paper: PaperSettings,
    /// The adaptive policy's, if not its default.
    pub patience: Option<u32>,
    /// The surge rule's numbers that are not to be tuned.
    pub surge: [Option<f64>; 5],
}

type Setter = fn(&mut Tuning, f64);

const FRACTIONAL: &[(&str, Setter)] = &[
    ("gamma", |tuning, value| tuning.paper.gamma = value as f32),
    ("cap_scale", |tuning, value| tuning.paper.cap_scale = value as f32),
    ("nudge_scale", |tuning, value| tuning.paper.nudge_scale = value as f32),
    ("accuracy_scale", |tuning, value| tuning.paper.accuracy_scale = value as f32),
    ("probe_scale", |tuning, value| tuning.paper.probe_scale = value as f32),
    ("probe_limit", |tuning, value| tuning.paper.probe_limit = value as f32),
    ("step_scale", |tuning, value| tuning.paper.step_scale = Some(value as f32)),
    ("sample_scale", |tuning, value| tuning.paper.sample_scale = value as f32),
    ("reach_scale", |tuning, value| tuning.paper.reach_scale = Some(value as f32)),
    ("min_rate", |tuning, value| tuning.paper.min_rate = value as f32),
    ("start_flow", |tuning, value| tuning.paper.start_flow = value as f32),
    ("start_reach", |tuning, value| tuning.paper.start_reach = value as f32),
    ("price_lipschitz", |tuning, value| tuning.paper.price_lipschitz = value as f32),
    ("rate_lipschitz", |tuning, value| tuning.paper.rate_lipschitz = value as f32),
];

/// With the least and the most that each can hold.
const WHOLE: &[(&str, [u32; 2], Setter)] = &[
    ("wide_until", [0, u32::MAX], |tuning, value| tuning.paper.wide_until = Some(value as u32)),
    ("patience", [1, u32::MAX], |tuning, value| tuning.patience = Some(value as u32)),
    ("extra_rounds", [0, 16], |tuning, value| tuning.paper.extra_rounds = Some(value as u8)),
    ("projection_sweeps", [1, u16::MAX as u32], |tuning, value| {
        tuning.paper.projection_sweeps = value as u16
    }),
];

impl Tuning {
    pub fn names() -> impl Iterator<Item = &'static str> {
        let own = FRACTIONAL.iter().map(|entry| entry.0).chain(WHOLE.iter().map(|entry| entry.0));
        own.chain(SurgeRule::NAMES)
    }

    /// Changes one setting. `check` judges the paper's.
    pub fn set(&mut self, name: &str, value: f64) -> Result<()> {
        if let Some((_, set)) = FRACTIONAL.iter().find(|entry| entry.0 == name) {
            set(self, value);
        } else if let Some(&(_, [least, most], set)) = WHOLE.iter().find(|entry| entry.0 == name) {
            let fits = value.fract() == 0.0 && (f64::from(least)..=most.into()).contains(&value);
            ensure!(fits, "{name} must be a whole number from {least} to {most}");
            set(self, value);
        } else if let Some(place) = SurgeRule::NAMES.iter().position(|&own| own == name) {
            ensure!((0.0..=MAX_SURGE).contains(&value), "{name} must be from 0 to 1e6");
            self.surge[place] = Some(value);
        } else {
            bail!("unknown setting {}{}", quoted(name), suggestion(name, Self::names()));
        }
        Ok(())
    }

    pub fn check(&self) -> Result<()> {
        Ok(Paper::<2, 1>::threshold(self.paper).check(ArrivalKind::Single)?)
    }

    pub fn adaptive<const Q: usize, const L: usize>(&self) -> Adaptive<Q, L> {
        self.patience.into_iter().fold(Adaptive::new(), Adaptive::patience)
    }
}
