//! Read-only views of a running controller.

use super::Controller;
use crate::alarm::{Alarm, Alarms};
use crate::error::Error;
use crate::market::NO_CAP;
use crate::math;
use crate::policy::Policy;
use crate::queue::QueueId;
use crate::status::{Estimate, LinkStatus, Phase, QueueStatus, Status};
use crate::table::Table;

impl<P: Policy<Q, L>, const Q: usize, const L: usize> Controller<P, Q, L> {
    /// Each queue's length, customers first. It takes constant time.
    #[inline]
    pub fn waiting(&self) -> &[u32] {
        &self.matcher.waiting[self.market.queues()]
    }

    /// What the controller is doing. It takes time in the number of queues.
    pub fn status(&self) -> Status {
        let mut status = Status {
            slot: self.slot,
            phase: Phase::Steady,
            iteration: 0,
            frozen: self.frozen,
            holding_cost: self.market.holding_cost,
            arrived_closed: self.arrived_closed,
            last_change: None,
            aim: self.market.aim,
            margin: None,
            served: None,
            alarms: Alarms::default(),
        };
        status.alarms.raise(Alarm::CustomersStranded, self.has_stranded());
        self.policy.describe(&self.market, &mut status);
        status
    }

    /// One queue's state, and what the policy knows of it. It takes time in the queue's links.
    ///
    /// # Errors
    /// [`Error::UnknownQueue`].
    pub fn queue_status(&self, queue: QueueId) -> Result<QueueStatus, Error> {
        let index = self.market.index(queue)?;
        let quote = self.poll().get(queue).ok_or(Error::UnknownQueue(queue))?;
        let mut status = QueueStatus {
            quote,
            control: self.market.control(index),
            waiting: self.matcher.waiting.at(index),
            cap: Some(self.market.caps.at(index)).filter(|&cap| cap != NO_CAP),
            target_rate: 0.0,
            target_price: quote.price,
            search: None,
            estimate: None,
        };
        self.policy.describe_queue(&self.market, index, &mut status);
        if let Some(Estimate { last_change, .. }) = &mut status.estimate {
            // A learner keeps only the low half of the slot's number.
            *last_change = last_change.and_then(|low| math::latest(self.slot, low as u32));
        }
        Ok(status)
    }

    /// What the policy plans for the link at this place in the market's list. It takes constant time.
    ///
    /// # Errors
    /// [`Error::UnknownLink`].
    pub fn link_status(&self, link: usize) -> Result<LinkStatus, Error> {
        if link >= self.market.graph.link_count() {
            return Err(Error::UnknownLink(link));
        }
        let mut status = LinkStatus::default();
        self.policy.describe_link(&self.market, link, &mut status);
        Ok(status)
    }
}
