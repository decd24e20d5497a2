//! Checks a slot's input before anything changes.

use super::Controller;
use crate::MAX_WAITING;
use crate::error::Error;

impl<P, const Q: usize, const L: usize> Controller<P, Q, L> {
    /// A slice with one entry for each queue, at full capacity. `spare` holds it if it needs padding.
    #[inline(always)]
    pub(super) fn per_queue<'a>(
        &self,
        values: &'a [u32],
        spare: &'a mut Option<[u32; Q]>,
    ) -> Result<&'a [u32; Q], Error> {
        self.check_length(values)?;
        Ok(<&[u32; Q]>::try_from(values).unwrap_or_else(|_| {
            let padded = spare.insert([0; Q]);
            // A plain copy would link `memcpy`, which is a twentieth of the kernel's flash.
            for queue in self.market.lanes() {
                padded[queue] = values.get(queue).copied().unwrap_or(0);
            }
            padded
        }))
    }

    #[inline(always)]
    pub(super) fn check_length(&self, values: &[u32]) -> Result<(), Error> {
        if values.len() == self.market.queue_count() { Ok(()) } else { Err(self.wrong_length()) }
    }

    #[cold]
    fn wrong_length(&self) -> Error {
        match self.market.queue_count() {
            0 => Error::EmptyMarket,
            expected => Error::WrongLength { expected },
        }
    }

    /// Spends the headroom that these arrivals may take, and looks closer only when it runs out.
    #[inline(always)]
    pub(super) fn accept(&mut self, arrivals: &[u32; Q]) -> Result<(), Error> {
        // At least the largest count, and at least 1 for the slot itself.
        let bound = self.market.lanes().fold(1, |bound, queue| bound | arrivals[queue]);
        if bound <= self.headroom && (bound == 1 || self.market.has_counts) {
            self.headroom -= bound;
            return Ok(());
        }
        self.headroom = self.measure_headroom(*arrivals)?;
        Ok(())
    }

    #[cold]
    fn measure_headroom(&self, arrivals: [u32; Q]) -> Result<u32, Error> {
        if self.market.queue_count() == 0 {
            return Err(Error::EmptyMarket);
        }
        let slots_left = (u64::MAX - 1).checked_sub(self.slot).ok_or(Error::SlotOverflow)?;
        let mut headroom = slots_left.min(MAX_WAITING.into()) as u32;
        for queue in self.market.queues() {
            if arrivals[queue] > 1 && !self.market.has_counts {
                return Err(Error::NotSingle(self.market.id(queue)));
            }
            if arrivals[queue] < self.board.returned[queue] {
                return Err(Error::TooManyReturns(self.market.id(queue)));
            }
            let room = MAX_WAITING
                .checked_sub(arrivals[queue].saturating_add(self.matcher.waiting[queue]));
            headroom = headroom.min(room.ok_or(Error::QueueOverflow(self.market.id(queue)))?);
        }
        Ok(headroom)
    }
}
