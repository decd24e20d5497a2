//! Picks a policy and capacities for a market.

use controller::erased::Operated;
use controller::{Adaptive, Builder, Controller, Error, Paper, PaperSettings, at_capacity};
use pyo3::PyResult;

use crate::description::{Description, Terms};
use crate::errors::refusal;

/// A snapshot of another market, and each queue's place in it.
pub(crate) type Inheritance<'a> = (&'a [u8], &'a [Option<usize>]);

pub(crate) type Kernel = Box<dyn Operated + Send + Sync>;

pub(crate) fn build(
    market: &Description,
    inheritance: Option<Inheritance<'_>>,
) -> PyResult<Kernel> {
    let terms = &market.terms;
    let objection = match terms.policy.as_str() {
        "adaptive" => terms.gamma.map(|_| "gamma is a setting of the paper's policies"),
        "probabilistic" | "threshold" => {
            (terms.patience.map(|_| "patience is a setting of the adaptive policy"))
                .or(inheritance.map(|_| "only the adaptive policy can be carried over"))
        }
        _ => Some("policy must be 'adaptive', 'probabilistic' or 'threshold'"),
    };
    if let Some(objection) = objection {
        return Err(refusal(objection, None));
    }
    let size = (market.queues.len(), market.links.len());
    let build = at_capacity!(size, [(32, 128), (128, 4096)], build_at::<Q, L>);
    market
        .with_builder(|builder| build(builder, terms, inheritance))
        .map_err(|error| market.explain(error))
}

fn build_at<const Q: usize, const L: usize>(
    builder: &Builder<'_>,
    terms: &Terms,
    inheritance: Option<Inheritance<'_>>,
) -> Result<Kernel, Error> {
    if terms.policy == "adaptive" {
        let policy = terms.patience.into_iter().fold(Adaptive::<Q, L>::new(), Adaptive::patience);
        let mut controller = Box::new(Controller::new(policy));
        match inheritance {
            Some((snapshot, origins)) => builder.carry_over(&mut controller, snapshot, origins),
            None => builder.install(&mut controller),
        }?;
        return Ok(controller);
    }
    let mut settings = PaperSettings::experiment();
    settings.gamma = terms.gamma.map_or(settings.gamma, |gamma| gamma as f32);
    let policy =
        if terms.policy == "threshold" { Paper::<Q, L>::threshold } else { Paper::probabilistic };
    let mut controller = Box::new(Controller::new(policy(settings)));
    builder.install(&mut controller)?;
    Ok(controller)
}
