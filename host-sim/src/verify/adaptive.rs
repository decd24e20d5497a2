//! This project's own claims for the adaptive policy. They rest on measurement alone.

use anyhow::Result;
use controller::Aim;

use super::claim::{Claim, Measured, over, under};
use super::{Bench, MILLION, Verification, altered, best_possible, bounds, fit};
use crate::engine::Run;
use crate::experiment::PolicyKind::{Adaptive, Fixed};
use crate::experiment::{Experiment, Outcome};
use crate::markets::built_in;
use crate::scenario::Scenario;

/// Each market's design target over a million slots, and the runs that its noise calls for.
const TARGETS: [(&str, f64, u64); 10] = [
    ("three-by-three", 38_900.0, 2),
    ("cents", 3_890_000.0, 2),
    ("curved", 175_000.0, 6),
    ("idle-link", 46_000.0, 6),
    ("kinks", 82_000.0, 6),
    ("thin", 5_800.0, 30),
    ("busy", 368_000.0, 6),
    ("city", 638_000.0, 4),
    ("shock", 36_600.0, 6),
    ("nyc-day", 120_000.0, 4),
];
const SINGLE_LINK_TARGET: f64 = 5_500.0;

/// The least profit a slot over four weeks, on each market with delays, bursts or impatience.
const PROFIT_TARGETS: [(&str, f64); 7] = [
    ("fare-cap", 7.99),
    ("late", 84.09),
    ("slow-drivers", 171.6),
    ("bursts", 15.475),
    ("impatient", 18.637),
    ("street", 196.9),
    ("regulated", 75.79),
];
/// The same on each market that remembers: at today's margin, and with a search from there.
const MEMORY_TARGETS: [(&str, f64, f64); 6] = [
    ("town", 131.0, 195.5),
    ("fleet", 133.0, 193.5),
    ("slow-pay", 128.0, 192.0),
    ("bargain", 130.1, 196.0),
    ("loyal", 127.2, 189.0),
    ("switching", 128.5, 206.0),
];
/// Terms that a platform may set, as edits of town's file, and the least profit under each over that
/// of today's prices.
const TERMS: [(&str, &[[&str; 2]], f64); 4] = [
    ("floors under fares and pay", &[["[8, 44]", "[18, 44]"], ["[4, 22]", "[11, 22]"]], 1.04),
    ("a commission", &[["margin = 7", "commission = 0.3889"]], 1.1),
    ("a hold of an hour", &[["margin = 7", "margin = 7\nhold = 60"]], 1.06),
    (
        "a hundredth of its size",
        &[["rate = 1.", "rate = 0.01"], ["linear\", rate = ", "linear\", rate = 0.0"]],
        1.06,
    ),
];
const TODAYS_MARGIN: f32 = 7.0;
const SEARCH: Aim = Aim::BestMargin { lowest: TODAYS_MARGIN, highest: 28.0, trial: 1440 };
/// The share of its aim by which a run's margin may miss.
const MARGIN_SLACK: f64 = 0.02;
const FOUR_WEEKS: u64 = 40_320;

/// A target is for the mean of the runs as they fell, with no allowance for luck.
fn mean_cost(outcome: &Outcome) -> Measured {
    Measured::exactly(outcome.summary(|end| end.cost(outcome.holding_cost())).mean)
}

pub(super) fn profits(bench: &Bench, found: &mut Verification) -> Result<()> {
    let experiments =
        PROFIT_TARGETS.map(|(market, ..)| bench.experiment(market, Adaptive, FOUR_WEEKS, 40));
    let outcomes = bench.run(&experiments.into_iter().collect::<Result<Vec<_>>>()?)?;
    for (outcome, (market, target)) in outcomes.iter().zip(PROFIT_TARGETS) {
        found.claims.push(earns(outcome, target, market));
    }
    Ok(())
}

