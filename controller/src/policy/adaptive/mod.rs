//! This project's own policy. `docs/model.md` has its equations, which the code cites by number.
//!
//! Under a margin the `law` sets prices, with the `books` and a `search`, and under `Aim::Profit` the
//! `profit` planner does. Both read what `learning` finds at the end of each `block` of slots.

mod block;
mod books;
mod law;
mod learning;
mod pace;
mod profit;
mod reports;
mod search;
mod storage;

use core::ops::Range;

use crate::policy::{Conduct, Hearer, Policy, Slot};
use crate::status::{LinkStatus, Phase, QueueStatus, Status};
use crate::{ArrivalKind, Claim, Control, Error, Explanation, Market, Trips};
use crate::{
    board::Seen,
    math::{self, Bound},
    snapshot::part::Part,
    table::Table,
};
use books::Books;
use law::Law;
use learning::{Coin, Learner, Shifts, Shown, Toss};
use pace::Pace;
use profit::Planner;

/// In slots. Less serves losing links more often, and more lets a party wait longer.
const PATIENCE: u32 = 4096;
/// In openness. A posted price this near its quote is taken for the quote, rounded.
const ROUNDING: f32 = 0.01;
/// The least openness of an open queue, so that its price is never the closing price.
const LEAST_OPENNESS: f32 = 1e-4;

/// What sets the prices. Only one is needed at a time, so the two share their memory.
#[derive(Clone, Debug)]
#[repr(u8)]
enum Pricer<const Q: usize, const L: usize> {
    Profit(Planner<Q, L>),
    Margin(Law<Q, L>),
}

impl<const Q: usize, const L: usize> Pricer<Q, L> {
    /// With no `law` it is a blank planner, which is too large to pass through the stack.
    #[inline(never)]
    fn replace(&mut self, law: Option<&Law<Q, L>>) {
        match law {
            Some(law) => *self = Self::Margin(*law),
            None => *self = const { Self::Profit(Planner::BLANK) },
        }
    }
}

/// What has been learned, as a pricer reads it when a block ends.
#[derive(Clone, Copy)]
struct Known<'a, const Q: usize, const L: usize> {
    market: &'a Market<Q, L>,
    learners: &'a [Learner; Q],
    shifts: &'a [Shifts; 2],
    /// In slots.
    age: u32,
}

/// The same for one slot's prices.
#[derive(Clone, Copy)]
struct View<'a, const Q: usize, const L: usize> {
    slot: &'a Slot<'a, Q, L>,
    learners: &'a [Learner; Q],
    /// The side to which every dither goes, and whether pickups are told.
    side: f32,
    reserves: bool,
}

impl<const Q: usize, const L: usize> View<'_, Q, L> {
    /// Whether the policy has chosen all of a queue's prices in this block.
    fn has_priced(&self, queue: usize) -> bool {
        self.slot.market.control(queue) == Control::Policy && !self.learners[queue].saw_other_prices
    }
}

/// Learns from every open slot, takes counts of arrivals, and follows a market that moves.
///
/// It has measurements behind it, and no proof.
#[derive(Clone, Debug)]
pub struct Adaptive<const Q: usize, const L: usize> {
    /// Its bits that differ from the default's, so that a new controller is all zeros and costs no flash.
    patience: u32,
    knows_curves: bool,
    pace: Pace,
    coin: Coin,
    books: Books,
    /// For customers and for servers.
    shifts: [Shifts; 2],
    learners: [Learner; Q],
    pricer: Pricer<Q, L>,
    /// These follow from the rest, by `replan`.
    needs_coin: bool,
    steers_matching: bool,
}

impl<const Q: usize, const L: usize> Adaptive<Q, L> {
    /// The policy with its defaults, which need no tuning to a market.
    pub const fn new() -> Self {
        Self {
            patience: 0,
            knows_curves: false,
            pace: Pace::BLANK,
            coin: Coin::BLANK,
            books: Books::BLANK,
            shifts: Part::BLANK,
            learners: [Learner::BLANK; Q],
            pricer: Pricer::Profit(Planner::BLANK),
            needs_coin: false,
            steers_matching: false,
        }
    }

    /// Sets how many slots a queue may go unserved before it comes first on all of its links,
    /// whatever they lose. The default is 4,096, and it may be noticed up to 400 slots late.
    #[must_use]
    pub const fn patience(mut self, slots: u32) -> Self {
        self.patience = slots ^ PATIENCE;
        self
    }

