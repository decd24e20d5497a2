//! Regret and queue lengths, added up slot by slot.

use super::crowd::Crowd;
use super::{Point, World};

/// A short stretch's sums. `f32` vectorises, and a stretch is too short for it to lose precision.
struct Tally<const Q: usize> {
    /// Rate times the distance of the price from the marginal price.
    surplus: [f32; Q],
    arrived: [u32; Q],
    waited: [f32; Q],
    longest: [f32; Q],
}

impl<const Q: usize> Tally<Q> {
    const ZERO: Self =
        Self { surplus: [0.0; Q], arrived: [0; Q], waited: [0.0; Q], longest: [0.0; Q] };
}

pub(super) struct Ledger<'a, const Q: usize> {
    world: &'a World,
    phase: usize,
    /// Each queue's marginal revenue or marginal cost at the optimum.
    marginal_prices: [f32; Q],
    tally: Tally<Q>,
    pub(super) total: Point,
    pub(super) longest: u32,
    pub(super) over_cap: u32,
}

impl<'a, const Q: usize> Ledger<'a, Q> {
    pub(super) fn new(world: &'a World) -> Self {
        Self {
            world,
            phase: 0,
            marginal_prices: [0.0; Q],
            tally: Tally::ZERO,
            total: Point::default(),
            longest: 0,
            over_cap: 0,
        }
    }

    pub(super) fn enter_phase(&mut self, phase: usize) {
        self.phase = phase;
        let queues = self.world.scenario.queues.iter().zip(&self.world.optima[phase].queues);
        for (price, (queue, target)) in self.marginal_prices.iter_mut().zip(queues) {
            *price = (queue.range.sign() * target.marginal) as f32;
        }
    }

    /// Counts a slot, by the lengths at its start.
    #[inline(always)]
    pub(super) fn record(&mut self, prices: &[f32], crowd: &Crowd<'_, Q>, waiting: &[u32]) {
        let tally = &mut self.tally;
        for queue in 0..prices.len() {
            tally.surplus[queue] +=
                crowd.rates[queue] * (prices[queue] - self.marginal_prices[queue]);
            tally.arrived[queue] = tally.arrived[queue].wrapping_add(crowd.arrivals[queue]);
            // Lengths fit `i32`, which converts four at a time.
            let length = waiting[queue] as i32 as f32;
            tally.waited[queue] += length;
            tally.longest[queue] =
                if tally.longest[queue] > length { tally.longest[queue] } else { length };
        }
    }

    /// Adds a stretch of slots, all under one `cap`, to the total.
    ///
    /// With the control variate a queue's profit is s p rate + v (arrivals - rate), which is
    /// rate (s p - v) + v arrivals.
    pub(super) fn close(&mut self, slots: u64, cap: u32) {
        let tally = std::mem::replace(&mut self.tally, Tally::ZERO);
        let attainable = slots as f64 * self.world.optima[self.phase].profit;
        let mut profit = 0.0;
        for (place, queue) in (0..Q).zip(&self.world.scenario.queues) {
            let marginal = f64::from(self.marginal_prices[place]) * f64::from(tally.arrived[place]);
            profit += queue.range.sign() * (f64::from(tally.surplus[place]) + marginal);
            self.total.waited += f64::from(tally.waited[place]);
            let longest = tally.longest[place] as u32;
            self.longest = self.longest.max(longest);
            self.over_cap = self
                .over_cap
                .max(longest.saturating_sub(queue.max_queue.map_or(cap, |own| own.min(cap))));
        }
        self.total.regret += attainable - profit;
        self.total.attainable += attainable;
        self.total.slots += slots;
    }
}