pub(super) fn margins(bench: &Bench, found: &mut Verification) -> Result<()> {
    for (market, held, searched) in MEMORY_TARGETS {
        let experiment = bench.experiment(market, Adaptive, FOUR_WEEKS, 40)?;
        let aiming = |aim: Aim| altered(experiment.clone(), |market| market.aim = aim);
        let outcomes = bench.run(&[Aim::Margin(TODAYS_MARGIN), SEARCH].map(aiming))?;
        found.claims.extend([
            earns(&outcomes[0], held, &format!("{market} at today's margin")),
            holds(&outcomes[0], Aim::Margin(TODAYS_MARGIN), market),
            earns(&outcomes[1], searched, &format!("{market} with a search")),
        ]);
    }
    Ok(())
}

pub(super) fn terms(bench: &Bench, found: &mut Verification) -> Result<()> {
    for (terms, edits, least) in TERMS {
        let edit = |file: String, [old, new]: &[&str; 2]| file.replace(old, new);
        let town = Scenario::parse(&edits.iter().fold(built_in("town")?.to_owned(), edit), "town")?;
        let aim = town.aim;
        let ours = altered(bench.experiment("town", Adaptive, FOUR_WEEKS, 10)?, |own| *own = town);
        let outcomes = bench.run(&[ours.clone(), Experiment { policy: Fixed, ..ours }])?;
        let share = outcomes[0].counted_profit().mean / outcomes[1].counted_profit().mean;
        let market = format!("town with {terms}");
        found.claims.extend([
            Measured::exactly(share)
                .must_be(over(least), format!("adaptive on {market}: profit over today's prices'")),
            holds(&outcomes[0], aim, &market),
        ]);
    }
    Ok(())
}

fn holds(outcome: &Outcome, aim: Aim, market: &str) -> Claim {
    let miss = |run: &Run| {
        let (end, excess) = (run.end(), run.end().excess(aim));
        (excess / (end.fares - end.pay - excess)).abs()
    };
    Measured::exactly(outcome.runs.iter().map(miss).fold(0.0, f64::max)).must_be(
        under(MARGIN_SLACK),
        format!("adaptive on {market}: the share by which the worst run misses its margin"),
    )
}

fn earns(outcome: &Outcome, target: f64, market: &str) -> Claim {
    Measured::exactly(outcome.profit().mean / FOUR_WEEKS as f64)
        .must_be(over(target), format!("adaptive on {market}: mean profit a slot"))
}

pub(super) fn single_link(bench: &Bench, found: &mut Verification) -> Result<()> {
    let single = &bench.compare("single-link", &[Adaptive], MILLION, 40)?[0];
    let best = best_possible::cost_a_slot(single.holding_cost()) * MILLION as f64;
    let costs = Measured::mean(single.runs.iter().map(|run| run.end().cost(single.holding_cost())));
    found.claims.push(costs.must_be(
        over(best),
        format!("adaptive on single-link: cost is not under the best possible, {best:.0}"),
    ));
    found.claims.push(
        mean_cost(single).must_be(under(SINGLE_LINK_TARGET), "adaptive on single-link: mean cost"),
    );
    Ok(())
}

pub(super) fn costs(bench: &Bench, found: &mut Verification) -> Result<()> {
    let experiments =
        TARGETS.map(|(market, _, runs)| bench.experiment(market, Adaptive, MILLION, runs));
    let outcomes = bench.run(&experiments.into_iter().collect::<Result<Vec<_>>>()?)?;
    for (outcome, (market, target, _)) in outcomes.iter().zip(TARGETS) {
        found.claims.push(
            mean_cost(outcome).must_be(under(target), format!("adaptive on {market}: mean cost")),
        );
    }
    let early = &bench.compare("three-by-three", &[Adaptive], 10_000, 200)?[0];
    found.claims.push(
        mean_cost(early).must_be(
            under(480.0),
            "adaptive on three-by-three: mean cost of the first 10,000 slots",
        ),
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
            .must_be(under(0.55), "adaptive, w = T^(-3/4), T to 1e7: regret's exponent"),
    );
    found.claims.push(
        exponent(|outcome| outcome.avg_queue().mean)
            .must_be(under(0.28), "adaptive, w = T^(-3/4), T to 1e7: the queue's exponent"),
    );
    Ok(())
}
