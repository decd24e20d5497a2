//! The markets that ship inside the binary, and those that it draws at random.

mod random;

use std::path::Path;

use anyhow::{Result, anyhow};

use crate::scenario::Scenario;
use crate::words::{quoted, suggestion};
pub use random::{random_field_market, random_market, random_terms_market};

macro_rules! markets {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../../markets/", $name, ".toml")))),*]
    };
}

/// Each market's name and file.
pub const BUILT_IN: [(&str, &str); 26] = markets![
    "metro",
    "single-link",
    "three-by-three",
    "cents",
    "curved",
    "idle-link",
    "kinks",
    "thin",
    "busy",
    "city",
    "shock",
    "nyc-day",
    "street",
    "regulated",
    "impatient",
    "bursts",
    "late",
    "slow-drivers",
    "fare-cap",
    "town",
    "fleet",
    "slow-pay",
    "bargain",
    "loyal",
    "switching",
    "concerts"
];

/// The file of the built-in market of this name.
pub fn built_in(name: &str) -> Result<&'static str> {
    let found = BUILT_IN.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
    found.map(|&(_, text)| text).ok_or_else(|| {
        let hint = suggestion(name, BUILT_IN.map(|(known, _)| known));
        anyhow!("no built-in market is named {}{hint}", quoted(name))
    })
}

/// Reads the file at `market`, or else the built-in market of that name.
pub fn load(market: &Path) -> Result<Scenario> {
    if market.exists() && !market.is_dir() {
        return Scenario::load(market);
    }
    let name = market.to_string_lossy();
    match built_in(&name) {
        Ok(text) => Scenario::parse(text, &name),
        Err(_) if market.exists() => Err(anyhow!("{name} is a folder, not a market file")),
        Err(unknown) => Err(unknown.context(format!("there is no file {}", quoted(&name)))),
    }
}
