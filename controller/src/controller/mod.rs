//! The slot loop: joins a policy, the matcher and the board of quotes.

mod calendar;
mod explain;
mod inspect;
mod intake;
mod operations;
mod reports;
mod setup;
mod storage;
mod stranded;

use crate::MAX_WAITING;
use crate::board::Board;
use crate::error::Error;
use crate::market::Market;
use crate::matching::{Claim, Matcher, Matches};
use crate::policy::{Ended, Policy, Slot};
use crate::quotes::Quotes;

/// Queues that take turns draw new lots this often.
const TURN_SLOTS: u64 = 128;

/// Prices and matches a market of up to `Q` queues, both sides together, and `L` links.
///
/// A slot is two calls: [`poll`](Self::poll), then [`step`](Self::step). Slices have one entry for
/// each queue, customers first. No call panics or allocates, and one that returns an error has
/// changed nothing.
#[derive(Clone, Debug)]
pub struct Controller<P, const Q: usize, const L: usize> {
    pub(crate) policy: P,
    pub(crate) market: Market<Q, L>,
    pub(crate) matcher: Matcher<Q, L>,
    /// Derived from the rest by `requote`.
    pub(crate) board: Board<Q>,
    /// For each customer queue, about the slots for which it has waited beside idle servers.
    pub(crate) stranded: [u8; Q],
    pub(crate) slot: u64,
    pub(crate) seed: u64,
    pub(crate) arrived_closed: u64,
    pub(crate) frozen: bool,
    /// Whether compatible parties may be waiting for each other.
    pub(crate) unsettled: bool,
    /// Every queue, and the slot number, can grow by at least this much. Zero is always safe.
    pub(crate) headroom: u32,
}

impl<P: Policy<Q, L>, const Q: usize, const L: usize> Controller<P, Q, L> {
    /// A controller with no market yet, for a `static`. [`Builder::install`](crate::Builder::install) gives it one.
    pub const fn new(policy: P) -> Self {
        Self {
            policy,
            market: Market::EMPTY,
            matcher: Matcher::EMPTY,
            board: Board::EMPTY,
            stranded: [0; Q],
            slot: 0,
            seed: 0,
            arrived_closed: 0,
            frozen: false,
            unsettled: false,
            headroom: 0,
        }
    }

