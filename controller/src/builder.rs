//! Checks a market's description and sets a controller up for it.

use crate::controller::Controller;
use crate::error::Error;
use crate::math::Bound;
use crate::policy::Policy;
use crate::queue::{ArrivalKind, Link, MAX_MONEY, Queue, QueueId};

/// A market's description. It borrows its lists, so it can be a `const` in flash.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[must_use]
pub struct Builder<'a> {
    pub(crate) customers: &'a [Queue],
    pub(crate) servers: &'a [Queue],
    pub(crate) links: &'a [Link],
    pub(crate) arrivals: ArrivalKind,
    pub(crate) holding_cost: f32,
    pub(crate) seed: u64,
}

impl<'a> Builder<'a> {
    /// A market of single arrivals, with a holding cost of zero and seed 0.
    pub const fn new(customers: &'a [Queue], servers: &'a [Queue], links: &'a [Link]) -> Self {
        Self {
            customers,
            servers,
            links,
            arrivals: ArrivalKind::Single,
            holding_cost: 0.0,
            seed: 0,
        }
    }

    /// Sets how many parties can join a queue in one slot.
    pub const fn arrivals(mut self, kind: ArrivalKind) -> Self {
        self.arrivals = kind;
        self
    }

    /// Sets the cost of one party waiting one slot, in the prices' unit.
    pub const fn holding_cost(mut self, cost: f32) -> Self {
        self.holding_cost = cost;
        self
    }

    /// Seeds the policy's coins. The same seed and arrivals give the same quotes.
    pub const fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Makes a controller that runs `policy` on this market.
    ///
    /// # Errors
    /// As [`install`](Self::install).
    pub fn build<P: Policy<Q, L>, const Q: usize, const L: usize>(
        &self,
        policy: P,
    ) -> Result<Controller<P, Q, L>, Error> {
        let mut controller = Controller::new(policy);
        self.install(&mut controller)?;
        Ok(controller)
    }

    /// Starts `controller` afresh on this market, in place, so that a large one never passes
    /// through the stack. The checks take time in the square of the number of links.
    ///
    /// # Errors
    /// The first fault in the market or in the policy's settings.
    pub fn install<P: Policy<Q, L>, const Q: usize, const L: usize>(
        &self,
        controller: &mut Controller<P, Q, L>,
    ) -> Result<(), Error> {
        if self.customers.len() + self.servers.len() > Q {
            return Err(Error::TooManyQueues { capacity: Q });
        }
        if self.links.len() > L {
            return Err(Error::TooManyLinks { capacity: L });
        }
        self.check()?;
        controller.policy.check(self.arrivals)?;
        controller.begin(self);
        Ok(())
    }

    /// Every queue, customers first.
    pub(crate) fn queues(&self) -> impl Iterator<Item = (QueueId, &'a Queue)> {
        let customers = (0..).map(QueueId::Customer).zip(self.customers);
        customers.chain((0..).map(QueueId::Server).zip(self.servers))
    }

    fn check(&self) -> Result<(), Error> {
        if self.customers.is_empty() || self.servers.is_empty() {
            return Err(Error::EmptyMarket);
        }
        check_holding_cost(self.holding_cost)?;
        for (index, link) in self.links.iter().enumerate() {
            if link.customer >= self.customers.len() {
                return Err(Error::UnknownQueue(QueueId::Customer(link.customer)));
            }
            if link.server >= self.servers.len() {
                return Err(Error::UnknownQueue(QueueId::Server(link.server)));
            }
            if self.links.iter().take(index).any(|earlier| earlier == link) {
                return Err(Error::RepeatedLink(index));
            }
        }
        for (id, queue) in self.queues() {
            queue.check(id)?;
            let reaches = |link: &Link| {
                id == QueueId::Customer(link.customer) || id == QueueId::Server(link.server)
            };
            if !self.links.iter().any(reaches) {
                return Err(Error::UnlinkedQueue(id));
            }
        }
        Ok(())
    }
}

pub(crate) fn check_holding_cost(cost: f32) -> Result<(), Error> {
    if cost.is_within(0.0, MAX_MONEY) { Ok(()) } else { Err(Error::HoldingCost) }
}
