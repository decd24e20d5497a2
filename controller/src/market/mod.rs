//! A checked market, laid out for the slot loop.

mod graph;
mod prices;
mod sharing;

use core::ops::Range;

use crate::aim::Aim;
use crate::builder::Builder;
use crate::calendar::Calendar;
use crate::error::Error;
use crate::math::{self, Bound};
use crate::queue::{ArrivalKind, Control, QueueId};
use crate::table::Table;
use crate::{MAX_CITY_QUEUES, MAX_LINKS};
pub(crate) use graph::{Edge, Graph};
pub(crate) use prices::{AJAR, Prices};
pub(crate) use sharing::LEAST_RATE;

/// The cap of a queue that has none.
pub(crate) const NO_CAP: u32 = u32::MAX;
/// A match value beyond this many price widths outweighs any price, and would only overflow.
const MOST_WIDTHS: f32 = 1e7;
/// Up to this capacity a loop over every place beats one that counts the queues in use.
const UNROLLED_CAPACITY: usize = 8;

/// What a [`Policy`](crate::Policy) may know of its market.
///
/// Queues are numbered from 0, customers first.
#[derive(Clone, Debug)]
pub struct Market<const Q: usize, const L: usize> {
    customers: u16,
    queues: u16,
    /// Whether more than one party can join a queue in a slot.
    pub(crate) has_counts: bool,
    pub(crate) holding_cost: f32,
    match_value: f32,
    pub(crate) aim: Aim,
    /// The policy moves prices only in slots that are a multiple of this.
    pub(crate) hold: u32,
    pub(crate) calendar: Calendar<Q>,
    /// Of all that a snapshot's market must share with this one.
    pub(crate) fingerprint: u32,
    pub(crate) mean_width: f32,
    /// The largest size of any price.
    pub(crate) highest_price: f32,
    pub(crate) graph: Graph<Q, L>,
    pub(crate) prices: Prices<Q>,
    /// Each start price's openness, or -1. An `Option` would be twice the size.
    start: [f32; Q],
    /// The user's number for each queue, or 0.
    pub(crate) ids: [u32; Q],
    pub(crate) caps: [u32; Q],
    /// Each as one word, which is half of its size.
    controls: [u32; Q],
    /// Whether an operator has replaced each cap, the holding cost and the aim of the description.
    pub(crate) is_cap_replaced: [bool; Q],
    pub(crate) is_cost_replaced: bool,
    pub(crate) is_aim_replaced: bool,
    pub(crate) has_rails: bool,
    /// Whether the platform has ever said what it posted.
    pub(crate) has_posts: bool,
    /// Whether an operator has narrowed any range.
    pub(crate) has_limits: bool,
    /// Whether any quote may be other than its offer, or any price other than its quote.
    pub(crate) has_exceptions: bool,
}

impl<const Q: usize, const L: usize> Market<Q, L> {
    pub(crate) const EMPTY: Self = {
        assert!(Q <= MAX_CITY_QUEUES && L <= MAX_LINKS, "Q or L is beyond its largest capacity");
        Self {
            customers: 0,
            queues: 0,
            has_counts: false,
            holding_cost: 0.0,
            match_value: 0.0,
            aim: Aim::Profit,
            hold: 0,
            calendar: Calendar::new(0),
            fingerprint: 0,
            mean_width: 0.0,
            highest_price: 0.0,
            graph: Graph::EMPTY,
            prices: Prices::EMPTY,
            start: [0.0; Q],
            ids: [0; Q],
            caps: [0; Q],
            controls: [0; Q],
            is_cap_replaced: [false; Q],
            is_cost_replaced: false,
            is_aim_replaced: false,
            has_rails: false,
            has_posts: false,
            has_limits: false,
            has_exceptions: false,
        }
    };