    /// The quotes for this slot. It takes constant time and changes nothing.
    #[inline]
    pub fn poll(&self) -> Quotes<'_> {
        self.board.quotes(&self.market)
    }

    /// Ends the slot: queues and matches the `arrivals`, learns from them, and prepares the next
    /// quotes. The work is bounded by the size of the graph, whatever the counts.
    ///
    /// # Errors
    /// [`Error::WrongLength`], [`Error::NotSingle`], [`Error::QueueOverflow`],
    /// [`Error::SlotOverflow`], [`Error::TooManyReturns`], and [`Error::EmptyMarket`] before a market is installed.
    // A test has many calls, and a copy for each would be much of its build.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn step(&mut self, arrivals: &[u32]) -> Result<Matches<'_>, Error> {
        let mut padded = None;
        let arrivals = self.per_queue(arrivals, &mut padded)?;
        self.accept(arrivals)?;
        self.stranded[self.market.lanes()].fill(0);
        let waited_before = self.matcher.waiting;
        // A host gets a copy that asks for no claims. A chip has no flash to spare for one.
        if self.policy.steers_matching() || cfg!(target_os = "none") {
            self.match_arrivals::<true>(arrivals);
        } else {
            self.match_arrivals::<false>(arrivals);
        }
        let arrived_closed = self.note_arrived_closed(arrivals);
        self.end_slot(arrivals, &waited_before, false);
        let per_link = &self.matcher.matched[..self.market.graph.link_count()];
        Ok(Matches { per_link, arrived_closed })
    }

    /// Ends the slot for a platform that does its own matching: the policy runs alone, on the
    /// `arrivals` and on the lengths `waiting` that the platform's dispatcher left.
    ///
    /// # Errors
    /// As [`step`](Self::step).
    pub fn observe(&mut self, arrivals: &[u32], waiting: &[u32]) -> Result<(), Error> {
        let mut padded = (None, None);
        let arrivals = self.per_queue(arrivals, &mut padded.0)?;
        let waiting = self.per_queue(waiting, &mut padded.1)?;
        if let Some(queue) = waiting.iter().position(|&length| length > MAX_WAITING) {
            return Err(Error::QueueOverflow(self.market.id(queue)));
        }
        self.accept(arrivals)?;
        self.watch_for_stranded(arrivals);
        let waited_before = core::mem::replace(&mut self.matcher.waiting, *waiting);
        (self.unsettled, self.headroom) = (true, 0);
        self.note_arrived_closed(arrivals);
        self.end_slot(arrivals, &waited_before, true);
        Ok(())
    }

    #[inline(always)]
    fn match_arrivals<const MAY_STEER: bool>(&mut self, arrivals: &[u32; Q]) {
        let (policy, market, matcher) = (&self.policy, &self.market, &mut self.matcher);
        let steers = || MAY_STEER && policy.steers_matching();
        let claim = |link, queue| {
            if steers() { policy.claim(market, link, queue) } else { Claim::default() }
        };
        matcher.clear_matches(market);
        if L == 1 && !steers() {
            return matcher.pair_off(arrivals);
        }
        if core::mem::replace(&mut self.unsettled, steers()) && !steers() {
            matcher.settle(market, claim);
        }
        matcher.admit(market, arrivals, policy.conduct().is_fair, claim);
        if steers() {
            matcher.settle(market, claim);
        }
    }

    /// Counts and returns the arrivals at queues that parties saw closed.
    #[inline(always)]
    fn note_arrived_closed(&mut self, arrivals: &[u32; Q]) -> u64 {
        let if_closed =
            |queue: usize| if self.board.is_closed(queue) { arrivals[queue] } else { 0 };
        match self.market.lanes().fold(0, |any, queue| any | if_closed(queue)) {
            0 => 0,
            _ => self.count_arrived_closed(*arrivals),
        }
    }

    /// It takes a copy, so that an ordinary slot can keep the arrivals in registers.
    #[cold]
    fn count_arrived_closed(&mut self, arrivals: [u32; Q]) -> u64 {
        let closed = self.market.queues().filter(|&queue| self.board.seemed_closed(queue));
        let arrived = closed.map(|queue| u64::from(arrivals[queue])).sum();
        self.arrived_closed = self.arrived_closed.saturating_add(arrived);
        arrived
    }

    /// The turns follow from the slot number alone, so a snapshot need not hold them.
    fn draw_turns(&mut self) {
        if L > 1 && self.policy.conduct().is_fair {
            self.market.draw_turns((self.slot / TURN_SLOTS) as u32);
        }
    }

    /// Brings the quotes up to date after a change between slots.
    #[inline(never)]
    pub(crate) fn refresh(&mut self) {
        self.headroom = 0;
        self.requote();
    }

    /// A chip has no flash to spare for a second copy.
    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn requote(&mut self) {
        let slot = Slot {
            market: &self.market,
            number: self.slot,
            waiting: &self.matcher.waiting,
            learning: !self.frozen,
            ended: None,
        };
        self.policy.offer(&slot, &mut self.board.openness);
        let rate = &|queue| self.policy.rate(queue);
        self.board.post(&self.market, &self.matcher.waiting, self.slot, rate);
    }

    /// Learns and requotes.
    #[inline(always)]
    fn end_slot(&mut self, arrivals: &[u32; Q], waited_before: &[u32; Q], was_observed: bool) {
        self.slot += 1;
        self.board.end_slot(
            &self.market,
            (self.slot - 1, waited_before),
            self.policy.conduct().rounding,
        );
        if self.slot.is_multiple_of(TURN_SLOTS) {
            self.draw_turns();
            self.market.calendar.expire(self.slot, 0);
        }
        let slot = Slot {
            market: &self.market,
            number: self.slot,
            waiting: &self.matcher.waiting,
            learning: !self.frozen,
            ended: Some(Ended { board: &self.board, waited_before, was_observed }),
        };
        self.policy.advance(&slot, &self.board.openness, arrivals);
        self.board.returned[self.market.lanes()].fill(0);
        self.board.pickups[self.market.lanes()].fill(0.0);
        self.requote();
    }
}
