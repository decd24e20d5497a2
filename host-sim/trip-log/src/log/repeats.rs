//! How a log repeats itself: a driver's id over a shift, and rows that stand twice.

use super::stamp::{DAY_MILLIS, MINUTE_MILLIS};

/// A driver's shift ends with this long a time between two trips.
const BREAK_MILLIS: i64 = 4 * 60 * MINUTE_MILLIS;
const MOST_KEPT: usize = 100_000;

/// The standard library's hashes may differ between compilers, and then so would a sample.
fn hash(text: &[u8], number: i64) -> u64 {
    let mix = |hash: u64, word: u64| (hash ^ hash >> 29 ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    text.iter().map(|&byte| byte.into()).chain([number as u64, 1, 2]).fold(1, mix)
}

/// Keeps every value of a sample of keys, so that rows may come in any order and memory does not
/// grow with them.
#[derive(Default)]
struct Sample {
    kept: Vec<(u64, i64)>,
    /// The sample is the keys whose hashes begin with this many zeros.
    halvings: u32,
}

impl Sample {
    fn add(&mut self, key: u64, value: impl FnOnce() -> i64) {
        if key.leading_zeros() >= self.halvings {
            self.kept.push((key, value()));
        }
        if self.kept.len() >= MOST_KEPT {
            self.halvings += 1;
            self.kept.retain(|entry| entry.0.leading_zeros() >= self.halvings);
        }
    }

    /// The steps from each value to the next of the same key, and the number of values.
    fn steps(mut self) -> (Vec<u64>, usize) {
        self.kept.sort_unstable();
        let pairs = self.kept.windows(2).filter(|pair| pair[0].0 == pair[1].0);
        (pairs.map(|pair| pair[1].1.abs_diff(pair[0].1)).collect(), self.kept.len())
    }
}

#[derive(Default)]
pub struct Shifts(Sample);

impl Shifts {
    pub(super) fn add(&mut self, driver: &str, millis: i64) {
        self.0.add(hash(driver.as_bytes(), millis.div_euclid(7 * DAY_MILLIS)), || millis);
    }

    /// The mean trips in a shift, and the share of trips that begin within so many minutes of the last.
    pub fn trips(self, minutes: f64) -> Option<(f64, f64)> {
        let (steps, trips) = self.0.steps();
        let within =
            |millis: f64| steps.iter().filter(|&&step| (step as f64) < millis).count() as f64;
        let (trips, shifts) = (trips as f64, trips as f64 - within(BREAK_MILLIS as f64));
        (trips > 0.0).then(|| (trips / shifts, within(minutes * MINUTE_MILLIS as f64) / trips))
    }
}

#[derive(Default)]
pub struct Twins(Sample);

impl Twins {
    pub(super) fn add(&mut self, row: &[u8], millis: i64) {
        self.0.add(hash(&[], millis), || hash(row, 0) as i64);
    }

    /// Rows with one id are copies, whatever else they hold.
    pub(super) fn add_id(&mut self, id: &str) {
        self.0.add(hash(id.as_bytes(), 0), || 0);
    }

    /// The share of rows that are copies of another, and the share that have only its time.
    pub fn shares(self) -> [f64; 2] {
        let (steps, rows) = self.0.steps();
        let copies = steps.iter().filter(|&&step| step == 0).count();
        [copies, steps.len() - copies].map(|count| count as f64 / rows.max(1) as f64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hash_is_the_same_in_every_build() {
        assert_eq!(hash(b"driver 7", -3), 12_038_713_939_967_055_053);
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
        assert!(shifts.0.kept.len() < MOST_KEPT);
        assert_eq!(shifts.trips(10.0), Some((6.0, 0.0)));
    }
}
