//! The paper's policies in a snapshot, and what their state must satisfy.

use super::Paper;
use super::ascent::MAX_STEP;
use super::bisection::LEAST_OPEN;
use super::schedule::{self, MAX_ROUNDS, MAX_SAMPLES};
use crate::MAX_WAITING;
use crate::market::Market;
use crate::math::Bound;
use crate::policy::persist::Persist;
use crate::random::Random;
use crate::snapshot::wire::{ANY, Stored, layout};
use crate::status::Phase;

const SHARE: [f32; 2] = [0.0, 1.0];
/// Far beyond any profit, in its unit, or any multiplier.
const SUM: [f32; 2] = [-1e12, 1e12];
/// What a sum of a queue's flows may be off by.
const ROUNDING: f32 = 1e-5;

impl<const Q: usize, const L: usize> Persist<Q, L> for Paper<Q, L> {
    /// It stores only some of its state, so its size in memory is enough.
    const MOST_WORDS: usize = size_of::<Self>() / size_of::<u32>();

    fn identify(&self, add: &mut dyn FnMut(u32)) {
        add(if self.nudges { 1 } else { 2 });
        self.settings.identify(add);
    }

    layout!(|this, wire, market| {
        let (queues, links) = (market.queue_count(), market.graph.link_count());
        this.random.recent.pass_first(4, wire, ANY);
        this.coins.words.pass_first(4, wire, ANY);
        this.coins.spare.pass(wire, [0, 32]);
        let clock = this.clock.pass(wire, ());
        this.steps_taken.pass(wire, ());
        let is_probing =
            matches!(this.phase.pass(wire, ()), Phase::ProbingPlus | Phase::ProbingMinus);
        let round = this.round.pass(wire, [0, MAX_ROUNDS]);

        let cap = this.limits.cap.pass(wire, [1, MAX_WAITING]);
        this.limits.nudge.pass(wire, SHARE);
        this.limits.due_at.pass(wire, ());
        wire.require(|| {
            clock > 0
                && clock < 1 << 63
                && ((cap - 1) as f32) < 1.0001 * schedule::threshold(&this.settings, clock)
        });

        let widest = this.settings.probe_limit * this.region.inner_radius;
        let radius = this.iteration.probe_radius.pass(wire, [f32::MIN_POSITIVE, widest]);
        this.iteration.step_size.pass(wire, [0.0, SUM[1]]);
        this.iteration.half_reach.pass(wire, SHARE);
        let samples = this.iteration.samples.pass(wire, [1, MAX_SAMPLES]);
        let rounds = this.iteration.rounds.pass(wire, [1, MAX_ROUNDS]);
        wire.require(|| round < rounds || !is_probing);

        this.ascent.drawn.pass(wire, [0, links as u16 + 1]);
        this.ascent.plus_profit.pass(wire, SUM);
        let offsets = this.ascent.offsets.pass_first(links, wire, [-1.0, 1.0]);
        let vector = this.ascent.vector.pass_first(links, wire, [-2.0 * MAX_STEP, 2.0 * MAX_STEP]);
        wire.require(|| this.is_feasible(market, offsets, radius));
        wire.require(|| {
            !is_probing
                || (0..links)
                    .map(|link| vector.at::<f32>(link) * vector.at::<f32>(link))
                    .sum::<f32>()
                    < 1.0 + ROUNDING
        });

        this.projection.progress.next_queue.pass(wire, [0, queues as u16 - 1]);
        this.projection.progress.sweeps_left.pass(wire, [0, this.settings.projection_sweeps]);
        this.projection.progress.moved.pass(wire, ());
        this.projection.multipliers.pass_first(queues, wire, SUM);

        let slots_to_go = this.sampler.slots_to_go.pass(wire, [0, samples]);
        for queue in market.queues() {
            let low = this.searches[queue].low.pass(wire, SHARE);
            this.searches[queue].high.pass(wire, [low, 1.0]);
            this.searches[queue].estimates.pass_first(2, wire, SHARE);
            this.sampler.base[queue].pass(wire, [LEAST_OPEN, 1.0]);
            let kept = this.sampler.kept[queue].pass(wire, [0, u32::MAX - 1 - slots_to_go]);
            this.sampler.arrived[queue].pass(wire, [0, kept]);
        }
    });

    fn reseed(&mut self, seed: u64) {
        (self.random, self.coins.spare) = (Random::seeded(seed), 0);
    }

    fn resume(&mut self, _market: &Market<Q, L>) {
        self.limits.schedule_rise(&self.settings);
    }
}

impl<const Q: usize, const L: usize> Paper<Q, L> {
    /// Whether probes of this radius about these offsets are feasible in every direction.
    fn is_feasible(&self, market: &Market<Q, L>, offsets: Stored<'_>, radius: f32) -> bool {
        let scale = self.region.scale(radius);
        let is_over_floor =
            |link: usize| offsets.at::<f32>(link) >= self.region.floor(link, scale) - ROUNDING;
        let is_within_bounds = |queue: usize| {
            let (low, high) = self.region.rate_bounds(queue, scale);
            let offsets = market.graph.edges(queue).map(|edge| offsets.at::<f32>(edge.link));
            offsets.sum::<f32>().is_within(low - ROUNDING, high + ROUNDING)
        };
        (0..market.graph.link_count()).all(is_over_floor) && market.queues().all(is_within_bounds)
    }
}
