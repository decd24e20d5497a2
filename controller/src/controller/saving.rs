//! Saves a controller to bytes, and restores it. `docs/snapshots.md` has the format.

use super::Controller;
use crate::MAX_WAITING;
use crate::board::NEVER_OPEN;
use crate::error::Error;
use crate::math::Bound;
use crate::policy::persist::Persist;
use crate::queue::{Control, MAX_MONEY};
use crate::snapshot::wire::Put;
use crate::snapshot::{self, Reader, Writer};
use crate::table::Table;

/// The words before the policy's: for the whole controller, and for each queue.
pub(super) const HEAD_WORDS: [usize; 2] = [8, 3];
/// The same after the policy's. Format version 1 has none.
pub(super) const TAIL_WORDS: [usize; 2] = [3, 5];

/// The first fields of a snapshot.
#[derive(Clone, Copy)]
pub(super) struct Head {
    pub(super) slot: u64,
    pub(super) seed: u64,
    pub(super) arrived_closed: u64,
    pub(super) frozen: bool,
    pub(super) holding_cost: f32,
}

/// What follows the policy's fields for each queue.
#[derive(Clone, Copy)]
pub(super) struct Tail {
    pub(super) range: [f32; 2],
    pub(super) last_open: f32,
    pub(super) was_shut: bool,
    pub(super) is_cap_replaced: bool,
}

impl Head {
    pub(super) fn read(wire: &mut Reader<'_>) -> Self {
        Self {
            slot: wire.value(()),
            seed: wire.value(()),
            arrived_closed: wire.value(()),
            frozen: wire.value(()),
            holding_cost: wire.value([0.0, MAX_MONEY]),
        }
    }
}

impl Tail {
    pub(super) fn read(wire: &mut Reader<'_>) -> Self {
        let lowest = wire.value([-MAX_MONEY, MAX_MONEY]);
        let highest = wire.value([lowest, MAX_MONEY]);
        let last_open = wire.value([lowest, NEVER_OPEN]);
        wire.require(|| lowest < highest && (last_open <= highest || last_open == NEVER_OPEN));
        Self {
            range: [lowest, highest],
            last_open,
            was_shut: wire.value(()),
            is_cap_replaced: wire.value(()),
        }
    }
}

impl<P: Persist<Q, L>, const Q: usize, const L: usize> Controller<P, Q, L> {
    /// The most bytes that a snapshot of this type of controller takes.
    pub const SNAPSHOT_BYTES: usize = Self::bytes_for(Q, L);

    const fn bytes_for(queues: usize, links: usize) -> usize {
        let [whole, each_queue, each_link] = P::WORDS;
        let whole = HEAD_WORDS[0] + whole + TAIL_WORDS[0];
        let each_queue = HEAD_WORDS[1] + each_queue + TAIL_WORDS[1];
        snapshot::bytes_for(whole + each_queue * queues + each_link * links)
    }

    /// Writes the whole state to the start of `buffer`, and returns the bytes used. It takes time
    /// in that number, which depends on the market and not on the capacities.
    ///
    /// # Errors
    /// [`Error::ShortBuffer`], [`Error::EmptyMarket`].
    pub fn save(&self, buffer: &mut [u8]) -> Result<usize, Error> {
        let needed = Self::bytes_for(self.market.queue_count(), self.market.graph.link_count());
        snapshot::seal(buffer, needed, self.fingerprints()?, |wire| {
            self.write_head(wire);
            self.policy.write_fields(wire, &self.market);
            self.write_tail(wire);
        })
    }

    /// Goes on from a snapshot, bit for bit as if never stopped. Bytes after its end are ignored.
    /// From an earlier release's snapshot, the adaptive policy goes on near its learned prices.
    ///
    /// The controller must have the same policy, graph, price ranges, price steps and kind of
    /// arrivals, and under the paper's policies the same settings. Its capacities may differ, and
    /// it keeps its own rails and match value. Caps, pins, the holding cost and the seed are taken
    /// from the snapshot.
    ///
    /// # Errors
    /// [`Error::TruncatedSnapshot`], [`Error::CorruptSnapshot`], [`Error::SnapshotVersion`],
    /// [`Error::OtherPolicy`], [`Error::OtherMarket`], [`Error::InvalidSnapshot`], [`Error::EmptyMarket`].
    pub fn restore(&mut self, snapshot: &[u8]) -> Result<(), Error> {
        self.load(snapshot, true)
    }

    /// As [`restore`](Self::restore), but the controller keeps its own caps and holding cost.
    ///
    /// # Errors
    /// As [`restore`](Self::restore).
    pub fn restore_keeping_settings(&mut self, snapshot: &[u8]) -> Result<(), Error> {
        self.load(snapshot, false)
    }

    /// Draws the policy's coins from this seed from now on, and forgets nothing. Copies restored
    /// from one snapshot otherwise toss the same coins for ever.
    pub fn reseed(&mut self, seed: u64) {
        self.seed = seed;
        self.policy.reseed(seed);
    }

