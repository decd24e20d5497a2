//! What a policy learned of each curve, drawn on the truth.

use anyhow::Result;

use super::Section;
use super::chart::{self, Axis, INK, Series, Stroke};
use crate::engine::Trace;
use crate::experiment::Experiment;

const CURVE_STEPS: u32 = 100;
/// The tangent is drawn this far to either side, as a share of its distance from the closing price.
const TANGENT_REACH: f64 = 0.5;

pub(super) fn tangents(experiment: &Experiment, trace: &Trace) -> Result<Option<Section>> {
    let scenario = &experiment.world.scenario;
    let factors = &scenario.phases[scenario.phase_at(experiment.horizon - 1).0].factors;
    let mut figures = Vec::new();
    for ((queue, estimate), factor) in scenario.queues.iter().zip(&trace.estimates).zip(factors) {
        let Some(estimate) = estimate else { return Ok(None) };
        let truth = |step: u32| {
            let openness = f64::from(step) / f64::from(CURVE_STEPS);
            [queue.range.price(openness), factor * queue.curve.rate(openness), 0.0]
        };
        let [price, rate, rate_error, elasticity, elasticity_error] = [
            estimate.price,
            estimate.rate,
            estimate.rate_error,
            estimate.elasticity,
            estimate.elasticity_error,
        ]
        .map(f64::from);
        let centre = queue.range.openness(price);
        let tangent = |part: f64| {
            let offset = (part * TANGENT_REACH).clamp(-1.0 / elasticity, 1.0 / centre - 1.0);
            let error = rate_error.hypot(rate * elasticity_error * offset);
            [
                queue.range.price(centre * (1.0 + offset)),
                rate * (1.0 + elasticity * offset),
                1.96 * error,
            ]
        };
        let colour = chart::colour(experiment.policy as usize);
        let lines = [
            Series {
                name: "learned tangent".to_owned(),
                colour,
                stroke: Stroke::Dotted,
                points: [-1.0, 0.0, 1.0].map(tangent).into(),
            },
            Series {
                name: "true curve".to_owned(),
                colour: INK,
                stroke: Stroke::Solid,
                points: (0..=CURVE_STEPS).map(truth).collect(),
            },
        ];
        figures.push(chart::lines(
            &queue.caption(),
            Axis::linear("price"),
            Axis::linear("arrivals a slot"),
            &lines,
        )?);
    }
    let note = format!(
        "Where {} ended its first run. The band is its own 95% interval.",
        experiment.policy
    );
    Ok(Some(Section::figures("Curves", &note, figures)))
}
