//! The policies that can be compared, and the markets that each suits.

use std::fmt;

use clap::ValueEnum;
use controller::{Paper, PaperSettings};

use crate::baseline::SurgeRule;
use crate::scenario::Scenario;
use crate::tuning::Tuning;
use crate::words::quoted;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum PolicyKind {
    /// Learns how arrivals answer to price as it runs, and follows a market that moves
    Adaptive,
    /// The paper's learner, which has a proof for markets that stand still
    Probabilistic,
    /// The paper's learner without its nudge: it only closes a queue that gets too long
    Threshold,
    /// A yardstick that no platform could run: it is given the true curves, and posts the best steady prices with the paper's nudge
    KnownCurves,
    /// Tries a list of prices, then keeps the best that it saw and ignores the queues
    EstimateFirst,
    /// A yardstick that no platform could run: adaptive's control, given the true curves and delays
    Told,
    /// Raises fares and pay in step with a shortage of servers, as platforms do today
    Surge,
    /// Posts today's prices and never changes them
    Fixed,
    /// Posts the constant prices that earn most, found with hindsight
    BestFixed,
}

impl PolicyKind {
    /// What `run` compares unless told otherwise.
    pub const USUAL: &[Self] = &[
        Self::Adaptive,
        Self::Probabilistic,
        Self::Threshold,
        Self::KnownCurves,
        Self::EstimateFirst,
        Self::Surge,
        Self::Fixed,
        Self::BestFixed,
    ];

    pub fn is_papers(self) -> bool {
        matches!(self, Self::Probabilistic | Self::Threshold)
    }

    /// Whether the kernel ships it.
    pub fn is_kernels(self) -> bool {
        self == Self::Adaptive || self.is_papers()
    }

    /// Whether it is given the true curves.
    pub fn is_yardstick(self) -> bool {
        matches!(self, Self::KnownCurves | Self::Told)
    }

    /// Whether it is what platforms run today.
    pub fn is_todays(self) -> bool {
        matches!(self, Self::Surge | Self::Fixed | Self::BestFixed)
    }

    /// Two policies are compared one way round only: the one that stands higher over the other.
    pub fn standing(self) -> u8 {
        match self {
            Self::Fixed => 0,
            Self::BestFixed => 1,
            Self::Surge => 2,
            _ => 3,
        }
    }

    /// One line on what it does.
    pub fn explanation(self) -> String {
        let help =
            self.to_possible_value().and_then(|value| value.get_help().map(ToString::to_string));
        help.unwrap_or_default() + "."
    }

    /// Whether the setting of this name can change what the policy does on a market.
    pub fn heeds(self, name: &str, tuning: &Tuning, scenario: &Scenario) -> bool {
        use PolicyKind::{Adaptive, KnownCurves, Probabilistic, Surge, Told};
        match name {
            "patience" => matches!(self, Adaptive | Told) && scenario.links.len() > 1,
            "gamma" | "preset" => self.is_papers() || self == KnownCurves,
            "nudge_scale" => matches!(self, Probabilistic | KnownCurves),
            "price_lipschitz" | "rate_lipschitz" => self.is_papers() && tuning.paper.horizon > 0,
            "start_reach" => {
                self.is_papers() && scenario.queues.iter().any(|queue| queue.start_price.is_some())
            }
            "reserve" => self == Surge && scenario.has_pickups(),
            "pay_base" | "pay_gain" => self == Surge && scenario.paid_share().is_none(),
            _ if SurgeRule::NAMES.contains(&name) => self == Surge,
            _ => self.is_papers(),
        }
    }

    /// Why the policy cannot run on this market.
    pub fn objection(self, scenario: &Scenario) -> Option<String> {
        match self {
            Self::Probabilistic | Self::Threshold => scenario
                .suits(Paper::threshold(PaperSettings::experiment()))
                .err()
                .map(|refusal| refusal.to_string()),
            Self::KnownCurves | Self::EstimateFirst => scenario.why_no_optimum().map(|cause| {
                format!("it posts the best steady prices, and this market has none, since {cause}")
            }),
            Self::Surge | Self::Fixed | Self::BestFixed => {
                let queue = scenario.queues.iter().find(|queue| queue.start_price.is_none())?;
                Some(format!(
                    "today's price is needed for every queue, and {} has no start_price",
                    quoted(&queue.name)
                ))
            }
            _ => None,
        }
    }
}

impl fmt::Display for PolicyKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.to_possible_value().ok_or(fmt::Error)?.get_name())
    }
}
