//! The `Controller` class.

use std::borrow::Cow;
use std::collections::HashMap;

use controller::{Control, Error, QueueId};
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict, PyMapping, PyTuple};

use crate::counts::whole;
use crate::description::{Description, Terms};
use crate::errors::refusal;
use crate::kernel::{self, Kernel};
use crate::reports::{LinkStatus, QueueStatus, Quote, Status, decimal};

/// Prices and matches one market. A slot is two calls: `poll`, and then `step`.
///
/// `customers` and `servers` map names to queues, and each link is a customer's name and a server's.
/// `counts` says whether several parties can join a queue in one slot. By default they can under
/// the adaptive policy, and cannot under the paper's.
#[pyclass(module = "pricing_kernel")]
pub(crate) struct Controller {
    market: Description,
    kernel: Box<dyn Kernel>,
}

impl Controller {
    fn change(&mut self, call: impl FnOnce(&mut dyn Kernel) -> Result<(), Error>) -> PyResult<()> {
        call(&mut *self.kernel).map_err(|error| self.market.explain(error))
    }

    fn set_control(&mut self, queue: &str, control: Control) -> PyResult<()> {
        let id = self.market.id(queue)?;
        self.change(|kernel| kernel.set_control(id, control))
    }

    /// Each queue's place among those of its side in `old`, if a queue of its name was there.
    fn places_in(&self, old: &Description) -> Vec<Option<usize>> {
        let place = |name: &String| match (self.market.id(name).ok()?, old.id(name).ok()?) {
            (QueueId::Customer(_), QueueId::Customer(place))
            | (QueueId::Server(_), QueueId::Server(place)) => Some(place),
            _ => None,
        };
        self.market.names.iter().map(place).collect()
    }
}

#[pymethods]
impl Controller {
    #[new]
    #[pyo3(signature = (customers, servers, links, *, holding_cost=0.0, match_value=0.0, hold=1, seed=0, policy="adaptive", counts=None, patience=None, gamma=None))]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
    fn new(
        customers: &Bound<'_, PyMapping>,
        servers: &Bound<'_, PyMapping>,
        links: &Bound<'_, PyAny>,
        holding_cost: f64,
        match_value: f64,
        #[pyo3(from_py_with = read_hold)] hold: u32,
        #[pyo3(from_py_with = read_seed)] seed: u64,
        policy: &str,
        counts: Option<bool>,
        patience: Option<Bound<'_, PyAny>>,
        gamma: Option<f64>,
    ) -> PyResult<Self> {
        let patience = patience.map(|slots| whole(&slots, "patience", None)).transpose()?;
        let counts = counts.unwrap_or(policy == "adaptive");
        let terms = Terms {
            holding_cost,
            match_value,
            hold,
            seed,
            policy: policy.to_owned(),
            counts,
            patience,
            gamma,
        };
        let market = Description::new([customers, servers], links, terms)?;
        Ok(Self { kernel: kernel::build(&market, None)?, market })
    }

    /// The queues' names, in the order that lists of counts and prices have.
    #[getter]
    fn queues(&self) -> Vec<String> {
        self.market.names.clone()
    }

    #[getter]
    fn links(&self) -> Vec<(&str, &str)> {
        (0..self.market.links.len()).map(|link| self.market.link_names(link)).collect()
    }

