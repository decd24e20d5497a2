//! What happens to one queue at the end of its block.

use super::Adaptive;
use super::change::Watch;
use super::curve::{self, Curve, RATES};
use super::plan::Tangent;
use super::tally::Block;
use crate::market::Market;
use crate::math::{self, Bound};
use crate::policy::Slot;
use crate::queue::Control;
use crate::status::Phase;
use crate::table::Table;

/// Evidence from slot s has weight (s/t) to this power at slot t. More forgets the first, distant
/// quotes sooner, and leaves more noise.
const FORGETTING: f32 = 0.35;
/// Evidence fades as if the policy were never older than this. Any slower, and the updates would
/// fall under the precision of `f32`.
pub(super) const LONGEST_MEMORY: u32 = 1 << 25;
/// The dither against the elasticity's error: at rest, where feedback also teaches, and while
/// only the coin does. About 0.35 balances its cost against the cost of not knowing.
const DITHER: [f32; 2] = [0.12, 0.4];
/// The dither against the level's variance. A queue that nobody joins loses nothing by a wide one.
const SEARCH_DITHER: f32 = 0.3;
/// The most that each of the two may be, as a share of the centre.
const MAX_DITHER: [f32; 2] = [0.3, 0.5];
/// The share of the fastest drift on its side that a curve is suspected of.
const PEER_DRIFT: f32 = 0.3;
/// The level's variance for each slot of an outage, and for the longest one.
const OUTAGE_DRIFT: [f32; 2] = [1e-6, 0.25];

/// This many times the expected arrivals end a silence, which taught nothing true of the curve.
const REVIVAL: f32 = 20.0;
/// A centre's longest stride in a block, in log openness, for no arrivals and for plenty. It must
/// not outrun what has been seen.
const STRIDES: [f32; 2] = [0.05, 0.4];
const STRIDE_AN_ARRIVAL: f32 = 0.13;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Learner {
    pub(super) curve: Curve,
    pub(super) watch: Watch,
    /// The recent arrivals a slot, whatever was posted.
    pub(super) seen_rate: f32,
    /// The queue's length when its block began.
    pub(super) waiting: u32,
    /// Slots for which it has had parties waiting and none has left.
    pub(super) stalled: u32,
}

/// The variance of arrivals over their mean.
pub(super) fn dispersion<const Q: usize, const L: usize>(market: &Market<Q, L>, rate: f32) -> f32 {
    if market.most_arrivals == 1 { (1.0 - rate).at_least(0.2) } else { 1.0 }
}

impl Learner {
    pub(super) const EMPTY: Self =
        Self { curve: Curve::EMPTY, watch: Watch::EMPTY, seen_rate: 0.0, waiting: 0, stalled: 0 };

    /// The level may have moved during an outage.
    pub(super) fn miss(&mut self, slots: u64) {
        let slots = u32::try_from(slots).unwrap_or(u32::MAX) as f32;
        self.curve
            .doubt_level((slots * (self.watch.drift() + OUTAGE_DRIFT[0])).at_most(OUTAGE_DRIFT[1]));
        self.curve.belief.keep_in_range();
    }

    fn note_traffic(&mut self, waiting: u32, joined: u32, slots: u8) {
        let is_stalled = self.waiting > 0 && waiting >= self.waiting.saturating_add(joined);
        self.stalled = if is_stalled { self.stalled.saturating_add(slots.into()) } else { 0 };
        self.waiting = waiting;
        // About the last 200 arrivals, and from 2 to 50 blocks.
        let share = (joined as f32 / 200.0).within(0.02, 0.5);
        self.seen_rate += share * (joined as f32 / f32::from(slots) - self.seen_rate);
    }

