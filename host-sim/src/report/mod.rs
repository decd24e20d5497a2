//! One self-contained page that shows a command's results.

mod chart;
mod comparison;
mod curves;
mod graph;
mod sweep;
mod verification;

use askama::Template;

use crate::output::table::Table;
pub use comparison::comparison;
pub use sweep::sweep;
pub use verification::verification;

/// The template escapes every field but a figure's SVG, whose text the plotting crate escapes.
#[derive(Debug, Template)]
#[template(path = "report.html")]
pub struct Page {
    title: String,
    verdict: String,
    sections: Vec<Section>,
    pub command: String,
}

#[derive(Debug)]
struct Section {
    heading: String,
    notes: Vec<String>,
    table: Option<Table>,
    figures: Vec<Figure>,
}

#[derive(Debug)]
struct Figure {
    caption: String,
    svg: String,
}

impl Page {
    fn new(title: String, verdict: String, sections: Vec<Section>) -> Self {
        Self { title, verdict, sections, command: String::new() }
    }
}

impl Section {
    fn table(heading: &str, notes: Vec<String>, table: Table) -> Self {
        Self { heading: heading.to_owned(), notes, table: Some(table), figures: Vec::new() }
    }

    fn figures(heading: &str, note: &str, figures: Vec<Figure>) -> Self {
        Self { heading: heading.to_owned(), notes: vec![note.to_owned()], table: None, figures }
    }
}
