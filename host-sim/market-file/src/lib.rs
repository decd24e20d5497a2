//! Reads market files, and the trip logs that they name.
//!
//! It serves this project's simulator and service, and is no part of the API. It is not optimised, so
//! what a simulation calls in each slot is marked `#[inline]`, and is compiled with its caller.

#![forbid(unsafe_code)]

pub use trip_log::{clock, log, number, progress, words};

pub mod scenario;
