//! What platforms run today: prices that rise in step with a shortage of servers.

use serde::Serialize;

use super::Baseline;
use crate::scenario::Scenario;

/// A price is its start price times (base + gain x shortage).
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct SurgeRule {
    pub fare_base: f64,
    pub pay_base: f64,
    pub fare_gain: f64,
    pub pay_gain: f64,
}

impl SurgeRule {
    pub const NAMES: [&str; 4] = ["fare_base", "pay_base", "fare_gain", "pay_gain"];
    /// The start prices, whoever waits.
    pub const FIXED: Self = Self::of([1.0, 1.0, 0.0, 0.0]);

    /// In the order of `NAMES`.
    pub const fn of([fare_base, pay_base, fare_gain, pay_gain]: [f64; 4]) -> Self {
        Self { fare_base, pay_base, fare_gain, pay_gain }
    }
}

/// It may offer the closing price, so its controller must have every queue always open.
#[derive(Clone, Debug)]
pub struct Surge {
    partners: Vec<Vec<usize>>,
    /// By queue: the openness with nobody waiting, and its fall for each party by which the queue
    /// is longer than its partners.
    lines: Vec<[f64; 2]>,
}

impl Surge {
    pub fn new(scenario: &Scenario, rule: SurgeRule) -> Self {
        let lines = scenario.queues.iter().map(|queue| {
            let (start, range) = (queue.start_price.unwrap_or_default(), queue.range);
            let (base, gain) = if range.is_customer {
                (rule.fare_base, rule.fare_gain)
            } else {
                (rule.pay_base, rule.pay_gain)
            };
            [range.openness(start * base), start * gain / range.width()]
        });
        Self { partners: scenario.partners(), lines: lines.collect() }
    }
}

impl Baseline for Surge {
    fn offer(&mut self, _slot: u64, waiting: &[u32], openness: &mut [f32]) {
        for (queue, ([resting, fall], partners)) in
            self.lines.iter().zip(&self.partners).enumerate()
        {
            let theirs: i64 = partners.iter().map(|&partner| i64::from(waiting[partner])).sum();
            openness[queue] = (resting - fall * (i64::from(waiting[queue]) - theirs) as f64) as f32;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_prices_rise_with_a_shortage_of_servers() {
        let scenario = Scenario::load("street".as_ref()).unwrap();
        let mut openness = [0.0; 2];
        Surge::new(&scenario, SurgeRule::of([1.2, 0.8, 0.01, 0.02])).offer(
            0,
            &[7, 2],
            &mut openness,
        );
        let prices = [0, 1].map(|queue| scenario.queues[queue].range.price(openness[queue].into()));
        assert!((prices[0] - 18.0 * 1.25).abs() < 1e-5 && (prices[1] - 11.0 * 0.9).abs() < 1e-5);
    }
}
