//! One binary for all the tests, so that the simulator is linked once.

mod adaptive;
mod bad_markets;
mod browser;
mod builder;
mod carrying;
mod commands;
mod conformance;
mod faults;
mod field;
mod figures;
mod habits;
mod invariants;
mod logs;
mod market_files;
mod matching;
mod operations;
mod outputs;
mod paper_invariants;
mod rails;
mod released;
mod slips;
mod snapshots;
mod support;
mod verify;
