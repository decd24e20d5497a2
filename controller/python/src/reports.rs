//! Turns the kernel's reports into the classes of `pricing_kernel/_reports.py`.

use controller::{Aim, Alarms, Control, Phase};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyDict, PyType};

/// Each field is copied from the kernel's, by way of a function where one is named.
macro_rules! report {
    ($name:ident { $($field:ident $(= $convert:expr)?),* }) => {
        pub(crate) struct $name(pub(crate) controller::$name);

        impl<'py> IntoPyObject<'py> for $name {
            type Target = PyDict;
            type Output = Bound<'py, PyDict>;
            type Error = PyErr;

            fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
                static CLASS: PyOnceLock<Py<PyType>> = PyOnceLock::new();
                let class = CLASS.import(py, "pricing_kernel._reports", stringify!($name))?;
                let report = class.call0()?.cast_into::<PyDict>()?;
                $(report.set_item(intern!(py, stringify!($field)), $($convert)?(self.0.$field))?;)*
                Ok(report)
            }
        }
    };
}

/// The shortest decimal that is this `f32`, so that a price of 19.95 reads as 19.95.
pub(crate) fn decimal(price: f32) -> f64 {
    // Printing and parsing would be most of a `poll`'s time.
    let scales = [1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9].into_iter();
    let mut decimals = scales.map(|scale| (f64::from(price) * scale).round() / scale);
    let printed = || price.to_string().parse().unwrap_or(price.into());
    decimals.find(|&decimal| decimal as f32 == price).unwrap_or_else(printed)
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

fn aim(aim: Aim) -> &'static str {
    match aim {
        Aim::Margin(_) => "margin",
        Aim::Commission(_) => "commission",
        Aim::BestMargin { .. } => "best_margin",
        Aim::FixedCommission(_) => "fixed_commission",
        _ => "profit",
    }
}

fn alarms(alarms: Alarms) -> Vec<&'static str> {
    alarms.iter().map(|alarm| alarm.name()).collect()
}

fn optional<T, U>(wrap: fn(T) -> U) -> impl Fn(Option<T>) -> Option<U> {
    move |given| given.map(wrap)
}

report! { Quote { price = decimal, closed, steps } }
report! {
    Status {
        slot, phase = phase, iteration, frozen, holding_cost = decimal, arrived_closed, last_change, aim = aim,
        margin = optional(MarginStatus), served = optional(Served), alarms = alarms
    }
}
report! { Served { trips, fare, pay, slots_since } }
report! { MarginStatus { aimed = decimal, earned, is_out_of_reach, lasting_elasticity, lasting_elasticity_error } }
report! {
    Estimate {
        price, rate, rate_error, elasticity, elasticity_error, price_elasticity, price_elasticity_error, delay,
        dispersion, giving_up, last_change, returning
    }
}
report! { Search { lowest, highest, round, samples, samples_needed, nudged } }
report! {
    QueueStatus {
        quote = Quote, control = control, waiting, cap, target_rate, target_price, estimate = optional(Estimate),
        search = optional(Search)
    }
}
report! { LinkStatus { flow, probe, toll } }
