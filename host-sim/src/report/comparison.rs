//! The page of a `run`, and its sections for the other pages to use.

use anyhow::Result;

use super::chart::{self, INK, Series, Stroke};
use super::scale::Axis;
use super::{Page, Section, curves, day, graph, origin, verdict};
use crate::engine::{Point, Trace};
use crate::experiment::{Experiment, Outcome};
use crate::output::headline::Headline;
use crate::output::replay::Likeness;
use crate::output::results::{self, Results};
use crate::output::table::Table;

/// More lines than this on a chart of prices would hide each other.
const PRICE_LINES: usize = 3;
/// Earlier checkpoints are all noise, and would take half of a log axis.
const FIRST_SLOT_SHOWN: u64 = 100;

pub fn comparison(
    outcomes: &[Outcome],
    headline: Option<Headline>,
    left_out: Vec<String>,
) -> Result<Page> {
    let first = &outcomes[0].experiment;
    let mut sections =
        vec![results_section(first.heading(), Results::of(outcomes)), policies(outcomes, left_out)];
    if is_papers(first) {
        sections.push(over_time("Over time", &outcomes.iter().map(by_policy).collect::<Vec<_>>())?);
    }
    sections.splice(1..1, origin::origin(first, Likeness::of(outcomes)).into_iter().flatten());
    sections.extend(close_up(outcomes)?);
    let verdict = verdict::answer(outcomes, headline.as_ref());
    let mut page = Page::new(first.world.scenario.name.clone(), verdict, sections);
    if let Some(headline) = headline {
        (page.summary, page.recommendation) = (Some(headline.table), Some(headline.recommendation));
        // Beside a headline, the rest is for an engineer.
        page.sections.iter_mut().for_each(|section| section.is_folded = !section.is_for_analysts);
        page.sections.sort_by_key(|section| section.is_folded);
    }
    Ok(page)
}

pub(super) fn results_section(heading: String, results: Results) -> Section {
    Section::tables("Results", [vec![heading + "."], results.notes].concat(), results.tables)
}

pub(super) fn policies(outcomes: &[Outcome], left_out: Vec<String>) -> Section {
    let mut table = Table::new(&["policy", "what it does"], 2);
    let row = |outcome: &Outcome| {
        vec![outcome.experiment.policy.to_string(), outcome.experiment.policy.explanation()]
    };
    table.rows = outcomes.iter().map(row).collect();
    Section::tables("The policies", left_out, vec![table])
}

/// An outcome, with its name and colour in a legend.
pub(super) type Labelled<'a> = (&'a Outcome, String, usize);

pub(super) fn by_policy(outcome: &Outcome) -> Labelled<'_> {
    (outcome, outcome.experiment.policy.to_string(), outcome.experiment.policy as usize)
}

/// Totals on a log scale show how fast a policy learns, which is the paper's question and no manager's.
pub(super) fn is_papers(experiment: &Experiment) -> bool {
    let scenario = &experiment.world.scenario;
    scenario.has_optimum() && scenario.clock.slot_seconds.is_none()
}

pub(super) fn over_time(heading: &str, outcomes: &[Labelled<'_>]) -> Result<Section> {
    let scenario = outcomes[0].0.scenario();
    let (unit, unit_slots) = scenario.clock.reporting_unit();
    let figure = |caption: &str, up: Axis<'_>, measure: &dyn Fn(&Point, f64) -> f64| {
        let line = |(outcome, name, colour): &Labelled<'_>| {
            let horizon = outcome.experiment.horizon;
            // A part of the first period would only show the time of day.
            let first = scenario
                .cycle()
                .filter(|&period| horizon >= 4 * period)
                .unwrap_or(FIRST_SLOT_SHOWN.min(horizon / 100));
            let points = outcome
                .series(&|point| measure(point, outcome.holding_cost()))
                .into_iter()
                .filter(|&(slot, _)| slot >= first);
            let points = points
                .map(|(slot, summary)| [slot as f64 / unit_slots, summary.mean, summary.band()])
                .collect();
            Series {
                name: name.clone(),
                colour: chart::colour(*colour),
                stroke: Stroke::Solid,
                points,
            }
        };
        chart::lines(
            caption,
            Axis::log(&format!("{unit}s")),
            up,
            &outcomes.iter().map(line).collect::<Vec<_>>(),
        )
    };
    let (a_unit, so_far) =
        (|point: &Point| unit_slots / point.slots as f64, format!("a {unit}, so far"));
    let mut figures = vec![
        figure("Profit", Axis::linear(&so_far), &|point, cost| point.profit(cost) * a_unit(point))?,
        figure("Trips", Axis::linear(&so_far), &|point, _| point.trips as f64 * a_unit(point))?,
        figure("Average waiting, in total", Axis::log("parties"), &|point, _| point.avg_queue())?,
    ];
    if scenario.has_optimum() {
        figures.push(figure("Cost", Axis::log("cost so far"), &Point::cost)?);
        figures.push(figure("Regret", Axis::log("regret so far"), &|point, _| point.regret)?);
    }
    Ok(Section::figures(heading, "Means over the runs, with 95% confidence bands.", figures))
}

