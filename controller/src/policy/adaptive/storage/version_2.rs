//! Reads the policy's fields in format version 2, whose layout can no longer change.

use super::super::learning::{Belief, DRIFTS, Learner, Response};
use super::Whole;
use crate::math::Bound;
use crate::snapshot::Reader;
use crate::snapshot::part::{Part, in_range};

const WHOLE_WORDS: usize = 43;
const LEARNER_WORDS: usize = 65;
/// Of its six filters of a level, those whose drifts are nearest to today's.
const FILTERS: [usize; DRIFTS.len()] = [0, 3, 4, 5];

/// The sums of the unfinished block, the plan and the gains. Version 1 has as many.
pub(super) const fn plan_words(queues: usize, links: usize) -> usize {
    22 * queues + 2 * links
}

pub(super) const fn words(queues: usize, links: usize) -> usize {
    WHOLE_WORDS + LEARNER_WORDS * queues + plan_words(queues, links)
}

pub(super) fn whole(wire: &mut Reader<'_>) -> Whole {
    let mut whole = Whole::BLANK;
    let (pace, coin, ..) = &mut whole;
    (coin.random.recent, pace.blocks) = Part::take(wire);
    wire.skip(7); // What the last plan had found.
    [pace.age, _, _, pace.quiet, pace.gap] = Part::take(wire);
    (coin.side, coin.pipe, coin.means, coin.left, coin.next_hold) = Part::take(wire);
    in_range(whole)
}

pub(super) fn learner(wire: &mut Reader<'_>) -> Learner {
    let mut learner = Learner::BLANK;
    let Learner { level, slope, delay, traffic, .. } = &mut learner;
    let filters: [[f32; 6]; 3] = Part::take(wire);
    [level.rates, level.variances, level.scores] =
        filters.map(|all| FILTERS.map(|kept| all[kept % 6]));
    [_, _, level.dispersion] = Part::take(wire);

    let [centre, steepness, bend] = Part::take(wire);
    slope.response = Response { centre, steepness, bend };
    slope.belief = Belief { variances: Part::take(wire), coupling: Part::take(wire) };
    slope.absorbed = Part::take(wire);
    [slope.spread, slope.strength, slope.bend_prior] = Part::take(wire);

    delay.slots = Part::take(wire);
    delay.pipe.iter_mut().for_each(|(stage, _)| *stage = Part::take(wire));
    (delay.mean, delay.feared) = (Part::take(wire), delay.slots);
    let in_noise = |sums: [f32; 6]| sums.map(|sum| sum / level.dispersion.at_least(1.0));
    [delay.products, delay.energies] = <[_; 2]>::take(wire).map(in_noise);
    [traffic.seen_rate, traffic.left, traffic.waited] = Part::take(wire);
    [_, _, traffic.stalled] = Part::take(wire);
    [learner.dither, _] = Part::take(wire);
    [learner.last_change, _] = Part::take(wire);
    in_range(learner)
}
