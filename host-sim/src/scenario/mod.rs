//! A market as the simulator knows it: what the kernel is told, and the true curves.

mod builtin;
mod curve;
mod file;
mod node;
mod random;
mod text;

use std::path::Path;

use anyhow::{Context, Result, anyhow};
use controller::{ArrivalKind, Builder, Controller, Link, Policy, Queue, QueueId};

pub use builtin::{BUILT_IN, built_in};
pub use curve::{Curve, Shape};
pub use node::{quoted, suggestion};
pub use random::random_market;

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
    pub period: Option<u64>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct QueueSpec {
    pub name: String,
    pub range: PriceRange,
    pub curve: Curve,
    pub start_price: Option<f64>,
    pub max_queue: Option<u32>,
    pub price_step: Option<f64>,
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
    pub fn width(&self) -> f64 {
        self.highest - self.lowest
    }

    /// +1 where the price is revenue, and -1 where it is cost.
    pub fn sign(&self) -> f64 {
        if self.is_customer { 1.0 } else { -1.0 }
    }

    pub fn side(&self) -> &'static str {
        if self.is_customer { "customer" } else { "server" }
    }

    pub fn closing(&self) -> f64 {
        if self.is_customer { self.highest } else { self.lowest }
    }

    pub fn price(&self, openness: f64) -> f64 {
        self.closing() - self.sign() * self.width() * openness
    }

    pub fn openness(&self, price: f64) -> f64 {
        self.sign() * (self.closing() - price) / self.width()
    }
}

impl QueueSpec {
    pub fn caption(&self) -> String {
        format!("{} ({})", self.name, self.range.side())
    }

    /// What the kernel is told of this queue: everything but its curve.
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
        queue
    }
}

impl Scenario {
    /// Reads the file at `market`, or else the built-in market of that name.
    pub fn load(market: &Path) -> Result<Self> {
        let name = market.to_string_lossy();
        if !market.exists() || market.is_dir() {
            match built_in(&name) {
                Ok(text) => return Self::parse(text, &name),
                Err(unknown) if !market.exists() => {
                    return Err(unknown.context(format!("there is no file {}", quoted(&name))));
                }
                Err(_) => return Err(anyhow!("{name} is a folder, not a market file")),
            }
        }
        let stem = market.file_stem().unwrap_or_default().to_string_lossy();
        text::read(market).and_then(|text| Self::parse(&text, &stem)).context(name.into_owned())
    }

    /// Reads a market file's text. `name` serves if the file gives none.
    pub fn parse(text: &str, name: &str) -> Result<Self> {
        file::parse(text, name)
    }

    pub fn id(&self, queue: usize) -> QueueId {
        queue.checked_sub(self.customers).map_or(QueueId::Customer(queue), QueueId::Server)
    }

    pub fn link_name(&self, [customer, server]: [usize; 2]) -> String {
        format!("{} - {}", self.queues[customer].name, self.queues[server].name)
    }

    pub fn stands_still(&self) -> bool {
        self.phases.iter().all(|phase| phase.factors == self.phases[0].factors)
    }

    /// The phase in force at a 0-based slot, and the slot at which it ends.
    pub fn phase_at(&self, slot: u64) -> (usize, u64) {
        let offset = self.period.map_or(slot, |period| slot % period);
        let next = self.phases.partition_point(|phase| phase.from <= offset);
        let end = self.phases.get(next).map(|phase| phase.from).or(self.period);
        (next - 1, end.map_or(u64::MAX, |end| (slot - offset).saturating_add(end)))
    }

    /// Tightens every queue's cap.
    pub fn cap_queues(&mut self, length: u32) {
        for queue in &mut self.queues {
            queue.max_queue = Some(queue.max_queue.map_or(length, |own| own.min(length)));
        }
    }

    /// A controller that runs `policy` on this market, and has not seen its curves.
    pub fn controller<P: Policy<Q, L>, const Q: usize, const L: usize>(
        &self,
        policy: P,
        seed: u64,
    ) -> Result<Controller<P, Q, L>> {
        let queues: Vec<Queue> = self.queues.iter().map(QueueSpec::for_kernel).collect();
        let (customers, servers) = queues.split_at(self.customers);
        let link = |&[customer, server]: &[usize; 2]| Link::new(customer, server - self.customers);
        let links: Vec<Link> = self.links.iter().map(link).collect();
        Builder::new(customers, servers, &links)
            .arrivals(self.arrivals)
            .holding_cost(self.holding_cost as f32)
            .seed(seed)
            .build(policy)
            .map_err(|error| self.explain(error))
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
