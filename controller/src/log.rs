//! The one place that knows whether `defmt` is on.

macro_rules! log_phase {
    ($slot:expr, $phase:expr) => {{
        #[cfg(feature = "defmt")]
        defmt::info!("slot {=u64}: {}", $slot, $phase);
        #[cfg(not(feature = "defmt"))]
        let _ = ($slot, $phase);
    }};
}
