//! The pricing kernel as a Python module. `pricing_kernel/_kernel.pyi` has its types.

mod aim;
mod counts;
mod description;
mod errors;
mod kernel;
mod market;
mod names;
mod origins;
mod reports;

#[pyo3::pymodule]
mod _kernel {
    #[pymodule_export]
    use crate::description::Queue;
    #[pymodule_export]
    use crate::errors::{PricingError, SnapshotError};
    #[pymodule_export]
    use crate::market::Controller;
}
