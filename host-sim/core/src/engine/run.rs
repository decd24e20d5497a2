//! What one run leaves behind.

use std::cell::Cell;
use std::collections::BTreeSet;

use controller::{Aim, MarginStatus};

use super::books::Account;
use super::trace::Trace;

/// The totals over a run's first slots.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    pub slots: u64,
    /// What matched customers paid and the matches were worth, less what matched servers were paid.
    pub money: f64,
    pub trips: u64,
    /// What matched customers paid, and what matched servers were paid.
    pub fares: f64,
    pub pay: f64,
    /// Slots spent waiting, by all parties together.
    pub waited: f64,
    /// The slots for which matched customers waited for their servers, and the trips at a steep fare.
    pub pickup: f64,
    pub steep: u64,
    /// The fluid optimum's profit, and how far short of it the money is once luck is taken out.
    /// Both mean nothing where no optimum is defined.
    pub attainable: f64,
    pub regret: f64,
}

/// Where the engine leaves its latest totals, for a baseline that holds a margin by the true books.
pub type Ledger = Cell<Option<Point>>;

impl Point {
    pub fn margin(&self) -> f64 {
        (self.fares - self.pay) / self.trips.max(1) as f64
    }

    pub fn commission(&self) -> f64 {
        if self.fares == 0.0 { 0.0 } else { 1.0 - self.pay / self.fares }
    }

    /// The money that has been kept beyond a margin or a commission.
    pub fn excess(&self, aim: Aim) -> f64 {
        let due = match aim {
            Aim::Margin(margin) => f64::from(margin) * self.trips as f64,
            Aim::Commission(share) => f64::from(share) * self.fares,
            _ => 0.0,
        };
        self.fares - self.pay - due
    }

    /// The part of that which wins nothing in a comparison.
    pub fn past_aim(&self, aim: Option<Aim>) -> f64 {
        aim.map_or(0.0, |aim| self.excess(aim).max(0.0))
    }

    pub fn avg_queue(&self) -> f64 {
        self.waited / self.slots as f64
    }

    pub fn cost(&self, holding_cost: f64) -> f64 {
        self.regret + holding_cost * self.waited
    }

    pub fn waiting_cost(&self, holding_cost: f64) -> f64 {
        holding_cost * (self.waited + self.pickup)
    }

    pub fn profit(&self, holding_cost: f64) -> f64 {
        self.money - self.waiting_cost(holding_cost)
    }
}

#[derive(Clone, Debug)]
pub struct Run {
    /// At log-spaced checkpoints, the last of which is the horizon.
    pub points: Vec<Point>,
    /// By queue, at the horizon.
    pub accounts: Vec<Account>,
    pub longest: u32,
    /// The most by which a queue ever passed its cap.
    pub over_cap: u32,
    /// What the kernel made of its margin in the end.
    pub margin: Option<MarginStatus>,
    /// The names of the alarms that stood at any time that they were looked at.
    pub alarms: BTreeSet<&'static str>,
    pub trace: Option<Trace>,
}

impl Run {
    pub fn end(&self) -> &Point {
        &self.points[self.points.len() - 1]
    }
}
