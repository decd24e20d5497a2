//! Two-point projected gradient ascent on the links' flows.

use super::region::Region;
use super::schedule::Iteration;
use crate::market::Market;
use crate::math::{self, Bound};
use crate::random::Random;
use crate::table::Table;

/// Tries at a pair of normals in one slot: a logarithm and a root each.
const DRAWS_PER_SLOT: usize = 4;
/// A step this long is already far outside the feasible set, and a longer one only costs precision.
pub(super) const MAX_STEP: f32 = 1e3;

#[derive(Clone, Debug)]
pub(super) struct Ascent<const L: usize> {
    /// The iterate, as offsets from the region's centre. It is always in the shrunk set.
    pub(super) offsets: [f32; L],
    /// The direction while it is drawn and probed, then the point that is being projected.
    pub(super) vector: [f32; L],
    /// How many entries of the direction have been drawn.
    pub(super) drawn: u16,
    pub(super) plus_profit: f32,
}

impl<const L: usize> Ascent<L> {
    pub(super) const EMPTY: Self =
        Self { offsets: [0.0; L], vector: [0.0; L], drawn: 0, plus_profit: 0.0 };

    /// Draws a few more normals. Returns true once the direction is whole and of unit length.
    pub(super) fn draw(&mut self, links: usize, random: &mut Random) -> bool {
        if usize::from(self.drawn) < links {
            for _ in 0..DRAWS_PER_SLOT {
                if usize::from(self.drawn) < links
                    && let Some([first, second]) = random.try_normals()
                {
                    self.vector.put(self.drawn.into(), first);
                    self.vector.put(usize::from(self.drawn) + 1, second);
                    self.drawn += 2;
                }
            }
            return false;
        }
        let norm = math::sqrt(self.vector.iter().take(links).map(|x| x * x).sum()).at_least(1e-12);
        self.vector.iter_mut().take(links).for_each(|x| *x /= norm);
        self.drawn = 0;
        true
    }

    /// A queue's rate at the point `distance` along the direction from the iterate.
    pub(super) fn rate<const Q: usize>(
        &self,
        market: &Market<Q, L>,
        region: &Region<Q, L>,
        queue: usize,
        distance: f32,
    ) -> f32 {
        region.centre_rate.at(queue)
            + market.graph.total(queue, &self.offsets)
            + distance * market.graph.total(queue, &self.vector)
    }

    /// Turns the direction into the point one gradient step from the iterate.
    pub(super) fn step(&mut self, links: usize, iteration: &Iteration, minus_profit: f32) {
        let slope =
            links as f32 * (self.plus_profit - minus_profit) / (2.0 * iteration.probe_radius);
        let length = (iteration.step_size * slope).within(-MAX_STEP, MAX_STEP);
        for (entry, offset) in self.vector.iter_mut().zip(&self.offsets).take(links) {
            *entry = offset + length * *entry;
        }
    }
}
