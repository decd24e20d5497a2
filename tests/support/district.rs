//! A market with counts, delays and impatience, driven through the kernel's own calls.

use std::collections::VecDeque;

use controller::{Adaptive, AdaptiveController, ArrivalKind};

use super::markets::{L, Q, Side, Spec};
use super::poisson;

/// How one queue's parties behave.
#[derive(Clone, Copy, Debug)]
pub struct Parties {
    /// At the start price, of which the rate is a power.
    pub rate: f32,
    pub elasticity: f32,
    pub delay: usize,
    /// They come this many at a time.
    pub group: u32,
    pub giving_up: f32,
}

pub struct District {
    pub spec: Spec,
    pub parties: Vec<Parties>,
    pub controller: AdaptiveController<Q, L>,
    /// How far each level swings over 1,440 slots.
    pub swing: f32,
    /// Prices that the platform posts in place of the quotes, and their rise for each rider waiting.
    pub own_rule: Option<([f32; 2], f32)>,
    /// The unit to which the platform rounds each quote before it posts it.
    pub rounds_to: Option<f32>,
    /// The fares less the pay, and the trips, of the last stretch that was played. Each party keeps
    /// the price of the slot in which it joined.
    pub takings: [f32; 2],
    /// The mean price of those who wait in each queue.
    taken: Vec<f64>,
    dice: fastrand::Rng,
    coming: Vec<VecDeque<u32>>,
}

impl District {
    pub const RIDERS: Parties =
        Parties { rate: 5.0, elasticity: -2.0, delay: 0, group: 1, giving_up: 0.0 };
    pub const DRIVERS: Parties = Parties { elasticity: 1.5, ..Self::RIDERS };

    /// Each type of rider is linked to one type of driver.
    pub fn spec(riders: usize, seed: u64) -> Spec {
        let links: Vec<_> = (0..riders).map(|rider| (rider, 0)).collect();
        let mut spec =
            Spec { arrivals: ArrivalKind::Counts, holding_cost: 0.1, seed, ..Spec::plain(&links) };
        for (queue, side) in spec.queues.iter_mut().enumerate() {
            let (lowest, highest, start) =
                if queue < riders { (8.0, 40.0, 18.0) } else { (2.0, 20.0, 9.0) };
            *side = Side { lowest, highest, start_price: Some(start), ..side.clone() };
        }
        spec
    }

    pub fn new(spec: Spec, parties: &[Parties]) -> Self {
        Self {
            controller: spec.build(Adaptive::new()),
            dice: fastrand::Rng::with_seed(spec.seed),
            coming: parties.iter().map(|parties| vec![0; parties.delay].into()).collect(),
            parties: parties.to_vec(),
            swing: 0.0,
            own_rule: None,
            rounds_to: None,
            takings: [0.0; 2],
            taken: vec![0.0; parties.len()],
            spec,
        }
    }

    /// Returns the mean profit a slot, with each match at the prices of its slot.
    pub fn play(&mut self, slots: u32) -> f32 {
        let (mut profit, mut takings) = (0.0, [0.0; 2]);
        for _ in 0..slots {
            let prices = self.post();
            let arrivals: Vec<u32> =
                (0..prices.len()).map(|queue| self.arrivals(queue, prices[queue])).collect();
            let before = self.controller.waiting().to_vec();
            let matches = self.controller.step(&arrivals).unwrap();
            for ([rider, driver], &pairs) in self.spec.ends().zip(matches.per_link()) {
                profit += f64::from(pairs as f32 * (prices[rider] - prices[driver]));
                takings[1] += f64::from(pairs);
            }
            for (queue, parties) in self.parties.iter().enumerate() {
                let waiting = self.controller.waiting()[queue];
                let [before, new, after] = [before[queue], arrivals[queue], waiting].map(f64::from);
                let (price, taken) = (f64::from(prices[queue]), self.taken[queue]);
                // The latest to join are the ones who still wait.
                let unserved = after.min(new) * price + (after - new).max(0.0) * taken;
                let sign = if queue < self.spec.customers { 1.0 } else { -1.0 };
                takings[0] += sign * (before * taken + new * price - unserved);
                self.taken[queue] = unserved / after.max(1.0);
                profit -= f64::from(self.spec.holding_cost * waiting as f32);
                if parties.giving_up > 0.0 {
                    let left = match waiting {
                        ..500 => (0..waiting)
                            .filter(|_| self.dice.f32() < parties.giving_up)
                            .count() as u32,
                        _ => (waiting as f32 * parties.giving_up) as u32,
                    };
                    self.controller.cancel(self.spec.id(queue), left).unwrap();
                }
            }
        }
        self.takings = takings.map(|sum| sum as f32);
        (profit / f64::from(slots)) as f32
    }

    /// The margin of so many more slots.
    pub fn margin(&mut self, slots: u32) -> f32 {
        self.play(slots);
        self.takings[0] / self.takings[1]
    }

    /// An own rule is for a market of one link.
    fn post(&mut self) -> Vec<f32> {
        let Some((bases, gain)) = self.own_rule else {
            let mut prices = self.controller.poll().prices().to_vec();
            for (queue, price) in prices.iter_mut().enumerate() {
                let Some(unit) = self.rounds_to else { break };
                *price = unit * (*price / unit).round();
                self.controller.posted(self.spec.id(queue), *price).unwrap();
            }
            return prices;
        };
        let shortage = self.controller.waiting()[0] as f32 - self.controller.waiting()[1] as f32;
        let post = |(queue, side): (usize, &Side)| {
            let price = (bases[queue] + gain * shortage).clamp(side.lowest, side.highest);
            self.controller.posted(self.spec.id(queue), price).unwrap();
            price
        };
        self.spec.queues.iter().enumerate().map(post).collect()
    }

    fn arrivals(&mut self, queue: usize, price: f32) -> u32 {
        let (parties, quote) =
            (self.parties[queue], self.controller.poll().iter().nth(queue).unwrap());
        let angle = (self.controller.status().slot % 1440) as f32 / 1440.0 * std::f32::consts::TAU;
        let answer =
            (price / self.spec.queues[queue].start_price.unwrap()).powf(parties.elasticity);
        let mean = parties.rate * answer * (1.0 + self.swing * (angle + queue as f32).sin());
        let groups = if quote.closed && self.own_rule.is_none() {
            0
        } else {
            poisson(mean / parties.group as f32, &mut self.dice)
        };
        self.coming[queue].push_back(groups * parties.group);
        self.coming[queue].pop_front().unwrap()
    }
}
