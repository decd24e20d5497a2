//! Euclidean projection onto the shrunk set, a little in each slot.
//!
//! The method is coordinate ascent on the dual. Each queue has a multiplier, and a link's offset
//! is its starting value less its two ends' multipliers, held at its floor. Visiting a queue sets
//! its multiplier so that its own bounds hold exactly.

use super::region::Region;
use crate::market::Market;
use crate::math::Bound;
use crate::table::Table;

/// Link visits in one slot, after which the queue in hand is finished and the rest waits.
const WORK_PER_SLOT: usize = 12;
/// A sweep in which no multiplier moves by more than this, relative to its size, is the last.
const TOLERANCE: f32 = 8e-7;
/// Raising customers' multipliers and lowering servers' barely moves the offsets, and plain steps
/// creep along that ridge. A step whose relative size is between these is therefore lengthened.
const CREEP: (f32, f32) = (4e-6, 1e-2);
/// By this share of itself. Nearer 1 is faster along the ridge, and rings for longer at its end.
const OVERSHOOT: f32 = 0.8;

#[derive(Clone, Debug)]
pub(super) struct Projection<const Q: usize> {
    pub(super) multipliers: [f32; Q],
    pub(super) progress: Progress,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Progress {
    pub(super) next_queue: u16,
    pub(super) sweeps_left: u16,
    /// Whether the sweep in hand has moved a multiplier.
    pub(super) moved: bool,
}

impl<const Q: usize> Projection<Q> {
    pub(super) const EMPTY: Self = Self {
        multipliers: [0.0; Q],
        progress: Progress { next_queue: 0, sweeps_left: 0, moved: false },
    };

    pub(super) fn begin(&mut self, sweeps: u16) {
        self.multipliers.fill(0.0);
        self.progress = Progress { next_queue: 0, sweeps_left: sweeps, moved: false };
    }

    /// Does one slot's work on `point`. Once it has converged or spent its sweeps it writes a
    /// feasible result to `projected` and returns true.
    pub(super) fn advance<const L: usize>(
        &mut self,
        market: &Market<Q, L>,
        region: &Region<Q, L>,
        scale: f32,
        point: &[f32; L],
        projected: &mut [f32; L],
    ) -> bool {
        if self.progress.sweeps_left == 0 {
            self.finish(market, region, scale, point, projected);
            return true;
        }
        let mut work = 0;
        while work < WORK_PER_SLOT && self.progress.sweeps_left > 0 {
            work += self.visit(market, region, scale, point);
            let progress = &mut self.progress;
            progress.next_queue += 1;
            if usize::from(progress.next_queue) >= market.queues().end {
                let sweeps_left = if progress.moved { progress.sweeps_left - 1 } else { 0 };
                *progress = Progress { next_queue: 0, sweeps_left, moved: false };
            }
        }
        false
    }

    /// Solves for the next queue's multiplier, and returns the link visits that took.
    fn visit<const L: usize>(
        &mut self,
        market: &Market<Q, L>,
        region: &Region<Q, L>,
        scale: f32,
        point: &[f32; L],
    ) -> usize {
        let queue = usize::from(self.progress.next_queue);
        let edges = market.graph.edges(queue);
        // The sum of the offsets at a multiplier, and how many links are then off their floor.
        let sum_at = |multiplier: f32| {
            edges.clone().fold((0.0, 0u32), |(sum, free), edge| {
                let offset = point.at(edge.link) - self.multipliers.at(edge.neighbour) - multiplier;
                let floor = region.floor(edge.link, scale);
                (sum + offset.at_least(floor), free + u32::from(offset > floor))
            })
        };
        let (low, high) = region.rate_bounds(queue, scale);
        let (unconstrained, _) = sum_at(0.0);
        let (mut multiplier, mut passes) = (0.0, 1);
        if !unconstrained.is_within(low, high) {
            // The sum is convex in the multiplier, so Newton's method from the line on which every
            // link is free rises to the root, and frees fewer links at each step until it is there.
            let target = unconstrained.within(low, high);
            let all_free: f32 = edges
                .clone()
                .map(|edge| point.at(edge.link) - self.multipliers.at(edge.neighbour))
                .sum();
            let mut free = edges.len() as u32;
            multiplier = (all_free - target) / free as f32;
            passes += 1;
            loop {
                let (sum, now_free) = sum_at(multiplier);
                passes += 1;
                if now_free >= free || now_free == 0 {
                    break;
                }
                free = now_free;
                multiplier += (sum - target) / free as f32;
            }
        }
        let change = multiplier - self.multipliers.at(queue);
        let size = multiplier.abs().at_least(0.1);
        self.progress.moved |= change.abs() > TOLERANCE * size;
        let creeping = change.abs().is_within(CREEP.0 * size, CREEP.1 * multiplier.abs());
        self.multipliers.put(queue, multiplier + if creeping { OVERSHOOT * change } else { 0.0 });
        passes * edges.len()
    }

