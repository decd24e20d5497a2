//! The page of a `verify`.

use anyhow::Result;

use super::comparison::{by_policy, close_up, over_time};
use super::{Page, Section, sweep};
use crate::verify::Verification;

pub fn verification(found: &Verification) -> Result<Page> {
    let mut sections = vec![Section::tables("Claims", found.remarks.clone(), vec![found.table()])];
    for outcomes in &found.comparisons {
        let mut section = over_time(
            &outcomes[0].experiment.world.scenario.name,
            &outcomes.iter().map(by_policy).collect::<Vec<_>>(),
        )?;
        section.notes.insert(0, outcomes[0].experiment.heading());
        sections.push(section);
        sections.extend(close_up(outcomes)?);
    }
    sections.extend(found.trade_off.as_ref().map(sweep::trade_off).transpose()?);
    Ok(Page::new("Verification".to_owned(), vec![found.verdict()], sections))
}
