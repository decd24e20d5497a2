//! The prices on show.

use crate::queue::QueueId;
use crate::step::Step;

/// What one queue shows to those who might join it in this slot.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Quote {
    /// What a customer pays, or a server is paid, on joining.
    pub price: f32,
    /// Whether the platform should turn arrivals away.
    pub closed: bool,
    /// The price as a whole number of the queue's price steps, if it has one: with a step of 0.01,
    /// in cents.
    pub steps: Option<i32>,
}

/// Every queue's quote for this slot, customers first.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Quotes<'a> {
    pub(crate) prices: &'a [f32],
    pub(crate) openness: &'a [f32],
    pub(crate) steps: &'a [Step],
    pub(crate) customers: usize,
}

impl<'a> Quotes<'a> {
    /// One queue's quote, or `None` if the market has no such queue.
    pub fn get(&self, queue: QueueId) -> Option<Quote> {
        match queue {
            QueueId::Customer(place) => self.iter().take(self.customers).nth(place),
            QueueId::Server(place) => self.iter().nth(place.checked_add(self.customers)?),
        }
    }

    /// The quotes in order.
    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Quote> + use<'a> {
        let pairs = self.prices.iter().zip(self.openness);
        pairs.zip(self.steps).map(|((&price, &openness), step)| Quote {
            price,
            closed: openness == 0.0,
            steps: step.is_set().then(|| step.count(price) as i32),
        })
    }

    /// The prices alone.
    #[inline]
    pub fn prices(&self) -> &'a [f32] {
        self.prices
    }
}
