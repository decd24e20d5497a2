//! A queue's usual shortage by the time of day, less its level: equation (3).

use crate::math::{self, Bound};
use crate::snapshot::part::part;

/// A period has this many "hours", and straight lines join their values. Twice as many earn no more.
pub(crate) const HOURS: usize = 24;
/// The periods over which each hour is averaged. Fewer follows a change sooner, and chases noise.
const DAYS: f32 = 5.0;
/// A byte holds a shortage in steps of one over this, so that a day fits a small controller.
const STEPS: f32 = 32.0;

part! {
    pub(crate) struct Day {
        /// Four to a word.
        hours: [[i8; 4]; HOURS / 4],
    }
}

/// Some slots, as a time and a length in hours.
pub(super) type Stretch = [f32; 2];

/// The `slots` from this one on. It is `None` in a market with no period.
pub(crate) fn stretch(period: u32, slot: u64, slots: u32) -> Option<Stretch> {
    let hours = |slots: u32| HOURS as f32 * slots as f32 / period as f32;
    (period > 0).then(|| [math::remainder(slot, period), slots.min(period)].map(hours))
}

/// The hours on either side of a time, each with its weight.
fn around(time: f32) -> [(usize, f32); 2] {
    let (hour, past) = (usize::from(time as u8), time - f32::from(time as u8));
    [(hour, 1.0 - past), (hour + 1, past)]
}

impl Day {
    /// Over a stretch that is moved so many hours `ahead`.
    #[inline(never)]
    pub(super) fn mean(&self, [start, hours]: Stretch, ahead: f32) -> f32 {
        let (samples, mut sum) = (hours as u8 + 1, 0.0);
        for sample in 0..samples {
            let time = start + ahead + hours * (f32::from(sample) + 0.5) / f32::from(samples);
            for (hour, weight) in around(time) {
                sum += weight * f32::from(self.hours.as_flattened()[hour % HOURS]);
            }
        }
        sum / (STEPS * f32::from(samples))
    }

    /// Moves toward the `shortage` of a `block`. Most lessons are under a step, so a `chance` from
    /// -0.5 to 0.5 decides how they are rounded.
    pub(super) fn learn(&mut self, block @ [start, hours]: Stretch, shortage: f32, chance: f32) {
        let lesson = STEPS * (shortage - self.mean(block, 0.0)) * hours.at_most(1.0) / DAYS;
        for (hour, weight) in around(start + 0.5 * hours) {
            let steps = &mut self.hours.as_flattened_mut()[hour % HOURS];
            *steps = steps.saturating_add(math::round(weight * lesson + chance) as i8);
        }
    }
}
