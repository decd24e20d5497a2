//! The platform's own books.

use controller::{Status, Trips};

use crate::calls::{change, read};
use crate::code::PricingCode;
use crate::handle::Pricing;
use crate::pointers::output;

/// What `pricing_served` has told the adaptive policy, as means over about the last 1,000 slots.
#[derive(Default)]
#[repr(C)]
pub struct PricingBooks {
    /// The trips a slot, and the fare and the pay of one.
    pub trips: f32,
    pub fare: f32,
    pub pay: f32,
    /// The slots that have ended since the last call.
    pub slots_since: u32,
    /// Whether there has been one. If not, all is zero.
    pub has_served: bool,
}

impl From<Status> for PricingBooks {
    fn from(status: Status) -> Self {
        status.served.map_or_else(Self::default, |it| Self {
            trips: it.trips,
            fare: it.fare,
            pay: it.pay,
            slots_since: it.slots_since,
            has_served: true,
        })
    }
}

/// Before the slot ends, says that a server queue began `count` trips in it, with these sums of
/// fares, of pay and of slots of pickup. Calls add up. They correct the margin slowly, and may come late.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_served(
    pricing: *mut Pricing,
    queue: usize,
    count: u32,
    fares: f32,
    pay: f32,
    pickup: f32,
) -> PricingCode {
    let trips = Trips::new(count, fares, pay).pickup(pickup);
    unsafe { change(pricing, |header, kernel| kernel.served(header.id(queue), trips)) }
}

/// Writes what those calls have come to.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_books(
    pricing: *const Pricing,
    books: *mut PricingBooks,
) -> PricingCode {
    unsafe { read(pricing, |_, kernel| output(books, kernel.status().into())) }
}
