//! A controller whose policy and capacities are chosen at run time.
//!
//! It serves this project's C library, Python module and simulator, and is no part of the API.

use crate::{
    Aim, Control, Controller, Error, Explanation, LinkStatus, Matches, Persist, Policy, QueueId,
    QueueStatus, Quotes, Status, Ticket, Trips,
};

/// Declares a trait whose calls are the controller's own, for any policy within a bound.
macro_rules! forward {
    ($(#[$doc:meta])* $name:ident$(: $parent:ident)? for $bound:ident
     read { $($reader:ident($($in:ident: $in_type:ty),*) -> $out:ty;)* }
     change { $($changer:ident($($arg:ident: $arg_type:ty),*) $(-> $result:ty)?;)* }) => {
        $(#[$doc])*
        pub trait $name$(: $parent)? {
            $(fn $reader(&self, $($in: $in_type),*) -> $out;)*
            $(fn $changer(&mut self, $($arg: $arg_type),*) $(-> $result)?;)*
        }

        impl<P: $bound<Q, L>, const Q: usize, const L: usize> $name for Controller<P, Q, L> {
            $(#[inline(always)] fn $reader(&self, $($in: $in_type),*) -> $out {
                Controller::$reader(self, $($in),*)
            })*
            $(#[inline(always)] fn $changer(&mut self, $($arg: $arg_type),*) $(-> $result)? {
                Controller::$changer(self, $($arg),*)
            })*
        }
    };
}

forward! {
    /// The calls of a running market. They stand apart so that the simulator compiles no others.
    Kernel for Policy
    read {
        poll() -> Quotes<'_>;
        waiting() -> &[u32];
        status() -> Status;
        queue_status(queue: QueueId) -> Result<QueueStatus, Error>;
    }
    change {
        step(arrivals: &[u32]) -> Result<Matches<'_>, Error>;
        returned(queue: QueueId, count: u32) -> Result<(), Error>;
        served(queue: QueueId, trips: Trips) -> Result<(), Error>;
        cancel_each(counts: &[u32]) -> Result<(), Error>;
        set_waiting(queue: QueueId, length: u32) -> Result<(), Error>;
        expect(queue: QueueId, factor: f32, starts_in: u32, lasts: u32) -> Result<Ticket, Error>;
    }
}

forward! {
    /// Every other call.
    Operated: Kernel for Persist
    read {
        link_status(link: usize) -> Result<LinkStatus, Error>;
        explain(queue: QueueId) -> Result<Explanation, Error>;
        save(buffer: &mut [u8]) -> Result<usize, Error>;
    }
    change {
        observe(arrivals: &[u32], waiting: &[u32]) -> Result<(), Error>;
        posted(queue: QueueId, price: f32) -> Result<(), Error>;
        cancel(queue: QueueId, count: u32) -> Result<(), Error>;
        skip(slots: u64) -> Result<(), Error>;
        set_aim(aim: Aim) -> Result<(), Error>;
        set_ids(ids: &[u32]) -> Result<(), Error>;
        set_control(queue: QueueId, control: Control) -> Result<(), Error>;
        set_range(queue: QueueId, lowest: f32, highest: f32) -> Result<(), Error>;
        set_time(slots: u32) -> Result<(), Error>;
        withdraw(queue: QueueId, ticket: Ticket) -> Result<(), Error>;
        set_max_queue(queue: QueueId, length: Option<u32>) -> Result<(), Error>;
        set_holding_cost(cost: f32) -> Result<(), Error>;
        set_frozen(frozen: bool);
        reset_learning();
        restore(snapshot: &[u8]) -> Result<(), Error>;
        restore_keeping_settings(snapshot: &[u8]) -> Result<(), Error>;
        reseed(seed: u64);
    }
}

/// The bytes of a controller's snapshot.
pub fn snapshot_bytes(kernel: &dyn Operated) -> usize {
    if let Err(Error::ShortBuffer { needed }) = kernel.save(&mut []) { needed } else { 0 }
}

/// Evaluates `body` with the constants `Q` and `L` set to the first of some capacities that holds a
/// market of this size, or else to the largest. Each is one more copy of the kernel to compile.
#[doc(hidden)]
#[macro_export]
macro_rules! at_capacity {
    (@ $queues:expr, $links:expr, $body:expr) => {{
        const Q: usize = $queues;
        const L: usize = $links;
        $body
    }};
    ($size:expr, [$(($queues:literal, $links:literal)),*], $body:expr) => {
        match $size {
            $((..=$queues, ..=$links) => $crate::at_capacity!(@ $queues, $links, $body),)*
            _ => $crate::at_capacity!(@ $crate::MAX_CITY_QUEUES, $crate::MAX_LINKS, $body),
        }
    };
}
