//! Results for programs to read.

use serde_json::{Value, json};

use super::replay::Likeness;
use crate::experiment::{Gain, Outcome, PolicyKind};

/// What the experiments of one comparison share, and their `results`.
pub fn comparison(outcomes: &[Outcome]) -> Value {
    let shared = &outcomes[0].experiment;
    let scenario = &shared.world.scenario;
    json!({
        "market": scenario.name,
        "horizon": shared.horizon,
        "runs": shared.runs,
        "seed": shared.seed,
        "holding_cost": scenario.holding_cost,
        "fluid_profit": shared.world.fluid_profit(),
        "slot_seconds": scenario.clock.slot_seconds,
        "log": Likeness::of(outcomes),
        "results": outcomes.iter().map(|outcome| result(outcome, outcomes)).collect::<Value>(),
    })
}

fn result(outcome: &Outcome, all: &[Outcome]) -> Value {
    let (policy, customers, everyone) =
        (outcome.experiment.policy, outcome.customers(), outcome.everyone());
    let gains = |over: fn(&Outcome, &Outcome) -> Gain| {
        let baselines = all.iter().filter(|other| {
            other.experiment.policy.is_todays() && other.experiment.policy != policy
        });
        let gain = |other: &Outcome| {
            (other.experiment.policy.to_string(), json!(over(outcome, other).money))
        };
        baselines.map(gain).collect::<Value>()
    };
    let queues = outcome.scenario().queues.iter().enumerate().map(|(place, queue)| {
        let mut value = json!(outcome.service(place..place + 1));
        value["name"] = queue.name.as_str().into();
        value["side"] = queue.range.side().into();
        value
    });
    let tuned = outcome.experiment.tuned.as_ref();
    json!({
        "policy": policy.to_string(),
        "max_queue": outcome.longest(),
        "cost": outcome.cost(),
        "regret": outcome.regret(),
        "avg_queue": outcome.avg_queue(),
        "profit_lost": outcome.profit_lost(),
        "profit": outcome.profit(),
        "trips": outcome.trips(),
        "gain_over": gains(Outcome::gain_over),
        "money": outcome.money(),
        "money_over": gains(Outcome::money_over),
        "waiting_cost": outcome.waiting_cost(),
        "gave_up": customers.gave_up,
        "closed": everyone.closed,
        "price_change": everyone.price_change,
        "queues": queues.collect::<Value>(),
        "rule": tuned.filter(|_| policy == PolicyKind::Surge).map(|tuned| tuned.rule),
        "margin": outcome.margin(),
        "commission": outcome.commission(),
        "past_aim": outcome.past_aim(),
        "alarms": outcome.alarms().into_keys().collect::<Value>(),
        "pickup": outcome.pickup(),
        "steep_fares": outcome.steep_fares(),
        "fleet": outcome.fleet(),
    })
}
