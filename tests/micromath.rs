//! The invariants again, for the build with rougher maths. It needs no simulator, which spares a build.

mod faults;
mod invariants;
#[expect(dead_code, reason = "most of it serves the other tests")]
mod support;
