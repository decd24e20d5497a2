//! The least long-run cost that any policy can have on single-link, by policy iteration.
//!
//! The state is customers less servers waiting. At rates x and y the profit is
//! 2x(1 - x) - 2y^2, and the state rises with chance x(1 - y) and falls with chance y(1 - x).

const FLUID_PROFIT: f64 = 0.25;
/// States either side of zero: far more than the best policy visits at the costs used here.
const REACH: usize = 200;
const STATES: usize = 2 * REACH + 1;

pub(super) fn cost_a_slot(holding_cost: f64) -> f64 {
    // Any start that pulls toward zero will do.
    let pull = |state: usize| 0.25 * (state as f64 / REACH as f64 - 1.0);
    let mut rates: Vec<[f64; 2]> =
        (0..STATES).map(|state| [0.25 - pull(state), 0.25 + pull(state)]).collect();
    let mut cost = f64::MAX;
    loop {
        let (new_cost, rises) = evaluate(&rates, holding_cost);
        if cost - new_cost < 1e-13 {
            return new_cost;
        }
        cost = new_cost;
        for (state, rates) in rates.iter_mut().enumerate() {
            *rates =
                improve(rises.get(state).copied(), state.checked_sub(1).map(|below| -rises[below]));
        }
    }
}

/// The policy's cost a slot, and the extra cost to come of being one state higher.
fn evaluate(rates: &[[f64; 2]], holding_cost: f64) -> (f64, Vec<f64>) {
    let up = |state: usize| rates[state][0] * (1.0 - rates[state][1]);
    let down = |state: usize| rates[state][1] * (1.0 - rates[state][0]);
    let cost = |state: usize| {
        let [x, y] = rates[state];
        FLUID_PROFIT - 2.0 * x * (1.0 - x)
            + 2.0 * y * y
            + holding_cost * state.abs_diff(REACH) as f64
    };
    let mut weights = vec![1.0; STATES];
    for step in 1..=REACH {
        weights[REACH + step] =
            weights[REACH + step - 1] * up(REACH + step - 1) / down(REACH + step);
        weights[REACH - step] =
            weights[REACH - step + 1] * down(REACH - step + 1) / up(REACH - step);
    }
    let mean = (0..STATES).map(|state| weights[state] * cost(state)).sum::<f64>()
        / weights.iter().sum::<f64>();
    // Each half is solved from its end inward, the way in which errors shrink.
    let (mut rises, mut last) = (vec![0.0; STATES - 1], (0.0, 0.0));
    for (low, high) in (0..REACH).zip((0..STATES).rev()) {
        last = (
            (mean - cost(low) + down(low) * last.0) / up(low),
            (cost(high) - mean + up(high) * last.1) / down(high),
        );
        (rises[low], rises[high - 1]) = last;
    }
    (mean, rises)
}

/// The best rates, given the cost of a step up and of a step down. `None` bars the step.
fn improve(up: Option<f64>, down: Option<f64>) -> [f64; 2] {
    let (rise, fall) = (up.unwrap_or(0.0), down.unwrap_or(0.0));
    (0..50).fold([0.25; 2], |[_, y], _| {
        let x = up.map_or(0.0, |_| ((2.0 - (1.0 - y) * rise + y * fall) / 4.0).clamp(0.0, 1.0));
        [x, down.map_or(0.0, |_| ((x * rise - (1.0 - x) * fall) / 4.0).clamp(0.0, 1.0))]
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn agrees_with_a_separate_solution() {
        assert!(
            (super::cost_a_slot(0.001) - 0.005_287).abs() < 1e-6,
            "{}",
            super::cost_a_slot(0.001)
        );
        assert!((super::cost_a_slot(0.01) - 0.024_353).abs() < 1e-6);
    }
}
