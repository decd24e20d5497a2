//! The simulated market in one run, stretch by stretch.

use std::collections::BTreeSet;

use controller::{Aim, Alarm, ArrivalKind};

use super::books::Books;
use super::population::Population;
use super::slots::{self, Driven};
use super::takers::Straight;
use super::tape::Tape;
use super::{Point, Run, Trace, Trial};
use crate::fluid::World;
use crate::scenario::Scenario;

pub(super) struct Engine<'a> {
    world: &'a World,
    scenario: &'a Scenario,
    kernel: &'a mut dyn Driven,
    parties: Population<'a>,
    /// One for each queue.
    tapes: Vec<Tape>,
    /// The phase's curves, if the market is as plain as the paper's.
    plain: Option<Vec<Straight>>,
    phase_end: u64,
    /// The fluid optimum's profit: in each slot of this phase, and so far.
    best_a_slot: f64,
    attainable: f64,
    longest: u32,
    over_cap: u32,
    alarms: BTreeSet<&'static str>,
}

impl<'a> Engine<'a> {
    pub(super) fn new(trial: &Trial<'a>, kernel: &'a mut dyn Driven) -> Self {
        let scenario = &trial.world.scenario;
        let trace = trial.traced.then(|| Trace::new(scenario, trial.horizon));
        Self {
            world: trial.world,
            scenario,
            kernel,
            parties: Population::new(scenario, trial.seeds.arrivals, trace),
            tapes: vec![Tape::BLANK; scenario.queues.len()],
            plain: None,
            phase_end: 0,
            best_a_slot: 0.0,
            attainable: 0.0,
            longest: 0,
            over_cap: 0,
            alarms: BTreeSet::new(),
        }
    }

    pub(super) fn slot(&self) -> u64 {
        self.parties.slot
    }

    /// Enters the next phase if this one is over, and gives the slot at which it ends. An event, or a
    /// warning of one, begins a phase too.
    pub(super) fn phase_end(&mut self) -> Result<u64, controller::Error> {
        let (scenario, now) = (self.scenario, self.parties.slot);
        if now < self.phase_end {
            return Ok(self.phase_end);
        }
        for (_, told) in scenario.warnings_of_events().filter(|&(at, _)| at == now) {
            for &(queue, factor) in &told.factors {
                let starts_in = (told.start - now) as u32;
                self.kernel.expect(scenario.id(queue), factor as f32, starts_in, told.length)?;
            }
        }
        let (phase, factors) = (scenario.phase_at(now).0, scenario.factors_at(now));
        self.phase_end = scenario.next_change(now);
        let optimum = scenario.has_optimum().then(|| self.world.optimum(phase));
        self.best_a_slot = optimum.map_or(0.0, |optimum| optimum.profit);
        for (queue, spec) in scenario.queues.iter().enumerate() {
            self.parties.takers[queue].enter_phase(factors[queue]);
            let marginal =
                optimum.map(|optimum| spec.range.sign() * optimum.queues[queue].marginal);
            self.parties.books[queue].reference = marginal.unwrap_or(spec.range.price(0.5)) as f32;
        }
        let is_plain = scenario.arrivals == ArrivalKind::Single
            && scenario.has_papers_parties()
            && !scenario.has_rails()
            && scenario.aim == Aim::Profit
            && self.parties.trace.is_none();
        self.plain =
            self.parties.takers.iter().map(|takers| takers.straight.filter(|_| is_plain)).collect();
        Ok(self.phase_end)
    }

    /// Plays a stretch of slots within one phase, and writes them on the tapes.
    pub(super) fn play(&mut self, words: &[u32]) -> Result<(), controller::Error> {
        let slots = words.len() / self.tapes.len();
        if let Some(curves) = &self.plain
            && let Some(played) = self.kernel.play_plain(curves, words, &mut self.tapes)
        {
            self.tapes.iter_mut().zip(curves).for_each(|(tape, &curve)| tape.fill_in(slots, curve));
            return played;
        }
        slots::play(self.kernel, &mut self.parties, words, &mut self.tapes)
    }

    /// Adds the stretch that was played, all under one `cap`, to the books.
    pub(super) fn close(&mut self, slots: u64, cap: u32) {
        if let Some(trace) = &mut self.parties.trace {
            trace.record(self.parties.slot..self.parties.slot + slots, &self.tapes);
        }
        for (queue, &waiting) in self.kernel.waiting().iter().enumerate() {
            let longest =
                self.parties.books[queue].close(&mut self.tapes[queue], slots as usize, waiting);
            let cap = self.scenario.queues[queue].max_queue.map_or(cap, |own| own.min(cap));
            self.longest = self.longest.max(longest);
            self.over_cap = self.over_cap.max(longest.saturating_sub(cap));
        }
        if self.scenario.aim != Aim::Profit {
            self.alarms.extend(self.kernel.status().alarms.iter().map(Alarm::name));
        }
        self.attainable += slots as f64 * self.best_a_slot;
        self.parties.slot += slots;
    }

    pub(super) fn point(&self) -> Point {
        let mut point =
            Point { slots: self.parties.slot, attainable: self.attainable, ..Point::default() };
        let mut luck = 0.0;
        for (account, spec) in
            self.parties.books.iter().map(Books::account).zip(&self.scenario.queues)
        {
            let matched = account.matched();
            if spec.range.is_customer {
                (point.fares, point.trips) =
                    (point.fares + matched.money, point.trips + matched.count);
                (point.pickup, point.steep) =
                    (point.pickup + account.pickup, point.steep + account.steep);
            } else {
                point.pay += matched.money;
            }
            point.waited += account.waited;
            luck += spec.range.sign() * account.luck;
        }
        point.money = point.fares - point.pay + self.scenario.match_value * point.trips as f64;
        point.regret = point.attainable - (point.money - luck);
        point
    }

    pub(super) fn finish(mut self, points: Vec<Point>) -> Run {
        if let Some(trace) = &mut self.parties.trace {
            let estimate =
                |queue: usize| self.kernel.queue_status(self.scenario.id(queue)).ok()?.estimate;
            trace.estimates = (0..self.parties.books.len()).map(estimate).collect();
        }
        let accounts = self.parties.books.iter().map(Books::account).collect();
        let margin = self.kernel.status().margin;
        Run {
            points,
            accounts,
            longest: self.longest,
            over_cap: self.over_cap,
            margin,
            alarms: self.alarms,
            trace: self.parties.trace,
        }
    }
}
