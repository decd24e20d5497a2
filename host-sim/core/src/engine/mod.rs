//! Drives the kernel through one run, by its public API.
//!
//! In each slot, `takers` answer the quotes at their queue's `level`. After their `delay` they join
//! its `line`, the kernel matches, and some lose `patience`. A `fleet` of servers comes back
//! after its jobs, and `memory` makes takers compare prices. Where trips have pickups, each follows
//! its own one of the `courses`. The `books` add it all up from a `tape`.

mod books;
mod courses;
mod delay;
mod dice;
mod fleet;
mod level;
mod line;
mod load;
mod market;
mod memory;
mod patience;
mod population;
mod run;
mod slots;
mod takers;
mod tape;
mod trace;
mod waits;

use anyhow::Result;
use indicatif::ProgressBar;

use crate::fluid::World;
pub use books::{Account, STEEP};
pub use dice::Seeds;
use dice::{BATCH_SLOTS, Dice};
use market::Engine;
pub use run::{Ledger, Point, Run};
pub use slots::Driven;
pub use trace::{STRETCHES_A_DAY, Trace, Window, Windows};

/// A ledger is brought up to date at least this often.
const LEDGER_SLOTS: u64 = 32;
const CHECKPOINTS_A_DECADE: f64 = 20.0;
/// The progress bar hears of slots in lots of this many.
const PROGRESS_SLOTS: u64 = 1 << 18;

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

/// One run, ready for a kernel.
#[derive(Clone, Copy)]
pub struct Trial<'a> {
    pub world: &'a World,
    pub horizon: u64,
    pub seeds: Seeds,
    /// The policy's own cap, to check beside each queue's `max_queue`.
    pub cap: Option<Cap>,
    pub traced: bool,
    pub ledger: Option<&'a Ledger>,
    pub progress: &'a ProgressBar,
}

impl Trial<'_> {
    pub fn run(&self, kernel: &mut dyn Driven) -> Result<Run> {
        let scenario = &self.world.scenario;
        let mut engine = Engine::new(self, kernel);
        let mut dice = Dice::new(self.seeds.arrivals, scenario.queues.len());
        let mut points = Vec::new();
        for checkpoint in checkpoints(self.horizon) {
            while engine.slot() < checkpoint {
                let slot = engine.slot();
                let located = |error| scenario.explain(error).context(format!("after slot {slot}"));
                let (slots, cap) =
                    self.stretch(slot, checkpoint.min(engine.phase_end().map_err(located)?));
                engine.play(dice.roll(slot, slots)).map_err(located)?;
                engine.close(slots, cap);
                self.ledger.inspect(|ledger| ledger.set(Some(engine.point())));
                if engine.slot().is_multiple_of(PROGRESS_SLOTS) {
                    self.progress.inc(PROGRESS_SLOTS);
                }
            }
            points.push(engine.point());
        }
        self.progress.inc(self.horizon % PROGRESS_SLOTS);
        Ok(engine.finish(points))
    }

    /// How many slots from this one lie in one batch of dice and under one cap, and that cap.
    fn stretch(&self, slot: u64, end: u64) -> (u64, u32) {
        let most = if self.ledger.is_some() { LEDGER_SLOTS } else { BATCH_SLOTS };
        let mut slots = (end - slot).min(most - slot % most);
        // The lengths at a slot's start answer to the cap of the slot before.
        let cap_after = |slots: u64| self.cap.map_or(u32::MAX, |cap| cap.at(slot + slots));
        let cap = cap_after(0);
        while cap_after(slots - 1) != cap {
            slots /= 2;
        }
        (slots, cap)
    }
}

fn checkpoints(horizon: u64) -> Vec<u64> {
    let slot = |step: u32| 10f64.powf(f64::from(step) / CHECKPOINTS_A_DECADE).round() as u64;
    let mut slots: Vec<u64> = (0..).map(slot).take_while(|&slot| slot < horizon).collect();
    slots.dedup();
    slots.push(horizon);
    slots
}
