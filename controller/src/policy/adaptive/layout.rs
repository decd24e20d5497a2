//! The adaptive policy in a snapshot, and the range of each of its numbers.

use super::belief::{MAX_COUPLING, VARIANCES};
use super::change::{LONGEST_QUIET, MAX_SUM};
use super::curve::{BENDS, CENTRES, ELASTICITIES, RATES};
use super::learning::LONGEST_MEMORY;
use super::plan::{MAX_FLOW, MAX_MARGINAL, MAX_VALUE};
use super::{Adaptive, BLOCK_SLOTS};
use crate::MAX_WAITING;
use crate::market::Market;
use crate::policy::persist::Persist;
use crate::random::Random;
use crate::snapshot::wire::{ANY, layout};

const SUM: [f32; 2] = [-MAX_SUM, MAX_SUM];
const SIZE: [f32; 2] = [0.0, MAX_SUM];
const VALUE: [f32; 2] = [-MAX_VALUE, MAX_VALUE];
/// Past what the fading sums over alarms can reach.
const ALARMS: [f32; 2] = [0.0, 16.0];

impl<const Q: usize, const L: usize> Persist<Q, L> for Adaptive<Q, L> {
    const WORDS: [usize; 3] = [18, 52, 2];

    /// Patience is not part of it, so it may change across a restart.
    fn identify(&self, add: &mut dyn FnMut(u32)) {
        add(3);
    }

    layout!(|this, wire, market| {
        let (queues, links) = (market.queue_count(), market.graph.link_count());
        this.random.recent.pass_first(4, wire, ANY);
        this.coins.words.pass_first(4, wire, ANY);
        this.coins.spare.pass(wire, [0, 32]);
        this.age.pass(wire, [0, LONGEST_MEMORY]);
        this.plans.pass(wire, ());
        let block_slots = this.block_slots.pass(wire, BLOCK_SLOTS);
        this.stage.pass(wire, [0, block_slots.saturating_sub(1)]);
        this.steers.pass(wire, ());
        this.feedback.is_simple.pass(wire, ());
        this.side_drift.pass_first(2, wire, ALARMS);

        for queue in market.queues() {
            this.learners[queue].curve.centre.pass(wire, CENTRES);
            this.learners[queue].curve.rate.pass(wire, RATES);
            this.learners[queue].curve.elasticity.pass(wire, ELASTICITIES);
            this.learners[queue].curve.bend.pass(wire, BENDS);
            this.learners[queue].curve.spread.pass(wire, [0.0, 4.0]);
            this.learners[queue].curve.belief.variances.pass_first(3, wire, VARIANCES);
            this.learners[queue].curve.belief.couplings.pass_first(
                3,
                wire,
                [-MAX_COUPLING, MAX_COUPLING],
            );
            this.learners[queue].watch.surplus.pass_first(4, wire, SUM);
            this.learners[queue].watch.expected.pass_first(4, wire, SIZE);
            this.learners[queue].watch.travel.pass(wire, [-1.0, 1.0]);
            this.learners[queue].watch.quiet.pass(wire, [0.0, LONGEST_QUIET]);
            this.learners[queue].watch.alarms.pass(wire, ALARMS);
            this.learners[queue].watch.jumps.pass(wire, ALARMS);
            this.learners[queue].watch.span.pass(wire, SIZE);
            this.learners[queue].watch.last_change.pass(wire, ());
            this.learners[queue].seen_rate.pass(wire, [0.0, MAX_FLOW]);
            this.learners[queue].waiting.pass(wire, [0, MAX_WAITING]);
            this.learners[queue].stalled.pass(wire, ANY);
            this.feedback.group[queue].pass(wire, [0, queue as u8]);
        }

        for power in 0..5 {
            this.tally.exposure[power].pass_first(
                queues,
                wire,
                if power % 2 == 0 { SIZE } else { SUM },
            );
        }
        for power in 0..3 {
            this.tally.arrived[power].pass_first(
                queues,
                wire,
                if power % 2 == 0 { SIZE } else { SUM },
            );
        }
        this.tally.joined.pass_first(queues, wire, ANY);
        this.tally.coin_part.pass_first(queues, wire, [0.0, 1.0]);

        this.plan.flows.pass_first(links, wire, [0.0, MAX_FLOW]);
        this.plan.marginals.pass_first(queues, wire, [-MAX_MARGINAL, MAX_MARGINAL]);
        this.plan.resistances.pass_first(queues, wire, [1e-20, 1e16]);
        this.plan.scarcity.pass_first(queues, wire, VALUE);

        this.feedback.tolls.pass_first(links, wire, [0.0, MAX_VALUE]);
        this.feedback.planned.pass_first(queues, wire, VALUE);
        this.feedback.leverage.pass_first(queues, wire, SIZE);
        this.feedback.dither.pass_first(queues, wire, [0.0, 1.0]);
        this.feedback.pool_gain.pass_first(queues, wire, SUM);
        this.feedback.own_gain.pass_first(queues, wire, SIZE);
        this.feedback.knee.pass_first(queues, wire, SIZE);
        this.feedback.barrier.pass_first(queues, wire, SIZE);
        this.reserve_rate.pass_first(queues, wire, SIZE);
        this.credit.pass_first(queues, wire, SIZE);
    });

    fn reseed(&mut self, seed: u64) {
        (self.random, self.coins.spare) = (Random::seeded(seed), 0);
    }

    fn resume(&mut self, market: &Market<Q, L>) {
        for queue in market.queues() {
            self.tally.aim(queue, &self.learners[queue].curve);
        }
    }
}
