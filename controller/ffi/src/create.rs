//! Sets a controller up in the caller's memory.

use core::ffi::c_void;
use core::ops::RangeInclusive;
use core::{mem, ptr};

use controller::{
    Adaptive, AdaptiveController, ArrivalKind, Builder, Controller, Error, Link, Paper,
    PaperSettings, Persist, Queue,
};

use crate::code::{PricingCode, coded};
use crate::handle::{Pricing, at_size, check_size};
use crate::pointers::{check, input, optional, output};
use crate::types::{PricingMarket, PricingRails, is_given};

/// The origin of a queue that the old market did not have.
pub const PRICING_NEW_QUEUE: i32 = -1;
pub const PRICING_ADAPTIVE: u32 = 0;
/// The paper's two policies, with its experiments' constants. They refuse rails.
pub const PRICING_PROBABILISTIC: u32 = 1;
pub const PRICING_THRESHOLD: u32 = 2;

/// All that a market's description leaves out. Fields left zero take their defaults, and later
/// releases add fields at the end.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct PricingSettings {
    /// `sizeof(PricingSettings)`, which tells the library what fields the program knows. It must reach
    /// at least to `policy`, and be a multiple of 4 and at most 4,096.
    pub size: usize,
    /// One for each queue, customers first, or none. With a `rail_count` of 0 they are ignored, which
    /// raises `PRICING_ALARM_SETTING_IGNORED`.
    pub rails: *const PricingRails,
    pub rail_count: usize,
    /// A snapshot of another market. What was learned of each queue that remains is carried over,
    /// with those who waited there and the operator's settings.
    pub snapshot: *const u8,
    pub snapshot_bytes: usize,
    /// With it, each queue's place among the old customers or the old servers, or `PRICING_NEW_QUEUE`.
    pub origins: *const i32,
    pub origin_count: usize,
    pub policy: u32,
    /// Prices change only in slots whose number is a multiple of this.
    pub hold: u32,
    /// What a match is worth beyond its two prices.
    pub match_value: f32,
    /// Under the adaptive policy, a queue unserved for so many slots comes first on its links.
    pub patience: u32,
    /// The paper's policies' gamma, by default 1/6.
    pub gamma: f32,
    /// Both zero. They stand where padding would, so that a later field is never read from padding.
    pub reserved: u32,
    pub spare: u32,
    /// The slots after which the market repeats, such as 1,440 for a day of minutes. Under a margin,
    /// the adaptive policy then learns the usual shortage by the time of day. A multiple of 168, such as
    /// 10,080, is a week that begins on Monday.
    pub period: u32,
}

// SAFETY: null pointers and zeros are valid in every field.
pub(crate) const DEFAULTS: PricingSettings = unsafe { mem::zeroed() };

/// The sizes that settings may have: from the end of their last pointer's count, to far past any release's.
const SIZES: RangeInclusive<usize> = mem::offset_of!(PricingSettings, policy)..=4096;

/// Reads settings of any release's size. Fields that this library lacks must be zero.
unsafe fn settings_at(given: *const PricingSettings) -> Result<PricingSettings, PricingCode> {
    let mut settings = DEFAULTS;
    if !given.is_null() {
        check(given, 1)?;
        // SAFETY: the caller vouches for as many bytes as the first field says.
        unsafe {
            let size = given.cast::<usize>().read();
            if !SIZES.contains(&size) || !size.is_multiple_of(size_of::<u32>()) {
                return Err(PricingCode::SettingsSize);
            }
            let bytes = input(given.cast::<u8>(), size)?;
            let (known, later) = bytes.split_at(bytes.len().min(size_of_val(&settings)));
            ptr::copy_nonoverlapping(known.as_ptr(), (&raw mut settings).cast(), known.len());
            let is_unknown =
                settings.reserved | settings.spare != 0 || later.iter().any(|&byte| byte != 0);
            if is_unknown {
                return Err(PricingCode::SettingsSize);
            }
        }
    }
    Ok(settings)
}

/// What every way of creating a controller is given.
#[derive(Clone, Copy)]
pub(crate) struct Site {
    pub(crate) memory: *mut c_void,
    pub(crate) bytes: usize,
    pub(crate) market: *const PricingMarket,
    pub(crate) created: *mut *mut Pricing,
}

impl Site {
    /// Checks the pointers, and gives the market's queues and links.
    unsafe fn size(self) -> Result<(usize, usize), PricingCode> {
        check(self.memory.cast::<u64>(), 1)?;
        check(self.created, 1)?;
        check(self.market, 1)?;
        // SAFETY: checked above.
        let market = unsafe { self.market.read() };
        check_size(market.customer_count.saturating_add(market.server_count), market.link_count)
    }

