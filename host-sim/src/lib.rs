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
//! Data flows one way: market file and `log`, `scenario`, `fluid` optimum, `engine` (which drives the
//! kernel), `experiment` (many runs), `output`.

#![forbid(unsafe_code)]
// Per-queue state is a set of parallel arrays, which one index walks together.
#![allow(clippy::needless_range_loop)]

mod baseline;
mod cli;
mod clock;
mod draft;
mod engine;
mod experiment;
mod fluid;
mod log;
mod metrics;
mod output;
mod progress;
mod report;
mod scenario;
mod sweep;
mod tuning;
mod verify;
mod words;

pub use cli::main;
