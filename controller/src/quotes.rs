//! The prices on show, and how a policy's offers become them.

use crate::market::Market;
use crate::math::Bound;
use crate::queue::{Control, QueueId};
use crate::table::Table;

/// What one queue shows to those who might join it in this slot.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Quote {
    /// What a customer pays, or a server is paid, on joining.
    pub price: f32,
    /// Whether the platform should turn arrivals away.
    pub closed: bool,
}

/// Every queue's quote for this slot, customers first.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Quotes<'a> {
    prices: &'a [f32],
    openness: &'a [f32],
    customers: usize,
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
        pairs.map(|(&price, &openness)| Quote { price, closed: openness == 0.0 })
    }

    /// The prices alone.
    #[inline]
    pub fn prices(&self) -> &'a [f32] {
        self.prices
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Board<const Q: usize> {
    pub(crate) prices: [f32; Q],
    /// The policy writes its offers here, and `post` turns them into what is really shown.
    pub(crate) openness: [f32; Q],
}

impl<const Q: usize> Board<Q> {
    pub(crate) const EMPTY: Self = Self { prices: [0.0; Q], openness: [0.0; Q] };

    #[inline]
    pub(crate) fn quotes<const L: usize>(&self, market: &Market<Q, L>) -> Quotes<'_> {
        Quotes {
            prices: &self.prices[market.queues()],
            openness: &self.openness[market.queues()],
            customers: market.customers(),
        }
    }

    #[inline(always)]
    pub(crate) fn is_closed(&self, queue: usize) -> bool {
        // `post` leaves no negative zero, and bits compare faster than floats.
        self.openness.at(queue).to_bits() == 0
    }

    /// Applies ranges, caps, price steps and the operator's wishes, whatever the policy offered.
    #[inline(always)]
    pub(crate) fn post<const L: usize>(&mut self, market: &Market<Q, L>, waiting: &[u32; Q]) {
        for queue in market.lanes() {
            let offered = self.openness[queue].within(0.0, 1.0);
            self.openness[queue] = if waiting[queue] < market.caps[queue] { offered } else { 0.0 };
            self.prices[queue] = market.prices.price(queue, self.openness[queue]);
        }
        if market.has_exceptions {
            self.post_exceptions(market, waiting);
        }
    }

    #[inline(never)]
    fn post_exceptions<const L: usize>(&mut self, market: &Market<Q, L>, waiting: &[u32; Q]) {
        for queue in market.queues() {
            (self.prices[queue], self.openness[queue]) = match market.controls[queue] {
                Control::Pinned(price) if waiting[queue] < market.caps[queue] => {
                    (price, market.prices.openness(queue, price))
                }
                Control::Pinned(_) | Control::Closed => market.prices.posted(queue, 0.0),
                Control::Policy => market.prices.posted(queue, self.openness[queue]),
            };
        }
    }

    /// Marks pinned queues as closed at a slot's end, so that the policy learns nothing there.
    #[inline]
    pub(crate) fn hide_pins<const L: usize>(&mut self, market: &Market<Q, L>) {
        if market.has_exceptions {
            for queue in market.queues() {
                if market.controls[queue] != Control::Policy {
                    self.openness[queue] = 0.0;
                }
            }
        }
    }
}
