//! How the paper's parameters shrink and grow with time.

use core::f32::consts::LOG2_E;

use super::PaperSettings;
use crate::MAX_WAITING;
use crate::market::Market;
use crate::math::{self, Bound};

/// Beyond this the paper's regret bound gains nothing, so only the cap follows gamma further.
const BEST_GAMMA: f32 = 1.0 / 6.0;
/// The nudge is refreshed each time the clock grows by this fraction, and is then at most
/// 0.13% stale. A cap that is past this size rises in steps of this fraction.
const REFRESH_DIVISOR: u32 = 64;
/// Keeps the sample counters clear of their limit.
pub(super) const MAX_SAMPLES: u32 = 1 << 30;
/// An `f32` interval cannot be halved more often than this.
pub(super) const MAX_ROUNDS: u32 = 40;

/// The parameters that follow the clock from slot to slot.
#[derive(Clone, Copy, Debug)]
pub(super) struct Limits {
    pub(super) cap: u32,
    pub(super) nudge: f32,
    pub(super) cap_rises_at: u64,
    pub(super) due_at: u64,
}

impl Limits {
    pub(super) const EMPTY: Self = Self { cap: 0, nudge: 0.0, cap_rises_at: 0, due_at: 0 };

    pub(super) fn at_start(settings: &PaperSettings) -> Self {
        let cap = math::count_up(threshold(settings, 1)).min(MAX_WAITING);
        let due_at = if settings.horizon == 0 { 2 } else { u64::MAX };
        let mut limits = Self { cap, nudge: nudge(settings, 1), cap_rises_at: 0, due_at };
        limits.schedule_rise(settings);
        limits
    }

    pub(super) fn schedule_rise(&mut self, settings: &PaperSettings) {
        self.cap_rises_at = if settings.horizon == 0 { self.next_rise(settings) } else { u64::MAX };
        self.due_at = self.due_at.min(self.cap_rises_at);
    }

    #[inline(always)]
    pub(super) fn are_due(&self, clock: u64) -> bool {
        clock >= self.due_at
    }

    #[cold]
    pub(super) fn refresh(&mut self, settings: &PaperSettings, clock: u64) {
        if clock >= self.cap_rises_at {
            self.cap = self.next_cap();
            self.schedule_rise(settings);
        }
        self.nudge = nudge(settings, clock);
        let stale_at = clock.saturating_add(1 + clock / u64::from(REFRESH_DIVISOR));
        self.due_at = stale_at.min(self.cap_rises_at);
    }

    fn next_cap(&self) -> u32 {
        (self.cap + (self.cap / REFRESH_DIVISOR).max(1)).min(MAX_WAITING)
    }

    /// The first slot at which the ceiling of the paper's threshold is the next cap.
    fn next_rise(&self, settings: &PaperSettings) -> u64 {
        let base = (self.next_cap() - 1) as f32 / settings.cap_scale;
        let exponent = 1.0 / settings.gamma;
        let whole = math::round(exponent);
        // The cap is a promise, so it never rests on `micromath`. A whole power is also exact.
        let slot = if (exponent - whole).abs() < 1e-5 && whole <= 16.0 {
            (0..whole as u32).fold(1.0, |product, _| product * base)
        } else {
            libm::expf(exponent * libm::logf(base)) * (1.0 + 1e-5)
        };
        let rounding = if slot < (1 << 24) as f32 { 1.0 } else { 1.0 + 1e-6 };
        ((slot * rounding) as u64).saturating_add(1)
    }
}

/// The parameters that are fixed for one outer iteration.
#[derive(Clone, Copy, Debug)]
pub(super) struct Iteration {
    pub(super) probe_radius: f32,
    pub(super) step_size: f32,
    /// Half the width of a warm-started interval.
    pub(super) half_reach: f32,
    pub(super) samples: u32,
    pub(super) rounds: u32,
}

impl Iteration {
    pub(super) const EMPTY: Self =
        Self { probe_radius: 0.0, step_size: 0.0, half_reach: 0.0, samples: 0, rounds: 0 };

