//! Writes a page as HTML. Every field is escaped but a figure's SVG, whose text the plotting crate escapes.

use std::fmt::{self, Display, Formatter};

use html_escape::encode_quoted_attribute as escaped;

use super::{Page, Section};
use crate::output::table::Table;

const LONGEST_WORD: usize = 20;
const HEAD: &str = r#"<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">"#;

impl Display for Page {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (title, style) = (escaped(&self.title), include_str!("style.css"));
        writeln!(f, "{HEAD}\n<title>{title}</title>\n<style>\n{style}</style>\n</head>\n<body>")?;
        writeln!(f, "<h1><bdi>{title}</bdi></h1>\n<header>\n<div class=\"verdict\">")?;
        self.verdict.iter().try_for_each(|sentence| writeln!(f, "<p>{}</p>", escaped(sentence)))?;
        self.recommendation
            .iter()
            .try_for_each(|it| writeln!(f, "<p><b>{}</b></p>", escaped(it)))?;
        writeln!(f, "</div>")?;
        self.summary.iter().try_for_each(|table| write_table(f, table))?;
        writeln!(f, "</header>")?;
        for warning in &self.warnings {
            writeln!(f, "<p class=\"warning\"><b>Warning:</b> {}</p>", escaped(warning))?;
        }
        self.sections.iter().try_for_each(|section| write_section(f, section))?;
        writeln!(f, "<h2>The command that made this page</h2>")?;
        writeln!(f, "<code>{}</code>\n</body>\n</html>", escaped(&self.command))
    }
}

fn write_section(f: &mut Formatter<'_>, section: &Section) -> fmt::Result {
    writeln!(f, "<details{}>", if section.is_folded { "" } else { " open" })?;
    writeln!(f, "<summary><h2><bdi>{}</bdi></h2></summary>", escaped(&section.heading))?;
    section.tables.iter().try_for_each(|table| write_table(f, table))?;
    section
        .notes
        .iter()
        .try_for_each(|note| writeln!(f, "<p class=\"note\">{}</p>", escaped(note)))?;
    writeln!(f, "<div class=\"figures\">")?;
    for figure in &section.figures {
        let caption = escaped(&figure.caption);
        writeln!(
            f,
            "<figure><figcaption><bdi>{caption}</bdi></figcaption>{}</figure>",
            figure.svg
        )?;
    }
    writeln!(f, "</div>\n</details>")
}

fn write_table(f: &mut Formatter<'_>, table: &Table) -> fmt::Result {
    let class = |column: usize| if column < table.text_columns { " class=\"text\"" } else { "" };
    write!(f, "<table>\n<thead><tr>")?;
    for (column, title) in table.header.iter().enumerate() {
        write!(f, "<th{}>{}</th>", class(column), escaped(title))?;
    }
    writeln!(f, "</tr></thead>\n<tbody>")?;
    for row in &table.rows {
        write!(f, "<tr>")?;
        for (column, (title, cell)) in table.header.iter().zip(row).enumerate() {
            // A market's names can be of any length, and only such a word may break.
            let is_long = cell.split(' ').any(|word| word.chars().count() > LONGEST_WORD);
            let class = if is_long { " class=\"text long\"" } else { class(column) };
            write!(f, "<td data-title=\"{}\"{class}>{}</td>", escaped(title), escaped(cell))?;
        }
        writeln!(f, "</tr>")?;
    }
    writeln!(f, "</tbody>\n</table>")
}