    /// Feedback raises a price just when demand has risen, so in a moving market a regression on
    /// price finds the wrong elasticity. There only the coin, which knows nothing of demand, teaches.
    fn learn(&mut self, mut block: Block, dispersion: f32, by_coin: bool, slot: u64) {
        let Self { curve, watch, .. } = self;
        let (arrived, expected) = (block.arrived[0], curve.rate * block.exposure[0]);
        let change = watch.look(arrived, expected, dispersion, curve);
        if let Some(change) = change {
            if !watch.is_moving() {
                curve.doubt_elasticity();
            }
            // The sum that saw the change also holds slots from before it, so it is likely larger.
            let jump = (4.0 * change * change).at_most(1.0);
            watch.sound(jump, slot);
            curve.doubt_level(jump);
            curve.rate *= 1.0 + 0.5 * change;
            if arrived > REVIVAL * expected + 1.0 {
                curve.begin(curve.centre, ((arrived - 1.0) / block.exposure[0]).at_most(RATES[1]));
            }
            block.keep_only_totals();
        }
        let trusts_prices = !by_coin && change.is_none();
        if !trusts_prices {
            curve.belief.detach_level();
        }
        let before = curve.rate;
        curve.learn(&block, dispersion, trusts_prices);
        watch.follow(curve::distance(before, curve.rate), curve.level_variance(), slot);
    }

    /// It fades as the curve becomes known. On a steep curve an error in elasticity matters less.
    fn dither(&self, by_coin: bool) -> f32 {
        let curve = &self.curve;
        let steepness = (0.5 * curve.elasticity * (curve.elasticity + 1.0)).within(1.0, 6.0);
        let for_slope = DITHER[usize::from(by_coin)]
            * math::rough_sqrt(curve.elasticity_variance())
            / steepness;
        let for_level = SEARCH_DITHER * curve.level_variance();
        curve.centre.at_least(0.1)
            * (for_slope.at_most(MAX_DITHER[0]) + for_level.at_most(MAX_DITHER[1]))
    }
}

impl<const Q: usize, const L: usize> Adaptive<Q, L> {
    pub(super) fn end_block(&mut self, slot: &Slot<'_, Q, L>, queue: usize) {
        let Some(learner) = self.learners.get_mut(queue) else { return };
        let (market, control) = (slot.market, slot.market.controls.at(queue));
        let (block, joined) = self.tally.take(queue);
        let (was_open, by_coin) = (block.exposure[0] > 1e-6, self.tally.coin_part.at(queue) > 0.0);
        learner.note_traffic(slot.waiting.at(queue), joined, self.block_slots);
        if was_open && !by_coin {
            learner.curve.note_spread(&block);
        }

        if slot.learning && control == Control::Policy {
            let (slots, was_moving) = (f32::from(self.block_slots), learner.watch.is_moving());
            let side_drift = self.side_drift[usize::from(queue >= market.customers())];
            learner.watch.pass(slots);
            learner.curve.forget(FORGETTING * slots / (self.age + 16) as f32);
            learner
                .curve
                .doubt_level(slots * learner.watch.drift().at_least(PEER_DRIFT * side_drift));
            if was_open {
                learner.learn(block, dispersion(market, learner.curve.rate), by_coin, slot.number);
            }
            if learner.watch.is_moving() != was_moving {
                log_phase!(slot.number, if was_moving { Phase::Steady } else { Phase::Moving });
            }

            // A queue that is closed by its own backlog will reopen where it was.
            if was_open || learner.waiting == 0 {
                let stride = STRIDE_AN_ARRIVAL * learner.curve.rate * block.exposure[0];
                learner.curve.recentre(
                    self.feedback.planned.at(queue),
                    stride.within(STRIDES[0], STRIDES[1]),
                );
            }

            let by_coin = learner.watch.is_moving() || side_drift > 0.0;
            let dither = learner.dither(by_coin);
            self.feedback.dither.put(queue, dither);
            self.tally.coin_part.put(
                queue,
                if by_coin { (dither / learner.curve.centre).at_most(1.0) } else { 0.0 },
            );
        } else {
            self.feedback.dither.put(queue, 0.0);
        }
        learner.curve.keep_in_range();
        self.tally.aim(queue, &learner.curve);

        let tangent = Tangent::of(&learner.curve, market, queue);
        let limit = match control {
            Control::Policy => {
                tangent.rate + (1.0 - learner.curve.centre) * tangent.response / tangent.leverage
            }
            Control::Pinned(_) => learner.seen_rate,
            Control::Closed => 0.0,
        };
        self.plan.revise(market, queue, &tangent, limit, control != Control::Policy);
    }
}
