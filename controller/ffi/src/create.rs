//! Sets a controller up in the caller's memory.

use core::ffi::c_void;
use core::ptr;

use controller::{
    Adaptive, ArrivalKind, Builder, Controller, Error, Link, MAX_QUEUES, Paper, PaperSettings,
    Persist, Queue,
};

use crate::code::{PricingCode, coded};
use crate::handle::{PRICING_MEDIUM_BYTES, PRICING_SMALL_BYTES, Pricing, bytes_for};
use crate::pointers;
use crate::types::{PricingMarket, PricingTerms, is_given};

/// The origin of a queue that the old market did not have.
pub const PRICING_NEW_QUEUE: i32 = -1;

const NO_TERMS: PricingTerms =
    PricingTerms { rails: ptr::null(), rail_count: 0, hold: 0, match_value: 0.0 };

/// Not inlined, so that a small market does not pay for a large one's stack.
#[inline(never)]
unsafe fn place<P: Persist<Q, L> + 'static, const Q: usize, const L: usize>(
    handle: *mut Pricing,
    (market, terms): (&PricingMarket, &PricingTerms),
    policy: impl FnOnce() -> P,
    set_up: impl FnOnce(&Builder<'_>, &mut Controller<P, Q, L>) -> Result<(), Error>,
) -> Result<(), PricingCode> {
    // SAFETY: the caller vouches for the lists' lengths.
    let (customers, servers, links, rails) = unsafe {
        (
            pointers::input(market.customers, market.customer_count)?,
            pointers::input(market.servers, market.server_count)?,
            pointers::input(market.links, market.link_count)?,
            if terms.rail_count == 0 {
                &[]
            } else {
                pointers::input(terms.rails, terms.rail_count)?
            },
        )
    };
    let queue_count = customers.len() + servers.len();
    if !rails.is_empty() && rails.len() != queue_count {
        return Err(PricingCode::WrongLength);
    }
    let (mut queues, mut pairs) = ([Queue::priced(0.0, 0.0); Q], [Link::new(0, 0); L]);
    queues
        .iter_mut()
        .zip(customers.iter().chain(servers))
        .for_each(|(place, &queue)| *place = queue.into());
    queues.iter_mut().zip(rails).for_each(|(queue, rails)| *queue = rails.around(*queue));
    pairs.iter_mut().zip(links).for_each(|(place, &link)| *place = link.into());
    let sides =
        queues.get(..queue_count).and_then(|queues| queues.split_at_checked(customers.len()));
    let ((customers, servers), links) =
        sides.zip(pairs.get(..links.len())).ok_or(PricingCode::TooLarge)?;
    let builder = Builder::new(customers, servers, links)
        .arrivals(if market.has_counts { ArrivalKind::Counts } else { ArrivalKind::Single })
        .holding_cost(market.holding_cost)
        .match_value(terms.match_value)
        .hold(terms.hold.max(1))
        .seed(market.seed);
    // Built aside, so that a refusal leaves a controller that is already in this memory as it was.
    let mut controller = Controller::new(policy());
    set_up(&builder, &mut controller)?;
    // SAFETY: `create` checked the memory's size and alignment.
    unsafe { Pricing::write(handle, controller, customers.len(), links.len()) };
    Ok(())
}

/// A macro, because the policy's type depends on the capacity that the market picks.
macro_rules! create {
    ($memory:ident, $bytes:ident, $market:ident, $terms:ident, $created:ident, $set_up:expr, $policy:expr) => {
        coded(|| {
            let handle = $memory.cast::<Pricing>();
            pointers::check($memory.cast::<u64>(), 1)?;
            pointers::check($created, 1)?;
            pointers::check($market, 1)?;
            if !$terms.is_null() {
                pointers::check($terms, 1)?;
            }
            // SAFETY: the pointers were checked, and the memory's size is before `place`.
            unsafe {
                let (market, terms) =
                    ($market.read(), $terms.as_ref().copied().unwrap_or(NO_TERMS));
                let given = (&market, &terms);
                match bytes_for(
                    market.customer_count.saturating_add(market.server_count),
                    market.link_count,
                ) {
                    0 => Err(PricingCode::TooLarge),
                    needed if $bytes < needed => Err(PricingCode::ShortBuffer),
                    PRICING_SMALL_BYTES => place::<_, 8, 16>(handle, given, || $policy, $set_up),
                    PRICING_MEDIUM_BYTES => place::<_, 32, 128>(handle, given, || $policy, $set_up),
                    _ => place::<_, 128, 512>(handle, given, || $policy, $set_up),
                }?;
                pointers::output($created, handle)
            }
        })
    };
}

