//! The work that is done once a block: each part hands its result to the next.

use core::ops::Range;

use super::learner::Setting;
use super::pace::Work;
use super::plan::Reach;
use super::steering::{Survey, View};
use super::tangent::Tangent;
use super::{Adaptive, Summary};
use crate::market::Market;
use crate::math::Bound;
use crate::policy::Slot;
use crate::queue::Control;
use crate::status::Phase;
use crate::table::Table;

/// Passes over the links in each plan, which starts from the last one's flows.
const SWEEPS: usize = 3;
/// Enough for a multiplier to cross several price ranges.
const SETTLING_PLANS: usize = 24;

impl<const Q: usize, const L: usize> Adaptive<Q, L> {
    #[inline(never)]
    pub(super) fn work(&mut self, work: Work, slot: Slot<'_, Q, L>) {
        let was_moving = self.pace.is_moving();
        match work {
            Work::Learn(queues) => {
                for queue in queues {
                    self.learn(&slot, queue);
                    self.revise(slot.market, queue);
                }
            }
            Work::Plan => self.replan(slot.market),
            Work::Steer(queues) => self.end_with_steering(slot.market, queues),
            Work::PlanAndSteer => {
                self.replan(slot.market);
                self.end_with_steering(slot.market, slot.market.queues());
            }
        }
        if self.pace.is_moving() != was_moving {
            log_phase!(slot.number, if was_moving { Phase::Steady } else { Phase::Moving });
        }
    }

    #[inline(never)]
    fn learn(&mut self, slot: &Slot<'_, Q, L>, queue: usize) {
        let Some(learner) = self.learners.get_mut(queue) else { return };
        let (waiting, control) = (slot.waiting.at(queue), slot.market.controls.at(queue));
        let tally = self.tallies.take(queue);
        learner.traffic.end_block(waiting, self.pace.block_slots());
        if !slot.learning || control != Control::Policy {
            return learner.rest(control != Control::Policy);
        }
        let planned = self.feedback.gains(queue).planned;
        let setting = Setting {
            slots: self.pace.block_slots().into(),
            fading: self.pace.fading(),
            planned,
            overshoot: (planned - planned.within(0.0, 1.0)).abs(),
            relaxation: self.summary.relaxation,
            busiest: self.summary.busiest,
            is_moving: self.pace.is_moving(),
            is_told: self.is_told,
        };
        if learner.learn(&tally, &setting, waiting > 0) {
            self.last_changes.put(queue, slot.number);
            self.pace.note_change();
        }
        self.summary.needs_coin |= learner.needs_coin();
        self.summary.is_simple &= learner.delay.slots() == 0.0;
    }

    #[inline(never)]
    fn revise(&mut self, market: &Market<Q, L>, queue: usize) {
        let Some(learner) = self.learners.get(queue) else { return };
        let tangent = Tangent::of(learner, market, queue);
        let neglect = learner.traffic.cost_of_neglect(market.holding_cost / market.mean_width);
        let only = |rate, openness| Reach {
            least: rate,
            most: rate,
            refusal: tangent.profit_at(openness) + neglect,
        };
        let reach = match market.controls.at(queue) {
            Control::Policy => Reach {
                least: tangent.rate_at(0.0),
                most: tangent.rate_at(1.0),
                refusal: tangent.closing
                    + if market.prices.always_open.at(queue) { neglect } else { 0.0 },
            },
            Control::Pinned(price) => {
                only(learner.traffic.seen_rate(), market.prices.openness(queue, price))
            }
            Control::Closed => only(0.0, 0.0),
        };
        self.plan.revise(market, queue, &tangent, reach);
    }

    #[inline(never)]
    fn replan(&mut self, market: &Market<Q, L>) {
        (0..SWEEPS).for_each(|_| self.plan.sweep(market));
        self.tolls.revise(market, &self.plan, |queue| self.feedback.gain(queue));
        self.summarise(market);
    }

    fn end_with_steering(&mut self, market: &Market<Q, L>, queues: Range<usize>) {
        let is_last = queues.end == market.queue_count();
        self.steer(market, queues);
        if is_last {
            self.cut_block(market);
        }
    }

    #[inline(never)]
    fn steer(&mut self, market: &Market<Q, L>, queues: Range<usize>) {
        let mut survey = Survey::EMPTY;
        self.view(market).add_up(&mut survey);
        if queues.start == 0 {
            (self.summary.holding_cost, self.summary.relaxation) = (0.0, 0.0);
        }
        for queue in queues {
            let Some(learner) = self.learners.get(queue) else { return };
            let steering = self.view(market).steer(&survey, queue, learner);
            self.feedback.set(queue, &steering.gains);
            let Summary { holding_cost, relaxation, is_simple, .. } = &mut self.summary;
            *holding_cost = holding_cost.at_least(steering.holding_cost);
            *relaxation = relaxation.at_least(steering.relaxation);
            *is_simple &= self.feedback.is_simple(queue);
        }
    }

    fn summarise(&mut self, market: &Market<Q, L>) {
        let has_toll =
            self.tolls.by_link.iter().take(market.graph.link_count()).any(|&toll| toll > 0.0);
        let mut summary = Summary {
            steers: has_toll,
            is_simple: true,
            needs_coin: false,
            longest_delay: 0.0,
            ..self.summary
        };
        for (queue, learner) in market.queues().zip(&self.learners) {
            let delay = learner.delay.slots();
            summary.steers |= self.is_overdue(learner.traffic.stalled());
            summary.is_simple &=
                self.feedback.is_simple(queue) && self.tolls.group.at(queue) == 0 && delay == 0.0;
            summary.needs_coin |= learner.needs_coin();
            // A price that may only creep takes some slots to follow the coin.
            let change = market.prices.max_change.at(queue);
            let creep = if change > 0.0 {
                2.0 * learner.dither() * market.prices.width(queue) / change
            } else {
                0.0
            };
            summary.longest_delay = summary.longest_delay.at_least(delay + creep).at_most(1e3);
        }
        self.summary = summary;
    }

    /// Plans from nothing, for learners that did not learn under this plan.
    pub(crate) fn settle(&mut self, market: &Market<Q, L>) {
        self.pace.restart_block(market.queue_count());
        for _ in 0..SETTLING_PLANS {
            market.queues().for_each(|queue| self.revise(market, queue));
            self.replan(market);
            self.steer(market, market.queues());
        }
    }

    fn view<'a>(&'a self, market: &'a Market<Q, L>) -> View<'a, Q, L> {
        let Self { learners, plan, tolls, .. } = self;
        View { market, learners, plan, tolls, age: self.pace.age() }
    }

    fn cut_block(&mut self, market: &Market<Q, L>) {
        let (mut quickest_gain, mut busiest) = (0.0f32, 0.0f32);
        for level in self.learners.iter().take(market.queue_count()).map(|learner| &learner.level) {
            quickest_gain =
                quickest_gain.at_least(level.variance() * level.rate() / level.dispersion());
            busiest = busiest.at_least(level.rate());
        }
        self.summary.busiest = busiest;
        self.pace.cut_block(market.queue_count(), quickest_gain, busiest);
        self.plans = self.plans.wrapping_add(1);
    }
}
