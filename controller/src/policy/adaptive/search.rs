//! Looks for the margin that earns most, by trials that last: equation (7).
//!
//! After one plain trial, it holds the margin above its centre for a trial and below for the next,
//! in random order. Each pair shows by how much trips fall for a unit of margin.

use super::books::{MONEY, Mean};
use super::learning::ELASTICITY;
use crate::math::{self, Bound, TINY};
use crate::snapshot::part::{Part, part};
use crate::{Aim, Market, random::Random};

/// The share of each trial that is left out, while parties get used to its prices.
const SETTLING: f32 = 0.25;
/// A trial whose margin fell short by more than this share of its aim was out of reach.
const SHORTFALL: f32 = 0.1;
/// A trial is void unless this share of it was counted, and had this many trips.
const LEAST_COUNTED: f32 = 0.25;
const LEAST_TRIPS: f32 = 10.0;
/// A trial's distance from the centre, as a share of it: for each unit of the fall's relative
/// error, and at least and at most. It costs half its square of the profit.
const SWING: f32 = 0.6;
const SWINGS: [f32; 2] = [0.05, 0.1];
/// The most that the centre moves after a pair, as a share of itself. More lets one odd pair of
/// days, such as a Friday and a Saturday, take it far astray.
const STRIDE: f32 = 0.12;
/// The centre is at least this share of the range's top, since a swing about zero would be none.
const LEAST_CENTRE: f32 = 0.05;
/// The first variance of the fall, in units of one over the centre.
const FALL_PRIOR: f32 = 0.04;
/// What each pair adds to that variance, as the market may change.
const FALL_DRIFT: f32 = 2e-3;
/// The first variance of the difference in log trips between two like trials, and the share by
/// which each pair revises it.
const NOISE_PRIOR: f32 = 0.02;
const NOISE_SMOOTHING: f32 = 0.15;
/// In standard deviations. A pair that errs by more met something else, such as a holiday.
const WILDEST: f32 = 2.5;

const FALLS: [f32; 2] = [0.01, 100.0];
const VARIANCES: [f32; 2] = [0.0, 10.0];

part! {
    pub(super) struct Search {
        /// The margin that seems best, or 0 before the first trial.
        centre: f32 where [0.0, MONEY[1]],
        /// The fall in log trips for a rise in margin as large as the centre, and its variance.
        fall: f32 where [0.0, FALLS[1]],
        variance: f32 where VARIANCES,
        noise: f32 where VARIANCES,
        /// This trial's side of the centre, which is 0 in the first, and its slots so far.
        side: f32 where [-1.0, 1.0],
        played: u32,
        /// The trips and the margin of this trial, and the slots in which they were counted.
        trade: Mean,
        counted: u32,
        /// In a pair's second trial, the first's trips a slot and its aim.
        first: Mean,
    }
}

/// The terms of a search.
#[derive(Clone, Copy, Debug)]
pub(super) struct Range {
    lowest: f32,
    highest: f32,
    trial: u32,
    match_value: f32,
}

impl Range {
    pub(super) fn of<const Q: usize, const L: usize>(market: &Market<Q, L>) -> Option<Self> {
        let Aim::BestMargin { lowest, highest, trial } = market.aim else { return None };
        Some(Self { lowest, highest, trial, match_value: market.match_value() })
    }

    fn hold(&self, centre: f32) -> f32 {
        centre.within(self.lowest.at_least(LEAST_CENTRE * self.highest), self.highest)
    }
}

impl Search {
    /// The margin to hold now. The first is the best for a common elasticity at today's `prices`.
    pub(super) fn margin(&self, range: &Range, prices: f32) -> f32 {
        if self.centre == 0.0 {
            return range.hold(prices / ELASTICITY - range.match_value);
        }
        let swing = (SWING * math::rough_sqrt(self.variance)).inside(SWINGS);
        (range.hold(self.centre) * (1.0 + self.side * swing)).within(range.lowest, range.highest)
    }

    /// The change in trips for 1% more margin, and its error, once the search has begun.
    pub(super) fn elasticity(&self) -> Option<[f32; 2]> {
        (self.centre > 0.0).then(|| [-self.fall, math::rough_sqrt(self.variance)])
    }

