//! Measures how short of servers each queue is: equation (1).

use core::array::from_fn;

use super::{Learner, Terms};
use crate::math::{self, Bound};
use crate::{Slot, table::Table};

/// The idle servers to keep for each who is on the way to a pickup, so that pickups stay short.
const RESERVE: f32 = 0.125;

/// The servers who are wanted, those who are idle, and the requests a slot. Four make a vector.
type Counts = [f32; 4];

fn add<const Q: usize>(more: Counts, to: &mut [Counts; Q], queue: usize) {
    to.update(queue, |sum| from_fn(|place| sum[place] + more[place]));
}

impl Terms {
    /// Gives `hear` each queue, the share of its old shortage to forget, and its shortage past the best.
    #[inline]
    pub(crate) fn measure<const Q: usize, const L: usize>(
        &self,
        &Slot { market, waiting, .. }: &Slot<'_, Q, L>,
        learners: &[Learner; Q],
        mut hear: impl FnMut(usize, f32, f32),
    ) {
        let degree = |queue: usize| f32::from(market.graph.degree(queue));
        let [mut own, mut near] = [[Counts::default(); Q]; 2];
        for queue in market.queues() {
            let (waiting, traffic) = (waiting[queue] as f32, &learners[queue].traffic);
            let reserve = (RESERVE * traffic.fetching).at_most(self.reserve * traffic.seen_rate);
            own[queue] = match market.side(queue) {
                0 => [waiting, 0.0, traffic.seen_rate, 0.0].map(|count| count / degree(queue)),
                _ => [reserve, waiting, 0.0, 0.0],
            };
        }
        // A customer is shared among its servers, and sees all that they have. A server is then half
        // itself, and half the mean of what its customers see.
        market.links().for_each(|[customer, server]| add(own.at(customer), &mut own, server));
        market.links().for_each(|[customer, server]| add(own.at(server), &mut near, customer));
        market.links().for_each(|[customer, server]| add(near.at(customer), &mut near, server));
        for queue in market.queues() {
            let (side, own, near) = (market.side(queue), own[queue], near[queue]);
            let mixed = |place: usize| 0.5 * (own[place] + near[place] / degree(queue));
            let [wanted, idle, requests, _] = if side == 0 { near } else { from_fn(mixed) };
            let side = &self.sides[side];
            let cushion = side.cushion[0] + side.cushion[1] * requests;
            let (wanted, idle) = (wanted + cushion, idle + cushion);
            // Nearly the logarithm of their ratio, and never beyond 4 either way.
            let sum = wanted + idle + 2.0 * math::rough_sqrt(wanted * idle);
            hear(queue, side.smoothing, 4.0 * (wanted - idle) / sum - self.best);
        }
    }
}
