//! The `Controller` class.

use std::borrow::Cow;
use std::sync::{Mutex, PoisonError};

use controller::erased::snapshot_bytes;
use controller::{Control, Error, Ticket, Trips};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{IntoPyDict, PyDict, PyMapping, PyString, PyTuple};

use crate::aim;
use crate::counts::{by_queue, counts, whole};
use crate::description::{Description, Terms};
use crate::errors::refusal;
use crate::kernel::{self, Kernel};
use crate::origins::{self, Origins};
use crate::reports::{LinkStatus, QueueStatus, Quote, Status, decimal};

/// The kernel takes no larger one.
const MAX_PRICE: f32 = 1e12;

/// Prices and matches one market. A slot is two calls: `poll`, and then `step`.
///
/// `customers` and `servers` map names to queues, and each link is a customer's name and a server's.
/// `margin` or `commission` is what the platform keeps of each match, and `margin=(7, 28)` with a
/// `trial` searches for the best. With `fixed_commission`, each trip pays its own fare less that share.
/// `counts` says whether several parties can join a queue in one slot. By default they can under the
/// adaptive policy, and cannot under the paper's. `period` is the number of slots after which the
/// market repeats, such as 1,440 for a day of minutes or 10,080 for a week.
#[pyclass(frozen, module = "pricing_kernel")]
pub(crate) struct Controller {
    market: Description,
    kernel: Mutex<Kernel>,
    /// The queues' names, made once for every `poll`.
    keys: PyOnceLock<Vec<Py<PyString>>>,
}

impl Controller {
    /// No Python code may run in `call`, so that no thread waits for one that is switched out.
    fn with<T>(&self, call: impl FnOnce(&mut Kernel) -> T) -> T {
        call(&mut self.kernel.lock().unwrap_or_else(PoisonError::into_inner))
    }

    fn attempt<T>(&self, call: impl FnOnce(&mut Kernel) -> Result<T, Error>) -> PyResult<T> {
        self.with(call).map_err(|error| self.market.explain(error))
    }

    fn set_control(&self, queue: &str, control: Control) -> PyResult<()> {
        let id = self.market.names.id(queue)?;
        self.attempt(|kernel| kernel.set_control(id, control))
    }
}

