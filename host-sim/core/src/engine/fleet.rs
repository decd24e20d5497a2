//! Servers who are busy with a job, and come back after it.

use super::dice::{ONE_BY_ONE, Purpose, Stream};
use crate::scenario::{Returns, Scenario};

#[derive(Clone, Debug)]
pub(super) struct Fleet<'a> {
    /// Each queue whose servers return, with their habit and their dice.
    sources: Vec<(usize, &'a Returns, Stream)>,
    /// Who comes back to each queue in each of the coming slots. It is a ring of slots.
    due: Vec<u32>,
    queues: usize,
    now: usize,
}

impl<'a> Fleet<'a> {
    pub(super) fn of(scenario: &'a Scenario, seed: u64) -> Option<Self> {
        let source = |(queue, returns): (usize, Option<&'a Returns>)| {
            Some((queue, returns?, Stream::new(seed, queue, Purpose::Returns)))
        };
        let habits = scenario.queues.iter().map(|queue| queue.habits.returns.as_ref());
        let mut sources: Vec<_> = habits.enumerate().filter_map(source).collect();
        let longest = sources.iter().map(|(_, returns, _)| returns.after[1]).max()?;
        let queues = scenario.queues.len();
        let mut due = vec![0; (longest as usize + 1) * queues];
        for (queue, returns, stream) in sources.iter_mut().filter(|source| source.1.at_start > 0) {
            stream.scatter(returns.at_start, returns.after[1], |slot, count| {
                due[slot as usize * queues + *queue] += count;
            });
        }
        Some(Self { sources, due, queues, now: 0 })
    }

    /// Takes those who come back to a queue in this slot.
    #[inline]
    pub(super) fn back(&mut self, queue: usize) -> u32 {
        std::mem::take(&mut self.due[self.now + queue])
    }

    /// Ends a slot in which so many were `matched` from each queue.
    pub(super) fn dispatch(&mut self, matched: &[u32]) {
        let Self { sources, due, queues, now } = self;
        let places = due.len();
        for (queue, returns, stream) in sources {
            let [least, most] = returns.after;
            let mut send = |to: usize, count: u32, stream: &mut Stream| {
                stream.scatter(count, most - least + 1, |later, count| {
                    let place = *now + (least + later) as usize * *queues + to;
                    let due = &mut due[if place < places { place } else { place - places }];
                    *due = due.saturating_add(count);
                });
            };
            // What the chances leave over is that of going home.
            let (mut count, mut rest) = (matched[*queue], 1.0);
            for &(to, chance) in &returns.to {
                let here = match count {
                    few if few <= 4 * ONE_BY_ONE => stream.one_by_one(few, chance / rest),
                    many => stream.binomial(many, (chance / rest).min(1.0)),
                };
                send(to, here, stream);
                (count, rest) = (count - here, rest - chance);
            }
        }
        *now = if *now + *queues < places { *now + *queues } else { 0 };
    }
}

#[cfg(test)]
mod tests {
    use super::super::dice::tests::assert_moments;
    use super::*;

    #[test]
    fn a_server_comes_back_with_its_chance_to_its_queue_after_its_time() {
        let scenario = crate::market("town");
        let mut fleet = Fleet::of(&scenario, 1).unwrap();
        // Gives how many came back to the outer queue, and the sum of the slots that they took.
        let mut job = |count: u32| {
            fleet.dispatch(&[0, 0, 0, 0, count, 0]);
            (1..=28).fold([0.0; 2], |[all, slots], slot| {
                let [_, back] = [4, 5].map(|queue| f64::from(fleet.back(queue)));
                fleet.dispatch(&[0; 6]);
                [all + back, slots + back * f64::from(slot)]
            })
        };
        let chance = 7.0 / 8.0 * 0.4;
        for count in [3, 1000] {
            let mean = f64::from(count) * chance;
            assert_moments(mean, mean * (1.0 - chance), || job(count)[0]);
        }
        let time = || std::iter::repeat_with(|| job(1)).find(|job| job[0] > 0.0).unwrap()[1];
        assert_moments(18.0, (21.0 * 21.0 - 1.0) / 12.0, time);
    }
}
