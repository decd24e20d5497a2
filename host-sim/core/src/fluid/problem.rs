//! One phase's best plan, by dividing the market until each part can share one marginal price.
//!
//! All the queues first take the price at which demand meets supply. If the links cannot carry
//! those rates, the customers who are left short and their servers need a higher price, and the
//! rest a lower one. Nothing rests on a tolerance, so queues of any scale can share a market.

use super::envelope::Envelope;
use super::routing::Routing;
use super::{Optimum, Target};
use crate::scenario::Scenario;

/// Enough to narrow the widest price range to a millionth of the narrowest's rounding.
const HALVINGS: usize = 160;
/// A flow under this share of its queues' peaks is rounding.
const IDLE_SHARE: f64 = 1e-9;

pub(super) struct Problem<'a> {
    pub(super) scenario: &'a Scenario,
    pub(super) envelopes: &'a [Envelope],
    pub(super) factors: Vec<f64>,
}

impl Problem<'_> {
    pub(super) fn solve(&self) -> Optimum {
        let (links, queues) = (&self.scenario.links, self.envelopes.len());
        let (mut flows, mut prices) = (vec![0.0; links.len()], vec![0.0; queues]);
        let reach = 2.0 * self.price_span();
        let mut parts = vec![((0..queues).collect::<Vec<_>>(), [-reach, reach])];
        while let Some((members, bounds)) = parts.pop() {
            let (bracket, rates) = self.clear(&members, bounds);
            let mut routing = Routing::new(links, &members, rates);
            let is_short = routing.fill(self.scenario.customers);
            let (short, rest): (Vec<_>, Vec<_>) =
                members.iter().partition(|&&queue| is_short[queue]);
            if short.is_empty() || rest.is_empty() {
                routing.spread();
                flows.iter_mut().zip(routing.flows).for_each(|(flow, part)| *flow += part);
                members.iter().for_each(|&queue| prices[queue] = bracket[0]);
            } else {
                parts.extend([(short, [bracket[0], bounds[1]]), (rest, [bounds[0], bracket[1]])]);
            }
        }
        self.describe(flows, &prices)
    }

    /// Brackets the marginal price at which these queues' demand meets their supply, and gives
    /// every queue's rate there.
    fn clear(&self, members: &[usize], [mut low, mut high]: [f64; 2]) -> ([f64; 2], Vec<f64>) {
        let excess = |price: f64| -> f64 {
            members.iter().map(|&queue| self.sign(queue) * self.rate_at(queue, price)).sum()
        };
        for _ in 0..HALVINGS {
            let middle = 0.5 * (low + high);
            if middle == low || middle == high {
                break;
            }
            *(if excess(middle) > 0.0 { &mut low } else { &mut high }) = middle;
        }
        // Rates jump at the price, and the same share of every jump makes them meet.
        let (over, under) = (excess(low), excess(high));
        let share = if over > under { (over / (over - under)).clamp(0.0, 1.0) } else { 0.0 };
        let mut rates = vec![0.0; self.envelopes.len()];
        for &queue in members {
            rates[queue] =
                (1.0 - share) * self.rate_at(queue, low) + share * self.rate_at(queue, high);
        }
        ([low, high], rates)
    }

    fn rate_at(&self, queue: usize, price: f64) -> f64 {
        let least_slope = self.sign(queue) * price - self.closing_profit(queue);
        self.factors[queue] * self.envelopes[queue].rate_while_steeper(least_slope)
    }

    fn sign(&self, queue: usize) -> f64 {
        self.scenario.queues[queue].range.sign()
    }

    /// What is taken off a queue's prices, so that a floor common to both sides costs no precision.
    /// Every match has one customer, so a customer's holds the match value.
    fn floor(&self, queue: usize) -> f64 {
        let value = if queue < self.scenario.customers { self.scenario.match_value } else { 0.0 };
        self.scenario.queues[self.scenario.customers].range.lowest - value
    }

    fn closing_profit(&self, queue: usize) -> f64 {
        self.sign(queue) * (self.scenario.queues[queue].range.closing() - self.floor(queue))
    }

    fn price_span(&self) -> f64 {
        let reach = |queue: usize| {
            self.closing_profit(queue).abs() + self.scenario.queues[queue].range.width()
        };
        (0..self.envelopes.len()).map(reach).fold(0.0, f64::max)
    }

    fn describe(&self, mut flows: Vec<f64>, prices: &[f64]) -> Optimum {
        let peak = |queue: usize| self.factors[queue] * self.scenario.queues[queue].curve.peak();
        let mut rates = vec![0.0; prices.len()];
        for (flow, &[customer, server]) in flows.iter_mut().zip(&self.scenario.links) {
            if *flow < IDLE_SHARE * peak(customer).min(peak(server)) {
                *flow = 0.0;
            }
            rates[customer] += *flow;
            rates[server] += *flow;
        }
        let mut profit = 0.0;
        let mut queues = Vec::new();
        for (queue, rate) in rates.into_iter().enumerate() {
            let (spec, envelope, factor) =
                (&self.scenario.queues[queue], &self.envelopes[queue], self.factors[queue]);
            let unscaled = if rate > 0.0 { (rate / factor).min(spec.curve.peak()) } else { 0.0 };
            let openness = spec.curve.openness_for(unscaled * (1.0 - 1e-9));
            let one_price = -spec.range.width() * openness * unscaled;
            profit += rate * self.closing_profit(queue) + factor * envelope.profit(unscaled);
            // An idle queue's first arrival is worth the closing price, and no more.
            let marginal = (self.sign(queue) * prices[queue]).min(self.closing_profit(queue));
            queues.push(Target {
                rate,
                openness,
                marginal: marginal + self.sign(queue) * self.floor(queue),
                is_concave: envelope.is_exact,
                needs_mix: envelope.profit(unscaled) - one_price
                    > 1e-5 * spec.range.width() * unscaled,
            });
        }
        Optimum { profit: profit.max(0.0), flows, queues }
    }
}
