//! The kernel's reports as read-only Python objects. The Rust types of the same names explain each field.

use controller::{Aim, Alarms, Control, Phase};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyType};

/// Each field is copied from the kernel's, by way of a function where one is named.
macro_rules! report {
    ($(#[$doc:meta])* $name:ident { $($field:ident: $type:ty $(= $convert:expr)?),* }) => {
        $(#[$doc])*
        #[pyclass(frozen, eq, get_all, from_py_object, module = "pricing_kernel")]
        #[derive(Clone, Default, PartialEq)]
        pub(crate) struct $name {
            $($field: $type),*
        }

        impl From<controller::$name> for $name {
            fn from(given: controller::$name) -> Self {
                Self { $($field: $($convert)?(given.$field)),* }
            }
        }

        #[pymethods]
        impl $name {
            fn __repr__(this: Bound<'_, Self>) -> PyResult<String> {
                let fields = [$(format!("{}={:?}", stringify!($field), this.getattr(stringify!($field))?)),*];
                Ok(format!("{}({})", stringify!($name), fields.join(", ")))
            }

            fn __reduce__(this: Bound<'_, Self>) -> PyResult<(Bound<'_, PyAny>, (Bound<'_, PyDict>,))> {
                let fields = PyDict::new(this.py());
                $(fields.set_item(stringify!($field), this.getattr(stringify!($field))?)?;)*
                Ok((this.get_type().getattr("_unpickle")?, (fields,)))
            }

            /// A field that an earlier release lacked takes its default.
            #[classmethod]
            fn _unpickle(_class: &Bound<'_, PyType>, fields: &Bound<'_, PyDict>) -> PyResult<Self> {
                let mut report = Self::default();
                $(if let Some(value) = fields.get_item(stringify!($field))? {
                    report.$field = value.extract()?;
                })*
                Ok(report)
            }
        }
    };
}

/// The shortest decimal that is this `f32`, so that a price of 19.95 reads as 19.95.
pub(crate) fn decimal(price: f32) -> f64 {
    let cents = (f64::from(price) * 100.0).round() / 100.0;
    if cents as f32 == price { cents } else { price.to_string().parse().unwrap_or(price.into()) }
}

fn phase(phase: Phase) -> String {
    match phase {
        Phase::Moving => "moving",
        Phase::Drawing => "drawing",
        Phase::ProbingPlus => "probing_plus",
        Phase::ProbingMinus => "probing_minus",
        Phase::Projecting => "projecting",
        _ => "steady",
    }
    .into()
}

fn control(control: Control) -> String {
    match control {
        Control::Pinned(_) => "pinned",
        Control::Closed => "closed",
        _ => "policy",
    }
    .into()
}

fn aim(aim: Aim) -> String {
    match aim {
        Aim::Margin(_) => "margin",
        Aim::Commission(_) => "commission",
        Aim::BestMargin { .. } => "best_margin",
        _ => "profit",
    }
    .into()
}

fn alarms(alarms: Alarms) -> Vec<String> {
    alarms.iter().map(|alarm| alarm.name().into()).collect()
}

fn optional<T, U: From<T>>(given: Option<T>) -> Option<U> {
    given.map(U::from)
}

report! {
    /// What one queue shows in this slot. `steps` is the price in whole price steps.
    Quote { price: f64 = decimal, closed: bool, steps: Option<i32> }
}

report! {
    /// The controller as a whole.
    Status {
        slot: u64, phase: String = phase, iteration: u64, frozen: bool, holding_cost: f64 = decimal,
        arrived_closed: u64, last_change: Option<u64>, aim: String = aim, margin: Option<MarginStatus> = optional,
        served: Option<Served> = optional, alarms: Vec<String> = alarms
    }
}

report! {
    /// What `served` has said: the recent trips a slot, their mean fare and pay, and the slots since the last call.
    Served { trips: f32, fare: f32, pay: f32, slots_since: u32 }
}

report! {
    /// The margin, in money a match, or under a commission as a share of the fares.
    MarginStatus {
        aimed: f64 = decimal, earned: Option<f32>, is_out_of_reach: bool, lasting_elasticity: Option<f32>,
        lasting_elasticity_error: Option<f32>
    }
}

report! {
    /// What the adaptive policy has learned of a queue, near one price.
    Estimate {
        price: f32, rate: f32, rate_error: f32, elasticity: f32, elasticity_error: f32, price_elasticity: f32,
        price_elasticity_error: f32, delay: f32, dispersion: f32, giving_up: f32, last_change: Option<u64>,
        returning: f32
    }
}

report! {
    /// The paper's policies' search for a queue's price.
    Search { lowest: f32, highest: f32, round: u32, samples: u32, samples_needed: u32, nudged: bool }
}

report! {
    /// One queue.
    QueueStatus {
        quote: Quote = Quote::from, control: String = control, waiting: u32, cap: Option<u32>,
        target_rate: f32, target_price: f32, estimate: Option<Estimate> = optional,
        search: Option<Search> = optional
    }
}

report! {
    /// What the policy plans for one link.
    LinkStatus { flow: f32, probe: f32, toll: f32 }
}
