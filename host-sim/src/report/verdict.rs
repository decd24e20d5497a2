//! A comparison's answer, in plain words.

use crate::experiment::Outcome;
use crate::metrics::Summary;
use crate::output::number;
use crate::output::results::a_unit;
use crate::words::listed;

/// By run, what one policy earns more than another. Where there is an optimum, the costs give the
/// same figure with less of the luck.
fn lead(ahead: &Outcome, behind: &Outcome) -> Summary {
    if !ahead.scenario().has_optimum() {
        return ahead.gain_over(behind).money;
    }
    let pairs = ahead.runs.iter().zip(&behind.runs);
    let holding_cost = ahead.holding_cost();
    Summary::of(
        pairs.map(|(ahead, behind)| {
            behind.end().cost(holding_cost) - ahead.end().cost(holding_cost)
        }),
    )
}

/// The policies that a platform could run, the most profitable first.
pub(super) fn ranked(outcomes: &[Outcome]) -> Vec<&Outcome> {
    let mut ranked: Vec<&Outcome> =
        outcomes.iter().filter(|outcome| !outcome.experiment.policy.is_yardstick()).collect();
    ranked.sort_by(|a, b| lead(b, &outcomes[0]).mean.total_cmp(&lead(a, &outcomes[0]).mean));
    ranked
}

fn earnings(outcome: &Outcome) -> String {
    let (profit, trips) =
        (outcome.profit().mean * a_unit(outcome), outcome.trips().mean * a_unit(outcome));
    format!(
        "{} {} a {} and serves {} trips",
        if profit < 0.0 { "loses" } else { "earns" },
        number::figure(profit.abs()),
        outcome.scenario().clock.reporting_unit().0,
        number::rounded(trips, 3)
    )
}

/// Which policy earns the most, and whether luck could explain it. None if there is no contest.
pub(super) fn winner(outcomes: &[Outcome]) -> Option<String> {
    let [best, next, ..] = ranked(outcomes)[..] else { return None };
    let (lead, policy, other) = (lead(best, next), best.experiment.policy, next.experiment.policy);
    let profit = next.profit().mean;
    let size = if profit > 0.0 {
        number::percent(lead.mean / profit)
    } else {
        format!(
            "{} a {}",
            number::figure(lead.mean * a_unit(best)),
            best.scenario().clock.reporting_unit().0
        )
    };
    let doubt = match lead.ci95 {
        None => ", but one run cannot tell how much of that is luck",
        Some(ci95) if lead.mean <= ci95 => {
            ", but luck could explain that, so more runs may change the order"
        }
        Some(_) => "",
    };
    Some(format!("{policy} earns the most, {size} more than {other}{doubt}."))
}

pub(super) fn answer(outcomes: &[Outcome]) -> Vec<String> {
    let mut sentences: Vec<String> = winner(outcomes).into_iter().collect();
    sentences.extend(ranked(outcomes).iter().map(|outcome| {
        let caveat = if outcome.experiment.is_tuned() { ", tuned with hindsight," } else { "" };
        format!("{}{caveat} {}.", outcome.experiment.policy, earnings(outcome))
    }));
    let yardsticks = outcomes.iter().filter(|outcome| outcome.experiment.policy.is_yardstick());
    let yardsticks = listed(
        yardsticks.map(|outcome| format!("{} {}", outcome.experiment.policy, earnings(outcome))),
    );
    if !yardsticks.is_empty() {
        sentences.push(format!(
            "As a yardstick only, since no platform is given its true curves: {yardsticks}."
        ));
    }
    if outcomes[0].scenario().log.is_some() {
        sentences.push("The requests' times are real. How they answer to price is assumed, and so are these gains.".to_owned());
    }
    sentences
}
