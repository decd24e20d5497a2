//! `markets`: the built-in markets.

use anyhow::Result;
use clap::Args;
use serde_json::json;

use super::Console;
use crate::output::table::Table;
use crate::scenario::{BUILT_IN, Scenario, built_in};

#[derive(Args, Debug)]
pub(super) struct MarketsArgs {
    /// Print this market's file, to start one of your own from
    name: Option<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn markets(args: &MarketsArgs, console: &mut Console<'_>) -> Result<()> {
    if let Some(name) = &args.name {
        let file = built_in(name)?;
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
