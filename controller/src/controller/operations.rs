//! What the real world does between slots: parties give up, slots are missed, operators step in.

use super::Controller;
use super::setup::check_aim;
use crate::MAX_WAITING;
use crate::aim::Aim;
use crate::builder::check_holding_cost;
use crate::error::Error;
use crate::market::NO_CAP;
use crate::math::Bound;
use crate::policy::Policy;
use crate::queue::{Control, QueueId};
use crate::table::Table;

/// Each of these brings the quotes up to date at once, in time that grows with the graph. Call
/// them before [`poll`](Self::poll): a slot's arrivals are taken to answer the latest quotes.
impl<P: Policy<Q, L>, const Q: usize, const L: usize> Controller<P, Q, L> {
    /// Removes parties that left a queue unmatched. The adaptive policy learns from it how
    /// impatient they are. Several calls add up.
    ///
    /// # Errors
    /// [`Error::UnknownQueue`], [`Error::NotWaiting`].
    pub fn cancel(&mut self, queue: QueueId, count: u32) -> Result<(), Error> {
        let index = self.market.index(queue)?;
        let left =
            self.matcher.waiting.at(index).checked_sub(count).ok_or(Error::NotWaiting(queue))?;
        self.policy.cancel(index, count);
        self.set_waiting(queue, left)
    }

    /// As [`cancel`](Self::cancel) for every queue, customers first. It makes the quotes once, and
    /// so is quicker where parties leave several queues in a slot.
    ///
    /// # Errors
    /// [`Error::WrongLength`], [`Error::NotWaiting`].
    pub fn cancel_each(&mut self, counts: &[u32]) -> Result<(), Error> {
        self.check_length(counts)?;
        let mut lengths = counts.iter().zip(&self.matcher.waiting);
        if let Some(queue) = lengths.position(|(count, waiting)| count > waiting) {
            return Err(Error::NotWaiting(self.market.id(queue)));
        }
        let mut is_stale = false;
        for (queue, &count) in (0..Q).zip(counts) {
            is_stale = is_stale || self.moves_quotes(queue, self.matcher.waiting[queue]);
            self.matcher.waiting[queue] -= count;
            self.policy.cancel(queue, count);
        }
        if is_stale {
            self.refresh();
        }
        Ok(())
    }

    /// Corrects a queue's length. Any pairs that this makes are matched in the next step.
    ///
    /// # Errors
    /// [`Error::UnknownQueue`], [`Error::QueueOverflow`].
    pub fn set_waiting(&mut self, queue: QueueId, length: u32) -> Result<(), Error> {
        let index = self.market.index(queue)?;
        if length > MAX_WAITING {
            return Err(Error::QueueOverflow(queue));
        }
        let longer = length.max(self.matcher.waiting.at(index));
        self.matcher.waiting.put(index, length);
        (self.unsettled, self.headroom) = (true, 0);
        if self.moves_quotes(index, longer) {
            self.refresh();
        }
        Ok(())
    }

    /// Whether a queue of this length can change any quote before the slot ends.
    #[inline]
    fn moves_quotes(&self, queue: usize, length: u32) -> bool {
        length >= self.policy.conduct().unseen_length.min(self.market.caps.at(queue))
    }

    /// Passes over slots that went by unseen. Stepping through them with no arrivals would teach
    /// the policy that nobody comes.
    ///
    /// # Errors
    /// [`Error::SlotOverflow`].
    pub fn skip(&mut self, slots: u64) -> Result<(), Error> {
        let slot = self.slot.checked_add(slots).ok_or(Error::SlotOverflow)?;
        self.market.calendar.expire(self.slot, slots);
        self.slot = slot;
        self.draw_turns();
        self.policy.skip(slots);
        if slots > 0 {
            self.board.forget_reports();
        }
        self.follow_settings();
        Ok(())
    }

