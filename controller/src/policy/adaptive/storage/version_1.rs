//! Opens a snapshot of format version 1, whose policy held each curve in another form.
//!
//! Each queue's rate, steepness and bend carry over. That policy knew nothing of
//! delays, bursts or giving up, so those are learned from here on.

use super::super::Adaptive;
use super::super::learning::Response;
use crate::market::Market;
use crate::math::Bound;
use crate::policy::Policy;
use crate::snapshot::{Reader, part::Part, wire::ANY};

/// Variances are multiplied by this, which leaves room for what that policy could not see.
const DOUBT: f32 = 4.0;
const LEAST_VARIANCE: f32 = 1e-4;
/// The ranges of a curve's numbers, of the variances of three of them, and of their couplings.
const CURVE: [[f32; 2]; 5] = [[0.02, 1.0], [1e-9, 1e9], [0.1, 12.0], [-30.0, 6.0], [0.0, 4.0]];
const VARIANCES: [f32; 2] = [1e-12, 16.0];
const COUPLINGS: [f32; 2] = [-100.0, 100.0];

impl<const Q: usize, const L: usize> Adaptive<Q, L> {
    pub(super) fn read_version_1(&mut self, wire: &mut Reader<'_>, market: &Market<Q, L>) {
        let random = Part::take(wire);
        wire.skip(5); // The coins.
        let (age, blocks) = (Part::take(wire), Part::take(wire));
        wire.skip(6); // The block, and what it had found.
        if wire.commits {
            self.start(market, 0);
            (self.coin.random.recent, self.pace.age, self.pace.blocks) = (random, age, blocks);
        }
        market.queues().for_each(|queue| self.migrate_queue(wire, queue));
    }

    fn migrate_queue(&mut self, wire: &mut Reader<'_>, queue: usize) {
        let mut read = |range: &[f32; 2]| -> f32 { wire.value(*range) };
        let [centre, rate, elasticity, bend, _spread] = CURVE.each_ref().map(&mut read);
        let [of_level, of_elasticity, of_bend] = [&VARIANCES; 3].map(&mut read);
        let [_, _, coupling] = [&COUPLINGS; 3].map(&mut read);
        wire.skip(13); // The watch for change.
        let ([last_change, _], seen_rate) = (Part::take(wire), wire.value([0.0, 1e10]));
        wire.skip(1);
        let stalled = wire.value(ANY);
        wire.skip(1);

        let Some(learner) = self.learners.get_mut(queue).filter(|_| wire.commits) else { return };
        // There, the logarithm of the rate was a parabola in the logarithm of the openness.
        let square = elasticity * elasticity;
        let credence = bend * bend / (bend * bend + 4.0 * of_bend);
        let response = Response {
            centre,
            steepness: elasticity / centre,
            bend: (elasticity - bend * credence) / square,
        };
        let variance = (of_elasticity + coupling * coupling * of_bend) / square;
        learner.begin(
            [rate, DOUBT * of_level],
            response,
            DOUBT * variance.at_least(LEAST_VARIANCE),
        );
        (learner.traffic.seen_rate, learner.traffic.stalled) = (seen_rate, stalled);
        learner.last_change = last_change;
    }
}
