//! Queues that act as one, and the feedback that is best for them: equation (17).

use super::super::planning::{MAX_VALUE, Tangent};
use crate::math::{self, Bound, TINY};
use crate::policy::adaptive::learning::Learner;

/// The stock of the cheaper side to aim at, in deviations of the imbalance, where the other side is
/// far dearer. The stock falls well short of its aim, since its own parties give up too.
const STOCK: f32 = 4.2;
/// The least holding cost, for each unit of variance. More gives shorter queues and more regret.
const LEAST_COST_SCALE: f32 = 0.01;
/// A gain is divided by 1 plus this many times the share of an imbalance that it would clear before
/// a price can answer.
const LATENESS: f32 = 0.45;
/// The bounds of a gain, and of a cost over a sum. They keep every product inside `f32`.
const GAINS: [f32; 2] = [1e-12, 1e7];
const MAX_RATIO: f32 = 1e15;

/// Sums over its queues.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Pool {
    /// Of the arrivals in a slot.
    pub(super) variance: f32,
    /// The fall in the rate of arrivals when the marginal rises by 1.
    pub(super) give: f32,
}

/// The same, with what its parties' delays and impatience add.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Group {
    pub(super) pool: Pool,
    /// The give times the delay.
    lag: f32,
    /// The most by which a delay may be longer than is thought, in slots.
    pub(super) unseen_delay: f32,
    /// The rate times the chance of giving up.
    leaving: f32,
    /// For customers and for servers: the rate, and that times what giving up costs a slot.
    rates: [f32; 2],
    losses: [f32; 2],
}

impl Pool {
    pub(super) fn of(learner: &Learner, tangent: &Tangent) -> Self {
        Self {
            variance: learner.level.rate * learner.level.dispersion + tangent.returning,
            give: tangent.give,
        }
    }

    pub(super) fn with(self, other: Self, share: f32) -> Self {
        Self {
            variance: self.variance + share * other.variance,
            give: self.give + share * other.give,
        }
    }

    /// The best pressure for each party waiting. It is held under what clears an imbalance in the
    /// slots for which a price may be `late`: a hold, and any delay that has not yet been found.
    pub(super) fn gain(self, cost: f32, giving_up: f32, late: f32) -> f32 {
        let over = |sum: f32| (cost / (sum + TINY)).at_most(MAX_RATIO);
        let cube = 2.0 * core::f32::consts::FRAC_2_PI * over(self.variance) * over(self.give);
        let gain = math::rough_cbrt(cube.at_least(f32::MIN_POSITIVE)).at_most(GAINS[1]);
        // Parties who give up do part of the feedback's work.
        let relaxation = gain * self.give;
        let gain = gain * (relaxation / (relaxation + giving_up + TINY));
        let cleared = gain * self.give * late;
        (gain / (1.0 + LATENESS * cleared).at_least(cleared)).at_least(GAINS[0])
    }

    /// With no holding cost at all, queues would grow without bound. This one, in units of twice
    /// the price width, fades as t^(-3/4): regret then grows as t^(1/2) and queues as t^(1/4).
    pub(super) fn least_holding_cost(self, age: u32) -> f32 {
        let root = math::rough_sqrt(math::rough_sqrt(self.variance * age as f32 + 1.0));
        LEAST_COST_SCALE * self.variance / (root * root * root)
    }
}

impl Group {
    /// Takes in a queue, each of whose parties is worth this much if it is served.
    pub(super) fn add(&mut self, side: usize, own: Pool, learner: &Learner, worth: f32) {
        let rate = learner.rate();
        let leaving = rate * learner.traffic.giving_up();
        self.pool = self.pool.with(own, 1.0);
        self.lag += own.give * learner.delay.slots;
        self.unseen_delay = self.unseen_delay.at_least(learner.delay.feared - learner.delay.slots);
        self.leaving += leaving;
        self.rates[side & 1] += rate;
        self.losses[side & 1] += leaving * worth.at_most(MAX_VALUE);
    }

    pub(super) fn giving_up(&self) -> f32 {
        self.leaving / (self.rates[0] + self.rates[1] + TINY)
    }

    /// What a customer and a server cost for each slot that they wait.
    pub(super) fn costs(&self, holding_cost: f32) -> [f32; 2] {
        let cost = |side: usize| holding_cost + self.losses[side] / (self.rates[side] + TINY);
        [cost(0), cost(1)]
    }

    /// The share of an imbalance that feedback with this gain, and giving up, undo in a slot.
    pub(super) fn relaxation(&self, gain: f32) -> f32 {
        gain * self.pool.give + self.giving_up()
    }

    /// How far quicker queues and giving up will have undone an imbalance by the time that parties
    /// with this delay come, as a multiple of what is left of it.
    pub(super) fn undone_within(&self, delay: f32, gain: f32) -> f32 {
        (gain * (self.pool.give * delay - self.lag)).at_least(0.0) + self.giving_up() * delay
    }

    /// The imbalance to aim at, as customers less servers.
    pub(super) fn stock(&self, [customer, server]: [f32; 2], gain: f32) -> f32 {
        let deviation =
            math::rough_sqrt(0.5 * self.pool.variance / (self.relaxation(gain) + GAINS[0]));
        STOCK * deviation * ((server - customer) / (server + customer + TINY))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gain_is_the_cube_root_law_until_it_would_overshoot() {
        let pool = Pool { variance: 2.0, give: 0.5 };
        let best = (4.0 * 1e-6 / core::f32::consts::PI).cbrt();
        assert!((pool.gain(1e-3, 0.0, 1.0) / best - 1.0).abs() < 0.05);
        assert!((pool.gain(100.0, 0.0, 5.0) * 0.5 * 5.0 - 1.0).abs() < 0.02);
    }
}
