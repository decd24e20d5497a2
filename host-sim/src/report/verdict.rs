//! A comparison's answer, in plain words.

use crate::experiment::{Gain, Outcome};
use crate::metrics::Summary;
use crate::number;
use crate::output::headline::Headline;
use crate::output::results::gain_size;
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
        (outcome.counted_profit().mean * outcome.a_unit(), outcome.trips().mean * outcome.a_unit());
    format!(
        "{} {} a {} and serves {} trips",
        if profit < 0.0 { "loses" } else { "earns" },
        number::figure(profit.abs()),
        outcome.scenario().clock.reporting_unit().0,
        number::rounded(trips, 3)
    )
}

/// By how much one policy earns more than another, as the table of results has it.
fn comparison(ours: &Outcome, theirs: &Outcome) -> String {
    in_words(ours.gain_over(theirs), ours, theirs)
}

fn in_words(gain: Gain, ours: &Outcome, theirs: &Outcome) -> String {
    let size = gain_size(gain, ours.a_unit());
    let unit = if gain.has_share() {
        String::new()
    } else {
        format!(" a {}", ours.scenario().clock.reporting_unit().0)
    };
    format!(
        "{size}{unit} {} than {}",
        if gain.money.mean < 0.0 { "less" } else { "more" },
        theirs.experiment.policy
    )
}

/// Which policy earns the most, and whether luck could explain it. None if there is no contest.
pub(super) fn winner(outcomes: &[Outcome]) -> Option<String> {
    let [best, next, ..] = ranked(outcomes)[..] else { return None };
    let (lead, policy, other) = (lead(best, next), best.experiment.policy, next.experiment.policy);
    let size = if other.standing() > policy.standing() {
        format!("and {other} earns {}", comparison(next, best))
    } else if other.is_todays() || !best.scenario().has_optimum() {
        comparison(best, next)
    } else {
        in_words(Gain { money: lead, ..best.gain_over(next) }, best, next)
    };
    let doubt = match lead.ci95 {
        None => ", but one run cannot tell how much of that is luck",
        Some(ci95) if lead.mean <= ci95 => {
            ", but luck could explain that, so more runs may change the order"
        }
        Some(_) => "",
    };
    Some(format!("{policy} earns the most, {size}{doubt}."))
}

pub(super) fn each(outcomes: &[Outcome]) -> Vec<String> {
    let sentence = |outcome: &&Outcome| {
        let caveat = if outcome.experiment.is_tuned() { ", tuned with hindsight," } else { "" };
        format!("{}{caveat} {}.", outcome.experiment.policy, earnings(outcome))
    };
    let ranked = Some(ranked(outcomes)).filter(|ranked| !ranked.is_empty());
    ranked.unwrap_or_else(|| outcomes.iter().collect()).iter().map(sentence).collect()
}

pub(super) fn answer(outcomes: &[Outcome], headline: Option<&Headline>) -> Vec<String> {
    let opening = headline.map(|headline| headline.sentences.clone());
    let counted = if opening.is_some() { "With the cost of waiting counted, " } else { "" };
    let winner = winner(outcomes).map(|winner| format!("{counted}{winner}"));
    let rest =
        if opening.is_none() && !ranked(outcomes).is_empty() { each(outcomes) } else { Vec::new() };
    let mut sentences: Vec<String> =
        opening.into_iter().flatten().chain(winner).chain(rest).collect();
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
        sentences.push("The requests come from a log, but how they answer to price is assumed, and so are these gains.".to_owned());
    }
    sentences
}
