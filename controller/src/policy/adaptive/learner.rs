//! All that is learned of one queue, and the order in which its parts learn.

use super::coin::ECHOES;
use super::delay::Delay;
use super::level::{Count, Level};
use super::response::Response;
use super::slope::{Lesson, Slope};
use super::stored::{Stored, stored};
use super::tally::{Sample, Tally};
use super::traffic::Traffic;
use crate::math::{self, Bound};
use crate::snapshot::{Reader, Writer};

/// The dither, in markups, against the steepness's relative error. This balances its cost against
/// the cost of not knowing.
const DITHER: f32 = 0.36;
/// The most that it may be. It is also the size of the dither that rules out a delay, which costs
/// the same in all whether it is large and brief or small and long.
const MOST_DITHER: f32 = 0.25;
/// The dither, in openness, against the level's variance. A queue that nobody joins loses nothing
/// by a wide one.
const SEARCH_DITHER: f32 = 0.03;
/// The same against the times that the busiest queue is busier.
const DEAD_DITHER: f32 = 3e-4;
/// The most bias that is ever risked in learning from every price. More spares a thin, still market
/// some dither, and misleads one whose movement has not yet shown.
const MOST_BIAS: f32 = 0.12;
/// A centre's longest stride in a block, in markups, for no arrivals and for each one. It must not
/// outrun what has been seen.
const LEAST_STRIDE: f32 = 0.05;
const STRIDE_AN_ARRIVAL: f32 = 0.13;
const MOST_STRIDE: f32 = 0.4;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Learner {
    pub(super) level: Level,
    pub(super) slope: Slope,
    pub(super) delay: Delay,
    pub(super) traffic: Traffic,
    method: Method,
}

/// How the coming block is learned from.
#[derive(Clone, Copy, Debug, Default)]
struct Method {
    /// In openness. With none and no delay, every change of price teaches the slope.
    dither: f32,
    largest_count: f32,
}

stored!(Method { dither in [0.0, 0.5], largest_count in [0.0, 1e10] });

/// What the end of a queue's block needs to know of the rest of the policy.
#[derive(Clone, Copy, Debug)]
pub(super) struct Setting {
    pub(super) slots: f32,
    /// The share by which old evidence fades in this block.
    pub(super) fading: f32,
    /// The openness that the plan wants.
    pub(super) planned: f32,
    /// How far the plan would go past an end of the range, in openness.
    pub(super) overshoot: f32,
    /// The share of an imbalance that feedback and giving up undo in a slot.
    pub(super) relaxation: f32,
    /// The largest level in the market.
    pub(super) busiest: f32,
    /// Whether any level of the market has lately changed.
    pub(super) is_moving: bool,
    /// Whether the response and the delay have been given, and only the level is learned.
    pub(super) is_told: bool,
}

impl Learner {
    pub(super) const EMPTY: Self = Self {
        level: Level::EMPTY,
        slope: Slope::EMPTY,
        delay: Delay::EMPTY,
        traffic: Traffic::EMPTY,
        method: Method { dither: 0.0, largest_count: 0.0 },
    };

    /// Starts from a rate and a response, each with the variance of its logarithm.
    #[inline(never)]
    pub(super) fn begin(
        &mut self,
        [rate, rate_variance]: [f32; 2],
        response: Response,
        variance: f32,
    ) {
        *self = Self::EMPTY;
        self.level.begin(rate, rate_variance, 1.0);
        self.slope = Slope::new(response, variance);
        self.method.largest_count = self.level.largest_count();
    }

    #[inline(always)]
    pub(super) fn response(&self) -> &Response {
        self.slope.response()
    }

    #[inline(always)]
    pub(super) fn dither(&self) -> f32 {
        self.method.dither
    }

    #[inline(always)]
    pub(super) fn needs_coin(&self) -> bool {
        self.method.dither + self.delay.slots() > 0.0
    }

    /// What a slot showed, where the queue does not need the coin.
    #[inline(always)]
    pub(super) fn sample(&self, posted: f32, arrived: u32) -> Sample {
        let (rise, arrived) = (self.response().rise(posted), self.credible(arrived));
        // Bounds and not branches, which would keep this from vector instructions.
        let open = (posted * 1e30).at_most(1.0);
        Sample {
            rise: rise.at_most(20.0 * open - 1.0),
            arrived: arrived * open,
            level: self.level.rate(),
        }
    }

    /// The same for any queue, if it could have had arrivals, and the dither's part in the rise.
    #[inline(always)]
    pub(super) fn sample_with_coin(
        &mut self,
        posted: f32,
        arrived: u32,
        side: f32,
        echoes: &[f32; ECHOES],
    ) -> Option<(Sample, Option<f32>)> {
        let size = (self.method.dither * self.response().steepness).at_most(1.0);
        let (rise, dither) =
            if posted > 0.0 { (self.response().rise(posted), side * size) } else { (-1.0, 0.0) };
        let (rise, dither) = self.delay.carry(rise, dither);
        if rise <= -0.99 {
            return None;
        }
        let sample = Sample {
            rise: rise.at_most(20.0),
            arrived: self.credible(arrived),
            level: self.level.rate(),
        };
        if !self.needs_coin() {
            return Some((sample, None));
        }
        let strength = self.slope.strength();
        self.delay.listen(
            sample.arrived,
            1.0 + rise - strength * dither,
            sample.level,
            strength * size,
            echoes,
        );
        Some((sample, Some(dither)))
    }

