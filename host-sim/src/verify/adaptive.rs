//! This project's own claims for the adaptive policy. They rest on measurement alone.

use anyhow::Result;

use super::claim::Measured;
use super::{Bench, MILLION, Verification, altered, best_possible, bounds, fit};
use crate::experiment::PolicyKind::Adaptive;
use crate::experiment::{Experiment, Outcome};

/// Each market's design target over a million slots, and the runs that its noise calls for.
const TARGETS: [(&str, f64, u64); 10] = [
    ("three-by-three", 38_900.0, 2),
    ("cents", 3_890_000.0, 2),
    ("curved", 175_000.0, 6),
    ("idle-link", 46_000.0, 6),
    ("kinks", 121_000.0, 2),
    ("thin", 5_800.0, 16),
    ("busy", 368_000.0, 8),
    ("city", 638_000.0, 5),
    ("shock", 36_600.0, 6),
    ("nyc-day", 120_000.0, 10),
];
const SINGLE_LINK_TARGET: f64 = 5_500.0;

pub(super) fn costs(bench: &Bench, found: &mut Verification) -> Result<()> {
    let single = &bench.compare("single-link", &[Adaptive], MILLION, 40)?[0];
    let best = best_possible::cost_a_slot(single.holding_cost()) * MILLION as f64;
    let excess = |cost: f64| 100.0 * (cost / best - 1.0);
    let measured =
        Measured::mean(single.runs.iter().map(|run| excess(run.end().cost(single.holding_cost()))));
    let claim = format!("adaptive on single-link: % over the best possible cost, {best:.0}");
    found.claims.push(measured.at_least(0.0, claim).and_under(excess(SINGLE_LINK_TARGET)));

    let experiments =
        TARGETS.map(|(market, _, runs)| bench.experiment(market, Adaptive, MILLION, runs));
    let outcomes = bench.run(&experiments.into_iter().collect::<Result<Vec<_>>>()?)?;
    for (outcome, (market, target, _)) in outcomes.iter().zip(TARGETS) {
        found.claims.push(
            Measured::exactly(outcome.summary(|end| end.cost(outcome.holding_cost())).mean)
                .at_most(target, format!("adaptive on {market}: cost")),
        );
    }
    let early = bench.compare("three-by-three", &[Adaptive], 10_000, 200)?[0]
        .summary(|end| end.cost(0.01))
        .mean;
    found.claims.push(
        Measured::exactly(early)
            .at_most(480.0, "adaptive on three-by-three: cost of the first 10,000 slots"),
    );

    let capped = altered(bench.experiment("curved", Adaptive, MILLION / 10, 10)?, |market| {
        market.cap_queues(3)
    });
    bounds::cap(&bench.run(&[capped])?[0], found);
    Ok(())
}

/// With w = T^(-3/4), the best that any policy can do is regret T^(1/2) and queues T^(1/4).
pub(super) fn growth(bench: &Bench, found: &mut Verification) -> Result<()> {
    let experiment = |(horizon, runs): (u64, u64)| -> Result<Experiment> {
        let experiment = bench.experiment("single-link", Adaptive, horizon, runs)?;
        Ok(altered(experiment, |market| market.holding_cost = (horizon as f64).powf(-0.75)))
    };
    // Most of this regret is a squared error of estimation, so it has a long tail.
    let sizes = [(10_000, 1000), (100_000, 100), (MILLION, 40), (10 * MILLION, 20)];
    let outcomes = bench.run(&sizes.into_iter().map(experiment).collect::<Result<Vec<_>>>()?)?;
    let exponent =
        |figure: fn(&Outcome) -> f64| {
            Measured::exactly(
                fit::line(outcomes.iter().map(|outcome| {
                    ((outcome.experiment.horizon as f64).ln(), figure(outcome).ln())
                }))
                .1,
            )
        };
    found.claims.push(
        exponent(|outcome| outcome.summary(|end| end.regret).mean)
            .at_most(0.55, "adaptive, w = T^(-3/4), T to 1e7: regret's exponent"),
    );
    found.claims.push(
        exponent(|outcome| outcome.avg_queue().mean)
            .at_most(0.28, "adaptive, w = T^(-3/4), T to 1e7: the queue's exponent"),
    );
    Ok(())
}
