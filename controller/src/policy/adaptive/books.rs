//! The recent trips and their money, by the kernel's own count and by the platform's books.
//!
//! The books only correct the count, by equation (6). That is no feedback, so they may come late, in
//! part or not at all.

use super::search::Search;
use crate::snapshot::part::{LARGEST, Part, Retired, SIZE, part};
use crate::{Alarm, Alarms, Served, Trips, math::Bound, queue::MAX_MONEY};

/// Beyond any fare less any pay.
pub(super) const MONEY: [f32; 2] = [-4.0 * MAX_MONEY, 4.0 * MAX_MONEY];
/// The slots over which trips count as recent.
pub(super) const MEMORY_SLOTS: f32 = 1000.0;
/// In fares: the most that books can correct, and the error past which they correct nothing.
const MOST_ERROR: f32 = 0.15;
const FARTHEST: f32 = 0.5;
/// Books are a fair sample if they have this share of the trips, with a few more counted.
const LEAST_SHARE: f32 = 0.7;
const FEW_TRIPS: f32 = 20.0;
/// A sum is wild past so many of the highest price for each trip, and so many more for a refund.
const WILD: [f32; 2] = [3.0, 10.0];
/// Books are silent once they lack this share of the recent trips, and two of their own batches.
const LARGE_SHARE: f32 = 0.2;

part! {
    /// A number of parties or trips, and their mean of something. A sum would lose its digits.
    pub(crate) struct Mean {
        pub(super) count: f32 where SIZE,
        pub(super) value: f32 where MONEY,
    }
}

impl Mean {
    /// A refund has a `sum` and no `count`.
    #[cfg_attr(target_os = "none", inline(never))]
    pub(super) fn add(&mut self, count: f32, sum: f32) {
        self.count = (self.count + count).at_most(LARGEST);
        let step = (sum.within(-1e30, 1e30) - self.value * count) / self.count.at_least(1.0);
        self.value = (self.value + step).inside(MONEY);
    }
}

part! {
    pub(super) struct Books {
        /// The prices of the customers and of the servers who were matched in this block.
        pub(super) takings: [Mean; 2],
        /// The recent trips, their margin, their fare and their slots: the platform's, once it tells.
        margin: Mean,
        fare: f32 where MONEY,
        slots: f32 where SIZE,
        _corrections: [Retired; 3],
        pub(super) search: Search,
        _correction_and_base: [Retired; 2],
        /// One more than the slots since the platform last told of trips, or 0 if it never has.
        silence: u32,
        _bias_and_its_trips: [Retired; 2],
        /// The recent fares and pay by the kernel's count, and the share of those trips in the books.
        pub(super) counted: [Mean; 2],
        share: f32 where [0.0, 2.0],
        /// The counted margin less the true one.
        pub(super) error: f32 where MONEY,
        /// The trips counted since the platform last told of any, and the most that were of late.
        unheard: f32 where SIZE,
        batch: f32 where SIZE,
        /// The slots for which the books are still in doubt.
        doubt: f32 where SIZE,
    }
}

impl Books {
    #[inline]
    pub(super) fn is_told(&self) -> bool {
        self.silence > 0
    }

    /// Takes in the platform's sums, unless they are wild where no price is beyond `highest`.
    pub(super) fn hear(&mut self, Trips { count, fares, pay, .. }: Trips, highest: f32) {
        if fares.abs().at_least(pay.abs()) / (WILD[0] * count as f32 + WILD[1]) > highest {
            self.doubt = 2.0 * MEMORY_SLOTS;
        } else {
            self.add(count as f32, [fares, pay].map(|sum| sum.within(-1e30, 1e30)));
        }
        (self.batch, self.silence) = (self.batch.at_least(core::mem::take(&mut self.unheard)), 1);
    }

    fn add(&mut self, trips: f32, [fares, pay]: [f32; 2]) {
        let mut fare = Mean { value: self.fare, ..self.margin };
        fare.add(trips, fares);
        self.margin.add(trips, fares - pay);
        self.fare = fare.value;
    }

