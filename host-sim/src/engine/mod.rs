//! Drives the kernel through one run, by its public API.
//!
//! In each slot, `takers` answer the quotes at their queue's `level`. After their `delay` they join
//! its `line`, the kernel matches, and some lose `patience`. The `books` add it all up from a `tape`.

mod books;
mod delay;
mod dice;
mod kernel;
mod level;
mod line;
mod patience;
mod run;
mod takers;
mod tape;
mod trace;

use anyhow::{Context, Result};
use controller::ArrivalKind;
use indicatif::ProgressBar;

use crate::fluid::World;
use crate::scenario::Scenario;
pub use books::Account;
use books::Books;
pub use dice::Seeds;
use dice::{BATCH_SLOTS, Dice};
pub use kernel::Kernel;
use line::Cohort;
pub use run::{Point, Run};
use takers::{Straight, Takers};
use tape::Tape;
pub use trace::{Trace, Window, Windows};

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
    pub progress: &'a ProgressBar,
}

impl Trial<'_> {
    pub fn run(&self, kernel: &mut dyn Kernel) -> Result<Run> {
        let scenario = &self.world.scenario;
        let mut engine = Engine::new(self, kernel);
        let mut dice = Dice::new(self.seeds.arrivals, scenario.queues.len());
        let mut points = Vec::new();
        for checkpoint in checkpoints(self.horizon) {
            while engine.slot < checkpoint {
                let slot = engine.slot;
                let (slots, cap) = self.stretch(slot, checkpoint.min(engine.phase_end()));
                let played = engine.play(dice.roll(slot, slots));
                played
                    .map_err(|error| scenario.explain(error))
                    .with_context(|| format!("after slot {slot}"))?;
                engine.close(slots, cap);
                if engine.slot.is_multiple_of(PROGRESS_SLOTS) {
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
        let mut slots = (end - slot).min(BATCH_SLOTS - slot % BATCH_SLOTS);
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

/// The vectors have an entry for each queue.
struct Engine<'a> {
    world: &'a World,
    scenario: &'a Scenario,
    kernel: &'a mut dyn Kernel,
    takers: Vec<Takers<'a>>,
    books: Vec<Books>,
    tapes: Vec<Tape>,
    arrivals: Vec<u32>,
    leavers: Vec<u32>,
    /// The phase's curves, if the market is as plain as the paper's.
    plain: Option<Vec<Straight>>,
    trace: Option<Trace>,
    slot: u64,
    phase_end: u64,
    /// The fluid optimum's profit: in each slot of this phase, and so far.
    best_a_slot: f64,
    attainable: f64,
    longest: u32,
    over_cap: u32,
}

impl<'a> Engine<'a> {
    fn new(trial: &Trial<'a>, kernel: &'a mut dyn Kernel) -> Self {
        let (scenario, seed) = (&trial.world.scenario, trial.seeds.arrivals);
        let queues = 0..scenario.queues.len();
        Self {
            world: trial.world,
            scenario,
            kernel,
            takers: queues.clone().map(|queue| Takers::new(scenario, queue, seed)).collect(),
            books: queues
                .clone()
                .map(|queue| Books::new(&scenario.queues[queue].habits, queue, seed))
                .collect(),
            tapes: vec![Tape::BLANK; queues.len()],
            arrivals: vec![0; queues.len()],
            leavers: vec![0; queues.len()],
            plain: None,
            trace: trial.traced.then(|| Trace::new(scenario, trial.horizon)),
            slot: 0,
            phase_end: 0,
            best_a_slot: 0.0,
            attainable: 0.0,
            longest: 0,
            over_cap: 0,
        }
    }

    /// Enters the next phase if this one is over, and gives the slot at which it ends.
    fn phase_end(&mut self) -> u64 {
        if self.slot < self.phase_end {
            return self.phase_end;
        }
        let scenario = self.scenario;
        let (phase, phase_end) = scenario.phase_at(self.slot);
        self.phase_end = phase_end;
        let optimum = scenario.has_optimum().then(|| self.world.optimum(phase));
        self.best_a_slot = optimum.map_or(0.0, |optimum| optimum.profit);
        for (queue, spec) in scenario.queues.iter().enumerate() {
            self.takers[queue].enter_phase(scenario.phases[phase].factors[queue]);
            let marginal =
                optimum.map(|optimum| spec.range.sign() * optimum.queues[queue].marginal);
            self.books[queue].reference = marginal.unwrap_or(spec.range.price(0.5)) as f32;
        }
        let is_plain = scenario.arrivals == ArrivalKind::Single
            && scenario.has_papers_parties()
            && !scenario.has_rails()
            && self.trace.is_none();
        self.plain =
            self.takers.iter().map(|takers| takers.straight.filter(|_| is_plain)).collect();
        self.phase_end
    }

    /// Plays a stretch of slots within one phase, and writes them on the tapes.
    fn play(&mut self, words: &[u32]) -> Result<(), controller::Error> {
        let slots = words.len() / self.tapes.len();
        if let Some(curves) = &self.plain
            && self.kernel.play_plain(curves, words, &mut self.tapes)?
        {
            self.tapes.iter_mut().zip(curves).for_each(|(tape, &curve)| tape.fill_in(slots, curve));
            return Ok(());
        }
        let mut slots = words.chunks(self.tapes.len()).enumerate();
        slots.try_for_each(|(place, words)| self.play_slot(place, words))
    }

    #[inline]
    fn play_slot(&mut self, place: usize, words: &[u32]) -> Result<(), controller::Error> {
        let quotes = self.kernel.poll().iter().zip(self.kernel.waiting());
        for (queue, (quote, &waiting)) in quotes.enumerate() {
            let answer = self.takers[queue].answer(self.slot + place as u64, quote, words[queue]);
            let tape = &mut self.tapes[queue];
            (tape.prices[place], tape.waiting[place]) = (quote.price, waiting);
            (tape.rates[place], tape.takers[place]) = (answer.rate, answer.count);
            tape.closed += u32::from(quote.closed);
            self.arrivals[queue] =
                self.books[queue].admit(Cohort { count: answer.count, price: quote.price.into() });
        }
        let matched = self.kernel.step(&self.arrivals)?;
        if let Some(trace) = &mut self.trace {
            trace
                .matched
                .iter_mut()
                .zip(matched)
                .for_each(|(sum, &count)| *sum += u64::from(count));
        }
        let lengths = self.books.iter_mut().zip(self.kernel.waiting());
        for (leavers, (books, &waiting)) in self.leavers.iter_mut().zip(lengths) {
            *leavers = books.settle(waiting);
        }
        if self.leavers.iter().any(|&count| count > 0) {
            self.kernel.cancel_each(&self.leavers)?;
        }
        Ok(())
    }

    /// Adds the stretch that was played, all under one `cap`, to the books.
    fn close(&mut self, slots: u64, cap: u32) {
        if let Some(trace) = &mut self.trace {
            trace.record(self.slot..self.slot + slots, &self.tapes);
        }
        for (queue, &waiting) in self.kernel.waiting().iter().enumerate() {
            let longest = self.books[queue].close(&mut self.tapes[queue], slots as usize, waiting);
            let cap = self.scenario.queues[queue].max_queue.map_or(cap, |own| own.min(cap));
            self.longest = self.longest.max(longest);
            self.over_cap = self.over_cap.max(longest.saturating_sub(cap));
        }
        self.attainable += slots as f64 * self.best_a_slot;
        self.slot += slots;
    }

    fn point(&self) -> Point {
        let mut point = Point { slots: self.slot, attainable: self.attainable, ..Point::default() };
        let mut luck = 0.0;
        for (account, spec) in self.books.iter().map(Books::account).zip(&self.scenario.queues) {
            point.money += spec.range.sign() * account.matched().money;
            point.trips += if spec.range.is_customer { account.matched().count } else { 0 };
            point.waited += account.waited;
            luck += spec.range.sign() * account.luck;
        }
        point.money += self.scenario.match_value * point.trips as f64;
        point.regret = point.attainable - (point.money - luck);
        point
    }

    fn finish(mut self, points: Vec<Point>) -> Run {
        if let Some(trace) = &mut self.trace {
            let estimate =
                |queue: usize| self.kernel.queue_status(self.scenario.id(queue)).ok()?.estimate;
            trace.estimates = (0..self.books.len()).map(estimate).collect();
        }
        let accounts = self.books.iter().map(Books::account).collect();
        Run { points, accounts, longest: self.longest, over_cap: self.over_cap, trace: self.trace }
    }
}
