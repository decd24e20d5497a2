//! Tables, for the terminal and the report alike.

use std::fmt;

use unicode_width::UnicodeWidthStr;

use super::number;
use crate::experiment::Outcome;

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
