//! The slot loop: joins a policy, the matcher and the board of quotes.

mod inspect;

use crate::MAX_WAITING;
use crate::builder::Builder;
use crate::error::Error;
use crate::market::Market;
use crate::matching::{Matcher, Matches};
use crate::policy::{Claim, Policy, Slot};
use crate::queue::ArrivalKind;
use crate::quotes::{Board, Quotes};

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
    pub(crate) slot: u64,
    pub(crate) seed: u64,
    pub(crate) arrived_closed: u64,
    pub(crate) frozen: bool,
    /// Whether compatible parties may be waiting for each other.
    pub(crate) unsettled: bool,
}

impl<P: Policy<Q, L>, const Q: usize, const L: usize> Controller<P, Q, L> {
    /// A controller with no market yet, for a `static`. [`Builder::install`] gives it one.
    pub const fn new(policy: P) -> Self {
        Self {
            policy,
            market: Market::EMPTY,
            matcher: Matcher::EMPTY,
            board: Board::EMPTY,
            slot: 0,
            seed: 0,
            arrived_closed: 0,
            frozen: false,
            unsettled: false,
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
    /// [`Error::SlotOverflow`], and [`Error::EmptyMarket`] before a market is installed.
    #[inline]
    pub fn step(&mut self, arrivals: &[u32]) -> Result<Matches<'_>, Error> {
        let arrivals = self.accept(arrivals)?;
        let Self { policy, market, matcher, .. } = self;
        matcher.clear_matches(market);
        if policy.steers_matching() {
            let claim = |link: usize, queue: usize| policy.claim(link, queue);
            matcher.admit(market, &arrivals, claim);
            matcher.settle(market, claim);
            self.unsettled = true;
        } else {
            let plain = |_: usize, _: usize| Claim::default();
            if core::mem::take(&mut self.unsettled) {
                matcher.settle(market, plain);
            }
            matcher.admit(market, &arrivals, plain);
        }
        let arrived_closed = self.end_slot(&arrivals);
        Ok(Matches {
            per_link: &self.matcher.matched[..self.market.graph.link_count()],
            arrived_closed,
        })
    }

    /// Ends the slot for a platform that does its own matching: the policy runs alone, on the
    /// `arrivals` and on the lengths `waiting` that the platform's dispatcher left.
    ///
    /// # Errors
    /// As [`step`](Self::step).
    pub fn observe(&mut self, arrivals: &[u32], waiting: &[u32]) -> Result<(), Error> {
        let arrivals = self.accept(arrivals)?;
        let waiting = self.per_queue(waiting)?;
        if let Some(queue) = waiting.iter().position(|&length| length > MAX_WAITING) {
            return Err(Error::QueueOverflow(self.market.id(queue)));
        }
        self.matcher.waiting = waiting;
        self.unsettled = true;
        self.end_slot(&arrivals);
        Ok(())
    }

    pub(crate) fn begin(&mut self, builder: &Builder<'_>) {
        self.market.adopt(builder);
        self.matcher.waiting.fill(0);
        (self.slot, self.seed, self.arrived_closed) = (0, builder.seed, 0);
        (self.frozen, self.unsettled) = (false, false);
        self.policy.start(&self.market, self.seed);
        self.refresh();
    }

    /// Brings the quotes up to date after a change between slots.
    #[inline(never)]
    pub(crate) fn refresh(&mut self) {
        self.requote();
    }

    #[inline(always)]
    fn requote(&mut self) {
        let slot = Slot {
            market: &self.market,
            number: self.slot,
            waiting: &self.matcher.waiting,
            learning: !self.frozen,
        };
        self.policy.offer(&slot, &mut self.board.openness);
        self.board.post(&self.market, &self.matcher.waiting);
    }

    #[inline(always)]
    fn per_queue(&self, values: &[u32]) -> Result<[u32; Q], Error> {
        let expected = self.market.queues().end;
        if expected == 0 {
            return Err(Error::EmptyMarket);
        }
        if values.len() != expected {
            return Err(Error::WrongLength { expected });
        }
        Ok(core::array::from_fn(|queue| values.get(queue).copied().unwrap_or(0)))
    }

    #[inline(always)]
    fn accept(&self, arrivals: &[u32]) -> Result<[u32; Q], Error> {
        let arrivals = self.per_queue(arrivals)?;
        // Both limits are a power of two less one, so the bits of all queues can be tested at once.
        let most = if self.market.arrivals == ArrivalKind::Single { 1 } else { MAX_WAITING };
        let mut excess = 0;
        for queue in self.market.lanes() {
            excess |= arrivals[queue] & !most
                | arrivals[queue].wrapping_add(self.matcher.waiting[queue]) & !MAX_WAITING;
        }
        if excess != 0 || self.slot == u64::MAX {
            return Err(self.refusal(&arrivals));
        }
        Ok(arrivals)
    }

    #[cold]
    fn refusal(&self, arrivals: &[u32; Q]) -> Error {
        for queue in self.market.queues() {
            if arrivals[queue] > 1 && self.market.arrivals == ArrivalKind::Single {
                return Error::NotSingle(self.market.id(queue));
            }
            if arrivals[queue].saturating_add(self.matcher.waiting[queue]) > MAX_WAITING {
                return Error::QueueOverflow(self.market.id(queue));
            }
        }
        Error::SlotOverflow
    }

    /// Learns and requotes. Returns the arrivals at closed queues.
    #[inline(always)]
    fn end_slot(&mut self, arrivals: &[u32; Q]) -> u64 {
        let arrived_closed = self.count_arrived_closed(arrivals);
        self.slot += 1;
        self.board.hide_pins(&self.market);
        let slot = Slot {
            market: &self.market,
            number: self.slot,
            waiting: &self.matcher.waiting,
            learning: !self.frozen,
        };
        self.policy.advance(&slot, &self.board.openness, arrivals);
        self.requote();
        arrived_closed
    }

    #[inline(always)]
    fn count_arrived_closed(&mut self, arrivals: &[u32; Q]) -> u64 {
        let at_closed =
            |queue: usize| if self.board.openness[queue] == 0.0 { arrivals[queue] } else { 0 };
        // There are usually none, and finding that out is cheaper than a 64-bit sum.
        if self.market.lanes().fold(0, |any, queue| any | at_closed(queue)) == 0 {
            return 0;
        }
        let count = self.market.queues().map(|queue| u64::from(at_closed(queue))).sum();
        self.arrived_closed = self.arrived_closed.saturating_add(count);
        count
    }
}
