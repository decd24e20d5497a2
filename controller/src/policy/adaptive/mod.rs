//! This project's own policy: learn how each queue answers to price, plan on what is learned, and
//! answer queue lengths in proportion.
//!
//! Each queue's `learner` joins its `level`, the `slope` of its `response`, its `delay` and its
//! `traffic`. Once a block (`pace`) each hands a `tangent` to the `plan`, which sets the `tolls`,
//! and `steering` turns that into the gains of the `feedback`, which runs in every slot.

mod belief;
mod block;
mod coin;
mod delay;
mod feedback;
mod first_guess;
mod layout;
mod learner;
mod level;
mod pace;
mod pipe;
mod plan;
mod pool;
mod report;
mod response;
mod slope;
mod steering;
mod stored;
mod tally;
mod tangent;
mod tolls;
mod traffic;
mod version_1;

use crate::error::Error;
use crate::market::{HAS_VECTORS, Market};
use crate::matching::Claim;
use crate::math::Bound;
use crate::policy::{Policy, Slot};
use crate::queue::ArrivalKind;
use crate::random::Random;
use crate::status::{LinkStatus, Phase, QueueStatus, Status};
use crate::table::Table;
use coin::Coin;
use feedback::{Feedback, Gains, Scene};
use learner::Learner;
use pace::Pace;
use plan::Plan;
use tally::Tallies;
use tolls::Tolls;

/// Less serves losing links more often, and more lets a party wait longer.
const PATIENCE: u32 = 4096;

/// Learns from every open slot, takes counts of arrivals, and follows a market that moves.
///
/// It has measurements behind it, and no proof.
#[derive(Clone, Debug)]
pub struct Adaptive<const Q: usize, const L: usize> {
    /// `None` for the default, so that a new controller is all zeros and costs no flash.
    patience: Option<u32>,
    is_told: bool,
    plans: u64,
    pace: Pace,
    summary: Summary,
    random: Random,
    coin: Coin,
    tallies: Tallies<Q>,
    learners: [Learner; Q],
    /// By queue: the slot in which its level was last seen to change, or 0.
    last_changes: [u64; Q],
    plan: Plan<Q, L>,
    tolls: Tolls<Q, L>,
    feedback: Feedback<Q>,
}

/// What the last plan found of the market as a whole.
#[derive(Clone, Copy, Debug, Default)]
struct Summary {
    /// Whether any link has a toll, or any queue is overdue.
    steers: bool,
    /// Whether there is one group, no cap and no delay.
    is_simple: bool,
    /// Whether any queue has a dither or a delay.
    needs_coin: bool,
    longest_delay: f32,
    /// The largest share of an imbalance that feedback and giving up undo in a slot.
    relaxation: f32,
    /// In mean price widths, and never quite zero.
    holding_cost: f32,
    /// The largest level.
    busiest: f32,
}

impl<const Q: usize, const L: usize> Adaptive<Q, L> {
    /// The policy with its defaults, which need no tuning to a market.
    pub const fn new() -> Self {
        Self {
            patience: None,
            is_told: false,
            plans: 0,
            pace: Pace::EMPTY,
            summary: Summary {
                steers: false,
                is_simple: false,
                needs_coin: false,
                longest_delay: 0.0,
                relaxation: 0.0,
                holding_cost: 0.0,
                busiest: 0.0,
            },
            random: Random::UNSEEDED,
            coin: Coin::EMPTY,
            tallies: Tallies::EMPTY,
            learners: [Learner::EMPTY; Q],
            last_changes: [0; Q],
            plan: Plan::EMPTY,
            tolls: Tolls::EMPTY,
            feedback: Feedback::EMPTY,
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
            learner.slope.copy(&rate_at);
            let rate = rate_at(learner.response().centre.at_least(1e-4));
            learner.level.begin(rate, 0.0, learner.level.dispersion());
        }
    }

    /// As [`tell`](Self::tell), for the curve's shape and the mean delay. The level is still learned.
    #[doc(hidden)]
    pub fn tell_shape(&mut self, queue: usize, rate_at: impl Fn(f32) -> f32, delay: f32) {
        self.is_told = true;
        if let Some(learner) = self.learners.get_mut(queue) {
            learner.slope.copy(rate_at);
            learner.delay.set(delay);
        }
    }

    /// Takes a queue for one of which nothing is known, and holds it at its start price.
    fn begin_queue(&mut self, market: &Market<Q, L>, queue: usize) {
        let response = first_guess::response(market, queue);
        let centre = response.centre;
        if let Some(learner) = self.learners.get_mut(queue) {
            learner.begin([first_guess::RATE, f32::MAX], response, f32::MAX);
        }
        self.tallies.take(queue);
        self.last_changes.put(queue, 0);
        self.feedback.set(queue, &Gains { planned: centre, closes_at: -1.0, ..Gains::default() });
    }

