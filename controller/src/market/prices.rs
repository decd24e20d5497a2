//! Turns openness into prices and back.

use crate::math::Bound;
use crate::queue::{Control, Queue, QueueId};
use crate::step::Step;
use crate::table::Table;

/// The openness of a queue that is open at its closing price.
pub(crate) const AJAR: f32 = 1e-12;

#[derive(Clone, Debug)]
pub(crate) struct Prices<const Q: usize> {
    /// The prices at openness 0 and 1.
    pub(crate) closing: [f32; Q],
    widest: [f32; Q],
    /// The change in price from openness 0 to 1: negative for a customer.
    pub(crate) span: [f32; Q],
    pub(crate) step: [Step; Q],
    /// Whether the closing price is an ordinary price.
    pub(crate) always_open: [bool; Q],
    /// Zero where a price may change by any amount.
    pub(crate) max_change: [f32; Q],
}

impl<const Q: usize> Prices<Q> {
    pub(crate) const EMPTY: Self = Self {
        widest: [0.0; Q],
        closing: [0.0; Q],
        span: [0.0; Q],
        step: [Step::NONE; Q],
        always_open: [false; Q],
        max_change: [0.0; Q],
    };

    pub(crate) fn set(&mut self, index: usize, id: QueueId, queue: &Queue) {
        let (closing, widest) = match id {
            QueueId::Customer(_) => (queue.highest, queue.lowest),
            QueueId::Server(_) => (queue.lowest, queue.highest),
        };
        self.widest.put(index, widest);
        self.closing.put(index, closing);
        // Rounding must not carry the widest price out of its range.
        let span = widest - closing;
        let fits = (closing + span).is_within(queue.lowest, queue.highest);
        self.span.put(index, if fits { span } else { span * (1.0 - f32::EPSILON) });
        self.step.put(index, queue.price_step.map_or(Step::NONE, Step::of));
        self.always_open.put(index, queue.always_open);
        self.max_change.put(index, queue.max_change.unwrap_or(0.0));
    }

    /// The lowest price and the highest.
    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    pub(crate) fn range(&self, queue: usize) -> [f32; 2] {
        let (closing, widest) = (self.closing.at(queue), self.widest.at(queue));
        [closing.at_most(widest), closing.at_least(widest)]
    }

    #[inline(always)]
    pub(crate) fn width(&self, queue: usize) -> f32 {
        self.span.at(queue).abs()
    }

    /// For an openness from 0 to 1.
    #[inline(always)]
    pub(crate) fn price(&self, queue: usize, openness: f32) -> f32 {
        self.closing.at(queue) + self.span.at(queue) * openness
    }

    #[inline(never)]
    pub(crate) fn openness(&self, queue: usize, price: f32) -> f32 {
        self.any_openness(queue, price).within(0.0, 1.0)
    }

    /// For a price that may lie outside the range.
    #[cfg_attr(target_os = "none", inline(never))]
    pub(crate) fn any_openness(&self, queue: usize, price: f32) -> f32 {
        (price - self.closing.at(queue)) / self.span.at(queue)
    }

    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(crate) fn in_range(&self, queue: usize, price: f32) -> f32 {
        let [lowest, highest] = self.range(queue);
        price.within(lowest, highest)
    }

    /// What comes of an operator's pinning this price. The closing price closes the queue, unless
    /// the pin `stays_open`.
    pub(crate) fn pin(&self, queue: usize, price: f32, stays_open: bool) -> Control {
        let price = self.in_range(queue, price);
        if stays_open {
            // Adding zero makes one number of the two zeros, so pinning twice is as pinning once.
            return Control::Pinned(self.on_step(queue, price) + 0.0);
        }
        let is_open = self.always_open.at(queue) || self.openness(queue, price) > 0.0;
        if is_open { Control::Pinned(self.open_price(queue, price)) } else { Control::Closed }
    }

    /// What a closed queue shows.
    pub(crate) fn closed_price(&self, queue: usize) -> f32 {
        self.on_step(queue, self.closing.at(queue))
    }

    /// The nearest price that an open queue can show. Rounding to the step never closes it.
    #[inline(never)]
    pub(crate) fn open_price(&self, queue: usize, wanted: f32) -> f32 {
        let (price, step) = (self.on_step(queue, wanted), self.step.at(queue));
        let is_closing = (price - self.closing.at(queue)).abs() <= 2.0 * f32::EPSILON * price.abs();
        if step.is_set() && is_closing && !self.always_open.at(queue) {
            return self.on_step(queue, price + step.size().copysign(self.span.at(queue)));
        }
        price
    }

    /// The openness of what an open queue really shows for an offer, where there are no rails.
    pub(crate) fn stepped(&self, queue: usize, openness: f32) -> f32 {
        if !self.step.at(queue).is_set() {
            return openness;
        }
        self.openness(queue, self.open_price(queue, self.price(queue, openness)))
    }

    #[inline(never)]
    fn on_step(&self, queue: usize, price: f32) -> f32 {
        let step = self.step.at(queue);
        if !step.is_set() {
            return price;
        }
        let nearest = step.times(step.count(price));
        if nearest == self.in_range(queue, nearest) {
            return nearest;
        }
        let [lowest, highest] = self.range(queue);
        let [first, last] = step.counts_between(lowest, highest);
        self.in_range(queue, step.times(step.count(price).within(first, last)))
    }

    /// The price nearest to `wanted` that `max_change` allows after `last`.
    pub(crate) fn within_reach(&self, queue: usize, last: f32, wanted: f32) -> f32 {
        let (change, step) = (self.max_change.at(queue), self.step.at(queue));
        if change == 0.0 {
            return wanted;
        }
        if !step.is_set() {
            let price = wanted.within(last - change, last + change);
            // The sum may have rounded outward.
            return match price - last {
                rise if rise >= change => price.next_down(),
                rise if rise <= -change => price.next_up(),
                _ => price,
            };
        }
        // Rounding to the step then moves it by half a step at most.
        if (wanted - last).abs() + step.size() <= change {
            return wanted;
        }
        let from = step.count(last);
        let [first, end] = if self.in_range(queue, step.times(from)) == last {
            let most = step.count_down(change.at_most(self.width(queue)));
            [from - most, from + most]
        } else {
            // A start price need not be on a step.
            step.counts_between(
                self.in_range(queue, last - change),
                self.in_range(queue, last + change),
            )
        };
        wanted.within(step.times(first), step.times(end))
    }
}
