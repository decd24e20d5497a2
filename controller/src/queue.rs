//! The words in which a user describes a market.

use core::fmt;

use crate::error::Error;
use crate::math::{self, Bound};

/// The largest price or holding cost, which leaves `f32` room for sums and squares.
pub(crate) const MAX_MONEY: f32 = 1e12;
/// The narrowest price range.
const MIN_WIDTH: f32 = 1e-9;
/// The narrowest range beside its prices' size: `f32` then still has about 1,000 prices in it.
const MIN_RELATIVE_WIDTH: f32 = 1e-4;
/// The most steps from zero to a price, so that `f32` tells neighbouring multiples apart.
const MAX_STEPS: f32 = 1e6;

/// Names one queue: its side, and its place in that side's list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum QueueId {
    /// Pays the price, and comes less often as it rises.
    Customer(usize),
    /// Is paid the price, and comes more often as it rises.
    Server(usize),
}

impl fmt::Display for QueueId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Customer(index) => write!(f, "customer {index}"),
            Self::Server(index) => write!(f, "server {index}"),
        }
    }
}

/// A customer type and a server type that can be matched.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Link {
    /// A place in the list of customer types.
    pub customer: usize,
    /// A place in the list of server types.
    pub server: usize,
}

impl Link {
    /// Joins a customer type to a server type.
    pub const fn new(customer: usize, server: usize) -> Self {
        Self { customer, server }
    }
}

/// How many parties can join one queue in one slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ArrivalKind {
    /// None or one.
    Single,
    /// Any number.
    Counts,
}

/// Who sets a queue's quote.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Control {
    /// The policy.
    #[default]
    Policy,
    /// An operator, who pinned this price.
    Pinned(f32),
    /// An operator, who closed the queue.
    Closed,
}

/// What the platform knows of one customer or server type.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Queue {
    pub(crate) lowest: f32,
    pub(crate) highest: f32,
    pub(crate) start_price: Option<f32>,
    pub(crate) max_queue: Option<u32>,
    pub(crate) price_step: Option<f32>,
}

impl Queue {
    /// A queue priced from `lowest` to `highest`.
    ///
    /// A customer's highest price and a server's lowest is its *closing price*: posting it
    /// closes the queue.
    pub const fn priced(lowest: f32, highest: f32) -> Self {
        Self { lowest, highest, start_price: None, max_queue: None, price_step: None }
    }

    /// Starts learning from this price: today's, if there is one.
    #[must_use]
    pub const fn start_price(mut self, price: f32) -> Self {
        self.start_price = Some(price);
        self
    }

    /// Closes the queue whenever this many are waiting.
    #[must_use]
    pub const fn max_queue(mut self, length: u32) -> Self {
        self.max_queue = Some(length);
        self
    }

    /// Makes every quote a multiple of `step`.
    #[must_use]
    pub const fn price_step(mut self, step: f32) -> Self {
        self.price_step = Some(step);
        self
    }

    pub(crate) fn check(&self, queue: QueueId) -> Result<(), Error> {
        let size = self.lowest.abs().at_least(self.highest.abs());
        if !(self.lowest >= -MAX_MONEY && self.lowest < self.highest && self.highest <= MAX_MONEY) {
            return Err(Error::PriceRange(queue));
        }
        if self.highest - self.lowest < (size * MIN_RELATIVE_WIDTH).at_least(MIN_WIDTH) {
            return Err(Error::NarrowPriceRange(queue));
        }
        if self.start_price.is_some_and(|price| !price.is_within(self.lowest, self.highest)) {
            return Err(Error::PriceOutOfRange(queue));
        }
        if self.max_queue == Some(0) {
            return Err(Error::ZeroMaxQueue(queue));
        }
        if let Some(step) = self.price_step {
            let (first, last) = multiples_between(self.lowest, self.highest, step);
            if !(step.is_within(size / MAX_STEPS, MAX_MONEY) && first < last) {
                return Err(Error::PriceStep(queue));
            }
        }
        Ok(())
    }
}

/// The first and last whole number of steps in a range. An end that misses a multiple only by
/// rounding, as 0.3 misses three steps of 0.1, counts as that multiple.
pub(crate) fn multiples_between(lowest: f32, highest: f32, step: f32) -> (f32, f32) {
    (-round_down(-lowest / step), round_down(highest / step))
}

#[inline(never)]
fn round_down(steps: f32) -> f32 {
    let nearest = math::round(steps);
    if nearest - steps > 2.0 * f32::EPSILON * steps.abs() { nearest - 1.0 } else { nearest }
}
