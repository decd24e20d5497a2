//! Checks the rails from outside, by the quotes that were on show when each slot ended.

use controller::{Aim, Control, Controller, Policy};

use super::markets::{L, Q, Spec};

#[derive(Clone)]
pub struct RailsWatch {
    /// By queue: the last open price, and whether the policy had the queue closed.
    last_open: Vec<Option<f32>>,
    was_shut: Vec<bool>,
    /// As an operator has last set them.
    pub ranges: Vec<[f32; 2]>,
}

impl RailsWatch {
    pub fn new(spec: &Spec) -> Self {
        Self {
            last_open: spec.queues.iter().map(|side| side.start_price).collect(),
            was_shut: vec![false; spec.queues.len()],
            ranges: spec.queues.iter().map(|side| [side.lowest, side.highest]).collect(),
        }
    }

    /// Checks the quotes on show, and gives the watch as it will be if the slot ends on them.
    pub fn check<P: Policy<Q, L>>(&self, spec: &Spec, controller: &Controller<P, Q, L>) -> Self {
        let slot = controller.status().slot;
        let is_held = !slot.is_multiple_of(spec.hold.into());
        // There the servers' ranges and pins move fares too. `contract.rs` checks those rails.
        let is_shared = matches!(controller.status().aim, Aim::FixedCommission(_));
        let mut next = self.clone();
        for (queue, (side, id)) in spec.queues.iter().zip(spec.ids()).enumerate() {
            let status = controller.queue_status(id).unwrap();
            let (price, closed) = (status.quote.price, status.quote.closed);
            let [lowest, highest] = self.ranges[queue];
            assert!((lowest..=highest).contains(&price), "{id} at {price} in slot {slot}");
            let has_room = status.cap.is_none_or(|cap| status.waiting < cap);
            if status.control == Control::Policy && has_room {
                assert!(!(closed && side.always_open), "{id} is closed in slot {slot}");
                assert!(
                    !is_held || is_shared || closed == self.was_shut[queue],
                    "{id} opens or closes in {slot}"
                );
                next.was_shut[queue] = closed;
                if let Some(last) = self.last_open[queue].filter(|_| !closed && !is_shared) {
                    // A narrowed range moves a price at once, to the nearest step within it.
                    let is_forced = !(lowest..=highest).contains(&last);
                    let last = last.clamp(lowest, highest);
                    let change = (f64::from(price) - f64::from(last)).abs();
                    // A start price need not be on a step, and a step's multiple is rounded to `f32`.
                    let (step, is_first) =
                        (side.price_step, is_forced || Some(last) == side.start_price);
                    let rounding = step.map_or(0.0, |_| 2e-7 * last.abs().max(price.abs()));
                    let most = match (is_held, side.max_change) {
                        (true, _) => step.filter(|_| is_first).unwrap_or(0.0),
                        (false, most) => most.unwrap_or(f32::MAX),
                    };
                    assert!(
                        change <= f64::from(most) + f64::from(rounding),
                        "{id} goes from {last} to {price} in slot {slot}: {side:?}"
                    );
                }
            }
            if !closed {
                (next.last_open[queue], next.was_shut[queue]) = (Some(price), false);
            }
        }
        next
    }
}
