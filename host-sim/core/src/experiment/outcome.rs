//! The figures of one policy's runs.

use std::collections::BTreeMap;
use std::ops::Range;

use controller::Aim;
use serde::Serialize;

use super::Experiment;
use crate::clock::HOUR;
use crate::engine::{Account, Point, Run};
use crate::metrics::Summary;
use crate::scenario::Scenario;

/// As a share of the takings.
const SLIM_PROFIT: f64 = 0.25;

#[derive(Clone, Debug)]
pub struct Outcome {
    pub experiment: Experiment,
    pub runs: Vec<Run>,
}

/// How some queues fared, over all the runs.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Service {
    /// Parties matched in a run.
    pub trips: f64,
    /// The mean price of those who were matched, if any were.
    pub mean_price: Option<f64>,
    /// The mean slots that a party who joined has waited.
    pub wait: f64,
    /// The share of those who joined who left.
    pub gave_up: f64,
    /// The share of quotes.
    pub closed: f64,
    /// The mean size of a slot's change, over the start price or else over the width of the range.
    pub price_change: f64,
}

/// The servers who come back after their jobs, over all the runs.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct FleetFigures {
    /// The mean number who are waiting or busy.
    pub size: f64,
    /// The share of their time that is on a job, and its parts. They are idle for the rest.
    pub busy: f64,
    pub with_a_customer: f64,
    pub on_the_way: f64,
    /// For each slot, and each hour, that a server is waiting or busy.
    pub earnings_a_slot: f64,
    pub earnings_an_hour: Option<f64>,
}

/// By how much one policy's profit is above another's.
#[derive(Clone, Copy, Debug)]
pub struct Gain {
    /// Over the horizon, run against run.
    pub money: Summary,
    /// The other's mean profit.
    pub baseline: f64,
    /// The same before the cost of waiting.
    pub takings: f64,
}

impl Gain {
    /// A percentage of a loss would mislead, and so would one of a profit that waiting has nearly
    /// used up.
    pub fn has_share(&self) -> bool {
        self.baseline > (SLIM_PROFIT * self.takings).max(0.0)
            && self.baseline + self.money.mean > 0.0
    }
}

impl Outcome {
    pub fn scenario(&self) -> &Scenario {
        &self.experiment.world.scenario
    }

    pub fn holding_cost(&self) -> f64 {
        self.scenario().holding_cost
    }

    /// What turns a total over the horizon into one a day, or a slot.
    pub fn a_unit(&self) -> f64 {
        self.scenario().clock.reporting_unit().1 / self.experiment.horizon as f64
    }

    /// A figure of the whole horizon, over the runs.
    pub fn summary(&self, figure: impl Fn(&Point) -> f64) -> Summary {
        Summary::of(self.runs.iter().map(|run| figure(run.end())))
    }

    pub fn profit(&self) -> Summary {
        self.summary(|point| point.profit(self.holding_cost())).where_more_is_better()
    }

    pub fn past_aim(&self) -> Summary {
        self.summary(|point| point.past_aim(self.scenario().held_aim()))
    }

    /// The profit that a comparison counts, which leaves out money past the aim.
    pub fn counted(&self, point: &Point) -> f64 {
        point.profit(self.holding_cost()) - point.past_aim(self.scenario().held_aim())
    }

    pub fn counted_profit(&self) -> Summary {
        self.summary(|point| self.counted(point)).where_more_is_better()
    }

    /// Fares less pay, without what is past the aim.
    fn money_of(&self, point: &Point) -> f64 {
        point.fares - point.pay - point.past_aim(self.scenario().held_aim())
    }

    pub fn money(&self) -> Summary {
        self.summary(|point| self.money_of(point)).where_more_is_better()
    }

    pub fn waiting_cost(&self) -> Summary {
        self.summary(|point| point.waiting_cost(self.holding_cost()))
    }

    /// The share by which the mean margin or commission lies above the one that is held.
    pub fn off_aim(&self) -> Option<f64> {
        let (held, aim) = match self.scenario().aim {
            Aim::Margin(aim) => (self.margin(), aim),
            Aim::Commission(aim) => (self.commission(), aim),
            _ => return None,
        };
        (aim != 0.0).then(|| (held.mean - f64::from(aim)) / f64::from(aim.abs()))
    }

    pub fn trips(&self) -> Summary {
        self.summary(|point| point.trips as f64).where_more_is_better()
    }

    pub fn margin(&self) -> Summary {
        self.summary(Point::margin).where_more_is_better()
    }

    pub fn commission(&self) -> Summary {
        self.summary(Point::commission).where_more_is_better()
    }

    /// The mean slots of a pickup, if the market has them.
    pub fn pickup(&self) -> Option<f64> {
        self.scenario()
            .has_pickups()
            .then(|| self.summary(|end| end.pickup / end.trips.max(1) as f64).mean)
    }

    /// The share of trips at a fare far over today's.
    pub fn steep_fares(&self) -> f64 {
        self.summary(|end| end.steep as f64 / end.trips.max(1) as f64).mean
    }

