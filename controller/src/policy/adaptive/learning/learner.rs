//! All that is learned of one queue, and the order in which its parts learn.

use super::coin::Toss;
use super::delay::Delay;
use super::dither;
use super::level::Level;
use super::response::{MOST_ANSWER, Response};
use super::slope::{Lesson, Slope};
use super::tally::{Sample, Tally};
use super::traffic::Traffic;
use crate::math::Bound;
use crate::snapshot::part::{Part, Retired, part};

/// The share of the way to the planned openness that a centre goes in a block. At 1 it would leap
/// to and fro over a corner.
const CENTRE_PACE: f32 = 0.25;
/// What ordinary prices teach costs nothing, so it fades this many times as fast as the dither's
/// lessons. Less keeps what was learned far from a corner in a curve, and more leaves more noise.
const FREE_FADING: f32 = 2.0;
/// The strides in which a centre is brought into a new range: enough for a twentyfold rate.
const STRIDES_TO_A_RANGE: u8 = 8;
/// The least answer that counts as an open queue. Under it, nearly all who might join saw it closed.
const LEAST_OPEN_ANSWER: f32 = 0.01;
/// A price is taken to lie within this many ranges of the centre.
const FARTHEST: f32 = 10.0;

part! {
    pub(crate) struct Learner {
        pub(crate) level: Level,
        pub(crate) slope: Slope,
        pub(crate) delay: Delay,
        pub(crate) traffic: Traffic,
        tally: Tally,
        /// The dither's size in this block, in openness.
        pub(crate) dither: f32 where [0.0, dither::WIDEST],
        /// The low half of the slot in which the level was last seen to change, or 0.
        pub(crate) last_change: u32,
        _high_half: Retired,
        /// Whether this block has had a price that the policy did not choose.
        pub(crate) saw_other_prices: bool,
        /// Whether the last block was a surprise, so that another will be believed.
        was_surprised: bool,
    }
}

/// What parties saw in a slot.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Shown {
    /// The policy's openness, or that of the platform's own price.
    Chosen(f32),
    Foreign(f32),
    /// A closed queue, or an operator's pin.
    Nothing,
}

/// What the end of a queue's block needs to know of the rest of the policy.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Setting {
    pub(crate) slot: u64,
    /// The block's length, and the share by which old evidence fades in it.
    pub(crate) slots: f32,
    pub(crate) fading: f32,
    /// The share of an imbalance that feedback and giving up undo in a slot.
    pub(crate) relaxation: f32,
    /// The largest level in the market.
    pub(crate) busiest: f32,
    /// Whether levels move, so that ordinary prices would mislead.
    pub(crate) is_misled: bool,
    /// Whether the response and the delay have been given, and only the level is learned.
    pub(crate) knows_curve: bool,
    /// Whether an operator has said that only the level may be learned.
    pub(crate) is_frozen: bool,
    /// The share of its full size that the next dither may have.
    pub(crate) dither_share: f32,
}

impl Learner {
    /// Starts from a rate and a response, each with the variance of its logarithm.
    #[inline(never)]
    pub(crate) fn begin(&mut self, rate: [f32; 2], response: Response, variance: f32) {
        *self = Self { slope: Slope::new(response, variance), was_surprised: true, ..Self::BLANK };
        self.level.begin(rate[0], rate[1], 1.0);
    }

    #[inline]
    pub(crate) fn response(&self) -> &Response {
        &self.slope.response
    }

    /// Whether only the dither may teach the slope. Otherwise every change of price does.
    #[inline]
    pub(crate) fn needs_coin(&self) -> bool {
        self.dither + self.delay.slots > 0.0
    }

    /// The recent arrivals a slot at the centre, with those who return.
    pub(crate) fn rate(&self) -> f32 {
        self.level.rate + self.traffic.returning
    }

    /// Those who have taken a price and not yet joined.
    #[inline(never)]
    pub(crate) fn on_their_way(&self) -> f32 {
        self.delay.on_their_way() * self.level.rate
    }

    /// Ends a slot in which `arrived` joined, of whom some had `returned`. Only newcomers teach.
    #[inline(always)]
    pub(crate) fn record(&mut self, shown: Shown, arrived: u32, returned: u32, toss: &Toss) {
        self.traffic.join(arrived, returned);
        let (newcomers, centre) = (arrived.wrapping_sub(returned), self.response().centre);
        let (rise, side) = match shown {
            Shown::Chosen(openness) => (self.response().rise(openness), toss.side),
            Shown::Foreign(openness) => {
                self.saw_other_prices = true;
                let openness = openness.within(centre - FARTHEST, centre + FARTHEST);
                (self.response().rise(openness), 0.0)
            }
            Shown::Nothing => (-1.0, 0.0),
        };
        if self.needs_coin() {
            self.record_with_coin([rise, side], newcomers, toss);
        } else if let Some(sample) = self.sample(rise, newcomers) {
            self.tally.add(&sample, None);
        }
    }