    #[inline]
    pub(super) fn pass(&mut self, slots: u32) {
        self.silence = if self.is_told() { self.silence.saturating_add(slots) } else { 0 };
    }

    #[inline]
    pub(super) fn fade(&mut self, slots: f32) {
        let kept = MEMORY_SLOTS / (MEMORY_SLOTS + slots);
        (self.margin.count, self.slots) = (kept * self.margin.count, kept * (self.slots + slots));
    }

    /// Returns a block's trips with their true margin, and their fare. A `share` of fares is a
    /// commission, and `fare` is the usual one.
    pub(super) fn end_block(&mut self, slots: f32, share: f32, fare: f32) -> (Mean, f32) {
        let [fares, pay] = core::mem::replace(&mut self.takings, Part::BLANK);
        // The counts differ only where a platform's own matching let parties leave without a word.
        let (trips, pace) = (fares.count.at_most(pay.count), slots / (MEMORY_SLOTS + slots));
        let sums = [trips * fares.value, trips * pay.value];
        for (counted, sum) in self.counted.iter_mut().zip(sums) {
            counted.add(trips, sum);
            counted.count *= 1.0 - pace;
        }
        self.doubt = (self.doubt - slots).at_least(0.0);
        if self.is_told() && self.silence as f32 <= slots + 1.0 {
            self.batch *= 0.9;
        } else {
            self.unheard += trips;
        }
        if !self.is_told() {
            self.fade(slots);
            self.add(trips, sums);
        } else if self.unheard <= 2.0 * self.batch {
            self.audit(pace, share, fare);
        } else {
            self.share *= 1.0 - pace;
        }
        (Mean { count: trips, value: fares.value - pay.value - self.error }, fares.value)
    }

    fn audit(&mut self, pace: f32, commission: f32, fare: f32) {
        let [fares, pay] = self.counted;
        let share = self.margin.count / (fares.count + FEW_TRIPS);
        self.share += pace * (share.at_most(2.0) - self.share);
        let (in_fares, most) = (fares.value - self.fare, MOST_ERROR * fare);
        let error = fares.value - pay.value - self.margin.value - commission * in_fares;
        let is_far = in_fares.abs().at_least(error.abs()) > FARTHEST * fare;
        if self.share > LEAST_SHARE {
            self.error +=
                pace * (if is_far { 0.0 } else { error.within(-most, most) } - self.error);
            self.doubt = self.doubt.at_least(f32::from(is_far || error.abs() > most));
        }
    }

    /// Whether this block already has a large share of the recent trips, as after a leap in trade.
    pub(super) fn is_swamped(&self) -> bool {
        self.takings[0].count > LARGE_SHARE * self.counted[0].count + FEW_TRIPS
    }

    /// In a slot.
    pub(super) fn usual_trips(&self) -> f32 {
        self.counted[0].count / self.slots.at_least(1.0)
    }

    fn is_silent(&self) -> bool {
        let usual = LARGE_SHARE * self.counted[0].count + 2.0 * self.batch + FEW_TRIPS;
        self.is_told() && self.unheard > usual
    }

    /// The recent margin and fare, by the books unless they raise an alarm.
    pub(super) fn earned(&self, alarms: &mut Alarms) -> Option<[f32; 2]> {
        alarms.raise(Alarm::BooksSilent, self.is_silent());
        alarms.raise(Alarm::BooksDoubtful, self.doubt > 0.0);
        let [fares, pay] = self.counted;
        if self.is_silent() || self.doubt > 0.0 {
            return (fares.count > 0.0)
                .then_some([fares.value - pay.value - self.error, fares.value]);
        }
        (self.margin.count > 0.0).then_some([self.margin.value, self.fare])
    }

    pub(super) fn served(&self) -> Option<Served> {
        Some(Served {
            trips: self.margin.count / self.slots.at_least(1.0),
            fare: self.fare,
            pay: self.fare - self.margin.value,
            slots_since: self.silence.checked_sub(1)?,
        })
    }
}
