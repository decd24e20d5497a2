//! Groups the queues that links with no toll connect. A surplus anywhere in a group can meet a
//! shortage anywhere else in it.

use super::Plan;
use crate::market::Market;
use crate::table::Table;

impl<const Q: usize, const L: usize> Plan<Q, L> {
    /// For each queue, the lowest-numbered one of its group.
    pub(crate) fn groups(&self, market: &Market<Q, L>) -> [u16; Q] {
        let mut parents = core::array::from_fn(|queue| queue as u16);
        for (link, ends) in market.links().enumerate() {
            if self.toll(link, ends) == 0.0 {
                let (first, second) = (root(&mut parents, ends[0]), root(&mut parents, ends[1]));
                parents.put(first.max(second), first.min(second) as u16);
            }
        }
        // Every parent has a lower number, so one pass reaches the roots.
        for queue in market.queues() {
            parents[queue] = parents.at(parents[queue].into());
        }
        parents
    }
}

fn root<const Q: usize>(parents: &mut [u16; Q], mut queue: usize) -> usize {
    while usize::from(parents.at(queue)) < queue {
        let grandparent = parents.at(parents.at(queue).into());
        parents.put(queue, grandparent);
        queue = grandparent.into();
    }
    queue
}
