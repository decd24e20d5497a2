//! Errors as codes.

use core::ffi::c_char;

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
    let messages = [
        (PricingCode::Ok, c"no error"),
        (PricingCode::NullPointer, c"a pointer is null"),
        (PricingCode::Misaligned, c"a pointer is not aligned for its type"),
        (PricingCode::ShortBuffer, c"the buffer is too short"),
        (PricingCode::BadHandle, c"the memory holds no controller"),
        (PricingCode::WrongLength, c"an array's length is not the market's"),
        (
            PricingCode::EmptyMarket,
            c"a market needs at least one customer type and one server type",
        ),
        (PricingCode::TooLarge, c"a market may have at most 128 queues and 512 links"),
        (PricingCode::UnknownQueue, c"the market has no such queue"),
        (PricingCode::UnknownLink, c"the market has no such link"),
        (PricingCode::RepeatedLink, c"a link repeats an earlier one"),
        (PricingCode::UnlinkedQueue, c"a queue has no link"),
        (
            PricingCode::PriceRange,
            c"a price range is reversed, beyond 1e12, or under 0.01% of its prices wide",
        ),
        (PricingCode::PriceOutOfRange, c"a price is outside its queue's range"),
        (
            PricingCode::PriceStep,
            c"a price step needs two multiples in range, and a millionth of the prices",
        ),
        (PricingCode::HoldingCost, c"the holding cost must be from 0 to 1e12"),
        (PricingCode::Setting, c"a setting is outside what it accepts"),
        (
            PricingCode::NotSingle,
            c"several arrivals in one slot need a market of counts and the adaptive policy",
        ),
        (PricingCode::Overflow, c"a queue would pass 2^31 - 1, or the slot number 2^64 - 1"),
        (PricingCode::NotWaiting, c"fewer parties are waiting than were cancelled"),
        (PricingCode::TruncatedSnapshot, c"the snapshot is cut short"),
        (PricingCode::CorruptSnapshot, c"the bytes are not a snapshot, or are damaged"),
        (PricingCode::SnapshotVersion, c"the snapshot is from a later release"),
        (PricingCode::OtherPolicy, c"the snapshot is of another policy, or of other settings"),
        (PricingCode::OtherMarket, c"the snapshot is of another market"),
        (PricingCode::InvalidSnapshot, c"the snapshot holds an impossible state"),
        (
            PricingCode::MaxChange,
            c"a max_change is under its price step or a millionth of its prices, or beyond 1e12",
        ),
        (PricingCode::MatchValue, c"the match value must be within 1e12 of zero"),
        (
            PricingCode::RailUnsupported,
            c"the paper's policies cannot honour a rail; use the adaptive policy",
        ),
        (
            PricingCode::Origin,
            c"a queue's origin is not in the snapshot, or is another queue's too",
        ),
        (
            PricingCode::SnapshotTooOld,
            c"a version 1 snapshot must be restored and saved again before it is carried over",
        ),
        (
            PricingCode::AimUnsupported,
            c"only the adaptive policy can hold a margin or a commission",
        ),
        (PricingCode::TooManyReturns, c"a queue had more returns than arrivals"),
        (PricingCode::PostedPrice, c"a posted price must be within 1e12 of zero"),
        (PricingCode::RepeatedId, c"two queues have the same id"),
        (PricingCode::QueueMoved, c"the snapshot has a queue's id at another place"),
    ];
    messages
        .iter()
        .find(|entry| entry.0 as i32 == code)
        .map_or(c"unknown code", |entry| entry.1)
        .as_ptr()
}
