//! Parties with every habit that a market file can give them.

use controller::erased::Kernel;
use controller::{Aim, Error, Quotes, Trips};

use super::books::Books;
use super::courses::Courses;
use super::fleet::Fleet;
use super::line::Cohort;
use super::load::Load;
use super::memory;
use super::slots::Parties;
use super::takers::Takers;
use super::tape::Tape;
use super::trace::Trace;
use crate::scenario::Scenario;

/// The vectors have an entry for each queue, unless they say otherwise.
pub(super) struct Population<'a> {
    scenario: &'a Scenario,
    pub(super) takers: Vec<Takers<'a>>,
    pub(super) books: Vec<Books>,
    /// A fleet is followed by its numbers, unless each trip has a course of its own.
    fleet: Option<Fleet<'a>>,
    courses: Option<Courses<'a>>,
    load: Option<Load>,
    /// Whether the kernel has a use for the platform's books.
    tells_trips: bool,
    pub(super) trace: Option<Trace>,
    /// The first slot on the tapes, and the one that is being played.
    pub(super) slot: u64,
    now: u64,
    rates: Vec<f32>,
    arrivals: Vec<u32>,
    returned: Vec<u32>,
    /// By link.
    matched: Vec<u32>,
    served: Vec<u32>,
    mean_prices: Vec<f32>,
    trips: Vec<Trips>,
    leavers: Vec<u32>,
}

impl<'a> Population<'a> {
    pub(super) fn new(scenario: &'a Scenario, seed: u64, trace: Option<Trace>) -> Self {
        let courses = scenario.has_trips().then(|| Courses::new(scenario, seed));
        let fleet = Fleet::of(scenario, seed).filter(|_| courses.is_none());
        let tells_trips = courses.is_some() || scenario.aim != Aim::Profit;
        let is_followed = tells_trips || fleet.is_some() || trace.is_some();
        let answers_earnings =
            scenario.queues.iter().any(|queue| queue.habits.usual_busy.is_some());
        let (queues, (_, day)) = (scenario.queues.len(), scenario.clock.reporting_unit());
        let books = |queue: usize| Books::new(&scenario.queues[queue], is_followed, queue, seed);
        Self {
            scenario,
            takers: (0..queues).map(|queue| Takers::new(scenario, queue, seed)).collect(),
            books: (0..queues).map(books).collect(),
            fleet,
            courses,
            load: answers_earnings.then(|| Load::new(day.ceil() as usize)),
            tells_trips,
            trace,
            slot: 0,
            now: 0,
            rates: vec![0.0; queues],
            arrivals: vec![0; queues],
            returned: vec![0; queues],
            matched: vec![0; scenario.links.len()],
            served: vec![0; queues],
            mean_prices: vec![0.0; queues],
            trips: vec![Trips::default(); queues],
            leavers: vec![0; queues],
        }
    }

    /// Those who find the queue closed go home.
    #[inline]
    fn rejoin(&mut self, quotes: Quotes<'_>, queue: usize, count: u32, until: u64) {
        if count > 0
            && let Some(quote) = quotes.iter().nth(queue).filter(|quote| !quote.closed)
        {
            self.books[queue].rejoin(Cohort { count, price: quote.price.into(), until });
            self.returned[queue] += count;
            self.arrivals[queue] = self.arrivals[queue].saturating_add(count);
        }
    }

    /// Serves each queue's matches together, which left so many `waiting`.
    #[inline]
    fn serve_together(&mut self, waiting: &[u32]) {
        for (queue, (books, &waiting)) in self.books.iter_mut().zip(waiting).enumerate() {
            let served = books.serve_down_to(waiting);
            self.served[queue] = served.count as u32;
            self.mean_prices[queue] = served.money as f32 / served.count.max(1) as f32;
        }
        if self.tells_trips {
            for (&[customer, server], &pairs) in self.scenario.links.iter().zip(&self.matched) {
                let [fare, mut pay] =
                    [customer, server].map(|queue| pairs as f32 * self.mean_prices[queue]);
                if let Some(share) = self.scenario.paid_share() {
                    self.books[server].account.metered += share * f64::from(fare) - f64::from(pay);
                    pay = share as f32 * fare;
                }
                add(&mut self.trips[server], Trips::new(pairs, fare, pay));
            }
        }
        if let Some(fleet) = &mut self.fleet {
            fleet.dispatch(&self.served);
        }
        if let Some(trace) = &mut self.trace {
            for (queue, &count) in self.served[..self.scenario.customers].iter().enumerate() {
                trace.serve(self.now, queue, count.into(), 0.0);
            }
        }
    }

    /// A customer who turns a pickup down is counted among the `leavers`, and the server stays.
    fn serve_each(&mut self, courses: &mut Courses<'_>) {
        for (&link, &pairs) in self.scenario.links.iter().zip(&self.matched) {
            for _ in 0..pairs {
                let Some(trip) = courses.begin(self.now, link, &mut self.books) else {
                    self.leavers[link[0]] += 1;
                    continue;
                };
                add(&mut self.trips[link[1]], trip);
                if let Some(trace) = &mut self.trace {
                    trace.serve(self.now, link[0], 1.0, trip.pickup.into());
                }
            }
        }
    }
}