    #[inline(always)]
    fn is_overdue(&self, stalled: u32) -> bool {
        stalled >= self.patience.unwrap_or(PATIENCE)
    }

    #[inline(never)]
    fn record_each(&mut self, slot: &Slot<'_, Q, L>, posted: &[f32; Q], arrivals: &[u32; Q]) {
        let side = self.coin.side();
        let echoes = if self.summary.needs_coin { self.coin.echo() } else { Default::default() };
        for queue in slot.market.queues() {
            let learner = &mut self.learners[queue];
            if let Some((sample, dither)) =
                learner.sample_with_coin(posted[queue], arrivals[queue], side, &echoes)
            {
                self.tallies.add(queue, sample, dither);
            }
        }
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
        (self.plans, self.pace) = (0, Pace::new(0, market.queue_count()));
        (self.summary, self.is_told) = (Summary::default(), false);
        (self.random, self.coin) = (Random::seeded(seed), Coin::EMPTY);
        self.plan.clear();
        self.tolls.clear();
        market.queues().for_each(|queue| self.begin_queue(market, queue));
    }

    #[inline(always)]
    fn advance(&mut self, slot: &Slot<'_, Q, L>, posted: &[f32; Q], arrivals: &[u32; Q]) {
        let market = slot.market;
        if self.summary.needs_coin || !HAS_VECTORS {
            self.record_each(slot, posted, arrivals);
        } else {
            let learners = &self.learners;
            self.tallies.add_all(market.lanes(), |queue| {
                learners[queue].sample(posted[queue], arrivals[queue])
            });
        }
        market.lanes().for_each(|queue| self.learners[queue].traffic.join(arrivals[queue]));
        if let Some(work) = self.pace.tick(market.queue_count()) {
            self.work(work, *slot);
        }
        if self.summary.needs_coin && market.lets_prices_move(slot.number) {
            self.coin.turn(market.hold, self.summary.longest_delay, &mut self.random);
        }
    }

    #[inline(always)]
    fn offer(&mut self, slot: &Slot<'_, Q, L>, openness: &mut [f32; Q]) {
        let scene = Scene { market: slot.market, tolls: &self.tolls, waiting: slot.waiting };
        if HAS_VECTORS && self.summary.is_simple {
            self.feedback.offer_simply(&scene, openness);
        } else {
            let on_their_way = |queue: usize| {
                self.learners.get(queue).map_or(0.0, |learner| learner.delay.on_their_way())
            };
            self.feedback.offer(&scene, on_their_way, openness);
        }
        if self.summary.needs_coin {
            for queue in slot.market.queues() {
                openness[queue] = feedback::dithered(
                    openness[queue],
                    self.learners[queue].dither(),
                    self.coin.side(),
                );
            }
        }
    }

    fn skip(&mut self, slots: u64) {
        let slots = u32::try_from(slots).unwrap_or(u32::MAX) as f32;
        self.learners.iter_mut().for_each(|learner| learner.level.miss(slots));
    }

    fn cancel(&mut self, queue: usize, count: u32) {
        if let Some(learner) = self.learners.get_mut(queue) {
            learner.traffic.leave(count);
        }
    }

    fn breaks_ties_fairly(&self) -> bool {
        true
    }

    #[inline(always)]
    fn steers_matching(&self) -> bool {
        self.summary.steers
    }

    #[inline(always)]
    fn claim(&self, link: usize, queue: usize) -> Claim {
        let stalled = self.learners.get(queue).map_or(0, |learner| learner.traffic.stalled());
        Claim {
            reserved: self.tolls.reserved(
                link,
                self.summary.holding_cost * stalled as f32,
                self.feedback.gain(queue),
            ),
            overdue: if self.is_overdue(stalled) { stalled } else { 0 },
        }
    }

    fn describe(&self, market: &Market<Q, L>, status: &mut Status) {
        status.phase = if self.pace.is_moving() { Phase::Moving } else { Phase::Steady };
        status.iteration = self.plans;
        let last_change = market.queues().map(|queue| self.last_changes[queue]).max();
        status.last_change = last_change.filter(|&slot| slot > 0);
    }

    fn describe_queue(&self, market: &Market<Q, L>, queue: usize, status: &mut QueueStatus) {
        status.target_rate = self.plan.rate(market, queue);
        status.target_price = market.price(queue, self.feedback.gains(queue).planned);
        status.estimate = self
            .learners
            .get(queue)
            .map(|learner| report::estimate(learner, market, queue, self.last_changes.at(queue)));
    }

    fn describe_link(&self, market: &Market<Q, L>, link: usize, status: &mut LinkStatus) {
        status.flow = self.plan.flows.at(link);
        status.toll = self.tolls.by_link.at(link) * market.mean_width;
    }
}
