//! The work that is done once a block: each part hands its result to the next.

use super::law::{HOURS, Law, dither_share};
use super::learning::{Learner, Setting};
use super::{Adaptive, Known, Pricer, View, books::Mean, pace::BLOCKS, search::Range};
use crate::calendar::day_of;
use crate::math::{Bound, TINY};
use crate::policy::{Ended, Slot};
use crate::{Aim, Control, Market, Phase, snapshot::part::Part};

/// The plans that are made at once for a new market: enough for flows and scarcities to agree.
const SETTLING_PLANS: usize = 24;
/// The slots of the law's block, unless an hour has fewer. Shorter ones cost work, and earn no more.
const LAW_BLOCK: u32 = 48;

impl<const Q: usize, const L: usize> Adaptive<Q, L> {
    /// Books the parties who were matched in a slot at the prices that they took.
    pub(super) fn count_takings(
        &mut self,
        slot: &Slot<'_, Q, L>,
        ended: Ended<'_, Q>,
        arrivals: &[u32; Q],
    ) {
        let is_new = self.books.counted[0].count + self.books.takings[0].count == 0.0;
        // A platform with a dispatcher and a meter prices each trip as it begins.
        let is_metered = ended.was_observed && self.books.is_told();
        for side in 0..2 {
            let mut served = [0.0; 2];
            for queue in slot.market.queues_of(side) {
                let Learner { traffic, delay, .. } = &mut self.learners[queue];
                let shown = ended.board.prices[queue];
                if is_new || is_metered && side == 1 {
                    (traffic.taken, traffic.waiting_price) = (shown, shown);
                }
                // A newcomer took the price of some slots ago.
                traffic.taken = shown + (traffic.taken - shown) * delay.slots / (1.0 + delay.slots);
                let back = ended.board.returned[queue] as f32 / (arrivals[queue] as f32 + TINY);
                let price = traffic.taken + back * (shown - traffic.taken);
                let lengths = [ended.waited_before[queue], slot.waiting[queue]];
                traffic.serve(lengths, arrivals[queue], price, &mut served);
            }
            self.books.takings[side].add(served[0], served[1]);
        }
    }

    pub(super) fn end_block(&mut self, slot: &Slot<'_, Q, L>, shown: &[f32; Q]) {
        let (market, was_moving) = (slot.market, self.pace.is_moving());
        let lengths = self.settle_margin(slot, shown).map_or(BLOCKS, |slots| [slots; 2]);
        self.learn(slot);
        let smoothings = self.learners_of(market).iter().map(|learner| learner.level.smoothing());
        self.pace.end_block(smoothings.fold(0.0, f32::at_least), lengths);
        self.replan(market, 1);
        if self.pace.is_moving() != was_moving {
            log_phase!(slot.number, if was_moving { Phase::Steady } else { Phase::Moving });
        }
    }

    /// Ends the law's block, if there is a law, and returns the slots of the next.
    fn settle_margin(&mut self, slot: &Slot<'_, Q, L>, shown: &[f32; Q]) -> Option<u32> {
        let Self { pricer: Pricer::Margin(law), books, learners, coin, pace, shifts, .. } = self
        else {
            return None;
        };
        let (market, slots, teaches) = (slot.market, pace.block_slots(), !pace.was_frozen);
        let view = &View { slot, learners, side: 0.0, reserves: false };
        let gap = &law.gap(Known { market, learners, shifts, age: pace.age() }, books);
        law.learn(view, shown, (slots, gap), teaches.then(|| 0.5 * coin.random.signed_unit()));
        let commission = if let Aim::Commission(share) = market.aim { Some(share) } else { None };
        let (trade, fare) = books.end_block(slots as f32, commission.unwrap_or(0.0), gap.fare());
        let aimed = commission.map_or(gap.aimed, |share| share * fare);
        let has_say = market.queues().any(|queue| view.has_priced(queue));
        if has_say {
            // A trip that keeps its own share owes nothing.
            let count = if market.aim.paid_share().is_some() { 0.0 } else { trade.count };
            let shortfall = Mean { count, value: aimed - gap.excess - trade.value };
            let pace = [
                slots as f32,
                market.hold as f32,
                market.calendar.period() as f32,
                books.usual_trips(),
            ];
            law.margin.owe(gap, shortfall, pace, market.has_limits);
        }
        let trade = (has_say && teaches).then_some(trade);
        match Range::of(market) {
            Some(range) => books.search.end_block(&range, (slots, aimed), trade, &mut coin.random),
            None => books.search = Part::BLANK,
        }
        Some((day_of(market.calendar.period()).wrapping_sub(1) / HOURS as u32 + 1).min(LAW_BLOCK))
    }

