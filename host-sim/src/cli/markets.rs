//! `markets`: market files to start from.

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;
use serde_json::json;

use super::{Console, values};
use crate::draft::Hints;
use crate::draft::draft;
use crate::log::RECIPES;
use crate::markets::{BUILT_IN, built_in, random_field_market, random_market, random_terms_market};
use crate::output::table::Table;
use crate::scenario::Scenario;

#[derive(Args, Debug)]
pub(super) struct MarketsArgs {
    /// Print this market's file, to start one of your own from
    name: Option<String>,
    /// Print the random market of this seed
    #[arg(long, value_name = "SEED", conflicts_with = "name", value_parser = values::count::<0, { u64::MAX }>)]
    random: Option<u64>,
    /// With --random: draw a market as platforms meet them, with rails, delays, bursts and impatience
    #[arg(long, requires = "random")]
    field: bool,
    /// With --random: as --field, and with a fleet that returns, habits, switching and today's margin
    #[arg(long, requires = "random")]
    memory: bool,
    /// With --random: draw a platform's terms, such as floors, a commission, a hold or few requests
    #[arg(long, requires = "random", conflicts_with_all = ["field", "memory"])]
    terms: bool,
    /// Print a market file that replays this log of trips
    #[arg(long, value_name = "FILE.csv", num_args = 1.., conflicts_with_all = ["name", "random"])]
    from_log: Vec<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    hints: Hints,
}

pub(super) fn markets(args: &MarketsArgs, console: &mut Console<'_>) -> Result<()> {
    let chosen = match (&args.name, args.random, &args.from_log[..]) {
        (Some(name), ..) => Some((name.clone(), built_in(name)?.to_owned())),
        (_, Some(seed), _) if args.terms => {
            Some((format!("random-terms-{seed}"), random_terms_market(seed)?))
        }
        (_, Some(seed), _) if args.field || args.memory => {
            let kind = if args.memory { "memory" } else { "field" };
            Some((format!("random-{kind}-{seed}"), random_field_market(seed, args.memory)?))
        }
        (_, Some(seed), _) => Some((format!("random-{seed}"), random_market(seed)?)),
        (.., [_, _, ..]) => bail!("a log must be one file; to join several, {RECIPES}"),
        (.., [path]) => {
            let draft = draft(path, &args.hints)?;
            draft.notes.iter().for_each(|note| console.note(note));
            draft.warnings.iter().for_each(|warning| console.warn(warning));
            Some((path.file_stem().unwrap_or_default().display().to_string(), draft.file))
        }
        _ => None,
    };
    if let Some((name, file)) = chosen {
        return if args.json {
            console.print_json(&json!({"name": name, "file": file}))
        } else {
            console.print(file)
        };
    }
    let mut table = Table::new(&["market", "size", "about"], 3);
    let mut list = Vec::new();
    for (name, file) in BUILT_IN {
        let scenario = Scenario::parse(file, name)?;
        let (customers, servers) = (scenario.customers, scenario.queues.len() - scenario.customers);
        let about = file.lines().next().unwrap_or_default().trim_start_matches("# ");
        table.rows.push(vec![name.to_owned(), format!("{customers}x{servers}"), about.to_owned()]);
        list.push(json!({"name": name, "customers": customers, "servers": servers, "links": scenario.links.len(), "about": about}));
    }
    if args.json { console.print_json(&json!({"markets": list})) } else { console.print(table) }
}
