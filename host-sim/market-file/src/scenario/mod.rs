//! A market as the simulator knows it: what the kernel is told, and the true curves.

mod curve;
mod event;
mod figures;
mod habits;
mod keys;
mod node;
mod syntax;
mod text;

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow};
use controller::{
    Aim, ArrivalKind, Builder, Controller, Link, MAX_CITY_QUEUES, MAX_LINKS, Policy, Queue, QueueId,
};

use crate::clock::Clock;
use crate::log::Requests;
use crate::words::quoted;
pub use curve::{Curve, Elastic, Shape};
pub use event::{Event, Spell};
pub use figures::{COLUMN_MARK, Figure, WARNING_MARK};
pub use habits::{Habit, Habits, Pickup, Returns, Wander};
pub use text::read as read_text;

/// The most arrivals a slot that a queue may have, with its factors.
pub const MAX_RATE: f64 = 1e6;
/// The longest duration, in slots.
pub const MAX_DURATION: u64 = 1_000_000_000_000_000;

#[derive(Clone, Debug, PartialEq)]
pub struct Scenario {
    pub name: String,
    pub arrivals: ArrivalKind,
    pub holding_cost: f64,
    /// Customers first, as in the kernel.
    pub queues: Vec<QueueSpec>,
    pub customers: usize,
    /// Places in `queues`, the customer first.
    pub links: Vec<[usize; 2]>,
    /// In order, and the first starts at slot 0.
    pub phases: Vec<Phase>,
    pub events: Vec<Event>,
    pub period: Option<u64>,
    pub clock: Clock,
    /// The slots in a run, unless a flag says otherwise.
    pub horizon: Option<u64>,
    pub hold: u32,
    pub match_value: f64,
    pub aim: Aim,
    /// The slots of a trial in a search for the best margin, if not the period.
    pub trial: Option<u64>,
    /// How keenly customers, and servers, move between their side's queues.
    pub switching: [f64; 2],
    pub log: Option<Arc<Requests>>,
    /// Where there is a log: the file's other figures, as it has them.
    pub figures: Vec<Figure>,
    /// What its draft took the log's columns for.
    pub columns: Vec<String>,
    /// What is legal in the file, but likely a slip.
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct QueueSpec {
    pub name: String,
    pub range: PriceRange,
    pub curve: Curve,
    pub start_price: Option<f64>,
    pub max_queue: Option<u32>,
    pub price_step: Option<f64>,
    pub always_open: bool,
    pub max_change: Option<f64>,
    pub habits: Habits,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PriceRange {
    pub lowest: f64,
    pub highest: f64,
    pub is_customer: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Phase {
    pub from: u64,
    /// What each queue's rate is multiplied by.
    pub factors: Vec<f64>,
}

impl PriceRange {
    #[inline]
    pub fn width(&self) -> f64 {
        self.highest - self.lowest
    }

    /// +1 where the price is revenue, and -1 where it is cost.
    #[inline]
    pub fn sign(&self) -> f64 {
        if self.is_customer { 1.0 } else { -1.0 }
    }

    pub fn side(&self) -> &'static str {
        if self.is_customer { "customer" } else { "server" }
    }

    #[inline]
    pub fn closing(&self) -> f64 {
        if self.is_customer { self.highest } else { self.lowest }
    }

    #[inline]
    pub fn price(&self, openness: f64) -> f64 {
        self.closing() - self.sign() * self.width() * openness
    }

    #[inline]
    pub fn openness(&self, price: f64) -> f64 {
        self.sign() * (self.closing() - price) / self.width()
    }
}

impl QueueSpec {
    pub fn caption(&self) -> String {
        format!("{} ({})", self.name, self.range.side())
    }

    /// What the kernel is told of this queue: everything but its curve and its habits.
    fn for_kernel(&self) -> Queue {
        let mut queue = Queue::priced(self.range.lowest as f32, self.range.highest as f32);
        if let Some(price) = self.start_price {
            queue = queue.start_price(price as f32);
        }
        if let Some(length) = self.max_queue {
            queue = queue.max_queue(length);
        }
        if let Some(step) = self.price_step {
            queue = queue.price_step(step as f32);
        }
        if let Some(change) = self.max_change {
            queue = queue.max_change(change as f32);
        }
        if self.always_open { queue.always_open() } else { queue }
    }
}

impl Scenario {
    /// Reads the file at `market`.
    pub fn load(market: &Path) -> Result<Self> {
        let stem = market.file_stem().unwrap_or_default().to_string_lossy();
        let folder = market.parent().unwrap_or(Path::new(""));
        text::read(market)
            .and_then(|text| keys::parse(&text, &stem, folder))
            .with_context(|| market.display().to_string())
    }

    /// Reads a market file's text. `name` serves if the file gives none.
    pub fn parse(text: &str, name: &str) -> Result<Self> {
        keys::parse(text, name, Path::new(""))
    }

    /// Reads only what the kernel is told, and so needs no curves and no log. Nobody comes to this market.
    pub fn parse_terms(text: &str) -> Result<Self> {
        keys::parse_terms(text)
    }

    #[inline]
    pub fn id(&self, queue: usize) -> QueueId {
        queue.checked_sub(self.customers).map_or(QueueId::Customer(queue), QueueId::Server)
    }

    pub fn link_name(&self, [customer, server]: [usize; 2]) -> String {
        format!("{} - {}", self.queues[customer].name, self.queues[server].name)
    }

    pub fn stands_still(&self) -> bool {
        self.has_optimum()
            && self.phases.iter().all(|phase| phase.factors == self.phases[0].factors)
    }

    /// Whether the rates are steady within each phase, so that each has one best plan.
    pub fn has_optimum(&self) -> bool {
        self.why_no_optimum().is_none()
    }

    pub fn why_no_optimum(&self) -> Option<&'static str> {
        let any = |test: fn(&Habits) -> bool| self.queues.iter().any(|queue| test(&queue.habits));
        if any(Habits::level_moves) || !self.events.is_empty() {
            Some("its rates keep moving")
        } else if any(|habits| habits.returns.is_some() || habits.habit.is_some())
            || self.switching != [0.0; 2]
        {
            Some("its parties come back, or remember or compare prices")
        } else if self.has_trips() {
            Some("its trips have pickups or sizes of their own")
        } else {
            (self.aim != Aim::Profit).then_some("its margin is not free")
        }
    }

    pub fn has_trips(&self) -> bool {
        self.queues.iter().any(|queue| queue.habits.has_trips())
    }

    pub fn has_pickups(&self) -> bool {
        self.queues.iter().any(|queue| queue.habits.pickup.is_some())
    }

    /// The slots of the cycle that a report lays over itself: the period, or a day if that is several.
    pub fn cycle(&self) -> Option<u64> {
        let day = self
            .clock
            .slot_seconds
            .map(|slot| crate::clock::DAY / slot)
            .filter(|day| day.fract() == 0.0);
        let is_in =
            |period: u64| day.map(|day| day as u64).filter(|&day| period.is_multiple_of(day));
        self.period.map(|period| is_in(period).unwrap_or(period))
    }

    /// Whether so many slots from its start show all that the market does.
    pub fn repeats_within(&self, slots: u64) -> bool {
        self.events.is_empty()
            && self.period.map_or(self.phases.len() == 1, |period| period <= slots)
    }

    /// The aim, if it is one that the baselines hold too.
    pub fn held_aim(&self) -> Option<Aim> {
        matches!(self.aim, Aim::Margin(_) | Aim::Commission(_)).then_some(self.aim)
    }

    /// The share of each fare that its server is paid, if that is fixed.
    #[inline]
    pub fn paid_share(&self) -> Option<f64> {
        if let Aim::FixedCommission(share) = self.aim { Some(1.0 - f64::from(share)) } else { None }
    }

    /// The time within a period of a week at slot 0, if a log's dates say so.
    pub fn time_of_week(&self) -> Option<u32> {
        let (log, slot, period) = (self.log.as_ref()?, self.clock.slot_seconds?, self.period?);
        let is_week = (period as f64 * slot / crate::clock::DAY - 7.0).abs() < 1e-9;
        is_week.then(|| (log.seconds_since_monday() / slot) as u32)
    }

    /// A search for the best margin within a range.
    pub fn search(&self, [lowest, highest]: [f64; 2]) -> Result<Aim> {
        let trial = self.trial.or(self.period).and_then(|slots| slots.try_into().ok()).context(
            "a range of margins needs the length of a trial; give trial or period at the top of the market file",
        )?;
        Ok(Aim::BestMargin { lowest: lowest as f32, highest: highest as f32, trial })
    }

    /// Zero for a queue that has none.
    pub fn start_prices(&self) -> Vec<f64> {
        self.queues.iter().map(|queue| queue.start_price.unwrap_or_default()).collect()
    }

    /// Whether every party joins at once and waits for ever, and comes alone at a steady rate.
    pub fn has_papers_parties(&self) -> bool {
        self.queues.iter().all(|queue| queue.habits == Habits::default())
            && self.switching == [0.0; 2]
    }

    pub fn has_rails(&self) -> bool {
        self.hold > 1
            || self.queues.iter().any(|queue| queue.always_open || queue.max_change.is_some())
    }

    /// The queues that each queue can be matched with.
    pub fn partners(&self) -> Vec<Vec<usize>> {
        let mut partners = vec![Vec::new(); self.queues.len()];
        for &[customer, server] in &self.links {
            partners[customer].push(server);
            partners[server].push(customer);
        }
        partners
    }

    /// The phase in force at a 0-based slot, and the slot at which it ends.
    #[inline]
    pub fn phase_at(&self, slot: u64) -> (usize, u64) {
        let offset = self.period.map_or(slot, |period| slot % period);
        let next = self.phases.partition_point(|phase| phase.from <= offset);
        let end = self.phases.get(next).map(|phase| phase.from).or(self.period);
        (next - 1, end.map_or(u64::MAX, |end| (slot - offset).saturating_add(end)))
    }

    /// Multiplies the servers who come, unless they come from a log.
    pub fn scale_fleet(&mut self, factor: f64) {
        for queue in
            self.queues[self.customers..].iter_mut().filter(|it| it.habits.logged.is_none())
        {
            queue.curve.set_todays_rate(factor * queue.curve.todays_rate());
            if let Some(returns) = &mut queue.habits.returns {
                returns.at_start =
                    (factor * f64::from(returns.at_start)).round().min(MAX_RATE) as u32;
            }
        }
    }

    /// Tightens every queue's cap.
    pub fn cap_queues(&mut self, length: u32) {
        for queue in &mut self.queues {
            queue.max_queue = Some(queue.max_queue.map_or(length, |own| own.min(length)));
        }
    }

    /// A controller that runs `policy` on this market, and has not seen its curves.
    /// It is not inlined, so that only one large one is on the stack at a time.
    #[inline(never)]
    pub fn controller<P: Policy<Q, L>, const Q: usize, const L: usize>(
        &self,
        policy: impl FnOnce() -> P,
        seed: u64,
    ) -> Result<Box<Controller<P, Q, L>>> {
        let mut controller = Box::new(Controller::new(policy()));
        self.with_builder(|builder| {
            builder.seed(seed).install(&mut controller)?;
            self.time_of_week().map_or(Ok(()), |time| controller.set_time(time))
        })?;
        Ok(controller)
    }

    /// Hands on all that the kernel is told of this market.
    pub fn with_builder<T>(
        &self,
        call: impl FnOnce(Builder<'_>) -> Result<T, controller::Error>,
    ) -> Result<T> {
        let queues: Vec<Queue> = self.queues.iter().map(QueueSpec::for_kernel).collect();
        let (customers, servers) = queues.split_at(self.customers);
        let link = |&[customer, server]: &[usize; 2]| Link::new(customer, server - self.customers);
        let links: Vec<Link> = self.links.iter().map(link).collect();
        let builder = Builder::new(customers, servers, &links)
            .arrivals(self.arrivals)
            .holding_cost(self.holding_cost as f32)
            .match_value(self.match_value as f32)
            .aim(self.aim)
            .hold(self.hold);
        // No run is long enough to see a longer period come round.
        let period = self.period.and_then(|slots| u32::try_from(slots).ok());
        call(period.into_iter().fold(builder, Builder::period)).map_err(|error| self.explain(error))
    }

    /// Whether the kernel takes this market under a policy.
    pub fn suits(&self, policy: impl Policy<MAX_CITY_QUEUES, MAX_LINKS>) -> Result<()> {
        self.with_builder(|builder| builder.check_for(&policy))
    }

    /// The kernel's error, with the queue's name in place of its number.
    pub fn explain(&self, error: controller::Error) -> anyhow::Error {
        let message = error.to_string();
        let named = self.queues.iter().enumerate().rev().find_map(|(place, queue)| {
            let rest = message.strip_prefix(&self.id(place).to_string())?;
            Some(format!("{}{rest}", quoted(&queue.name)))
        });
        anyhow!(named.unwrap_or(message))
    }
}
