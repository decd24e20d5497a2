//! The kernel's errors as exceptions that name the queue.

use controller::Error;
use pyo3::create_exception;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::description::Description;

create_exception!(
    pricing_kernel,
    PricingError,
    PyValueError,
    "A refused call, which has changed nothing. `queue` names the queue at fault, if one is."
);
create_exception!(pricing_kernel, SnapshotError, PricingError, "A snapshot that cannot be opened.");

pub(crate) fn refusal(message: impl Into<String>, queue: Option<&str>) -> PyErr {
    with_queue(PricingError::new_err(message.into()), queue)
}

fn with_queue(error: PyErr, queue: Option<&str>) -> PyErr {
    Python::attach(|py| error.value(py).setattr("queue", queue).err()).unwrap_or(error)
}

impl Description {
    pub(crate) fn explain(&self, error: Error) -> PyErr {
        let message = error.to_string();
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
            | Error::Origin(id) => {
                let name = self.name(id);
                refusal(message.replacen(&id.to_string(), &format!("'{name}'"), 1), Some(name))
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
