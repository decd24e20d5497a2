//! The kernel's reports as read-only Python objects. The Rust types of the same names explain each field.

use controller::{Control, Phase};
use pyo3::prelude::*;

/// Each field is copied from the kernel's, by way of a function where one is named.
macro_rules! report {
    ($(#[$doc:meta])* $name:ident { $($field:ident: $type:ty $(= $convert:expr)?),* }) => {
        $(#[$doc])*
        #[pyclass(frozen, eq, get_all, module = "pricing_kernel")]
        #[derive(Clone, PartialEq)]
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
        }
    };
}

/// The shortest decimal that is this `f32`, so that a price of 19.95 reads as 19.95.
pub(crate) fn decimal(price: f32) -> f64 {
    let cents = (f64::from(price) * 100.0).round() / 100.0;
    if cents as f32 == price { cents } else { price.to_string().parse().unwrap_or(price.into()) }
}

fn phase(phase: Phase) -> &'static str {
    match phase {
        Phase::Moving => "moving",
        Phase::Drawing => "drawing",
        Phase::ProbingPlus => "probing_plus",
        Phase::ProbingMinus => "probing_minus",
        Phase::Projecting => "projecting",
        _ => "steady",
    }
}

fn control(control: Control) -> &'static str {
    match control {
        Control::Pinned(_) => "pinned",
        Control::Closed => "closed",
        _ => "policy",
    }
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
        slot: u64, phase: &'static str = phase, iteration: u64, frozen: bool, holding_cost: f64 = decimal,
        arrived_closed: u64, last_change: Option<u64>
    }
}

report! {
    /// What the adaptive policy has learned of a queue, near one price.
    Estimate {
        price: f32, rate: f32, rate_error: f32, elasticity: f32, elasticity_error: f32, price_elasticity: f32,
        price_elasticity_error: f32, delay: f32, dispersion: f32, giving_up: f32, last_change: Option<u64>
    }
}

report! {
    /// The paper's policies' search for a queue's price.
    Search { lowest: f32, highest: f32, round: u32, samples: u32, samples_needed: u32, nudged: bool }
}

report! {
    /// One queue.
    QueueStatus {
        quote: Quote = Quote::from, control: &'static str = control, waiting: u32, cap: Option<u32>,
        target_rate: f32, target_price: f32, estimate: Option<Estimate> = optional,
        search: Option<Search> = optional
    }
}

report! {
    /// What the policy plans for one link.
    LinkStatus { flow: f32, probe: f32, toll: f32 }
}
