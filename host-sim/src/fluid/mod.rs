//! The most profit that a market allows if arrivals flowed evenly: the yardstick for regret.

mod assumptions;
mod envelope;
mod program;

use std::collections::BTreeSet;

use anyhow::Result;
use rayon::prelude::*;

use crate::scenario::Scenario;
pub use assumptions::{Assumption, assumptions};
use envelope::Envelope;
use program::Segment;

/// Grid points for all queues together, and for any one: 4,096 each in the largest market.
const GRID_POINTS: (usize, usize) = (1 << 19, 1 << 15);
/// A queue enters the program as this many segments, and those around the solution are split
/// this many ways until none can be. That gives the full grid's answer from a far smaller program.
const SPLITS: usize = 12;
/// A flow under this share of its queues' peaks is the solver's rounding.
const IDLE_SHARE: f64 = 1e-7;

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

/// The optimum of every phase.
pub fn solve(scenario: &Scenario) -> Result<Vec<Optimum>> {
    let steps = (GRID_POINTS.0 / scenario.queues.len().next_power_of_two()).min(GRID_POINTS.1);
    let envelopes: Vec<Envelope> = scenario
        .queues
        .iter()
        .map(|queue| Envelope::of(&queue.curve, &queue.range, steps))
        .collect();
    scenario
        .phases
        .par_iter()
        .map(|phase| Problem { scenario, envelopes: &envelopes, factors: &phase.factors }.solve())
        .collect()
}

struct Problem<'a> {
    scenario: &'a Scenario,
    envelopes: &'a [Envelope],
    factors: &'a [f64],
}

impl Problem<'_> {
    fn solve(&self) -> Result<Optimum> {
        let spread = |from: usize, to: usize| {
            (0..=SPLITS).map(move |part| from + (to - from) * part / SPLITS)
        };
        let mut chosen: Vec<BTreeSet<usize>> = self
            .envelopes
            .iter()
            .map(|envelope| spread(0, envelope.vertices.len() - 1).collect())
            .collect();
        loop {
            let solution =
                program::solve(chosen.len(), &self.scenario.links, &self.segments(&chosen))?;
            let rates = self.rates(&solution.flows);
            let mut is_finest = true;
            for (queue, chosen) in
                chosen.iter_mut().enumerate().filter(|&(queue, _)| self.factors[queue] > 0.0)
            {
                let place = self.envelopes[queue].place(rates[queue] / self.factors[queue]);
                if (place.saturating_sub(1)..self.envelopes[queue].vertices.len())
                    .take(4)
                    .all(|near| chosen.contains(&near))
                {
                    continue;
                }
                is_finest = false;
                let below = chosen.range(..=place).rev().take(2).last().copied().unwrap_or(0);
                let above = chosen.range(place + 1..).take(2).last().copied().unwrap_or(place);
                chosen.extend(spread(below, place).chain(spread(place, above)));
                chosen.extend(
                    (place.saturating_sub(1)..self.envelopes[queue].vertices.len()).take(4),
                );
            }
            if is_finest {
                return Ok(self.describe(solution));
            }
        }
    }

    /// A queue's closing price as profit. A floor common to both sides cancels, and is left out
    /// so that it does not swamp the solver's tolerance.
    fn closing_profit(&self, queue: usize) -> f64 {
        let range = self.scenario.queues[queue].range;
        range.sign() * (range.closing() - self.floor())
    }

    fn floor(&self) -> f64 {
        self.scenario.queues[self.scenario.customers].range.lowest
    }

    fn segments(&self, chosen: &[BTreeSet<usize>]) -> Vec<Segment> {
        let mut segments = Vec::new();
        for (queue, (chosen, envelope)) in chosen.iter().zip(self.envelopes).enumerate() {
            let vertices = || chosen.iter().map(|&place| envelope.vertices[place]);
            segments.extend(vertices().zip(vertices().skip(1)).map(|(from, to)| Segment {
                queue,
                length: self.factors[queue] * (to.rate - from.rate),
                // An arrival that loses more than any partner could make is never used, and
                // would only spoil the program's scale.
                profit:
                    (self.closing_profit(queue) + from.slope_to(to)).max(-2.0 * self.price_span()),
            }));
        }
        segments
    }

    fn price_span(&self) -> f64 {
        let reach = |queue: usize| {
            self.closing_profit(queue).abs() + self.scenario.queues[queue].range.width()
        };
        (0..self.envelopes.len()).map(reach).fold(0.0, f64::max)
    }

    fn rates(&self, flows: &[f64]) -> Vec<f64> {
        let mut rates = vec![0.0; self.envelopes.len()];
        for (ends, flow) in self.scenario.links.iter().zip(flows) {
            ends.iter().for_each(|&queue| rates[queue] += flow);
        }
        rates
    }

    fn describe(&self, mut solution: program::Solution) -> Optimum {
        let peak = |queue: usize| self.factors[queue] * self.scenario.queues[queue].curve.peak();
        for (flow, &[customer, server]) in solution.flows.iter_mut().zip(&self.scenario.links) {
            let room = peak(customer).min(peak(server));
            *flow = if *flow < IDLE_SHARE * room { 0.0 } else { flow.min(room) };
        }
        let mut profit = 0.0;
        let mut queues = Vec::new();
        for (queue, rate) in self.rates(&solution.flows).into_iter().enumerate() {
            let (spec, envelope, factor) =
                (&self.scenario.queues[queue], &self.envelopes[queue], self.factors[queue]);
            let unscaled = if rate > 0.0 { (rate / factor).min(spec.curve.peak()) } else { 0.0 };
            let openness = spec.curve.openness_for(unscaled * (1.0 - 1e-9));
            let one_price = -spec.range.width() * openness * unscaled;
            profit += rate * self.closing_profit(queue) + factor * envelope.profit(unscaled);
            // An idle queue's dual has no upper bound. Its first arrival is worth the closing price.
            let marginal = solution.marginals[queue]
                .clamp(-2.0 * self.price_span(), self.closing_profit(queue));
            queues.push(Target {
                rate,
                openness,
                marginal: marginal + spec.range.sign() * self.floor(),
                is_concave: envelope.is_exact,
                needs_mix: envelope.profit(unscaled) - one_price
                    > 1e-5 * spec.range.width() * unscaled,
            });
        }
        Optimum { profit: profit.max(0.0), flows: solution.flows, queues }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn optima(name: &str) -> Vec<Optimum> {
        solve(&Scenario::load(name.as_ref()).unwrap()).unwrap()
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
        let scenario = Scenario::load("idle-link".as_ref()).unwrap();
        let optimum = &solve(&scenario).unwrap()[0];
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
