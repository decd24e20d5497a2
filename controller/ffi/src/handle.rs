//! The header before a controller in the caller's memory, and the sizes of that memory.

use controller::erased::Operated;
use controller::{AdaptiveController, Controller, Persist, QueueId, at_capacity};

use crate::code::{PricingCode, coded};
use crate::pointers;

/// A controller's memory must be aligned to this many bytes.
pub const PRICING_ALIGN: usize = 8;
/// The bytes for a controller, or for its snapshot, with up to 8 queues and 16 links. These
/// three never grow, so a later feature may need more, as the snapshot of 8 queues with a period does.
/// `pricing_sizes` says what this library needs.
pub const PRICING_SMALL_BYTES: usize = 4096;
/// The same, with up to 32 queues and 128 links.
pub const PRICING_MEDIUM_BYTES: usize = 16384;
/// The same, with up to 128 queues and 512 links.
pub const PRICING_LARGE_BYTES: usize = 65536;

pub(crate) const MOST_LINKS: usize = 512;
/// What a period adds to a snapshot for each queue.
const DAY_BYTES: usize = 28;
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
    links: u16,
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
        controller: Controller<P, Q, L>,
        customers: usize,
        links: usize,
    ) {
        const {
            // Programs of earlier releases give no more, and set no period.
            assert!(Self::bytes_with::<Controller<P, Q, L>>() <= bytes_for(Q, L));
            assert!(Controller::<P, Q, L>::SNAPSHOT_BYTES - Q * DAY_BYTES <= bytes_for(Q, L));
            assert!(align_of::<Controller<P, Q, L>>() <= align_of::<Self>());
            assert!(align_of::<Self>() <= PRICING_ALIGN);
        }
        // SAFETY: the caller has checked the memory.
        unsafe {
            handle.add(1).cast::<Controller<P, Q, L>>().write(controller);
            handle.write(Self {
                magic: MAGIC,
                find: find::<Controller<P, Q, L>>,
                customers: customers as u16,
                links: links as u16,
            });
        }
    }

    pub(crate) fn links(&self) -> usize {
        self.links as usize
    }

    pub(crate) fn id(&self, queue: usize) -> QueueId {
        queue.checked_sub(self.customers as usize).map_or(QueueId::Customer(queue), QueueId::Server)
    }
}

unsafe fn find<K: Operated + 'static>(handle: *mut Pricing) -> *mut dyn Operated {
    // SAFETY: `write` put a `K` right after the header.
    unsafe { handle.add(1).cast::<K>() }
}

const fn bytes_for(queues: usize, links: usize) -> usize {
    match (queues, links) {
        (..=8, ..=16) => PRICING_SMALL_BYTES,
        (..=32, ..=128) => PRICING_MEDIUM_BYTES,
        (..=128, ..=MOST_LINKS) => PRICING_LARGE_BYTES,
        _ => 0,
    }
}

/// The one of the three sizes above that holds this market. 0 if the market is too large.
#[unsafe(no_mangle)]
pub extern "C" fn pricing_bytes(queues: usize, links: usize) -> usize {
    bytes_for(queues, links)
}

/// Writes the bytes that this library needs, with all of its features, for a controller of this
/// market and for its snapshot. They may differ from release to release.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_sizes(
    queues: usize,
    links: usize,
    memory_bytes: *mut usize,
    snapshot_bytes: *mut usize,
) -> PricingCode {
    coded(|| {
        if bytes_for(queues, links) == 0 {
            return Err(PricingCode::TooLarge);
        }
        // The adaptive policy's are the largest.
        let [memory, snapshot] = at_capacity!(
            (queues, links),
            MOST_LINKS,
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
