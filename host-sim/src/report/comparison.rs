//! The page of a `run`, and its sections for the other pages to use.

use anyhow::Result;

use super::chart::{self, Axis, INK, Series, Stroke};
use super::{Page, Section, curves, graph};
use crate::engine::{Point, Trace, World};
use crate::experiment::Outcome;
use crate::output::number;
use crate::output::table::{LEGEND, Table};

/// More lines than this on a queue's price chart would hide each other.
const PRICE_LINES: usize = 2;
/// Earlier checkpoints are all noise, and would take half of a log axis.
const FIRST_SLOT_SHOWN: u64 = 100;

pub fn comparison(outcomes: &[Outcome], notes: Vec<String>) -> Result<Page> {
    let first = &outcomes[0].experiment;
    let notes = [vec![first.heading(), LEGEND.to_owned()], notes].concat();
    let mut sections = vec![Section::table("Results", notes, Table::of_outcomes(outcomes))];
    sections.push(over_time("Over time", outcomes.iter().map(by_policy))?);
    sections.extend(close_up(outcomes)?);
    Ok(Page::new(first.world.scenario.name.clone(), verdict(outcomes), sections))
}

fn verdict(outcomes: &[Outcome]) -> String {
    let mut ranked: Vec<&Outcome> = outcomes.iter().collect();
    ranked.sort_by(|a, b| a.cost().mean.total_cmp(&b.cost().mean));
    let (best, cost) = (ranked[0], ranked[0].cost());
    let share = best
        .profit_lost()
        .map(|share| format!(", or {} of the attainable profit", number::percent(share)));
    let mut verdict = format!(
        "{} {} {}{}, with {} waiting on average.",
        best.experiment.policy,
        if ranked.len() > 1 { "costs least:" } else { "costs" },
        number::figure(cost.mean),
        share.unwrap_or_default(),
        number::rounded(best.avg_queue().mean, 3),
    );
    if let Some(next) = ranked.get(1) {
        let (policy, other) = (next.experiment.policy, next.cost());
        verdict += &format!(" Next is {policy}, at {}", number::figure(other.mean));
        verdict += if best.runs.len() == 1 {
            "; one run cannot tell how much of that gap is luck."
        } else if other.mean - other.ci95 <= cost.mean + cost.ci95 {
            "; their intervals overlap, so more runs may change the order."
        } else {
            "."
        };
    }
    verdict
}

/// An outcome, with its name and colour in a legend.
pub(super) type Labelled<'a> = (&'a Outcome, String, usize);

pub(super) fn by_policy(outcome: &Outcome) -> Labelled<'_> {
    (outcome, outcome.experiment.policy.to_string(), outcome.experiment.policy as usize)
}

pub(super) fn over_time<'a>(
    heading: &str,
    outcomes: impl Iterator<Item = Labelled<'a>> + Clone,
) -> Result<Section> {
    let figure = |caption: &str, unit: &str, measure: fn(&Point, f64) -> f64| {
        let line = |(outcome, name, colour): Labelled<'_>| {
            let first = FIRST_SLOT_SHOWN.min(outcome.experiment.horizon / 100);
            let points = outcome
                .series(|point| measure(point, outcome.holding_cost()))
                .into_iter()
                .filter(|&(slot, _)| slot >= first);
            let points =
                points.map(|(slot, summary)| [slot as f64, summary.mean, summary.ci95]).collect();
            Series { name, colour: chart::colour(colour), stroke: Stroke::Solid, points }
        };
        chart::lines(
            caption,
            Axis::log("slots"),
            Axis::log(unit),
            &outcomes.clone().map(line).collect::<Vec<_>>(),
        )
    };
    let figures = vec![
        figure("Cost", "cost so far", Point::cost)?,
        figure("Regret", "regret so far", |point, _| point.regret)?,
        figure("Average queue", "parties waiting", |point, _| point.avg_queue())?,
    ];
    Ok(Section::figures(
        heading,
        "Means over the runs, with 95% confidence bands. Lower is better.",
        figures,
    ))
}

/// The sections that follow the first run of the traced outcomes.
pub(super) fn close_up(outcomes: &[Outcome]) -> Result<Vec<Section>> {
    let traced: Vec<(&Outcome, &Trace)> = outcomes
        .iter()
        .filter_map(|outcome| Some((outcome, outcome.runs[0].trace.as_ref()?)))
        .take(PRICE_LINES)
        .collect();
    let Some(&(first, trace)) = traced.first() else { return Ok(Vec::new()) };
    let World { scenario, optima } = &*first.experiment.world;
    let when = if scenario.stands_still() { "" } else { " in the first phase" };
    let matched: Vec<f64> =
        trace.matched.iter().map(|&count| count as f64 / first.experiment.horizon as f64).collect();
    let graphs = vec![
        graph::flows(&format!("The fluid optimum{when}"), scenario, &optima[0].flows)?,
        graph::flows(&format!("As {} matched", first.experiment.policy), scenario, &matched)?,
    ];
    let note = "Customers are on the left and servers on the right. A link is as thick as its matches a slot. Where links form a cycle, many flows are equally good.";
    let mut sections = vec![Section::figures("The market", note, graphs), prices(&traced)?];
    sections.extend(curves::tangents(&first.experiment, trace)?);
    Ok(sections)
}

fn prices(traced: &[(&Outcome, &Trace)]) -> Result<Section> {
    let (World { scenario, optima }, window) = (&*traced[0].0.experiment.world, traced[0].1.window);
    let mut figures = Vec::new();
    for (place, queue) in scenario.queues.iter().enumerate() {
        let best = |(slot, _): (f64, f64)| {
            [
                slot,
                queue.range.price(optima[scenario.phase_at(slot as u64).0].queues[place].openness),
                0.0,
            ]
        };
        let mut lines = vec![Series {
            name: "best".to_owned(),
            colour: INK,
            stroke: Stroke::Dashed,
            points: traced[0].1.prices(place).map(best).collect(),
        }];
        lines.extend(traced.iter().map(|(outcome, trace)| {
            let (_, name, colour) = by_policy(outcome);
            let points = trace.prices(place).map(|(slot, price)| [slot, price, 0.0]).collect();
            Series { name, colour: chart::colour(colour), stroke: Stroke::Solid, points }
        }));

        figures.push(chart::lines(
            &queue.caption(),
            Axis::linear("slot"),
            Axis::linear("price"),
            &lines,
        )?);
    }
    let note = format!(
        "Each queue's price in the first run, against its best price. A point is the mean of {} slots, and a closed queue counts at its closing price.",
        number::count(window)
    );
    Ok(Section::figures("Prices", &note, figures))
}
