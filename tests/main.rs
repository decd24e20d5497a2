//! One binary for all the tests, so that the simulator is linked once.

mod adaptive;
mod bad_markets;
mod browser;
mod builder;
mod commands;
mod conformance;
mod figures;
mod invariants;
mod market_files;
mod matching;
mod outputs;
mod paper_invariants;
mod support;
mod verify;
