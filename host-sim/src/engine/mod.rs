//! Drives the kernel through one run, by its public API.

mod crowd;
mod dice;
mod ledger;
mod trace;

use std::path::Path;

use anyhow::{Context, Result};
use controller::{Controller, Policy};
use indicatif::ProgressBar;

use crate::fluid::{self, Optimum};
use crate::scenario::Scenario;
use crowd::Crowd;
pub use dice::Seeds;
use dice::{BATCH_SLOTS, Dice};
use ledger::Ledger;
pub use trace::Trace;

/// A capacity up to this must be filled exactly.
const EXACT_CAPACITY: usize = 6;
const CHECKPOINTS_A_DECADE: f64 = 20.0;
/// The progress bar hears of slots in lots of this many.
const PROGRESS_SLOTS: u64 = 1 << 18;

/// A market, and the optimum of each of its phases.
#[derive(Clone, Debug)]
pub struct World {
    pub scenario: Scenario,
    pub optima: Vec<Optimum>,
}

impl World {
    pub fn load(market: &Path) -> Result<Self> {
        Self::new(Scenario::load(market)?)
    }

    pub fn new(scenario: Scenario) -> Result<Self> {
        Ok(Self { optima: fluid::solve(&scenario)?, scenario })
    }
}

/// The cap that the paper promises, worked out apart from the kernel.
#[derive(Clone, Copy, Debug)]
pub struct Cap {
    pub scale: f64,
    pub gamma: f64,
    /// The horizon at which it is fixed, or 0.
    pub horizon: u64,
}

impl Cap {
    /// The cap in slot `t`, counted from 1.
    pub fn at(&self, t: u64) -> u32 {
        let time = if self.horizon > 0 { self.horizon } else { t } as f64;
        // Forgive the last bit of the power, so that 1e6^(1/6) is 10 and not 11.
        (self.scale * time.powf(self.gamma) * (1.0 - 1e-12)).ceil() as u32
    }
}

/// The totals over a run's first slots.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    pub slots: u64,
    /// The fluid optimum's profit.
    pub attainable: f64,
    pub regret: f64,
    /// Slots spent waiting, by all parties together.
    pub waited: f64,
}

impl Point {
    pub fn avg_queue(&self) -> f64 {
        self.waited / self.slots as f64
    }

    pub fn cost(&self, holding_cost: f64) -> f64 {
        self.regret + holding_cost * self.waited
    }
}

#[derive(Clone, Debug)]
pub struct Run {
    /// At log-spaced checkpoints, the last of which is the horizon.
    pub points: Vec<Point>,
    pub longest: u32,
    /// The most by which a queue ever passed its cap.
    pub over_cap: u32,
    pub trace: Option<Trace>,
}

impl Run {
    pub fn end(&self) -> &Point {
        &self.points[self.points.len() - 1]
    }
}

/// One run, ready for a policy.
#[derive(Clone, Copy)]
pub struct Trial<'a> {
    pub world: &'a World,
    pub horizon: u64,
    pub seeds: Seeds,
    /// The policy's own cap, to check beside each queue's `max_queue`.
    pub cap: Option<Cap>,
    pub traced: bool,
    pub progress: &'a ProgressBar,
}

impl Trial<'_> {
    pub fn run<P: Policy<Q, L>, const Q: usize, const L: usize>(&self, policy: P) -> Result<Run> {
        let scenario = &self.world.scenario;
        let mut engine = Engine {
            controller: scenario.controller(policy, self.seeds.policy)?,
            crowd: Crowd::new(scenario),
            ledger: Ledger::new(self.world),
            trace: self.traced.then(|| Trace::new(self.horizon, scenario.links.len())),
        };
        let mut dice = Dice::new(self.seeds.arrivals, scenario.queues.len());
        let (mut slot, mut phase_end, mut points) = (0, 0, Vec::new());
        for checkpoint in checkpoints(self.horizon) {
            while slot < checkpoint {
                if slot == phase_end {
                    let phase;
                    (phase, phase_end) = scenario.phase_at(slot);
                    engine.crowd.enter_phase(phase);
                    engine.ledger.enter_phase(phase);
                }
                let mut slots =
                    (checkpoint.min(phase_end) - slot).min(BATCH_SLOTS - slot % BATCH_SLOTS);
                // The lengths at a slot's start answer to the cap of the slot before.
                let cap_after = |slots: u64| self.cap.map_or(u32::MAX, |cap| cap.at(slot + slots));
                let cap = cap_after(0);
                while cap_after(slots - 1) != cap {
                    slots /= 2;
                }
                let played = engine.play(dice.roll(slot, slots));
                played
                    .map_err(|error| scenario.explain(error))
                    .with_context(|| format!("after slot {slot}"))?;
                engine.ledger.close(slots, cap);
                slot += slots;
                if slot.is_multiple_of(PROGRESS_SLOTS) {
                    self.progress.inc(PROGRESS_SLOTS);
                }
            }
            points.push(engine.ledger.total);
        }
        self.progress.inc(slot % PROGRESS_SLOTS);
        let Engine { controller, ledger, mut trace, .. } = engine;
        if let Some(trace) = &mut trace {
            let estimate =
                |queue: usize| controller.queue_status(scenario.id(queue)).ok()?.estimate;
            trace.estimates = (0..scenario.queues.len()).map(estimate).collect();
        }
        Ok(Run { points, longest: ledger.longest, over_cap: ledger.over_cap, trace })
    }
}

fn checkpoints(horizon: u64) -> Vec<u64> {
    let slot = |step: u32| 10f64.powf(f64::from(step) / CHECKPOINTS_A_DECADE).round() as u64;
    let mut slots: Vec<u64> = (0..).map(slot).take_while(|&slot| slot < horizon).collect();
    slots.dedup();
    slots.push(horizon);
    slots
}

struct Engine<'a, P, const Q: usize, const L: usize> {
    controller: Controller<P, Q, L>,
    crowd: Crowd<'a, Q>,
    ledger: Ledger<'a, Q>,
    trace: Option<Trace>,
}

impl<P: Policy<Q, L>, const Q: usize, const L: usize> Engine<'_, P, Q, L> {
    /// Plays a stretch of slots within one phase.
    fn play(&mut self, words: &[u32]) -> Result<(), controller::Error> {
        if self.trace.is_none() {
            return self.play_slots(words);
        }
        words.chunks(self.controller.waiting().len()).try_for_each(|slot| self.play_slots(slot))
    }

    /// The hot loop. Only its last slot is traced, so that the others pay nothing for that.
    #[inline(never)]
    fn play_slots(&mut self, mut words: &[u32]) -> Result<(), controller::Error> {
        // With a fixed count the compiler unrolls and vectorises every loop over the queues.
        let queues = if Q <= EXACT_CAPACITY { Q } else { self.controller.waiting().len() };
        loop {
            let (now, later) = words.split_at(queues);
            words = later;
            let prices = &self.controller.poll().prices()[..queues];
            self.crowd.answer(prices, || self.controller.poll(), now);
            self.ledger.record(prices, &self.crowd, &self.controller.waiting()[..queues]);
            if words.is_empty()
                && let Some(trace) = &mut self.trace
            {
                trace.record_prices(prices);
            }
            let matches = self.controller.step(&self.crowd.arrivals[..queues])?;
            if words.is_empty() {
                if let Some(trace) = &mut self.trace {
                    trace.record_matches(matches.per_link());
                }
                return Ok(());
            }
        }
    }
}
