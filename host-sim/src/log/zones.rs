//! A log's zones, with their requests and their fares.

use std::collections::{BTreeMap, HashMap};
use std::ops::RangeBounds;

use anyhow::{Result, ensure};

use super::cell;
use super::sheet::folded;

const MAX_ZONES: usize = 10_000;
/// A market has no more queues of customers than this, and no longer names.
const MAX_QUEUES: usize = 64;
const MAX_NAME_CHARS: usize = 200;
/// A fare of about 2 to this power times the median, or more, is a slip of the meter.
const WILD_DOUBLINGS: i32 = 7;

#[derive(Clone, Debug, Default)]
pub struct Zone {
    pub name: String,
    pub requests: u64,
    /// The trips and the sum of their fares, by the fare's power of two.
    fares: BTreeMap<i32, [f64; 2]>,
}

impl Zone {
    pub fn named(name: String) -> Self {
        Self { name, ..Self::default() }
    }

    pub fn mean_fare(&self) -> Option<f64> {
        let [trips, money] = self.sum_of_fares(..self.wild_power()?);
        Some(money / trips)
    }

    /// The trips whose fares the mean leaves out.
    pub fn wild_fares(&self) -> u64 {
        self.wild_power().map_or(0.0, |power| self.sum_of_fares(power..)[0]) as u64
    }

    fn wild_power(&self) -> Option<i32> {
        let mut left = 0.5 * self.sum_of_fares(..)[0];
        let median = self.fares.iter().find(|(_, fares)| {
            left -= fares[0];
            left <= 0.0
        });
        median.map(|(power, _)| power + WILD_DOUBLINGS)
    }

    fn sum_of_fares(&self, powers: impl RangeBounds<i32>) -> [f64; 2] {
        let fares = self.fares.range(powers);
        fares.fold([0.0; 2], |sums, (_, fares)| [sums[0] + fares[0], sums[1] + fares[1]])
    }

    pub(super) fn add(&mut self, count: u32, fare: Option<f64>) {
        self.requests += u64::from(count);
        // Refunds and free rides are no price.
        if let Some(fare) = fare.filter(|fare| (1e-3..1e9).contains(fare) && count > 0) {
            self.add_fares(fare.log2() as i32, [count.into(), fare * f64::from(count)]);
        }
    }

    fn add_fares(&mut self, power: i32, [trips, money]: [f64; 2]) {
        let fares = self.fares.entry(power).or_default();
        *fares = [fares[0] + trips, fares[1] + money];
    }

    pub fn take_in(&mut self, other: &Self) {
        self.requests += other.requests;
        other.fares.iter().for_each(|(&power, &fares)| self.add_fares(power, fares));
    }
}

/// In the order in which they were met.
#[derive(Default)]
pub(super) struct Zones {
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
    pub(super) fn split(self, most: usize) -> [Vec<Zone>; 2] {
        let can_name_a_queue = |zone: &Zone| {
            !cell::is_blank(&zone.name)
                && zone.name.chars().count() <= MAX_NAME_CHARS
                && !zone.name.contains(char::is_control)
        };
        let (mut own, mut rest): (Vec<_>, Vec<_>) =
            self.zones.into_iter().filter(|zone| zone.requests > 0).partition(can_name_a_queue);
        own.sort_by(|a, b| b.requests.cmp(&a.requests).then_with(|| a.name.cmp(&b.name)));
        let has_rest = own.len() > most || !rest.is_empty();
        rest.extend(own.split_off(own.len().min(most).min(MAX_QUEUES - usize::from(has_rest))));
        [own, rest]
    }
}
