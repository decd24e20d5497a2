//! Sets a controller up in the caller's memory.

use core::ffi::c_void;

use controller::{
    Adaptive, ArrivalKind, Builder, Controller, Link, Paper, PaperSettings, Persist, Queue, QueueId,
};

use crate::code::{PricingCode, coded};
use crate::kernel::Kernel;
use crate::pointers;
use crate::types::PricingMarket;

/// A controller's memory must be aligned to this many bytes.
pub const PRICING_ALIGN: usize = 8;
/// The bytes for a controller, or for its snapshot, with up to 8 queues and 16 links.
pub const PRICING_SMALL_BYTES: usize = 4096;
/// The same, with up to 32 queues and 128 links.
pub const PRICING_MEDIUM_BYTES: usize = 16384;
/// The same, with up to 128 queues and 512 links.
pub const PRICING_LARGE_BYTES: usize = 65536;

const MAGIC: u64 = u64::from_le_bytes(*b"2SPKlive");

/// A controller. It owns nothing, so there is no call to destroy it.
pub struct Pricing {
    magic: u64,
    /// Finds the controller, which follows this header. No address is kept, so the memory may be moved.
    find: unsafe fn(*mut Pricing) -> *mut dyn Kernel,
    customers: usize,
    pub(crate) links: usize,
}

impl Pricing {
    pub(crate) unsafe fn open<'a>(
        handle: *const Self,
    ) -> Result<(&'a Self, *mut dyn Kernel), PricingCode> {
        pointers::check(handle, 1)?;
        // SAFETY: the rest of the header is looked at only once the magic shows that `place` wrote it.
        unsafe {
            if (&raw const (*handle).magic).read() != MAGIC {
                return Err(PricingCode::BadHandle);
            }
            Ok((&*handle, ((*handle).find)(handle.cast_mut())))
        }
    }

    pub(crate) fn id(&self, queue: usize) -> QueueId {
        queue.checked_sub(self.customers).map_or(QueueId::Customer(queue), QueueId::Server)
    }
}

unsafe fn find<K: Kernel + 'static>(handle: *mut Pricing) -> *mut dyn Kernel {
    // SAFETY: `place` put a `K` right after the header.
    unsafe { handle.add(1).cast::<K>() }
}

const fn bytes_for(queues: usize, links: usize) -> usize {
    match (queues, links) {
        (..=8, ..=16) => PRICING_SMALL_BYTES,
        (..=32, ..=128) => PRICING_MEDIUM_BYTES,
        (..=128, ..=512) => PRICING_LARGE_BYTES,
        _ => 0,
    }
}

/// The bytes for a controller of this market, or for its snapshot. 0 if the market is too large.
#[unsafe(no_mangle)]
pub extern "C" fn pricing_bytes(queues: usize, links: usize) -> usize {
    bytes_for(queues, links)
}

