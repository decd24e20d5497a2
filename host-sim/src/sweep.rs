//! The same comparison at several values of one setting.

use crate::experiment::{Experiment, Outcome};
use crate::output::number;

#[derive(Clone, Debug)]
pub struct Sweep {
    pub setting: String,
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug)]
pub struct Step {
    pub value: f64,
    /// The same policies in every step.
    pub outcomes: Vec<Outcome>,
}

impl Sweep {
    /// `outcomes` has each value's policies, value by value.
    pub fn of(setting: &str, values: &[f64], outcomes: Vec<Outcome>) -> Self {
        let (policies, mut outcomes) = (outcomes.len() / values.len(), outcomes.into_iter());
        let step =
            |&value: &f64| Step { value, outcomes: outcomes.by_ref().take(policies).collect() };
        Self { setting: setting.to_owned(), steps: values.iter().map(step).collect() }
    }

    pub fn first(&self) -> &Experiment {
        &self.steps[0].outcomes[0].experiment
    }

    pub fn heading(&self) -> String {
        format!(
            "{}, at {} = {}",
            self.first().heading(),
            self.setting,
            number::figure(self.steps[0].value)
        )
    }

    pub fn outcomes(&self) -> impl Iterator<Item = (f64, &Outcome)> {
        self.steps.iter().flat_map(|step| step.outcomes.iter().map(|outcome| (step.value, outcome)))
    }

    /// For each policy, its outcome at every value.
    pub fn by_policy(&self) -> impl Iterator<Item = Vec<(f64, &Outcome)>> {
        (0..self.steps[0].outcomes.len()).map(|place| {
            self.steps.iter().map(|step| (step.value, &step.outcomes[place])).collect()
        })
    }
}
