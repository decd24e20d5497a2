//! Everything that the kernel can refuse.

use core::fmt;

use crate::MAX_WAITING;
use crate::queue::QueueId;

/// Why a call was refused. A refused call changes nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// The market lacks a customer type or a server type, or none has been installed yet.
    EmptyMarket,
    /// The market has more queues than the controller's capacity `Q`.
    TooManyQueues {
        /// The capacity.
        capacity: usize,
    },
    /// The market has more links than the controller's capacity `L`.
    TooManyLinks {
        /// The capacity.
        capacity: usize,
    },
    /// The market has no such queue.
    UnknownQueue(QueueId),
    /// The market has no link at this place in its list.
    UnknownLink(usize),
    /// The link at this place in the list repeats an earlier one.
    RepeatedLink(usize),
    /// No link reaches the queue.
    UnlinkedQueue(QueueId),
    /// The price range is reversed, empty, not finite or beyond 1e12.
    PriceRange(QueueId),
    /// The price range is too narrow beside the size of its prices for `f32`.
    NarrowPriceRange(QueueId),
    /// A start price or a pinned price is outside the queue's range.
    PriceOutOfRange(QueueId),
    /// The price step leaves fewer than two prices in range, or is too fine for `f32`.
    PriceStep(QueueId),
    /// A cap of zero would close the queue for good.
    ZeroMaxQueue(QueueId),
    /// The holding cost is negative, not finite or beyond 1e12.
    HoldingCost,
    /// A policy's setting is outside what it accepts.
    Setting {
        /// The setting's name.
        name: &'static str,
        /// What it accepts.
        accepts: &'static str,
    },
    /// The policy takes single arrivals, and the market has counts.
    CountsUnsupported,
    /// A slice does not have one entry for each queue.
    WrongLength {
        /// The market's number of queues.
        expected: usize,
    },
    /// More than one party arrived in a slot, in a market of single arrivals.
    NotSingle(QueueId),
    /// The queue would pass [`MAX_WAITING`].
    QueueOverflow(QueueId),
    /// More parties were cancelled than are waiting.
    NotWaiting(QueueId),
    /// The slot number would pass `u64::MAX`.
    SlotOverflow,
    /// The buffer cannot hold the snapshot.
    ShortBuffer {
        /// The bytes that it takes.
        needed: usize,
    },
    /// The snapshot is cut short.
    TruncatedSnapshot,
    /// The bytes are no snapshot, or fail their checksum.
    CorruptSnapshot,
    /// The snapshot has this format version, which only a later release reads.
    SnapshotVersion(u32),
    /// The snapshot is of another policy, or of this one with other settings.
    OtherPolicy,
    /// The snapshot is of another graph, price range, price step or kind of arrivals.
    OtherMarket,
    /// The snapshot passes its checksum, but no controller could be in such a state.
    InvalidSnapshot,
    /// The most that a price may change is not finite, or too small for it to move at all.
    MaxChange(QueueId),
    /// The match value is not finite, or is beyond 1e12.
    MatchValue,
    /// The policy cannot work within this rail.
    RailUnsupported {
        /// The rail's name.
        rail: &'static str,
    },
    /// The queue's origin is not in the snapshot, or an earlier queue has taken it.
    Origin(QueueId),
    /// The snapshot is of format version 1, which does not describe its market and so cannot be carried
    /// over, or it is of version 1 or 2 and the `old-snapshots` feature is off.
    SnapshotTooOld,
    /// The policy cannot hold a margin, and takes only [`Aim::Profit`](crate::Aim::Profit).
    AimUnsupported,
    /// More of the queue's arrivals were said to have returned than arrived.
    TooManyReturns(QueueId),
    /// The price that was posted is not finite, or is beyond 1e12.
    PostedPrice(QueueId),
    /// An earlier queue has this one's id.
    RepeatedId(QueueId),
    /// The snapshot has this queue's id at another place.
    QueueMoved(QueueId),
    /// No platform could have served these trips.
    Trips {
        /// The queue that was said to have served them.
        queue: QueueId,
        /// What trips must do.
        rule: &'static str,
    },
    /// Four events stand already.
    TooManyEvents,
    /// The queue expects nothing under that ticket.
    NotExpected(QueueId),
    /// A narrowed range is reversed, is not within the queue's own, or has no price step in it.
    NarrowedRange(QueueId),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::EmptyMarket => f.write_str("a market needs at least one customer type and one server type"),
            Self::TooManyQueues { capacity } => write!(f, "the controller has room for only {capacity} queues"),
            Self::TooManyLinks { capacity } => write!(f, "the controller has room for only {capacity} links"),
            Self::UnknownQueue(queue) => write!(f, "the market has no {queue}"),
            Self::UnknownLink(link) => write!(f, "the market has no link {link}"),
            Self::RepeatedLink(link) => write!(f, "link {link} repeats an earlier link"),
            Self::UnlinkedQueue(queue) => write!(f, "{queue} has no link"),
            Self::PriceRange(queue) => write!(f, "{queue}: the lowest price must be under the highest, and both within 1e12 of zero"),
            Self::NarrowPriceRange(queue) => write!(f, "{queue}: the price range must span at least 1e-9 and 0.01% of its prices"),
            Self::PriceOutOfRange(queue) => write!(f, "{queue}: the price is outside its range"),
            Self::PriceStep(queue) => write!(f, "{queue}: price_step must have two multiples in range and be at least a millionth of the prices"),
            Self::ZeroMaxQueue(queue) => write!(f, "{queue}: max_queue must be at least 1"),
            Self::HoldingCost => f.write_str("the holding cost must be from 0 to 1e12"),
            Self::Setting { name, accepts } => write!(f, "{name} must be {accepts}"),
            Self::CountsUnsupported => f.write_str("the paper's policies take at most one arrival a queue a slot; use a shorter slot or the adaptive policy"),
            Self::WrongLength { expected } => write!(f, "expected {expected} entries: one for each queue, customers first"),
            Self::NotSingle(queue) => write!(f, "{queue} had several arrivals in one slot of a market of single arrivals; use a shorter slot, or counts with the adaptive policy"),
            Self::QueueOverflow(queue) => write!(f, "{queue} would hold more than {MAX_WAITING} parties"),
            Self::NotWaiting(queue) => write!(f, "{queue} has fewer parties waiting than were cancelled"),
            Self::SlotOverflow => f.write_str("the slot number would pass 2^64"),
            Self::ShortBuffer { needed } => write!(f, "the snapshot needs a buffer of {needed} bytes"),
            Self::TruncatedSnapshot => f.write_str("the snapshot is cut short"),
            Self::CorruptSnapshot => f.write_str("the bytes are not a snapshot, or are damaged"),
            Self::SnapshotVersion(version) => write!(f, "this release cannot read snapshot version {version}"),
            Self::OtherPolicy => f.write_str("the snapshot is of another policy, or of other settings"),
            Self::OtherMarket => f.write_str("the snapshot is of another market"),
            Self::InvalidSnapshot => f.write_str("the snapshot holds an impossible state"),
            Self::MaxChange(queue) => write!(f, "{queue}: max_change must be at least its price_step and a millionth of its prices, and at most 1e12"),
            Self::Origin(queue) => write!(f, "{queue}: its origin is not in the snapshot, or is another queue's too"),
            Self::SnapshotTooOld if !cfg!(feature = "old-snapshots") => f.write_str("a snapshot of version 1 or 2 needs the old-snapshots feature"),
            Self::SnapshotTooOld => f.write_str("a version 1 snapshot cannot be carried over; restore it on its own market, and save it again"),
            Self::AimUnsupported => f.write_str("only the adaptive policy can hold a margin or a commission"),
            Self::TooManyReturns(queue) => write!(f, "{queue} had more returns than arrivals; the arrivals must include those who returned"),
            Self::PostedPrice(queue) => write!(f, "{queue}: the posted price must be within 1e12 of zero"),
            Self::RepeatedId(queue) => write!(f, "{queue} has the id of an earlier queue"),
            Self::QueueMoved(queue) => write!(f, "{queue} stands at another place in the snapshot; list the queues in the same order, or carry the snapshot over"),
            Self::Trips { queue, rule } => write!(f, "{queue}: the trips that were served must {rule}"),
            Self::TooManyEvents => f.write_str("four events stand already, which is the most; queues that share a start and a length count as one"),
            Self::NotExpected(queue) => write!(f, "{queue} expects no such event; it is over, or was withdrawn"),
            Self::NarrowedRange(queue) => write!(f, "{queue}: a narrowed range must lie within the queue's own, lowest first, and hold a multiple of any price_step"),
            Self::MatchValue => f.write_str("the match value must be within 1e12 of zero"),
            Self::RailUnsupported { rail } => write!(f, "the paper's policies must be free to move prices and close queues in any slot, so they cannot honour {rail}; use the adaptive policy"),
        }
    }
}

impl core::error::Error for Error {}
