//! The most profit that a market allows if arrivals flowed evenly: the yardstick for regret.

mod assumptions;
mod envelope;
mod problem;
mod routing;

use std::sync::OnceLock;

use crate::scenario::Scenario;
pub use assumptions::{Assumption, assumptions};
use envelope::Envelope;
use problem::Problem;

/// Grid points for all queues together, and for any one: 4,096 each in the largest market.
const GRID_POINTS: (usize, usize) = (1 << 19, 1 << 15);

/// One phase's best plan.
#[derive(Clone, Debug)]
pub struct Optimum {
    /// Profit a slot.
    pub profit: f64,
    pub flows: Vec<f64>,
    pub queues: Vec<Target>,
}

/// One queue at the optimum.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    pub rate: f64,
    /// The openness that brings that rate.
    pub openness: f64,
    /// The profit of one more arrival: marginal revenue, or minus marginal cost.
    pub marginal: f64,
    /// Whether the queue's profit is concave in its rate. If not, its envelope stood in.
    pub is_concave: bool,
    /// Whether the envelope is above the profit at this rate, so that only a mix of prices earns it.
    pub needs_mix: bool,
}

/// A market, and the optimum of each of its phases, solved when it is first asked for.
#[derive(Debug)]
pub struct World {
    pub scenario: Scenario,
    envelopes: OnceLock<Vec<Envelope>>,
    optima: Vec<OnceLock<Optimum>>,
}

impl World {
    pub fn new(scenario: Scenario) -> Self {
        let optima = vec![OnceLock::new(); scenario.phases.len()];
        Self { scenario, envelopes: OnceLock::new(), optima }
    }

    /// A rate that moves within the phase is taken at its average. The result is then a guide to
    /// prices, and no bound on profit.
    pub fn optimum(&self, phase: usize) -> &Optimum {
        let scenario = &self.scenario;
        let envelopes = self.envelopes.get_or_init(|| {
            let steps =
                (GRID_POINTS.0 / scenario.queues.len().next_power_of_two()).min(GRID_POINTS.1);
            scenario
                .queues
                .iter()
                .map(|queue| Envelope::of(&queue.curve, &queue.range, steps))
                .collect()
        });
        self.optima[phase].get_or_init(|| {
            let factors = scenario.phases[phase].factors.iter().zip(&scenario.queues);
            let factors =
                factors.map(|(factor, queue)| factor * queue.habits.mean_factor()).collect();
            Problem { scenario, envelopes, factors }.solve()
        })
    }

    /// The first phase's best profit a slot, where that is defined.
    pub fn fluid_profit(&self) -> Option<f64> {
        self.scenario.has_optimum().then(|| self.optimum(0).profit)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn optima(name: &str) -> Vec<Optimum> {
        let world = World::new(crate::market(name));
        (0..world.optima.len()).map(|phase| world.optimum(phase).clone()).collect()
    }

    #[test]
    fn profits_agree_with_highs() {
        let expected = [
            ("single-link", 0.25),
            ("three-by-three", 0.75),
            ("cents", 75.0),
            ("curved", 5.658502),
            ("idle-link", 1.878571),
            ("thin", 0.2280306),
            ("busy", 94.91459),
            ("city", 28.41827),
            ("kinks", 2.921296),
            ("shock", 0.75),
            ("nyc-day", 12.86093),
        ];
        for (name, profit) in expected {
            let error = (optima(name)[0].profit / profit - 1.0).abs();
            println!("{name}: {error:.1e}");
            assert!(error < 1e-5, "{name}: {error}");
        }
    }

    #[test]
    fn later_phases_agree_with_the_closed_form() {
        // Pooled linear curves with summed peaks a and b make 2x - 2x^2/a - 2x^2/b, at best ab/2(a + b).
        for (optimum, (a, b)) in optima("shock").iter().zip([(3.0, 3.0), (1.5, 3.0), (3.0, 1.4)]) {
            assert!((optimum.profit / (a * b / (2.0 * (a + b))) - 1.0).abs() < 1e-6);
        }
    }

    #[test]
    fn marginals_cancel_on_used_links_and_lose_on_idle_ones() {
        let scenario = crate::market("idle-link");
        let optimum = &optima("idle-link")[0];
        let margin = |link: usize| {
            scenario.links[link].iter().map(|&queue| optimum.queues[queue].marginal).sum::<f64>()
        };
        assert_eq!(
            optimum.flows.iter().map(|&flow| flow > 0.0).collect::<Vec<_>>(),
            [true, false, true, false]
        );
        assert!(
            margin(0).abs() < 1e-6
                && margin(2).abs() < 1e-6
                && margin(1) < -0.1
                && margin(3) < -0.1
        );
    }
}
