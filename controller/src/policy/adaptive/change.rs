//! Notices when a curve's level has changed, and whether it keeps changing.

use core::f32::consts::LN_2;

use super::curve::Curve;
use crate::math::Bound;

/// The expected arrivals that each fading sum remembers. Short ones catch large changes soon, and
/// long ones catch small changes at all.
const MEMORIES: [f32; 4] = [20.0, 150.0, 1200.0, 10_000.0];
/// An alarm takes at least this many squared errors. Fewer notices sooner, and cries wolf more.
const LEAST_BAR: f32 = 16.0;
/// The same for the level's travel.
const TRAVEL_BAR: f32 = 20.0;
/// After an alarm the level needs this many arrivals to find its place, and that is no travel.
const SETTLING_ARRIVALS: f32 = 100.0;
/// The smallest changes that count, squared: as a surprise, and as travel. With large counts,
/// smaller ones are the model's own error.
const LEAST_CHANGE: (f32, f32) = (4e-6, 1e-4);
/// The weight that each alarm leaves to those before it.
const ALARM_MEMORY: f32 = 0.9;
/// The share of the recent jumps' variance that is expected as slow drift. Alarms catch the rest.
const DRIFT_SHARE: f32 = 0.1;
/// A curve is at rest again after this many of its usual gaps pass with no alarm.
const CALM_GAPS: f32 = 8.0;
/// Slots are counted up to here, where an `f32` sum of blocks still grows.
pub(super) const LONGEST_QUIET: f32 = 1e8;
pub(super) const MAX_SUM: f32 = 1e18;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Watch {
    /// Fading sums of arrivals less expected arrivals, and of expected arrivals.
    pub(super) surplus: [f32; 4],
    pub(super) expected: [f32; 4],
    /// How far the level's estimate has moved since the last alarm, in logarithms.
    pub(super) travel: f32,
    /// Slots since the last alarm.
    pub(super) quiet: f32,
    /// Over the recent alarms: their number, their squared sizes, and the slots that they span.
    pub(super) alarms: f32,
    pub(super) jumps: f32,
    pub(super) span: f32,
    /// The slot of the last alarm, or 0.
    pub(super) last_change: u64,
}

impl Watch {
    pub(super) const EMPTY: Self = Self {
        surplus: [0.0; 4],
        expected: [0.0; 4],
        travel: 0.0,
        quiet: 0.0,
        alarms: 0.0,
        jumps: 0.0,
        span: 0.0,
        last_change: 0,
    };

    pub(super) fn is_moving(&self) -> bool {
        self.alarms > 0.0
    }

    /// The variance that the level gains in a slot.
    pub(super) fn drift(&self) -> f32 {
        DRIFT_SHARE * self.jumps / (self.span + self.quiet + 1.0)
    }

    pub(super) fn pass(&mut self, slots: f32) {
        self.quiet = (self.quiet + slots).at_most(LONGEST_QUIET);
        if self.quiet * self.alarms > CALM_GAPS * self.span || self.quiet == LONGEST_QUIET {
            (self.alarms, self.jumps, self.span) = (0.0, 0.0, 0.0);
        }
    }

    /// Takes in a block. If it is a surprise, returns the change in level as a share of the level.
    pub(super) fn look(
        &mut self,
        arrived: f32,
        expected: f32,
        dispersion: f32,
        curve: &Curve,
    ) -> Option<f32> {
        // The longer the watch, the more chances noise has had: the bar rises as 2 ln(arrivals).
        let doublings = ((self.quiet * curve.rate) as u32 | 1).ilog2() as f32;
        let (mut bar, mut change) = ((2.0 * LN_2 * doublings + 2.0).at_least(LEAST_BAR), None);
        let own_error = 0.5 * curve.level_variance() + LEAST_CHANGE.0;
        for ((surplus, total), memory) in
            self.surplus.iter_mut().zip(&mut self.expected).zip(MEMORIES)
        {
            let fading = 1.0 / (memory + expected);
            *surplus =
                (memory * fading * *surplus + (arrived - expected)).within(-MAX_SUM, MAX_SUM);
            *total = (memory * fading * *total + expected).at_most(MAX_SUM);
            let noise = (*total * (1.0 - 0.5 * *total * fading)).at_least(expected);
            // The middle term is Bernstein's, for the long upper tail of small counts.
            let variance =
                dispersion * noise + surplus.at_least(0.0) / 3.0 + *total * *total * own_error;
            if *surplus * *surplus > bar * variance {
                (bar, change) =
                    (*surplus * *surplus / variance, Some((*surplus / *total).within(-1.0, 1.0)));
            }
        }
        change
    }

    /// While the level is followed closely, a change is no surprise. It shows as travel that the
    /// estimate's own error cannot explain.
    pub(super) fn follow(&mut self, step: f32, level_variance: f32, slot: u64) {
        if self.expected[3] > SETTLING_ARRIVALS {
            self.travel = (self.travel + step).within(-1.0, 1.0);
        }
        let jump = self.travel * self.travel;
        if self.is_moving() && jump > TRAVEL_BAR * level_variance + LEAST_CHANGE.1 {
            self.sound(jump, slot);
        }
    }

    /// Records an alarm whose size, squared, is `jump`.
    pub(super) fn sound(&mut self, jump: f32, slot: u64) {
        (self.surplus, self.expected) = ([0.0; 4], [0.0; 4]);
        self.alarms = ALARM_MEMORY * self.alarms + 1.0;
        self.jumps = ALARM_MEMORY * self.jumps + jump;
        self.span = ALARM_MEMORY * self.span + self.quiet;
        (self.travel, self.quiet, self.last_change) = (0.0, 0.0, slot);
    }
}
