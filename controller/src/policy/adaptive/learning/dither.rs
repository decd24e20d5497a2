//! Chooses the size of a queue's dither: equation (13).
//!
//! Feedback raises a price just when demand has risen, and a delay hides a price's effect. Both
//! bias what ordinary changes of price teach, so they teach only until the error is as small as
//! that bias. Past there a dither must.

use super::learner::{Learner, Setting};
use crate::math::{self, Bound, TINY};

/// In markups, for each unit of the steepness's relative error. This balances the dither's cost
/// against the cost of not knowing.
const FOR_AN_ERROR: f32 = 0.36;
/// The most, in markups and also as a share of the range. It is the size that rules out a delay, too, which
/// costs the same in all whether the dither is large and brief or small and long.
const MOST: f32 = 0.25;
/// In openness, for each time that the busiest queue is busier. A price that nobody takes teaches
/// nothing, and a queue that nobody joins loses nothing by looking far.
const FOR_QUIETNESS: f32 = 3e-4;
/// In openness. Both sides of the dither must fit the range.
pub(super) const WIDEST: f32 = 0.45;

impl Learner {
    /// In openness, for a price that would `overshoot` its range, or 0 where ordinary prices may teach.
    pub(super) fn dither_size(&self, setting: &Setting, overshoot: f32) -> f32 {
        let error = math::rough_sqrt(self.slope.variance());
        let is_misled = setting.is_misled || self.delay.slots > 0.0;
        let markups = if is_misled || self.slope.bias_from(self.level.variance()) > error {
            (FOR_AN_ERROR * error).at_most(MOST)
        } else if setting.relaxation * self.delay.feared > error {
            MOST
        } else {
            return 0.0;
        };
        let size = setting.dither_share * markups / self.response().steepness;
        // At an end of the range a dither costs in proportion to its size, and not to its square.
        let size = size * (size / (size + overshoot + TINY));
        let quietness = setting.busiest / self.level.rate;
        size.at_most(MOST).at_least(FOR_QUIETNESS * quietness).at_most(WIDEST)
    }
}
