//! What a replay rests on: its log, and each figure that is assumed.

use super::Section;
use crate::experiment::Experiment;
use crate::number;
use crate::output::replay::Likeness;
use crate::output::table::Table;
use crate::words::{listed, quoted};

/// More of a value than this, such as a long profile, is left to the market file.
const VALUE_CHARS: usize = 70;
/// More queues than this are counted, and not named.
const NAMES_SHOWN: usize = 3;

pub(super) fn origin(experiment: &Experiment, likeness: Option<Likeness>) -> Option<[Section; 2]> {
    let scenario = &experiment.world.scenario;
    let log = scenario.log.as_ref()?;
    let (columns, seconds) =
        (&log.columns, experiment.horizon as f64 * scenario.clock.slot_seconds?);
    let roles = [
        ("date", columns.date.as_ref()),
        ("time", Some(&columns.time)),
        ("zone", columns.queue.as_ref()),
        ("count", columns.count.as_ref()),
    ];
    let mut used: Vec<String> = roles
        .iter()
        .filter(|_| scenario.columns.is_empty())
        .filter_map(|&(role, heading)| Some(format!("{} for the {role}", quoted(heading?))))
        .collect();
    used.extend(scenario.columns.iter().cloned());
    used.extend(log.is_wide.then(|| "a column of counts for each zone".to_owned()));
    let mut about = Table::new(&["the log", "value"], 2);
    about.rows = [
        ("file", log.path.file_name().unwrap_or_default().display().to_string()),
        ("days replayed", log.days(seconds)),
        ("columns used", listed(used)),
        ("requests kept", format!("{} of those in the log's days", number::percent(log.kept))),
    ]
    .map(|(what, value)| vec![what.to_owned(), value])
    .into();
    about.rows.extend(likeness.map(|likeness| vec!["check".to_owned(), likeness.sentence()]));

    let mut figures = Table::new(&["figure", "of", "value", "real or assumed"], 4);
    for figure in &scenario.figures {
        let owners = match figure.owners.len() {
            0 => "the market".to_owned(),
            1..=NAMES_SHOWN => listed(&figure.owners),
            count => format!("{count} queues"),
        };
        let cut = figure.value.char_indices().nth(VALUE_CHARS);
        let value = cut
            .map_or_else(|| figure.value.clone(), |(end, _)| format!("{}…", &figure.value[..end]));
        figures.rows.push(vec![figure.key.clone(), owners, value, figure.origin.clone()]);
    }
    let note =
        "A log holds no price experiment, so every gain on this page rests on the assumed figures.";
    Some([
        Section::tables("What is real", Vec::new(), vec![about]).for_analysts(),
        Section::tables("Each figure that is assumed", vec![note.to_owned()], vec![figures]),
    ])
}