    /// Takes on a description that the builder has checked.
    pub(crate) fn adopt(&mut self, builder: &Builder<'_>) {
        self.customers = builder.customers.len() as u16;
        self.queues = self.customers + builder.servers.len() as u16;
        self.has_counts = builder.arrivals != ArrivalKind::Single;
        (self.holding_cost, self.is_cost_replaced) = (builder.holding_cost, false);
        (self.match_value, self.hold) = (builder.match_value, builder.hold);
        self.calendar = Calendar::new(builder.period.unwrap_or(0));
        (self.aim, self.is_aim_replaced) = (builder.aim.unwrap_or_default(), false);
        (self.has_rails, self.has_posts) = (builder.first_rail().is_some(), false);
        self.graph.connect(builder.customers.len(), builder.links);
        // A cap of zero keeps the unused places closed.
        self.caps.fill(0);
        self.is_cap_replaced.fill(false);
        self.controls.fill(Control::Policy.to_word());
        self.highest_price = 0.0;
        for (index, (id, queue)) in (0..Q).zip(builder.queues()) {
            self.highest_price = self.highest_price.at_least(queue.highest).at_least(-queue.lowest);
            self.prices.set(index, id, queue);
            self.start[index] =
                queue.start_price.map_or(-1.0, |price| self.prices.openness(index, price));
            (self.ids[index], self.caps[index]) = (queue.id, queue.max_queue.unwrap_or(NO_CAP));
        }
        let widths = self.queues().map(|queue| self.prices.width(queue));
        self.mean_width = widths.sum::<f32>() / f32::from(self.queues);
        self.note_exceptions();
    }

    #[inline(never)]
    pub(crate) fn note_exceptions(&mut self) {
        self.has_limits =
            self.queues().any(|it| self.prices.range(it) != self.prices.whole_range(it));
        let is_exception = |queue: usize| {
            self.control(queue) != Control::Policy || self.prices.step[queue].is_set()
        };
        self.has_exceptions = (self.has_rails | self.has_posts | self.has_limits)
            || self.aim.paid_share().is_some()
            || self.queues().any(is_exception);
    }

    #[inline]
    pub(crate) fn control(&self, queue: usize) -> Control {
        Control::of_word(self.controls.at(queue))
    }

    pub(crate) fn set_control(&mut self, queue: usize, control: Control) {
        self.controls.put(queue, control.to_word());
    }

    /// Whether `hold` lets the policy move prices in this slot.
    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(crate) fn lets_prices_move(&self, slot: u64) -> bool {
        self.hold <= 1 || math::remainder(slot, self.hold) == 0
    }

    /// The numbers of the queues.
    #[inline(always)]
    pub fn queues(&self) -> Range<usize> {
        0..usize::from(self.queues).min(Q)
    }

    /// The numbers of the customers' queues for side 0, and of the servers' for side 1.
    #[inline(always)]
    pub(crate) fn queues_of(&self, side: usize) -> Range<usize> {
        let (customers, queues) = (self.customers(), self.queue_count());
        let [first, end] = if side == 0 { [0, customers] } else { [customers, queues] };
        first..end.min(Q)
    }

    #[inline(always)]
    pub(crate) fn queue_count(&self) -> usize {
        self.queues.into()
    }

    /// The number of customer types, which is also the first server's number.
    pub fn customers(&self) -> usize {
        self.customers.into()
    }

    /// Each link's two queues, the customer first.
    #[inline(always)]
    pub fn links(&self) -> impl ExactSizeIterator<Item = [usize; 2]> {
        self.graph.links()
    }

    /// The cost of one party waiting one slot.
    pub fn holding_cost(&self) -> f32 {
        self.holding_cost
    }

    /// What a match is worth beyond its two prices.
    pub fn match_value(&self) -> f32 {
        self.match_value
    }

    /// A queue's price at an openness from 0 to 1.
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn price(&self, queue: usize, openness: f32) -> f32 {
        self.prices.price(queue, openness.within(0.0, 1.0))
    }

    /// The queues, and in a small controller the unused places after them: with a fixed count
    /// the compiler unrolls and vectorises the loop. Unused places are closed and get no arrivals.
    #[inline(always)]
    pub(crate) fn lanes(&self) -> Range<usize> {
        if Q <= UNROLLED_CAPACITY { 0..Q } else { self.queues() }
    }