    fn learn(&mut self, slot: &Slot<'_, Q, L>) {
        let (market, slots) = (slot.market, self.pace.block_slots());
        let rates = self.learners_of(market).iter().map(|learner| learner.level.rate);
        let mut setting = Setting {
            slot: slot.number,
            slots: slots as f32,
            fading: self.pace.fading(),
            is_misled: true,
            knows_curve: self.knows_curves,
            is_frozen: self.pace.was_frozen,
            ..Setting::default()
        };
        if let Pricer::Profit(planner) = &self.pricer {
            (setting.busiest, setting.is_misled) =
                (rates.fold(0.0, f32::at_least), self.pace.is_moving());
            setting.relaxation = planner.feedback.relaxation;
        }
        let (mut has_changed, dither) =
            (false, dither_share(market.hold, self.books.usual_trips()));
        self.shifts.iter_mut().for_each(|shifts| shifts.pass(setting.slots));
        for (queue, learner) in market.queues().zip(&mut self.learners) {
            let joined = learner.traffic.end_block(slot.waiting[queue], slots);
            self.shifts[market.side(queue)].add(joined);
            let planned;
            (planned, setting.dither_share) = match &self.pricer {
                Pricer::Profit(it) => (it.feedback.planned[queue], f32::from(self.pace.blocks > 0)),
                // With under one arrival a block, a dither teaches next to nothing.
                Pricer::Margin(law) => (
                    market.prices.any_openness(queue, law.price_at(market, queue, None)),
                    dither * (learner.traffic.seen_rate * setting.slots).at_most(1.0),
                ),
            };
            match market.control(queue) {
                Control::Policy => has_changed |= learner.learn(&setting, planned),
                _ => learner.rest(),
            }
        }
        if has_changed {
            self.pace.note_change();
        }
    }

    /// Plans from nothing, for learners that did not learn under this plan.
    pub(crate) fn settle(&mut self, market: &Market<Q, L>) {
        self.pace.restart_block();
        self.learners.iter_mut().for_each(Learner::restart_block);
        self.replan(market, SETTLING_PLANS);
    }

    /// Makes so many new `plans`, and then works out all that is not stored. What that reads changes
    /// only when a block ends or an operator steps in, so after a restore it gives the same bits.
    #[inline(never)]
    pub(super) fn replan(&mut self, market: &Market<Q, L>, mut plans: usize) {
        if matches!(self.pricer, Pricer::Profit(_)) != (market.aim == Aim::Profit) {
            plans = SETTLING_PLANS;
            let law = Law::new(market, &self.learners);
            self.pricer.replace((market.aim != Aim::Profit).then_some(&law));
        }
        let Self { learners, shifts, pace, .. } = self;
        let known = Known { market, learners, shifts, age: pace.age() };
        match &mut self.pricer {
            Pricer::Profit(planner) => planner.replan(known, plans),
            Pricer::Margin(law) => law.derive(known, &self.books),
        }
        let has_tolls = matches!(&self.pricer, Pricer::Profit(it) if self.pace.blocks > 0 && it.has_tolls(market));
        self.needs_coin = self.learners_of(market).iter().any(Learner::needs_coin);
        self.steers_matching = has_tolls || market.queues().any(|queue| self.overdue(queue) > 0);
    }
}
