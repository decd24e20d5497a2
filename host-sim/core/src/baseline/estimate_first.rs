//! The estimate-then-optimize policy of the paper's Appendix A.

use super::Baseline;
use crate::fluid::World;
use crate::scenario::{Curve, Phase, Scenario};

/// Tries a grid of prices, lowest to highest, then posts the optimum of what it saw for good.
/// It never looks at the queues, which is why they blow up.
#[derive(Clone, Debug)]
pub struct EstimateFirst {
    /// The market, with curves that hold only what has been seen.
    belief: Scenario,
    prices: u64,
    slots_a_price: u64,
    /// By queue: each openness tried, and the rate that it brought.
    seen: Vec<Vec<[f64; 2]>>,
    arrived: Vec<u64>,
    offers: Vec<f32>,
}

impl EstimateFirst {
    pub fn new(scenario: &Scenario, horizon: u64) -> Self {
        let mut belief = scenario.clone();
        belief.phases = vec![Phase { from: 0, factors: vec![1.0; belief.queues.len()] }];
        belief.queues.iter_mut().for_each(|queue| queue.curve = Curve::table(vec![[0.0; 2]]));
        let root = (horizon as f64).sqrt();
        let (prices, slots_a_price) = (root.sqrt().ceil() as u64, root.ceil() as u64);
        let queues = belief.queues.len();
        let (seen, arrived, offers) =
            (vec![Vec::new(); queues], vec![0; queues], vec![0.0; queues]);
        let mut policy = Self { belief, prices, slots_a_price, seen, arrived, offers };
        policy.try_price(0);
        policy
    }

    fn try_price(&mut self, step: u64) {
        let height = (step as f32 + 0.5) / self.prices as f32;
        for (offer, queue) in self.offers.iter_mut().zip(&self.belief.queues) {
            *offer = if queue.range.is_customer { 1.0 - height } else { height };
        }
        self.arrived.fill(0);
    }

    #[cold]
    fn end_price(&mut self, tried: u64) {
        for (queue, seen) in self.seen.iter_mut().enumerate() {
            seen.push([
                self.offers[queue].into(),
                self.arrived[queue] as f64 / self.slots_a_price as f64,
            ]);
        }
        if tried < self.prices {
            return self.try_price(tried);
        }
        for (queue, seen) in self.belief.queues.iter_mut().zip(&self.seen) {
            // Sorting each column by itself turns noisy rates into a curve that never falls.
            let column = |which: usize| {
                let mut values: Vec<f64> =
                    seen.iter().map(|point| point[which]).chain([0.0]).collect();
                values.sort_by(f64::total_cmp);
                values
            };
            queue.curve =
                Curve::table(column(0).into_iter().zip(column(1)).map(Into::into).collect());
        }
        let world = World::new(self.belief.clone());
        self.offers = world.optimum(0).queues.iter().map(|target| target.openness as f32).collect();
    }
}

impl Baseline for EstimateFirst {
    fn advance(&mut self, slots: u64, arrivals: &[u32]) {
        if slots <= self.prices * self.slots_a_price {
            self.arrived
                .iter_mut()
                .zip(arrivals)
                .for_each(|(sum, &count)| *sum += u64::from(count));
            if slots.is_multiple_of(self.slots_a_price) {
                self.end_price(slots / self.slots_a_price);
            }
        }
    }

    fn offer(&mut self, _slot: u64, _waiting: &[u32], openness: &mut [f32]) {
        openness.copy_from_slice(&self.offers);
    }
}
