//! A market with names for its queues.

use std::collections::HashMap;

use controller::{ArrivalKind, Builder, Link, QueueId};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyMapping};

use crate::counts::whole;
use crate::errors::refusal;

/// One type of customer or server: its price range, and its limits.
#[pyclass(frozen, eq, get_all, from_py_object, module = "pricing_kernel")]
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Queue {
    lowest: f64,
    highest: f64,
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
    pub(crate) hold: u32,
    pub(crate) seed: u64,
    pub(crate) policy: String,
    pub(crate) counts: bool,
    pub(crate) patience: Option<u32>,
    pub(crate) gamma: Option<f64>,
}

#[derive(Clone, Debug)]
pub(crate) struct Description {
    /// Customers first.
    pub(crate) names: Vec<String>,
    pub(crate) queues: Vec<Queue>,
    pub(crate) customers: usize,
    pub(crate) links: Vec<Link>,
    pub(crate) terms: Terms,
    places: HashMap<String, usize>,
}

impl Description {
    pub(crate) fn new(
        sides: [&Bound<'_, PyMapping>; 2],
        links: &Bound<'_, PyAny>,
        terms: Terms,
    ) -> PyResult<Self> {
        let (mut names, mut queues, mut places) = (Vec::new(), Vec::new(), HashMap::new());
        for item in sides[0].items()?.iter().chain(sides[1].items()?) {
            let (name, queue): (String, Queue) = item.extract()?;
            if places.insert(name.clone(), names.len()).is_some() {
                return Err(refusal(
                    format!("'{name}' is both a customer and a server"),
                    Some(&name),
                ));
            }
            names.push(name);
            queues.push(queue);
        }
        let mut market =
            Self { names, queues, customers: sides[0].len()?, links: Vec::new(), terms, places };
        for pair in links.try_iter()? {
            let pair = pair?;
            let Ok([customer, server]) = pair.extract::<[String; 2]>() else {
                return Err(refusal(
                    format!("a link is a customer's name and a server's, not {pair:?}"),
                    None,
                ));
            };
            market.links.push(market.link(&customer, &server)?);
        }
        Ok(market)
    }

    pub(crate) fn link(&self, customer: &str, server: &str) -> PyResult<Link> {
        let misplaced = |name: &str, side: &str| {
            refusal(
                format!(
                    "a link names its customer first and its server second, and '{name}' is a {side}"
                ),
                Some(name),
            )
        };
        match (self.id(customer)?, self.id(server)?) {
            (QueueId::Customer(customer), QueueId::Server(server)) => {
                Ok(Link::new(customer, server))
            }
            (QueueId::Server(_), _) => Err(misplaced(customer, "server")),
            _ => Err(misplaced(server, "customer")),
        }
    }

    pub(crate) fn place(&self, name: &str) -> PyResult<usize> {
        self.places.get(name).copied().ok_or_else(|| {
            refusal(
                format!("the market has no queue '{name}'; it has {}", self.names.join(", ")),
                Some(name),
            )
        })
    }

    pub(crate) fn id(&self, name: &str) -> PyResult<QueueId> {
        let place = self.place(name)?;
        Ok(place.checked_sub(self.customers).map_or(QueueId::Customer(place), QueueId::Server))
    }

    pub(crate) fn name(&self, id: QueueId) -> &str {
        match id {
            QueueId::Customer(place) => &self.names[place],
            QueueId::Server(place) => &self.names[self.customers + place],
        }
    }

    pub(crate) fn link_names(&self, link: usize) -> (&str, &str) {
        let Link { customer, server, .. } = self.links[link];
        (self.name(QueueId::Customer(customer)), self.name(QueueId::Server(server)))
    }

    pub(crate) fn with_builder<T>(&self, call: impl FnOnce(&Builder<'_>) -> T) -> T {
        let queues: Vec<controller::Queue> =
            self.queues.iter().map(|&queue| queue.into()).collect();
        let (customers, servers) = queues.split_at(self.customers);
        let Terms { holding_cost, match_value, hold, seed, counts, .. } = self.terms;
        let builder = Builder::new(customers, servers, &self.links)
            .arrivals(if counts { ArrivalKind::Counts } else { ArrivalKind::Single })
            .holding_cost(holding_cost as f32)
            .match_value(match_value as f32);
        call(&builder.hold(hold).seed(seed))
    }
}
