//! Errors as codes.

use core::ffi::{CStr, c_char};

use controller::Error;

/// What a call returns. Later releases may add codes at the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(i32)]
pub enum PricingCode {
    Ok = 0,
    NullPointer = 1,
    Misaligned = 2,
    ShortBuffer = 3,
    BadHandle = 4,
    WrongLength = 5,
    EmptyMarket = 6,
    TooLarge = 7,
    UnknownQueue = 8,
    UnknownLink = 9,
    RepeatedLink = 10,
    UnlinkedQueue = 11,
    PriceRange = 12,
    PriceOutOfRange = 13,
    PriceStep = 14,
    HoldingCost = 15,
    Setting = 16,
    NotSingle = 17,
    Overflow = 18,
    NotWaiting = 19,
    TruncatedSnapshot = 20,
    CorruptSnapshot = 21,
    SnapshotVersion = 22,
    OtherPolicy = 23,
    OtherMarket = 24,
    InvalidSnapshot = 25,
    MaxChange = 26,
    MatchValue = 27,
    RailUnsupported = 28,
    Origin = 29,
    SnapshotTooOld = 30,
    AimUnsupported = 31,
    TooManyReturns = 32,
    PostedPrice = 33,
    RepeatedId = 34,
    QueueMoved = 35,
    SettingsSize = 36,
    Trips = 37,
    TooManyEvents = 38,
    NotExpected = 39,
    NarrowedRange = 40,
}

impl From<Error> for PricingCode {
    fn from(error: Error) -> Self {
        match error {
            Error::ShortBuffer { .. } => Self::ShortBuffer,
            Error::WrongLength { .. } => Self::WrongLength,
            Error::EmptyMarket => Self::EmptyMarket,
            Error::TooManyQueues { .. } | Error::TooManyLinks { .. } => Self::TooLarge,
            Error::UnknownQueue(_) => Self::UnknownQueue,
            Error::UnknownLink(_) => Self::UnknownLink,
            Error::RepeatedLink(_) => Self::RepeatedLink,
            Error::UnlinkedQueue(_) => Self::UnlinkedQueue,
            Error::PriceRange(_) | Error::NarrowPriceRange(_) => Self::PriceRange,
            Error::PriceOutOfRange(_) => Self::PriceOutOfRange,
            Error::PriceStep(_) => Self::PriceStep,
            Error::HoldingCost => Self::HoldingCost,
            Error::CountsUnsupported | Error::NotSingle(_) => Self::NotSingle,
            Error::QueueOverflow(_) | Error::SlotOverflow => Self::Overflow,
            Error::NotWaiting(_) => Self::NotWaiting,
            Error::TruncatedSnapshot => Self::TruncatedSnapshot,
            Error::CorruptSnapshot => Self::CorruptSnapshot,
            Error::SnapshotVersion(_) => Self::SnapshotVersion,
            Error::OtherPolicy => Self::OtherPolicy,
            Error::OtherMarket => Self::OtherMarket,
            Error::InvalidSnapshot => Self::InvalidSnapshot,
            Error::MaxChange(_) => Self::MaxChange,
            Error::MatchValue => Self::MatchValue,
            Error::RailUnsupported { .. } => Self::RailUnsupported,
            Error::Origin(_) => Self::Origin,
            Error::SnapshotTooOld => Self::SnapshotTooOld,
            Error::AimUnsupported => Self::AimUnsupported,
            Error::TooManyReturns(_) => Self::TooManyReturns,
            Error::PostedPrice(_) => Self::PostedPrice,
            Error::RepeatedId(_) => Self::RepeatedId,
            Error::QueueMoved(_) => Self::QueueMoved,
            Error::Trips { .. } => Self::Trips,
            Error::TooManyEvents => Self::TooManyEvents,
            Error::NotExpected(_) => Self::NotExpected,
            Error::NarrowedRange(_) => Self::NarrowedRange,
            _ => Self::Setting,
        }
    }
}

/// Runs a call's body, and turns its result into a code.
pub(crate) fn coded(body: impl FnOnce() -> Result<(), PricingCode>) -> PricingCode {
    crate::exceptions::held(body).err().unwrap_or(PricingCode::Ok)
}

/// A code in words. The text is static, and never null.
#[unsafe(no_mangle)]
pub extern "C" fn pricing_message(code: i32) -> *const c_char {
    // In the order of the codes.
    const MESSAGES: [&CStr; PricingCode::NarrowedRange as usize + 1] = [
        c"no error",
        c"a pointer is null",
        c"a pointer is not aligned for its type",
        c"the buffer is too short",
        c"the memory holds no controller",
        c"an array's length is not the market's",
        c"a market needs at least one customer type and one server type",
        c"a market may have at most 1,024 queues and 4,096 links",
        c"the market has no such queue",
        c"the market has no such link",
        c"a link repeats an earlier one",
        c"a queue has no link",
        c"a price range is reversed, beyond 1e12, or under 0.01% of its prices wide",
        c"a price is outside its queue's range",
        c"a price step needs two multiples in range, and a millionth of the prices",
        c"the holding cost must be from 0 to 1e12",
        c"a setting is outside what it accepts",
        c"several arrivals in one slot need a market of counts and the adaptive policy",
        c"a queue would pass 2^31 - 1, or the slot number 2^64 - 1",
        c"fewer parties are waiting than were cancelled",
        c"the snapshot is cut short",
        c"the bytes are not a snapshot, or are damaged",
        c"the snapshot is from a later release",
        c"the snapshot is of another policy, or of other settings",
        c"the snapshot is of another market",
        c"the snapshot holds an impossible state",
        c"a max_change is under its price step or a millionth of its prices, or beyond 1e12",
        c"the match value must be within 1e12 of zero",
        c"the paper's policies cannot honour a rail; use the adaptive policy",
        c"a queue's origin is not in the snapshot, or is another queue's too",
        c"a version 1 snapshot must be restored and saved again before it is carried over",
        c"only the adaptive policy can hold a margin or a commission",
        c"a queue had more returns than arrivals",
        c"a posted price must be within 1e12 of zero",
        c"two queues have the same id",
        c"the snapshot has a queue's id at another place",
        c"the settings' size is not set or is impossible, or they hold a setting from a later release",
        c"trips need a server queue, finite sums, no negative pickup, and a count if they have a pickup",
        c"four events stand already",
        c"the queue expects no such event",
        c"a narrowed range must lie within the queue's own, lowest first, and hold a multiple of any price step",
    ];
    MESSAGES.get(code as usize).copied().unwrap_or(c"unknown code").as_ptr()
}
