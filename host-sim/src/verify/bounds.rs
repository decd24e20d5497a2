//! The theorem's bounds, on any market.

use controller::ArrivalKind;

use super::claim::{Measured, exactly, over, under};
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
        found.claims.push(Measured::exactly(excess.into()).must_be(under(0.0), claim));
    }
}

/// The theorem hides logarithms, so a finite run may exceed its exponents without refuting it.
/// `probabilistic` needs `threshold` beside it, as the same learner without the nudge.
pub(super) fn growth(outcomes: &[Outcome], found: &mut Verification) {
    let of =
        |policy: PolicyKind| outcomes.iter().find(|outcome| outcome.experiment.policy == policy);
    let gamma = f64::from(outcomes[0].experiment.tuning.paper.gamma);
    let exponent = |outcome: &Outcome, figure: fn(&Point) -> f64| {
        Measured::mean(outcome.runs.iter().map(|run| fit::exponent(run, figure)))
    };
    for outcome in [Probabilistic, Threshold].into_iter().filter_map(of) {
        let claim = format!(
            "{}: regret grows no faster than T^(1 - gamma); exponent",
            outcome.experiment.policy
        );
        found.claims.push(exponent(outcome, |point| point.regret).weigh(
            under(1.0 - gamma),
            under(1.0),
            claim,
        ));
    }
    let Some(plain) = of(Threshold) else { return };
    // A queue that nothing holds back is a random walk, and grows as T^(1/2).
    let claim = "threshold: the average queue grows like T^gamma; exponent";
    found.claims.push(exponent(plain, Point::avg_queue).weigh(exactly(gamma), [0.0, 0.5], claim));

    let Some(nudged) = of(Probabilistic) else { return };
    let pairs = nudged.runs.iter().zip(&plain.runs);
    let share =
        Measured::mean(pairs.map(|(nudged, plain)| nudged.end().waited / plain.end().waited));
    found.claims.push(
        share.must_surely_be(
            under(1.0),
            "the nudge shortens the average queue; share of threshold's",
        ),
    );
    // Growth past the claim may be the logarithms' doing only if the nudge does anything at all.
    let sound = if share.is_surely(under(1.0)) { 0.5 } else { 0.5 * gamma };
    let claim = "probabilistic: the average queue grows no faster than T^(gamma/2); exponent";
    found.claims.push(exponent(nudged, Point::avg_queue).weigh(
        under(0.5 * gamma),
        under(sound),
        claim,
    ));
}

pub(super) fn fluid_bound(outcome: &Outcome, found: &mut Verification) {
    let claim = format!("{}: the fluid optimum is not beaten; cost", outcome.experiment.policy);
    let costs = outcome.runs.iter().map(|run| run.end().cost(outcome.holding_cost()));
    found.claims.push(Measured::mean(costs).must_be(over(0.0), claim));
}

/// Checks what the market's assumptions allow, and says what they do not.
pub fn of_market(outcomes: Vec<Outcome>) -> Verification {
    let world = outcomes[0].experiment.world.clone();
    let scenario = &world.scenario;
    let mut failed = Vec::new();
    if scenario.has_optimum() {
        let assumptions = fluid::assumptions(scenario, world.optimum(0)).into_iter();
        failed.extend(
            assumptions.filter(|assumption| !assumption.holds).map(|assumption| assumption.name),
        );
    } else {
        failed.push("the market stands still");
    }
    if outcomes[0].experiment.tuning.paper.gamma > 0.1667 {
        failed.push("gamma is at most 1/6");
    }
    if outcomes[0].experiment.tuning.paper.horizon > 0
        || world.scenario.queues.iter().any(|queue| queue.max_queue.is_some())
    {
        failed.push("the cap grows during the run");
    }
    let mut found = Verification::default();
    // Parties who are already on their way join a queue that has closed.
    let keeps_caps = scenario.queues.iter().all(|queue| queue.habits.delay[1] == 0);
    for outcome in &outcomes {
        if keeps_caps {
            cap(outcome, &mut found);
        }
        if scenario.stands_still() {
            fluid_bound(outcome, &mut found);
        }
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
