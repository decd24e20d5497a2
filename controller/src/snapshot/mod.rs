//! The envelope of a snapshot: its header and its checksum. `docs/snapshots.md` has the format.
//!
//! To add state, add a field at the end of a `part!` record. To drop one, put `Retired` in its place.
//! An older snapshot gives a new field zero, or the nearest value in its range, and an older release
//! passes over it. Any other change to a layout or to a field's meaning takes a new version, a migration
//! from the old ones, and new files in `tests/golden`. The files already there are never written again.

pub(crate) mod part;
pub(crate) mod wire;

use crc::{CRC_32_ISO_HDLC, Crc, NoTable};

use crate::error::Error;
pub(crate) use wire::{Reader, Writer};

const MAGIC: u32 = u32::from_le_bytes(*b"2SPK");
pub(crate) const VERSION: u32 = 3;
const READS_OLDER: bool = cfg!(feature = "old-snapshots");
/// Magic, version, length, and the policy's and the market's fingerprints.
const HEADER_WORDS: usize = 5;
/// With no table, which would take a kibibyte of flash.
static CRC_32: Crc<u32, NoTable> = Crc::<u32, NoTable>::new(&CRC_32_ISO_HDLC);

/// A snapshot whose header and checksum are good.
#[derive(Clone, Copy)]
pub(crate) struct Opened<'a> {
    version: u32,
    /// The fingerprint of the market.
    pub(crate) market: u32,
    pub(crate) fields: &'a [[u8; 4]],
}

impl Opened<'_> {
    /// Where it can only be today's, saying so lets the compiler drop the older readers.
    pub(crate) fn version(&self) -> u32 {
        if READS_OLDER { self.version } else { VERSION }
    }
}

/// The bytes of a snapshot with this many words of fields.
pub(crate) const fn bytes_for(words: usize) -> usize {
    4 * (HEADER_WORDS + words + 1)
}

/// Puts the header before what `write_fields` writes, and the checksum after.
pub(crate) fn seal(
    buffer: &mut [u8],
    [policy, market]: [u32; 2],
    write_fields: &dyn Fn(&mut Writer<'_>),
) -> Result<usize, Error> {
    // A writer with no buffer only counts.
    let counter = &mut Writer { buffer: &mut [], words: 0 };
    write_fields(counter);
    let needed = bytes_for(counter.words);
    let words = buffer.get_mut(..needed).ok_or(Error::ShortBuffer { needed })?.as_chunks_mut().0;
    let (checksum, buffer) = words.split_last_mut().ok_or(Error::ShortBuffer { needed })?;
    let wire = &mut Writer { buffer, words: 0 };
    [MAGIC, VERSION, needed as u32, policy, market].into_iter().for_each(|word| wire.word(word));
    write_fields(wire);
    *checksum = crc(wire.buffer.as_flattened()).to_le_bytes();
    Ok(needed)
}

/// Checks the header and the checksum, and that the policy has this fingerprint.
pub(crate) fn open(snapshot: &[u8], own_policy: u32) -> Result<Opened<'_>, Error> {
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
    if !(1..=VERSION).contains(&version) {
        return Err(Error::SnapshotVersion(version));
    }
    if version != VERSION && !READS_OLDER {
        return Err(Error::SnapshotTooOld);
    }
    if policy != own_policy {
        return Err(Error::OtherPolicy);
    }
    let (words, []) = covered.as_chunks() else { return Err(Error::InvalidSnapshot) };
    let fields = words.get(HEADER_WORDS..).ok_or(Error::InvalidSnapshot)?;
    Ok(Opened { version, market, fields })
}

#[inline(never)]
fn crc(bytes: &[u8]) -> u32 {
    CRC_32.checksum(bytes)
}

/// Calls its argument with each of some words.
type Words<'a> = &'a dyn Fn(&mut dyn FnMut(u32));

pub(crate) fn fingerprint(words: Words<'_>) -> u32 {
    let mut digest = CRC_32.digest();
    words(&mut |word| digest.update(&word.to_le_bytes()));
    digest.finalize()
}
