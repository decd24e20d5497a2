//! Saves a controller to bytes, and restores it. `docs/snapshots.md` has the format.

mod carrying;
mod contents;
mod older;
mod orders;
mod records;

use super::Controller;
use super::setup::check_aim;
use crate::error::Error;
use crate::policy::persist::Persist;
use crate::snapshot::part::Part;
use crate::snapshot::{self, VERSION};
use contents::Contents;
use records::{Head, QueueRecord, Settings};

impl<P: Persist<Q, L>, const Q: usize, const L: usize> Controller<P, Q, L> {
    /// The most bytes that a snapshot of this type of controller takes, in this release or an
    /// earlier one.
    pub const SNAPSHOT_BYTES: usize = snapshot::bytes_for(
        Head::WORDS + Q * QueueRecord::WORDS + 1 + P::MOST_WORDS + orders::words(Q),
    );

    /// Writes the whole state to the start of `buffer`, and returns the bytes used. It takes time
    /// in that number, which depends on the market and its settings, and not on the capacities.
    ///
    /// # Errors
    /// [`Error::ShortBuffer`], [`Error::EmptyMarket`].
    pub fn save(&self, buffer: &mut [u8]) -> Result<usize, Error> {
        snapshot::seal(buffer, self.fingerprints()?, &|wire| {
            self.head().write(wire);
            self.market.queues().for_each(|queue| self.queue_record(queue).write(wire));
            wire.record(&|wire| self.policy.write_fields(wire, &self.market));
            self.write_orders(wire);
        })
    }

    /// Goes on from a snapshot, bit for bit as if never stopped. Bytes after its end are ignored.
    /// From an earlier release's snapshot, the adaptive policy goes on near its learned prices.
    ///
    /// The controller must have the same policy, graph, price ranges, price steps and kind of
    /// arrivals, and under the paper's policies the same settings. Its capacities may differ, and
    /// it keeps its own rails and match value. Caps, pins, narrowed ranges, expected events, the time, the
    /// holding cost, the aim and the seed are taken from the snapshot.
    ///
    /// # Errors
    /// [`Error::TruncatedSnapshot`], [`Error::CorruptSnapshot`], [`Error::SnapshotVersion`],
    /// [`Error::OtherPolicy`], [`Error::OtherMarket`], [`Error::QueueMoved`],
    /// [`Error::InvalidSnapshot`], [`Error::EmptyMarket`].
    pub fn restore(&mut self, snapshot: &[u8]) -> Result<(), Error> {
        self.load(snapshot, Settings::All)
    }

    /// As [`restore`](Self::restore), but the controller keeps its own caps, holding cost and aim.
    /// A range that either has narrowed stays narrowed.
    ///
    /// # Errors
    /// As [`restore`](Self::restore).
    pub fn restore_keeping_settings(&mut self, snapshot: &[u8]) -> Result<(), Error> {
        self.load(snapshot, Settings::None)
    }

    /// Draws the policy's coins from this seed from now on, and forgets nothing. Copies restored
    /// from one snapshot otherwise toss the same coins for ever.
    pub fn reseed(&mut self, seed: u64) {
        self.seed = seed;
        self.policy.reseed(seed);
    }

    fn load(&mut self, snapshot: &[u8], settings: Settings) -> Result<(), Error> {
        let ([policy, market], own) = (self.fingerprints()?, self.head());
        let opened = snapshot::open(snapshot, policy)?;
        if opened.market != market {
            return Err(Error::OtherMarket);
        }
        let contents = Contents::of(opened, &own)?;
        if (contents.head.customers, contents.head.queues) != (own.customers, own.queues)
            || check_aim(contents.head.aim, &self.policy).is_err()
        {
            return Err(Error::InvalidSnapshot);
        }
        // The first pass only checks, so a refusal needs no copy of the state to go back to.
        for commits in [false, true] {
            if commits {
                self.take_head(&contents.head, settings);
            }
            for queue in self.market.queues() {
                let own = self.queue_record(queue);
                let record = contents.queue(queue, &own)?;
                if record.id != 0 && record.id != own.id {
                    self.refuse_if_moved(record.id)?;
                }
                if !self.market.prices.allows(queue, record.range) {
                    return Err(Error::InvalidSnapshot);
                }
                if commits {
                    self.take_queue(queue, &record, settings);
                }
            }
            let wire = &mut contents.policy(commits);
            match opened.version() {
                VERSION => self.policy.read_fields(wire, &self.market),
                older => self.policy.read_older(older, wire, &self.market),
            }
            if !wire.ended_soundly() {
                return Err(Error::InvalidSnapshot);
            }
        }
        self.resume();
        Ok(())
    }

    /// For an id that the snapshot has at a place where this market has another.
    fn refuse_if_moved(&self, id: u32) -> Result<(), Error> {
        let place = self.market.queues().find(|&queue| self.market.ids[queue] == id);
        place.map_or(Ok(()), |queue| Err(Error::QueueMoved(self.market.id(queue))))
    }

    /// Works out again what a snapshot leaves out.
    fn resume(&mut self) {
        self.market.note_exceptions();
        self.draw_turns();
        self.policy.resume(&self.market);
        self.unsettled = true;
        self.refresh();
    }

    fn fingerprints(&self) -> Result<[u32; 2], Error> {
        if self.market.queue_count() == 0 {
            return Err(Error::EmptyMarket);
        }
        Ok([snapshot::fingerprint(&|add| self.policy.identify(add)), self.market.fingerprint])
    }
}
