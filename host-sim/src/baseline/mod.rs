//! The policies to compare against. They plug into the kernel through its own trait.

mod estimate_first;
mod known_curves;
mod told;

pub use estimate_first::EstimateFirst;
pub use known_curves::KnownCurves;
pub use told::Told;
