//! One interface over every policy and capacity, which C cannot be generic over.

use controller::{
    Aim, Control, Controller, Error, LinkStatus, Matches, Persist, QueueId, QueueStatus, Quotes,
    Status,
};

macro_rules! forward {
    (read { $($reader:ident($($in:ident: $in_type:ty),*) -> $out:ty;)* }
     change { $($changer:ident($($arg:ident: $arg_type:ty),*) $(-> $result:ty)?;)* }) => {
        pub(crate) trait Kernel {
            $(fn $reader(&self, $($in: $in_type),*) -> $out;)*
            $(fn $changer(&mut self, $($arg: $arg_type),*) $(-> $result)?;)*
        }

        impl<P: Persist<Q, L>, const Q: usize, const L: usize> Kernel for Controller<P, Q, L> {
            $(fn $reader(&self, $($in: $in_type),*) -> $out {
                Controller::$reader(self, $($in),*)
            })*
            $(fn $changer(&mut self, $($arg: $arg_type),*) $(-> $result)? {
                Controller::$changer(self, $($arg),*)
            })*
        }
    };
}

forward! {
    read {
        poll() -> Quotes<'_>;
        status() -> Status;
        queue_status(queue: QueueId) -> Result<QueueStatus, Error>;
        link_status(link: usize) -> Result<LinkStatus, Error>;
        save(buffer: &mut [u8]) -> Result<usize, Error>;
    }
    change {
        step(arrivals: &[u32]) -> Result<Matches<'_>, Error>;
        observe(arrivals: &[u32], waiting: &[u32]) -> Result<(), Error>;
        returned(queue: QueueId, count: u32) -> Result<(), Error>;
        posted(queue: QueueId, price: f32) -> Result<(), Error>;
        set_aim(aim: Aim) -> Result<(), Error>;
        set_ids(ids: &[u32]) -> Result<(), Error>;
        cancel(queue: QueueId, count: u32) -> Result<(), Error>;
        set_waiting(queue: QueueId, length: u32) -> Result<(), Error>;
        skip(slots: u64) -> Result<(), Error>;
        set_control(queue: QueueId, control: Control) -> Result<(), Error>;
        set_max_queue(queue: QueueId, length: Option<u32>) -> Result<(), Error>;
        set_holding_cost(cost: f32) -> Result<(), Error>;
        set_frozen(frozen: bool);
        reset_learning();
        restore(snapshot: &[u8]) -> Result<(), Error>;
        restore_keeping_settings(snapshot: &[u8]) -> Result<(), Error>;
        reseed(seed: u64);
    }
}
