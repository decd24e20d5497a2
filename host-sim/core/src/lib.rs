//! Runs policies on simulated markets.
//!
//! It serves `host-sim`, and is no part of the API. It is a crate of its own so that the code which
//! runs once, such as flags and reports, need not be optimised with it. The modules below are layers,
//! from the lowest up. Each imports only from those before it.

#![forbid(unsafe_code)]
// Per-queue state is a set of parallel arrays, which one index walks together.
#![allow(clippy::needless_range_loop)]

use market_file::{clock, log, number, progress, scenario, words};

pub mod metrics;

pub mod fluid;

pub mod engine;

pub mod baseline;

pub mod tuning;

pub mod experiment;

#[cfg(test)]
fn built_in(name: &str) -> String {
    std::fs::read_to_string(format!("../markets/{name}.toml")).unwrap()
}

#[cfg(test)]
fn market(name: &str) -> scenario::Scenario {
    scenario::Scenario::parse(&built_in(name), name).unwrap()
}
