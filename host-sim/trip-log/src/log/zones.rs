//! A log's zones, with their requests and their fares.

use std::collections::HashMap;

use anyhow::{Result, ensure};

use super::cell;
use super::sheet::folded;
use super::sizes::Sizes;

const MAX_ZONES: usize = 10_000;
/// A market has no more queues on a side than this, and no longer names.
pub const MAX_QUEUES_A_SIDE: usize = controller::MAX_CITY_QUEUES / 2;
pub const MAX_NAME_CHARS: usize = 200;

#[derive(Clone, Debug, Default)]
pub struct Zone {
    pub name: String,
    pub requests: u64,
    pub fares: Sizes,
}

impl Zone {
    pub fn named(name: String) -> Self {
        Self { name, ..Self::default() }
    }

    pub fn take_in(&mut self, other: &Self) {
        self.requests += other.requests;
        self.fares.take_in(&other.fares);
    }
}

/// In the order in which they were met.
#[derive(Default)]
pub struct Zones {
    zones: Vec<Zone>,
    /// Each spelling, and each folded spelling, to its zone.
    places: HashMap<String, usize>,
}

impl Zones {
    pub(super) fn named(&mut self, name: &str) -> Result<&mut Zone> {
        if let Some(&place) = self.places.get(name) {
            return Ok(&mut self.zones[place]);
        }
        ensure!(
            self.zones.len() < MAX_ZONES,
            "there are more than the limit of 10,000 zones; name a coarser column with --queue-column, or say --queue-column none"
        );
        let place = *self.places.entry(folded(name)).or_insert(self.zones.len());
        if place == self.zones.len() {
            self.zones.push(Zone::named(name.to_owned()));
        }
        self.places.insert(name.to_owned(), place);
        Ok(&mut self.zones[place])
    }

    /// The busiest, at `most` so many, and then all the rest. Those with no usable name are in the rest.
    pub fn split(self, most: usize) -> [Vec<Zone>; 2] {
        let can_name_a_queue = |zone: &Zone| {
            !cell::is_blank(&zone.name)
                && zone.name.chars().count() <= MAX_NAME_CHARS
                && !zone.name.contains(char::is_control)
        };
        let (mut own, mut rest): (Vec<_>, Vec<_>) =
            self.zones.into_iter().filter(|zone| zone.requests > 0).partition(can_name_a_queue);
        own.sort_by(|a, b| b.requests.cmp(&a.requests).then_with(|| a.name.cmp(&b.name)));
        let has_rest = own.len() > most || !rest.is_empty();
        rest.extend(
            own.split_off(own.len().min(most).min(MAX_QUEUES_A_SIDE - usize::from(has_rest))),
        );
        [own, rest]
    }
}