    /// `largest_radius` is the radius for which the iterate is known to be feasible.
    pub(super) fn at<const Q: usize, const L: usize>(
        settings: &PaperSettings,
        market: &Market<Q, L>,
        clock: u64,
        largest_radius: f32,
    ) -> Self {
        let several = market.graph.link_count() > 1;
        let experiment = settings.horizon == 0;
        let decay = decay(settings, clock);
        let accuracy = settings.accuracy_scale * decay * decay;
        let probe_radius = (settings.probe_scale * decay).at_most(largest_radius);
        let step_size = settings.step_scale.unwrap_or(if several { 0.1 } else { 0.2 }) * decay;
        let wide_until =
            settings.wide_until.unwrap_or(if several && experiment { 16_384 } else { 0 });
        let reach = if clock < wide_until.into() {
            2.0
        } else if experiment {
            settings.reach_scale.unwrap_or(if several { 8.0 } else { 6.0 })
                * probe_radius.at_least(accuracy)
        } else {
            settings.reach_scale.unwrap_or(1.0)
                * 2.0
                * drift_bound(settings, market, accuracy, probe_radius, step_size)
        };
        let extra_rounds = settings.extra_rounds.unwrap_or(u8::from(several && experiment));
        Self {
            probe_radius,
            step_size,
            half_reach: (0.5 * reach).at_most(1.0),
            samples: samples(settings, accuracy),
            rounds: rounds(
                if experiment { reach.at_most(1.0) } else { 1.0 },
                accuracy,
                extra_rounds,
            ),
        }
    }
}

/// The least number of slots in one gradient step under a horizon.
pub(super) fn slots_per_step(settings: &PaperSettings) -> u64 {
    let decay = decay(settings, 1);
    let accuracy = settings.accuracy_scale * decay * decay;
    2 * u64::from(rounds(1.0, accuracy, settings.extra_rounds.unwrap_or(0)))
        * u64::from(samples(settings, accuracy))
}

fn time(settings: &PaperSettings, clock: u64) -> f32 {
    (if settings.horizon == 0 { clock } else { settings.horizon }) as f32
}

/// The paper's threshold, whose ceiling is the cap.
#[inline(never)]
pub(super) fn threshold(settings: &PaperSettings, clock: u64) -> f32 {
    settings.cap_scale * libm::expf(settings.gamma * libm::logf(time(settings, clock)))
}

#[inline(never)]
fn decay(settings: &PaperSettings, clock: u64) -> f32 {
    math::power(time(settings, clock), -settings.gamma.at_most(BEST_GAMMA))
}

#[inline(never)]
fn nudge(settings: &PaperSettings, clock: u64) -> f32 {
    (settings.nudge_scale * math::sqrt(decay(settings, clock))).at_most(1.0)
}

fn samples(settings: &PaperSettings, accuracy: f32) -> u32 {
    let confidence = match settings.horizon {
        0 => 1.0,
        _ => (1.0 / settings.gamma.at_most(BEST_GAMMA) - 1.0) * math::ln(1.0 / accuracy),
    };
    math::count_up(settings.sample_scale * confidence / (accuracy * accuracy)).clamp(1, MAX_SAMPLES)
}

/// The halvings that bring `width` down to `accuracy`, after `extra` doublings of the width.
fn rounds(width: f32, accuracy: f32, extra: u8) -> u32 {
    math::count_up(math::ln(width / accuracy) * LOG2_E + f32::from(extra)).clamp(1, MAX_ROUNDS)
}

/// The paper's bound e on how far a probe's price moves in one iteration, in openness.
fn drift_bound<const Q: usize, const L: usize>(
    settings: &PaperSettings,
    market: &Market<Q, L>,
    accuracy: f32,
    probe_radius: f32,
    step_size: f32,
) -> f32 {
    let unit = profit_unit(market);
    let floor =
        market.queues().fold(f32::MAX, |floor, queue| floor.at_most(market.prices.range(queue)[0]));
    let (mut estimation, mut gradient) = (0.0, 0.0);
    for queue in market.queues() {
        let slope = settings.price_lipschitz * market.prices.width(queue) / unit;
        estimation += slope * (1.0 + settings.rate_lipschitz);
        gradient += f32::from(market.graph.degree(queue))
            * (slope + (market.prices.range(queue)[1] - floor) / unit);
    }
    let links = market.graph.link_count() as f32;
    let root = math::sqrt(links);
    let step = step_size * links * root * (2.0 * accuracy / probe_radius * estimation + gradient);
    settings.price_lipschitz
        * (step + 2.0 * accuracy * (1.0 + settings.rate_lipschitz) + 2.0 * probe_radius * root)
}

/// Profit is counted in this unit, which is 1 on the paper's markets, so that cents and dollars
/// take the same steps.
pub(super) fn profit_unit<const Q: usize, const L: usize>(market: &Market<Q, L>) -> f32 {
    0.5 * market.mean_width
}
