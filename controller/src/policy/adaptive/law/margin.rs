//! Holds the margin by the kernel's own quotes and counts: equation (5).

use super::Gap;
use crate::math::Bound;
use crate::policy::adaptive::books::{MONEY, Mean};
use crate::snapshot::part::{SIZE, part};

/// A shortfall is made good over these slots, and this many trips more. More lets a quiet hour pay for a
/// rush, and fewer holds each day closer to the aim. After these slots the law has half of its strength.
const REPAYMENT: [f32; 2] = [400.0, 100.0];
/// Each loop is this many times slower than what it acts through, so that none rings.
const SLOWER: f32 = 4.0;
/// The slots for which the lowest offset is remembered: some days of minutes.
const LEAST_SLOTS: f32 = 4000.0;

part! {
    pub(crate) struct Margin {
        /// The gap when the last block ended, in reach or not.
        gap: f32 where MONEY,
        /// What is owed to the aim for each of the coming trips, and the part of that which has lasted.
        debt: f32 where MONEY,
        coming: f32 where SIZE,
        bias: f32 where MONEY,
        /// The slots in which the prices were the law's.
        pub(super) own_slots: f32 where SIZE,
        /// The lowest that the offset has lately been.
        least_offset: f32 where MONEY,
        /// The trips that the law has seen.
        pub(super) seen_trips: f32 where SIZE,
    }
}

impl Margin {
    /// It grows from 0 to 1, since a market that has just opened is short or idle by chance.
    pub(super) fn trust(&self) -> f32 {
        self.own_slots / (self.own_slots + REPAYMENT[0])
    }

    /// What to add to this `gap`.
    pub(super) fn offset(&self, gap: f32, fare: f32) -> f32 {
        self.kept(gap, fare) * (self.debt + self.bias)
    }

    /// A rush usually leaves a surplus for the quiet hours to spend. One that a limit prevented is
    /// forgiven too, since those hours' fares would otherwise make up for it.
    pub(crate) fn forgive(&mut self) {
        self.debt = self.debt.at_most(self.least_offset - self.bias);
    }

    /// Debts and levels are dropped if the gap has leapt by a quarter of a `fare`, and not by an eighth.
    #[cfg_attr(target_os = "none", inline(never))]
    pub(super) fn kept(&self, gap: f32, fare: f32) -> f32 {
        (2.0 - 8.0 * (gap - self.gap).abs() / fare).within(0.0, 1.0)
    }

    /// Owes a `shortfall` on a block's trips. The `pace` is its slots, a hold's, a period's, and the
    /// usual trips a slot. With no period, no quiet hour is counted on. The offset stays within a fare.
    /// While a range `is_limited` the bias stands still, so that it is as good afterwards as before.
    pub(crate) fn owe(&mut self, gap: &Gap, shortfall: Mean, pace: [f32; 4], is_limited: bool) {
        let (gap, fare, trips) = (gap.wanted, gap.fare(), shortfall.count);
        let [slots, hold, period, usual] = pace;
        self.own_slots += slots;
        let longest = (REPAYMENT[0] * self.trust()).at_most(period);
        let horizon = longest.at_least(SLOWER * slots.at_least(hold));
        let coming = REPAYMENT[1] + horizon * usual.at_least(trips / slots / SLOWER);
        if trips > 0.0 {
            // The same money is owed, whatever the trips that are to repay it.
            self.debt *= (core::mem::replace(&mut self.coming, coming) / coming).at_most(2.0);
        }
        let (share, kept) = (trips / coming, self.kept(gap, fare));
        let lasting = if is_limited { 0.0 } else { self.debt * share * self.trust() / SLOWER };
        let bias = kept * (self.bias + lasting);
        (self.gap, self.bias) = (gap, bias.within(-fare, fare));
        let debt = kept * (self.debt + shortfall.value * share);
        self.debt = debt.within(-fare - self.bias, fare - self.bias);
        let usual = self.least_offset + slots / LEAST_SLOTS * (self.bias - self.least_offset);
        self.least_offset = usual.at_most(self.debt + self.bias);
    }
}