/// Not inlined, so that a small market does not pay for a large one's stack.
#[inline(never)]
unsafe fn place<P: Persist<Q, L> + 'static, const Q: usize, const L: usize>(
    handle: *mut Pricing,
    market: &PricingMarket,
    policy: impl FnOnce() -> P,
) -> Result<(), PricingCode> {
    const {
        assert!(size_of::<Pricing>() + size_of::<Controller<P, Q, L>>() <= bytes_for(Q, L));
        assert!(Controller::<P, Q, L>::SNAPSHOT_BYTES <= bytes_for(Q, L));
        assert!(
            align_of::<Controller<P, Q, L>>() <= align_of::<Pricing>()
                && align_of::<Pricing>() <= PRICING_ALIGN
        );
    }
    // SAFETY: the caller vouches for the lists' lengths.
    let (customers, servers, links) = unsafe {
        (
            pointers::input(market.customers, market.customer_count)?,
            pointers::input(market.servers, market.server_count)?,
            pointers::input(market.links, market.link_count)?,
        )
    };
    let (mut queues, mut pairs) = ([Queue::priced(0.0, 0.0); Q], [Link::new(0, 0); L]);
    queues
        .iter_mut()
        .zip(customers.iter().chain(servers))
        .for_each(|(place, &queue)| *place = queue.into());
    pairs.iter_mut().zip(links).for_each(|(place, &link)| *place = link.into());
    let sides = queues
        .get(..customers.len() + servers.len())
        .and_then(|queues| queues.split_at_checked(customers.len()));
    let ((customers, servers), links) =
        sides.zip(pairs.get(..links.len())).ok_or(PricingCode::TooLarge)?;
    let arrivals = if market.has_counts { ArrivalKind::Counts } else { ArrivalKind::Single };
    let builder = Builder::new(customers, servers, links)
        .arrivals(arrivals)
        .holding_cost(market.holding_cost)
        .seed(market.seed);
    // Built aside, so that a refusal leaves a controller that is already in this memory as it was.
    let controller = builder.build(policy())?;
    // SAFETY: `create` checked the memory's size and alignment.
    unsafe {
        handle.add(1).cast::<Controller<P, Q, L>>().write(controller);
        handle.write(Pricing {
            magic: MAGIC,
            find: find::<Controller<P, Q, L>>,
            customers: customers.len(),
            links: links.len(),
        });
    }
    Ok(())
}

/// A macro, because the policy's type depends on the capacity that the market picks.
macro_rules! create {
    ($memory:ident, $bytes:ident, $market:ident, $created:ident, $policy:expr) => {
        coded(|| {
            let handle = $memory.cast::<Pricing>();
            pointers::check($memory.cast::<u64>(), 1)?;
            pointers::check($created, 1)?;
            pointers::check($market, 1)?;
            // SAFETY: the pointers were checked, and the memory's size is before `place`.
            unsafe {
                let market = $market.read();
                match bytes_for(
                    market.customer_count.saturating_add(market.server_count),
                    market.link_count,
                ) {
                    0 => Err(PricingCode::TooLarge),
                    needed if $bytes < needed => Err(PricingCode::ShortBuffer),
                    PRICING_SMALL_BYTES => place::<_, 8, 16>(handle, &market, || $policy),
                    PRICING_MEDIUM_BYTES => place::<_, 32, 128>(handle, &market, || $policy),
                    _ => place::<_, 128, 512>(handle, &market, || $policy),
                }?;
                pointers::output($created, handle)
            }
        })
    };
}

fn paper_settings(gamma: f32) -> PaperSettings {
    let mut settings = PaperSettings::experiment();
    if gamma != 0.0 {
        settings.gamma = gamma;
    }
    settings
}

/// Sets up the adaptive policy in `memory`, which has at least `pricing_bytes` bytes.
/// A queue unserved for `patience` slots comes first on its links; 0 is the default.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_create_adaptive(
    memory: *mut c_void,
    bytes: usize,
    market: *const PricingMarket,
    patience: u32,
    created: *mut *mut Pricing,
) -> PricingCode {
    create!(
        memory,
        bytes,
        market,
        created,
        if patience == 0 { Adaptive::new() } else { Adaptive::new().patience(patience) }
    )
}

/// Sets up the paper's probabilistic policy, with its experiments' constants. A `gamma` of 0 is 1/6.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_create_probabilistic(
    memory: *mut c_void,
    bytes: usize,
    market: *const PricingMarket,
    gamma: f32,
    created: *mut *mut Pricing,
) -> PricingCode {
    create!(memory, bytes, market, created, Paper::probabilistic(paper_settings(gamma)))
}

/// Sets up the threshold policy, likewise.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_create_threshold(
    memory: *mut c_void,
    bytes: usize,
    market: *const PricingMarket,
    gamma: f32,
    created: *mut *mut Pricing,
) -> PricingCode {
    create!(memory, bytes, market, created, Paper::threshold(paper_settings(gamma)))
}
