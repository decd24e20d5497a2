//! Prices under any aim but `Profit`: today's price, moved by a bounded measure of shortage.
//!
//! Each slot measures the `shortage` and prices by equation (2), with any `events`. Each block learns
//! what is usual, with the `day`, settles the `margin`, and works out the `terms` again.

mod day;
mod events;
mod finding;
mod gap;
mod margin;
mod means;
mod shortage;
mod terms;

use super::{LEAST_OPENNESS, Learner, View, books::MONEY};
use crate::math::{Bound, TINY};
use crate::snapshot::part::{Part, part};
use crate::{Market, Slot};
use day::stretch;
pub(super) use day::{Day, HOURS};
pub(super) use gap::Gap;
pub(super) use margin::Margin;
pub(super) use terms::{Terms, dither_share};

/// The slots over which a level is averaged, at first and in the end. Fewer is quicker, and noisier.
const LEVEL_SLOTS: [f32; 2] = [1000.0, 4000.0];
/// A queue overflows when its wait would cost a whole price, or last this many slots, and it has this
/// many parties more. At twice that length its price is at the far end.
pub(super) const OVERFLOW: (f32, u32) = (1000.0, 100);

part! {
    /// What the law keeps of one queue.
    pub(crate) struct Line {
        /// The start price, or where there is none, the price that has been found in its place.
        pub(super) today: f32 where MONEY,
        /// Its shortage past the best: lately, as a sum over this block, and usually.
        pub(super) shortage: f32 where [-8.0, 8.0],
        pub(super) sum: f32 where [-400.0, 400.0],
        pub(super) level: f32 where [-8.0, 8.0],
    }
    derived {
        /// It is stored apart, and only where there is a period.
        pub(super) day: Day,
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Law<const Q: usize, const L: usize> {
    pub(super) margin: Margin,
    pub(super) lines: [Line; Q],
    /// They follow from the rest, by `derive`.
    pub(super) terms: Terms,
}

impl<const Q: usize, const L: usize> Law<Q, L> {
    pub(super) fn new(market: &Market<Q, L>, learners: &[Learner; Q]) -> Self {
        let mut law = Self { margin: Part::BLANK, lines: Part::BLANK, terms: Terms::default() };
        for queue in market.queues() {
            law.set_today(market, queue, Self::first_price(market, queue, &learners[queue]));
        }
        law
    }

    #[inline(never)]
    pub(super) fn end_slot(&mut self, slot: &Slot<'_, Q, L>, learners: &[Learner; Q]) {
        self.terms.measure(slot, learners, |queue, smoothing, shortage| {
            self.lines[queue].shortage += smoothing * (shortage - self.lines[queue].shortage);
            self.lines[queue].sum += shortage;
        });
    }

    pub(super) fn offer(&self, view: &View<'_, Q, L>, openness: &mut [f32; Q]) {
        let Slot { market, number, waiting, .. } = *view.slot;
        let mut ahead = if market.calendar.has_events() { self.events(view) } else { [0.0; Q] };
        self.add_day(market, number, &mut ahead);
        for side in 0..2 {
            for queue in market.queues_of(side) {
                let change = self.terms.change(&self.lines[queue], side, ahead[queue]);
                openness[queue] = self.openness(view, queue, change, waiting[queue]);
            }
        }
    }

    /// A queue's price at a `shortage`, or else at its usual one. It may lie beyond its range.
    pub(super) fn price_at(
        &self,
        market: &Market<Q, L>,
        queue: usize,
        shortage: Option<f32>,
    ) -> f32 {
        let Some(&line) = self.lines.get(queue) else { return 0.0 };
        let line = Line { shortage: shortage.unwrap_or(line.level), ..line };
        let change = self.terms.change(&line, market.side(queue), 0.0);
        line.today + market.unit(queue, line.today) * change
    }

    /// For a change `by` so many units, with the dither, and with any overflow of those `waiting`.
    #[inline(always)]
    pub(super) fn openness(&self, view: &View<Q, L>, queue: usize, by: f32, waiting: u32) -> f32 {
        let (market, line, learner) = (view.slot.market, &self.lines[queue], &view.learners[queue]);
        let (unit, dither) = (market.unit(queue, line.today), view.side * learner.dither);
        let mut price = line.today + unit * by + market.prices.span[queue] * dither;
        // Not even the dither cuts a fare that may not fall.
        if self.terms.fall == 0.0 && market.side(queue) == 0 {
            price = price.at_least(line.today + unit * self.terms.sides[0].spread.at_most(0.0));
        }
        let mut open = market.prices.any_openness(queue, price).at_most(1.0);
        if waiting > OVERFLOW.1 {
            let wait = (unit / (market.holding_cost + TINY)).at_most(OVERFLOW.0);
            let longest = wait * learner.traffic.seen_rate + OVERFLOW.1 as f32;
            open *= (2.0 - waiting as f32 / longest).within(0.0, 1.0);
        }
        open.at_least(LEAST_OPENNESS)
    }

    /// Ends a block of `slots`. Given a `chance` to round by, it learns what is usual, but only where
    /// the prices were its own, and no event or narrowed range was felt.
    #[inline(never)]
    pub(super) fn learn(
        &mut self,
        view: &View<'_, Q, L>,
        shown: &[f32; Q],
        (slots, gap): (u32, &Gap),
        chance: Option<f32>,
    ) {
        let age = LEVEL_SLOTS[0] + self.margin.own_slots;
        let Slot { market, number, .. } = *view.slot;
        let weight = slots as f32 / age.at_most(LEVEL_SLOTS[1]);
        let kept = self.margin.kept(gap.wanted, gap.fare());
        let block = stretch(market, number.saturating_sub(slots.into()), slots);
        let unusual = self.unusual(view.slot, shown);
        let mut shortages = [None; Q];
        for queue in market.queues() {
            let line = &mut self.lines[queue];
            let shortage = (core::mem::take(&mut line.sum) / slots as f32).within(-8.0, 8.0);
            if let Some(chance) = chance.filter(|_| view.has_priced(queue) && !unusual[queue]) {
                shortages[queue] = Some(shortage);
                line.level = kept * (line.level + weight * (shortage - line.level));
                let lesson = [shortage - line.level, chance];
                block.inspect(|&block| self.learn_day(market, queue, block, lesson));
            }
        }
        // A time with no trade has shown nothing of the right prices, and so does not age them.
        self.margin.seen_trips += slots as f32 * gap.trips();
        let age = age.at_most(LEVEL_SLOTS[0] + self.margin.seen_trips / gap.trips());
        self.find_prices(view, &shortages, slots as f32 / age);
    }
}
