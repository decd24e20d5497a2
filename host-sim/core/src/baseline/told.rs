//! The adaptive policy's control with little or nothing to learn, which shows what learning costs.

use controller::{Adaptive, Claim, Conduct, Market, Policy, Slot, Status, Trips};

use crate::scenario::Scenario;

/// The truth is repeated this often, because the policy's centres move along the curves.
const RETELL_SLOTS: u64 = 16;

/// The least openness, and the least rise in the logarithm of a rate, that a curve is read for.
const LEAST: f32 = 1e-4;

/// The steepness and the bend of a curve at an openness, read a tenth of a markup to either side.
fn shape(rate_at: impl Fn(f32) -> f32, centre: f32, steepness: f32) -> [f32; 2] {
    let reach = 0.1 * (1.0 / steepness.clamp(0.05, 50.0)).min(centre.max(0.02));
    let middle = centre.clamp(reach + LEAST, 1.0 - reach);
    let [below, at, above] =
        [-reach, 0.0, reach].map(|step| rate_at(middle + step).max(LEAST * LEAST));
    let [lower, upper] = [(below, at), (at, above)]
        .map(|(from, to)| reach / (2.0 * (to - from) / (to + from)).max(LEAST));
    let bend = ((upper - lower) / reach).clamp(-0.6, 19.0);
    let markup = 2.0 / (1.0 / lower + 1.0 / upper) + bend * (centre - middle);
    [1.0 / markup.max(LEAST), bend]
}

/// It is given each curve's shape and mean delay, and the level too unless that keeps moving.
#[derive(Clone, Debug)]
pub struct Told<'a, const Q: usize, const L: usize> {
    scenario: &'a Scenario,
    control: Adaptive<Q, L>,
    retell_at: u64,
}

impl<'a, const Q: usize, const L: usize> Told<'a, Q, L> {
    pub fn new(scenario: &'a Scenario, control: Adaptive<Q, L>) -> Self {
        Self { scenario, control, retell_at: 0 }
    }

    fn tell(&mut self, slot: u64) {
        let (phase, phase_end) = self.scenario.phase_at(slot);
        let factors = &self.scenario.phases[phase].factors;
        for (place, (queue, factor)) in self.scenario.queues.iter().zip(factors).enumerate() {
            let rate_at = |openness: f32| queue.curve.rate(openness.into()) as f32;
            let delay = queue.habits.mean_delay() as f32;
            let is_still = !queue.habits.level_moves() && self.scenario.events.is_empty();
            self.control.tell(place, |centre, steepness| {
                // The first reading only sets how far apart the second looks.
                let [steepness, bend] =
                    shape(rate_at, centre, shape(rate_at, centre, steepness)[0]);
                (
                    [steepness, bend, delay],
                    is_still.then(|| *factor as f32 * rate_at(centre.max(LEAST))),
                )
            });
        }
        self.retell_at = phase_end.min(slot + RETELL_SLOTS);
    }
}

impl<const Q: usize, const L: usize> Policy<Q, L> for Told<'_, Q, L> {
    fn start(&mut self, market: &Market<Q, L>, seed: u64) {
        self.control.start(market, seed);
        self.tell(0);
    }

    fn advance(&mut self, slot: &Slot<'_, Q, L>, posted: &[f32; Q], arrivals: &[u32; Q]) {
        if slot.number >= self.retell_at {
            self.tell(slot.number);
        }
        self.control.advance(slot, posted, arrivals);
    }

    fn offer(&mut self, slot: &Slot<'_, Q, L>, openness: &mut [f32; Q]) {
        self.control.offer(slot, openness);
    }

    fn conduct(&self) -> Conduct {
        self.control.conduct()
    }

    fn served(&mut self, market: &Market<Q, L>, queue: usize, trips: Trips) {
        self.control.served(market, queue, trips);
    }

    fn rate(&self, queue: usize) -> f32 {
        self.control.rate(queue)
    }

    fn cancel(&mut self, queue: usize, count: u32) {
        self.control.cancel(queue, count);
    }

    fn describe(&self, market: &Market<Q, L>, status: &mut Status) {
        self.control.describe(market, status);
    }

    fn steers_matching(&self) -> bool {
        self.control.steers_matching()
    }

    fn claim(&self, market: &Market<Q, L>, link: usize, queue: usize) -> Claim {
        self.control.claim(market, link, queue)
    }
}
