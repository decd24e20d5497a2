//! A market with names for its queues.

use controller::{Aim, ArrivalKind, Builder, Error, Link, QueueId};
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict, PyMapping, PyTuple};

use crate::aim;
use crate::counts::whole;
use crate::errors::{SnapshotError, refusal, with_queue};
use crate::names::Names;

/// One type of customer or server: its price range, and its limits.
#[pyclass(frozen, eq, get_all, from_py_object, module = "pricing_kernel")]
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Queue {
    pub(crate) lowest: f64,
    pub(crate) highest: f64,
    start_price: Option<f64>,
    price_step: Option<f64>,
    max_queue: Option<u32>,
    max_change: Option<f64>,
    always_open: bool,
}

#[pymethods]
impl Queue {
    #[new]
    #[pyo3(signature = (lowest, highest, *, start_price=None, price_step=None, max_queue=None, max_change=None, always_open=false))]
    fn new(
        lowest: f64,
        highest: f64,
        start_price: Option<f64>,
        price_step: Option<f64>,
        max_queue: Option<Bound<'_, PyAny>>,
        max_change: Option<f64>,
        always_open: bool,
    ) -> PyResult<Self> {
        let max_queue = max_queue.map(|length| whole(&length, "max_queue", None)).transpose()?;
        Ok(Self { lowest, highest, start_price, price_step, max_queue, max_change, always_open })
    }

    fn __getnewargs_ex__<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<((f64, f64), Bound<'py, PyDict>)> {
        let limits = PyDict::new(py);
        limits.set_item("start_price", self.start_price)?;
        limits.set_item("price_step", self.price_step)?;
        limits.set_item("max_queue", self.max_queue)?;
        limits.set_item("max_change", self.max_change)?;
        limits.set_item("always_open", self.always_open)?;
        Ok(((self.lowest, self.highest), limits))
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        let ((lowest, highest), limits) = self.__getnewargs_ex__(py)?;
        let limits: String =
            limits.iter().map(|(name, value)| format!(", {name}={value:?}")).collect();
        Ok(format!("Queue({lowest:?}, {highest:?}{limits})"))
    }
}

impl From<Queue> for controller::Queue {
    fn from(given: Queue) -> Self {
        let queue = Self::priced(given.lowest as f32, given.highest as f32);
        let queue = given.start_price.map_or(queue, |price| queue.start_price(price as f32));
        let queue = given.price_step.map_or(queue, |step| queue.price_step(step as f32));
        let queue = given.max_queue.map_or(queue, |length| queue.max_queue(length));
        let queue = given.max_change.map_or(queue, |change| queue.max_change(change as f32));
        if given.always_open { queue.always_open() } else { queue }
    }
}

/// What holds for the whole market, and the policy that prices it.
#[derive(Clone, Debug)]
pub(crate) struct Terms {
    pub(crate) holding_cost: f64,
    pub(crate) match_value: f64,
    pub(crate) aim: Option<Aim>,
    pub(crate) hold: u32,
    pub(crate) period: Option<u32>,
    pub(crate) seed: u64,
    pub(crate) policy: String,
    pub(crate) counts: bool,
    pub(crate) patience: Option<u32>,
    pub(crate) gamma: Option<f64>,
}

#[derive(Clone, Debug)]
pub(crate) struct Description {
    pub(crate) names: Names,
    pub(crate) queues: Vec<Queue>,
    pub(crate) links: Vec<Link>,
    pub(crate) terms: Terms,
}

impl Description {
    pub(crate) fn new(
        sides: [&Bound<'_, PyMapping>; 2],
        links: &Bound<'_, PyAny>,
        terms: Terms,
    ) -> PyResult<Self> {
        let (mut names, mut queues) = (Names::default(), Vec::new());
        for item in sides[0].items()?.iter().chain(sides[1].items()?) {
            let (name, queue): (String, Queue) = item.extract()?;
            names.add(name)?;
            queues.push(queue);
        }
        names.customers = sides[0].len()?;
        let link = |pair: PyResult<Bound<'_, PyAny>>| {
            let pair = pair?;
            match pair.extract::<[String; 2]>() {
                Ok([customer, server]) => names.link(&customer, &server),
                Err(_) => Err(refusal(
                    format!("a link is a customer's name and a server's, not {pair:?}"),
                    None,
                )),
            }
        };
        let links = links.try_iter()?.map(link).collect::<PyResult<_>>()?;
        Ok(Self { names, queues, links, terms })
    }

