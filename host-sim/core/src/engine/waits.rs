//! How long the customers who were served had waited, with their pickups.

use std::collections::{BTreeMap, VecDeque};

/// Waits are told apart to this part of a slot.
const PARTS: f64 = 10.0;
/// Past this many slots in one line, newcomers are counted with the last who came.
const MOST_SLOTS: usize = 10_000;

#[derive(Clone, Debug, Default)]
pub struct Waits {
    /// For each queue: a slot, and how many who joined in it are expected to be waiting still.
    lines: Vec<VecDeque<(u64, f64)>>,
    served: BTreeMap<u64, f64>,
}

impl Waits {
    pub(super) fn new(queues: usize) -> Self {
        Self { lines: vec![VecDeque::new(); queues], served: BTreeMap::new() }
    }

    pub(super) fn join(&mut self, slot: u64, arrivals: &[u32]) {
        for (line, &count) in self.lines.iter_mut().zip(arrivals).filter(|entry| *entry.1 > 0) {
            match line.get_mut(MOST_SLOTS) {
                Some(last) => last.1 += f64::from(count),
                None => line.push_back((slot, count.into())),
            }
        }
    }

    pub(super) fn serve(&mut self, slot: u64, queue: usize, mut count: f64, pickup: f64) {
        while let Some((since, waiting)) = self.lines[queue].front_mut().filter(|_| count > 0.0) {
            let (served, wait) = (count.min(*waiting), (slot - *since) as f64 + pickup);
            *self.served.entry((PARTS * wait).ceil() as u64).or_default() += served;
            (count, *waiting) = (count - served, *waiting - served);
            if *waiting == 0.0 {
                self.lines[queue].pop_front();
            }
        }
    }

    /// Each who waits is as likely to be among those who leave, after which so many are `waiting`.
    pub(super) fn leave(&mut self, leavers: &[u32], waiting: &[u32]) {
        for ((line, &left), &waiting) in self.lines.iter_mut().zip(leavers).zip(waiting) {
            if left > 0 {
                let kept = f64::from(waiting) / line.iter().map(|entry| entry.1).sum::<f64>();
                line.iter_mut().for_each(|entry| entry.1 *= kept);
                line.retain(|entry| entry.1 > 1e-9);
            }
        }
    }

    /// The slots that this share of them stayed within.
    pub fn quantile(&self, share: f64) -> Option<f64> {
        let mut left = share * self.served.values().sum::<f64>();
        let reached = self.served.iter().find(|(_, count)| {
            left -= *count;
            left <= 0.0
        });
        reached.map(|(&parts, _)| parts as f64 / PARTS)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wait_runs_from_joining_to_the_end_of_the_pickup() {
        let mut waits = Waits::new(1);
        waits.join(0, &[4]);
        waits.leave(&[2], &[2]);
        waits.join(3, &[8]);
        waits.serve(3, 0, 10.0, 1.5);
        assert_eq!([waits.quantile(0.8), waits.quantile(0.9)], [Some(1.5), Some(4.5)]);
    }
}
