//! How well the switchback of `docs/going-live.md` would measure a gain on this market.

use crate::engine::STRETCHES_A_DAY as DAY;
use crate::experiment::Outcome;

/// In stretches of 20 minutes: a turn, and its start that is left out.
const TURN: usize = 12;
const SETTLING: usize = 4;
const WEEK: usize = 7 * DAY;
/// Two days give six pairs of turns.
const PAIRS_A_WEEK: f64 = (WEEK / TURN / 2) as f64;
/// A run that is shorter than this says too little of how days differ.
const FEWEST_DAYS: usize = 4;
/// In standard errors: a 95% interval from a month of pairs, and the gain that such an interval shows four times in five.
const INTERVAL: f64 = 2.2;
const SHOWN: f64 = 3.0;

#[derive(Clone, Copy, Debug)]
pub struct Switchback {
    /// The standard error of the gain after one week, as a share of today's money.
    error: f64,
}

impl Switchback {
    /// From how trips at today's prices differ between a turn and the same turn a day later, beyond
    /// what the other weeks lead one to expect. Fares that differ between trips would add to that.
    pub fn on(today: &Outcome) -> Option<Self> {
        let trips: Vec<f64> =
            today.runs[0].trace.as_ref()?.stretches.iter().map(|it| it.trips).collect();
        let last =
            trips.len().checked_sub(DAY + TURN).filter(|_| trips.len() >= FEWEST_DAYS * DAY)?;
        let turn = |start: usize| trips[start + SETTLING..start + TURN].iter().sum::<f64>();
        let change = |start: usize| turn(start + DAY) - turn(start);
        let usual = |start: usize| {
            let others = (start % WEEK..=last).step_by(WEEK).filter(|&other| other != start);
            others.clone().map(change).sum::<f64>() / others.count().max(1) as f64
        };
        let pairs: Vec<[f64; 2]> =
            (0..=last).step_by(SETTLING).map(|start| [change(start), usual(start)]).collect();
        let mean = |a: usize, b: usize| {
            pairs.iter().map(|pair| pair[a] * pair[b]).sum::<f64>() / pairs.len() as f64
        };
        let unexpected = mean(0, 0) - mean(0, 1).powi(2) / mean(1, 1).max(f64::MIN_POSITIVE);
        let a_turn = trips.iter().sum::<f64>() / trips.len() as f64 * (TURN - SETTLING) as f64;
        (a_turn > 0.0).then(|| Self { error: (unexpected.max(0.0) / PAIRS_A_WEEK).sqrt() / a_turn })
    }

    /// Half the width of the interval after so many weeks.
    pub fn interval(self, weeks: f64) -> f64 {
        INTERVAL * self.error / weeks.sqrt()
    }

    /// The weeks in which a gain of this share would show, four times in five. An interval needs two rounds.
    pub fn weeks_to_show(self, gain: f64) -> f64 {
        (SHOWN * self.error / gain).powi(2).ceil().max(2.0)
    }
}
