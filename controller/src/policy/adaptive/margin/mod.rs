//! Holds the margin that the platform aims at: equation (13).
//!
//! The plan is made for a margin, by taking a share of every markup. What the `books` then show
//! corrects that margin. Under `Aim::BestMargin` a `search` chooses it.

mod books;
mod search;

use super::planning::Stance;
use crate::aim::Aim;
use crate::math::{Bound, TINY};
use crate::random::Random;
use crate::snapshot::part::{Part, SIZE, part};
use crate::status::MarginStatus;
use books::{MONEY, Mean, Trade};
use search::{Range, Search};

/// The slots of usual trade over which a shortfall is made good. More lets a quiet hour pay for a
/// rush, and fewer holds each day closer to the aim.
const REPAYMENT_SLOTS: f32 = 60.0;
/// A search has no day to answer for, and takes this share of a trial if that is longer.
const REPAYMENT_TRIALS: f32 = 0.5;
/// In slots. A block is no longer than this, so that the correction keeps up.
pub(super) const LONGEST_BLOCK: u32 = 16;
/// The slots over which the usual trade, and the margin that is reported, are averaged.
const MEMORY_SLOTS: f32 = 1000.0;
/// The least share of the markups. A lower margin comes from valuing each match instead.
const LEAST_SHARE: f32 = 0.1;
const MOST_SHARE: f32 = 100.0;
/// The largest correction, as a multiple of the markups.
const MOST_CORRECTION: f32 = 2.0;

part! {
    pub(super) struct Keeper {
        /// The prices of the customers and of the servers who were matched in this block.
        pub(super) takings: [Mean; 2],
        /// The recent trips with their margin and their fare, and the slots that they took.
        margin: Mean,
        fare: f32 where MONEY,
        slots: f32 where SIZE,
        /// What is added to the aim to plan for it.
        correction: f32 where MONEY,
        /// What is added besides while some prices are not the policy's. It ends with them.
        detour: f32 where MONEY,
        is_out_of_reach: bool,
        search: Search,
    }
}

/// What the keeper needs to know of the market.
#[derive(Clone, Copy, Debug)]
pub(super) struct Outlook {
    pub(super) aim: Aim,
    pub(super) match_value: f32,
    /// The mean markup of a customer plus that of a server, and the mean fare, at the centres.
    pub(super) markups: f32,
    pub(super) fare: f32,
}

/// How a block went.
#[derive(Clone, Copy, Debug)]
pub(super) struct Block {
    pub(super) slots: u32,
    /// Whether every price was the policy's, and whether any was.
    pub(super) is_own: bool,
    pub(super) has_say: bool,
    pub(super) is_frozen: bool,
    /// Whether any of those prices has room to lower the margin, and to raise it.
    pub(super) has_room: [bool; 2],
}

impl Outlook {
    fn range(&self) -> Option<Range> {
        let Aim::BestMargin { lowest, highest, trial } = self.aim else { return None };
        Some(Range { lowest, highest, trial, match_value: self.match_value })
    }
}

impl Keeper {
    /// Whether it has seen no match yet.
    pub(super) fn is_new(&self) -> bool {
        self.slots + self.takings[0].count == 0.0
    }

    /// The margin to hold where the mean fare is this, or `None` under `Aim::Profit`.
    fn aimed(&self, outlook: &Outlook, fare: f32) -> Option<f32> {
        match outlook.aim {
            Aim::Margin(margin) => Some(margin),
            Aim::Commission(share) => Some(share * fare),
            _ => outlook.range().map(|range| self.search.margin(&range, outlook.markups)),
        }
    }

    pub(super) fn stance(&self, outlook: &Outlook) -> Stance {
        let Some(aimed) = self.aimed(outlook, outlook.fare) else {
            return Stance { share: 1.0, match_value: outlook.match_value };
        };
        let planned = aimed + self.correction + self.detour;
        let share = planned.at_most(MOST_SHARE * outlook.markups) / (outlook.markups + TINY);
        let match_value = (LEAST_SHARE * outlook.markups - planned).at_least(0.0);
        Stance { share: share.at_least(LEAST_SHARE), match_value }
    }

    pub(super) fn end_block(&mut self, outlook: &Outlook, block: &Block, random: &mut Random) {
        let trade = Trade::of(core::mem::replace(&mut self.takings, Part::BLANK));
        let Some(aimed) = self.aimed(outlook, trade.fare) else { return *self = Self::BLANK };
        if block.is_own {
            self.detour = 0.0;
        }
        if trade.trips > 0.0 {
            let before = self.usual_trips();
            self.remember(trade, block.slots as f32);
            if block.has_say {
                self.correct(outlook, block, before, trade.trips, aimed - trade.margin);
            }
        }
        match outlook.range() {
            Some(range) => {
                let counts = block.is_own && !block.is_frozen;
                self.search.end_block(
                    &range,
                    (block.slots, aimed),
                    counts.then_some(trade),
                    random,
                );
            }
            None => self.search = Search::BLANK,
        }
    }

