//! The keys of a customer's or a server's table.

use anyhow::Result;
use controller::{Adaptive, ArrivalKind};

use super::curve::{self, Setting};
use super::{MAX_MONEY, MAX_RATE, PRICES, check_rate, memory, name, need_counts, trips};
use crate::scenario::node::{Fields, Node};
use crate::scenario::{Curve, Habits, PriceRange, QueueSpec, Scenario, Shape, Wander};
use crate::words::{appearance, quoted};

pub(super) const KEYS: &[&str] = &[
    "name",
    "price",
    "curve",
    "start_price",
    "max_queue",
    "price_step",
    "always_open",
    "max_change",
    "gives_up_after",
    "delay",
    "dispersion",
    "profile",
    "wander",
    "returns",
    "habit",
    "pickup",
    "tolerance",
    "trip_spread",
    "usual_busy",
];
const MAX_DELAY: u64 = 100_000;
const MAX_DISPERSION: f64 = 1000.0;
const MAX_PROFILE: usize = 10_080;
const MAX_SPREAD: f64 = 3.0;

pub(super) fn read(
    scenario: &mut Scenario,
    entry: Node<'_>,
    is_customer: bool,
    has_parties: bool,
) -> Result<QueueSpec> {
    let fields = entry.fields(KEYS)?;
    let named = fields.required("name")?;
    let name = name(named)?;
    if scenario.queues.iter().any(|queue| queue.name == name) {
        return Err(named.error(format_args!("the name {} is repeated", quoted(name))));
    }
    if scenario.queues.iter().any(|queue| appearance(&queue.name) == appearance(name)) {
        let warning = format!("two queues have names that look like {}; rename one", quoted(name));
        scenario.warnings.push(named.located(warning));
    }
    let price = fields.required("price")?;
    let [lowest, highest] = price.pair("[lowest, highest]")?;
    let (lowest, highest) = (lowest.number(PRICES)?, highest.number(PRICES)?);
    price.require(lowest < highest, "be [lowest, highest], and this range is reversed or empty")?;
    let range = PriceRange { lowest, highest, is_customer };
    let start_price = fields.read("start_price", |node| node.number(lowest..=highest))?;
    let max_queue =
        fields.read("max_queue", |node| node.count(1.0..=controller::MAX_WAITING.into()))?;
    let mut queue = QueueSpec {
        name: name.to_owned(),
        range,
        curve: Curve::new(Shape::Linear, 0.0),
        start_price,
        max_queue: max_queue.map(|length| length as u32),
        price_step: fields.read("price_step", |node| node.number(1e-12..=range.width()))?,
        always_open: fields.read("always_open", |node| node.flag())?.unwrap_or(false),
        max_change: fields.read("max_change", |node| node.number(1e-12..=MAX_MONEY))?,
        habits: Habits::default(),
    };
    if has_parties {
        let shape = fields.required("curve")?;
        let setting = &mut Setting { name, range, start_price, warnings: &mut scenario.warnings };
        let is_logged;
        (queue.curve, is_logged) = curve::read(shape, setting)?;
        queue.habits = habits(scenario, &fields, is_customer, is_logged, start_price)?;
        if !is_logged {
            check_rate(scenario, shape, &queue, 1.0)?;
        }
    }
    ask_kernel(&queue).map_err(|refusal| entry.error(refusal))?;
    Ok(queue)
}

fn habits(
    scenario: &Scenario,
    fields: &Fields<'_>,
    is_customer: bool,
    is_logged: bool,
    start_price: Option<f64>,
) -> Result<Habits> {
    let clock = scenario.clock;
    let delay = |node: Node<'_>| {
        let [least, most] = node.duration_range(clock, 0..=MAX_DELAY)?;
        if least < most {
            need_counts(scenario, node, "a range of delays")?;
        }
        Ok([least, most])
    };
    let dispersion = |node: Node<'_>| {
        need_counts(scenario, node, "dispersion")?;
        node.require(
            !is_logged,
            "be left out where the requests come from a log, which has its own bursts",
        )?;
        node.number(1.0..=MAX_DISPERSION)
    };
    let profile = |node: Node<'_>| {
        node.require(
            scenario.period.is_some(),
            "have a period to spread over; give period at the top of the file",
        )?;
        let factors = node.list(MAX_PROFILE)?;
        node.require(!factors.is_empty(), "have at least one factor")?;
        factors
            .iter()
            .map(|factor| factor.called("a profile's factor").number(0.0..=MAX_RATE))
            .collect()
    };
    let wander = |node: Node<'_>| {
        let fields = node.fields(&["spread", "memory"])?;
        let spread = fields.required("spread")?.number(0.0..=MAX_SPREAD)?;
        Ok(Wander { spread, memory: fields.required("memory")?.duration(clock, 0.001)? })
    };
    let earlier_logged = scenario.queues.iter().filter(|queue| queue.habits.logged.is_some());
    Ok(Habits {
        gives_up_after: fields.read("gives_up_after", |node| node.duration(clock, 1.0))?,
        delay: fields.read("delay", delay)?.unwrap_or_default(),
        dispersion: fields.read("dispersion", dispersion)?.filter(|&ratio| ratio > 1.0),
        profile: fields.read("profile", profile)?.unwrap_or_default(),
        wander: fields.read("wander", wander)?.filter(|wander| wander.spread > 0.0),
        logged: is_logged.then(|| earlier_logged.count()),
        habit: fields.read("habit", |node| memory::habit(scenario, node, start_price))?,
        ..trips::read(scenario, fields, is_customer)?
    })
}

/// The kernel has rules of its own. A market of this queue alone finds the line that breaks one.
fn ask_kernel(queue: &QueueSpec) -> Result<()> {
    let mut alone = super::empty("", ArrivalKind::Counts);
    (alone.queues, alone.customers, alone.links) = (vec![queue.clone(); 2], 1, vec![[0, 1]]);
    alone.with_builder(|builder| builder.check_for(&Adaptive::<2, 1>::new()))
}
