//! The parties who see the quotes, and arrive or stay away.

use controller::{ArrivalKind, Quotes};

use super::dice;
use crate::scenario::{Scenario, Shape};

pub(super) struct Crowd<'a, const Q: usize> {
    scenario: &'a Scenario,
    factors: &'a [f64],
    /// Whether a rate is just `slopes` times the distance from `closing`, and arrivals are single.
    is_plain: bool,
    closing: [f32; Q],
    slopes: [f32; Q],
    pub(super) rates: [f32; Q],
    pub(super) arrivals: [u32; Q],
    /// The price at which each rate was last worked out, or NaN.
    rated_at: [f32; Q],
}

impl<'a, const Q: usize> Crowd<'a, Q> {
    pub(super) fn new(scenario: &'a Scenario) -> Self {
        let is_straight = scenario
            .queues
            .iter()
            .all(|queue| *queue.curve.shape() == Shape::Linear && queue.price_step.is_none());
        Self {
            scenario,
            factors: &[],
            is_plain: is_straight && scenario.arrivals == ArrivalKind::Single,
            closing: std::array::from_fn(|place| {
                scenario.queues.get(place).map_or(0.0, |queue| queue.range.closing() as f32)
            }),
            slopes: [0.0; Q],
            rates: [0.0; Q],
            arrivals: [0; Q],
            rated_at: [f32::NAN; Q],
        }
    }

    pub(super) fn enter_phase(&mut self, phase: usize) {
        self.factors = &self.scenario.phases[phase].factors;
        for ((slope, queue), factor) in
            self.slopes.iter_mut().zip(&self.scenario.queues).zip(self.factors)
        {
            *slope =
                (-queue.range.sign() * factor * queue.curve.peak() / queue.range.width()) as f32;
        }
        self.rated_at.fill(f32::NAN);
    }

    /// Sets `rates` and `arrivals` for one slot. `quotes` is asked for only if `prices` will not do.
    #[inline(always)]
    pub(super) fn answer<'q>(
        &mut self,
        prices: &[f32],
        quotes: impl Fn() -> Quotes<'q>,
        words: &[u32],
    ) {
        if !self.is_plain {
            return self.answer_on_curves(quotes(), words);
        }
        for queue in 0..prices.len() {
            self.rates[queue] = self.slopes[queue] * (prices[queue] - self.closing[queue]);
            self.arrivals[queue] = dice::bernoulli(words[queue], self.rates[queue]);
        }
    }

    #[inline(never)]
    fn answer_on_curves(&mut self, quotes: Quotes<'_>, words: &[u32]) {
        for ((queue, spec), quote) in (0..Q).zip(&self.scenario.queues).zip(quotes.iter()) {
            if quote.closed {
                (self.rates[queue], self.rated_at[queue]) = (0.0, f32::NAN);
            } else if quote.price != self.rated_at[queue] {
                // An open queue is open, even if its price rounds to the closing price.
                let openness = (f64::from(quote.price - self.closing[queue]).abs()
                    / spec.range.width())
                .clamp(1e-12, 1.0);
                self.rates[queue] = (self.factors[queue] * spec.curve.rate(openness)) as f32;
                self.rated_at[queue] = quote.price;
            }
            self.arrivals[queue] = match self.scenario.arrivals {
                ArrivalKind::Single => dice::bernoulli(words[queue], self.rates[queue]),
                _ => dice::poisson(words[queue], self.rates[queue]),
            };
        }
    }
}
