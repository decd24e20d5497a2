//! Turns openness into prices and back.

use crate::math::Bound;
use crate::queue::{Control, MAX_MONEY, Queue, QueueId};
use crate::step::Step;
use crate::table::Table;

/// The openness of a queue that is open at its closing price.
pub(crate) const AJAR: f32 = 1e-12;
/// The `max_change` of a queue that has none.
const ANY_CHANGE: f32 = 1e20;

#[derive(Clone, Debug)]
pub(crate) struct Prices<const Q: usize> {
    /// The price at openness 0.
    pub(crate) closing: [f32; Q],
    /// The change in price from openness 0 to 1: negative for a customer.
    pub(crate) span: [f32; Q],
    /// The lowest price and the highest that may be quoted now. An operator can narrow them.
    pub(crate) ranges: [[f32; 2]; Q],
    pub(crate) step: [Step; Q],
    /// Whether the closing price is an ordinary price.
    pub(crate) always_open: [bool; Q],
    pub(crate) max_change: [f32; Q],
}

impl<const Q: usize> Prices<Q> {
    pub(crate) const EMPTY: Self = Self {
        closing: [0.0; Q],
        span: [0.0; Q],
        ranges: [[0.0; 2]; Q],
        step: [Step(0.0); Q],
        always_open: [false; Q],
        max_change: [0.0; Q],
    };

    pub(crate) fn set(&mut self, index: usize, id: QueueId, queue: &Queue) {
        let (closing, widest) = match id {
            QueueId::Customer(_) => (queue.highest, queue.lowest),
            QueueId::Server(_) => (queue.lowest, queue.highest),
        };
        self.ranges.put(index, [queue.lowest, queue.highest]);
        self.closing.put(index, closing);
        // Rounding must not carry the widest price out of its range.
        let span = widest - closing;
        let fits = (closing + span).is_within(queue.lowest, queue.highest);
        self.span.put(index, if fits { span } else { span * (1.0 - f32::EPSILON) });
        self.step.put(index, Step(queue.price_step.unwrap_or(0.0)));
        self.always_open.put(index, queue.always_open);
        self.max_change.put(index, queue.max_change.unwrap_or(ANY_CHANGE));
    }

    #[inline(always)]
    pub(crate) fn range(&self, queue: usize) -> [f32; 2] {
        self.ranges.at(queue)
    }

    /// The range that the market was described with. A narrowed end may be off by rounding.
    pub(crate) fn whole_range(&self, queue: usize) -> [f32; 2] {
        let ends = [self.closing.at(queue), self.price(queue, 1.0)];
        ends.iter()
            .fold(self.range(queue), |[low, high], &end| [low.at_most(end), high.at_least(end)])
    }

    /// Whether a price is at an end that an operator has narrowed, or as near as its step allows.
    pub(crate) fn is_at_a_limit(&self, queue: usize, price: f32) -> bool {
        let (range, whole, step) =
            (self.range(queue), self.whole_range(queue), self.step.at(queue));
        (0..2).any(|end| range[end] != whole[end] && (price - range[end]).abs() <= step.0)
    }

    /// Whether the whole range has these ends in it.
    pub(crate) fn allows(&self, queue: usize, [lowest, highest]: [f32; 2]) -> bool {
        let is_inside = |end: f32| {
            end.is_number_within(-MAX_MONEY, MAX_MONEY)
                && self.any_openness(queue, end).is_within(0.0, 1.0 + 2.0 * f32::EPSILON)
        };
        is_inside(lowest) && is_inside(highest)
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

    pub(crate) fn openness(&self, queue: usize, price: f32) -> f32 {
        self.any_openness(queue, price).within_inline(0.0, 1.0)
    }

    /// For a price that may lie outside the range.
    #[cfg_attr(target_os = "none", inline(never))]
    pub(crate) fn any_openness(&self, queue: usize, price: f32) -> f32 {
        (price - self.closing.at(queue)) / self.span.at(queue)
    }

    #[inline(always)]
    pub(crate) fn in_range(&self, queue: usize, price: f32) -> f32 {
        let [lowest, highest] = self.range(queue);
        price.within_inline(lowest, highest)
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
    pub(crate) fn open_price(&self, queue: usize, wanted: f32) -> f32 {
        let (price, step) = (self.on_step(queue, wanted), self.step.at(queue));
        let is_closing =
            || (price - self.closing.at(queue)).abs() <= 2.0 * f32::EPSILON * price.abs();
        if step.is_set() && !self.always_open.at(queue) && is_closing() {
            return self.on_step(queue, price + step.0.copysign(self.span.at(queue)));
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

    pub(crate) fn on_step(&self, queue: usize, price: f32) -> f32 {
        self.step.at(queue).nearest(price, self.range(queue))
    }

    /// The price nearest to `wanted` that is within a `change` of the `last`.
    pub(crate) fn within_reach(&self, queue: usize, [last, wanted]: [f32; 2], change: f32) -> f32 {
        let step = self.step.at(queue);
        if change == ANY_CHANGE {
            return wanted;
        }
        if !step.is_set() {
            let price = wanted.within_inline(last - change, last + change);
            // The sum may have rounded outward.
            return match price - last {
                rise if rise >= change => price.next_down(),
                rise if rise <= -change => price.next_up(),
                _ => price,
            };
        }
        // Rounding to the step then moves it by half a step at most.
        if (wanted - last).abs() + step.0 <= change {
            return wanted;
        }
        let (from, fraction) = (step.count(last), step.fraction());
        let [first, end] = if self.in_range(queue, fraction.times(from)) == last {
            let most = step.count_down(change.at_most(self.width(queue)));
            [from - most, from + most]
        } else {
            // A start price need not be on a step.
            step.counts_between(
                self.in_range(queue, last - change),
                self.in_range(queue, last + change),
            )
        };
        wanted.within_inline(fraction.times(first), fraction.times(end))
    }
}
