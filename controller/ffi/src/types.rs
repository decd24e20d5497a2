//! The structures that cross the boundary.

use controller::{Control, Link, LinkStatus, Phase, Queue, QueueStatus, Quote, Status};

/// One customer or server type. Fields left zero take their defaults.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct PricingQueue {
    pub lowest: f32,
    pub highest: f32,
    /// Every quote is a multiple of this. 0 allows any price.
    pub price_step: f32,
    /// The queue closes at this length. 0 is no cap.
    pub max_queue: u32,
    /// Where learning starts, if `has_start_price`. Without that it is ignored, and if it is not 0 it
    /// raises `PRICING_ALARM_SETTING_IGNORED`.
    pub start_price: f32,
    pub has_start_price: bool,
}

/// A compatible pair, by their places in the lists of customers and of servers.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct PricingLink {
    pub customer: u32,
    pub server: u32,
}

/// A market's description. It is copied, and need not outlive the call that takes it.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct PricingMarket {
    pub customers: *const PricingQueue,
    pub customer_count: usize,
    pub servers: *const PricingQueue,
    pub server_count: usize,
    pub links: *const PricingLink,
    pub link_count: usize,
    pub seed: u64,
    /// The cost of one party waiting one slot.
    pub holding_cost: f32,
    /// Whether more than one party can join a queue in a slot.
    pub has_counts: bool,
}

/// The limits on one queue's quotes. Zeros are no limit.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct PricingRails {
    /// The most that an open quote differs from the last open one.
    pub max_change: f32,
    /// Whether the policy may never close the queue.
    pub always_open: bool,
}

/// More of a market's description. Fields left zero take their defaults.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct PricingTerms {
    /// One for each queue, customers first. With a `rail_count` of 0 it should be null. Otherwise it is
    /// ignored, which raises `PRICING_ALARM_SETTING_IGNORED`.
    pub rails: *const PricingRails,
    pub rail_count: usize,
    /// Prices change only in slots whose number is a multiple of this.
    pub hold: u32,
    /// What a match is worth beyond its two prices.
    pub match_value: f32,
}

/// What the adaptive policy has found of a queue's parties. All zero under the others.
#[repr(C)]
pub struct PricingHabits {
    /// The percentage change in arrivals for a price that is 1% higher, and its standard error.
    pub price_elasticity: f32,
    pub price_elasticity_error: f32,
    /// The mean number of slots from taking a price to joining the queue.
    pub delay: f32,
    /// The variance of a slot's arrivals over their mean.
    pub dispersion: f32,
    /// The chance that a waiting party gives up in a slot.
    pub giving_up: f32,
}

#[repr(C)]
pub struct PricingQuote {
    pub price: f32,
    /// Whether to turn arrivals away.
    pub closed: bool,
}

#[repr(i32)]
pub enum PricingPhase {
    Steady = 0,
    Moving = 1,
    Drawing = 2,
    ProbingPlus = 3,
    ProbingMinus = 4,
    Projecting = 5,
}

#[repr(i32)]
pub enum PricingControl {
    Policy = 0,
    Pinned = 1,
    Closed = 2,
}

#[repr(C)]
pub struct PricingStatus {
    /// Slots ended or skipped so far.
    pub slot: u64,
    /// Gradient steps taken, or plans made.
    pub iteration: u64,
    /// Parties that have arrived at a closed queue. They were queued like any other.
    pub arrived_closed: u64,
    /// The slot in which any curve was last seen to change, or 0.
    pub last_change: u64,
    pub phase: PricingPhase,
    pub holding_cost: f32,
    pub frozen: bool,
}

#[repr(C)]
pub struct PricingQueueStatus {
    pub quote: PricingQuote,
    pub control: PricingControl,
    pub waiting: u32,
    /// The length at which it closes, or 0.
    pub cap: u32,
    /// The arrivals a slot that the policy aims at, and the price that it expects to bring them.
    pub target_rate: f32,
    pub target_price: f32,
    /// The adaptive policy's estimate of the curve at this price. All zero under the others.
    pub estimate_price: f32,
    pub rate: f32,
    pub rate_error: f32,
    pub elasticity: f32,
    pub elasticity_error: f32,
    /// The slot in which this curve was last seen to change, or 0.
    pub last_change: u64,
}