#[pymethods]
impl Controller {
    #[new]
    #[pyo3(signature = (customers, servers, links, *, holding_cost=0.0, match_value=0.0, hold=1, seed=0, policy="adaptive", counts=None, patience=None, gamma=None, margin=None, commission=None, trial=None, period=None, fixed_commission=None))]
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
        margin: Option<Bound<'_, PyAny>>,
        commission: Option<f32>,
        trial: Option<Bound<'_, PyAny>>,
        period: Option<Bound<'_, PyAny>>,
        fixed_commission: Option<f32>,
    ) -> PyResult<Self> {
        let patience = patience.map(|slots| whole(&slots, "patience", None)).transpose()?;
        let counts = counts.unwrap_or(policy == "adaptive");
        let terms = Terms {
            holding_cost,
            match_value,
            aim: aim::read(margin, [commission, fixed_commission], trial)?,
            hold,
            period: period.map(|slots| whole(&slots, "period", None)).transpose()?,
            seed,
            policy: policy.to_owned(),
            counts,
            patience,
            gamma,
        };
        let market = Description::new([customers, servers], links, terms)?;
        Ok(Self {
            kernel: Mutex::new(kernel::build(&market, None)?),
            market,
            keys: PyOnceLock::new(),
        })
    }

    /// The queues' names, in the order that lists of counts and prices have.
    #[getter]
    fn queues(&self) -> Vec<String> {
        self.market.names.all.clone()
    }

    #[getter]
    fn links(&self) -> Vec<(&str, &str)> {
        self.market.named_links()
    }

    /// This slot's quotes, by name.
    fn poll<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let quotes: Vec<Quote> = self.with(|kernel| kernel.poll().iter().map(Quote).collect());
        let key = |name: &String| PyString::new(py, name).unbind();
        let keys = self.keys.get_or_init(py, || self.market.names.all.iter().map(key).collect());
        keys.iter().zip(quotes).into_py_dict(py)
    }

    /// This slot's prices alone, customers first.
    fn prices(&self) -> Vec<f64> {
        self.with(|kernel| kernel.poll().prices().iter().copied().map(decimal).collect())
    }

    /// Before the slot ends, says how many of its arrivals at a queue are back from a job.
    fn returned(&self, queue: &str, count: &Bound<'_, PyAny>) -> PyResult<()> {
        let (id, count) = (self.market.names.id(queue)?, whole(count, "count", Some(queue))?);
        self.attempt(|kernel| kernel.returned(id, count))
    }

    /// Before the slot ends, says that a server queue began `count` trips in it, with these sums of
    /// fares, of pay and of slots of pickup. Calls add up. They correct the margin slowly, and may come late.
    #[pyo3(signature = (queue, count, *, fares, pay, pickup=0.0))]
    fn served(
        &self,
        queue: &str,
        count: &Bound<'_, PyAny>,
        fares: f32,
        pay: f32,
        pickup: f32,
    ) -> PyResult<()> {
        let (id, count) = (self.market.names.id(queue)?, whole(count, "count", Some(queue))?);
        self.attempt(|kernel| kernel.served(id, Trips::new(count, fares, pay).pickup(pickup)))
    }

    /// Why a queue's quote is what it is, as amounts that add up to its price.
    fn explain<'py>(&self, py: Python<'py>, queue: &str) -> PyResult<Bound<'py, PyDict>> {
        let id = self.market.names.id(queue)?;
        let parts = self.attempt(|kernel| kernel.explain(id))?.parts();
        // Adding zero turns -0.0 into 0.0.
        parts.map(|(name, amount)| (name, decimal(amount + 0.0))).into_py_dict(py)
    }

    /// Before the slot ends, says that parties saw these prices in it, and not the quotes.
    fn posted(&self, prices: &Bound<'_, PyAny>) -> PyResult<()> {
        let names = &self.market.names;
        // All are checked first, so that a refusal changes nothing.
        let checked = |(place, price): (usize, Bound<'_, PyAny>)| {
            let (id, number) = (names.id_at(place), price.extract::<f32>().ok());
            let number = number.filter(|price| price.abs() <= MAX_PRICE);
            number
                .map(|price| (id, price))
                .ok_or_else(|| self.market.explain(Error::PostedPrice(id)))
        };
        let prices = by_queue(names, prices, "posted", "price")?.into_iter().map(checked);
        let prices: Vec<_> = prices.collect::<PyResult<_>>()?;
        self.attempt(|kernel| prices.iter().try_for_each(|&(id, price)| kernel.posted(id, price)))
    }

    /// Ends the slot with those who joined in it, and returns the pairs matched on each link.
    fn step<'py>(&self, arrivals: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyDict>> {
        let counts = counts(&self.market.names, arrivals, "arrivals")?;
        let matches = self.attempt(|kernel| Ok(kernel.step(&counts)?.per_link().to_vec()))?;
        let by_link = matches.into_iter().enumerate();
        by_link
            .map(|(link, pairs)| (self.market.link_names(link), pairs))
            .into_py_dict(arrivals.py())
    }

    /// Ends the slot for a platform that does its own matching, and left these lengths waiting.
    fn observe(&self, arrivals: &Bound<'_, PyAny>, waiting: &Bound<'_, PyAny>) -> PyResult<()> {
        let arrivals = counts(&self.market.names, arrivals, "arrivals")?;
        let waiting = counts(&self.market.names, waiting, "waiting")?;
        self.attempt(|kernel| kernel.observe(&arrivals, &waiting))
    }

    /// Each queue's length.
    fn waiting<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        self.market
            .names
            .all
            .iter()
            .zip(self.with(|kernel| kernel.waiting().to_vec()))
            .into_py_dict(py)
    }

    /// Removes parties that left a queue unmatched.
    fn cancel(&self, queue: &str, count: &Bound<'_, PyAny>) -> PyResult<()> {
        let (id, count) = (self.market.names.id(queue)?, whole(count, "count", Some(queue))?);
        self.attempt(|kernel| kernel.cancel(id, count))
    }

    /// Corrects a queue's length.
    fn set_waiting(&self, queue: &str, length: &Bound<'_, PyAny>) -> PyResult<()> {
        let (id, length) = (self.market.names.id(queue)?, whole(length, "length", Some(queue))?);
        self.attempt(|kernel| kernel.set_waiting(id, length))
    }

    /// Passes over slots that went by unseen.
    fn skip(&self, slots: &Bound<'_, PyAny>) -> PyResult<()> {
        let slots = whole(slots, "slots", None)?;
        self.attempt(|kernel| kernel.skip(slots))
    }

    /// Holds a queue at one price, and learns nothing of it meanwhile.
    fn pin(&self, queue: &str, price: f32) -> PyResult<()> {
        self.set_control(queue, Control::Pinned(price))
    }

    /// Holds a queue closed.
    fn close(&self, queue: &str) -> PyResult<()> {
        self.set_control(queue, Control::Closed)
    }

    /// Hands a pinned or closed queue back to the policy.
    fn release(&self, queue: &str) -> PyResult<()> {
        self.set_control(queue, Control::Policy)
    }

    /// Narrows a queue's range in the very next quote, through any hold, `max_change` or pin. An end
    /// that is left out is the queue's own again.
    #[pyo3(signature = (queue, lowest=None, highest=None))]
    fn set_range(&self, queue: &str, lowest: Option<f32>, highest: Option<f32>) -> PyResult<()> {
        let place = self.market.names.place(queue)?;
        let (id, own) = (self.market.names.id_at(place), self.market.queues[place]);
        let ends = (lowest.unwrap_or(own.lowest as f32), highest.unwrap_or(own.highest as f32));
        self.attempt(|kernel| kernel.set_range(id, ends.0, ends.1))
    }

    /// Says that a queue's arrivals will be `factor` times the usual, for the `lasts` slots that begin
    /// in `starts_in` slots. It returns a ticket for `withdraw`.
    fn expect(
        &self,
        queue: &str,
        factor: f32,
        starts_in: &Bound<'_, PyAny>,
        lasts: &Bound<'_, PyAny>,
    ) -> PyResult<u64> {
        let (id, starts_in) =
            (self.market.names.id(queue)?, whole(starts_in, "starts_in", Some(queue))?);
        let lasts = whole(lasts, "lasts", Some(queue))?;
        Ok(self.attempt(|kernel| kernel.expect(id, factor, starts_in, lasts))?.0)
    }

    /// Takes back what `expect` was told of this queue, before the event or during it.
    fn withdraw(&self, queue: &str, ticket: &Bound<'_, PyAny>) -> PyResult<()> {
        let (id, ticket) = (self.market.names.id(queue)?, whole(ticket, "ticket", Some(queue))?);
        self.attempt(|kernel| kernel.withdraw(id, Ticket(ticket)))
    }

    /// Says that this slot lies so many slots into the period. A week begins on Monday.
    fn set_time(&self, slots: &Bound<'_, PyAny>) -> PyResult<()> {
        let slots = whole(slots, "slots", None)?;
        self.attempt(|kernel| kernel.set_time(slots))
    }

    /// Changes the length at which a queue closes. `None` lifts it.
    fn set_max_queue(&self, queue: &str, length: Option<Bound<'_, PyAny>>) -> PyResult<()> {
        let id = self.market.names.id(queue)?;
        let length = length.map(|length| whole(&length, "length", Some(queue))).transpose()?;
        self.attempt(|kernel| kernel.set_max_queue(id, length))
    }

    /// Changes the cost of one party waiting one slot.
    fn set_holding_cost(&self, cost: f32) -> PyResult<()> {
        self.attempt(|kernel| kernel.set_holding_cost(cost))
    }

    /// Changes what the policy works toward. With no arguments, that is profit.
    #[pyo3(signature = (*, margin=None, commission=None, trial=None, fixed_commission=None))]
    fn set_aim(
        &self,
        margin: Option<Bound<'_, PyAny>>,
        commission: Option<f32>,
        trial: Option<Bound<'_, PyAny>>,
        fixed_commission: Option<f32>,
    ) -> PyResult<()> {
        let aim = aim::read(margin, [commission, fixed_commission], trial)?.unwrap_or_default();
        self.attempt(|kernel| kernel.set_aim(aim))
    }

    /// Stops or resumes learning.
    fn set_frozen(&self, frozen: bool) {
        self.with(|kernel| kernel.set_frozen(frozen));
    }

    /// Forgets all that was learned. Waiting parties and the operator's settings stay.
    fn reset_learning(&self) {
        self.with(|kernel| kernel.reset_learning());
    }

    /// Draws the policy's coins from this seed from now on.
    fn reseed(&self, #[pyo3(from_py_with = read_seed)] seed: u64) {
        self.with(|kernel| kernel.reseed(seed));
    }

    /// What the controller is doing.
    fn status(&self) -> Status {
        Status(self.with(|kernel| kernel.status()))
    }

    /// One queue's state, and what the policy knows of it.
    fn queue_status(&self, queue: &str) -> PyResult<QueueStatus> {
        let id = self.market.names.id(queue)?;
        self.attempt(|kernel| kernel.queue_status(id)).map(QueueStatus)
    }

    /// What the policy plans for one link.
    fn link_status(&self, customer: &str, server: &str) -> PyResult<LinkStatus> {
        let link = self.market.names.link(customer, server)?;
        let place = self.market.links.iter().position(|&other| other == link);
        let place = place.ok_or_else(|| {
            refusal(format!("'{customer}' has no link to '{server}'"), Some(customer))
        })?;
        self.attempt(|kernel| kernel.link_status(place)).map(LinkStatus)
    }

    /// The whole state, in the format that Rust and C read too.
    fn save(&self) -> PyResult<Cow<'static, [u8]>> {
        self.attempt(|kernel| {
            let mut snapshot = vec![0; snapshot_bytes(&**kernel)];
            kernel.save(&mut snapshot).map(|_| snapshot.into())
        })
    }

    /// Goes on from a snapshot of the same market and policy. With `keep_settings`, the caps, the
    /// holding cost and the aim stay as they are.
    #[pyo3(signature = (snapshot, *, keep_settings=false))]
    fn restore(&self, snapshot: Cow<'_, [u8]>, keep_settings: bool) -> PyResult<()> {
        self.attempt(|kernel| match keep_settings {
            true => kernel.restore_keeping_settings(&snapshot),
            false => kernel.restore(&snapshot),
        })
    }

    /// Starts afresh with what `old` had learned of each queue of the same name, who was waiting
    /// there, and the operator's settings.
    ///
    /// `origins` may give the old names of queues that were renamed. Or it gives the place of each
    /// queue that remains among the old customers or the old servers, and the rest are new. A
    /// snapshot has no names, and so needs that.
    #[pyo3(signature = (old, origins=None))]
    fn carry_over(&self, old: &Bound<'_, PyAny>, origins: Option<Origins<'_>>) -> PyResult<()> {
        let (snapshot, names) = match old.cast::<Self>() {
            Ok(old) => (old.get().save()?, Some(&old.get().market.names)),
            Err(_) => (old.extract::<Cow<'_, [u8]>>()?.into_owned().into(), None),
        };
        let places = origins::places(&self.market.names, names, origins)?;
        let carried = kernel::build(&self.market, Some((&snapshot, &places)))?;
        self.with(|kernel| *kernel = carried);
        Ok(())
    }

    fn __getnewargs_ex__<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<(Bound<'py, PyTuple>, Bound<'py, PyDict>)> {
        self.market.arguments(py)
    }

    fn __getstate__(&self) -> PyResult<Cow<'static, [u8]>> {
        self.save()
    }

    fn __setstate__(&self, snapshot: Cow<'_, [u8]>) -> PyResult<()> {
        self.restore(snapshot, false)
    }

    fn __repr__(&self) -> String {
        let Description { names, terms, .. } = &self.market;
        format!(
            "<Controller: {} on {}, at slot {}>",
            terms.policy,
            names.listed(),
            self.with(|kernel| kernel.status().slot)
        )
    }
}

fn read_hold(slots: &Bound<'_, PyAny>) -> PyResult<u32> {
    whole(slots, "hold", None)
}

fn read_seed(seed: &Bound<'_, PyAny>) -> PyResult<u64> {
    whole(seed, "seed", None)
}
