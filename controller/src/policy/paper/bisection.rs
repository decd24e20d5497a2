//! One queue's search for the openness that brings a target rate.
//!
//! Rate rises with openness on both sides of the market, so one rule serves customers and servers.

use crate::math::Bound;

/// The least openness that is posted. At zero the queue would close and its round never end.
pub(super) const LEAST_OPEN: f32 = 1e-6;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Bisection {
    pub(super) low: f32,
    pub(super) high: f32,
    /// Where the plus and the minus probe's last searches ended.
    pub(super) estimates: [f32; 2],
}

impl Bisection {
    pub(super) const EMPTY: Self = Self { low: 0.0, high: 0.0, estimates: [0.0; 2] };

    /// The first interval: the whole range, or one centred on the start price.
    pub(super) fn begin_cold(&mut self, start: Option<f32>, reach: f32) {
        match start {
            Some(start) => self.begin_around(start, reach.at_most(start).at_most(1.0 - start)),
            None => self.begin_around(0.5, 0.5),
        }
    }

    pub(super) fn begin_around(&mut self, centre: f32, half_width: f32) {
        self.low = (centre - half_width).at_least(0.0);
        self.high = (centre + half_width).at_most(1.0);
    }

    pub(super) fn midpoint(&self) -> f32 {
        (0.5 * (self.low + self.high)).at_least(LEAST_OPEN)
    }

    /// Keeps the part of the interval that holds the answer, given the rate seen at `posted`.
    pub(super) fn cut(&mut self, posted: f32, too_many: bool) {
        let cut = posted.within(self.low, self.high);
        if too_many {
            self.high = cut;
        } else {
            self.low = cut;
        }
    }
}