    pub(crate) fn link_names(&self, link: usize) -> (&str, &str) {
        let Link { customer, server, .. } = self.links[link];
        (self.names.name(QueueId::Customer(customer)), self.names.name(QueueId::Server(server)))
    }

    pub(crate) fn named_links(&self) -> Vec<(&str, &str)> {
        (0..self.links.len()).map(|link| self.link_names(link)).collect()
    }

    /// The arguments and keywords that would make a `Controller` of this market again.
    pub(crate) fn arguments<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<(Bound<'py, PyTuple>, Bound<'py, PyDict>)> {
        let Self { names, queues, terms, .. } = self;
        let named = || names.all.iter().zip(queues.iter().copied());
        let sides = (
            named().take(names.customers).into_py_dict(py)?,
            named().skip(names.customers).into_py_dict(py)?,
        );
        let keywords = PyDict::new(py);
        keywords.set_item("holding_cost", terms.holding_cost)?;
        keywords.set_item("match_value", terms.match_value)?;
        keywords.set_item("hold", terms.hold)?;
        keywords.set_item("period", terms.period)?;
        keywords.set_item("seed", terms.seed)?;
        keywords.set_item("policy", &terms.policy)?;
        keywords.set_item("counts", terms.counts)?;
        keywords.set_item("patience", terms.patience)?;
        keywords.set_item("gamma", terms.gamma)?;
        aim::write(terms.aim, &keywords)?;
        Ok(((sides.0, sides.1, self.named_links()).into_pyobject(py)?, keywords))
    }

    pub(crate) fn with_builder<T>(&self, call: impl FnOnce(&Builder<'_>) -> T) -> T {
        let queues: Vec<controller::Queue> = self
            .queues
            .iter()
            .zip(self.names.numbers())
            .map(|(&queue, number)| controller::Queue::from(queue).id(number))
            .collect();
        let (customers, servers) = queues.split_at(self.names.customers);
        let Terms { holding_cost, match_value, hold, seed, counts, .. } = self.terms;
        let builder = Builder::new(customers, servers, &self.links)
            .arrivals(if counts { ArrivalKind::Counts } else { ArrivalKind::Single })
            .holding_cost(holding_cost as f32)
            .match_value(match_value as f32);
        let builder = self.terms.period.into_iter().fold(builder, Builder::period);
        call(&self.terms.aim.into_iter().fold(builder, Builder::aim).hold(hold).seed(seed))
    }

    /// The kernel's error as an exception that names the queue.
    pub(crate) fn explain(&self, error: Error) -> PyErr {
        let message = error.to_string();
        let named = |id: QueueId| {
            message.replacen(&id.to_string(), &format!("'{}'", self.names.name(id)), 1)
        };
        match error {
            Error::UnknownQueue(id)
            | Error::UnlinkedQueue(id)
            | Error::PriceRange(id)
            | Error::NarrowPriceRange(id)
            | Error::PriceOutOfRange(id)
            | Error::PriceStep(id)
            | Error::ZeroMaxQueue(id)
            | Error::NotSingle(id)
            | Error::QueueOverflow(id)
            | Error::NotWaiting(id)
            | Error::MaxChange(id)
            | Error::TooManyReturns(id)
            | Error::PostedPrice(id)
            | Error::NotExpected(id)
            | Error::NarrowedRange(id)
            | Error::Trips { queue: id, .. }
            | Error::Origin(id) => refusal(named(id), Some(self.names.name(id))),
            Error::QueueMoved(id) => {
                with_queue(SnapshotError::new_err(named(id)), Some(self.names.name(id)))
            }
            Error::RepeatedLink(link) => {
                let (customer, server) = self.link_names(link);
                refusal(format!("the link from '{customer}' to '{server}' is listed twice"), None)
            }
            Error::TruncatedSnapshot
            | Error::CorruptSnapshot
            | Error::SnapshotVersion(_)
            | Error::SnapshotTooOld
            | Error::OtherPolicy
            | Error::OtherMarket
            | Error::InvalidSnapshot => with_queue(SnapshotError::new_err(message), None),
            _ => refusal(message, None),
        }
    }
}