    /// A correction that was made for a margin out of reach says nothing of another.
    pub(super) fn change_aim(&mut self) {
        if core::mem::take(&mut self.is_out_of_reach) {
            (self.correction, self.detour) = (0.0, 0.0);
        }
    }

    fn remember(&mut self, trade: Trade, slots: f32) {
        let kept = MEMORY_SLOTS / (MEMORY_SLOTS + slots);
        self.margin.count *= kept;
        let mut fare = Mean { value: self.fare, ..self.margin };
        fare.add(trade.trips, trade.fare);
        self.margin.add(trade.trips, trade.margin);
        (self.fare, self.slots) = (fare.value, kept * self.slots + slots);
    }

    /// In a slot.
    fn usual_trips(&self) -> f32 {
        self.margin.count / self.slots.at_least(1.0)
    }

    /// A correction is the money that is owed, spread over the coming trips. So it is restated for
    /// any change in the usual trips from what they were `before`, and nothing owed is lost.
    fn correct(
        &mut self,
        outlook: &Outlook,
        block: &Block,
        before: f32,
        trips: f32,
        shortfall: f32,
    ) {
        let trial = outlook.range().map_or(0.0, |range| range.trial as f32);
        let (usual, slots) =
            (self.usual_trips(), REPAYMENT_SLOTS.at_least(REPAYMENT_TRIALS * trial));
        let step = shortfall * (trips / (slots * usual)).at_most(1.0);
        let own = if block.is_own { &mut self.correction } else { &mut self.detour };
        let most = (MOST_CORRECTION * outlook.markups).at_most(MONEY[1]);
        let has_room = block.has_room[usize::from(step > 0.0)];
        // With no room it may still unwind.
        if has_room || step * own.signum() < 0.0 {
            *own = (*own * (before / usual).at_most(2.0) + step).within(-most, most);
        }
        self.is_out_of_reach = !has_room || own.abs() >= most;
    }

    pub(super) fn status(&self, outlook: &Outlook) -> Option<MarginStatus> {
        let (aimed, unit) = match outlook.aim {
            Aim::Commission(share) => (share, self.fare.at_least(TINY)),
            _ => (self.aimed(outlook, outlook.fare)?, 1.0),
        };
        let elasticity = outlook.range().and(self.search.elasticity());
        Some(MarginStatus {
            aimed,
            earned: (self.margin.count > 0.0).then(|| self.margin.value / unit),
            is_out_of_reach: self.is_out_of_reach,
            lasting_elasticity: elasticity.map(|[elasticity, _]| elasticity),
            lasting_elasticity_error: elasticity.map(|[_, error]| error),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const OWN: Block =
        Block { slots: 8, is_own: true, has_say: true, is_frozen: false, has_room: [true; 2] };

    /// A market whose fare is 20, and whose margin is `bias` more than is planned. Returns the last.
    fn play(keeper: &mut Keeper, aim: Aim, block: Block, bias: f32) -> f32 {
        let outlook = Outlook { aim, match_value: 0.0, markups: 16.0, fare: 20.0 };
        let mut margin = 0.0;
        for _ in 0..300 {
            let Stance { share, match_value } = keeper.stance(&outlook);
            margin = share * outlook.markups - match_value + bias;
            keeper.takings[0].add(50.0, 20.0);
            keeper.takings[1].add(50.0, 20.0 - margin);
            keeper.end_block(&outlook, &block, &mut Random::seeded(1));
        }
        margin
    }

    #[test]
    fn it_corrects_a_plan_that_is_off() {
        for (aim, margin) in
            [(Aim::Margin(7.0), 7.0), (Aim::Margin(-3.0), -3.0), (Aim::Commission(0.25), 5.0)]
        {
            assert!((play(&mut { Keeper::BLANK }, aim, OWN, 2.0) - margin).abs() < 1e-3);
        }
    }

    #[test]
    fn nothing_winds_up_while_prices_are_not_its_own_or_have_no_room() {
        let pinned = Block { is_own: false, ..OWN };
        for block in
            [pinned, Block { has_say: false, ..pinned }, Block { has_room: [true, false], ..OWN }]
        {
            let mut keeper = Keeper::BLANK;
            play(&mut keeper, Aim::Margin(7.0), block, -5.0);
            assert_eq!((keeper.correction, keeper.is_out_of_reach), (0.0, block.is_own));
        }
    }
}
