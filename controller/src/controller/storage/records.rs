//! What a snapshot holds of the controller itself, apart from its policy.

use super::orders::{Orders, Times};
use crate::MAX_WAITING;
use crate::aim::Aim;
use crate::board::{AS_QUOTED, NEVER_OPEN, Seen};
use crate::controller::Controller;
use crate::math::Bound;
use crate::policy::Policy;
use crate::queue::{Control, MAX_MONEY};
use crate::snapshot::part::{Part, part};
use crate::table::Table;

part! {
    pub(super) struct Head {
        pub(super) slot: u64,
        pub(super) seed: u64,
        pub(super) arrived_closed: u64,
        pub(super) frozen: bool,
        pub(super) holding_cost: f32,
        /// Whether an operator set it.
        pub(super) is_cost_replaced: bool,
        pub(super) customers: u32,
        pub(super) queues: u32,
        pub(super) aim: Aim,
        pub(super) is_aim_replaced: bool,
    }
    derived {
        pub(super) times: Times,
    }
}

part! {
    pub(super) struct QueueRecord {
        pub(super) waiting: u32,
        pub(super) cap: u32,
        pub(super) is_cap_replaced: bool,
        pub(super) control: Control,
        pub(super) range: [f32; 2],
        /// What the rails measure from.
        pub(super) last_open: f32,
        pub(super) was_shut: bool,
        pub(super) was_foreign: bool,
        pub(super) id: u32,
        /// What the platform has said of the slot that is under way.
        pub(super) returned: u32,
        pub(super) posted: f32,
        pub(super) pickup: f32 where [0.0, MAX_MONEY],
        pub(super) stranded: u32,
    }
    derived {
        pub(super) orders: Orders,
    }
}

impl Head {
    pub(super) fn is_sound(&self) -> bool {
        self.holding_cost.is_within(0.0, MAX_MONEY)
            && self.aim.check().is_ok()
            && self.customers < self.queues
            && self.queues as usize <= crate::MAX_CITY_QUEUES
    }
}

impl QueueRecord {
    pub(super) fn is_sound(&self) -> bool {
        let [lowest, highest] = self.range;
        let is_in_range = |price: f32| price.is_number_within(lowest, highest);
        (-MAX_MONEY <= lowest && lowest < highest && highest <= MAX_MONEY)
            && (is_in_range(self.orders.0[0])
                && self.orders.0[1].is_within(self.orders.0[0], highest))
            && self.waiting <= MAX_WAITING
            && self.cap > 0
            && (self.posted.is_within(-MAX_MONEY, MAX_MONEY) || self.posted == AS_QUOTED)
            && !matches!(self.control, Control::Pinned(price) if !is_in_range(price))
            && (is_in_range(self.last_open) || self.last_open == NEVER_OPEN)
    }
}

/// Which of a snapshot's caps and other settings replace the controller's own.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Settings {
    All,
    Operators,
    None,
}

impl Settings {
    fn takes(self, is_operators: bool) -> bool {
        self == Self::All || (self == Self::Operators && is_operators)
    }
}

impl<P: Policy<Q, L>, const Q: usize, const L: usize> Controller<P, Q, L> {
    pub(super) fn head(&self) -> Head {
        let market = &self.market;
        Head {
            slot: self.slot,
            seed: self.seed,
            arrived_closed: self.arrived_closed,
            frozen: self.frozen,
            holding_cost: market.holding_cost,
            is_cost_replaced: market.is_cost_replaced,
            customers: market.customers() as u32,
            queues: market.queue_count() as u32,
            aim: market.aim,
            is_aim_replaced: market.is_aim_replaced,
            times: Part::BLANK,
        }
    }

    pub(super) fn take_head(&mut self, head: &Head, settings: Settings) {
        (self.slot, self.seed) = (head.slot, head.seed);
        (self.arrived_closed, self.frozen) = (head.arrived_closed, head.frozen);
        (self.market.calendar.shift, self.market.calendar.events) = head.times;
        if settings.takes(head.is_cost_replaced) {
            self.market.holding_cost = head.holding_cost;
            self.market.is_cost_replaced = head.is_cost_replaced;
        }
        // An aim that nobody chose must not undo one that the platform has since taken on.
        if settings.takes(head.is_aim_replaced) && (head.is_aim_replaced || head.aim != Aim::Profit)
        {
            (self.market.aim, self.market.is_aim_replaced) = (head.aim, head.is_aim_replaced);
        }
    }

    pub(super) fn queue_record(&self, queue: usize) -> QueueRecord {
        let market = &self.market;
        let (last_open, was_shut) = self.board.anchor(market, queue);
        QueueRecord {
            waiting: self.matcher.waiting.at(queue),
            cap: market.caps.at(queue),
            is_cap_replaced: market.is_cap_replaced.at(queue),
            control: market.control(queue),
            range: market.prices.whole_range(queue),
            last_open,
            was_shut,
            was_foreign: self.board.seen.at(queue) == Seen::Foreign,
            id: market.ids.at(queue),
            returned: self.board.returned.at(queue),
            posted: self.board.posted.at(queue),
            pickup: self.board.pickups.at(queue),
            stranded: self.stranded.at(queue).into(),
            orders: Part::BLANK,
        }
    }

    /// The record's range, steps and rails need not be this market's.
    pub(super) fn take_queue(&mut self, queue: usize, record: &QueueRecord, settings: Settings) {
        let market = &mut self.market;
        self.matcher.waiting.put(queue, record.waiting);
        if settings.takes(record.is_cap_replaced) {
            market.caps.put(queue, record.cap);
            market.is_cap_replaced.put(queue, record.is_cap_replaced);
        }
        let (whole, (narrowed, factors)) = (market.prices.whole_range(queue), record.orders);
        let own = if settings == Settings::All { whole } else { market.prices.range(queue) };
        // A pin and the last price may lie outside a narrowed range.
        market.prices.ranges.put(queue, whole);
        let control = match record.control {
            Control::Pinned(price) => {
                market.prices.pin(queue, price, self.policy.conduct().keeps_pins_open)
            }
            other => other,
        };
        market.set_control(queue, control);
        let last_open = match record.last_open {
            NEVER_OPEN => NEVER_OPEN,
            price => market.prices.in_range(queue, price),
        };
        let end = |end: usize| match narrowed[end] == record.range[end] {
            true => own[end],
            false => narrowed[end].inside(own),
        };
        market.prices.ranges.put(queue, [end(0), end(1)]);
        if let Some(own) = market.calendar.factors.get_mut(queue) {
            *own = factors;
        }
        self.board.last_open.put(queue, last_open);
        let seen = if record.was_foreign { Seen::Foreign } else { Seen::Quote };
        self.board.seen.put(queue, if record.was_shut { Seen::Shut } else { seen });
        self.board.returned.put(queue, record.returned);
        self.board.posted.put(queue, record.posted);
        self.board.pickups.put(queue, record.pickup);
        self.stranded.put(queue, record.stranded.try_into().unwrap_or(u8::MAX));
        market.has_posts |= record.was_foreign || record.posted != AS_QUOTED;
    }
}
