//! The market file's keys, rules and limits.

use std::ops::RangeInclusive;

use anyhow::Result;
use controller::{ArrivalKind, Paper, PaperController, PaperSettings};

use super::node::{self, Node};
use super::{Curve, Phase, PriceRange, QueueSpec, Scenario, Shape, quoted, suggestion};

const MAX_TYPES: usize = 64;
const MAX_LINKS: usize = 512;
const MAX_PHASES: usize = 10_000;
const MAX_POINTS: usize = 10_000;
const MAX_NAME_CHARS: usize = 200;
const MAX_RATE: f64 = 1e6;
const MAX_SLOT: f64 = 1e15;
const MAX_MONEY: f64 = 1e12;
const PRICES: RangeInclusive<f64> = -MAX_MONEY..=MAX_MONEY;
/// A product such as 0.8 x 1.25 may pass 1 by this much and still mean 1.
const ROUNDING: f64 = 1e-9;

pub(super) fn parse(source: &str, default_name: &str) -> Result<Scenario> {
    let document = node::document(source)?;
    let keys =
        ["name", "arrivals", "holding_cost", "links", "customers", "servers", "phases", "period"];
    let top = Node::root(source, &document).fields(&keys)?;
    let mut scenario = Scenario {
        name: top.read("name", name)?.unwrap_or(default_name).to_owned(),
        arrivals: match top.read("arrivals", |node| node.keyword(&["bernoulli", "poisson"]))? {
            Some("poisson") => ArrivalKind::Counts,
            _ => ArrivalKind::Single,
        },
        holding_cost: 0.0,
        queues: Vec::new(),
        customers: 0,
        links: Vec::new(),
        phases: Vec::new(),
        period: top.read("period", |node| node.count(1.0..=MAX_SLOT))?,
    };
    let mut entries = add_side(&mut scenario, top.required("customers")?, true)?;
    scenario.customers = entries.len();
    entries.extend(add_side(&mut scenario, top.required("servers")?, false)?);
    for entry in top.required("links")?.list(MAX_LINKS)? {
        add_link(&mut scenario, entry.called("a link"))?;
    }
    for (place, (queue, entry)) in scenario.queues.iter().zip(entries).enumerate() {
        if !scenario.links.as_flattened().contains(&place) {
            return Err(entry.error(format_args!("{} has no link", quoted(&queue.name))));
        }
    }
    for entry in top.read("phases", |node| node.list(MAX_PHASES))?.unwrap_or_default() {
        add_phase(&mut scenario, entry.called("a phase"))?;
    }
    if scenario.phases.first().is_none_or(|phase| phase.from > 0) {
        scenario.phases.insert(0, Phase { from: 0, factors: vec![1.0; scenario.queues.len()] });
    }
    // Last, because a key typed below a table lands in it, and that is the better error.
    scenario.holding_cost = top.required("holding_cost")?.number(0.0..=MAX_MONEY)?;
    Ok(scenario)
}

fn name<'a>(node: Node<'a>) -> Result<&'a str> {
    let name = node.text()?;
    let fits = !name.trim().is_empty() && name.chars().count() <= MAX_NAME_CHARS;
    node.require(fits, format_args!("have 1 to {MAX_NAME_CHARS} characters"))?;
    node.require(!name.contains(char::is_control), "have no control characters")?;
    Ok(name)
}

fn add_side<'a>(
    scenario: &mut Scenario,
    list: Node<'a>,
    is_customer: bool,
) -> Result<Vec<Node<'a>>> {
    let entries = list.list(MAX_TYPES)?;
    list.require(!entries.is_empty(), "have at least one entry")?;
    for entry in &entries {
        let entry = entry.called(if is_customer { "a customer" } else { "a server" });
        let queue = queue(scenario, entry, is_customer)?;
        ask_kernel(&queue).map_err(|refusal| entry.error(refusal))?;
        scenario.queues.push(queue);
    }
    Ok(entries)
}

