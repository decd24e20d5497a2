//! Tables, for the terminal and the report alike.

use std::fmt;

use unicode_width::UnicodeWidthStr;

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

    /// Puts a column of words before the others.
    pub fn prepend(&mut self, title: &str, cells: impl Iterator<Item = String>) {
        self.header.insert(0, title.to_owned());
        self.text_columns += 1;
        self.rows.iter_mut().zip(cells).for_each(|(row, cell)| row.insert(0, cell));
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