#[inline]
fn add(sum: &mut Trips, more: Trips) {
    *sum = Trips::new(sum.count + more.count, sum.fares + more.fares, sum.pay + more.pay)
        .pickup(sum.pickup + more.pickup);
}

impl Parties for Population<'_> {
    fn queues(&self) -> usize {
        self.rates.len()
    }

    #[inline]
    fn take(&mut self, place: usize, quotes: Quotes<'_>, words: &[u32], tapes: &mut [Tape]) {
        let (scenario, slot) = (self.scenario, self.slot + place as u64);
        self.now = slot;
        if let Some(load) = &self.load {
            for (takers, spec) in self.takers.iter_mut().zip(&scenario.queues) {
                takers.worth = spec.habits.usual_busy.map_or(1.0, |usual| load.over(usual) as f32);
            }
        }
        let time_of_day =
            scenario.period.map_or(0.0, |period| (slot % period) as f64 / period as f64);
        for ((rate, takers), quote) in
            self.rates.iter_mut().zip(&mut self.takers).zip(quotes.iter())
        {
            *rate = takers.expect((slot, time_of_day), quote);
        }
        if scenario.switching != [0.0; 2] {
            memory::switch(scenario, quotes.prices(), &mut self.rates);
        }
        for (queue, quote) in quotes.iter().enumerate() {
            let (rate, tape) = (self.rates[queue], &mut tapes[queue]);
            let count = self.takers[queue].draw(rate, words[queue]);
            (tape.rates[place], tape.takers[place]) = (rate, count);
            tape.closed += u32::from(quote.closed);
            self.arrivals[queue] =
                self.books[queue].admit(slot, Cohort::new(count, quote.price.into()));
        }
        for queue in scenario.customers..self.queues() {
            let back = self.fleet.as_mut().map_or(0, |fleet| fleet.back(queue));
            self.rejoin(quotes, queue, back, u64::MAX);
        }
        while let Some((queue, until)) = self.courses.as_mut().and_then(|all| all.back(slot)) {
            self.rejoin(quotes, queue, 1, until);
        }
        if self.trace.is_some() {
            tapes
                .iter_mut()
                .zip(&self.returned)
                .for_each(|(tape, &back)| tape.returned[place] = back);
        }
    }

    fn arrivals(&self) -> &[u32] {
        &self.arrivals
    }

    /// The trips are the last slot's, since only its `step` could say who was matched.
    #[inline]
    fn report<K: Kernel + ?Sized>(&mut self, kernel: &mut K) -> Result<(), Error> {
        for queue in self.scenario.customers..self.queues() {
            if self.returned[queue] > 0 {
                kernel
                    .returned(self.scenario.id(queue), std::mem::take(&mut self.returned[queue]))?;
            }
            if self.trips[queue].count > 0 {
                kernel.served(self.scenario.id(queue), std::mem::take(&mut self.trips[queue]))?;
            }
        }
        Ok(())
    }

    #[inline]
    fn hear(&mut self, matched: &[u32]) {
        if self.tells_trips {
            self.matched.copy_from_slice(matched);
        }
        if let Some(trace) = &mut self.trace {
            trace.waits.join(self.now, &self.arrivals);
            trace
                .matched
                .iter_mut()
                .zip(matched)
                .for_each(|(sum, &count)| *sum += u64::from(count));
        }
    }

    #[inline]
    fn leave<K: Kernel + ?Sized>(&mut self, kernel: &mut K) -> Result<(), Error> {
        if let Some(mut courses) = self.courses.take() {
            self.serve_each(&mut courses);
            self.courses = Some(courses);
            // Pairs that came to nothing go back, and the customers among them then give up.
            for (queue, (books, &refused)) in self.books.iter().zip(&self.leavers).enumerate() {
                let length = books.line.length as u32 + refused;
                if length != kernel.waiting()[queue] {
                    kernel.set_waiting(self.scenario.id(queue), length)?;
                }
            }
        } else {
            self.serve_together(kernel.waiting());
        }
        let mut any = 0;
        for (leavers, books) in self.leavers.iter_mut().zip(&mut self.books) {
            *leavers += books.leave(self.now);
            any |= *leavers;
        }
        if let Some(load) = &mut self.load {
            load.end_slot(&self.books[self.scenario.customers..]);
        }
        if any > 0 {
            kernel.cancel_each(&self.leavers)?;
            if let Some(trace) = &mut self.trace {
                trace.waits.leave(&self.leavers, kernel.waiting());
                trace.lose(self.now, &self.leavers[..self.scenario.customers]);
            }
            self.leavers.fill(0);
        }
        Ok(())
    }
}
