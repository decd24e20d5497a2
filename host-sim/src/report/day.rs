//! Demand, prices and waits: over a typical day, and for a while slot by slot.

use std::ops::Range;

use anyhow::Result;

use super::chart::{self, Series};
use super::scale::Axis;
use super::{Figure, Section};
use crate::clock::{DAY, HOUR};
use crate::engine::{Trace, Window, Windows};
use crate::experiment::Outcome;
use crate::scenario::Scenario;

/// Some windows of each policy's first run, and how to place them on an axis.
struct View<'a> {
    scenario: &'a Scenario,
    lines: Vec<(&'a Outcome, &'a Windows)>,
    title: String,
    /// The slot that the axis counts from, and the slots in its unit.
    origin: f64,
    unit: f64,
}

/// One figure of a side's summed window. Its slots count each queue's.
type Measure<'a> = &'a dyn Fn(Window) -> f64;

impl<'a> View<'a> {
    fn new(lines: Vec<(&'a Outcome, &'a Windows)>) -> Self {
        let (scenario, windows) = (lines[0].0.scenario(), lines[0].1);
        let day = scenario
            .cycle()
            .zip(scenario.clock.slot_seconds)
            .filter(|&(period, slot)| period as f64 * slot == DAY);
        if let Some((period, slot)) = day {
            let since_midnight =
                scenario.log.as_ref().map_or(0.0, |log| log.start_seconds() / slot);
            let origin = (windows.first / period * period) as f64 - since_midnight;
            return Self {
                scenario,
                lines,
                title: "hour of the day".to_owned(),
                origin,
                unit: HOUR / slot,
            };
        }
        let (name, unit) =
            scenario.clock.unit_for((windows.width * windows.by_queue[0].len() as u64) as f64);
        Self { scenario, lines, title: format!("{name}s"), origin: windows.first as f64, unit }
    }

    fn figure(
        &self,
        caption: &str,
        up: Axis<'_>,
        queues: Range<usize>,
        measure: Measure<'_>,
    ) -> Result<Figure> {
        let line = |&(outcome, windows): &(&Outcome, &Windows)| {
            let point = |(place, middle): (usize, f64)| {
                let sum = |part: fn(&Window) -> f64| {
                    queues.clone().map(|queue| part(&windows.by_queue[queue][place])).sum()
                };
                let side = Window {
                    slots: sum(|it| it.slots),
                    price: sum(|it| it.price),
                    takers: sum(|it| it.takers),
                    returned: sum(|it| it.returned),
                    waiting: sum(|it| it.waiting),
                };
                [(middle - self.origin) / self.unit, measure(side), 0.0]
            };
            Series::of(
                outcome.experiment.policy,
                windows.middles().enumerate().map(point).collect(),
            )
        };
        chart::lines(
            caption,
            Axis::linear(&self.title),
            up,
            &self.lines.iter().map(line).collect::<Vec<_>>(),
        )
    }

    fn sides(&self) -> [Range<usize>; 2] {
        [0..self.scenario.customers, self.scenario.customers..self.scenario.queues.len()]
    }

    fn prices(&self) -> Result<[Figure; 2]> {
        let ([customers, servers], mean) = (self.sides(), |side: Window| side.price / side.slots);
        Ok([
            self.figure("Fare", Axis::linear("mean price"), customers, &mean)?,
            self.figure("Pay", Axis::linear("mean price"), servers, &mean)?,
        ])
    }
}

pub(super) fn typical(traced: &[(&Outcome, &Trace)]) -> Result<Option<Section>> {
    let lines = traced.iter().map(|(outcome, trace)| Some((*outcome, &trace.typical.as_ref()?.1)));
    let Some(view) = lines.collect::<Option<Vec<_>>>().map(View::new) else { return Ok(None) };
    let ([customers, servers], [fare, pay]) = (view.sides(), view.prices()?);
    let (unit, slots) = view.scenario.clock.unit_for(2.0);
    let takers = |queues: &Range<usize>, caption: &str| {
        view.figure(caption, Axis::linear(&format!("takers a {unit}")), queues.clone(), &|side| {
            side.takers / side.slots * queues.len() as f64 * slots
        })
    };
    let wait = |queues: &Range<usize>, caption: &str| {
        view.figure(
            caption,
            Axis::linear(&format!("{unit}s")).spanning(1.0 / slots),
            queues.clone(),
            &|side| side.waiting / (side.takers + side.returned).max(1.0) / slots,
        )
    };
    let figures = vec![
        takers(&customers, "Demand")?,
        fare,
        wait(&customers, "Customers' wait")?,
        takers(&servers, "Supply")?,
        pay,
        wait(&servers, "Servers' wait")?,
    ];
    let heading = if view.title.contains("the day") { "A typical day" } else { "A typical period" };
    let note = "The mean over every period of the first run. Demand and supply are those who took the posted price.";
    Ok(Some(Section::figures(heading, note, figures).for_analysts()))
}

pub(super) fn slot_by_slot(traced: &[(&Outcome, &Trace)]) -> Result<Section> {
    let view =
        View::new(traced.iter().map(|(outcome, trace)| (*outcome, &trace.excerpt)).collect());
    let ([customers, _], [fare, pay]) = (view.sides(), view.prices()?);
    let waiting = view.figure(
        "Customers waiting",
        Axis::linear("parties").spanning(1.0),
        customers,
        &|side| side.waiting,
    )?;
    let length = view.scenario.clock.in_words(view.lines[0].1.by_queue[0].len() as f64);
    let note = format!(
        "{length} near the end of the first run. A closed queue counts at its closing price."
    );
    Ok(Section::figures("Slot by slot", &note, vec![fare, pay, waiting]))
}