const fn adaptive<const Q: usize, const L: usize>(patience: u32) -> Adaptive<Q, L> {
    if patience == 0 { Adaptive::new() } else { Adaptive::new().patience(patience) }
}

fn paper_settings(gamma: f32) -> PaperSettings {
    let mut settings = PaperSettings::experiment();
    if is_given(gamma) {
        settings.gamma = gamma;
    }
    settings
}

/// Sets up the adaptive policy in `memory`, which is as large as `pricing_sizes` says.
/// A queue unserved for `patience` slots comes first on its links; 0 is the default.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_create_adaptive(
    memory: *mut c_void,
    bytes: usize,
    market: *const PricingMarket,
    patience: u32,
    created: *mut *mut Pricing,
) -> PricingCode {
    unsafe { pricing_create_adaptive_with(memory, bytes, market, ptr::null(), patience, created) }
}

/// The same, with rails and a match value. `terms` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_create_adaptive_with(
    memory: *mut c_void,
    bytes: usize,
    market: *const PricingMarket,
    terms: *const PricingTerms,
    patience: u32,
    created: *mut *mut Pricing,
) -> PricingCode {
    create!(
        memory,
        bytes,
        market,
        terms,
        created,
        |builder, controller| builder.install(controller),
        adaptive(patience)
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
    unsafe { pricing_create_probabilistic_with(memory, bytes, market, ptr::null(), gamma, created) }
}

/// The same, with a match value. Rails are refused. `terms` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_create_probabilistic_with(
    memory: *mut c_void,
    bytes: usize,
    market: *const PricingMarket,
    terms: *const PricingTerms,
    gamma: f32,
    created: *mut *mut Pricing,
) -> PricingCode {
    create!(
        memory,
        bytes,
        market,
        terms,
        created,
        |builder, controller| builder.install(controller),
        Paper::probabilistic(paper_settings(gamma))
    )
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
    unsafe { pricing_create_threshold_with(memory, bytes, market, ptr::null(), gamma, created) }
}

/// The same, with a match value. Rails are refused. `terms` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_create_threshold_with(
    memory: *mut c_void,
    bytes: usize,
    market: *const PricingMarket,
    terms: *const PricingTerms,
    gamma: f32,
    created: *mut *mut Pricing,
) -> PricingCode {
    create!(
        memory,
        bytes,
        market,
        terms,
        created,
        |builder, controller| builder.install(controller),
        Paper::threshold(paper_settings(gamma))
    )
}

/// As `pricing_create_adaptive_with`, and carries over from a snapshot of another market what was
/// learned of each queue that remains, who was waiting there, and the operator's settings.
/// `origins` gives each queue's place among the old customers or the old servers, or `PRICING_NEW_QUEUE`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_carry_over(
    memory: *mut c_void,
    bytes: usize,
    market: *const PricingMarket,
    terms: *const PricingTerms,
    patience: u32,
    snapshot: *const u8,
    snapshot_bytes: usize,
    origins: *const i32,
    queues: usize,
    created: *mut *mut Pricing,
) -> PricingCode {
    // SAFETY: the caller vouches for the lengths.
    let given =
        unsafe { (pointers::input(snapshot, snapshot_bytes), pointers::input(origins, queues)) };
    let (snapshot, origins) = match given {
        (Ok(snapshot), Ok(origins)) => (snapshot, origins),
        (Err(code), _) | (_, Err(code)) => return code,
    };
    let mut places = [None; MAX_QUEUES];
    for (place, &origin) in places.iter_mut().zip(origins) {
        *place = (origin != PRICING_NEW_QUEUE).then_some(origin as usize);
    }
    let Some(places) = places.get(..queues) else { return PricingCode::WrongLength };
    create!(
        memory,
        bytes,
        market,
        terms,
        created,
        |builder, controller| builder.carry_over(controller, snapshot, places),
        adaptive(patience)
    )
}
