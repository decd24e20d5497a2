//! The market file, as far as the kernel is told of it.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use anyhow::{Context, Result};
use controller::{Adaptive, AdaptiveController, ArrivalKind, MAX_CITY_QUEUES, MAX_LINKS};
use market_file::scenario::{Scenario, read_text};
use market_file::words::quoted;
use pricing_fold::{Micros, SECOND};

pub type Kernel = AdaptiveController<MAX_CITY_QUEUES, MAX_LINKS>;

pub struct Market {
    pub text: String,
    pub terms: Scenario,
    /// The length of a slot.
    pub slot: Micros,
    places: HashMap<String, usize>,
}

impl Market {
    pub fn load(path: &Path) -> Result<Self> {
        read_text(path).and_then(Self::parse).with_context(|| path.display().to_string())
    }

    pub fn parse(text: String) -> Result<Self> {
        // A real stream can bring two parties in one slot, whatever the file says.
        let terms = Scenario { arrivals: ArrivalKind::Counts, ..Scenario::parse_terms(&text)? };
        terms.suits(Adaptive::new())?;
        let seconds = terms.clock.slot_seconds.context(
            "the service needs the length of a slot; give slot_seconds at the top of the market file",
        )?;
        let places = terms.queues.iter().map(|queue| queue.name.clone()).zip(0..).collect();
        Ok(Self { text, terms, slot: (seconds * SECOND as f64).round() as Micros, places })
    }

    /// A kernel that has learned nothing. Its seed is fixed, so that the same events give the same prices.
    pub fn kernel(&self) -> Result<Box<Kernel>> {
        self.terms.controller(Adaptive::new, 1)
    }

    pub fn place(&self, queue: &str) -> Result<usize> {
        self.places
            .get(queue)
            .copied()
            .with_context(|| format!("no queue is named {}", quoted(queue)))
    }

    pub fn names(&self) -> Vec<&str> {
        self.terms.queues.iter().map(|queue| queue.name.as_str()).collect()
    }

    /// For each queue, its place on the same side of the `old` market.
    pub fn origins(&self, old: &Self) -> Vec<Option<usize>> {
        let origin = |(place, name): (usize, &str)| {
            let before = old.place(name).ok()?;
            let server = before.checked_sub(old.terms.customers);
            if place < self.terms.customers { server.is_none().then_some(before) } else { server }
        };
        self.names().into_iter().enumerate().map(origin).collect()
    }

    /// A sentence for each way in which this market differs from the `old` one.
    pub fn changes(&self, old: &Self) -> Vec<String> {
        let (before, after) = (old.facts(), self.facts());
        let gone = before.keys().filter(|&what| !after.contains_key(what));
        let changed = after.iter().filter_map(|(what, value)| match before.get(what) {
            None => Some(format!("{what} is new")),
            Some(was) => {
                (was != value).then(|| format!("{what} has changed from {was} to {value}"))
            }
        });
        let changes: Vec<_> = gone.map(|what| format!("{what} is gone")).chain(changed).collect();
        let is_reordered = (self.names(), &self.terms.links) != (old.names(), &old.terms.links);
        if changes.is_empty() && is_reordered {
            vec!["its queues or links are in another order".to_owned()]
        } else {
            changes
        }
    }

    fn facts(&self) -> BTreeMap<String, String> {
        let (terms, names) = (&self.terms, self.names());
        let top = [
            ("slot_seconds", optional(terms.clock.slot_seconds)),
            ("period", optional(terms.period)),
            ("trial", optional(terms.trial)),
            ("hold", terms.hold.to_string()),
            ("holding_cost", terms.holding_cost.to_string()),
            ("match_value", terms.match_value.to_string()),
            ("the aim", format!("{:?}", terms.aim)),
        ];
        let queues = terms.queues.iter().map(|queue| {
            let mut facts =
                vec![format!("prices {} to {}", queue.range.lowest, queue.range.highest)];
            let keys = [
                ("start_price", queue.start_price),
                ("price_step", queue.price_step),
                ("max_change", queue.max_change),
                ("max_queue", queue.max_queue.map(f64::from)),
            ];
            facts.extend(keys.iter().filter_map(|&(key, value)| Some(format!("{key} {}", value?))));
            facts.extend(queue.always_open.then(|| "always_open".to_owned()));
            (
                format!("the {} queue {:?}", queue.range.side(), queue.name),
                format!("[{}]", facts.join(", ")),
            )
        });
        let link = |&[customer, server]: &[usize; 2]| {
            (format!("the link of {:?} and {:?}", names[customer], names[server]), String::new())
        };
        let top = top.into_iter().map(|(what, value)| (what.to_owned(), value));
        top.chain(queues).chain(terms.links.iter().map(link)).collect()
    }
}

fn optional(value: Option<impl ToString>) -> String {
    value.map_or("none".to_owned(), |value| value.to_string())
}