    /// Replaces what is known of a queue with the `truth`, which turns its centre and steepness into
    /// a steepness, a bend, a delay and perhaps a rate. It serves the simulator, and is no API.
    #[doc(hidden)]
    pub fn tell(&mut self, queue: usize, truth: impl Fn(f32, f32) -> ([f32; 3], Option<f32>)) {
        let Some(Learner { slope, delay, level, .. }) = self.learners.get_mut(queue) else {
            return;
        };
        let ([steepness, bend, slots], rate) =
            truth(slope.response.centre, slope.response.steepness);
        (slope.response.steepness, slope.response.bend, slope.belief) =
            (steepness, bend, Part::BLANK);
        slope.keep_in_range();
        delay.set(slots);
        rate.inspect(|&rate| level.know(rate));
        self.knows_curves = true;
    }

    #[inline(always)]
    fn view<'a>(&'a self, slot: &'a Slot<'a, Q, L>) -> View<'a, Q, L> {
        let (learners, side) = (&self.learners, self.coin.side);
        View { slot, learners, side, reserves: self.books.is_told() }
    }

    fn learners_of(&self, market: &Market<Q, L>) -> &[Learner] {
        &self.learners[market.queues()]
    }

    /// The slots for which a queue has gone unserved, if that is past the patience, or else 0.
    #[inline]
    fn overdue(&self, queue: usize) -> u32 {
        let stalled = self.learners.get(queue).map_or(0, |learner| learner.traffic.stalled);
        if stalled >= self.patience ^ PATIENCE { stalled } else { 0 }
    }
}

impl<const Q: usize, const L: usize> Default for Adaptive<Q, L> {
    fn default() -> Self {
        Self::new()
    }
}

impl<const Q: usize, const L: usize> Policy<Q, L> for Adaptive<Q, L> {
    fn check(&self, _arrivals: ArrivalKind) -> Result<(), Error> {
        if self.patience ^ PATIENCE == 0 {
            return Err(Error::Setting { name: "patience", accepts: "at least 1" });
        }
        Ok(())
    }

    fn start(&mut self, market: &Market<Q, L>, seed: u64) {
        (self.pace, self.coin, self.knows_curves) = (Pace::BLANK, Coin::seeded(seed), false);
        market.queues().for_each(|queue| self.learners[queue].guess(market, queue));
        (self.books, self.shifts) = (Books::BLANK, Part::BLANK);
        self.pace.restart_block();
        self.pricer.replace(None);
        self.replan(market, 0);
    }

    #[inline(always)]
    fn advance(&mut self, slot: &Slot<'_, Q, L>, posted: &[f32; Q], arrivals: &[u32; Q]) {
        let (market, Some(ended)) = (slot.market, slot.ended) else { return };
        if self.books.is_told() {
            self.books.pass(1);
            self.books.fade(1.0);
            // A price that is held cannot keep a reserve in step with the pickups.
            let share = 1.0 / market.hold as f32;
            for queue in market.lanes() {
                self.learners[queue].traffic.follow_pickups(share * ended.board.pickups[queue]);
            }
        }
        let mut is_swamped = false;
        if let Pricer::Margin(law) = &mut self.pricer {
            law.end_slot(slot, &self.learners);
            self.count_takings(slot, ended, arrivals);
            is_swamped = self.books.is_swamped();
        }
        let mut toss = if self.needs_coin { self.coin.end_slot() } else { Toss::default() };
        if !slot.learning {
            // With no echoes it teaches no delay.
            (self.pace.was_frozen, toss.echoes) = (true, Part::BLANK);
        }
        // Pay that follows the fare closes as the fare opens, so it feels the coin reversed.
        let servers_toss = market.aim.paid_share().map(|_| toss.reversed());
        for queue in market.lanes() {
            let toss =
                servers_toss.as_ref().filter(|_| queue >= market.customers()).unwrap_or(&toss);
            let shown = if posted[queue] > 0.0 {
                Shown::Chosen(posted[queue])
            } else if ended.board.seen[queue] == Seen::Foreign {
                Shown::Foreign(market.prices.any_openness(queue, ended.board.prices[queue]))
            } else {
                Shown::Nothing
            };
            self.learners[queue].record(shown, arrivals[queue], ended.board.returned[queue], toss);
        }
        if self.pace.tick() || is_swamped {
            self.end_block(&Slot { ended: None, ..*slot }, &ended.board.prices);
        }
        if self.needs_coin && market.lets_prices_move(slot.number) {
            let delays = self.learners[market.queues()].iter().map(|each| each.delay.slots);
            self.coin.turn(market.hold, || delays.fold(0.0, f32::at_least));
        }
    }

