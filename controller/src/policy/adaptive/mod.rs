//! This project's own policy: learn each curve's tangent, plan on the tangents, and answer queue
//! lengths in proportion.
//!
//! Every slot adds to a `tally` and applies `feedback`. Once a block, a few slots each do one
//! stage of the slower work: learn each `curve`, watch it for `change`, and revise the `plan`.

mod belief;
mod change;
mod curve;
mod feedback;
mod layout;
mod learning;
mod plan;
mod steering;
mod tally;

use crate::error::Error;
use crate::market::Market;
use crate::matching::Claim;
use crate::math;
use crate::policy::{Policy, Slot};
use crate::queue::ArrivalKind;
use crate::random::{Coins, Random};
use crate::status::{Estimate, LinkStatus, Phase, QueueStatus, Status};
use crate::table::Table;
use change::Watch;

use curve::FIRST_GUESS;
use feedback::Feedback;
use learning::Learner;
use plan::Plan;
use tally::Tally;

/// Less serves losing links more often, and more lets a party wait longer.
const PATIENCE: u32 = 4096;
/// Passes over the links in each plan, which starts from the last one's flows.
const SWEEPS: usize = 4;
/// The stages of a block, one a slot. Learning takes a sixth of the queues in each of its six.
const LEARNING_STAGES: u8 = 6;
const PLANNING_STAGE: u8 = LEARNING_STAGES;
const GROUPING_STAGE: u8 = PLANNING_STAGE + 1;
const STEERING_STAGE: u8 = GROUPING_STAGE + 1;
/// The shortest and the longest block. Longer ones cost less work, and notice a change later.
const BLOCK_SLOTS: [u8; 2] = [STEERING_STAGE + 1, 192];

/// Learns from every open slot, takes counts of arrivals, and follows a market that moves.
///
/// It has measurements behind it, and no proof.
#[derive(Clone, Debug)]
pub struct Adaptive<const Q: usize, const L: usize> {
    /// `None` for the default, so that a new controller is all zeros and costs no flash.
    patience: Option<u32>,
    /// Slots played, up to `learning::LONGEST_MEMORY`.
    age: u32,
    plans: u64,
    /// The slots that this block has had, and that it will have.
    stage: u8,
    block_slots: u8,
    /// Whether any link has a toll, or any queue is overdue.
    steers: bool,
    /// The fastest drift among customers, and among servers. What moves one curve often moves its peers.
    side_drift: [f32; 2],
    random: Random,
    coins: Coins,
    /// The coins as the dither uses them. `offer` derives them.
    tosses: [f32; Q],
    learners: [Learner; Q],
    tally: Tally<Q>,
    plan: Plan<Q, L>,
    feedback: Feedback<Q, L>,
    /// By queue: the parties that a unit of toll keeps off a link, and the toll that waiting has paid.
    reserve_rate: [f32; Q],
    credit: [f32; Q],
}

impl<const Q: usize, const L: usize> Adaptive<Q, L> {
    /// The policy with its defaults, which need no tuning to a market.
    pub const fn new() -> Self {
        Self {
            patience: None,
            age: 0,
            plans: 0,
            stage: 0,
            block_slots: 0,
            steers: false,
            side_drift: [0.0; 2],
            random: Random::UNSEEDED,
            coins: Coins::TAILS,
            tosses: [0.0; Q],
            learners: [Learner::EMPTY; Q],
            tally: Tally::EMPTY,
            plan: Plan::EMPTY,
            feedback: Feedback::EMPTY,
            reserve_rate: [0.0; Q],
            credit: [0.0; Q],
        }
    }

    /// Sets how many slots a queue may go unserved before it comes first on all of its links,
    /// whatever they lose. The default is 4,096, and it may be noticed up to 400 slots late.
    #[must_use]
    pub const fn patience(mut self, slots: u32) -> Self {
        self.patience = Some(slots);
        self
    }

    /// Replaces what has been learned of a queue's curve with the truth, given as the rate at each
    /// openness. The simulator measures the cost of learning with it; it is no part of the API.
    #[doc(hidden)]
    pub fn tell(&mut self, queue: usize, rate_at: impl Fn(f32) -> f32) {
        if let Some(learner) = self.learners.get_mut(queue) {
            learner.curve.recentre(self.feedback.planned.at(queue), 0.1);
            learner.curve.copy(rate_at);
            self.tally.aim(queue, &learner.curve);
        }
    }

    /// One slot's share of a block's work.
    #[inline(never)]
    fn work(&mut self, slot: Slot<'_, Q, L>) {
        match self.stage {
            ..LEARNING_STAGES => {
                for queue in
                    slot.market.queues().skip(self.stage.into()).step_by(LEARNING_STAGES.into())
                {
                    self.end_block(&slot, queue);
                }
            }
            PLANNING_STAGE => (0..SWEEPS).for_each(|_| self.plan.sweep(slot.market)),
            GROUPING_STAGE => self.form_groups(slot.market),
            _ => self.steer(slot.market),
        }
    }

