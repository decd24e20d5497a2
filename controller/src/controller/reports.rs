//! What a platform says of a slot before it ends it.

use super::Controller;
use crate::error::Error;
use crate::math::Bound;
use crate::policy::Policy;
use crate::queue::{MAX_MONEY, QueueId};
use crate::table::Table;
use crate::trips::Trips;

/// Call these before [`step`](Self::step) or [`observe`](Self::observe). Each holds for that one
/// slot, and none changes the quotes.
impl<P, const Q: usize, const L: usize> Controller<P, Q, L> {
    /// Says how many of this slot's arrivals are back from a job. The adaptive policy then learns
    /// its prices' effect from the newcomers alone. A second call for the queue replaces the first.
    /// If there are fewer arrivals, the slot is
    /// refused with [`Error::TooManyReturns`] until one of the two counts is put right.
    ///
    /// # Errors
    /// [`Error::UnknownQueue`].
    pub fn returned(&mut self, queue: QueueId, count: u32) -> Result<(), Error> {
        self.board.returned.put(self.market.index(queue)?, count);
        self.headroom = 0;
        Ok(())
    }

    /// Says that parties saw this price in this slot, and not the quote. The adaptive policy still
    /// follows the market, but learns no slope from a price that it did not choose. One within
    /// 1% of the range from the quote is taken for the quote, rounded. The rails go
    /// on from this price, or from the nearest one in the queue's range.
    ///
    /// # Errors
    /// [`Error::UnknownQueue`], [`Error::PostedPrice`].
    pub fn posted(&mut self, queue: QueueId, price: f32) -> Result<(), Error> {
        let index = self.market.index(queue)?;
        if !price.is_number_within(-MAX_MONEY, MAX_MONEY) {
            return Err(Error::PostedPrice(queue));
        }
        self.board.posted.put(index, price);
        (self.market.has_posts, self.market.has_exceptions) = (true, true);
        Ok(())
    }
}

impl<P: Policy<Q, L>, const Q: usize, const L: usize> Controller<P, Q, L> {
    /// Says that a server queue began these trips in this slot. Call it before
    /// [`observe`](Self::observe) or [`step`](Self::step), so the matches of a `step` are told in
    /// the slot after it. Several calls add up, and none changes the quotes.
    ///
    /// The adaptive policy holds a margin by its own quotes and counts. These sums correct that slowly,
    /// by 15% of a fare at most, so they may come late or stop. If they stop or are hard to believe,
    /// the status raises an [`Alarm`](crate::Alarm).
    ///
    /// # Errors
    /// [`Error::UnknownQueue`], [`Error::Trips`].
    pub fn served(&mut self, queue: QueueId, trips: Trips) -> Result<(), Error> {
        let index = self.market.index(queue)?;
        let side = (self.market.side(index) == 0).then_some("belong to a server queue");
        if let Some(rule) = side.or(trips.fault()) {
            return Err(Error::Trips { queue, rule });
        }
        self.board.pickups.update(index, |sum| sum + trips.pickup.at_most(MAX_MONEY - sum));
        self.policy.served(&self.market, index, trips);
        Ok(())
    }
}
