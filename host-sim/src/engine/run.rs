//! What one run leaves behind.

use super::books::Account;
use super::trace::Trace;

/// The totals over a run's first slots.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    pub slots: u64,
    /// What matched customers paid and the matches were worth, less what matched servers were paid.
    pub money: f64,
    pub trips: u64,
    /// Slots spent waiting, by all parties together.
    pub waited: f64,
    /// The fluid optimum's profit, and how far short of it the money is once luck is taken out.
    /// Both mean nothing where no optimum is defined.
    pub attainable: f64,
    pub regret: f64,
}

impl Point {
    pub fn avg_queue(&self) -> f64 {
        self.waited / self.slots as f64
    }

    pub fn cost(&self, holding_cost: f64) -> f64 {
        self.regret + holding_cost * self.waited
    }

    pub fn profit(&self, holding_cost: f64) -> f64 {
        self.money - holding_cost * self.waited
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
    pub trace: Option<Trace>,
}

impl Run {
    pub fn end(&self) -> &Point {
        &self.points[self.points.len() - 1]
    }
}