/// The table by queue, and the sections that follow the first run of the traced outcomes.
pub(super) fn close_up(outcomes: &[Outcome]) -> Result<Vec<Section>> {
    let mut traced: Vec<(&Outcome, &Trace)> = outcomes
        .iter()
        .filter_map(|outcome| Some((outcome, outcome.runs[0].trace.as_ref()?)))
        .collect();
    if traced.is_empty() {
        return Ok(Vec::new());
    }
    // What platforms run today is the comparison that matters, where there is one.
    traced[1..].sort_by_key(|(outcome, _)| !outcome.experiment.policy.is_todays());
    traced.truncate(PRICE_LINES);
    let note = "Wait is the mean for a party who joined. Gave up is the share of those who joined.";
    let mut sections: Vec<Section> = day::typical(&traced)?.into_iter().collect();
    sections.extend([
        day::slot_by_slot(&traced)?,
        Section::long_table("By queue", note, results::by_queue(outcomes)),
        prices(&traced)?,
        flows(traced[0].0, traced[0].1)?,
    ]);
    sections.extend(curves::tangents(&traced[0].0.experiment, traced[0].1)?);
    Ok(sections)
}

fn flows(outcome: &Outcome, trace: &Trace) -> Result<Section> {
    let (scenario, experiment) = (outcome.scenario(), &outcome.experiment);
    let caption = match (scenario.has_optimum(), scenario.stands_still()) {
        (_, true) => "The fluid optimum",
        (true, _) => "The fluid optimum in the first phase",
        _ => "The best plan at average rates",
    };
    let matched: Vec<f64> =
        trace.matched.iter().map(|&count| count as f64 / experiment.horizon as f64).collect();
    let graphs = vec![
        graph::flows(caption, scenario, &experiment.world.optimum(0).flows)?,
        graph::flows(&format!("As {} matched", experiment.policy), scenario, &matched)?,
    ];
    let note = "Customers are on the left and servers on the right. A link is as thick as its matches a slot. Where links form a cycle, many flows are equally good.";
    Ok(Section {
        is_folded: scenario.queues.len() > super::OPEN_FIGURES,
        ..Section::figures("The market", note, graphs)
    })
}

fn prices(traced: &[(&Outcome, &Trace)]) -> Result<Section> {
    let (world, whole) = (&traced[0].0.experiment.world, &traced[0].1.whole);
    let scenario = &world.scenario;
    let (unit, unit_slots) = scenario.clock.unit_for(traced[0].0.experiment.horizon as f64);
    // A window of whole periods has no one best price.
    let has_best = scenario.has_optimum() && traced[0].1.typical.is_none();
    let mut figures = Vec::new();
    for (place, queue) in scenario.queues.iter().enumerate() {
        let line = |(outcome, trace): &(&Outcome, &Trace)| {
            let windows = trace.whole.middles().zip(&trace.whole.by_queue[place]);
            Series::of(
                outcome.experiment.policy,
                windows
                    .map(|(slot, sums)| [slot / unit_slots, sums.price / sums.slots, 0.0])
                    .collect(),
            )
        };
        let best = |slot: f64| {
            let openness = world.optimum(scenario.phase_at(slot as u64).0).queues[place].openness;
            [slot / unit_slots, queue.range.price(openness), 0.0]
        };
        let best = has_best.then(|| Series {
            name: "best".to_owned(),
            colour: INK,
            stroke: Stroke::Dashed,
            points: whole.middles().map(best).collect(),
        });
        let lines: Vec<Series> = best.into_iter().chain(traced.iter().map(line)).collect();
        figures.push(chart::lines(
            &queue.caption(),
            Axis::linear(&format!("{unit}s")),
            Axis::linear("price"),
            &lines,
        )?);
    }
    let note = format!(
        "Each queue's price in the first run. A point is the mean of {}, and a closed queue counts at its closing price.",
        scenario.clock.in_words(whole.width as f64)
    );
    Ok(Section::figures("Prices over the run", &note, figures))
}
