//! The trips that a party makes before it goes home.

use crate::math::Bound;
use crate::snapshot::part::{LARGEST, SIZE, part};

/// The slots over which they are averaged: more than a day of minutes, as returns lag the newcomers.
const MEMORY_SLOTS: f32 = 2000.0;
/// However few newcomers there are, a shift is taken for no longer than this.
const MOST_TRIPS: f32 = 50.0;

part! {
    /// One side's fading sums. A side is pooled, since a party may come back to another queue.
    pub(crate) struct Shifts {
        newcomers: f32 where SIZE,
        returns: f32 where SIZE,
    }
}

impl Shifts {
    pub(crate) fn pass(&mut self, slots: f32) {
        let kept = MEMORY_SLOTS / (MEMORY_SLOTS + slots);
        (self.newcomers, self.returns) = (kept * self.newcomers, kept * self.returns);
    }

    pub(crate) fn add(&mut self, [newcomers, returns]: [f32; 2]) {
        self.newcomers = (self.newcomers + newcomers).at_most(LARGEST);
        self.returns = (self.returns + returns).at_most(LARGEST);
    }

    pub(crate) fn trips(&self) -> f32 {
        (1.0 + self.returns / (self.newcomers + 1.0)).at_most(MOST_TRIPS)
    }
}