    /// Reads the offsets off the multipliers, then draws them toward the centre just enough to
    /// meet every bound. After convergence that is rounding; before, it is what keeps them feasible.
    fn finish<const L: usize>(
        &self,
        market: &Market<Q, L>,
        region: &Region<Q, L>,
        scale: f32,
        point: &[f32; L],
        projected: &mut [f32; L],
    ) {
        for (link, [customer, server]) in (0..L).zip(market.links()) {
            let offset = point[link] - self.multipliers.at(customer) - self.multipliers.at(server);
            projected[link] = offset.within(region.floor(link, scale), 1.0);
        }
        let mut shrink = 1.0f32;
        for queue in market.queues() {
            let sum = market.graph.total(queue, projected);
            let (low, high) = region.rate_bounds(queue, scale);
            if !sum.is_within(low, high) {
                shrink = shrink.at_most(sum.within(low, high) / sum);
            }
        }
        for offset in projected.iter_mut().take(market.graph.link_count()) {
            *offset *= shrink;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Builder, Link, Queue};

    /// Solved by Clarabel.
    #[derive(serde::Deserialize)]
    struct Case {
        customers: usize,
        servers: usize,
        links: Vec<[usize; 2]>,
        a_min: f32,
        r: f32,
        delta: f32,
        point: Vec<f32>,
        projected: Vec<f32>,
    }

    fn cases() -> Vec<Case> {
        serde_json::from_str(include_str!("projection-cases.json")).unwrap()
    }

    /// Projects the case's point, asserts that the result is feasible, and returns its flows.
    fn project(case: &Case, sweeps: u16) -> Vec<f32> {
        let queues = [Queue::priced(0.0, 1.0); 32];
        let links: Vec<Link> =
            case.links.iter().map(|&[customer, server]| Link::new(customer, server)).collect();
        let mut market = Market::<32, 64>::EMPTY;
        market.adopt(&Builder::new(&queues[..case.customers], &queues[..case.servers], &links));
        let mut region = Region::EMPTY;
        region.fit(&market, case.a_min);
        assert!((region.inner_radius - case.r).abs() < 1e-6);
        let point = core::array::from_fn(|link| {
            case.point.get(link).map_or(0.0, |flow| flow - region.centre[link])
        });
        let (mut projection, mut offsets, scale) =
            (Projection::EMPTY, [0.0; 64], region.scale(case.delta));
        projection.begin(sweeps);
        while !projection.advance(&market, &region, scale, &point, &mut offsets) {}
        for queue in market.queues() {
            let (low, high) = region.rate_bounds(queue, scale);
            assert!(market.graph.total(queue, &offsets).is_within(low - 1e-6, high + 1e-6));
        }
        assert!((0..links.len()).all(|link| offsets[link] >= region.floor(link, scale)));
        (0..links.len()).map(|link| region.centre[link] + offsets[link]).collect()
    }

    #[test]
    fn agrees_with_clarabel() {
        let cases = cases();
        assert_eq!(cases.len(), 30);
        let mut worst = 0.0f32;
        for case in &cases {
            let flows = project(case, crate::PaperSettings::experiment().projection_sweeps);
            worst = flows
                .iter()
                .zip(&case.projected)
                .fold(worst, |worst, (ours, theirs)| worst.max((ours - theirs).abs()));
        }
        println!("largest difference {worst:e}");
        assert!(worst < 1e-4, "{worst}");
    }

    #[test]
    fn is_feasible_when_the_budget_runs_out() {
        for case in cases() {
            for sweeps in [0, 1, 2, 5] {
                project(&case, sweeps);
            }
        }
    }
}