    pub fn fleet(&self) -> Option<FleetFigures> {
        let (scenario, [mut carried, mut fetching, mut waited, mut pay]) =
            (self.scenario(), [0.0; 4]);
        scenario.queues.iter().find(|queue| queue.habits.returns.is_some())?;
        for (queue, spec) in scenario.queues.iter().enumerate() {
            let Some([least, most]) = spec.habits.returns.as_ref().map(|returns| returns.after)
            else {
                continue;
            };
            for account in self.runs.iter().map(|run| &run.accounts[queue]) {
                let usual = account.matched().count as f64 * 0.5 * f64::from(least + most);
                carried += if scenario.has_trips() { account.carried } else { usual };
                fetching += account.pickup;
                (waited, pay) = (waited + account.waited, pay + account.matched().money);
            }
        }
        let busy = carried + fetching;
        let at_work = (busy + waited).max(1.0);
        Some(FleetFigures {
            size: (busy + waited) / (self.runs.len() as f64 * self.experiment.horizon as f64),
            busy: busy / at_work,
            with_a_customer: carried / at_work,
            on_the_way: fetching / at_work,
            earnings_a_slot: pay / at_work,
            earnings_an_hour: scenario.clock.slot_seconds.map(|slot| pay / at_work * HOUR / slot),
        })
    }

    /// Where no optimum is defined there is none, nor any regret.
    pub fn cost(&self) -> Option<Summary> {
        self.scenario().has_optimum().then(|| self.summary(|point| point.cost(self.holding_cost())))
    }

    pub fn regret(&self) -> Option<Summary> {
        self.scenario().has_optimum().then(|| self.summary(|point| point.regret))
    }

    pub fn avg_queue(&self) -> Summary {
        self.summary(Point::avg_queue)
    }

    /// The mean cost as a share of the fluid optimum's profit, if there is any to be had.
    pub fn profit_lost(&self) -> Option<f64> {
        let attainable = self.runs[0].end().attainable;
        self.cost().filter(|_| attainable > 0.0).map(|cost| cost.mean / attainable)
    }

    /// Each alarm's name, and the runs that raised it.
    pub fn alarms(&self) -> BTreeMap<&'static str, usize> {
        let mut counts = BTreeMap::new();
        for &name in self.runs.iter().flat_map(|run| &run.alarms) {
            *counts.entry(name).or_default() += 1;
        }
        counts
    }

    pub fn longest(&self) -> u32 {
        self.runs.iter().map(|run| run.longest).max().unwrap_or(0)
    }

    pub fn gain_over(&self, other: &Self) -> Gain {
        self.gain_in(other, Self::counted)
    }

    pub fn money_over(&self, other: &Self) -> Gain {
        self.gain_in(other, Self::money_of)
    }

    /// Runs of the same number met the same luck, so most of it cancels.
    fn gain_in(&self, other: &Self, figure: fn(&Self, &Point) -> f64) -> Gain {
        let pairs = self.runs.iter().zip(&other.runs);
        let money = Summary::of(
            pairs.map(|(ours, theirs)| figure(self, ours.end()) - figure(self, theirs.end())),
        );
        Gain {
            money: money.where_more_is_better(),
            baseline: other.summary(|end| figure(self, end)).mean,
            takings: other.summary(|end| end.money).mean,
        }
    }

    pub fn customers(&self) -> Service {
        self.service(0..self.scenario().customers)
    }

    pub fn servers(&self) -> Service {
        self.service(self.scenario().customers..self.scenario().queues.len())
    }

    pub fn everyone(&self) -> Service {
        self.service(0..self.scenario().queues.len())
    }

    pub fn service(&self, queues: Range<usize>) -> Service {
        let total = |figure: &dyn Fn(usize, &Account) -> f64| -> f64 {
            let of_run = |run: &Run| {
                queues.clone().map(|queue| figure(queue, &run.accounts[queue])).sum::<f64>()
            };
            self.runs.iter().map(of_run).sum()
        };
        let unit = |queue: usize| {
            let spec = &self.scenario().queues[queue];
            spec.start_price.filter(|&price| price != 0.0).map_or(spec.range.width(), f64::abs)
        };
        let matched = total(&|_, account| account.matched().count as f64);
        let joined = total(&|_, account| account.joined() as f64).max(1.0);
        let quotes = total(&|_, _| self.experiment.horizon as f64);
        Service {
            trips: matched / self.runs.len() as f64,
            mean_price: (matched > 0.0)
                .then(|| total(&|_, account| account.matched().money) / matched),
            wait: total(&|_, account| account.waited) / joined,
            gave_up: total(&|_, account| account.gone.count as f64) / joined,
            closed: total(&|_, account| account.closed as f64) / quotes,
            price_change: total(&|queue, account| account.moved / unit(queue)) / quotes,
        }
    }

    /// A figure at each checkpoint, over the runs.
    pub fn series(&self, figure: &dyn Fn(&Point) -> f64) -> Vec<(u64, Summary)> {
        let at = |place: usize| Summary::of(self.runs.iter().map(|run| figure(&run.points[place])));
        self.runs[0]
            .points
            .iter()
            .enumerate()
            .map(|(place, point)| (point.slots, at(place)))
            .collect()
    }
}
