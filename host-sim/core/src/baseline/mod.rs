//! The policies to compare against. They plug into the kernel through its own trait.

mod estimate_first;
mod known_curves;
mod surge;
mod told;

use controller::{Market, Policy, Slot, Trips};

pub use estimate_first::EstimateFirst;
pub use known_curves::KnownCurves;
pub use surge::{Surge, SurgeRule};
pub use told::Told;

/// A policy that need not know the controller's capacity. Slices have an entry for each queue.
pub trait Baseline {
    /// Hears the arrivals of a slot. `slots` have now ended.
    fn advance(&mut self, _slots: u64, _arrivals: &[u32]) {}

    /// Hears the slots of pickup that a server queue has begun.
    fn fetch(&mut self, _queue: usize, _slots: f32) {}

    /// A queue's recent arrivals a slot, where a fixed commission needs them.
    fn rate(&self, _queue: usize) -> f32 {
        1.0
    }

    fn offer(&mut self, slot: u64, waiting: &[u32], openness: &mut [f32]);
}

/// Any baseline as one type of policy, so that the kernel is compiled once for them all.
pub struct AnyBaseline<'a>(pub Box<dyn Baseline + 'a>);

impl<const Q: usize, const L: usize> Policy<Q, L> for AnyBaseline<'_> {
    fn start(&mut self, _market: &Market<Q, L>, _seed: u64) {}

    fn advance(&mut self, slot: &Slot<'_, Q, L>, _posted: &[f32; Q], arrivals: &[u32; Q]) {
        self.0.advance(slot.number, &arrivals[slot.market.queues()]);
    }

    fn rate(&self, queue: usize) -> f32 {
        self.0.rate(queue)
    }

    fn served(&mut self, _market: &Market<Q, L>, queue: usize, trips: Trips) {
        self.0.fetch(queue, trips.pickup);
    }

    fn offer(&mut self, slot: &Slot<'_, Q, L>, openness: &mut [f32; Q]) {
        let queues = slot.market.queues();
        self.0.offer(slot.number, &slot.waiting[queues.clone()], &mut openness[queues]);
    }
}
