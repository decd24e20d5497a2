//! The paper's claims, on the paper's markets.

use anyhow::Result;

use super::claim::Measured;
use super::{Bench, MILLION, Verification, bounds, fit};
use crate::engine::{Point, Run};
use crate::experiment::Outcome;
use crate::experiment::PolicyKind::{EstimateFirst, KnownCurves, Probabilistic, Threshold};
use crate::metrics::Summary;
use crate::output::number;
use crate::sweep::Sweep;

/// Each of the paper's figures is a mean of this many runs.
const PAPERS_RUNS: usize = 10;
/// It prints its lines to three decimals.
const PAPERS_ROUNDING: f64 = 0.0005;
const MIDDLE_GAMMA: f64 = 1.0 / 8.0;

pub(super) fn growth(bench: &Bench, found: &mut Verification) -> Result<()> {
    bounds::growth(
        &bench.compare("single-link", &[Probabilistic, Threshold], 10 * MILLION, 12)?,
        found,
    );
    Ok(())
}

/// By run: the share of `threshold`'s cost that `probabilistic` saves.
fn savings(outcomes: &[Outcome], holding_cost: f64) -> impl Iterator<Item = f64> {
    let pairs = outcomes[0].runs.iter().zip(&outcomes[1].runs);
    pairs.map(move |(ours, theirs)| {
        100.0 * (1.0 - ours.end().cost(holding_cost) / theirs.end().cost(holding_cost))
    })
}

/// The paper's policies do not look at the holding cost, so one set of runs serves every cost.
pub(super) fn single_link(bench: &Bench, found: &mut Verification) -> Result<()> {
    let outcomes =
        bench.compare("single-link", &[Probabilistic, Threshold, KnownCurves], MILLION, 40)?;
    outcomes.iter().for_each(|outcome| bounds::cap(outcome, found));
    for (holding_cost, papers) in [(0.001, 22.0), (0.01, 25.0)] {
        let claim = format!(
            "single-link, w = {holding_cost}: % saved on threshold (paper: up to {papers})"
        );
        let saved = Measured::mean(savings(&outcomes, holding_cost));
        found.claims.push(
            saved
                .beside_sample(outcomes[0].runs.len(), PAPERS_RUNS)
                .between(papers, papers, claim)
                .and_above(0.0),
        );
    }
    found.comparisons.push(outcomes);
    Ok(())
}

/// Costs here have a heavy tail, so the figures are medians. With 19 runs, the sign test can first
/// leave out the best run and the worst.
pub(super) fn three_by_three(bench: &Bench, found: &mut Verification) -> Result<()> {
    let outcomes =
        bench.compare("three-by-three", &[Probabilistic, Threshold], 10 * MILLION, 19)?;
    outcomes.iter().for_each(|outcome| bounds::cap(outcome, found));
    let saved = |holding_cost: f64| savings(&outcomes, holding_cost);
    for (holding_cost, papers) in [(0.01, 44.0), (0.005, 30.0)] {
        let claim = format!(
            "three-by-three, w = {holding_cost}: % saved on threshold (paper: up to {papers})"
        );
        found
            .claims
            .push(Measured::median(saved(holding_cost)).at_least(papers, claim).and_above(0.0));
    }
    let early = bench.compare("three-by-three", &[Probabilistic, Threshold], MILLION / 10, 200)?;
    let early = 100.0
        * (1.0
            - early[0].summary(|end| end.cost(0.001)).mean
                / early[1].summary(|end| end.cost(0.001)).mean);
    let late = Measured::median(saved(0.001));
    found.claims.push(late.at_least(
        early,
        format!("three-by-three, w = 0.001: % saved rises with time (at 1e5: {early:.0})"),
    ));
    let late = late.value;
    if late > 0.0 {
        found.remarks.push(format!(
            "The paper finds probabilistic worse than threshold on three-by-three at w = 0.001. That does not hold up at 1e7 slots: the median run saves {}%.",
            number::rounded(late, 2)
        ));
    }
    found.comparisons.push(outcomes);
    Ok(())
}

pub(super) fn trade_off(bench: &Bench, found: &mut Verification) -> Result<()> {
    let gammas: Vec<f64> = (5..=10).map(|sixtieths| f64::from(sixtieths) / 60.0).collect();
    let sweep = bench.sweep(Probabilistic, "gamma", &gammas, 30)?;
    compare_line("regret's", &sweep, |point| point.regret, (0.927, -1.484), found);
    compare_line("the queue's", &sweep, Point::avg_queue, (-0.011, 0.615), found);
    found.trade_off = Some(sweep);
    Ok(())
}

