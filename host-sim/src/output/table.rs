//! Tables, for the terminal and the report alike.

use std::fmt;

use unicode_width::UnicodeWidthStr;

use super::number;
use crate::experiment::Outcome;
use crate::sweep::Sweep;
use crate::verify::Claim;

pub const LEGEND: &str = "\
Regret is profit missed against the fluid optimum, and cost adds the cost of waiting to it.
Profit lost is cost as a share of that optimum. ± is a 95% confidence interval.";

#[derive(Clone, Debug)]
pub struct Table {
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
    /// This many columns, from the left, hold words. The rest hold numbers.
    pub text_columns: usize,
}

impl Table {
    pub fn new(header: &[&str], text_columns: usize) -> Self {
        Self {
            header: header.iter().map(|&title| title.to_owned()).collect(),
            rows: Vec::new(),
            text_columns,
        }
    }

    pub fn of_outcomes<'a>(outcomes: impl IntoIterator<Item = &'a Outcome>) -> Self {
        let mut table =
            Self::new(&["policy", "cost", "profit lost", "regret", "average queue", "longest"], 1);
        table.rows.extend(outcomes.into_iter().map(|outcome| {
            vec![
                outcome.experiment.policy.to_string(),
                number::interval(outcome.cost()),
                outcome.profit_lost().map_or_else(|| "-".to_owned(), number::percent),
                number::interval(outcome.regret()),
                number::interval(outcome.avg_queue()),
                number::count(outcome.longest().into()),
            ]
        }));
        table
    }

    pub fn of_claims(claims: &[Claim]) -> Self {
        let mut table = Self::new(&["claim", "measured", "accepted", "result"], 1);
        table.rows.extend(claims.iter().map(|claim| {
            let result = if claim.pass { "pass" } else { "FAIL" };
            vec![
                claim.claim.clone(),
                number::rounded(claim.measured, 3),
                claim.accepted(),
                result.to_owned(),
            ]
        }));
        table
    }

    pub fn of_sweep(sweep: &Sweep) -> Self {
        let mut table = Self::of_outcomes(sweep.outcomes().map(|(_, outcome)| outcome));
        table.header.insert(0, sweep.setting.clone());
        table.text_columns += 1;
        for (row, (value, _)) in table.rows.iter_mut().zip(sweep.outcomes()) {
            row.insert(0, number::figure(value));
        }
        table
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines = || std::iter::once(&self.header).chain(&self.rows);
        let width = |column: usize| lines().map(|cells| cells[column].width()).max().unwrap_or(0);
        let widths: Vec<usize> = (0..self.header.len()).map(width).collect();
        for cells in lines() {
            let padded = cells.iter().zip(&widths).enumerate().map(|(column, (cell, width))| {
                let gap = " ".repeat(width - cell.width());
                if column < self.text_columns {
                    format!("{cell}{gap}")
                } else {
                    format!("{gap}{cell}")
                }
            });
            writeln!(f, "{}", padded.collect::<Vec<_>>().join("  ").trim_end())?;
        }
        Ok(())
    }
}
