//! Reads the rows of trip logs.
//!
//! It serves this project's simulator, and is no part of the API. It is a crate of its own because it
//! is the only part of reading that is worth optimising. The modules below are layers, from the lowest
//! up. Each imports only from those before it.

#![forbid(unsafe_code)]

pub mod words;

pub mod number;

pub mod progress;

pub mod clock;

pub mod log;
