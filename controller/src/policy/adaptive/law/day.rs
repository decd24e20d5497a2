//! A queue's usual shortage by the time of day, less its level: equation (3).

use super::Law;
use crate::calendar::{self, HAS_CALENDAR};
use crate::math::{self, Bound};
use crate::{Market, snapshot::part::part};

/// A day has this many "hours", and straight lines join their values. Twice as many earn no more.
pub(crate) const HOURS: usize = 24;
/// The days over which each hour is averaged, and what a weekend adds to it. Fewer follows a change
/// sooner, and chases noise.
const DAYS: [f32; 2] = [5.0, 10.0];
/// A byte holds a shortage in steps of one over this, so that a day fits a small controller.
const STEPS: f32 = 32.0;

part! {
    pub(crate) struct Day {
        hours: [i8; if HAS_CALENDAR { HOURS } else { 0 }],
    }
}

/// Some slots, as a time in the period and a length, both in hours.
pub(super) type Stretch = [f32; 2];

/// The `slots` from this one on. It is `None` in a market with no period.
#[inline]
pub(super) fn stretch<const Q: usize, const L: usize>(
    Market { calendar, .. }: &Market<Q, L>,
    slot: u64,
    slots: u32,
) -> Option<Stretch> {
    let day = calendar::day_of(calendar.period());
    let hours = |slots: u32| HOURS as f32 * slots as f32 / day as f32;
    (day > 0).then(|| [hours(calendar.time(slot)), hours(slots.min(day))])
}

fn is_weekend([start, hours]: Stretch) -> bool {
    (start + 0.5 * hours) as usize / HOURS % 7 >= 5
}

/// The hours on either side of a time, each with its weight.
fn around(time: f32) -> [(usize, f32); 2] {
    let (hour, past) = (usize::from(time as u8), time - f32::from(time as u8));
    [(hour % HOURS, 1.0 - past), ((hour + 1) % HOURS, past)]
}

impl Day {
    #[inline(never)]
    fn mean(&self, [start, hours]: Stretch) -> f32 {
        let (samples, mut sum) = (hours as u8 + 1, 0.0);
        for sample in 0..samples {
            let time = start + hours * (f32::from(sample) + 0.5) / f32::from(samples);
            for (hour, weight) in around(time) {
                sum += weight * f32::from(*self.hours.get(hour).unwrap_or(&0));
            }
        }
        sum / (STEPS * f32::from(samples))
    }
}

impl<const Q: usize, const L: usize> Law<Q, L> {
    /// Adds to the `changes` what is usual for the slots that this slot's prices will stand.
    #[inline(always)]
    pub(crate) fn add_day(&self, market: &Market<Q, L>, slot: u64, changes: &mut [f32; Q]) {
        let Some([start, hours]) = stretch(market, slot, market.hold) else { return };
        for side in (0..2).filter(|&side| self.terms.sides[side].weights[2] > 0.0) {
            let (weight, lead) = (self.terms.sides[side].weights[2], self.lead(market, side));
            for queue in market.queues_of(side) {
                changes[queue] += weight * self.usual(market, queue, [start + lead[0], hours]);
            }
        }
    }

    #[inline(always)]
    fn usual(&self, market: &Market<Q, L>, queue: usize, stretch: Stretch) -> f32 {
        match self.lines.get(queue).filter(|_| !market.calendar.is_week()) {
            Some(line) => line.day.mean(stretch),
            None => self.usual_in_a_week(market, queue, stretch),
        }
    }

    /// Linked queues see much the same shortage. So a week needs no more room than a day: the servers
    /// keep its weekdays, the customers keep what its weekend adds, and each reads the other's.
    #[inline(never)]
    fn usual_in_a_week(&self, market: &Market<Q, L>, queue: usize, stretch: Stretch) -> f32 {
        let own = |queue: usize| self.lines.get(queue).map_or(0.0, |line| line.day.mean(stretch));
        let kept_by = |side: usize| match side == market.side(queue) {
            true => own(queue),
            false => market.graph.around(queue, own) / f32::from(market.graph.degree(queue)),
        };
        kept_by(1) + if is_weekend(stretch) { kept_by(0) } else { 0.0 }
    }

    /// Moves toward the `shortage` of a `block`. Most lessons are under a step, so a `chance` from
    /// -0.5 to 0.5 decides how they are rounded.
    pub(super) fn learn_day(
        &mut self,
        market: &Market<Q, L>,
        queue: usize,
        block @ [start, hours]: Stretch,
        [shortage, chance]: [f32; 2],
    ) {
        // The first two days count as weekdays, so that Monday borrows from a start on Saturday.
        let is_new = 3.5 * self.margin.own_slots < market.calendar.period() as f32;
        let keeps_weekends = market.calendar.is_week() && market.side(queue) == 0;
        if market.calendar.is_week() && keeps_weekends != (is_weekend(block) && !is_new) {
            return;
        }
        let error = shortage - self.usual(market, queue, block);
        let lesson = STEPS * error * hours.at_most(1.0) / DAYS[usize::from(keeps_weekends)];
        for (hour, weight) in around(start + 0.5 * hours) {
            if let Some(steps) = self.lines[queue].day.hours.get_mut(hour) {
                *steps = steps.saturating_add(math::round(weight * lesson + chance) as i8);
            }
        }
    }
}
