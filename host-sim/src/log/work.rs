//! What a log says of the servers' work: how long trips took, the trips in a shift, and outcomes.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::cell;
use super::sheet::folded;
use super::stamp::{self, DAY_MILLIS, MINUTE_MILLIS};

/// A trip that lasts longer than this many minutes is a meter that was left on.
const LONGEST_TRIP: usize = 6 * 60;
/// A column of bare numbers is in seconds if its median is above this, and otherwise in minutes.
const MOST_MINUTES: f64 = 120.0;
/// A driver's shift ends with this long a time between two trips.
const BREAK_MILLIS: i64 = 4 * 60 * MINUTE_MILLIS;
/// The most trips that are kept to find shifts in.
const MOST_KEPT: usize = 200_000;

const SERVED: &str =
    "completed complete finished delivered success successful succeeded done served fulfilled ok";
const UNSERVED: &str = "cancel no_ not_ unfulfilled unserved unmatched expired failed rejected declined incomplete timeout timed abandoned missed";

/// What a word for an outcome says, if it is one.
pub(super) fn was_served(text: &str) -> Option<bool> {
    let text = folded(text).replace(|letter: char| !letter.is_alphanumeric(), "_");
    let has = |words: &str| {
        words.split(' ').any(|word| text.starts_with(word) || text.contains(&format!("_{word}")))
    };
    if has(UNSERVED) {
        Some(false)
    } else {
        text.split('_').any(|own| SERVED.split(' ').any(|word| own == word)).then_some(true)
    }
}

pub(super) fn flag(text: &str) -> Option<bool> {
    let is_one_of = |words: [&str; 5]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    is_one_of(["1", "true", "yes", "y", "t"])
        .then_some(true)
        .or(is_one_of(["0", "false", "no", "n", "f"]).then_some(false))
}

/// For a column of yes and no, such as "is_cancelled".
pub(super) fn flag_means_served(heading: &str) -> Option<bool> {
    was_served(heading).filter(|_| !folded(heading).contains(" by "))
}

/// The lengths of trips.
#[derive(Clone, Debug)]
pub struct Trips {
    /// How many took each whole number of minutes, were the log's numbers minutes, and were they seconds.
    by_minutes: [Vec<u64>; 2],
    /// The numbers that were over `MOST_MINUTES`, less those that were not.
    balance: i64,
    /// Minutes for each unit, if the heading or the form says.
    unit: Option<f64>,
}

impl Trips {
    pub(super) fn new(heading: &str) -> Self {
        let (heading, units) = (
            folded(heading),
            [
                ("milli", 1.0 / 6e4),
                (" ms", 1.0 / 6e4),
                ("sec", 1.0 / 60.0),
                ("min", 1.0),
                ("hour", 60.0),
            ],
        );
        let unit = units.iter().find(|unit| heading.contains(unit.0)).map(|unit| unit.1);
        Self { by_minutes: [0; 2].map(|_| vec![0; LONGEST_TRIP + 1]), balance: 0, unit }
    }

    pub(super) fn add_millis(&mut self, millis: i64) {
        self.unit = Some(1.0);
        self.add(millis as f64 / MINUTE_MILLIS as f64);
    }

    pub(super) fn add_text(&mut self, text: &str, has_commas: bool) {
        match cell::money(text, has_commas) {
            Some(number) => self.add(number),
            None => stamp::time_of_day(text).into_iter().for_each(|millis| self.add_millis(millis)),
        }
    }

    fn add(&mut self, number: f64) {
        self.balance += if number > MOST_MINUTES { 1 } else { -1 };
        for (counts, unit) in self.by_minutes.iter_mut().zip([self.unit.unwrap_or(1.0), 1.0 / 60.0])
        {
            if let Some(count) =
                counts.get_mut((number * unit).round() as usize).filter(|_| number > 0.0)
            {
                *count += 1;
            }
        }
    }

    /// The mean minutes, and those that a tenth of the trips took at most.
    pub fn minutes(&self) -> Option<(f64, usize)> {
        let counts = &self.by_minutes[usize::from(self.unit.is_none() && self.balance > 0)];
        let (all, mut so_far) = (counts.iter().sum::<u64>(), 0);
        let tenth = counts.iter().position(|count| {
            so_far += count;
            all > 0 && 10 * so_far >= all
        })?;
        Some((
            (0u64..).zip(counts).map(|(minutes, count)| (minutes * count) as f64).sum::<f64>()
                / all as f64,
            tenth,
        ))
    }
}

/// Keeps every trip of a sample of drivers' weeks, so that rows may come in any order and memory
/// does not grow with them.
#[derive(Clone, Debug, Default)]
pub struct Shifts {
    /// The hash of a driver and a week, and a trip's time.
    kept: Vec<(u64, i64)>,
    /// The sample is the hashes that begin with this many zeros.
    halvings: u32,
}

impl Shifts {
    pub(super) fn add(&mut self, driver: &str, millis: i64) {
        let mut hasher = DefaultHasher::new();
        (driver, millis.div_euclid(7 * DAY_MILLIS)).hash(&mut hasher);
        if hasher.finish().leading_zeros() >= self.halvings {
            self.kept.push((hasher.finish(), millis));
        }
        if self.kept.len() >= MOST_KEPT {
            self.halvings += 1;
            self.kept.retain(|trip| trip.0.leading_zeros() >= self.halvings);
        }
    }

    /// The mean trips in a shift.
    pub fn trips(&self) -> Option<f64> {
        let mut trips = self.kept.clone();
        trips.sort_unstable();
        let shifts = trips.chunk_by(|a, b| a.0 == b.0 && b.1 - a.1 < BREAK_MILLIS).count();
        (shifts > 0).then(|| trips.len() as f64 / shifts as f64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn outcomes_are_read_in_many_words() {
        let texts = [
            "Trip Completed",
            "DELIVERED",
            "Cancelled by Driver",
            "No Cars Available",
            "Incomplete",
            "North",
        ];
        assert_eq!(
            texts.map(was_served),
            [Some(true), Some(true), Some(false), Some(false), Some(false), None]
        );
    }

    #[test]
    fn shifts_are_found_from_a_sample_of_bounded_size() {
        let mut shifts = Shifts::default();
        for trip in 0..6 {
            for shift in 0..100_000 {
                shifts.add(
                    &(shift % 5000).to_string(),
                    shift / 5000 * DAY_MILLIS + trip * 30 * MINUTE_MILLIS,
                );
            }
        }
        assert!(shifts.kept.len() < MOST_KEPT);
        assert_eq!(shifts.trips(), Some(6.0));
    }
}
