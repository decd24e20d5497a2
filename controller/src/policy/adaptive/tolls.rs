//! Keeps the matcher off links that lose money, and groups the queues that the others connect.

use super::plan::Plan;
use crate::market::Market;
use crate::math::Bound;
use crate::table::Table;

/// A toll keeps this many times the parties waiting whose shift would just cover it.
const CAUTION: f32 = 1.9;

#[derive(Clone, Debug)]
pub(super) struct Tolls<const Q: usize, const L: usize> {
    pub(super) by_link: [f32; L],
    /// By queue: the lowest-numbered one among those that toll-free links join it to.
    pub(super) group: [u8; Q],
}

impl<const Q: usize, const L: usize> Tolls<Q, L> {
    pub(super) const EMPTY: Self = Self { by_link: [0.0; L], group: [0; Q] };

    pub(super) fn clear(&mut self) {
        self.by_link.fill(0.0);
        self.group.fill(0);
    }

    /// `gain` is a queue's shift for each party waiting.
    #[inline(never)]
    pub(super) fn revise(
        &mut self,
        market: &Market<Q, L>,
        plan: &Plan<Q, L>,
        gain: impl Fn(usize) -> f32,
    ) {
        let group = &mut self.group;
        for queue in market.queues() {
            group[queue] = queue as u8;
        }
        for (link, ends) in (0..L).zip(market.links()) {
            let toll = plan.toll(link, ends);
            // A toll that would not keep one party waiting is the plan's noise.
            let is_free = CAUTION * toll <= gain(ends[0]).at_most(gain(ends[1]));
            self.by_link[link] = if is_free { 0.0 } else { toll };
            if is_free {
                let (first, second) = (root(group, ends[0]), root(group, ends[1]));
                group.put(first.max(second), first.min(second) as u8);
            }
        }
        // Every parent has a lower number, so one pass reaches the roots.
        for queue in market.queues() {
            group[queue] = group.at(group[queue].into());
        }
    }

    /// The parties of a queue that are kept off a link, when their waiting has `paid` so much.
    #[inline(always)]
    pub(super) fn reserved(&self, link: usize, paid: f32, gain: f32) -> u32 {
        let parties = CAUTION * (self.by_link.at(link) - paid) / (gain.at_least(0.0) + 1e-12);
        parties.within(0.0, 2e9) as i32 as u32
    }
}

fn root<const Q: usize>(parents: &mut [u8; Q], mut queue: usize) -> usize {
    while usize::from(parents.at(queue)) < queue {
        let grandparent = parents.at(parents.at(queue).into());
        parents.put(queue, grandparent);
        queue = grandparent.into();
    }
    queue
}
