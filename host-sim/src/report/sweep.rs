//! The page of a `sweep`.

use anyhow::Result;

use super::chart::{self, Series, Stroke};
use super::comparison::{Labelled, close_up, is_papers, over_time, policies, results_section};
use super::scale::Axis;
use super::{Page, Section, origin, verdict};
use crate::experiment::Outcome;
use crate::metrics::Summary;
use crate::number;
use crate::output::decision::caution_of;
use crate::output::results::Results;
use crate::sweep::Sweep;

pub fn sweep(sweep: &Sweep) -> Result<Page> {
    let first = &sweep.steps[0];
    let mut sections = vec![
        trade_off(sweep)?,
        results_section(sweep.heading(), Results::of_sweep(sweep)),
        policies(&first.outcomes, Vec::new()),
    ];
    sections.extend(origin::origin(sweep.first(), None).into_iter().flatten());
    let mut details = Vec::new();
    for column in sweep.by_policy().filter(|_| is_papers(sweep.first())) {
        let labelled: Vec<Labelled<'_>> = column
            .iter()
            .enumerate()
            .map(|(place, &(value, outcome))| (outcome, number::figure(value), place))
            .collect();
        details.push(over_time(
            &format!("{} over time, at each {}", column[0].1.experiment.policy, sweep.setting),
            &labelled,
        )?);
    }
    for section in close_up(&first.outcomes)? {
        let heading =
            format!("{} at {} = {}", section.heading, sweep.setting, number::figure(first.value));
        details.push(Section { heading, ..section });
    }
    sections.extend(details.into_iter().map(|section| Section { is_folded: true, ..section }));
    let title = format!("{}, over {}", sweep.first().world.scenario.name, sweep.setting);
    Ok(Page::new(title, caution_of(sweep).into_iter().chain(answer(sweep)).collect(), sections))
}

/// Policies are compared on the same market, and a policy's own setting across its values. Profits
/// in two different markets are never ranked.
fn answer(sweep: &Sweep) -> Vec<String> {
    let at = |value: f64| format!("{} = {}", sweep.setting, number::figure(value));
    let of_step = |step: &crate::sweep::Step| {
        let alone = || verdict::each(&step.outcomes).swap_remove(0);
        format!("At {}: {}", at(step.value), verdict::winner(&step.outcomes).unwrap_or_else(alone))
    };
    if sweep.changes_market {
        return sweep.steps.iter().map(of_step).collect();
    }
    let of_policy = |column: Vec<(f64, &Outcome)>| {
        let worth = |outcome: &Outcome| {
            outcome.cost().map_or(outcome.counted_profit().mean, |cost| -cost.mean)
        };
        let (value, best) =
            column.iter().copied().max_by(|a, b| worth(a.1).total_cmp(&worth(b.1)))?;
        let policy = best.experiment.policy;
        Some(if column.iter().all(|&(_, outcome)| worth(outcome) == worth(best)) {
            format!("{policy} does the same at every value.")
        } else {
            let (profit, unit) = (
                best.counted_profit().times(best.a_unit()).interval(),
                best.scenario().clock.reporting_unit().0,
            );
            format!("{policy} does best at {}, where it earns {profit} a {unit}.", at(value))
        })
    };
    sweep.by_policy().filter_map(of_policy).collect()
}

pub(super) fn trade_off(sweep: &Sweep) -> Result<Section> {
    let figure = |caption: &str,
                  across: Axis<'_>,
                  up: Axis<'_>,
                  point: &dyn Fn(f64, &Outcome) -> (f64, Summary)| {
        let line = |mut column: Vec<(f64, &Outcome)>| {
            column.sort_by(|a, b| a.0.total_cmp(&b.0));
            let points = column.iter().map(|&(value, outcome)| point(value, outcome));
            let points = points.map(|(across, up)| [across, up.mean, up.band()]).collect();
            Series { stroke: Stroke::Dotted, ..Series::of(column[0].1.experiment.policy, points) }
        };
        chart::lines(caption, across, up, &sweep.by_policy().map(line).collect::<Vec<_>>())
    };
    let (scenario, setting) = (&sweep.first().world.scenario, &sweep.setting);
    let unit = format!("a {}", scenario.clock.reporting_unit().0);
    let is_aim = ["margin", "commission", "fixed_commission"].contains(&setting.as_str());
    let by_value = || if is_aim { Axis::linear(setting) } else { Axis::log(setting) };
    let mut figures = vec![
        figure("Profit", by_value(), Axis::linear(&unit), &|value, outcome| {
            (value, outcome.counted_profit().times(outcome.a_unit()))
        })?,
        figure("Trips", by_value(), Axis::linear(&unit), &|value, outcome| {
            (value, outcome.trips().times(outcome.a_unit()))
        })?,
        figure(
            "Average waiting, in total",
            by_value(),
            Axis::log("parties"),
            &|value, outcome| (value, outcome.avg_queue()),
        )?,
    ];
    if is_aim {
        let trips = format!("trips {unit}");
        let point = |_: f64, outcome: &Outcome| {
            (
                outcome.trips().mean * outcome.a_unit(),
                outcome.counted_profit().times(outcome.a_unit()),
            )
        };
        figures.insert(
            0,
            figure(
                "Profit against trips",
                Axis::linear(&trips),
                Axis::linear(&format!("profit {unit}")),
                &point,
            )?,
        );
    }
    if scenario.has_optimum() {
        let cost = |outcome: &Outcome| outcome.summary(|end| end.cost(outcome.holding_cost()));
        let regret = |outcome: &Outcome| outcome.summary(|end| end.regret);
        figures.push(figure("Cost", by_value(), Axis::log("cost"), &|value, outcome| {
            (value, cost(outcome))
        })?);
        figures.push(figure(
            "Regret against waiting",
            Axis::log("average waiting"),
            Axis::log("regret"),
            &|_, outcome| (outcome.avg_queue().mean, regret(outcome)),
        )?);
    }
    let note = format!(
        "A dot for each value of {setting}, all with the same luck. Bands are 95% confidence intervals."
    );
    Ok(Section::figures("The trade-off", &note, figures))
}
