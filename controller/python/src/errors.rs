//! Exceptions that name the queue.

use pyo3::create_exception;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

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

pub(crate) fn with_queue(error: PyErr, queue: Option<&str>) -> PyErr {
    Python::attach(|py| error.value(py).setattr("queue", queue).err()).unwrap_or(error)
}
