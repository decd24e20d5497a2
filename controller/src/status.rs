//! Plain reports of what the controller and its policy are doing.

use crate::aim::Aim;
use crate::alarm::Alarms;
use crate::queue::Control;
use crate::quotes::Quote;

/// What a policy is busy with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Phase {
    /// Posting prices in a market that seems to stand still.
    Steady,
    /// Following a market that has lately changed.
    Moving,
    /// Drawing the next probe direction.
    Drawing,
    /// Searching for the prices of the plus probe.
    ProbingPlus,
    /// Searching for the prices of the minus probe.
    ProbingMinus,
    /// Projecting a gradient step onto the feasible flows.
    Projecting,
}

/// The controller as a whole.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Status {
    /// Slots ended or skipped so far.
    pub slot: u64,
    /// What the policy is busy with.
    pub phase: Phase,
    /// Gradient steps taken, or plans made.
    pub iteration: u64,
    /// Whether learning is frozen.
    pub frozen: bool,
    /// The cost of one party waiting one slot.
    pub holding_cost: f32,
    /// Parties that have arrived at a closed queue. They were queued like any other.
    pub arrived_closed: u64,
    /// The slot in which the policy last saw any queue's curve change.
    pub last_change: Option<u64>,
    /// What the policy works toward.
    pub aim: Aim,
    /// How it is faring, under any aim but [`Aim::Profit`].
    pub margin: Option<MarginStatus>,
    /// The adaptive policy's books, once they are the platform's own.
    pub served: Option<Served>,
    /// What needs a person's eye. A healthy market raises none.
    pub alarms: Alarms,
}

/// What [`served`](crate::Controller::served) has said, as means over about the last 1,000 slots.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Served {
    /// The trips a slot.
    pub trips: f32,
    /// The fare of a trip.
    pub fare: f32,
    /// The pay for one.
    pub pay: f32,
    /// The slots that have ended since the last call. It is 1 after a slot that had one.
    pub slots_since: u32,
}

/// The margin, in money a match, or under either commission as a share of the fares.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct MarginStatus {
    /// The one that is aimed at now. In a search it is this trial's.
    pub aimed: f32,
    /// The mean over the matches of about the last 1,000 slots, once there has been one.
    pub earned: Option<f32>,
    /// Whether the price ranges keep the margin from its aim.
    pub is_out_of_reach: bool,
    /// In a search, after its first trial: the percentage change in trips for a margin that is 1%
    /// higher for a whole trial.
    pub lasting_elasticity: Option<f32>,
    /// Its standard error.
    pub lasting_elasticity_error: Option<f32>,
}

/// One queue.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct QueueStatus {
    /// What it shows now.
    pub quote: Quote,
    /// Who sets that quote.
    pub control: Control,
    /// Parties waiting.
    pub waiting: u32,
    /// The length at which it closes: the user's cap, or the policy's if that is tighter and the
    /// policy has control.
    pub cap: Option<u32>,
    /// The arrivals a slot that the policy aims at.
    pub target_rate: f32,
    /// The price that the policy expects to bring them, before any answer to queue lengths.
    pub target_price: f32,
    /// The paper's policies' search for that price.
    pub search: Option<Search>,
    /// The adaptive policy's knowledge of the curve.
    pub estimate: Option<Estimate>,
}

/// A bisection for the price that brings a queue's target rate.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Search {
    /// The low end of the interval, as a price.
    pub lowest: f32,
    /// The high end.
    pub highest: f32,
    /// The round of this bisection, from 0.
    pub round: u32,
    /// Samples kept in this round.
    pub samples: u32,
    /// Samples that every queue needs to end the round.
    pub samples_needed: u32,
    /// Whether this slot's price is nudged, and its sample therefore dropped.
    pub nudged: bool,
}

/// A queue's curve near one price. Errors are standard deviations under the policy's own model.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Estimate {
    /// The price at which the rest holds.
    pub price: f32,
    /// Arrivals a slot at that price.
    pub rate: f32,
    /// The error of the rate.
    pub rate_error: f32,
    /// The percentage change in rate for 1% more distance from the closing price. It is 1 on a
    /// straight line.
    pub elasticity: f32,
    /// The error of the elasticity.
    pub elasticity_error: f32,
    /// The slot in which this curve was last seen to change.
    pub last_change: Option<u64>,
    /// The elasticity in the usual sense: the percentage change in rate for a price that is 1%
    /// higher. It is negative for customers.
    pub price_elasticity: f32,
    /// The error of the price elasticity.
    pub price_elasticity_error: f32,
    /// The mean number of slots from taking a price to joining the queue.
    pub delay: f32,
    /// The variance of a slot's arrivals over their mean. It is 1 for independent arrivals, and
    /// more for bursts.
    pub dispersion: f32,
    /// The chance that a waiting party gives up in a slot.
    pub giving_up: f32,
    /// The parties a slot who have lately come back from a job. `rate` leaves them out.
    pub returning: f32,
}

/// One link.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct LinkStatus {
    /// The matches a slot that the policy plans on it.
    pub flow: f32,
    /// What the paper's plus probe adds to that flow, and its minus probe takes from it.
    pub probe: f32,
    /// What the adaptive policy expects one match on it to lose.
    pub toll: f32,
}
