//! The time, and what is coming.

use controller::Ticket;

use crate::calls::change;
use crate::code::PricingCode;
use crate::handle::Pricing;
use crate::pointers::{check, output};

/// Says that a queue's arrivals will be `factor` times the usual, for the `lasts` slots that begin in
/// `starts_in` slots. Four events can stand at once, and calls with the same first slot and length are
/// one event. Unless it is null, `ticket` gets the number that withdraws it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_expect(
    pricing: *mut Pricing,
    queue: usize,
    factor: f32,
    starts_in: u32,
    lasts: u32,
    ticket: *mut u64,
) -> PricingCode {
    unsafe {
        change(pricing, |header, kernel| {
            let mut unwanted = 0;
            let ticket = if ticket.is_null() { &raw mut unwanted } else { ticket };
            check(ticket, 1)?;
            output(ticket, kernel.expect(header.id(queue), factor, starts_in, lasts)?.0)
        })
    }
}

/// Takes back what `pricing_expect` was told of this queue, before the event or during it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_withdraw(
    pricing: *mut Pricing,
    queue: usize,
    ticket: u64,
) -> PricingCode {
    unsafe { change(pricing, |header, kernel| kernel.withdraw(header.id(queue), Ticket(ticket))) }
}

/// Says that this slot lies so many `slots` into the period. Call it at the start, and when the
/// clocks change.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_set_time(pricing: *mut Pricing, slots: u32) -> PricingCode {
    unsafe { change(pricing, |_, kernel| kernel.set_time(slots)) }
}
