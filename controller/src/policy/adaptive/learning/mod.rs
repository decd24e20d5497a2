//! Learns each queue from its arrivals.
//!
//! A `learner` keeps a `tally` of each block. From it, it follows the `level`, the `slope` of the
//! `response` and the `delay`, with the help of a dither that the `coin` directs.

mod belief;
mod coin;
mod delay;
mod dither;
mod first_guess;
mod learner;
mod level;
mod pipe;
mod report;
mod response;
mod shifts;
mod slope;
mod tally;
mod traffic;

pub(super) use belief::Belief;
pub(super) use coin::{Coin, Toss};
pub(super) use first_guess::ELASTICITY;
pub(super) use learner::{Learner, Setting, Shown};
pub(super) use level::DRIFTS;
pub(super) use response::Response;
pub(super) use shifts::Shifts;
