//! A market's description, and the checks that it must pass.

use crate::aim::Aim;
use crate::calendar::{HAS_CALENDAR, NEEDS_FEATURE};
use crate::error::Error;
use crate::math::Bound;
use crate::queue::{ArrivalKind, Link, MAX_MONEY, Queue, QueueId};
use crate::step::Step;

/// The narrowest price range.
pub(crate) const MIN_WIDTH: f32 = 1e-9;
/// The narrowest range beside its prices' size: `f32` then still has about 1,000 prices in it.
const MIN_RELATIVE_WIDTH: f32 = 1e-4;
/// The most steps from zero to a price, so that `f32` tells neighbouring multiples apart.
const MAX_STEPS: f32 = 1e6;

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
    pub(crate) match_value: f32,
    pub(crate) aim: Option<Aim>,
    pub(crate) hold: u32,
    pub(crate) period: Option<u32>,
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
            match_value: 0.0,
            aim: None,
            hold: 1,
            period: None,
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

    /// Sets what a match is worth to the platform beyond its two prices. A cost is negative.
    pub const fn match_value(mut self, value: f32) -> Self {
        self.match_value = value;
        self
    }

    /// Sets what the adaptive policy works toward. The default is [`Aim::Profit`].
    pub const fn aim(mut self, aim: Aim) -> Self {
        self.aim = Some(aim);
        self
    }

    /// A rail: the policy changes a price, or opens or closes a queue, only in slots whose number
    /// is a multiple of `slots`. Caps and an operator's pin still act at once.
    pub const fn hold(mut self, slots: u32) -> Self {
        self.hold = slots;
        self
    }

    /// Says that the market repeats every so many slots, such as 1,440 for a day of minutes. Under
    /// any aim but [`Aim::Profit`], the adaptive policy then learns each queue's usual shortage by
    /// the time of day, and prices ahead of it. Call [`skip`](crate::Controller::skip) for slots
    /// that are missed, so that it keeps the time.
    ///
    /// A multiple of 168, such as 10,080, is a week that begins on Monday. Its last two days are
    /// learned apart. [`set_time`](crate::Controller::set_time) says where in the period you start.
    pub const fn period(mut self, slots: u32) -> Self {
        self.period = Some(slots);
        self
    }

    /// Seeds the policy's coins. The same seed and arrivals give the same quotes.
    pub const fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Every queue, customers first.
    pub(crate) fn queues(&self) -> impl Iterator<Item = (QueueId, &'a Queue)> + Clone {
        (0..).map_while(|place| self.queue(place))
    }

    #[inline(never)]
    fn queue(&self, place: usize) -> Option<(QueueId, &'a Queue)> {
        match place.checked_sub(self.customers.len()) {
            None => Some((QueueId::Customer(place), self.customers.get(place)?)),
            Some(place) => Some((QueueId::Server(place), self.servers.get(place)?)),
        }
    }

    /// Gives each word that a snapshot's market must share with this one.
    pub(crate) fn identify(&self, add: &mut dyn FnMut(u32)) {
        let customers = self.customers.len() as u32;
        let most_arrivals = if self.arrivals == ArrivalKind::Single { 1 } else { u32::MAX };
        let sizes = [customers, customers + self.servers.len() as u32, most_arrivals];
        sizes.into_iter().for_each(&mut *add);
        for (_, queue) in self.queues() {
            // Adding zero turns -0.0 into 0.0.
            let prices = [queue.lowest, queue.highest, queue.price_step.unwrap_or(0.0)];
            prices.into_iter().for_each(|price| add((price + 0.0).to_bits()));
        }
        for link in self.links {
            add(link.customer as u32);
            add(customers + link.server as u32);
        }
    }

    /// The name of a rail that is in use, if any is.
    pub(crate) fn first_rail(&self) -> Option<&'static str> {
        let of_queue = |(_, queue): (_, &Queue)| {
            queue.always_open.then_some("always_open").or(queue.max_change.map(|_| "max_change"))
        };
        self.queues().find_map(of_queue).or((self.hold > 1).then_some("hold"))
    }

    pub(crate) fn check<const Q: usize, const L: usize>(&self) -> Result<(), Error> {
        if self.customers.len() + self.servers.len() > Q {
            return Err(Error::TooManyQueues { capacity: Q });
        }
        if self.links.len() > L {
            return Err(Error::TooManyLinks { capacity: L });
        }
        if self.customers.is_empty() || self.servers.is_empty() {
            return Err(Error::EmptyMarket);
        }
        check_holding_cost(self.holding_cost)?;
        if !self.match_value.is_number_within(-MAX_MONEY, MAX_MONEY) {
            return Err(Error::MatchValue);
        }
        if self.hold == 0 {
            return Err(Error::Setting { name: "hold", accepts: "at least 1" });
        }
        if self.period == Some(0) {
            return Err(Error::Setting { name: "period", accepts: "at least 1" });
        }
        if self.period.is_some() && !HAS_CALENDAR {
            return Err(Error::Setting { name: "period", accepts: NEEDS_FEATURE });
        }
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
        let repeat = first_repeat(self.queues().map(|(_, queue)| queue.id));
        for (place, (id, queue)) in self.queues().enumerate() {
            check_queue(id, queue)?;
            if repeat == Some(place) {
                return Err(Error::RepeatedId(id));
            }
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

/// The place of the first id, other than 0, that stands earlier too.
pub(crate) fn first_repeat(ids: impl Iterator<Item = u32> + Clone) -> Option<usize> {
    let is_repeat =
        |(place, id): (usize, u32)| id != 0 && ids.clone().take(place).any(|earlier| earlier == id);
    ids.clone().enumerate().position(is_repeat)
}

pub(crate) fn check_holding_cost(cost: f32) -> Result<(), Error> {
    if cost.is_number_within(0.0, MAX_MONEY) { Ok(()) } else { Err(Error::HoldingCost) }
}

fn check_queue(id: QueueId, queue: &Queue) -> Result<(), Error> {
    let Queue { lowest, highest, .. } = *queue;
    let is_money = |price: f32| price.is_number_within(-MAX_MONEY, MAX_MONEY);
    if !(is_money(lowest) && is_money(highest) && lowest < highest) {
        return Err(Error::PriceRange(id));
    }
    let size = lowest.abs().at_least(highest.abs());
    if highest - lowest < (size * MIN_RELATIVE_WIDTH).at_least(MIN_WIDTH) {
        return Err(Error::NarrowPriceRange(id));
    }
    if queue.start_price.is_some_and(|price| !price.is_number_within(lowest, highest)) {
        return Err(Error::PriceOutOfRange(id));
    }
    if queue.max_queue == Some(0) {
        return Err(Error::ZeroMaxQueue(id));
    }
    let finest = size / MAX_STEPS;
    let leaves_two_prices = |step: f32| {
        let [first, last] = Step(step).counts_between(lowest, highest);
        first < last
    };
    if let Some(step) = queue.price_step
        && !(step.is_number_within(finest, MAX_MONEY) && leaves_two_prices(step))
    {
        return Err(Error::PriceStep(id));
    }
    let least_move = queue.price_step.unwrap_or(finest);
    if queue.max_change.is_some_and(|change| !change.is_number_within(least_move, MAX_MONEY)) {
        return Err(Error::MaxChange(id));
    }
    Ok(())
}
