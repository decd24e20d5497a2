//! The sums that every slot adds to, and that a block's end learns from.

use super::curve::{self, Curve};
use crate::market::Market;
use crate::table::Table;

/// One queue's sums over a block. Each slot has a regressor: its distance from the centre or,
/// while the curve is moving, the coin's part of that distance.
#[derive(Clone, Copy, Debug)]
pub(super) struct Block {
    /// The relative rate, times the regressor to the powers 0 to 4.
    pub(super) exposure: [f32; 5],
    /// Arrivals while open, times the regressor to the powers 0 to 2.
    pub(super) arrived: [f32; 3],
}

impl Block {
    /// A block that holds a change of level says nothing true of the curve's shape.
    pub(super) fn keep_only_totals(&mut self) {
        self.exposure[1..].fill(0.0);
        self.arrived[1..].fill(0.0);
    }
}

#[derive(Clone, Debug)]
pub(super) struct Tally<const Q: usize> {
    pub(super) exposure: [[f32; Q]; 5],
    pub(super) arrived: [[f32; Q]; 3],
    /// All arrivals, at a pinned or closed queue too.
    pub(super) joined: [u32; Q],
    /// Copies of each curve's numbers, laid out for vector instructions.
    pub(super) centre: [f32; Q],
    excess_terms: [[f32; Q]; 2],
    /// Zero, or while the curve is moving the size of the coin's part of the distance.
    pub(super) coin_part: [f32; Q],
}

impl<const Q: usize> Tally<Q> {
    pub(super) const EMPTY: Self = Self {
        exposure: [[0.0; Q]; 5],
        arrived: [[0.0; Q]; 3],
        joined: [0; Q],
        centre: [0.0; Q],
        excess_terms: [[0.0; Q]; 2],
        coin_part: [0.0; Q],
    };

    /// Measures the coming slots against this curve.
    pub(super) fn aim(&mut self, queue: usize, curve: &Curve) {
        self.centre.put(queue, curve.centre);
        for (terms, term) in self.excess_terms.iter_mut().zip(curve.excess_terms()) {
            terms.put(queue, term);
        }
    }

    /// Ends a queue's block. Returns its sums, and all who joined in it.
    pub(super) fn take(&mut self, queue: usize) -> (Block, u32) {
        let mut block = Block { exposure: [0.0; 5], arrived: [0.0; 3] };
        let take = |taken: &mut [f32], sums: &mut [[f32; Q]]| {
            for (taken, sums) in taken.iter_mut().zip(sums) {
                *taken = sums.get_mut(queue).map_or(0.0, core::mem::take);
            }
        };
        take(&mut block.exposure, &mut self.exposure);
        take(&mut block.arrived, &mut self.arrived);
        (block, self.joined.get_mut(queue).map_or(0, core::mem::take))
    }

    #[inline(always)]
    pub(super) fn record<const L: usize>(
        &mut self,
        market: &Market<Q, L>,
        posted: &[f32; Q],
        coins: &[f32; Q],
        arrivals: &[u32; Q],
    ) {
        let [mut weights, mut counts, mut regressors] = [[0.0f32; Q]; 3];
        market.for_each_batch(
            #[inline(always)]
            |batch| {
                for queue in batch.clone() {
                    regressors[queue] = curve::distance(self.centre[queue], posted[queue]);
                    weights[queue] = curve::excess(
                        [self.excess_terms[0][queue], self.excess_terms[1][queue]],
                        regressors[queue],
                    );
                }
                for queue in batch.clone() {
                    weights[queue] =
                        curve::grown(posted[queue], self.centre[queue], weights[queue]);
                }
                for queue in batch.clone() {
                    let coin_part = self.coin_part[queue];
                    regressors[queue] =
                        if coin_part > 0.0 { coins[queue] * coin_part } else { regressors[queue] };
                    // Counts fit `i32`, which converts four at a time.
                    counts[queue] =
                        if posted[queue] > 0.0 { arrivals[queue] as i32 as f32 } else { 0.0 };
                    self.joined[queue] = self.joined[queue].wrapping_add(arrivals[queue]);
                }
                // Spelt out, since a build for size unrolls nothing.
                let ([e0, e1, e2, e3, e4], [a0, a1, a2]) = (&mut self.exposure, &mut self.arrived);
                let add = |sums: &mut [f32; Q], terms: &mut [f32; Q]| {
                    for queue in batch.clone() {
                        sums[queue] += terms[queue];
                        terms[queue] *= regressors[queue];
                    }
                };
                add(e0, &mut weights);
                add(e1, &mut weights);
                add(e2, &mut weights);
                add(e3, &mut weights);
                add(e4, &mut weights);
                add(a0, &mut counts);
                add(a1, &mut counts);
                add(a2, &mut counts);
            },
        );
    }
}