fn queue(scenario: &Scenario, entry: Node<'_>, is_customer: bool) -> Result<QueueSpec> {
    let fields =
        entry.fields(&["name", "price", "curve", "start_price", "max_queue", "price_step"])?;
    let named = fields.required("name")?;
    let name = name(named)?;
    if scenario.queues.iter().any(|queue| queue.name == name) {
        return Err(named.error(format_args!("the name {} is repeated", quoted(name))));
    }
    let price = fields.required("price")?;
    let [lowest, highest] = price.pair("[lowest, highest]")?;
    let (lowest, highest) = (lowest.number(PRICES)?, highest.number(PRICES)?);
    price.require(lowest < highest, "be [lowest, highest], and this range is reversed or empty")?;
    let range = PriceRange { lowest, highest, is_customer };
    let shape = fields.required("curve")?;
    let curve = curve(shape, range)?;
    check_rate(scenario, shape, name, curve.peak())?;
    let max_queue =
        fields.read("max_queue", |node| node.count(1.0..=controller::MAX_WAITING.into()))?;
    Ok(QueueSpec {
        name: name.to_owned(),
        range,
        curve,
        start_price: fields.read("start_price", |node| node.number(lowest..=highest))?,
        max_queue: max_queue.map(|length| length as u32),
        price_step: fields.read("price_step", |node| node.number(1e-12..=range.width()))?,
    })
}

/// The kernel has rules of its own. A market of this queue alone finds the line that breaks one.
fn ask_kernel(queue: &QueueSpec) -> Result<()> {
    let alone = Scenario {
        name: String::new(),
        arrivals: ArrivalKind::Single,
        holding_cost: 0.0,
        queues: vec![queue.clone(); 2],
        customers: 1,
        links: vec![[0, 1]],
        phases: Vec::new(),
        period: None,
    };
    let _: PaperController<2, 1> =
        alone.controller(Paper::threshold(PaperSettings::experiment()), 0)?;
    Ok(())
}

fn check_rate(scenario: &Scenario, node: Node<'_>, name: &str, rate: f64) -> Result<()> {
    let (limit, reason) = match scenario.arrivals {
        ArrivalKind::Single => {
            (1.0, "a Bernoulli rate is at most 1; for counts set arrivals = \"poisson\"")
        }
        _ => (MAX_RATE, "the limit is 1e6 a slot"),
    };
    if rate > limit * (1.0 + ROUNDING) {
        return Err(node.error(format_args!(
            "{} reaches rate {}, but {reason}",
            quoted(name),
            rate as f32
        )));
    }
    Ok(())
}

fn curve(node: Node<'_>, range: PriceRange) -> Result<Curve> {
    let fields = node.fields(&["shape", "peak", "exponent", "steepness", "midpoint", "points"])?;
    let kind = fields.required("shape")?.keyword(&[
        "linear",
        "power",
        "exponential",
        "logistic",
        "table",
    ])?;
    let rising = |key: &str, limits: RangeInclusive<f64>| {
        let value = fields.required(key)?;
        let is_positive = value.number(f64::MIN..=f64::MAX)? > 0.0;
        value.require(is_positive, "be above 0, or the curve is flat or runs the wrong way")?;
        value.number(limits)
    };
    let (shape, keys): (Shape, &[&str]) = match kind {
        "table" => {
            node.fields(&["shape", "points"])?;
            return table(fields.required("points")?, range);
        }
        "power" => (Shape::Power { exponent: rising("exponent", 0.01..=100.0)? }, &["exponent"]),
        "exponential" => {
            let steepness = fields.required("steepness")?.number(-500.0..=500.0)?;
            // The formula tends to a straight line, and at 0 is 0/0.
            let is_straight = steepness.abs() < 1e-6;
            (
                if is_straight { Shape::Linear } else { Shape::Exponential { steepness } },
                &["steepness"],
            )
        }
        "logistic" => {
            let midpoint = range.openness(fields.required("midpoint")?.number(PRICES)?);
            let steepness = rising("steepness", 1e-6..=500.0)?;
            let distance = steepness * (midpoint - midpoint.clamp(0.0, 1.0)).abs();
            fields
                .required("midpoint")?
                .require(distance < 20.0, "be nearer the price range: the curve is flat there")?;
            (Shape::Logistic { steepness, midpoint }, &["steepness", "midpoint"])
        }
        _ => (Shape::Linear, &[]),
    };
    node.fields(&[&["shape", "peak"], keys].concat())?;
    Ok(Curve::new(shape, rising("peak", 1e-9..=MAX_RATE)?))
}

