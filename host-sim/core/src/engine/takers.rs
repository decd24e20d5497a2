//! The parties who see one queue's quote, and take it or stay away.

use controller::{ArrivalKind, Quote};

use super::dice::{self, Purpose, Stream};
use super::level::{self, Wandering};
use super::memory::Usual;
use crate::log::Requests;
use crate::scenario::{QueueSpec, Scenario, Shape};

/// However far a level wanders, a slot's count must fit the kernel's.
const MAX_RATE: f64 = 1e7;

/// A rate that is a slope times the distance from the closing price.
#[derive(Clone, Copy, Debug, Default)]
pub struct Straight {
    pub(super) slope: f32,
    pub(super) closing: f32,
}

impl Straight {
    #[inline(always)]
    pub(super) fn rate(self, price: f32) -> f32 {
        self.slope * (price - self.closing)
    }
}

pub(super) struct Takers<'a> {
    scenario: &'a Scenario,
    spec: &'a QueueSpec,
    /// The phase's.
    factor: f64,
    /// The phase's whole curve, if it is so simple.
    pub(super) straight: Option<Straight>,
    /// What a price is multiplied by before the curve is read, since servers answer earnings.
    pub(super) worth: f32,
    wandering: Option<Wandering>,
    replay: Option<Replay<'a>>,
    usual: Option<Usual>,
    /// The last price, and the curve's rate at it.
    last: (f32, f64),
    /// This slot's requests in the log.
    requests: u32,
}

/// One queue's logged requests, each in a slot of its own row's stretch.
struct Replay<'a> {
    log: &'a Requests,
    column: usize,
    /// By slot, modulo its length.
    due: Vec<u32>,
    stream: Stream,
}

impl Replay<'_> {
    /// Slots must be asked for in order.
    fn requests(&mut self, slot: u64) -> u32 {
        let (starting, every) = (self.log.starting_at(self.column, slot), self.log.every);
        let now = (slot % u64::from(every)) as u32;
        self.stream.scatter(starting, every, |later, count| {
            let due = &mut self.due[((now + later) % every) as usize];
            *due = due.saturating_add(count);
        });
        std::mem::take(&mut self.due[now as usize])
    }
}

impl<'a> Takers<'a> {
    pub(super) fn new(scenario: &'a Scenario, queue: usize, seed: u64) -> Self {
        let (spec, stream) = (&scenario.queues[queue], |purpose| Stream::new(seed, queue, purpose));
        let replay = scenario.log.as_deref().zip(spec.habits.logged).map(|(log, column)| Replay {
            log,
            column,
            due: vec![0; log.every as usize],
            stream: stream(Purpose::Requests),
        });
        let wandering =
            spec.habits.wander.map(|wander| Wandering::new(wander, stream(Purpose::Wander)));
        Self {
            scenario,
            spec,
            factor: 0.0,
            straight: None,
            worth: 1.0,
            wandering,
            replay,
            usual: spec
                .habits
                .habit
                .zip(spec.start_price)
                .map(|(habit, price)| Usual::new(habit, price)),
            last: (f32::NAN, 0.0),
            requests: 0,
        }
    }

    pub(super) fn enter_phase(&mut self, factor: f64) {
        let QueueSpec { range, curve, price_step, habits, .. } = self.spec;
        let is_straight = *curve.shape() == Shape::Linear
            && price_step.is_none()
            && !habits.level_moves()
            && habits.habit.is_none()
            && habits.usual_busy.is_none();
        self.factor = factor;
        self.straight = is_straight.then(|| Straight {
            slope: (-range.sign() * factor * curve.peak() / range.width()) as f32,
            closing: range.closing() as f32,
        });
    }

    /// The takers to be expected. Slots must come in order.
    #[inline]
    pub(super) fn expect(&mut self, (slot, time_of_day): (u64, f64), quote: Quote) -> f32 {
        let rate = match self.straight {
            Some(straight) => straight.rate(quote.price),
            None => (self.level(time_of_day) * self.on_curve(quote) * self.by_habit(quote))
                .min(MAX_RATE) as f32,
        };
        let Some(replay) = &mut self.replay else { return rate };
        self.requests = replay.requests(slot);
        (f64::from(self.requests) * (f64::from(rate) / self.spec.curve.todays_rate())) as f32
    }

    /// The takers, where so many are expected.
    #[inline]
    pub(super) fn draw(&self, rate: f32, word: u32) -> u32 {
        if self.replay.is_some() {
            let each = f64::from(rate) / f64::from(self.requests.max(1));
            let surely = (f64::from(self.requests) * each.floor()) as u32;
            return surely.saturating_add(dice::binomial(word, self.requests, each.fract()));
        }
        match (self.scenario.arrivals, self.spec.habits.dispersion) {
            (ArrivalKind::Single, _) => dice::bernoulli(word, rate),
            (_, Some(dispersion)) => dice::bursty(word, rate, dispersion),
            (_, None) => dice::poisson(word, rate),
        }
    }

    /// The factor that the usual price puts on the rate. A closed queue shows its closing price.
    #[inline]
    fn by_habit(&mut self, quote: Quote) -> f64 {
        let Some(usual) = &mut self.usual else { return 1.0 };
        let at_posted = self.spec.curve.log_rate(openness(self.spec, quote.price, self.worth));
        let at_usual =
            self.spec.curve.log_rate(openness(self.spec, usual.price as f32, self.worth));
        let factor = usual.factor(at_posted, at_usual);
        usual.end_slot(quote.price);
        factor.into()
    }

    #[inline]
    fn level(&mut self, time_of_day: f64) -> f64 {
        let factors = &self.spec.habits.profile;
        let daily = if factors.is_empty() { 1.0 } else { level::profile(factors, time_of_day) };
        self.factor * daily * self.wandering.as_mut().map_or(1.0, Wandering::advance)
    }

    #[inline]
    fn on_curve(&mut self, quote: Quote) -> f64 {
        if quote.closed {
            return 0.0;
        }
        if quote.price * self.worth != self.last.0 {
            let rate = self.spec.curve.extended(openness(self.spec, quote.price, self.worth));
            self.last = (quote.price * self.worth, rate);
        }
        self.last.1
    }
}

/// An open queue is open, even at its closing price.
#[inline]
fn openness(spec: &QueueSpec, price: f32, worth: f32) -> f64 {
    let posted = f64::from(price - spec.range.closing() as f32).abs() / spec.range.width();
    posted.clamp(1e-12, 1.0) + f64::from(price * (worth - 1.0)) / spec.range.width()
}
