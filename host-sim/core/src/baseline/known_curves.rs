//! The two-price policy of Varma, Bumpensanti, Maguluri and Wang (2023).

use controller::PaperSettings;

use super::Baseline;
use crate::fluid::World;

/// The nudge is refreshed each time the clock grows by this fraction.
const REFRESH_DIVISOR: u64 = 64;

/// Posts the fluid optimum's prices, and lowers the rate of any queue in which someone waits.
#[derive(Clone, Debug)]
pub struct KnownCurves<'a> {
    world: &'a World,
    settings: PaperSettings,
    best: Vec<f32>,
    nudged: Vec<f32>,
    refresh_at: u64,
}

impl<'a> KnownCurves<'a> {
    /// Of the settings it reads `gamma`, `nudge_scale` and `horizon`.
    pub fn new(world: &'a World, settings: PaperSettings) -> Self {
        let closed = vec![0.0; world.scenario.queues.len()];
        Self { world, settings, best: closed.clone(), nudged: closed, refresh_at: 0 }
    }

    #[cold]
    fn refresh(&mut self, slot: u64) {
        let scenario = &self.world.scenario;
        let (phase, phase_end) = scenario.phase_at(slot);
        let time = if self.settings.horizon > 0 { self.settings.horizon } else { slot + 1 };
        let nudge = f64::from(self.settings.nudge_scale)
            * (time as f64).powf(-0.5 * f64::from(self.settings.gamma));
        for (place, (queue, target)) in
            scenario.queues.iter().zip(&self.world.optimum(phase).queues).enumerate()
        {
            let lowered = target.rate / scenario.phases[phase].factors[place].max(1e-300)
                - nudge * queue.curve.peak();
            // A table can jump on opening, and then only closing brings the rate that low.
            let is_reachable = lowered >= queue.curve.rate(1e-12);
            self.best[place] = target.openness as f32;
            self.nudged[place] =
                if is_reachable { queue.curve.openness_for(lowered) as f32 } else { 0.0 };
        }
        self.refresh_at = phase_end.min(slot + 1 + slot / REFRESH_DIVISOR);
    }
}

impl Baseline for KnownCurves<'_> {
    fn offer(&mut self, slot: u64, waiting: &[u32], openness: &mut [f32]) {
        if slot >= self.refresh_at {
            self.refresh(slot);
        }
        for queue in 0..waiting.len() {
            openness[queue] = std::hint::select_unpredictable(
                waiting[queue] > 0,
                self.nudged[queue],
                self.best[queue],
            );
        }
    }
}
