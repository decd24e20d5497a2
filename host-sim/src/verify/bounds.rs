//! The theorem's bounds, on any market.

use controller::ArrivalKind;

use super::claim::Measured;
use super::{Verification, fit};
use crate::engine::Point;
use crate::experiment::PolicyKind::{Probabilistic, Threshold};
use crate::experiment::{Outcome, PolicyKind};
use crate::fluid;
use crate::output::results;

pub(super) fn cap(outcome: &Outcome, found: &mut Verification) {
    let (policy, scenario) = (outcome.experiment.policy, &outcome.experiment.world.scenario);
    let has_cap =
        policy.is_papers() || scenario.queues.iter().any(|queue| queue.max_queue.is_some());
    if has_cap && scenario.arrivals == ArrivalKind::Single {
        let excess = outcome.runs.iter().map(|run| run.over_cap).max().unwrap_or(0);
        let claim = format!("{policy} on {}: most that a queue passes its cap", scenario.name);
        found.claims.push(Measured::exactly(excess.into()).at_most(0.0, claim));
    }
}

/// A queue's exponent is accepted if it is nearer the claimed one than the next multiple of gamma/2.
pub(super) fn growth(outcomes: &[Outcome], found: &mut Verification) {
    for outcome in outcomes.iter().filter(|outcome| outcome.experiment.policy.is_papers()) {
        let policy = outcome.experiment.policy;
        let gamma = f64::from(outcome.experiment.tuning.paper.gamma);
        let exponent = |figure: fn(&Point) -> f64| {
            Measured::mean(outcome.runs.iter().map(|run| fit::exponent(run, figure)))
        };
        let claim = format!("{policy}: regret grows no faster than T^(1 - gamma); exponent");
        found
            .claims
            .push(exponent(|point| point.regret).at_most(1.0 - gamma, claim).and_under(1.0));
        let (power, text) =
            if policy == Threshold { (gamma, "gamma") } else { (0.5 * gamma, "(gamma/2)") };
        let (queue, claim) = (
            exponent(Point::avg_queue),
            format!("{policy}: the average queue grows like T^{text}; exponent"),
        );
        found.claims.push(queue.between(power - 0.25 * gamma, power + 0.25 * gamma, claim));
        if !queue.at_most(power, "").pass {
            found.remarks.push(format!(
                "At this horizon {policy}'s average queue grows as T^{:.3}, measurably faster than T^{text} = T^{power:.3}. The theorem hides logarithms.",
                queue.value
            ));
        }
    }
    let of =
        |policy: PolicyKind| outcomes.iter().find(|outcome| outcome.experiment.policy == policy);
    if let (Some(nudged), Some(plain)) = (of(Probabilistic), of(Threshold)) {
        let pairs = nudged.runs.iter().zip(&plain.runs);
        let share =
            Measured::mean(pairs.map(|(nudged, plain)| nudged.end().waited / plain.end().waited));
        found.claims.push(
            share.surely_under(1.0, "the nudge shortens the average queue; share of threshold's"),
        );
    }
}

/// Checks what the market's assumptions allow, and says what they do not.
pub fn of_market(outcomes: Vec<Outcome>) -> Verification {
    let world = outcomes[0].experiment.world.clone();
    let failed = fluid::assumptions(&world.scenario, world.optimum(0))
        .into_iter()
        .filter(|assumption| !assumption.holds);
    let mut failed: Vec<&str> = failed.map(|assumption| assumption.name).collect();
    if outcomes[0].experiment.tuning.paper.gamma > 0.1667 {
        failed.push("gamma is at most 1/6");
    }
    if outcomes[0].experiment.tuning.paper.horizon > 0
        || world.scenario.queues.iter().any(|queue| queue.max_queue.is_some())
    {
        failed.push("the cap grows during the run");
    }
    let mut found = Verification::default();
    for outcome in &outcomes {
        cap(outcome, &mut found);
        if !world.scenario.stands_still() {
            continue;
        }
        let claim = format!("{}: the fluid optimum is not beaten; cost", outcome.experiment.policy);
        let costs = outcome.runs.iter().map(|run| run.end().cost(outcome.holding_cost()));
        found.claims.push(Measured::mean(costs).at_least(0.0, claim));
    }
    if !world.scenario.stands_still() {
        found.remarks.push("The fluid optimum is a bound only on a market that stands still, so no policy is held to it here.".to_owned());
    }
    found.remarks.extend(outcomes.iter().find_map(results::negative_regret));
    if failed.is_empty() {
        growth(&outcomes, &mut found);
    } else {
        found.remarks.push(format!(
            "The theorem's growth rates do not apply, because these assumptions fail: {}. `host-sim check` says where.",
            failed.join("; ")
        ));
    }
    found.comparisons.push(outcomes);
    found
}
