//! The page of a `sweep`.

use anyhow::Result;

use super::chart::{self, Axis, Series, Stroke};
use super::comparison::{by_policy, close_up, over_time};
use super::{Page, Section};
use crate::experiment::Outcome;
use crate::output::number;
use crate::output::table::{LEGEND, Table};
use crate::sweep::Sweep;

pub fn sweep(sweep: &Sweep) -> Result<Page> {
    let mut sections = vec![
        Section::table("Results", vec![sweep.heading(), LEGEND.to_owned()], Table::of_sweep(sweep)),
        trade_off(sweep)?,
    ];
    let mut verdicts = Vec::new();
    for column in sweep.by_policy() {
        let policy = column[0].1.experiment.policy;
        let labelled = column
            .iter()
            .enumerate()
            .map(|(place, &(value, outcome))| (outcome, number::figure(value), place));
        sections
            .push(over_time(&format!("{policy} over time, at each {}", sweep.setting), labelled)?);
        let cost_a_slot =
            |outcome: &Outcome| outcome.cost().mean / outcome.experiment.horizon as f64;
        if let Some(&(value, best)) =
            column.iter().min_by(|a, b| cost_a_slot(a.1).total_cmp(&cost_a_slot(b.1)))
        {
            let (value, cost) = (number::figure(value), number::interval(best.cost()));
            verdicts.push(format!(
                "{policy} costs least a slot at {} = {value}, where its cost is {cost}.",
                sweep.setting
            ));
        }
    }
    for mut section in close_up(&sweep.steps[0].outcomes)? {
        section.heading +=
            &format!(" at {} = {}", sweep.setting, number::figure(sweep.steps[0].value));
        sections.push(section);
    }
    let title = format!("{}, over {}", sweep.first().world.scenario.name, sweep.setting);
    Ok(Page::new(title, verdicts.join(" "), sections))
}

pub(super) fn trade_off(sweep: &Sweep) -> Result<Section> {
    let figure = |caption: &str, across: &str, up: &str, point: fn(f64, &Outcome) -> [f64; 3]| {
        let line = |mut column: Vec<(f64, &Outcome)>| {
            column.sort_by(|a, b| a.0.total_cmp(&b.0));
            let (_, name, colour) = by_policy(column[0].1);
            let points = column.into_iter().map(|(value, outcome)| point(value, outcome)).collect();
            Series { name, colour: chart::colour(colour), stroke: Stroke::Dotted, points }
        };
        chart::lines(
            caption,
            Axis::log(across),
            Axis::log(up),
            &sweep.by_policy().map(line).collect::<Vec<_>>(),
        )
    };
    let figures = vec![
        figure("Regret against queues", "average queue", "regret", |_, outcome| {
            [outcome.avg_queue().mean, outcome.regret().mean, outcome.regret().ci95]
        })?,
        figure("Cost", &sweep.setting, "cost", |value, outcome| {
            [value, outcome.cost().mean, outcome.cost().ci95]
        })?,
        figure("Average queue", &sweep.setting, "parties waiting", |value, outcome| {
            [value, outcome.avg_queue().mean, outcome.avg_queue().ci95]
        })?,
    ];
    let note = format!(
        "A dot for each value of {}, all with the same random arrivals. Bands are 95% confidence intervals.",
        sweep.setting
    );
    Ok(Section::figures("The trade-off", &note, figures))
}
