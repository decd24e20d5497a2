//! What an analyst needs beyond the simulation itself: what a log hides, and what a trial could show.

mod switchback;
mod unserved;

pub use switchback::Switchback;
pub use unserved::{Shortage, hides_shortage, shortages};

use crate::experiment::{Outcome, PolicyKind};

pub fn find(outcomes: &[Outcome], policy: PolicyKind) -> Option<&Outcome> {
    outcomes.iter().find(|outcome| outcome.experiment.policy == policy)
}
