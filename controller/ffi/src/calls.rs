//! The calls on a running controller.

use core::{ptr, slice};

use controller::erased::{Operated, snapshot_bytes};
use controller::{Control, Error};

use crate::code::{PricingCode, coded};
use crate::handle::Pricing;
use crate::pointers::{check, check_array, input, output};
use crate::types::{
    PricingHabits, PricingLinkStatus, PricingQueueStatus, PricingQuote, PricingStatus,
};

/// The steps of a queue that has no price step.
pub const PRICING_NO_STEPS: i32 = -2147483647;

pub(crate) unsafe fn read(
    handle: *const Pricing,
    call: impl FnOnce(&Pricing, &dyn Operated) -> Result<(), PricingCode>,
) -> PricingCode {
    // SAFETY: `open` checks the handle, and the caller makes one call at a time.
    coded(|| unsafe { Pricing::open(handle).and_then(|(header, kernel)| call(header, &*kernel)) })
}

pub(crate) unsafe fn change<E: Into<PricingCode>>(
    handle: *mut Pricing,
    call: impl FnOnce(&Pricing, &mut dyn Operated) -> Result<(), E>,
) -> PricingCode {
    // SAFETY: as in `read`.
    coded(|| unsafe {
        Pricing::open(handle)
            .and_then(|(header, kernel)| call(header, &mut *kernel).map_err(Into::into))
    })
}

/// Writes this slot's quotes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_poll(
    pricing: *const Pricing,
    quotes: *mut PricingQuote,
    queues: usize,
) -> PricingCode {
    unsafe {
        read(pricing, |_, kernel| {
            check_array(quotes, queues, kernel.poll().prices().len())?;
            kernel
                .poll()
                .iter()
                .enumerate()
                .try_for_each(|(queue, quote)| output(quotes.add(queue), quote.into()))
        })
    }
}

/// Writes this slot's prices as whole numbers of price steps, or `PRICING_NO_STEPS`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_poll_steps(
    pricing: *const Pricing,
    steps: *mut i32,
    queues: usize,
) -> PricingCode {
    unsafe {
        read(pricing, |_, kernel| {
            check_array(steps, queues, kernel.poll().prices().len())?;
            kernel.poll().iter().enumerate().try_for_each(|(queue, quote)| {
                output(steps.add(queue), quote.steps.unwrap_or(PRICING_NO_STEPS))
            })
        })
    }
}

/// Ends the slot, and writes the pairs matched on each link. Unless it is null, `arrived_closed`
/// gets the parties that came to a closed queue; they were queued all the same.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_step(
    pricing: *mut Pricing,
    arrivals: *const u32,
    queues: usize,
    matched: *mut u32,
    links: usize,
    arrived_closed: *mut u64,
) -> PricingCode {
    unsafe {
        change(pricing, |header, kernel| {
            check_array(matched, links, header.links())?;
            check_array(arrivals, queues, kernel.poll().prices().len())?;
            let wants_closed = !arrived_closed.is_null();
            if wants_closed {
                check(arrived_closed, 1)?;
            }
            let matches = kernel.step(input(arrivals, queues)?)?;
            ptr::copy(matches.per_link().as_ptr(), matched, links);
            if wants_closed { output(arrived_closed, matches.arrived_closed()) } else { Ok(()) }
        })
    }
}

/// Ends the slot for a host that does its own matching, and left these lengths `waiting`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_observe(
    pricing: *mut Pricing,
    arrivals: *const u32,
    waiting: *const u32,
    queues: usize,
) -> PricingCode {
    unsafe {
        change(pricing, |_, kernel| {
            kernel
                .observe(input(arrivals, queues)?, input(waiting, queues)?)
                .map_err(PricingCode::from)
        })
    }
}

/// Before the slot ends, says how many of its arrivals at a queue are back from a job.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_returned(
    pricing: *mut Pricing,
    queue: usize,
    count: u32,
) -> PricingCode {
    unsafe { change(pricing, |header, kernel| kernel.returned(header.id(queue), count)) }
}

/// Before the slot ends, says that parties saw this price in it, and not the quote.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_posted(
    pricing: *mut Pricing,
    queue: usize,
    price: f32,
) -> PricingCode {
    unsafe { change(pricing, |header, kernel| kernel.posted(header.id(queue), price)) }
}

/// Gives each queue a number of your own, or 0 for none. A snapshot that has one of them at another
/// place is then refused. Call it after creating a controller, and before restoring it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_set_ids(
    pricing: *mut Pricing,
    ids: *const u32,
    queues: usize,
) -> PricingCode {
    unsafe {
        change(pricing, |_, kernel| kernel.set_ids(input(ids, queues)?).map_err(PricingCode::from))
    }
}

/// Removes parties that left a queue unmatched.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_cancel(
    pricing: *mut Pricing,
    queue: usize,
    count: u32,
) -> PricingCode {
    unsafe { change(pricing, |header, kernel| kernel.cancel(header.id(queue), count)) }
}

/// Corrects a queue's length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_set_waiting(
    pricing: *mut Pricing,
    queue: usize,
    length: u32,
) -> PricingCode {
    unsafe { change(pricing, |header, kernel| kernel.set_waiting(header.id(queue), length)) }
}

/// Passes over slots that went by unseen.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_skip(pricing: *mut Pricing, slots: u64) -> PricingCode {
    unsafe { change(pricing, |_, kernel| kernel.skip(slots)) }
}

