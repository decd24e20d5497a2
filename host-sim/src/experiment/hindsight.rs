//! Tunes the surge rule on the simulated market itself, as no real platform could.

use indicatif::ProgressBar;
use rayon::prelude::*;

use super::{Experiment, simplex};
use crate::baseline::SurgeRule;
use crate::fluid::World;

/// Each candidate rule gets these runs, of at most these slots.
const RUNS: u64 = 2;
pub const MAX_SLOTS: u64 = 100_000;
/// The gains that are tried first, for both sides at once.
const FIRST_GAINS: [f64; 5] = [0.001, 0.003, 0.01, 0.03, 0.1];
/// With each of these stocks of servers, in standard deviations of a slot's trips. A good rule
/// posts about the best steady prices when its stock is waiting, which ties its bases to its gains.
const FIRST_STOCKS: [f64; 3] = [-3.0, 0.0, 4.0];
/// The search's first steps: in each base, and in each gain's logarithm.
const STEPS: [f64; 4] = [0.08, 0.05, 0.7, 0.7];
/// The search ends when its candidates' profits agree so well, or after so many.
const TOLERANCE: f64 = 2e-4;
const CANDIDATES: usize = 90;

/// About how many slots `tune` simulates.
pub(super) fn slots(experiment: &Experiment) -> u64 {
    (FIRST_GAINS.len() * FIRST_STOCKS.len() + CANDIDATES) as u64
        * RUNS
        * experiment.horizon.min(MAX_SLOTS)
}

/// The most profitable rule that has the numbers that the user has set.
pub(super) fn tune(experiment: &Experiment, progress: &ProgressBar) -> SurgeRule {
    let given = experiment.tuning.surge;
    let free: Vec<usize> = (0..4).filter(|&place| given[place].is_none()).collect();
    let [fare_base, pay_base] = fluid_bases(&experiment.world);
    let deviation = experiment.world.optimum(0).flows.iter().sum::<f64>().sqrt();
    let rule = |(gain, stock): (f64, f64), steps: &[f64]| {
        let step = |place: usize| {
            free.iter()
                .zip(steps)
                .find(|entry| *entry.0 == place)
                .map_or(0.0, |entry| entry.1 * STEPS[place])
        };
        let [fare_gain, pay_gain] =
            [2, 3].map(|place| given[place].unwrap_or(gain * step(place).exp()));
        let base = |steady: f64, gain: f64| (steady + gain * stock * deviation).max(0.0);
        let numbers = [
            base(fare_base + step(0), fare_gain),
            base(pay_base + step(1), pay_gain),
            fare_gain,
            pay_gain,
        ];
        // With the digits that are printed, so that `--set` gives the same run.
        let rounded = |number: f64| format!("{number:.3e}").parse().unwrap_or(number);
        SurgeRule::of(std::array::from_fn(|place| {
            given[place].unwrap_or_else(|| rounded(numbers[place]))
        }))
    };
    if free.is_empty() {
        return rule((0.0, 0.0), &[]);
    }
    let profit = |rule: SurgeRule| profit(experiment, rule, progress);
    let starts = FIRST_GAINS.into_iter().flat_map(|gain| FIRST_STOCKS.map(|stock| (gain, stock)));
    let tried = starts.map(|start| (profit(rule(start, &[])), start));
    let (_, start) = tried.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
    rule(
        start,
        &simplex::maximise(vec![0.0; free.len()], TOLERANCE, CANDIDATES, |steps| {
            profit(rule(start, steps))
        }),
    )
}

fn profit(experiment: &Experiment, rule: SurgeRule, progress: &ProgressBar) -> f64 {
    let horizon = experiment.horizon.min(MAX_SLOTS);
    let candidate = Experiment { rule: Some(rule), horizon, traced: false, ..experiment.clone() };
    // The runs that are scored count up from 0, and never get this far.
    let profit = |run: usize| {
        let run = candidate.run(u64::MAX - run as u64, progress);
        run.map_or(-1e300, |run| run.end().profit(experiment.world.scenario.holding_cost))
    };
    (0..RUNS as usize).into_par_iter().map(profit).collect::<Vec<f64>>().iter().sum()
}

/// Each side's best steady prices over its start prices, weighted by today's rates.
fn fluid_bases(world: &World) -> [f64; 2] {
    [true, false].map(|is_customer| {
        let queues = world.scenario.queues.iter().zip(&world.optimum(0).queues);
        let (mut best, mut today) = (0.0, 0.0);
        for (queue, target) in queues.filter(|(queue, _)| queue.range.is_customer == is_customer) {
            let weight = target.rate + 1e-9;
            best += weight * queue.range.price(target.openness);
            today += weight * queue.start_price.unwrap_or_default();
        }
        if today == 0.0 { 1.0 } else { best / today }
    })
}
