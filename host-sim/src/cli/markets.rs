//! `markets`: the built-in markets.

use anyhow::Result;
use clap::Args;
use serde_json::json;

use super::{Console, values};
use crate::output::table::Table;
use crate::scenario::{BUILT_IN, Scenario, built_in, random_market};

#[derive(Args, Debug)]
pub(super) struct MarketsArgs {
    /// Print this market's file, to start one of your own from
    name: Option<String>,
    /// Print the random market of this seed
    #[arg(long, value_name = "SEED", conflicts_with = "name", value_parser = values::count::<0, { u64::MAX }>)]
    random: Option<u64>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn markets(args: &MarketsArgs, console: &mut Console<'_>) -> Result<()> {
    let chosen = match (&args.name, args.random) {
        (Some(name), _) => Some((name.clone(), built_in(name)?.to_owned())),
        (_, Some(seed)) => Some((format!("random-{seed}"), random_market(seed)?)),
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
