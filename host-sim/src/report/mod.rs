//! One self-contained page that shows a command's results.

mod chart;
mod comparison;
mod curves;
mod day;
mod graph;
mod html;
mod origin;
mod scale;
mod sweep;
mod verdict;
mod verification;

use crate::output::table::Table;
pub use comparison::comparison;
pub use sweep::sweep;
pub use verification::verification;

/// A section with more figures or rows than these is folded away until it is asked for.
const OPEN_FIGURES: usize = 6;
const OPEN_ROWS: usize = 30;

/// It is shown as HTML.
#[derive(Debug)]
pub struct Page {
    title: String,
    verdict: Vec<String>,
    /// It ends the verdict.
    recommendation: Option<String>,
    /// It stands beside the verdict.
    summary: Option<Table>,
    sections: Vec<Section>,
    pub warnings: Vec<String>,
    pub command: String,
}

#[derive(Debug)]
struct Section {
    heading: String,
    notes: Vec<String>,
    tables: Vec<Table>,
    figures: Vec<Figure>,
    is_folded: bool,
    is_for_analysts: bool,
}

#[derive(Debug)]
struct Figure {
    caption: String,
    svg: String,
}

impl Page {
    fn new(title: String, verdict: Vec<String>, sections: Vec<Section>) -> Self {
        Self {
            title,
            verdict,
            recommendation: None,
            summary: None,
            sections,
            warnings: Vec::new(),
            command: String::new(),
        }
    }
}

impl Section {
    fn tables(heading: &str, notes: Vec<String>, tables: Vec<Table>) -> Self {
        Self {
            heading: heading.to_owned(),
            notes,
            tables,
            figures: Vec::new(),
            is_folded: false,
            is_for_analysts: false,
        }
    }

    fn for_analysts(self) -> Self {
        Self { is_for_analysts: true, ..self }
    }

    /// A table that a large market makes long.
    fn long_table(heading: &str, note: &str, table: Table) -> Self {
        Self {
            is_folded: table.rows.len() > OPEN_ROWS,
            ..Self::tables(heading, vec![note.to_owned()], vec![table])
        }
    }

    fn figures(heading: &str, note: &str, figures: Vec<Figure>) -> Self {
        let is_folded = figures.len() > OPEN_FIGURES;
        Self { figures, is_folded, ..Self::tables(heading, vec![note.to_owned()], Vec::new()) }
    }
}
