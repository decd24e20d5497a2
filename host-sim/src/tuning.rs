//! The policies' settings, by the names that `--set` and `sweep --vary` use.

use anyhow::{Result, bail, ensure};
use controller::PaperSettings;

use crate::scenario::{quoted, suggestion};

#[derive(Clone, Copy, Debug, Default)]
pub struct Tuning {
    pub paper: PaperSettings,
    /// The adaptive policy's, if not its default.
    pub patience: Option<u32>,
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

/// With the most that each can hold.
const WHOLE: &[(&str, u32, Setter)] = &[
    ("wide_until", u32::MAX, |tuning, value| tuning.paper.wide_until = Some(value as u32)),
    ("patience", u32::MAX, |tuning, value| tuning.patience = Some(value as u32)),
    ("extra_rounds", 16, |tuning, value| tuning.paper.extra_rounds = Some(value as u8)),
    ("projection_sweeps", u16::MAX as u32, |tuning, value| {
        tuning.paper.projection_sweeps = value as u16
    }),
];

impl Tuning {
    pub fn names() -> impl Iterator<Item = &'static str> {
        FRACTIONAL.iter().map(|entry| entry.0).chain(WHOLE.iter().map(|entry| entry.0))
    }

    /// Changes one setting. The kernel judges its value when a run starts.
    pub fn set(&mut self, name: &str, value: f64) -> Result<()> {
        if let Some((_, set)) = FRACTIONAL.iter().find(|entry| entry.0 == name) {
            set(self, value);
        } else if let Some(&(_, most, set)) = WHOLE.iter().find(|entry| entry.0 == name) {
            let fits = value.fract() == 0.0 && (0.0..=most.into()).contains(&value);
            ensure!(fits, "{name} must be a whole number from 0 to {most}");
            set(self, value);
        } else {
            bail!("unknown setting {}{}", quoted(name), suggestion(name, Self::names()));
        }
        Ok(())
    }
}
