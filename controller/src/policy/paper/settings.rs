//! The constants of the paper's policies, and the two presets.

use crate::error::Error;
use crate::math::Bound;

/// Every constant of the paper's policies. Start from a preset and change its fields.
///
/// Below, t is the slot, or the horizon if there is one. Price constants are in openness.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct PaperSettings {
    /// Trades regret, which grows as t^(1 - gamma), against queues. Above 1/6 it raises the cap alone.
    pub gamma: f32,
    /// The horizon T at which the whole schedule is fixed, or 0 to follow the slot.
    pub horizon: u64,
    /// A queue closes at `cap_scale` t^gamma (the paper's q^th).
    pub cap_scale: f32,
    /// A waiting queue is nudged by `nudge_scale` t^(-gamma/2) (alpha).
    pub nudge_scale: f32,
    /// Prices are sought to an accuracy of `accuracy_scale` t^(-2 gamma) (epsilon).
    pub accuracy_scale: f32,
    /// Probes lie `probe_scale` t^-gamma from the iterate (delta).
    pub probe_scale: f32,
    /// The probe radius is at most this share of the feasible set's inner radius (r).
    pub probe_limit: f32,
    /// The step size is `step_scale` t^-gamma (eta). `None` is 0.2 for one link and 0.1 for several.
    pub step_scale: Option<f32>,
    /// Scales the samples in a round (beta): 1/epsilon^2 of them, and with a horizon
    /// (1/gamma - 1) ln(1/epsilon) times that.
    pub sample_scale: f32,
    /// Scales the interval in which a search starts (e). Without a horizon that is
    /// max(delta, epsilon) wide, and `None` is 6 for one link and 8 for several. With one it is the
    /// paper's bound, and `None` is 1.
    pub reach_scale: Option<f32>,
    /// Until this slot every search starts from the whole range. `None` is 16,384 for several
    /// links without a horizon, and otherwise 0.
    pub wide_until: Option<u32>,
    /// Rounds of bisection beyond those that reach the accuracy. `None` is 1 for several links
    /// without a horizon, and otherwise 0.
    pub extra_rounds: Option<u8>,
    /// The least rate of any queue (a_min). It is lowered where the graph needs that.
    pub min_rate: f32,
    /// Every link's flow before the first projection.
    pub start_flow: f32,
    /// The first search looks this far to either side of a start price.
    pub start_reach: f32,
    /// The steepest change of openness with rate on any curve. Used only with a horizon.
    pub price_lipschitz: f32,
    /// The steepest change of rate with openness on any curve. Used only with a horizon.
    pub rate_lipschitz: f32,
    /// The most sweeps over the queues that one projection may take.
    pub projection_sweeps: u16,
}

impl PaperSettings {
    /// The constants of the paper's experiments. They need no horizon.
    pub const fn experiment() -> Self {
        Self {
            gamma: 1.0 / 6.0,
            horizon: 0,
            cap_scale: 1.0,
            nudge_scale: 0.2,
            accuracy_scale: 1.0,
            probe_scale: 0.2,
            probe_limit: 0.94,
            step_scale: None,
            sample_scale: 1.0,
            reach_scale: None,
            wide_until: None,
            extra_rounds: None,
            min_rate: 0.01,
            start_flow: 0.2,
            start_reach: 0.1,
            price_lipschitz: 1.0,
            rate_lipschitz: 1.0,
            projection_sweeps: 4000,
        }
    }

    /// The constants of the paper's corollary. One gradient step takes millions of slots: compare
    /// the horizon with [`slots_per_step`](Self::slots_per_step).
    pub const fn theorem(horizon: u64, price_lipschitz: f32, rate_lipschitz: f32) -> Self {
        let horizon = if horizon == 0 { 1 } else { horizon };
        Self {
            horizon,
            price_lipschitz,
            rate_lipschitz,
            nudge_scale: 1.0,
            probe_scale: 1.0,
            step_scale: Some(1.0),
            ..Self::experiment()
        }
    }

    /// The least number of slots that one gradient step takes, if the schedule is fixed by a horizon.
    pub fn slots_per_step(&self) -> Option<u64> {
        (self.horizon > 0).then(|| super::schedule::slots_per_step(self))
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let refuse =
            |name: &'static str, accepts: &'static str| Err(Error::Setting { name, accepts });
        for &(name, value) in &self.shares() {
            if !value.is_number_within(0.001, 0.999) {
                return refuse(name, "from 0.001 to 0.999");
            }
        }
        for &(name, value) in &self.scales() {
            if !value.is_number_within(0.001, 1000.0) {
                return refuse(name, "from 0.001 to 1000");
            }
        }
        if !self.gamma.is_number_within(0.001, 1.0) {
            return refuse("gamma", "from 0.001 to 1");
        }
        if !self.nudge_scale.is_number_within(0.0, 1000.0) {
            return refuse("nudge_scale", "from 0 to 1000");
        }
        if self.extra_rounds > Some(16) {
            return refuse("extra_rounds", "at most 16");
        }
        if self.projection_sweeps == 0 {
            return refuse("projection_sweeps", "at least 1");
        }
        Ok(())
    }

    /// Gives every setting as a word, for a snapshot's fingerprint. `None` is all ones.
    pub(super) fn identify(&self, add: &mut dyn FnMut(u32)) {
        let Self {
            gamma,
            horizon,
            cap_scale,
            nudge_scale,
            accuracy_scale,
            probe_scale,
            probe_limit,
            step_scale,
            sample_scale,
            reach_scale,
            wide_until,
            extra_rounds,
            min_rate,
            start_flow,
            start_reach,
            price_lipschitz,
            rate_lipschitz,
            projection_sweeps,
        } = *self;
        let always = [
            gamma,
            cap_scale,
            nudge_scale,
            accuracy_scale,
            probe_scale,
            probe_limit,
            sample_scale,
            min_rate,
            start_flow,
            start_reach,
            price_lipschitz,
            rate_lipschitz,
        ];
        always.iter().for_each(|value| add(value.to_bits()));
        let optional = [
            step_scale.map(f32::to_bits),
            reach_scale.map(f32::to_bits),
            wide_until,
            extra_rounds.map(u32::from),
        ];
        optional.iter().for_each(|word| add(word.unwrap_or(u32::MAX)));
        [horizon as u32, (horizon >> 32) as u32, projection_sweeps.into()]
            .into_iter()
            .for_each(add);
    }

    fn shares(&self) -> [(&'static str, f32); 4] {
        [
            ("probe_limit", self.probe_limit),
            ("min_rate", self.min_rate),
            ("start_flow", self.start_flow),
            ("start_reach", self.start_reach),
        ]
    }

    fn scales(&self) -> [(&'static str, f32); 8] {
        [
            ("cap_scale", self.cap_scale),
            ("accuracy_scale", self.accuracy_scale),
            ("probe_scale", self.probe_scale),
            ("step_scale", self.step_scale.unwrap_or(1.0)),
            ("sample_scale", self.sample_scale),
            ("reach_scale", self.reach_scale.unwrap_or(1.0)),
            ("price_lipschitz", self.price_lipschitz),
            ("rate_lipschitz", self.rate_lipschitz),
        ]
    }
}

impl Default for PaperSettings {
    fn default() -> Self {
        Self::experiment()
    }
}
