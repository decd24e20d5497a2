//! Folds a platform's timed events into the kernel's slots, with no clock and no I/O of its own.
//!
//! Events may be repeated, shuffled, late, lost or wrongly stamped. `docs/service.md` has the rules.
//!
//! ```
//! use controller::{Adaptive, AdaptiveController, ArrivalKind, Builder, Link, Queue};
//! use pricing_fold::{Ended, Event, Fold, Key, Kind, SECOND};
//!
//! let queues = [Queue::priced(0.0, 20.0)];
//! let mut kernel: AdaptiveController<2, 1> = Builder::new(&queues, &queues, &[Link::new(0, 0)])
//!     .arrivals(ArrivalKind::Counts)
//!     .build(Adaptive::new())?;
//! let mut fold = Fold::new(&["riders"], &["drivers"], 60 * SECOND);
//!
//! let kind = Kind::Joined { party: Key::of("rider 7"), queue: Key::of("riders") };
//! fold.take(&[Event { id: Key::of("event 1"), at: 20 * SECOND, kind }], Some(21 * SECOND));
//! fold.take(&[], Some(70 * SECOND));
//! while let Some(ended) = fold.close() {
//!     if let Ended::Heard(slot) = ended {
//!         slot.tell(&mut kernel)?;
//!     }
//! }
//! assert_eq!(kernel.waiting(), [1, 0]);
//! # Ok::<(), controller::Error>(())
//! ```

#![forbid(unsafe_code)]
#![deny(missing_docs)]

mod clock;
mod event;
mod fold;
mod parties;
mod recent;
mod slot;

pub use event::{Event, GRACE, Key, Kind, Micros, SECOND};
pub use fold::{Ended, Fold, Taken};
pub use slot::{Slot, Tally};