/// A line is fixed by its height amid the data and its slope, whose errors are independent. The
/// intercept lies far outside the data, and mostly repeats the slope's error.
fn compare_line(
    name: &str,
    sweep: &Sweep,
    figure: fn(&Point) -> f64,
    papers: (f64, f64),
    found: &mut Verification,
) {
    let runs = sweep.first().runs as usize;
    let orders: Vec<(f64, Vec<f64>)> = sweep
        .outcomes()
        .map(|(gamma, outcome)| {
            (gamma, outcome.runs.iter().map(|run| fit::order(run, figure)).collect())
        })
        .collect();
    // Nothing says that the paper's runs shared their luck across gammas, so these do not either.
    let line_from = |first: usize| {
        let steps = orders.iter().zip(first..);
        fit::line(steps.map(|((gamma, by_run), run)| (*gamma, by_run[run % runs])))
    };
    let lines: Vec<(f64, f64)> = (0..runs).map(line_from).collect();
    let height_of = |&(intercept, slope): &(f64, f64)| intercept + MIDDLE_GAMMA * slope;
    let height = Measured::mean(lines.iter().map(height_of));
    let slope = Measured::mean(lines.iter().map(|line| line.1));
    // Caps are whole numbers, so the points zigzag about the line, and its height depends on
    // which gammas are fitted. The paper does not list its own.
    let zigzag = fit::scatter(
        orders.iter().map(|(gamma, by_run)| (*gamma, Summary::of(by_run.iter().copied()).mean)),
    );

    let parts = [
        ("at gamma = 1/8", height, height_of(&papers), PAPERS_ROUNDING + zigzag),
        ("slope in gamma", slope, papers.1, PAPERS_ROUNDING),
    ];
    for (part, fitted, printed, doubt) in parts {
        let claim =
            format!("trade-off: {name} exponent, {part} (paper: {})", number::rounded(printed, 4));
        let fitted = fitted.beside_sample(runs, PAPERS_RUNS);
        found.claims.push(fitted.between(printed - doubt, printed + doubt, claim));
    }
    let intercept = height.value - MIDDLE_GAMMA * slope.value;
    found.remarks.push(format!(
        "The line of {name} exponent is {intercept:.3} {:+.3} gamma, and the paper's {} {:+} gamma. At gamma = 1/8 this one is off the paper's by {:+.4}, and its points scatter about it by {zigzag:.4}.",
        slope.value, papers.0, papers.1, height.value - height_of(&papers)
    ));
}

/// If the product fell even as the cube root of the nudge, an eightfold cut would halve it.
pub(super) fn lower_bound(bench: &Bench, found: &mut Verification) -> Result<()> {
    let sweep = bench.sweep(KnownCurves, "nudge_scale", &[0.2, 0.1, 0.05, 0.025], 16)?;
    let product =
        |run: &Run| run.end().regret / run.end().slots as f64 * run.end().avg_queue().powi(2);
    let products =
        |run: usize| sweep.outcomes().map(move |(_, outcome)| product(&outcome.runs[run]));
    let kept = (0..sweep.first().runs as usize).map(|run| {
        products(run).skip(1).fold(f64::MAX, f64::min) / products(run).next().unwrap_or(f64::NAN)
    });
    let claim = "lower bound (illustration): share of regret x queue^2 left at 1/8 the nudge";
    found.claims.push(Measured::mean(kept).at_least(0.5, claim));
    found.remarks.push("The lower bound's row is an illustration with one policy. No simulation can prove it for all.".to_owned());
    Ok(())
}

/// The bound's leading terms are linear in each constant or its inverse, so a factor of 2 in one
/// may move the cost by a factor of 2.
pub(super) fn sensitivity(bench: &Bench, found: &mut Verification) -> Result<()> {
    let settings = bench.tuning.paper;
    let constants = [
        ("epsilon", "accuracy_scale", settings.accuracy_scale),
        ("delta", "probe_scale", settings.probe_scale),
        ("eta", "step_scale", settings.step_scale.unwrap_or(0.2)),
    ];
    let unchanged = &bench.compare("single-link", &[Probabilistic], MILLION, 16)?[0];
    let cost = |run: &Run| run.end().cost(unchanged.holding_cost());
    for (symbol, setting, usual) in constants {
        let values = [0.5, 2.0].map(|factor| factor * f64::from(usual));
        let sweep = bench.sweep(Probabilistic, setting, &values, unchanged.experiment.runs)?;
        for ((_, changed), change) in sweep.outcomes().zip(["halved", "doubled"]) {
            let pairs = changed.runs.iter().zip(&unchanged.runs);
            let ratio = Measured::mean(pairs.map(|(run, usual)| cost(run) / cost(usual)));
            found.claims.push(ratio.between(
                0.5,
                2.0,
                format!("sensitivity: cost ratio with {symbol} {change}"),
            ));
            if ratio.value > 1.1 {
                let papers = if symbol == "epsilon" {
                    " The paper's \"almost the same\" does not hold up there."
                } else {
                    ""
                };
                found.remarks.push(format!(
                    "With {symbol} {change}, cost is {}% higher.{papers}",
                    number::rounded(100.0 * (ratio.value - 1.0), 2)
                ));
            }
        }
    }
    Ok(())
}

/// Its exponent must be nearer 3/4 than 1/2 or 1.
pub(super) fn estimate_first(bench: &Bench, found: &mut Verification) -> Result<()> {
    let short = bench.compare("single-link", &[EstimateFirst], MILLION / 100, 100)?;
    let long = bench.compare("single-link", &[EstimateFirst], MILLION, 100)?;
    let learner = bench.compare("single-link", &[Probabilistic], MILLION, 4)?;
    let pairs = long[0].runs.iter().zip(&short[0].runs);
    let exponents =
        pairs.map(|(long, short)| (long.end().avg_queue() / short.end().avg_queue()).log(100.0));
    found.claims.push(Measured::mean(exponents).between(
        0.625,
        0.875,
        "estimate-first: the average queue grows like T^(3/4); exponent",
    ));
    let ratio = long[0].avg_queue().mean / learner[0].avg_queue().mean;
    // Even a bare random walk, T^(1/2), would be this far above the learner's T^(1/12).
    let floor = (MILLION as f64).powf(0.5 - 1.0 / 12.0);
    found.claims.push(
        Measured::exactly(ratio)
            .at_least(floor, "estimate-first: its average queue over probabilistic's"),
    );
    Ok(())
}
