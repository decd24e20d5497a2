//! The header before a controller in the caller's memory, and the sizes of that memory.

use controller::erased::Operated;
use controller::{
    AdaptiveController, Controller, MAX_CITY_QUEUES, MAX_LINKS, MAX_QUEUES, Persist, QueueId,
};

use crate::code::{PricingCode, coded};
use crate::pointers;

/// A controller's memory must be aligned to this many bytes.
pub const PRICING_ALIGN: usize = 8;
/// The bytes for a controller, or for its snapshot, with up to 8 queues and 16 links. These three
/// never grow, so what does not fit gives `PRICING_CODE_SHORT_BUFFER`, as may the snapshot of 8 queues
/// with a period, an event or a narrowed range. `pricing_sizes` says what this library needs.
pub const PRICING_SMALL_BYTES: usize = 4096;
/// The same, with up to 32 queues and 128 links.
pub const PRICING_MEDIUM_BYTES: usize = 16384;
/// The same, with up to 128 queues and 512 links.
pub const PRICING_LARGE_BYTES: usize = 65536;

/// What a queue takes of the adaptive policy's snapshot in any release, at least.
const LEAST_QUEUE_BYTES: usize = 160;
const MAGIC: u32 = u32::from_le_bytes(*b"2SPl");

/// A controller. It owns nothing, so there is no call to destroy it.
#[repr(align(8))]
pub struct Pricing {
    magic: u32,
    /// Finds the controller, which follows this header. No address is kept, so the memory may be moved.
    find: unsafe fn(*mut Pricing) -> *mut dyn Operated,
    customers: u16,
    /// The top bit says whether the market's description had a field that was ignored.
    links: u16,
}

const HAS_IGNORED: u16 = 1 << 15;

/// Evaluates an expression with `Q` and `L` set to the capacities for a market's queues and links.
macro_rules! at_size {
    ($size:expr, $body:expr) => {
        controller::at_capacity!($size, [(8, 16), (32, 128), (128, 512)], $body)
    };
}
pub(crate) use at_size;

pub(crate) fn check_size(queues: usize, links: usize) -> Result<(usize, usize), PricingCode> {
    let fits = queues <= MAX_CITY_QUEUES && links <= MAX_LINKS;
    if fits { Ok((queues, links)) } else { Err(PricingCode::TooLarge) }
}

impl Pricing {
    pub(crate) const fn bytes_with<K>() -> usize {
        size_of::<Self>() + size_of::<K>()
    }

    pub(crate) unsafe fn open<'a>(
        handle: *const Self,
    ) -> Result<(&'a Self, *mut dyn Operated), PricingCode> {
        pointers::check(handle, 1)?;
        // SAFETY: the rest of the header is looked at only once the magic shows that `write` wrote it.
        unsafe {
            if (&raw const (*handle).magic).read() != MAGIC {
                return Err(PricingCode::BadHandle);
            }
            Ok((&*handle, ((*handle).find)(handle.cast_mut())))
        }
    }

    /// Puts a header and a controller in memory whose size and alignment have been checked.
    #[inline(always)]
    pub(crate) unsafe fn write<P: Persist<Q, L> + 'static, const Q: usize, const L: usize>(
        handle: *mut Self,
        controller: &Controller<P, Q, L>,
        [customers, links]: [usize; 2],
        has_ignored: bool,
    ) {
        const {
            assert!(align_of::<Controller<P, Q, L>>() <= align_of::<Self>());
            assert!(align_of::<Self>() <= PRICING_ALIGN);
        }
        // SAFETY: the caller has checked the memory, and a controller owns nothing.
        unsafe {
            handle.add(1).cast::<Controller<P, Q, L>>().copy_from_nonoverlapping(controller, 1);
            handle.write(Self {
                magic: MAGIC,
                find: find::<Controller<P, Q, L>>,
                customers: customers as u16,
                links: links as u16 | if has_ignored { HAS_IGNORED } else { 0 },
            });
        }
    }

    pub(crate) fn links(&self) -> usize {
        (self.links & !HAS_IGNORED).into()
    }

    pub(crate) fn has_ignored(&self) -> bool {
        self.links & HAS_IGNORED != 0
    }

    pub(crate) fn id(&self, queue: usize) -> QueueId {
        queue.checked_sub(self.customers as usize).map_or(QueueId::Customer(queue), QueueId::Server)
    }
}

unsafe fn find<K: Operated + 'static>(handle: *mut Pricing) -> *mut dyn Operated {
    // SAFETY: `write` put a `K` right after the header.
    unsafe { handle.add(1).cast::<K>() }
}

/// The one of the three sizes above that holds this market. It is 0 if none does, and then
/// `pricing_sizes` says how much to allocate.
#[unsafe(no_mangle)]
pub extern "C" fn pricing_bytes(queues: usize, links: usize) -> usize {
    match (queues, links) {
        (..=8, ..=16) => PRICING_SMALL_BYTES,
        (..=32, ..=128) => PRICING_MEDIUM_BYTES,
        (..=128, ..=512) => PRICING_LARGE_BYTES,
        _ => 0,
    }
}

/// Writes the bytes that this library needs, with all of its features, for a controller of this
/// market and for its snapshot. They may differ from release to release. A market may have up to
/// 1,024 queues and 4,096 links.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_sizes(
    queues: usize,
    links: usize,
    memory_bytes: *mut usize,
    snapshot_bytes: *mut usize,
) -> PricingCode {
    coded(|| {
        // Every queue needs a link, so there is no such city. Earlier releases gave this answer too.
        if queues > MAX_QUEUES && links < queues / 2 {
            return Err(PricingCode::TooLarge);
        }
        // The adaptive policy's are the largest.
        let [memory, snapshot] = at_size!(
            check_size(queues, links)?,
            [
                Pricing::bytes_with::<AdaptiveController<Q, L>>(),
                AdaptiveController::<Q, L>::SNAPSHOT_BYTES - (Q - queues) * LEAST_QUEUE_BYTES,
            ]
        );
        pointers::check(snapshot_bytes, 1)?;
        // SAFETY: `output` checks each pointer.
        unsafe {
            pointers::output(memory_bytes, memory)?;
            pointers::output(snapshot_bytes, snapshot)
        }
    })
}
