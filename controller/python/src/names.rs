//! The names of a market's queues.

use std::collections::HashMap;

use controller::{Link, QueueId};
use pyo3::prelude::*;

use crate::errors::refusal;

const MOST_LISTED: usize = 20;

#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    /// Customers first.
    pub(crate) all: Vec<String>,
    pub(crate) customers: usize,
    places: HashMap<String, usize>,
}

impl Names {
    pub(crate) fn add(&mut self, name: String) -> PyResult<()> {
        if self.places.insert(name.clone(), self.all.len()).is_some() {
            return Err(refusal(format!("'{name}' is both a customer and a server"), Some(&name)));
        }
        self.all.push(name);
        Ok(())
    }

    /// The names, or of a city the first few.
    pub(crate) fn listed(&self) -> String {
        match self.all.split_at_checked(MOST_LISTED).filter(|(_, rest)| !rest.is_empty()) {
            Some((first, rest)) => format!("{} and {} more", first.join(", "), rest.len()),
            None => self.all.join(", "),
        }
    }

    pub(crate) fn place(&self, name: &str) -> PyResult<usize> {
        self.places.get(name).copied().ok_or_else(|| {
            refusal(
                format!("the market has no queue '{name}'; it has {}", self.listed()),
                Some(name),
            )
        })
    }

    pub(crate) fn id_at(&self, place: usize) -> QueueId {
        place.checked_sub(self.customers).map_or(QueueId::Customer(place), QueueId::Server)
    }

    pub(crate) fn id(&self, name: &str) -> PyResult<QueueId> {
        self.place(name).map(|place| self.id_at(place))
    }

    pub(crate) fn name(&self, id: QueueId) -> &str {
        match id {
            QueueId::Customer(place) => &self.all[place],
            QueueId::Server(place) => &self.all[self.customers + place],
        }
    }

    pub(crate) fn link(&self, customer: &str, server: &str) -> PyResult<Link> {
        let misplaced = |name: &str, side: &str| {
            let rule = "a link names its customer first and its server second";
            refusal(format!("{rule}, and '{name}' is a {side}"), Some(name))
        };
        match (self.id(customer)?, self.id(server)?) {
            (QueueId::Customer(customer), QueueId::Server(server)) => {
                Ok(Link::new(customer, server))
            }
            (QueueId::Server(_), _) => Err(misplaced(customer, "server")),
            _ => Err(misplaced(server, "customer")),
        }
    }

    /// The number by which a snapshot knows each queue: its name's FNV-1a hash, or the next that
    /// is free.
    pub(crate) fn numbers(&self) -> Vec<u32> {
        let mut numbers = Vec::new();
        for name in &self.all {
            let mut number = name
                .bytes()
                .fold(0x811c_9dc5, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193));
            while number == 0 || numbers.contains(&number) {
                number = number.wrapping_add(1);
            }
            numbers.push(number);
        }
        numbers
    }
}
