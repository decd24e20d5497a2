//! A closer look at one run, for the report.

use std::ops::Range;

use controller::Estimate;

use super::tape::Tape;
use super::waits::Waits;
use crate::clock::{DAY, HOUR};
use crate::scenario::Scenario;

/// The whole run is averaged in at most this many windows, and a period in at most this many.
const RUN_WINDOWS: u64 = 400;
const PERIOD_WINDOWS: u64 = 48;
/// The stretch that is kept slot by slot: its seconds, and the least and the most slots.
const EXCERPT: (f64, u64, u64) = (4.0 * HOUR, 60, 480);
/// Trips are counted in stretches of 20 minutes, for up to so many days.
pub const STRETCHES_A_DAY: usize = 72;
const MOST_DAYS: usize = 56;

/// One queue's sums over some slots.
#[derive(Clone, Copy, Debug, Default)]
pub struct Window {
    pub slots: f64,
    pub price: f64,
    pub takers: f64,
    /// Those who came back from a job.
    pub returned: f64,
    pub waiting: f64,
}

/// The customers who began a trip in 20 minutes, and those who gave up.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stretch {
    pub trips: f64,
    pub lost: f64,
}

/// Equal windows, by queue, from a first slot.
#[derive(Clone, Debug)]
pub struct Windows {
    pub first: u64,
    pub width: u64,
    pub by_queue: Vec<Vec<Window>>,
}

#[derive(Clone, Debug)]
pub struct Trace {
    pub whole: Windows,
    /// Every period, laid over each other. A run of under two periods has none.
    pub typical: Option<(u64, Windows)>,
    pub excerpt: Windows,
    /// By link.
    pub matched: Vec<u64>,
    /// Each whole stretch, if a slot is no longer than that.
    pub stretches: Vec<Stretch>,
    stretches_a_slot: f64,
    pub waits: Waits,
    /// What the policy made of each queue's curve in the end.
    pub estimates: Vec<Option<Estimate>>,
}

impl Windows {
    fn new(slots: Range<u64>, most: u64, queues: usize) -> Self {
        let width = (slots.end - slots.start).div_ceil(most);
        let windows = vec![Window::default(); (slots.end - slots.start).div_ceil(width) as usize];
        Self { first: slots.start, width, by_queue: vec![windows; queues] }
    }

    fn record(&mut self, slot: u64, tapes: &[Tape], place: usize) {
        let Some(window) = slot.checked_sub(self.first).map(|slots| (slots / self.width) as usize)
        else {
            return;
        };
        for (windows, tape) in self.by_queue.iter_mut().zip(tapes) {
            if let Some(window) = windows.get_mut(window) {
                window.slots += 1.0;
                window.price += f64::from(tape.prices[place]);
                window.takers += f64::from(tape.takers[place]);
                window.returned += f64::from(tape.returned[place]);
                window.waiting += f64::from(tape.waiting[place]);
            }
        }
    }

    /// Each window's middle slot.
    pub fn middles(&self) -> impl Iterator<Item = f64> {
        let middle =
            |window: u64| (self.first + window * self.width) as f64 + 0.5 * (self.width - 1) as f64;
        (0..self.by_queue[0].len() as u64).map(middle)
    }
}

impl Trace {
    pub(super) fn new(scenario: &Scenario, horizon: u64) -> Self {
        let queues = scenario.queues.len();
        let period = scenario.cycle().filter(|&period| period > 1 && horizon >= 2 * period);
        let slots =
            scenario.clock.slot_seconds.map_or(EXCERPT.2 / 2, |slot| (EXCERPT.0 / slot) as u64);
        let slots = slots.clamp(EXCERPT.1, EXCERPT.2).min(horizon);
        // Late in the run, when most is learned: with a day, the last one's evening rush.
        let first =
            period.map_or(horizon, |period| (horizon / period - 1) * period + 2 * period / 3);
        let first = first.min(horizon - slots);
        // Windows of whole periods keep the cycle out of the long view.
        let whole = match period.map(|period| period * (horizon / period).div_ceil(RUN_WINDOWS)) {
            Some(width) => Windows::new(0..horizon / width * width, horizon / width, queues),
            None => Windows::new(0..horizon, RUN_WINDOWS, queues),
        };
        let stretches_a_slot = scenario
            .clock
            .slot_seconds
            .map(|slot| slot / DAY * STRETCHES_A_DAY as f64)
            .filter(|&it| it <= 1.0)
            .unwrap_or(0.0);
        let stretches = (horizon as f64 * stretches_a_slot + 1e-6) as usize;
        Self {
            whole,
            stretches: vec![Stretch::default(); stretches.min(MOST_DAYS * STRETCHES_A_DAY)],
            stretches_a_slot,
            typical: period.map(|period| (period, Windows::new(0..period, PERIOD_WINDOWS, queues))),
            excerpt: Windows::new(first..first + slots, slots, queues),
            matched: vec![0; scenario.links.len()],
            waits: Waits::new(scenario.customers),
            estimates: Vec::new(),
        }
    }

    /// Customers of this queue begin `trips` in this slot, each with such a `pickup`.
    pub(super) fn serve(&mut self, slot: u64, queue: usize, trips: f64, pickup: f64) {
        self.waits.serve(slot, queue, trips, pickup);
        self.stretch(slot).into_iter().for_each(|stretch| stretch.trips += trips);
    }

    pub(super) fn lose(&mut self, slot: u64, customers: &[u32]) {
        let lost: f64 = customers.iter().copied().map(f64::from).sum();
        self.stretch(slot).into_iter().for_each(|stretch| stretch.lost += lost);
    }

    fn stretch(&mut self, slot: u64) -> Option<&mut Stretch> {
        self.stretches.get_mut(((slot as f64 + 0.5) * self.stretches_a_slot) as usize)
    }

    pub(super) fn record(&mut self, slots: Range<u64>, tapes: &[Tape]) {
        for (place, slot) in slots.enumerate() {
            self.whole.record(slot, tapes, place);
            self.excerpt.record(slot, tapes, place);
            if let Some((period, typical)) = &mut self.typical {
                typical.record(slot % *period, tapes, place);
            }
        }
    }
}
