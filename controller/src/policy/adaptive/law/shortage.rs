//! Measures how short of servers each queue is: equation (1).

use core::array::from_fn;

use super::{Learner, Terms, terms::SMOOTHING_TRIPS};
use crate::math::{Bound, log_ratio};
use crate::{Market, Slot, table::Table};

/// The idle servers to keep for each who is on the way to a pickup, so that pickups stay short.
const RESERVE: f32 = 0.125;

/// Four make a vector.
type Counts = [f32; 4];

fn add<const Q: usize>(more: Counts, to: &mut [Counts; Q], queue: usize) {
    to.update(queue, |sum| from_fn(|place| sum[place] + more[place]));
}

/// Gives `hear` each queue, and what it sees of the `counts` of those around it.
#[inline(always)]
pub(super) fn pool<const Q: usize, const L: usize>(
    market: &Market<Q, L>,
    counts: impl Fn(usize) -> Counts,
    mut hear: impl FnMut(usize, Counts),
) {
    let degree = |queue: usize| f32::from(market.graph.degree(queue));
    let [mut own, mut near] = [[Counts::default(); Q]; 2];
    for queue in market.queues() {
        let is_shared = market.side(queue) == 0;
        own[queue] = counts(queue).map(|it| if is_shared { it / degree(queue) } else { it });
    }
    // A customer is shared among its servers, and sees all that they have. A server is then half
    // itself, and half the mean of what its customers see.
    market.links().for_each(|[customer, server]| add(own.at(customer), &mut own, server));
    market.links().for_each(|[customer, server]| add(own.at(server), &mut near, customer));
    market.links().for_each(|[customer, server]| add(near.at(customer), &mut near, server));
    for queue in market.queues() {
        let mixed = |place: usize| 0.5 * (own[queue][place] + near[queue][place] / degree(queue));
        hear(queue, if market.side(queue) == 0 { near[queue] } else { from_fn(mixed) });
    }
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
        let counts = |queue: usize| {
            let (waiting, traffic) = (waiting[queue] as f32, &learners[queue].traffic);
            let reserve = (RESERVE * traffic.fetching).at_most(self.reserve * traffic.seen_rate);
            match market.side(queue) {
                0 => [waiting, 0.0, traffic.seen_rate, 0.0],
                _ => [reserve, waiting, 0.0, 0.0],
            }
        };
        pool(market, counts, |queue, [wanted, idle, requests, _]| {
            let side = &self.sides[market.side(queue)];
            let cushion = self.cushion + side.cushion * requests;
            // A quiet corner of a busy city needs as many trips as a quiet market does.
            let smoothing =
                side.smoothing.at_most((requests + self.haste) * (1.0 / SMOOTHING_TRIPS));
            hear(queue, smoothing, log_ratio(wanted + cushion, idle + cushion) - self.best);
        });
    }
}
