//! Simulates the `controller` pricing kernel on two-sided markets, and verifies its bounds.
//!
//! The command line is the interface, and [`main`] runs it from a program:
//!
//! ```
//! let (mut stdout, mut stderr) = (Vec::new(), Vec::new());
//! let words = ["host-sim", "run", "single-link", "--horizon", "1e4", "--json"];
//! assert_eq!(host_sim::main(words, &mut stdout, &mut stderr), 0);
//! assert!(String::from_utf8(stdout).unwrap().contains("avg_queue"));
//! ```
//!
//! The modules below are layers, from the lowest up. Each imports only from those before it.

#![forbid(unsafe_code)]
// Per-queue state is a set of parallel arrays, which one index walks together.
#![allow(clippy::needless_range_loop)]

use market_file::{clock, log, number, progress, scenario, words};
use sim_core::{engine, experiment, fluid, metrics, tuning};

mod markets;

mod draft;

mod sweep;

mod advice;

mod output;

mod verify;

mod report;

mod cli;

pub use cli::main;
