//! The invariants again, for the build with rougher maths.

mod faults;
mod invariants;
#[expect(dead_code, reason = "most of it serves the other tests")]
mod support;
