//! One binary for all the tests of the kernel, so that each of its capacities is compiled once.

mod adaptive;
mod bounds;
mod builder;
mod carrying;
mod conformance;
mod contract;
mod days;
mod dispatch;
mod events;
mod faults;
mod habits;
mod invariants;
mod limits;
mod live;
mod margins;
mod matching;
mod operations;
mod paper_invariants;
mod plumbing;
mod rails;
mod released;
mod snapshots;
mod support;
mod terms;
mod whole_city;
