//! Results for programs to read.

use serde_json::{Value, json};

use crate::experiment::Outcome;

/// What the experiments of one comparison share, and their `results`.
pub fn comparison(outcomes: &[Outcome]) -> Value {
    let shared = &outcomes[0].experiment;
    json!({
        "market": shared.world.scenario.name,
        "horizon": shared.horizon,
        "runs": shared.runs,
        "seed": shared.seed,
        "holding_cost": shared.world.scenario.holding_cost,
        "fluid_profit": shared.world.optima[0].profit,
        "results": outcomes.iter().map(result).collect::<Value>(),
    })
}

fn result(outcome: &Outcome) -> Value {
    json!({
        "policy": outcome.experiment.policy.to_string(),
        "max_queue": outcome.longest(),
        "cost": outcome.cost(),
        "regret": outcome.regret(),
        "avg_queue": outcome.avg_queue(),
        "profit_lost": outcome.profit_lost(),
    })
}
