//! Turns openness into prices and back.

use crate::math::{self, Bound};
use crate::queue::{Queue, QueueId, multiples_between};
use crate::table::Table;

#[derive(Clone, Debug)]
pub(crate) struct Prices<const Q: usize> {
    pub(crate) lowest: [f32; Q],
    pub(crate) highest: [f32; Q],
    /// The price at openness 0.
    pub(crate) closing: [f32; Q],
    /// The change in price from openness 0 to 1: negative for a customer.
    pub(crate) span: [f32; Q],
    /// Zero where any price may be posted.
    pub(crate) step: [f32; Q],
}

impl<const Q: usize> Prices<Q> {
    pub(crate) const EMPTY: Self = Self {
        lowest: [0.0; Q],
        highest: [0.0; Q],
        closing: [0.0; Q],
        span: [0.0; Q],
        step: [0.0; Q],
    };

    pub(crate) fn set(&mut self, index: usize, id: QueueId, queue: &Queue) {
        let (closing, widest) = match id {
            QueueId::Customer(_) => (queue.highest, queue.lowest),
            QueueId::Server(_) => (queue.lowest, queue.highest),
        };
        self.lowest.put(index, queue.lowest);
        self.highest.put(index, queue.highest);
        self.closing.put(index, closing);
        // Rounding must not carry the widest price out of its range.
        let span = widest - closing;
        let fits = (closing + span).is_within(queue.lowest, queue.highest);
        self.span.put(index, if fits { span } else { span * (1.0 - f32::EPSILON) });
        self.step.put(index, queue.price_step.unwrap_or(0.0));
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
        ((price - self.closing.at(queue)) / self.span.at(queue)).within(0.0, 1.0)
    }

    #[inline(always)]
    fn in_range(&self, queue: usize, price: f32) -> f32 {
        price.within(self.lowest.at(queue), self.highest.at(queue))
    }

    /// The price to post for an operator's, or `None` if that closes the queue.
    pub(crate) fn pin(&self, queue: usize, price: f32) -> Option<f32> {
        let price = self.in_range(queue, price);
        let (on_step, openness) = self.posted(queue, self.openness(queue, price));
        (openness > 0.0).then_some(if self.step.at(queue) == 0.0 { price } else { on_step })
    }

    /// The price that is really posted for an openness, and that price's own openness.
    /// Rounding to the step never closes an open queue, nor opens a closed one.
    pub(crate) fn posted(&self, queue: usize, openness: f32) -> (f32, f32) {
        let wanted = self.price(queue, openness);
        let step = self.step.at(queue);
        if step == 0.0 {
            return (wanted, openness);
        }
        let (first, last) = multiples_between(self.lowest.at(queue), self.highest.at(queue), step);
        let multiple = |steps: f32| self.in_range(queue, steps.within(first, last) * step);
        let nearest = math::round(wanted / step).within(first, last);
        if openness == 0.0 {
            return (multiple(nearest), 0.0);
        }
        let mut price = multiple(nearest);
        if (price - self.closing.at(queue)).abs() <= 2.0 * f32::EPSILON * price.abs() {
            price = multiple(nearest + self.span.at(queue).signum());
        }
        (price, self.openness(queue, price))
    }
}
