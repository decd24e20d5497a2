//! Reads market files, and the trip logs that they name.
//!
//! It serves this project's simulator and service, and is no part of the API. The modules below are
//! layers, from the lowest up. Each imports only from those before it.

#![forbid(unsafe_code)]

pub mod words;

pub mod number;

pub mod progress;

pub mod clock;

pub mod log;

pub mod scenario;