    /// Pins a queue's price, closes it, or hands it back to the policy, which learns nothing of
    /// it meanwhile. A pinned price is rounded to the price step, and the queue's `max_queue`
    /// still closes it. A pin overrides the rails at once; after its release they measure from it.
    /// A pin at the closing price is open under the adaptive policy, and closes the queue under others.
    ///
    /// # Errors
    /// [`Error::UnknownQueue`], [`Error::PriceOutOfRange`].
    pub fn set_control(&mut self, queue: QueueId, control: Control) -> Result<(), Error> {
        let index = self.market.index(queue)?;
        let [lowest, highest] = self.market.prices.range(index);
        let control = match control {
            Control::Pinned(price) if !price.is_number_within(lowest, highest) => {
                return Err(Error::PriceOutOfRange(queue));
            }
            Control::Pinned(price) => {
                self.market.prices.pin(index, price, self.policy.conduct().keeps_pins_open)
            }
            other => other,
        };
        self.market.set_control(index, control);
        self.follow_settings();
        Ok(())
    }

    /// Narrows a queue's range in the very next quote, whatever a hold, a `max_change` or a pin would
    /// give. The range that the queue was built with restores it, and the rails then go on from the last
    /// price. Nothing that was learned is lost, and what is still owed to the margin when a range widens
    /// again is forgiven.
    ///
    /// # Errors
    /// [`Error::UnknownQueue`], [`Error::NarrowedRange`], [`Error::RailUnsupported`].
    pub fn set_range(&mut self, queue: QueueId, lowest: f32, highest: f32) -> Result<(), Error> {
        let (index, prices) = (self.market.index(queue)?, &mut self.market.prices);
        if !self.policy.honours_rails() {
            return Err(Error::RailUnsupported { rail: "set_range" });
        }
        let (step, before) = (prices.step.at(index), prices.range(index));
        let has_a_price = || !step.is_set() || step.counts_between(lowest, highest).is_sorted();
        if !(prices.allows(index, [lowest, highest]) && lowest <= highest && has_a_price()) {
            return Err(Error::NarrowedRange(queue));
        }
        prices.ranges.put(index, [lowest, highest]);
        if lowest < before[0] || highest > before[1] {
            self.policy.forgive();
        }
        self.follow_settings();
        Ok(())
    }

    /// Changes or lifts a queue's cap. Parties already past it stay, and the queue is closed.
    ///
    /// # Errors
    /// [`Error::UnknownQueue`], [`Error::ZeroMaxQueue`].
    pub fn set_max_queue(&mut self, queue: QueueId, length: Option<u32>) -> Result<(), Error> {
        let index = self.market.index(queue)?;
        if length == Some(0) {
            return Err(Error::ZeroMaxQueue(queue));
        }
        self.market.caps.put(index, length.unwrap_or(NO_CAP));
        self.market.is_cap_replaced.put(index, true);
        self.follow_settings();
        Ok(())
    }

    /// Changes the cost of one party waiting one slot. The paper's policies do not use it.
    ///
    /// # Errors
    /// [`Error::HoldingCost`].
    pub fn set_holding_cost(&mut self, cost: f32) -> Result<(), Error> {
        check_holding_cost(cost)?;
        (self.market.holding_cost, self.market.is_cost_replaced) = (cost, true);
        self.follow_settings();
        Ok(())
    }

    /// Changes what the adaptive policy works toward. Prices follow within a few slots.
    ///
    /// # Errors
    /// [`Error::Setting`], [`Error::AimUnsupported`].
    pub fn set_aim(&mut self, aim: Aim) -> Result<(), Error> {
        check_aim(aim, &self.policy)?;
        (self.market.aim, self.market.is_aim_replaced) = (aim, true);
        self.follow_settings();
        Ok(())
    }

    /// Stops or resumes learning. Frozen prices still answer to queue lengths. The adaptive policy
    /// keeps its slopes and delays, and still follows each level and holds its margin.
    pub fn set_frozen(&mut self, frozen: bool) {
        self.frozen = frozen;
        self.refresh();
    }

    /// Makes the policy forget all that it has learned. Waiting parties, the slot number and the
    /// operator's settings stay. Under the paper's policies it takes as long as one whole projection.
    pub fn reset_learning(&mut self) {
        if self.market.queue_count() > 0 {
            self.policy.start(&self.market, self.seed);
            self.refresh();
        }
    }

    fn follow_settings(&mut self) {
        self.market.note_exceptions();
        self.policy.follow_settings(&self.market);
        self.refresh();
    }
}
