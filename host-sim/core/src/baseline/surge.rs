//! What platforms run today: prices that rise in step with a shortage of servers.

use controller::Aim;
use serde::Serialize;

use super::Baseline;
use crate::engine::{Ledger, Point};
use crate::scenario::Scenario;

/// The slots of usual trade over which the fare base makes good a shortfall in the margin.
const REPAYMENT_SLOTS: f64 = 300.0;
/// It takes at least so many holds, or the price of one would overshoot.
const REPAYMENT_HOLDS: f64 = 6.0;
/// The slots over which the servers who are on their way to a customer are averaged.
const PICKUP_SLOTS: f64 = 10.0;
/// The slots over which arrivals are averaged.
const RATE_SLOTS: f32 = 100.0;
/// So small that the price is the closing price, and yet the queue is open.
const AJAR: f32 = 1e-12;

/// A price is its start price times (base + gain x shortage).
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct SurgeRule {
    pub fare_base: f64,
    pub pay_base: f64,
    pub fare_gain: f64,
    pub pay_gain: f64,
    /// The idle servers who count as no surplus, for each who is on the way to a customer.
    pub reserve: f64,
}

impl SurgeRule {
    pub const NAMES: [&str; 5] = ["fare_base", "pay_base", "fare_gain", "pay_gain", "reserve"];
    /// The start prices, whoever waits.
    pub const FIXED: Self = Self::of([1.0, 1.0, 0.0, 0.0, 0.0]);

    /// In the order of `NAMES`.
    pub const fn of([fare_base, pay_base, fare_gain, pay_gain, reserve]: [f64; 5]) -> Self {
        Self { fare_base, pay_base, fare_gain, pay_gain, reserve }
    }
}

/// It never closes a queue.
#[derive(Clone, Debug)]
pub struct Surge<'a> {
    partners: Vec<Vec<usize>>,
    lines: Vec<Line>,
    holder: Option<Holder<'a>>,
    /// What holding the margin has added to the fare base.
    lift: f64,
    /// The rule's reserve, and the servers that it now comes to at each queue.
    reserve: f64,
    reserved: Vec<f64>,
    /// Each queue's recent arrivals a slot. Only a fixed commission needs any.
    rates: Vec<f32>,
}

/// A queue's openness with nobody waiting, its fall for each party by which the queue is longer
/// than its partners, and its fall for each unit of the fare base.
#[derive(Clone, Copy, Debug)]
struct Line {
    resting: f64,
    for_a_party: f64,
    for_a_lift: f64,
}

/// Moves the fare base to hold a margin, by the simulator's true books.
#[derive(Clone, Copy, Debug)]
struct Holder<'a> {
    aim: Aim,
    ledger: &'a Ledger,
    last: Point,
    repayment_slots: f64,
    /// The mean fare at a base of 1, and the lifts that put every fare at an end of its range.
    fare: f64,
    lifts: [f64; 2],
}

impl<'a> Surge<'a> {
    /// The rule's bases multiply these `prices`.
    pub fn new(scenario: &Scenario, rule: SurgeRule, prices: &[f64]) -> Self {
        let lines = scenario.queues.iter().zip(prices).map(|(queue, price)| {
            let (range, unit) = (queue.range, price / queue.range.width());
            let (base, gain, for_a_lift) = match range.is_customer {
                true => (rule.fare_base, rule.fare_gain, unit),
                false => (rule.pay_base, rule.pay_gain, 0.0),
            };
            Line { resting: range.openness(price * base), for_a_party: unit * gain, for_a_lift }
        });
        Self {
            partners: scenario.partners(),
            lines: lines.collect(),
            holder: None,
            lift: 0.0,
            reserve: rule.reserve,
            reserved: vec![0.0; prices.len()],
            rates: vec![0.0; scenario.paid_share().map_or(0, |_| prices.len())],
        }
    }

    /// `fare` is the mean of the customers' prices.
    pub fn holding(self, scenario: &Scenario, ledger: &'a Ledger, fare: f64) -> Self {
        let lifted = self.lines.iter().filter(|line| line.for_a_lift > 0.0);
        let lifts = lifted.fold([0.0, 0.0], |[least, most]: [f64; 2], line| {
            [
                least.min((line.resting - 1.0) / line.for_a_lift),
                most.max(line.resting / line.for_a_lift),
            ]
        });
        // A shortage moves fares too, so the base may need to go past an end.
        let lifts = [lifts[0] - 1.0, lifts[1] + 1.0];
        let repayment_slots = REPAYMENT_SLOTS.max(REPAYMENT_HOLDS * f64::from(scenario.hold));
        let (aim, last) = (scenario.aim, Point::default());
        Self { holder: Some(Holder { aim, ledger, last, repayment_slots, fare, lifts }), ..self }
    }
}

impl Baseline for Surge<'_> {
    fn fetch(&mut self, queue: usize, slots: f32) {
        self.reserved[queue] += self.reserve * f64::from(slots) / (PICKUP_SLOTS - 1.0);
    }

    fn rate(&self, queue: usize) -> f32 {
        self.rates[queue]
    }

    fn advance(&mut self, _slots: u64, arrivals: &[u32]) {
        for (rate, &count) in self.rates.iter_mut().zip(arrivals) {
            *rate += (count as f32 - *rate) / RATE_SLOTS;
        }
        self.reserved.iter_mut().for_each(|servers| *servers *= 1.0 - 1.0 / PICKUP_SLOTS);
        let Some(holder) = &mut self.holder else { return };
        let Some(now) = holder.ledger.take() else { return };
        let last = std::mem::replace(&mut holder.last, now);
        let excess = now.excess(holder.aim) - last.excess(holder.aim);
        let usual = holder.repayment_slots * now.trips as f64 / now.slots as f64;
        let trips = usual + (now.trips - last.trips) as f64 + 1.0;
        self.lift =
            (self.lift - excess / (trips * holder.fare)).clamp(holder.lifts[0], holder.lifts[1]);
    }

    fn offer(&mut self, _slot: u64, waiting: &[u32], openness: &mut [f32]) {
        for (queue, (line, partners)) in self.lines.iter().zip(&self.partners).enumerate() {
            let length = |&queue: &usize| f64::from(waiting[queue]) - self.reserved[queue];
            let lead = length(&queue) - partners.iter().map(length).sum::<f64>();
            let wanted = line.resting - line.for_a_party * lead - line.for_a_lift * self.lift;
            openness[queue] = (wanted as f32).max(AJAR);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_prices_rise_with_a_shortage_of_servers() {
        let scenario = crate::market("street");
        let (rule, mut openness) = (SurgeRule::of([1.2, 0.8, 0.01, 0.02, 0.0]), [0.0; 2]);
        Surge::new(&scenario, rule, &scenario.start_prices()).offer(0, &[7, 2], &mut openness);
        let prices = [0, 1].map(|queue| scenario.queues[queue].range.price(openness[queue].into()));
        assert!((prices[0] - 18.0 * 1.25).abs() < 1e-5 && (prices[1] - 11.0 * 0.9).abs() < 1e-5);
    }
}
