//! Which of the paper's assumptions a market breaks.

use controller::{ArrivalKind, PaperSettings};
use serde::Serialize;

use super::Optimum;
use crate::scenario::{Curve, Scenario, Shape};

/// The most names in one explanation.
const NAMES_SHOWN: usize = 4;

#[derive(Clone, Debug, Serialize)]
pub struct Assumption {
    pub name: &'static str,
    pub holds: bool,
    /// Where it fails.
    pub reason: Option<String>,
}

/// Judges the market as it is in its first phase.
pub fn assumptions(scenario: &Scenario, optimum: &Optimum) -> Vec<Assumption> {
    let queues = |fault: &str, has_it: &dyn Fn(usize) -> bool| {
        let places = (0..scenario.queues.len()).filter(|&queue| has_it(queue));
        listed(fault, places.map(|queue| scenario.queues[queue].name.clone()).collect())
    };
    let curve = |queue: usize| &scenario.queues[queue].curve;
    let idle_links = scenario.links.iter().zip(&optimum.flows).filter(|&(_, &flow)| flow == 0.0);
    let idle_links = idle_links.map(|(&link, _)| scenario.link_name(link)).collect();
    let rates = f64::from(PaperSettings::experiment().min_rate)..1.0;
    let unless = |holds: bool, reason: &str| (!holds).then(|| reason.to_owned());
    let verdicts = [
        (
            "at most one arrival a queue a slot",
            unless(scenario.arrivals == ArrivalKind::Single, "arrivals are counts"),
        ),
        (
            "the market stands still",
            unless(
                scenario.stands_still(),
                if scenario.has_optimum() { "it has phases" } else { "its rates move" },
            ),
        ),
        (
            "every curve runs from rate 0 to 1",
            queues("another range of rates", &|queue| {
                (scenario.phases[0].factors[queue] * curve(queue).peak() - 1.0).abs() > 1e-9
                    || curve(queue).rate(1e-200) > 0.011
            }),
        ),
        (
            "curves are smooth, and neither flat nor vertical",
            queues("a corner, a flat or a vertical", &|queue| !is_regular(curve(queue))),
        ),
        (
            "revenue is concave and cost convex",
            queues("the concave envelope stands in", &|queue| !optimum.queues[queue].is_concave),
        ),
        (
            "the optimum is interior",
            listed("no flow", idle_links).or_else(|| {
                queues("a best rate under 0.01 or at least 1", &|queue| {
                    !rates.contains(&optimum.queues[queue].rate)
                })
            }),
        ),
        (
            "profit is strongly concave in the flows",
            unless(
                !has_cycle(scenario),
                "the graph has a cycle, around which flow can move without changing any rate",
            ),
        ),
        (
            "parties join at once and never give up",
            queues("a delay or impatience", &|queue| {
                let habits = &scenario.queues[queue].habits;
                habits.delay[1] > 0 || habits.gives_up_after.is_some()
            }),
        ),
    ];
    verdicts
        .into_iter()
        .map(|(name, reason)| Assumption { name, holds: reason.is_none(), reason })
        .collect()
}

fn listed(fault: &str, names: Vec<String>) -> Option<String> {
    let more = names.len().saturating_sub(NAMES_SHOWN);
    let shown = names[..names.len() - more].join(", ");
    let rest = if more > 0 { format!(" and {more} more") } else { String::new() };
    (!names.is_empty()).then(|| format!("{fault} at {shown}{rest}"))
}

fn is_regular(curve: &Curve) -> bool {
    match curve.shape() {
        Shape::Power { exponent } => *exponent == 1.0,
        Shape::Table(_) => {
            let first = curve.slope(0.0, 1e-6);
            let is_straight =
                |corner: f64| (curve.slope(corner + 1e-6, 5e-7) - first).abs() < 1e-6 * first;
            first > 0.0 && curve.corners().all(is_straight)
        }
        _ => true,
    }
}

fn has_cycle(scenario: &Scenario) -> bool {
    let mut component: Vec<usize> = (0..scenario.queues.len()).collect();
    scenario.links.iter().any(|&[customer, server]| {
        let (kept, merged) = (component[customer], component[server]);
        component.iter_mut().filter(|label| **label == merged).for_each(|label| *label = kept);
        kept == merged
    })
}
