//! Saves a controller to bytes, and restores it. `docs/snapshots.md` has the format.

pub(crate) mod wire;

use crc::{CRC_32_ISO_HDLC, Crc, NoTable};

use crate::MAX_WAITING;
use crate::controller::Controller;
use crate::error::Error;
use crate::market::Market;
use crate::policy::Policy;
use crate::queue::{Control, MAX_MONEY};
pub(crate) use wire::{Reader, Writer};

const MAGIC: u32 = u32::from_le_bytes(*b"2SPK");
const VERSION: u32 = 1;
/// Magic, version, length, and the policy's and the market's fingerprints.
const HEADER_WORDS: usize = 5;
/// With no table, which would take a sixteenth of the flash budget.
static CRC_32: Crc<u32, NoTable> = Crc::<u32, NoTable>::new(&CRC_32_ISO_HDLC);

/// A policy that a snapshot can hold: one of this crate's own.
pub trait Persist<const Q: usize, const L: usize>: Policy<Q, L> {
    /// Words for the whole policy, for each queue and for each link.
    #[doc(hidden)]
    const WORDS: [usize; 3];

    /// Gives each word that must be the same when a snapshot is restored.
    #[doc(hidden)]
    fn identify(&self, add: &mut dyn FnMut(u32));

    #[doc(hidden)]
    fn write_fields(&self, wire: &mut Writer<'_>, market: &Market<Q, L>);

    #[doc(hidden)]
    fn read_fields(&mut self, wire: &mut Reader<'_>, market: &Market<Q, L>);

    /// Works out again what the snapshot leaves out.
    #[doc(hidden)]
    fn resume(&mut self, market: &Market<Q, L>);
}

/// The controller's own fields. The market is among them, so `layout!` cannot lend it.
macro_rules! controller_fields {
    ($this:ident, $wire:ident, $($traits:ident),*) => {
        use wire::{$($traits as _),*};
        let queues = $this.market.queue_count();
        $this.slot.pass($wire, ());
        $this.seed.pass($wire, ());
        $this.arrived_closed.pass($wire, ());
        $this.frozen.pass($wire, ());
        $this.market.holding_cost.pass($wire, [0.0, MAX_MONEY]);
        $this.matcher.waiting.pass_first(queues, $wire, [0, MAX_WAITING]);
        $this.market.caps.pass_first(queues, $wire, [1, u32::MAX]);
        let controls = $this.market.controls.pass_first(queues, $wire, ());
        $wire.require(|| {
            $this.market.queues().all(|queue| match controls.at(queue) {
                Control::Pinned(price) => $this.market.prices.pin(queue, price) == Some(price),
                _ => true,
            })
        });
    };
}

impl<P: Persist<Q, L>, const Q: usize, const L: usize> Controller<P, Q, L> {
    /// The most bytes that a snapshot of this type of controller takes.
    pub const SNAPSHOT_BYTES: usize = Self::bytes_for(Q, L);

    const fn bytes_for(queues: usize, links: usize) -> usize {
        let [whole, each_queue, each_link] = P::WORDS;
        4 * (HEADER_WORDS + 8 + whole + (3 + each_queue) * queues + each_link * links + 1)
    }

    /// Writes the whole state to the start of `buffer`, and returns the bytes used. It takes time
    /// in that number, which depends on the market and not on the capacities.
    ///
    /// # Errors
    /// [`Error::ShortBuffer`], [`Error::EmptyMarket`].
    pub fn save(&self, buffer: &mut [u8]) -> Result<usize, Error> {
        let [policy, market] = self.fingerprints()?;
        let needed = Self::bytes_for(self.market.queue_count(), self.market.graph.link_count());
        let words =
            buffer.get_mut(..needed).ok_or(Error::ShortBuffer { needed })?.as_chunks_mut().0;
        let (checksum, buffer) = words.split_last_mut().ok_or(Error::ShortBuffer { needed })?;
        let wire = &mut Writer { buffer, words: 0 };
        [MAGIC, VERSION, needed as u32, policy, market]
            .into_iter()
            .for_each(|word| wire.word(word));
        controller_fields!(self, wire, Put, PutAll);
        self.policy.write_fields(wire, &self.market);
        debug_assert_eq!(wire.words, wire.buffer.len());
        *checksum = crc(wire.buffer.as_flattened()).to_le_bytes();
        Ok(needed)
    }

    /// Goes on from a snapshot, bit for bit as if never stopped. Bytes after its end are ignored.
    ///
    /// The controller must have the same policy, graph, price ranges, price steps and kind of
    /// arrivals, and under the paper's policies the same settings. Its capacities may differ. Caps,
    /// pins, the holding cost and the seed are taken from the snapshot.
    ///
    /// # Errors
    /// [`Error::TruncatedSnapshot`], [`Error::CorruptSnapshot`], [`Error::SnapshotVersion`],
    /// [`Error::OtherPolicy`], [`Error::OtherMarket`], [`Error::InvalidSnapshot`], [`Error::EmptyMarket`].
    pub fn restore(&mut self, snapshot: &[u8]) -> Result<(), Error> {
        let rest = unwrap(snapshot, self.fingerprints()?)?;
        // The first pass only checks, so a refusal needs no copy of the state to go back to.
        for commits in [false, true] {
            let wire = &mut Reader { rest, commits, is_sound: true };
            self.read_fields(wire);
            if !wire.is_sound || !wire.rest.is_empty() {
                return Err(Error::InvalidSnapshot);
            }
        }
        self.market.note_exceptions();
        self.policy.resume(&self.market);
        self.unsettled = true;
        self.refresh();
        Ok(())
    }

    #[inline(never)]
    fn read_fields(&mut self, wire: &mut Reader<'_>) {
        controller_fields!(self, wire, Take, TakeAll);
        self.policy.read_fields(wire, &self.market);
    }

    #[inline(never)]
    fn fingerprints(&self) -> Result<[u32; 2], Error> {
        if self.market.queue_count() == 0 {
            return Err(Error::EmptyMarket);
        }
        Ok([
            fingerprint(&|add| self.policy.identify(add)),
            fingerprint(&|add| self.market.identify(add)),
        ])
    }
}

#[inline(never)]
fn crc(bytes: &[u8]) -> u32 {
    CRC_32.checksum(bytes)
}

/// Calls its argument with each of some words.
type Words<'a> = &'a dyn Fn(&mut dyn FnMut(u32));

#[inline(never)]
fn fingerprint(words: Words<'_>) -> u32 {
    let mut digest = CRC_32.digest();
    words(&mut |word| digest.update(&word.to_le_bytes()));
    digest.finalize()
}

/// Checks the header and the checksum, and returns the words between them.
fn unwrap(snapshot: &[u8], fingerprints: [u32; 2]) -> Result<&[[u8; 4]], Error> {
    let header: &[[u8; 4]; HEADER_WORDS] =
        snapshot.as_chunks().0.first_chunk().ok_or(Error::TruncatedSnapshot)?;
    let [magic, version, length, policy, market] = header.map(u32::from_le_bytes);
    if magic != MAGIC {
        return Err(Error::CorruptSnapshot);
    }
    let whole = snapshot.get(..length as usize).ok_or(Error::TruncatedSnapshot)?;
    let (covered, _) = whole
        .split_last_chunk()
        .filter(|(covered, checksum)| crc(covered) == u32::from_le_bytes(**checksum))
        .ok_or(Error::CorruptSnapshot)?;
    if version != VERSION {
        return Err(Error::SnapshotVersion(version));
    }
    if policy != fingerprints[0] {
        return Err(Error::OtherPolicy);
    }
    if market != fingerprints[1] {
        return Err(Error::OtherMarket);
    }
    match covered.as_chunks() {
        (words, []) => words.get(HEADER_WORDS..).ok_or(Error::InvalidSnapshot),
        _ => Err(Error::InvalidSnapshot),
    }
}
