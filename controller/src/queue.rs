//! The words in which a user describes a market.

use core::fmt;

/// The largest price or holding cost, which leaves `f32` room for sums and squares.
pub(crate) const MAX_MONEY: f32 = 1e12;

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

/// As a pinned price's bits, or one of two words that are no number.
impl Control {
    #[inline]
    pub(crate) fn to_word(self) -> u32 {
        match self {
            Self::Policy => u32::MAX,
            Self::Closed => u32::MAX - 1,
            Self::Pinned(price) => price.to_bits(),
        }
    }

    #[inline]
    pub(crate) fn of_word(word: u32) -> Self {
        match word {
            u32::MAX => Self::Policy,
            0xffff_fffe => Self::Closed,
            bits => Self::Pinned(f32::from_bits(bits)),
        }
    }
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
    pub(crate) max_change: Option<f32>,
    pub(crate) always_open: bool,
    pub(crate) id: u32,
}

impl Queue {
    /// A queue priced from `lowest` to `highest`.
    ///
    /// A customer's highest price and a server's lowest is its *closing price*: posting it
    /// closes the queue, unless that is [`always_open`](Self::always_open).
    pub const fn priced(lowest: f32, highest: f32) -> Self {
        Self {
            lowest,
            highest,
            start_price: None,
            max_queue: None,
            price_step: None,
            max_change: None,
            always_open: false,
            id: 0,
        }
    }

    /// Gives the queue a number of your own, other than 0. A snapshot that has it at another place
    /// is then refused, where otherwise one queue would get what belongs to another.
    #[must_use]
    pub const fn id(mut self, id: u32) -> Self {
        self.id = id;
        self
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

    /// Makes every quote a multiple of `step`. For a decimal step such as 0.01, a quote is the
    /// `f32` nearest to the exact multiple.
    #[must_use]
    pub const fn price_step(mut self, step: f32) -> Self {
        self.price_step = Some(step);
        self
    }

    /// A rail: the policy never closes the queue, and its closing price is an ordinary price.
    /// Its `max_queue` or an operator can still close it.
    #[must_use]
    pub const fn always_open(mut self) -> Self {
        self.always_open = true;
        self
    }

    /// A rail: an open quote differs by at most `change` from the last slot's that was open, and
    /// the first from the start price. An operator's pin is not held to it.
    #[must_use]
    pub const fn max_change(mut self, change: f32) -> Self {
        self.max_change = Some(change);
        self
    }
}