    /// This slot's quotes, by name.
    fn poll<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        self.market.names.iter().zip(self.kernel.poll().iter().map(Quote::from)).into_py_dict(py)
    }

    /// This slot's prices alone, customers first.
    fn prices(&self) -> Vec<f64> {
        self.kernel.poll().prices().iter().copied().map(decimal).collect()
    }

    /// Ends the slot with those who joined in it, and returns the pairs matched on each link.
    fn step<'py>(&mut self, arrivals: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyDict>> {
        let counts = self.market.counts(arrivals, "arrivals")?;
        let matches = self.kernel.step(&counts).map_err(|error| self.market.explain(error))?;
        let by_link = matches.per_link().iter().enumerate();
        by_link
            .map(|(link, pairs)| (self.market.link_names(link), pairs))
            .into_py_dict(arrivals.py())
    }

    /// Ends the slot for a platform that does its own matching, and left these lengths waiting.
    fn observe(&mut self, arrivals: &Bound<'_, PyAny>, waiting: &Bound<'_, PyAny>) -> PyResult<()> {
        let arrivals = self.market.counts(arrivals, "arrivals")?;
        let waiting = self.market.counts(waiting, "waiting")?;
        self.change(|kernel| kernel.observe(&arrivals, &waiting))
    }

    /// Each queue's length.
    fn waiting<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        self.market.names.iter().zip(self.kernel.waiting()).into_py_dict(py)
    }

    /// Removes parties that left a queue unmatched.
    fn cancel(&mut self, queue: &str, count: &Bound<'_, PyAny>) -> PyResult<()> {
        let (id, count) = (self.market.id(queue)?, whole(count, "count", Some(queue))?);
        self.change(|kernel| kernel.cancel(id, count))
    }

    /// Corrects a queue's length.
    fn set_waiting(&mut self, queue: &str, length: &Bound<'_, PyAny>) -> PyResult<()> {
        let (id, length) = (self.market.id(queue)?, whole(length, "length", Some(queue))?);
        self.change(|kernel| kernel.set_waiting(id, length))
    }

    /// Passes over slots that went by unseen.
    fn skip(&mut self, slots: &Bound<'_, PyAny>) -> PyResult<()> {
        let slots = whole(slots, "slots", None)?;
        self.change(|kernel| kernel.skip(slots))
    }

    /// Holds a queue at one price, and learns nothing of it meanwhile.
    fn pin(&mut self, queue: &str, price: f32) -> PyResult<()> {
        self.set_control(queue, Control::Pinned(price))
    }

    /// Holds a queue closed.
    fn close(&mut self, queue: &str) -> PyResult<()> {
        self.set_control(queue, Control::Closed)
    }

    /// Hands a pinned or closed queue back to the policy.
    fn release(&mut self, queue: &str) -> PyResult<()> {
        self.set_control(queue, Control::Policy)
    }

    /// Changes the length at which a queue closes. `None` lifts it.
    fn set_max_queue(&mut self, queue: &str, length: Option<Bound<'_, PyAny>>) -> PyResult<()> {
        let id = self.market.id(queue)?;
        let length = length.map(|length| whole(&length, "length", Some(queue))).transpose()?;
        self.change(|kernel| kernel.set_max_queue(id, length))
    }

    /// Changes the cost of one party waiting one slot.
    fn set_holding_cost(&mut self, cost: f32) -> PyResult<()> {
        self.change(|kernel| kernel.set_holding_cost(cost))
    }

    /// Stops or resumes learning.
    fn set_frozen(&mut self, frozen: bool) {
        self.kernel.set_frozen(frozen);
    }

    /// Forgets all that was learned. Waiting parties and the operator's settings stay.
    fn reset_learning(&mut self) {
        self.kernel.reset_learning();
    }

    /// Draws the policy's coins from this seed from now on.
    fn reseed(&mut self, #[pyo3(from_py_with = read_seed)] seed: u64) {
        self.kernel.reseed(seed);
    }

    /// What the controller is doing.
    fn status(&self) -> Status {
        self.kernel.status().into()
    }

    /// One queue's state, and what the policy knows of it.
    fn queue_status(&self, queue: &str) -> PyResult<QueueStatus> {
        let status = self.kernel.queue_status(self.market.id(queue)?);
        status.map(Into::into).map_err(|error| self.market.explain(error))
    }

    /// What the policy plans for one link.
    fn link_status(&self, customer: &str, server: &str) -> PyResult<LinkStatus> {
        let link = self.market.link(customer, server)?;
        let place = self.market.links.iter().position(|&other| other == link);
        let place = place.ok_or_else(|| {
            refusal(format!("'{customer}' has no link to '{server}'"), Some(customer))
        })?;
        self.kernel.link_status(place).map(Into::into).map_err(|error| self.market.explain(error))
    }

    /// The whole state, in the format that Rust and C read too.
    fn save(&self) -> PyResult<Cow<'static, [u8]>> {
        let needed = match self.kernel.save(&mut []) {
            Err(Error::ShortBuffer { needed }) => needed,
            _ => 0,
        };
        let mut snapshot = vec![0; needed];
        self.kernel.save(&mut snapshot).map_err(|error| self.market.explain(error))?;
        Ok(snapshot.into())
    }

    /// Goes on from a snapshot of the same market and policy. With `keep_settings`, the caps and the
    /// holding cost stay as they are.
    #[pyo3(signature = (snapshot, *, keep_settings=false))]
    fn restore(&mut self, snapshot: Cow<'_, [u8]>, keep_settings: bool) -> PyResult<()> {
        self.change(|kernel| match keep_settings {
            true => kernel.restore_keeping_settings(&snapshot),
            false => kernel.restore(&snapshot),
        })
    }

    /// Starts afresh with what `old` had learned of each queue of the same name, who was waiting
    /// there, and the operator's settings.
    ///
    /// `origins` instead gives each remaining queue's place among the old customers or the old
    /// servers. A snapshot has no names, and so needs it.
    #[pyo3(signature = (old, origins=None))]
    fn carry_over(
        this: &Bound<'_, Self>,
        old: &Bound<'_, PyAny>,
        origins: Option<HashMap<String, Bound<'_, PyAny>>>,
    ) -> PyResult<()> {
        let (snapshot, by_name) = match old.cast::<Self>() {
            Ok(old) => (old.borrow().save()?, Some(this.borrow().places_in(&old.borrow().market))),
            Err(_) => (old.extract::<Cow<'_, [u8]>>()?.into_owned().into(), None),
        };
        let market = this.borrow().market.clone();
        let places = match origins {
            None => by_name
                .ok_or_else(|| refusal("a snapshot has no names, so it needs origins", None))?,
            Some(origins) => {
                let mut places = vec![None; market.names.len()];
                for (name, place) in &origins {
                    places[market.place(name)?] = Some(whole(place, "its origin", Some(name))?);
                }
                places
            }
        };
        this.borrow_mut().kernel = kernel::build(&market, Some((&snapshot, &places)))?;
        Ok(())
    }

    fn __getnewargs_ex__<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<(Bound<'py, PyTuple>, Bound<'py, PyDict>)> {
        let Description { names, queues, customers, terms, .. } = &self.market;
        let named = || names.iter().zip(queues.iter().copied());
        let sides = (
            named().take(*customers).into_py_dict(py)?,
            named().skip(*customers).into_py_dict(py)?,
        );
        let keywords = PyDict::new(py);
        keywords.set_item("holding_cost", terms.holding_cost)?;
        keywords.set_item("match_value", terms.match_value)?;
        keywords.set_item("hold", terms.hold)?;
        keywords.set_item("seed", terms.seed)?;
        keywords.set_item("policy", &terms.policy)?;
        keywords.set_item("counts", terms.counts)?;
        keywords.set_item("patience", terms.patience)?;
        keywords.set_item("gamma", terms.gamma)?;
        Ok(((sides.0, sides.1, self.links()).into_pyobject(py)?, keywords))
    }

    fn __getstate__(&self) -> PyResult<Cow<'static, [u8]>> {
        self.save()
    }

    fn __setstate__(&mut self, snapshot: Cow<'_, [u8]>) -> PyResult<()> {
        self.restore(snapshot, false)
    }

    fn __repr__(&self) -> String {
        let Description { names, terms, .. } = &self.market;
        format!(
            "<Controller: {} on {}, at slot {}>",
            terms.policy,
            names.join(", "),
            self.kernel.status().slot
        )
    }
}

fn read_hold(slots: &Bound<'_, PyAny>) -> PyResult<u32> {
    whole(slots, "hold", None)
}

fn read_seed(seed: &Bound<'_, PyAny>) -> PyResult<u64> {
    whole(seed, "seed", None)
}
