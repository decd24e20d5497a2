//! Picks a policy and capacities for a market, and hides both behind one interface.

use controller::{
    Adaptive, Aim, Builder, Control, Controller, Error, LinkStatus, MAX_LINKS, MAX_QUEUES, Matches,
    Paper, PaperSettings, Persist, QueueId, QueueStatus, Quotes, Status,
};
use pyo3::PyResult;

use crate::description::{Description, Terms};
use crate::errors::refusal;

/// A snapshot of another market, and each queue's place in it.
pub(crate) type Inheritance<'a> = (&'a [u8], &'a [Option<usize>]);

macro_rules! forward {
    (read { $($reader:ident($($in:ident: $in_type:ty),*) -> $out:ty;)* }
     change { $($changer:ident($($arg:ident: $arg_type:ty),*) $(-> $result:ty)?;)* }) => {
        pub(crate) trait Kernel: Send + Sync {
            $(fn $reader(&self, $($in: $in_type),*) -> $out;)*
            $(fn $changer(&mut self, $($arg: $arg_type),*) $(-> $result)?;)*
        }

        impl<P: Persist<Q, L> + Send + Sync, const Q: usize, const L: usize> Kernel for Controller<P, Q, L> {
            $(fn $reader(&self, $($in: $in_type),*) -> $out {
                Controller::$reader(self, $($in),*)
            })*
            $(fn $changer(&mut self, $($arg: $arg_type),*) $(-> $result)? {
                Controller::$changer(self, $($arg),*)
            })*
        }
    };
}

forward! {
    read {
        poll() -> Quotes<'_>;
        waiting() -> &[u32];
        status() -> Status;
        queue_status(queue: QueueId) -> Result<QueueStatus, Error>;
        link_status(link: usize) -> Result<LinkStatus, Error>;
        save(buffer: &mut [u8]) -> Result<usize, Error>;
    }
    change {
        step(arrivals: &[u32]) -> Result<Matches<'_>, Error>;
        observe(arrivals: &[u32], waiting: &[u32]) -> Result<(), Error>;
        returned(queue: QueueId, count: u32) -> Result<(), Error>;
        posted(queue: QueueId, price: f32) -> Result<(), Error>;
        set_aim(aim: Aim) -> Result<(), Error>;
        cancel(queue: QueueId, count: u32) -> Result<(), Error>;
        set_waiting(queue: QueueId, length: u32) -> Result<(), Error>;
        skip(slots: u64) -> Result<(), Error>;
        set_control(queue: QueueId, control: Control) -> Result<(), Error>;
        set_max_queue(queue: QueueId, length: Option<u32>) -> Result<(), Error>;
        set_holding_cost(cost: f32) -> Result<(), Error>;
        set_frozen(frozen: bool);
        reset_learning();
        restore(snapshot: &[u8]) -> Result<(), Error>;
        restore_keeping_settings(snapshot: &[u8]) -> Result<(), Error>;
        reseed(seed: u64);
    }
}

pub(crate) fn build(
    market: &Description,
    inheritance: Option<Inheritance<'_>>,
) -> PyResult<Box<dyn Kernel>> {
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
    let build = match (market.queues.len(), market.links.len()) {
        (..=8, ..=16) => at_capacity::<8, 16>,
        (..=32, ..=128) => at_capacity::<32, 128>,
        _ => at_capacity::<MAX_QUEUES, MAX_LINKS>,
    };
    market
        .with_builder(|builder| build(builder, terms, inheritance))
        .map_err(|error| market.explain(error))
}

fn at_capacity<const Q: usize, const L: usize>(
    builder: &Builder<'_>,
    terms: &Terms,
    inheritance: Option<Inheritance<'_>>,
) -> Result<Box<dyn Kernel>, Error> {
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
