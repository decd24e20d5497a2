//! The work that is done once a block: each part hands its result to the next.

use super::Adaptive;
use super::learning::{Learner, Setting};
use super::planning::Tangent;
use super::steering::View;
use crate::market::Market;
use crate::math::Bound;
use crate::policy::Slot;
use crate::queue::Control;
use crate::status::Phase;

/// The plans that are made at once for a new market: enough for a scarcity to cross several price
/// ranges.
const SETTLING_PLANS: usize = 24;

impl<const Q: usize, const L: usize> Adaptive<Q, L> {
    #[inline(never)]
    pub(super) fn end_block(&mut self, slot: &Slot<'_, Q, L>) {
        let was_moving = self.pace.is_moving();
        self.learn(slot);
        let gains = self.learners_of(slot.market).iter().map(|learner| learner.level.gain());
        self.pace.end_block(gains.fold(0.0, f32::at_least));
        self.replan(slot.market, 1);
        if self.pace.is_moving() != was_moving {
            log_phase!(slot.number, if was_moving { Phase::Steady } else { Phase::Moving });
        }
    }

    fn learn(&mut self, slot: &Slot<'_, Q, L>) {
        let market = slot.market;
        let rates = self.learners_of(market).iter().map(|learner| learner.level.rate());
        let setting = Setting {
            slot: slot.number,
            slots: self.pace.block_slots() as f32,
            fading: self.pace.fading(),
            relaxation: self.feedback.relaxation,
            busiest: rates.fold(0.0, f32::at_least),
            is_moving: self.pace.is_moving(),
            is_told: self.is_told,
        };
        let mut has_changed = false;
        for queue in market.queues() {
            let learner = &mut self.learners[queue];
            learner.traffic.end_block(slot.waiting[queue], self.pace.block_slots());
            match market.controls[queue] {
                Control::Policy if slot.learning => {
                    has_changed |= learner.learn(&setting, self.feedback.gains[queue].planned);
                }
                control => learner.rest(control != Control::Policy),
            }
        }
        if has_changed {
            self.pace.note_change();
        }
    }

    /// Plans from nothing, for learners that did not learn under this plan.
    pub(crate) fn settle(&mut self, market: &Market<Q, L>) {
        self.pace.restart_block();
        for learner in &mut self.learners {
            learner.restart_block();
        }
        self.replan(market, SETTLING_PLANS);
    }

    fn replan(&mut self, market: &Market<Q, L>, plans: usize) {
        let tangents = Tangent::of_each(market, &self.learners);
        (0..plans).for_each(|_| self.plan.improve(market, &self.learners, &tangents));
        self.steer_by(market, &tangents);
    }

    /// Works out all that is not stored. What it reads changes only when a block ends or an
    /// operator steps in, so after a restore it gives the same bits.
    pub(super) fn steer(&mut self, market: &Market<Q, L>) {
        self.steer_by(market, &Tangent::of_each(market, &self.learners));
    }

    #[inline(never)]
    fn steer_by(&mut self, market: &Market<Q, L>, tangents: &[Tangent; Q]) {
        self.plan.find_marginals(market, tangents);
        self.needs_coin = self.learners_of(market).iter().any(Learner::needs_coin);
        let Self { learners, plan, pace, .. } = self;
        if pace.blocks() == 0 {
            self.feedback.hold_at_centres(learners);
            self.steers_matching = false;
            return;
        }
        View { market, learners, tangents, plan, age: pace.age() }.steer(&mut self.feedback);
        let mut links = market.links().enumerate();
        self.steers_matching = links.any(|(link, ends)| self.plan.toll(link, ends) > 0.0)
            || market.queues().any(|queue| self.overdue(queue) > 0);
    }
}