    #[inline(always)]
    fn offer(&mut self, slot: &Slot<'_, Q, L>, openness: &mut [f32; Q]) {
        let view = &self.view(slot);
        match &self.pricer {
            Pricer::Profit(planner) => planner.offer(view, openness),
            Pricer::Margin(law) => law.offer(view, openness),
        }
    }

    fn skip(&mut self, slots: u64) {
        let slots = u32::try_from(slots).unwrap_or(u32::MAX);
        self.books.pass(slots);
        self.learners.iter_mut().for_each(|learner| learner.level.pass(slots as f32, 0.0));
    }

    fn conduct(&self) -> Conduct {
        let unseen_length = if let Pricer::Margin(_) = self.pricer { law::OVERFLOW.1 } else { 0 };
        let (holds_margins, keeps_pins_open, is_fair) = (true, true, true);
        Conduct { holds_margins, keeps_pins_open, is_fair, rounding: ROUNDING, unseen_length }
    }

    fn follow_settings(&mut self, market: &Market<Q, L>) {
        self.replan(market, 0);
    }

    fn forgive(&mut self) {
        if let Pricer::Margin(law) = &mut self.pricer {
            law.margin.forgive();
            self.books.takings = Part::BLANK;
        }
    }

    fn rate(&self, queue: usize) -> f32 {
        self.learners.get(queue).map_or(0.0, |learner| learner.traffic.seen_rate)
    }

    fn cancel(&mut self, queue: usize, count: u32) {
        if let Some(learner) = self.learners.get_mut(queue) {
            learner.traffic.leave(count);
        }
    }

    fn served(&mut self, market: &Market<Q, L>, _queue: usize, trips: Trips) {
        let has_margin = matches!(self.pricer, Pricer::Margin(_));
        self.books.hear(trips, if has_margin { market.highest_price } else { f32::MAX });
    }

    fn explain(&self, slot: &Slot<'_, Q, L>, queues: Range<usize>, hear: Hearer<'_>) {
        let (view, queues) = (&self.view(slot), queues.start..queues.end.min(Q));
        let hear = |queue: usize, offer: f32, parts: Explanation| {
            let dither = self.learners.get(queue).map_or(0.0, |it| self.coin.side * it.dither);
            let dither = slot.market.prices.span.at(queue) * dither;
            hear(queue, Some((offer, Explanation { dither, ..parts })));
        };
        match &self.pricer {
            Pricer::Profit(planner) => planner.explain(view, queues, hear),
            Pricer::Margin(law) => law.explain(view, queues, hear),
        }
    }

    #[inline]
    fn steers_matching(&self) -> bool {
        self.steers_matching
    }

    #[inline(never)]
    fn claim(&self, market: &Market<Q, L>, link: usize, queue: usize) -> Claim {
        let reserved = match &self.pricer {
            Pricer::Profit(planner) => planner.reserved(market, link, queue),
            Pricer::Margin(_) => 0,
        };
        Claim { reserved, overdue: self.overdue(queue) }
    }

    fn describe(&self, market: &Market<Q, L>, status: &mut Status) {
        status.phase = if self.pace.is_moving() { Phase::Moving } else { Phase::Steady };
        status.served = self.books.served();
        status.iteration = self.pace.blocks;
        let changes = self.learners_of(market).iter().map(|learner| learner.last_change);
        status.last_change = changes.filter_map(|low| math::latest(status.slot, low)).max();
        if let Pricer::Margin(law) = &self.pricer {
            let Self { learners, shifts, pace, books, .. } = self;
            law.describe(Known { market, learners, shifts, age: pace.age() }, books, status);
        }
    }

    fn describe_queue(&self, market: &Market<Q, L>, queue: usize, status: &mut QueueStatus) {
        let Some(learner) = self.learners.get(queue) else { return };
        let rate = learner.traffic.seen_rate;
        (status.target_rate, status.target_price) = match &self.pricer {
            Pricer::Profit(planner) => planner.target(market, queue),
            Pricer::Margin(law) => {
                (rate, market.prices.in_range(queue, law.price_at(market, queue, None)))
            }
        };
        status.estimate = Some(learner.estimate(market, queue));
    }

    fn describe_link(&self, market: &Market<Q, L>, link: usize, status: &mut LinkStatus) {
        (status.flow, status.toll) = match &self.pricer {
            Pricer::Profit(planner) => planner.link(market, link),
            Pricer::Margin(_) => (market.graph.share_of_link(link, |queue| self.rate(queue)), 0.0),
        };
    }
}
