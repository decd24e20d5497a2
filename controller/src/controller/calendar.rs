//! What a platform says of the time, and of what is coming.

use super::Controller;
use crate::calendar::Ticket;
use crate::error::Error;
use crate::policy::Policy;
use crate::queue::QueueId;

/// Each brings the quotes up to date at once. The adaptive policy heeds them under any aim but
/// [`Aim::Profit`](crate::Aim::Profit).
impl<P: Policy<Q, L>, const Q: usize, const L: usize> Controller<P, Q, L> {
    /// Says that a queue's arrivals will be `factor` times the usual, for the `lasts` slots that begin
    /// in `starts_in` slots. Pay moves ahead of it, a held price allows for it, and the usual day
    /// learns nothing from it.
    ///
    /// Four events can stand at once. Calls with the same first slot and length describe one event,
    /// however many queues they name, and a second call for a queue replaces the first. Where events
    /// overlap, their factors multiply. A factor is kept to within 3%, from 1/256 to about 250, and one
    /// that comes to 1 is dropped.
    ///
    /// # Errors
    /// [`Error::UnknownQueue`], [`Error::Setting`], [`Error::TooManyEvents`].
    pub fn expect(
        &mut self,
        queue: QueueId,
        factor: f32,
        starts_in: u32,
        lasts: u32,
    ) -> Result<Ticket, Error> {
        let index = self.market.index(queue)?;
        let ticket = self.market.calendar.expect(self.slot, index, factor, [starts_in, lasts])?;
        self.refresh();
        Ok(ticket)
    }

    /// Takes back what [`expect`](Self::expect) was told of this queue, before the event or during it.
    ///
    /// # Errors
    /// [`Error::UnknownQueue`], [`Error::NotExpected`].
    pub fn withdraw(&mut self, queue: QueueId, ticket: Ticket) -> Result<(), Error> {
        let index = self.market.index(queue)?;
        self.market.calendar.withdraw(index, ticket).ok_or(Error::NotExpected(queue))?;
        self.refresh();
        Ok(())
    }

    /// Says that this slot is the one that lies `slots` into the [`period`](crate::Builder::period).
    /// Call it at the start, and when the clocks change. What was learned keeps its time of day, and
    /// neither a hold nor an expected event moves.
    ///
    /// # Errors
    /// [`Error::Setting`], if there is no period or it is not so long.
    pub fn set_time(&mut self, slots: u32) -> Result<(), Error> {
        self.market.calendar.set_time(self.slot, slots)?;
        self.refresh();
        Ok(())
    }
}