#[repr(C)]
pub struct PricingLinkStatus {
    /// The matches a slot that the policy plans on it.
    pub flow: f32,
    /// What the adaptive policy expects one match on it to lose.
    pub toll: f32,
}

impl From<PricingQueue> for Queue {
    fn from(given: PricingQueue) -> Self {
        let mut queue = Self::priced(given.lowest, given.highest);
        if is_given(given.price_step) {
            queue = queue.price_step(given.price_step);
        }
        if given.max_queue != 0 {
            queue = queue.max_queue(given.max_queue);
        }
        if given.has_start_price { queue.start_price(given.start_price) } else { queue }
    }
}

/// Whether a field is not zero. Comparing a signalling NaN would raise an exception.
pub(crate) fn is_given(field: f32) -> bool {
    field.to_bits() << 1 != 0
}

impl PricingRails {
    pub(crate) fn around(self, queue: Queue) -> Queue {
        let queue = if self.always_open { queue.always_open() } else { queue };
        if is_given(self.max_change) { queue.max_change(self.max_change) } else { queue }
    }
}

impl From<QueueStatus> for PricingHabits {
    fn from(status: QueueStatus) -> Self {
        let [price_elasticity, price_elasticity_error, delay, dispersion, giving_up] =
            status.estimate.map_or([0.0; 5], |it| {
                [
                    it.price_elasticity,
                    it.price_elasticity_error,
                    it.delay,
                    it.dispersion,
                    it.giving_up,
                ]
            });
        Self { price_elasticity, price_elasticity_error, delay, dispersion, giving_up }
    }
}

impl From<PricingLink> for Link {
    fn from(link: PricingLink) -> Self {
        Self::new(link.customer as usize, link.server as usize)
    }
}

impl From<Quote> for PricingQuote {
    fn from(quote: Quote) -> Self {
        Self { price: quote.price, closed: quote.closed }
    }
}

impl From<Status> for PricingStatus {
    fn from(status: Status) -> Self {
        Self {
            slot: status.slot,
            iteration: status.iteration,
            arrived_closed: status.arrived_closed,
            last_change: status.last_change.unwrap_or(0),
            phase: match status.phase {
                Phase::Moving => PricingPhase::Moving,
                Phase::Drawing => PricingPhase::Drawing,
                Phase::ProbingPlus => PricingPhase::ProbingPlus,
                Phase::ProbingMinus => PricingPhase::ProbingMinus,
                Phase::Projecting => PricingPhase::Projecting,
                _ => PricingPhase::Steady,
            },
            holding_cost: status.holding_cost,
            frozen: status.frozen,
        }
    }
}

impl From<QueueStatus> for PricingQueueStatus {
    fn from(status: QueueStatus) -> Self {
        let [estimate_price, rate, rate_error, elasticity, elasticity_error] =
            status.estimate.map_or([0.0; 5], |it| {
                [it.price, it.rate, it.rate_error, it.elasticity, it.elasticity_error]
            });
        Self {
            quote: status.quote.into(),
            control: match status.control {
                Control::Pinned(_) => PricingControl::Pinned,
                Control::Closed => PricingControl::Closed,
                _ => PricingControl::Policy,
            },
            waiting: status.waiting,
            cap: status.cap.unwrap_or(0),
            target_rate: status.target_rate,
            target_price: status.target_price,
            estimate_price,
            rate,
            rate_error,
            elasticity,
            elasticity_error,
            last_change: status.estimate.and_then(|estimate| estimate.last_change).unwrap_or(0),
        }
    }
}

impl From<LinkStatus> for PricingLinkStatus {
    fn from(status: LinkStatus) -> Self {
        Self { flow: status.flow, toll: status.toll }
    }
}
