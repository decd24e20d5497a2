//! Where each queue of a changed market comes from.

use std::collections::HashMap;

use controller::QueueId::{Customer, Server};
use pyo3::prelude::*;

use crate::counts::whole;
use crate::errors::refusal;
use crate::names::Names;

pub(crate) type Origins<'py> = HashMap<String, Bound<'py, PyAny>>;

/// Each queue's place among those of its side in the old market. A snapshot has no `old` names.
pub(crate) fn places(
    new: &Names,
    old: Option<&Names>,
    origins: Option<Origins<'_>>,
) -> PyResult<Vec<Option<usize>>> {
    let renames: HashMap<String, String> = match &origins {
        Some(origins) if origins.values().all(|origin| origin.extract::<String>().is_err()) => {
            let mut places = vec![None; new.all.len()];
            for (name, place) in origins {
                places[new.place(name)?] = Some(whole(place, "its origin", Some(name))?);
            }
            return Ok(places);
        }
        _ => origins
            .into_iter()
            .flatten()
            .map(|(name, origin)| match origin.extract() {
                Ok(old_name) => Ok((name, old_name)),
                Err(_) => Err(refusal("origins must be all names or all places", Some(&name))),
            })
            .collect::<PyResult<_>>()?,
    };
    let old = old
        .ok_or_else(|| refusal("a snapshot has no names, so it needs origins, as places", None))?;
    let place = |name: &str, old_name: &str| match (new.id(name)?, old.id(old_name)?) {
        (Customer(_), Customer(place)) | (Server(_), Server(place)) => Ok(place),
        _ => Err(refusal(format!("'{name}' and '{old_name}' are on different sides"), Some(name))),
    };
    let is_renamed = |name: &String| renames.values().any(|old_name| old_name == name);
    let same = |name: &String| place(name, name).ok().filter(|_| !is_renamed(name));
    let mut places: Vec<_> = new.all.iter().map(same).collect();
    for (name, old_name) in &renames {
        places[new.place(name)?] = Some(place(name, old_name)?);
    }
    Ok(places)
}
