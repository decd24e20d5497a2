//! Parties who compare a price with the usual one, or with those of other queues.

use crate::scenario::{Habit, Scenario};

/// A bargain brings at most this many times the takers that the curve gives.
const MOST_RUSH: f32 = 1000.0;

/// The price that a queue's parties are used to.
#[derive(Clone, Copy, Debug)]
pub(super) struct Usual {
    habit: Habit,
    pub(super) price: f64,
}

impl Usual {
    pub(super) fn new(habit: Habit, start_price: f64) -> Self {
        Self { habit, price: start_price }
    }

    /// What the curve's rate at the posted price is multiplied by, given its logarithm and that of
    /// the rate at the usual price.
    #[inline]
    pub(super) fn factor(&self, at_posted: f32, at_usual: f32) -> f32 {
        ((1.0 - self.habit.at_once as f32) * (at_usual - at_posted)).exp().min(MOST_RUSH)
    }

    #[inline]
    pub(super) fn end_slot(&mut self, posted: f32) {
        self.price += (f64::from(posted) - self.price) / self.habit.memory;
    }
}

/// Moves each side's expected takers toward its better prices, and keeps their total.
pub(super) fn switch(scenario: &Scenario, prices: &[f32], rates: &mut [f32]) {
    let sides = [0..scenario.customers, scenario.customers..rates.len()];
    let powers = [-scenario.switching[0] as f32, scenario.switching[1] as f32];
    for (side, power) in sides.into_iter().zip(powers).filter(|&(_, power)| power != 0.0) {
        let (mut before, mut after) = (0.0, 0.0);
        for queue in side.clone() {
            let today = scenario.queues[queue].start_price.unwrap_or(1.0) as f32;
            before += rates[queue];
            rates[queue] *= (prices[queue] / today).powf(power);
            after += rates[queue];
        }
        if after > 0.0 {
            rates[side].iter_mut().for_each(|rate| *rate *= before / after);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_habit_answers_in_part_at_once_and_in_full_in_the_end() {
        let mut usual = Usual::new(Habit { at_once: 0.25, memory: 10.0 }, 18.0);
        assert!((usual.factor(0.0, 16f32.ln()) - 8.0).abs() < 1e-4);
        (0..10).for_each(|_| usual.end_slot(28.0));
        assert!((usual.price - (28.0 - 10.0 * 0.9f64.powi(10))).abs() < 1e-9);
    }

    #[test]
    fn switching_keeps_each_sides_total_and_passes_over_a_closed_queue() {
        let mut rates = [4.0, 4.0, 0.0, 4.0, 1.0, 8.0];
        let prices = [9.0, 18.0, 44.0, 18.0, 22.0, 11.0];
        switch(&crate::market("town"), &prices, &mut rates);
        assert_eq!(rates, [6.0, 3.0, 0.0, 3.0, 4.5, 4.5]);
    }
}