fn table(list: Node<'_>, range: PriceRange) -> Result<Curve> {
    let mut points = Vec::new();
    for entry in list.list(MAX_POINTS)? {
        let [price, rate] = entry.called("a point").pair("[price, rate]")?;
        let openness = range.openness(price.called("a price").number(PRICES)?);
        points.push(([openness, rate.called("a rate").number(0.0..=MAX_RATE)?], entry));
    }
    list.require(points.len() >= 2, "have at least two entries")?;
    points.sort_by(|a, b| a.0[0].total_cmp(&b.0[0]));
    for (([before, lower], _), ([openness, rate], entry)) in points.iter().zip(&points[1..]) {
        entry.require(openness > before, "not repeat a price")?;
        if rate < lower {
            let rule = if range.is_customer {
                "a customer's rate must not rise"
            } else {
                "a server's rate must not fall"
            };
            return Err(entry
                .error(format_args!("the curve runs the wrong way: {rule} as the price rises")));
        }
    }
    let curve = Curve::table(points.into_iter().map(|(point, _)| point).collect());
    list.require(curve.peak() > 0.0, "give a rate above 0 somewhere in the price range")?;
    Ok(curve)
}

fn find_queue(scenario: &Scenario, node: Node<'_>, name: &str) -> Result<usize> {
    scenario.queues.iter().position(|queue| queue.name == name).ok_or_else(|| {
        let hint = suggestion(name, scenario.queues.iter().map(|queue| queue.name.as_str()));
        node.error(format_args!("unknown name {}{hint}", quoted(name)))
    })
}

fn add_link(scenario: &mut Scenario, entry: Node<'_>) -> Result<()> {
    let [first, second] = entry.pair("[customer, server]")?.map(|end| end.called("a link's end"));
    let names = [first.text()?, second.text()?];
    let link = [find_queue(scenario, first, names[0])?, find_queue(scenario, second, names[1])?];
    let shown = || format!("[{}, {}]", quoted(names[0]), quoted(names[1]));
    if link[0] >= scenario.customers || link[1] < scenario.customers {
        return Err(
            entry.must(format_args!("name a customer and then a server, unlike {}", shown()))
        );
    }
    if scenario.links.contains(&link) {
        return Err(entry.error(format_args!("the link {} is repeated", shown())));
    }
    scenario.links.push(link);
    Ok(())
}

fn add_phase(scenario: &mut Scenario, entry: Node<'_>) -> Result<()> {
    let fields = entry.fields(&["from", "factors"])?;
    let start = fields.required("from")?;
    let from = start.count(0.0..=MAX_SLOT)?;
    if let Some(last) = scenario.phases.last().filter(|last| last.from >= from) {
        return Err(start.error(format_args!(
            "phases are out of order: from = {from} follows from = {}",
            last.from
        )));
    }
    start.require(scenario.period.is_none_or(|period| from < period), "be less than the period")?;
    let mut factors = vec![1.0; scenario.queues.len()];
    if let Some(table) = fields.optional("factors") {
        for (name, factor) in table.entries()? {
            let queue = find_queue(scenario, factor, name)?;
            factors[queue] = factor.number(0.0..=MAX_RATE)?;
            check_rate(
                scenario,
                factor,
                name,
                factors[queue] * scenario.queues[queue].curve.peak(),
            )?;
        }
    }
    scenario.phases.push(Phase { from, factors });
    Ok(())
}