    /// The arrivals then answer earlier prices, and are compared with the dither too.
    fn record_with_coin(&mut self, [rise, side]: [f32; 2], arrived: u32, toss: &Toss) {
        let size = (self.dither * self.response().steepness).at_most(1.0);
        let [rise, dither] = self.delay.carry([rise, side * size]);
        let Some(sample) = self.sample(rise.at_most(MOST_ANSWER), arrived) else { return };
        self.tally.add(&sample, Some(dither));
        let strength = self.slope.strength;
        let size = if self.saw_other_prices { 0.0 } else { strength * size };
        self.delay.listen(&sample, [strength * dither, size], self.level.noise(), &toss.echoes);
    }

    /// There is none if the queue was closed to those who would have joined now.
    #[inline(always)]
    fn sample(&self, rise: f32, arrived: u32) -> Option<Sample> {
        (rise > LEAST_OPEN_ANSWER - 1.0).then(|| Sample::new(rise, arrived as f32, self.level.rate))
    }

    pub(crate) fn restart_block(&mut self) {
        (self.tally, self.saw_other_prices) = (Tally::BLANK, false);
    }

    /// Ends a block in which the queue was in an operator's hands, so that nothing is learned.
    pub(crate) fn rest(&mut self) {
        self.restart_block();
        self.dither = 0.0;
        self.delay.forget_those_on_their_way();
    }

    /// Ends a block and learns from it, and moves the centre toward the `planned` openness.
    /// Returns whether the level was seen to change.
    #[inline(never)]
    pub(crate) fn learn(&mut self, setting: &Setting, planned: f32) -> bool {
        let (tally, is_foreign) = (self.tally, self.saw_other_prices);
        self.restart_block();
        self.level.pass(setting.slots, setting.fading);
        let teaches_slope = !(is_foreign || setting.knows_curve || setting.is_frozen);
        let has_changed = tally.has_news() && self.learn_from(tally, setting.fading, teaches_slope);
        if has_changed {
            self.last_change = setting.slot as u32;
        }
        // The level is best known where the prices have been.
        let (response, target) = (self.response(), planned.within(0.0, 1.0));
        let step = match is_foreign {
            true => self.slope.absorbed[0] / response.steepness,
            false => target - response.centre,
        };
        if !setting.is_frozen {
            self.move_centre(CENTRE_PACE * step);
        }
        self.level.join();
        if setting.is_frozen {
            self.dither = 0.0;
        } else if !setting.knows_curve {
            self.review(setting, (planned - target).abs());
        }
        has_changed
    }

    /// The one rule for outliers: a surprise teaches the level alone, and is cut down to size unless
    /// it follows another.
    fn learn_from(&mut self, mut tally: Tally, fading: f32, teaches_slope: bool) -> bool {
        let (level, level_variance) = (self.level.rate, self.level.variance());
        let (noise, credible) = (self.level.noise(), self.level.credible(&tally, level_variance));
        let is_surprise = credible != tally.arrived;
        if !core::mem::replace(&mut self.was_surprised, is_surprise) {
            tally.arrived = credible;
        }
        let tally = &tally;
        let (smoothing, has_changed) = self.level.learn(tally);
        let lesson = Lesson { tally, level, level_variance, smoothing, noise };
        if is_surprise || !teaches_slope {
            self.slope.absorb(&lesson, 0.0);
            self.level.join();
            self.delay.mean = self.level.rate;
        } else {
            let rise = if self.needs_coin() {
                self.slope.forget(fading);
                self.slope.learn_from_dither(&lesson)
            } else {
                self.slope.forget(FREE_FADING * fading);
                self.slope.learn_from_prices(&lesson)
            };
            self.level.raise(rise);
        }
        has_changed
    }

    /// Revises the delay, and sizes the next block's dither.
    fn review(&mut self, setting: &Setting, overshoot: f32) {
        if !self.needs_coin() {
            self.delay.mean = self.level.rate;
        }
        let revision = self.delay.review(setting.fading);
        self.slope.doubt(revision * revision);
        self.dither = self.dither_size(setting, overshoot);
    }

    /// Restates all for a price range whose ends lie at these opennesses of the present one.
    pub(crate) fn change_range(&mut self, ends: [f32; 2]) {
        let target = self.response().centre.inside(ends);
        for strides_left in (1..=STRIDES_TO_A_RANGE).rev() {
            self.move_centre((target - self.response().centre) / f32::from(strides_left));
        }
        self.level.join();
        let scale = (ends[1] - ends[0]).at_least(f32::EPSILON);
        self.slope.rescale((target - ends[0]) / scale, scale);
        self.dither = (self.dither / scale).at_most(dither::WIDEST);
    }

    /// The level is the rate at the centre, so it moves along.
    fn move_centre(&mut self, step: f32) {
        let rise = self.slope.move_centre(step);
        self.level.raise(rise);
        self.delay.raise(rise);
    }
}