    #[inline(never)]
    fn load(&mut self, snapshot: &[u8], takes_settings: bool) -> Result<(), Error> {
        let [policy, market] = self.fingerprints()?;
        let opened = snapshot::open(snapshot, policy)?;
        if opened.market != market {
            return Err(Error::OtherMarket);
        }
        // The first pass only checks, so a refusal needs no copy of the state to go back to.
        for commits in [false, true] {
            let wire = &mut Reader::new(opened.fields, commits);
            self.read_head(wire, takes_settings);
            if opened.version == 1 {
                self.policy.read_version_1(wire, &self.market);
            } else {
                self.policy.read_fields(wire, &self.market);
                self.read_tail(wire, takes_settings);
            }
            if !wire.ended_soundly() {
                return Err(Error::InvalidSnapshot);
            }
        }
        self.resume();
        Ok(())
    }

    /// Works out again what a snapshot leaves out.
    pub(super) fn resume(&mut self) {
        self.market.note_exceptions();
        self.draw_turns();
        self.policy.resume(&self.market);
        self.unsettled = true;
        self.refresh();
    }

    fn write_head(&self, wire: &mut Writer<'_>) {
        for count in [self.slot, self.seed, self.arrived_closed] {
            count.pass(wire, ());
        }
        wire.word(self.frozen.into());
        wire.word(self.market.holding_cost.to_bits());
        self.market.queues().for_each(|queue| wire.word(self.matcher.waiting[queue]));
        self.market.queues().for_each(|queue| wire.word(self.market.caps[queue]));
        self.market.queues().for_each(|queue| _ = self.market.controls[queue].pass(wire, ()));
    }

    fn write_tail(&self, wire: &mut Writer<'_>) {
        let market = &self.market;
        for queue in market.queues() {
            let (last_open, was_shut) = self.board.anchor(market, queue);
            for price in [market.prices.lowest[queue], market.prices.highest[queue], last_open] {
                wire.word(price.to_bits());
            }
            wire.word(was_shut.into());
            wire.word(market.is_cap_replaced[queue].into());
        }
        wire.word(market.is_cost_replaced.into());
        wire.word(market.customers() as u32);
        wire.word(market.queue_count() as u32);
    }

    pub(super) fn take_head(&mut self, head: Head) {
        (self.slot, self.seed) = (head.slot, head.seed);
        (self.arrived_closed, self.frozen) = (head.arrived_closed, head.frozen);
    }

    fn read_head(&mut self, wire: &mut Reader<'_>, takes_settings: bool) {
        let (head, takes_settings) = (Head::read(wire), takes_settings && wire.commits);
        if wire.commits {
            self.take_head(head);
        }
        let market = &mut self.market;
        if takes_settings {
            // Version 1 does not say who set these, so one that differs is taken for an operator's.
            market.is_cost_replaced |= head.holding_cost != market.holding_cost;
            market.holding_cost = head.holding_cost;
        }
        for queue in market.queues() {
            let waiting = wire.value([0, MAX_WAITING]);
            if wire.commits {
                self.matcher.waiting[queue] = waiting;
                (self.board.last_open[queue], self.board.was_shut[queue]) = (NEVER_OPEN, false);
            }
        }
        for queue in market.queues() {
            let cap = wire.value([1, u32::MAX]);
            if takes_settings {
                market.is_cap_replaced[queue] |= cap != market.caps[queue];
                market.caps[queue] = cap;
            }
        }
        for queue in market.queues() {
            let mut control = wire.value(());
            if let Control::Pinned(price) = control {
                let prices = &market.prices;
                let is_in_range =
                    price.is_number_within(prices.lowest[queue], prices.highest[queue]);
                wire.require(|| is_in_range);
                // Version 1 rounded to steps less exactly, and the rails may have changed.
                control = if is_in_range { prices.pin(queue, price) } else { Control::Closed };
            }
            if wire.commits {
                market.controls[queue] = control;
            }
        }
    }

    fn read_tail(&mut self, wire: &mut Reader<'_>, takes_settings: bool) {
        let (market, takes_settings) = (&mut self.market, takes_settings && wire.commits);
        for queue in market.queues() {
            let tail = Tail::read(wire);
            wire.require(|| {
                tail.range == [market.prices.lowest.at(queue), market.prices.highest.at(queue)]
            });
            if wire.commits {
                self.board.last_open[queue] = tail.last_open;
                self.board.was_shut[queue] = tail.was_shut;
            }
            if takes_settings {
                market.is_cap_replaced[queue] = tail.is_cap_replaced;
            }
        }
        let is_cost_replaced = wire.value(());
        if takes_settings {
            market.is_cost_replaced = is_cost_replaced;
        }
        for count in [market.customers(), market.queue_count()] {
            wire.value::<u32>([count as u32; 2]);
        }
    }

    #[inline(never)]
    fn fingerprints(&self) -> Result<[u32; 2], Error> {
        if self.market.queue_count() == 0 {
            return Err(Error::EmptyMarket);
        }
        Ok([
            snapshot::fingerprint(&|add| self.policy.identify(add)),
            snapshot::fingerprint(&|add| self.market.identify(add)),
        ])
    }
}
