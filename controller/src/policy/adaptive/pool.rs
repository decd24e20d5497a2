//! Queues that act as one, and the feedback that is best for them.

use crate::math::{self, Bound};

/// A price acts a slot late, or a hold late, which calls for less gain where its effect is large.
const LATENESS: f32 = 0.45;
/// The stock of the cheaper side to aim at, in deviations of the imbalance, where the other side is
/// far dearer. The stock falls well short of its aim, since its own parties give up too.
const STOCK: f32 = 3.6;
/// The scale of the least holding cost. More gives shorter queues and more regret.
const LEAST_COST_SCALE: f32 = 0.01;

/// Sums over its queues.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Pool {
    /// Of the arrivals in a slot.
    pub(super) variance: f32,
    /// The fall in the rate of arrivals when the marginal rises by 1.
    pub(super) response: f32,
}

/// The same, with what its parties' habits add.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Group {
    pub(super) pool: Pool,
    /// The response times the delay.
    pub(super) lag: f32,
    /// The rate times the chance of giving up.
    pub(super) leaving: f32,
    /// For customers and for servers: the rate, and that times what giving up costs a slot.
    pub(super) rates: [f32; 2],
    pub(super) losses: [f32; 2],
}

impl Pool {
    pub(super) const EMPTY: Self = Self { variance: 0.0, response: 0.0 };

    pub(super) fn with(self, other: Self, share: f32) -> Self {
        Self {
            variance: self.variance + share * other.variance,
            response: self.response + share * other.response,
        }
    }

    /// The best shift for each party waiting is (4 w^2 / (pi V K))^(1/3), for a cost of waiting w,
    /// a variance V and a response K. It is held under what clears an imbalance in one `hold`.
    #[inline(never)]
    pub(super) fn gain(self, cost: f32, giving_up: f32, hold: f32) -> f32 {
        let over = |sum: f32| (cost / (sum + 1e-20)).at_most(1e15);
        let cube = 2.0 * core::f32::consts::FRAC_2_PI * over(self.variance) * over(self.response);
        let gain = math::rough_cbrt(cube.within(1e-36, 1e21));
        // Parties who give up do part of the feedback's work.
        let relaxation = gain * self.response;
        let gain = gain * (relaxation / (relaxation + giving_up + 1e-30));
        let cleared = gain * self.response * hold;
        (gain / (1.0 + LATENESS * cleared).at_least(cleared)).at_least(1e-12)
    }

    /// With no holding cost at all, queues would grow without bound. This one, in units of twice
    /// the price width, fades as t^(-3/4): regret then grows as t^(1/2) and queues as t^(1/4).
    pub(super) fn least_holding_cost(self, age: u32) -> f32 {
        let root = math::rough_sqrt(math::rough_sqrt(self.variance * age as f32 + 1.0));
        LEAST_COST_SCALE * self.variance / (root * root * root)
    }
}

impl Group {
    pub(super) const EMPTY: Self =
        Self { pool: Pool::EMPTY, lag: 0.0, leaving: 0.0, rates: [0.0; 2], losses: [0.0; 2] };

    pub(super) fn giving_up(&self) -> f32 {
        self.leaving / (self.rates[0] + self.rates[1] + 1e-20)
    }

    /// What a customer and a server cost for each slot that they wait.
    pub(super) fn costs(&self, holding_cost: f32) -> [f32; 2] {
        // A party that is worth less than nothing gains by leaving, though never all that it costs.
        let cost = |loss: f32, rate: f32| {
            (holding_cost + loss / (rate + 1e-20)).at_least(0.1 * holding_cost)
        };
        [cost(self.losses[0], self.rates[0]), cost(self.losses[1], self.rates[1])]
    }

    /// How far quicker queues and giving up will have undone an imbalance by the time that parties
    /// with this delay come, as a multiple of what is left of it.
    pub(super) fn undone_within(&self, delay: f32, gain: f32) -> f32 {
        (gain * (self.pool.response * delay - self.lag)).at_least(0.0) + self.giving_up() * delay
    }

    /// The imbalance to aim at, as customers less servers.
    pub(super) fn stock(&self, [customer, server]: [f32; 2], gain: f32) -> f32 {
        let relaxation = gain * self.pool.response + self.giving_up();
        let deviation = math::rough_sqrt(0.5 * self.pool.variance / (relaxation + 1e-12));
        STOCK * deviation * ((server - customer) / (server + customer + 1e-30))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gain_is_the_cube_root_law_until_it_would_overshoot() {
        let pool = Pool { variance: 2.0, response: 0.5 };
        let best = (4.0 * 1e-6 / core::f32::consts::PI).cbrt();
        assert!((pool.gain(1e-3, 0.0, 1.0) / best - 1.0).abs() < 0.05);
        assert!((pool.gain(100.0, 0.0, 5.0) * 0.5 * 5.0 - 1.0).abs() < 1e-5);
    }
}
