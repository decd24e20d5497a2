//! Reads whole numbers from Python, and refuses all else by name.

use pyo3::exceptions::PyTypeError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList, PyMapping, PySequence, PyString};

use crate::description::Description;
use crate::errors::refusal;

/// `what` says what the number is, and `queue` whose.
pub(crate) fn whole<T: TryFrom<u64>>(
    value: &Bound<'_, PyAny>,
    what: &str,
    queue: Option<&str>,
) -> PyResult<T> {
    let number = value.extract::<u64>().ok().and_then(|number| T::try_from(number).ok());
    number.ok_or_else(|| {
        let owner = queue.map(|name| format!("'{name}': ")).unwrap_or_default();
        let bits = 8 * size_of::<T>();
        refusal(
            format!("{owner}{what} must be an integer from 0 to 2^{bits} - 1, not {value:?}"),
            queue,
        )
    })
}

impl Description {
    /// From a list or an array in the queues' order, or from a mapping in which a missing name is 0.
    pub(crate) fn counts(&self, given: &Bound<'_, PyAny>, what: &str) -> PyResult<Vec<u32>> {
        if given.is_instance_of::<PyList>() {
            return self.listed_counts(given, what);
        }
        if let Ok(mapping) = given.cast::<PyMapping>() {
            let mut counts = vec![0; self.names.len()];
            for item in mapping.items()? {
                let (name, count): (String, Bound<'_, PyAny>) = item.extract()?;
                counts[self.place(&name)?] = whole(&count, what, Some(&name))?;
            }
            return Ok(counts);
        }
        match given.getattr_opt(intern!(given.py(), "tolist"))? {
            Some(to_list) => self.listed_counts(&to_list.call0()?, what),
            None => self.listed_counts(given, what),
        }
    }

    fn listed_counts(&self, given: &Bound<'_, PyAny>, what: &str) -> PyResult<Vec<u32>> {
        let is_text = given.is_instance_of::<PyString>() || given.is_instance_of::<PyBytes>();
        let Some(list) = given.cast::<PySequence>().ok().filter(|_| !is_text) else {
            return Err(PyTypeError::new_err(format!(
                "{what} must be a list, an array or a dict, not {given:?}"
            )));
        };
        let length = list.len()?;
        if length != self.names.len() {
            let names = self.names.join(", ");
            return Err(refusal(
                format!("{what} needs one count for each of {names}, and has {length}"),
                None,
            ));
        }
        let count =
            |(place, name): (usize, &String)| whole(&list.get_item(place)?, what, Some(name));
        self.names.iter().enumerate().map(count).collect()
    }
}
