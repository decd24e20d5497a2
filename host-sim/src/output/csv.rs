//! Time series for a spreadsheet: a row for each policy and checkpoint.

use anyhow::Result;

use crate::engine::Point;
use crate::experiment::Outcome;

const COLUMNS: [&str; 9] = [
    "market",
    "policy",
    "slot",
    "cost",
    "cost_ci95",
    "regret",
    "regret_ci95",
    "avg_queue",
    "avg_queue_ci95",
];

/// A sweep gives each outcome the setting's name and value, which become two more columns.
pub fn series<'a>(
    outcomes: impl IntoIterator<Item = (&'a Outcome, Option<(&'a str, f64)>)>,
) -> Result<Vec<u8>> {
    let mut writer = ::csv::Writer::from_writer(Vec::new());
    for (place, (outcome, swept)) in outcomes.into_iter().enumerate() {
        if place == 0 {
            writer.write_record(
                COLUMNS.into_iter().chain(swept.into_iter().flat_map(|_| ["setting", "value"])),
            )?;
        }
        let figures = [
            outcome.series(|point| point.cost(outcome.holding_cost())),
            outcome.series(|point| point.regret),
            outcome.series(Point::avg_queue),
        ];
        for (checkpoint, (slot, _)) in figures[0].iter().enumerate() {
            let mut row = vec![
                as_text(&outcome.experiment.world.scenario.name),
                outcome.experiment.policy.to_string(),
                slot.to_string(),
            ];
            row.extend(
                figures
                    .iter()
                    .flat_map(|figure| [figure[checkpoint].1.mean, figure[checkpoint].1.ci95])
                    .map(|number| number.to_string()),
            );
            row.extend(
                swept
                    .into_iter()
                    .flat_map(|(setting, value)| [setting.to_owned(), value.to_string()]),
            );
            writer.write_record(row)?;
        }
    }
    Ok(writer.into_inner()?)
}

/// A spreadsheet would run a name that looks like a formula. An apostrophe stops it.
fn as_text(name: &str) -> String {
    if name.trim_start().starts_with(['=', '+', '-', '@']) {
        format!("'{name}")
    } else {
        name.to_owned()
    }
}