    /// This comes before `place`, whose stack a program that has too little memory may lack as well.
    fn with_room<K>(self) -> Result<Self, PricingCode> {
        if self.bytes < Pricing::bytes_with::<K>() {
            Err(PricingCode::ShortBuffer)
        } else {
            Ok(self)
        }
    }

    pub(crate) unsafe fn adaptive(self, settings: &PricingSettings) -> Result<(), PricingCode> {
        // SAFETY: the caller vouches for the lengths.
        unsafe {
            let origins = optional(settings.origins, settings.origin_count)?;
            let snapshot = optional(settings.snapshot, settings.snapshot_bytes)?;
            let patience = Some(settings.patience).filter(|&slots| slots > 0);
            at_size!(
                self.size()?,
                self.with_room::<AdaptiveController<Q, L>>()?.place(
                    settings,
                    || patience.into_iter().fold(Adaptive::<Q, L>::new(), Adaptive::patience),
                    |builder, controller| match settings.snapshot.is_null() {
                        true => builder.install(controller),
                        false => carry_over(builder, controller, snapshot, origins),
                    },
                )
            )
        }
    }

    pub(crate) unsafe fn paper(self, settings: &PricingSettings) -> Result<(), PricingCode> {
        let mut constants = PaperSettings::experiment();
        if is_given(settings.gamma) {
            constants.gamma = settings.gamma;
        }
        // SAFETY: the caller vouches for the pointers.
        unsafe {
            at_size!(
                self.size()?,
                self.with_room::<Controller<Paper<Q, L>, Q, L>>()?.place(
                    settings,
                    || match settings.policy {
                        PRICING_THRESHOLD => Paper::<Q, L>::threshold(constants),
                        _ => Paper::probabilistic(constants),
                    },
                    |builder, controller| builder.install(controller),
                )
            )
        }
    }

    /// Not inlined, so that a small market does not pay for a large one's stack.
    #[inline(never)]
    unsafe fn place<P: Persist<Q, L> + 'static, const Q: usize, const L: usize>(
        self,
        settings: &PricingSettings,
        policy: impl FnOnce() -> P,
        set_up: impl FnOnce(&Builder<'_>, &mut Controller<P, Q, L>) -> Result<(), Error>,
    ) -> Result<(), PricingCode> {
        // SAFETY: `size` checked the market's pointer, and the caller vouches for the lists' lengths.
        let market = unsafe { self.market.read() };
        let (customers, servers, links, rails) = unsafe {
            (
                input(market.customers, market.customer_count)?,
                input(market.servers, market.server_count)?,
                input(market.links, market.link_count)?,
                optional(settings.rails, settings.rail_count)?,
            )
        };
        let queue_count = customers.len() + servers.len();
        if !rails.is_empty() && rails.len() != queue_count {
            return Err(PricingCode::WrongLength);
        }
        let has_ignored = (rails.is_empty() && !settings.rails.is_null())
            || customers
                .iter()
                .chain(servers)
                .any(|it| is_given(it.start_price) && !it.has_start_price);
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
            .match_value(settings.match_value)
            .hold(settings.hold.max(1))
            .seed(market.seed);
        let builder = if settings.period > 0 { builder.period(settings.period) } else { builder };
        // Built aside, so that a refusal leaves a controller that is already in this memory as it was.
        let mut controller = Controller::new(policy());
        set_up(&builder, &mut controller)?;

        // SAFETY: the memory's size and alignment have been checked.
        unsafe {
            Pricing::write(
                self.memory.cast(),
                &controller,
                [customers.len(), links.len()],
                has_ignored,
            );
            output(self.created, self.memory.cast())
        }
    }
}

#[inline(never)]
fn carry_over<const Q: usize, const L: usize>(
    builder: &Builder<'_>,
    controller: &mut AdaptiveController<Q, L>,
    snapshot: &[u8],
    origins: &[i32],
) -> Result<(), Error> {
    let mut places = [None; Q];
    for (place, &origin) in places.iter_mut().zip(origins) {
        *place = (origin != PRICING_NEW_QUEUE).then_some(origin as usize);
    }
    // Too many are as wrong as none.
    builder.carry_over(controller, snapshot, places.get(..origins.len()).unwrap_or_default())
}

/// Sets a controller up in `memory`, which is as large as `pricing_sizes` says. `settings` may be
/// null, for the adaptive policy with no rails.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_create(
    memory: *mut c_void,
    bytes: usize,
    market: *const PricingMarket,
    settings: *const PricingSettings,
    created: *mut *mut Pricing,
) -> PricingCode {
    coded(|| unsafe {
        let (site, settings) = (Site { memory, bytes, market, created }, settings_at(settings)?);
        match settings.policy {
            PRICING_ADAPTIVE => site.adaptive(&settings),
            PRICING_PROBABILISTIC | PRICING_THRESHOLD if settings.snapshot.is_null() => {
                site.paper(&settings)
            }
            _ => Err(PricingCode::Setting),
        }
    })
}