    /// Ends a block in which `margin` was aimed at. It has no `trade` if it must not count.
    pub(super) fn end_block(
        &mut self,
        range: &Range,
        (slots, margin): (u32, f32),
        trade: Option<Mean>,
        random: &mut Random,
    ) {
        if let Some(trade) = trade.filter(|_| self.played as f32 >= SETTLING * range.trial as f32) {
            self.trade.add(trade.count, trade.count * trade.value);
            self.counted = self.counted.saturating_add(slots);
        }
        self.played = self.played.saturating_add(slots);
        if self.played < range.trial {
            return;
        }
        let is_sound = self.counted as f32 >= LEAST_COUNTED * range.trial as f32
            && self.trade.count >= LEAST_TRIPS;
        // The aim is the instrument: what was earned also rises on a busy day.
        let trips = self.trade.count / (self.counted as f32).at_least(1.0);
        let (result, is_plain) = (Mean { count: trips, value: margin }, self.centre == 0.0);
        let is_reached = self.trade.value >= margin - SHORTFALL * margin.abs();
        let opens_a_pair = is_sound && is_reached && !is_plain && self.first.count == 0.0;
        if is_sound && is_plain {
            self.begin(range, margin);
        }
        if is_sound && !is_reached {
            self.centre = range.hold(self.centre.at_most(self.trade.value * (1.0 - SWINGS[1])));
        } else if is_sound && self.first.count > 0.0 {
            self.learn(range, result);
        }
        let toss = if random.word() & 1 == 0 { 1.0 } else { -1.0 };
        self.side = if opens_a_pair { -self.side } else { toss };
        self.first = if opens_a_pair { result } else { Mean::BLANK };
        // What a block runs over counts toward the next trial, so trials keep their time of day.
        self.played = self.played.checked_rem(range.trial).unwrap_or(0);
        (self.trade, self.counted) = (Mean::BLANK, 0);
    }

    /// Takes `centre` for the best margin, until the trials say otherwise.
    fn begin(&mut self, range: &Range, centre: f32) {
        let fall = centre / (centre + range.match_value).at_least(TINY + centre / FALLS[1]);
        (self.centre, self.fall) = (centre, fall.inside(FALLS));
        (self.variance, self.noise) = (FALL_PRIOR, NOISE_PRIOR);
    }

    /// A Kalman step on the fall, and then a step of the centre.
    fn learn(&mut self, range: &Range, second: Mean) {
        let (first, centre) = (self.first, range.hold(self.centre).at_least(TINY));
        let rise = ((second.value - first.value) / centre).within(-1.0, 1.0);
        let error = math::log_ratio(first.count + TINY, second.count + TINY) - self.fall * rise;
        let noise = self.noise + 2.0 / (self.trade.count + 1.0);
        let spread = noise + rise * rise * self.variance;
        let wildest = WILDEST * math::rough_sqrt(spread);
        let (error, weight) = (error.within(-wildest, wildest), self.variance * rise / spread);
        self.noise = (self.noise * (1.0 + NOISE_SMOOTHING * (error * error / spread - 1.0)))
            .at_most(VARIANCES[1]);
        let fall = (self.fall + weight * error).inside(FALLS);

        let best = centre / fall - range.match_value;
        self.centre = range.hold(best.within(centre * (1.0 - STRIDE), centre * (1.0 + STRIDE)));
        // The fall is restated for the new centre. It is local, so a step adds to its doubt.
        let step = self.centre / centre - 1.0;
        self.fall = (fall * (1.0 + step)).inside(FALLS);
        let variance = self.variance * (noise / spread) * (1.0 + step) * (1.0 + step);
        self.variance = (variance + FALL_DRIFT + 0.25 * step * step).at_most(VARIANCES[1]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Trips fall by a tenth for each unit of margin, so that 10 earns most.
    fn searched(range: Range, is_counted: bool) -> Search {
        let (mut search, mut random) = (Search::BLANK, Random::seeded(1));
        for _ in 0..4000 {
            let margin = search.margin(&range, 32.5);
            assert!((range.lowest..=range.highest).contains(&margin));
            let trade = Mean { count: 1000.0 * (-0.1 * margin).exp(), value: margin };
            search.end_block(&range, (10, margin), is_counted.then_some(trade), &mut random);
        }
        search
    }

    #[test]
    fn it_finds_the_best_margin_within_its_range() {
        let range = Range { lowest: 2.0, highest: 30.0, trial: 400, match_value: 0.0 };
        for (range, best) in [
            (range, 10.0),
            (Range { match_value: 4.0, ..range }, 6.0),
            (Range { highest: 8.0, ..range }, 8.0),
        ] {
            let search = searched(range, true);
            let [elasticity, error] = search.elasticity().unwrap();
            assert!((search.centre - best).abs() < 0.2, "{search:?}");
            assert!((elasticity + 0.1 * best).abs() < error && error < 0.15, "{search:?}");
        }
        assert_eq!(searched(range, false).elasticity(), None);
    }
}