    /// Visits the queues whose count is not zero, in the order that `queue_at` gives. Walking a mask
    /// costs one hard-to-predict branch, where a test of each queue would cost one each.
    #[inline(always)]
    pub(crate) fn for_each_nonzero(
        &self,
        counts: &[u32; Q],
        queue_at: impl Fn(usize) -> usize,
        mut visit: impl FnMut(usize),
    ) {
        for first in self.lanes().step_by(32) {
            let mut mask = 0u32;
            for place in first..self.lanes().end.min(first + 32) {
                mask |= u32::from(counts.at(queue_at(place)) != 0) << (place - first);
            }
            while mask != 0 {
                visit(queue_at(first + mask.trailing_zeros() as usize));
                mask &= mask - 1;
            }
        }
    }

    pub(crate) fn draw_turns(&mut self, draw: u32) {
        self.graph.draw_turns(self.customers(), self.queue_count(), draw);
    }

    pub(crate) fn start(&self, queue: usize) -> Option<f32> {
        Some(self.start.at(queue)).filter(|&openness| openness >= 0.0)
    }

    /// The money of which a change from `today`'s price is a share. That is the price itself, unless
    /// it is counted from so far away that it says nothing of the range. Prices that nobody chose all
    /// move by the same money, so that the least valuable queues are the first to close.
    pub(crate) fn unit(&self, queue: usize, today: f32) -> f32 {
        let width = self.prices.width(queue);
        let unit = self.start(queue).map_or(0.5 * self.mean_width, |_| today.abs());
        unit.within(0.05 * width, 2.0 * width)
    }

    /// What a queue with no start price is likely to post today: the price that meets the aim beside
    /// a partner's start price, or else the start price of the first of its own side that has one.
    pub(crate) fn likely_price(&self, queue: usize) -> Option<f32> {
        let start = |queue: usize| Some(self.price(queue, self.start(queue)?));
        let partner = self.graph.edges(queue).find_map(|edge| start(edge.neighbour));
        match (partner, self.aim, self.side(queue)) {
            (Some(price), Aim::Margin(margin), _) => Some(price + self.sign(queue) * margin),
            (Some(pay), Aim::Commission(share) | Aim::FixedCommission(share), 0) => {
                Some(pay / (1.0 - share))
            }
            (Some(fare), Aim::Commission(share) | Aim::FixedCommission(share), _) => {
                Some(fare * (1.0 - share))
            }
            (.., side) => self.queues_of(side).find_map(start),
        }
    }

    /// 0 for a customer, and 1 for a server.
    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    pub(crate) fn side(&self, queue: usize) -> usize {
        usize::from(queue >= self.customers())
    }

    /// +1 for a customer, whose price is revenue, and -1 for a server, whose price is cost.
    #[inline(always)]
    pub(crate) fn sign(&self, queue: usize) -> f32 {
        if queue < self.customers() { 1.0 } else { -1.0 }
    }

    /// A queue's closing price as profit, counted from the first server's. What customers pay and
    /// servers get of a common floor cancels, and leaving it in would cost `f32` its precision.
    /// Every match has one customer, so a customer's also holds the match value.
    pub(crate) fn closing_profit(&self, queue: usize) -> f32 {
        let above_floor = self.prices.closing.at(queue) - self.prices.closing.at(self.customers());
        let most = MOST_WIDTHS * self.mean_width;
        if queue < self.customers() {
            above_floor + self.match_value.within(-most, most)
        } else {
            -above_floor
        }
    }

    pub(crate) fn id(&self, queue: usize) -> QueueId {
        queue.checked_sub(self.customers()).map_or(QueueId::Customer(queue), QueueId::Server)
    }

    pub(crate) fn index(&self, id: QueueId) -> Result<usize, Error> {
        let index = match id {
            QueueId::Customer(place) if place < self.customers() => place,
            QueueId::Customer(_) => usize::MAX,
            QueueId::Server(place) => place.saturating_add(self.customers()),
        };
        if index < self.queues().end { Ok(index) } else { Err(Error::UnknownQueue(id)) }
    }
}
