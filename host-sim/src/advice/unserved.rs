//! The gain if a log of completed trips hides requests that nobody served.

use std::collections::BTreeSet;
use std::sync::Arc;

use anyhow::Result;
use indicatif::ProgressBar;

use crate::clock::{DAY, HOUR};
use crate::engine::STRETCHES_A_DAY;
use crate::experiment::{self, Experiment, Gain, Outcome};
use crate::fluid::World;
use crate::log::Requests;
use crate::scenario::Scenario;

/// The percentages of the busiest hours' requests that are supposed to go unserved.
const UNSERVED: [u8; 3] = [5, 10, 20];
/// The share of the hours that count as the busiest.
const BUSIEST: f64 = 0.25;
/// The fleet is multiplied by a factor in this range, which a search of so many halvings finds.
const FLEETS: [f64; 2] = [0.01, 4.0];
const HALVINGS: usize = 10;
/// A search that ends further than this from its share, as a ratio, has failed.
const NEAR: f64 = 0.25;

#[derive(Clone, Copy, Debug)]
pub struct Shortage {
    pub percent: u8,
    /// The money that `adaptive` then makes over today's prices.
    pub gain: Gain,
}

pub fn hides_shortage(scenario: &Scenario) -> bool {
    scenario.log.as_ref().is_some_and(|log| log.served == 1.0)
}

/// Puts the unserved requests back into the busiest hours, and sizes the fleet so that today's prices
/// leave them unserved. A share that no fleet gives is left out.
pub fn shortages(ours: &Outcome, today: &Outcome) -> Result<Vec<Shortage>> {
    let (scenario, mut found) = (today.scenario(), Vec::new());
    let (Some(log), Some(slot)) = (&scenario.log, scenario.clock.slot_seconds) else {
        return Ok(found);
    };
    // A row that covers more than an hour says nothing of the hours within it.
    let hour = ((HOUR / slot) as u64).max(log.every.into());
    let busiest = busiest(today, log, hour);
    let is_busy = |slot: f64| busiest.contains(&(slot as u64 / hour));
    for percent in UNSERVED {
        let share = f64::from(percent) / 100.0;
        let log = Arc::new(
            log.times(&|slot| if is_busy(slot as f64) { 1.0 / (1.0 - share) } else { 1.0 }),
        );
        let with = |fleet: f64, of: &Outcome| {
            let mut scenario = Scenario { log: Some(log.clone()), ..scenario.clone() };
            scenario.scale_fleet(fleet);
            Experiment {
                world: Arc::new(World::new(scenario)),
                traced: false,
                ..of.experiment.clone()
            }
        };
        let ([mut low, mut high], mut fleet, mut unserved) = (FLEETS, 1.0, 0.0);
        for _ in 0..HALVINGS {
            fleet = (low * high).sqrt();
            let trial = Experiment { runs: 1, traced: true, ..with(fleet, today) };
            let outcome = experiment::run_all(&[trial], &ProgressBar::hidden()).swap_remove(0)?;
            let stretches =
                outcome.runs[0].trace.iter().flat_map(|trace| &trace.stretches).zip(0..);
            let busy = stretches.filter(|&(_, place)| {
                is_busy((f64::from(place) + 0.5) * DAY / STRETCHES_A_DAY as f64 / slot)
            });
            let (trips, lost) =
                busy.fold((0.0, 0.0), |sums, (it, _)| (sums.0 + it.trips, sums.1 + it.lost));
            unserved = lost / f64::max(trips + lost, 1.0);
            *if unserved > share { &mut low } else { &mut high } = fleet;
        }
        if (unserved / share - 1.0).abs() < NEAR {
            let both = experiment::run_with_bar(&[ours, today].map(|of| with(fleet, of)));
            let both: Vec<Outcome> = both.into_iter().collect::<Result<_>>()?;
            found.push(Shortage { percent, gain: both[0].money_over(&both[1]) });
        }
    }
    Ok(found)
}

/// Their numbers, where an `hour` is so many slots.
fn busiest(replay: &Outcome, log: &Requests, hour: u64) -> BTreeSet<u64> {
    let queues = || replay.scenario().queues.iter().filter_map(|queue| queue.habits.logged);
    let at = |slot: u64| queues().map(|queue| u64::from(log.starting_at(queue, slot))).sum::<u64>();
    let mut hours: Vec<u64> = (0..replay.experiment.horizon.div_ceil(hour)).collect();
    hours.sort_by_cached_key(|it| (it * hour..(it + 1) * hour).map(at).sum::<u64>());
    hours.iter().rev().take((BUSIEST * hours.len() as f64).ceil() as usize).copied().collect()
}
