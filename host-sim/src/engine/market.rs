//! The simulated market in one run, slot by slot.

use controller::ArrivalKind;

use super::books::Books;
use super::fleet::Fleet;
use super::line::Cohort;
use super::takers::{Straight, Takers};
use super::tape::Tape;
use super::{Kernel, Point, Run, Trace, Trial, memory};
use crate::fluid::World;
use crate::scenario::Scenario;

/// The vectors have an entry for each queue.
pub(super) struct Engine<'a> {
    world: &'a World,
    scenario: &'a Scenario,
    kernel: &'a mut dyn Kernel,
    takers: Vec<Takers<'a>>,
    books: Vec<Books>,
    tapes: Vec<Tape>,
    fleet: Option<Fleet<'a>>,
    rates: Vec<f32>,
    arrivals: Vec<u32>,
    returned: Vec<u32>,
    served: Vec<u32>,
    leavers: Vec<u32>,
    /// The phase's curves, if the market is as plain as the paper's.
    plain: Option<Vec<Straight>>,
    trace: Option<Trace>,
    pub(super) slot: u64,
    phase_end: u64,
    /// The fluid optimum's profit: in each slot of this phase, and so far.
    best_a_slot: f64,
    attainable: f64,
    longest: u32,
    over_cap: u32,
}

impl<'a> Engine<'a> {
    pub(super) fn new(trial: &Trial<'a>, kernel: &'a mut dyn Kernel) -> Self {
        let (scenario, seed) = (&trial.world.scenario, trial.seeds.arrivals);
        let queues = 0..scenario.queues.len();
        let fleet = Fleet::of(scenario, seed);
        Self {
            world: trial.world,
            scenario,
            kernel,
            takers: queues.clone().map(|queue| Takers::new(scenario, queue, seed)).collect(),
            books: queues
                .clone()
                .map(|queue| {
                    Books::new(&scenario.queues[queue].habits, fleet.is_some(), queue, seed)
                })
                .collect(),
            tapes: vec![Tape::BLANK; queues.len()],
            fleet,
            rates: vec![0.0; queues.len()],
            arrivals: vec![0; queues.len()],
            returned: vec![0; queues.len()],
            served: vec![0; queues.len()],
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
    pub(super) fn phase_end(&mut self) -> u64 {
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
    pub(super) fn play(&mut self, words: &[u32]) -> Result<(), controller::Error> {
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
        let (quotes, slot) = (self.kernel.poll(), self.slot + place as u64);
        let time_of_day =
            self.scenario.period.map_or(0.0, |period| (slot % period) as f64 / period as f64);
        for ((rate, takers), quote) in
            self.rates.iter_mut().zip(&mut self.takers).zip(quotes.iter())
        {
            *rate = takers.expect((slot, time_of_day), quote);
        }
        if self.scenario.switching != [0.0; 2] {
            memory::switch(self.scenario, quotes.prices(), &mut self.rates);
        }
        for (queue, (quote, &waiting)) in quotes.iter().zip(self.kernel.waiting()).enumerate() {
            let (rate, price) = (self.rates[queue], quote.price.into());
            let count = self.takers[queue].draw(rate, words[queue]);
            let tape = &mut self.tapes[queue];
            (tape.prices[place], tape.waiting[place]) = (quote.price, waiting);
            (tape.rates[place], tape.takers[place]) = (rate, count);
            tape.closed += u32::from(quote.closed);
            self.arrivals[queue] = self.books[queue].admit(Cohort { count, price });
            if let Some(fleet) = &mut self.fleet {
                // Those who find the queue closed go home.
                let count = fleet.back(queue) * u32::from(!quote.closed);
                self.books[queue].rejoin(Cohort { count, price });
                (self.returned[queue], self.arrivals[queue]) =
                    (count, self.arrivals[queue].saturating_add(count));
            }
        }
        for (queue, &count) in self.returned.iter().enumerate().filter(|&(_, &count)| count > 0) {
            self.kernel.returned(self.scenario.id(queue), count)?;
        }
        let matched = self.kernel.step(&self.arrivals)?;
        if let Some(trace) = &mut self.trace {
            trace
                .matched
                .iter_mut()
                .zip(matched)
                .for_each(|(sum, &count)| *sum += u64::from(count));
        }
        for (queue, (books, &waiting)) in
            self.books.iter_mut().zip(self.kernel.waiting()).enumerate()
        {
            (self.served[queue], self.leavers[queue]) =
                (books.served(waiting), books.settle(waiting));
        }
        if let Some(fleet) = &mut self.fleet {
            fleet.dispatch(&self.served);
        }
        if self.leavers.iter().any(|&count| count > 0) {
            self.kernel.cancel_each(&self.leavers)?;
        }
        Ok(())
    }

    /// Adds the stretch that was played, all under one `cap`, to the books.
    pub(super) fn close(&mut self, slots: u64, cap: u32) {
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

    pub(super) fn point(&self) -> Point {
        let mut point = Point { slots: self.slot, attainable: self.attainable, ..Point::default() };
        let mut luck = 0.0;
        for (account, spec) in self.books.iter().map(Books::account).zip(&self.scenario.queues) {
            let matched = account.matched();
            if spec.range.is_customer {
                (point.fares, point.trips) =
                    (point.fares + matched.money, point.trips + matched.count);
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
        if let Some(trace) = &mut self.trace {
            let estimate =
                |queue: usize| self.kernel.queue_status(self.scenario.id(queue)).ok()?.estimate;
            trace.estimates = (0..self.books.len()).map(estimate).collect();
        }
        let accounts = self.books.iter().map(Books::account).collect();
        let margin = self.kernel.status().margin;
        Run {
            points,
            accounts,
            longest: self.longest,
            over_cap: self.over_cap,
            margin,
            trace: self.trace,
        }
    }
}