    #[inline(always)]
    fn credible(&self, arrived: u32) -> f32 {
        // Counts fit `i32`, which converts faster.
        (arrived as i32 as f32).at_most(self.method.largest_count)
    }

    /// Ends a block in which nothing may be learned. `is_pinned` if its prices are not known either.
    pub(super) fn rest(&mut self, is_pinned: bool) {
        self.method.dither = 0.0;
        if is_pinned {
            self.delay.forget_those_on_their_way();
        }
    }

    /// Ends a block and learns from it. Returns whether the level was seen to change.
    pub(super) fn learn(&mut self, tally: &Tally, setting: &Setting, has_backlog: bool) -> bool {
        self.level.pass(setting.slots, setting.fading);
        let was_open = tally.has_news();
        let has_changed = was_open && self.learn_from(tally, setting);
        // A queue that is closed by its own backlog will reopen where it was.
        if was_open || !has_backlog {
            let stride = STRIDE_AN_ARRIVAL * self.level.rate() * tally.exposure[0];
            let rise = self.slope.recentre(
                setting.planned,
                stride.within(LEAST_STRIDE, MOST_STRIDE),
                !self.needs_coin(),
            );
            self.raise(rise);
        }
        self.method.largest_count = self.level.largest_count();
        if !setting.is_told {
            self.choose_dither(setting);
        }
        has_changed
    }

    fn learn_from(&mut self, tally: &Tally, setting: &Setting) -> bool {
        let count = Count {
            fading: setting.fading,
            exposure: tally.exposure[0],
            arrived: tally.arrived,
            squared_errors: tally.squared_errors,
        };
        let (level, dispersion) = (self.level.rate(), self.level.dispersion());
        let is_surprise = self.level.is_surprised_by(&count);
        let verdict = self.level.learn(&count);
        let lesson = Lesson {
            tally,
            level,
            level_variance: self.level.variance(),
            gain: verdict.gain,
            dispersion,
        };
        if is_surprise || setting.is_told {
            self.slope.absorb(&lesson, 0.0);
            self.delay.restart_at(self.level.rate());
        } else {
            self.slope.forget(setting.fading);
            let rise = match self.needs_coin() {
                true => self.slope.learn_from_dither(&lesson),
                false => self.slope.learn_from_prices(&lesson),
            };
            self.level.raise(rise);
        }
        verdict.has_changed
    }

    /// Restates all for a price range whose ends lie at these opennesses of the present one.
    pub(super) fn change_range(&mut self, ends: [f32; 2]) {
        const STEPS: u8 = 8;
        let target = self.response().centre.within(ends[0], ends[1]);
        for steps_left in (1..=STEPS).rev() {
            let step = (target - self.response().centre) / f32::from(steps_left);
            let rise = self.slope.move_centre(step, MOST_STRIDE);
            self.raise(rise);
        }
        let scale = (ends[1] - ends[0]).at_least(1e-6);
        self.slope.rescale((target - ends[0]) / scale, scale);
        self.method.dither = (self.method.dither / scale).at_most(MOST_DITHER);
    }

    /// Follows a move of the centre.
    fn raise(&mut self, share: f32) {
        self.level.raise(share);
        self.delay.raise(share);
    }

    /// Feedback raises a price just when demand has risen, and a delay hides a price's effect. Both
    /// bias what ordinary changes of price teach, so they teach only until the error is as small as
    /// that bias. Past there a dither must.
    fn choose_dither(&mut self, setting: &Setting) {
        if !self.needs_coin() {
            self.delay.restart_at(self.level.rate());
        }
        let finding = self.delay.review(self.level.dispersion(), setting.fading);
        if finding.revision.abs() > 0.1 {
            self.slope.doubt(finding.revision * finding.revision);
        }
        let (method, variance) = (&mut self.method, self.level.variance());

        let error = math::rough_sqrt(self.slope.variance());
        let level_bias = variance / (self.slope.spread() + 1e-9);
        let delay_bias = setting.relaxation * finding.feared;
        let size = if setting.is_moving
            || level_bias > error.at_most(MOST_BIAS)
            || self.delay.slots() > 0.0
        {
            (DITHER * error).at_most(MOST_DITHER)
        } else if delay_bias > error {
            MOST_DITHER
        } else {
            0.0
        };
        let response = self.slope.response();
        let size = size / (response.steepness * response.bend.at_least(1.0));
        // At an end of the range a dither costs in proportion to its size, and not to its square.
        let size = size * (size / (size + setting.overshoot + 1e-12));
        // A price that nobody takes teaches nothing, so a queue that is dead beside the rest looks far.
        let search = SEARCH_DITHER * variance + DEAD_DITHER * setting.busiest / self.level.rate();
        method.dither =
            if size > 0.0 { size.at_most(MOST_DITHER).at_least(search).at_most(0.45) } else { 0.0 };
    }
}

impl Stored for Learner {
    fn write(&self, wire: &mut Writer<'_>) {
        let parts: [&dyn Stored; 5] =
            [&self.level, &self.slope, &self.delay, &self.traffic, &self.method];
        parts.into_iter().for_each(|part| part.write(wire));
    }

    fn read(&mut self, wire: &mut Reader<'_>) {
        let Self { level, slope, delay, traffic, method } = self;
        let parts: [&mut dyn Stored; 5] = [level, slope, delay, traffic, method];
        parts.into_iter().for_each(|part| part.read(wire));
    }
}