    #[inline(always)]
    fn is_overdue(&self, stalled: u32) -> bool {
        stalled >= self.patience.unwrap_or(PATIENCE)
    }

    fn watches(&self, market: &Market<Q, L>) -> impl Iterator<Item = &Watch> {
        self.learners.iter().take(market.queue_count()).map(|learner| &learner.watch)
    }
}

impl<const Q: usize, const L: usize> Default for Adaptive<Q, L> {
    fn default() -> Self {
        Self::new()
    }
}

impl<const Q: usize, const L: usize> Policy<Q, L> for Adaptive<Q, L> {
    fn check(&self, _arrivals: ArrivalKind) -> Result<(), Error> {
        if self.patience == Some(0) {
            return Err(Error::Setting { name: "patience", accepts: "at least 1" });
        }
        Ok(())
    }

    fn start(&mut self, market: &Market<Q, L>, seed: u64) {
        (self.age, self.plans, self.stage, self.block_slots, self.steers) =
            (0, 0, 0, BLOCK_SLOTS[0], false);
        (self.random, self.coins) = (Random::seeded(seed), Coins::TAILS);
        self.side_drift = [0.0; 2];
        self.feedback.is_simple = false;
        // Unused places divide by their centres too.
        self.tally.centre.fill(1.0);
        self.plan.flows.fill(0.0);
        self.feedback.tolls.fill(0.0);
        for queue in market.queues() {
            self.learners[queue] = Learner::EMPTY;
            let curve = &mut self.learners[queue].curve;
            curve.begin(market.start(queue).unwrap_or(FIRST_GUESS), FIRST_GUESS);
            self.tally.take(queue);
            self.tally.aim(queue, curve);
            self.tally.coin_part[queue] = 0.0;
            (self.plan.scarcity[queue], self.reserve_rate[queue], self.credit[queue]) =
                (0.0, 0.0, 0.0);
            (self.plan.marginals[queue], self.plan.resistances[queue]) = (0.0, 1.0);
            self.feedback.sides[queue] = market.sign(queue);
            self.feedback.rest(queue, curve.centre);
        }
    }

    #[inline(always)]
    fn advance(&mut self, slot: &Slot<'_, Q, L>, posted: &[f32; Q], arrivals: &[u32; Q]) {
        self.tally.record(slot.market, posted, &self.tosses, arrivals);
        if self.stage <= STEERING_STAGE {
            self.work(*slot);
        }
        self.stage = if self.stage + 1 < self.block_slots { self.stage + 1 } else { 0 };
        self.coins.toss(slot.market.queue_count(), &mut self.random);
    }

    #[inline(always)]
    fn offer(&mut self, slot: &Slot<'_, Q, L>, openness: &mut [f32; Q]) {
        for queue in slot.market.lanes() {
            self.tosses[queue] = if self.coins.heads(queue) { 1.0 } else { -1.0 };
        }
        self.feedback.offer(slot.market, slot.waiting, &self.tosses, openness);
    }

    fn skip(&mut self, slots: u64) {
        self.learners.iter_mut().for_each(|learner| learner.miss(slots));
    }

    fn breaks_ties_fairly(&self) -> bool {
        true
    }

    #[inline(always)]
    fn steers_matching(&self) -> bool {
        self.steers
    }

    #[inline(always)]
    fn claim(&self, link: usize, queue: usize) -> Claim {
        let stalled = self.learners.get(queue).map_or(0, |learner| learner.stalled);
        Claim {
            reserved: ((self.feedback.tolls.at(link) - self.credit.at(queue))
                * self.reserve_rate.at(queue)) as u32,
            overdue: if self.is_overdue(stalled) { stalled } else { 0 },
        }
    }

    fn describe(&self, market: &Market<Q, L>, status: &mut Status) {
        let last_change = self.watches(market).map(|watch| watch.last_change).max();
        status.phase =
            if self.watches(market).any(Watch::is_moving) { Phase::Moving } else { Phase::Steady };
        status.iteration = self.plans;
        status.last_change = last_change.filter(|&slot| slot > 0);
    }

    fn describe_queue(&self, market: &Market<Q, L>, queue: usize, status: &mut QueueStatus) {
        let Learner { curve, watch, .. } = self.learners.at(queue);
        status.target_rate = self.plan.rate(market, queue);
        status.target_price = market.price(queue, self.feedback.planned.at(queue));
        status.estimate = Some(Estimate {
            price: market.price(queue, curve.centre),
            rate: curve.rate,
            rate_error: curve.rate * math::rough_sqrt(curve.level_variance()),
            elasticity: curve.elasticity,
            elasticity_error: math::rough_sqrt(curve.elasticity_variance()),
            last_change: Some(watch.last_change).filter(|&slot| slot > 0),
        });
    }

    fn describe_link(&self, market: &Market<Q, L>, link: usize, status: &mut LinkStatus) {
        status.flow = self.plan.flows.at(link);
        status.toll = self.feedback.tolls.at(link) * market.mean_width;
    }
}