/// Holds a queue at one price, and learns nothing of it meanwhile.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_pin(
    pricing: *mut Pricing,
    queue: usize,
    price: f32,
) -> PricingCode {
    unsafe {
        change(pricing, |header, kernel| {
            kernel.set_control(header.id(queue), Control::Pinned(price))
        })
    }
}

/// Holds a queue closed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_close(pricing: *mut Pricing, queue: usize) -> PricingCode {
    unsafe {
        change(pricing, |header, kernel| kernel.set_control(header.id(queue), Control::Closed))
    }
}

/// Hands a pinned or closed queue back to the policy.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_release(pricing: *mut Pricing, queue: usize) -> PricingCode {
    unsafe {
        change(pricing, |header, kernel| kernel.set_control(header.id(queue), Control::Policy))
    }
}

/// Narrows a queue's range in the very next quote, whatever a hold, a `max_change` or a pin would give.
/// The range that it was created with restores it. Margin that was given up meanwhile is not won back.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_set_range(
    pricing: *mut Pricing,
    queue: usize,
    lowest: f32,
    highest: f32,
) -> PricingCode {
    unsafe { change(pricing, |header, kernel| kernel.set_range(header.id(queue), lowest, highest)) }
}

/// Changes a queue's cap. 0 lifts it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_set_max_queue(
    pricing: *mut Pricing,
    queue: usize,
    length: u32,
) -> PricingCode {
    unsafe {
        change(pricing, |header, kernel| {
            kernel.set_max_queue(header.id(queue), (length > 0).then_some(length))
        })
    }
}

/// Changes the cost of one party waiting one slot.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_set_holding_cost(pricing: *mut Pricing, cost: f32) -> PricingCode {
    unsafe { change(pricing, |_, kernel| kernel.set_holding_cost(cost)) }
}

/// Stops or resumes learning.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_set_frozen(pricing: *mut Pricing, frozen: bool) -> PricingCode {
    unsafe {
        change(pricing, |_, kernel| {
            kernel.set_frozen(frozen);
            Ok::<_, Error>(())
        })
    }
}

/// Forgets all that was learned. Waiting parties and the operator's settings stay.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_reset_learning(pricing: *mut Pricing) -> PricingCode {
    unsafe {
        change(pricing, |_, kernel| {
            kernel.reset_learning();
            Ok::<_, Error>(())
        })
    }
}

/// Writes what the controller is doing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_status(
    pricing: *const Pricing,
    status: *mut PricingStatus,
) -> PricingCode {
    unsafe { read(pricing, |_, kernel| output(status, kernel.status().into())) }
}

/// Writes one queue's state, and what the policy knows of it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_queue_status(
    pricing: *const Pricing,
    queue: usize,
    status: *mut PricingQueueStatus,
) -> PricingCode {
    unsafe {
        read(pricing, |header, kernel| {
            output(status, kernel.queue_status(header.id(queue))?.into())
        })
    }
}

/// Writes what the policy has found of one queue's parties.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_habits(
    pricing: *const Pricing,
    queue: usize,
    habits: *mut PricingHabits,
) -> PricingCode {
    unsafe {
        read(pricing, |header, kernel| {
            output(habits, kernel.queue_status(header.id(queue))?.into())
        })
    }
}

/// Writes what the policy plans for one link.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_link_status(
    pricing: *const Pricing,
    link: usize,
    status: *mut PricingLinkStatus,
) -> PricingCode {
    unsafe { read(pricing, |_, kernel| output(status, kernel.link_status(link)?.into())) }
}

/// Writes a snapshot to `buffer`, and its size to `written`. If the buffer is too short, `written`
/// gets the size needed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_save(
    pricing: *const Pricing,
    buffer: *mut u8,
    bytes: usize,
    written: *mut usize,
) -> PricingCode {
    unsafe {
        read(pricing, |_, kernel| {
            check(buffer, bytes)?;
            let needed = snapshot_bytes(kernel);
            output(written, needed)?;
            if bytes < needed {
                return Err(PricingCode::ShortBuffer);
            }
            // A Rust slice may not be uninitialised.
            buffer.write_bytes(0, needed);
            Ok(kernel.save(slice::from_raw_parts_mut(buffer, needed)).map(drop)?)
        })
    }
}

/// Goes on from a snapshot of the same market and policy. Bytes after its end are ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_restore(
    pricing: *mut Pricing,
    snapshot: *const u8,
    bytes: usize,
) -> PricingCode {
    unsafe {
        change(pricing, |_, kernel| {
            kernel.restore(input(snapshot, bytes)?).map_err(PricingCode::from)
        })
    }
}

/// As `pricing_restore`, but the controller keeps its own caps, holding cost and aim.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_restore_keeping_settings(
    pricing: *mut Pricing,
    snapshot: *const u8,
    bytes: usize,
) -> PricingCode {
    unsafe {
        change(pricing, |_, kernel| {
            kernel.restore_keeping_settings(input(snapshot, bytes)?).map_err(PricingCode::from)
        })
    }
}

/// Draws the policy's coins from this seed from now on, and forgets nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_reseed(pricing: *mut Pricing, seed: u64) -> PricingCode {
    unsafe {
        change(pricing, |_, kernel| {
            kernel.reseed(seed);
            Ok::<_, Error>(())
        })
    }
}
