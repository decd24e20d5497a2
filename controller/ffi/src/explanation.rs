//! Why a quote is what it is.

use crate::calls::read;
use crate::code::PricingCode;
use crate::handle::Pricing;
use crate::pointers::{check, output};

/// The places of an explanation's amounts. Later releases may add parts at the end.
#[repr(i32)]
#[expect(dead_code, reason = "only C names them")]
pub enum PricingPart {
    Today = 0,
    Level = 1,
    Backlog = 2,
    Reserve = 3,
    Margin = 4,
    Dither = 5,
    Policy = 6,
    Range = 7,
    Rails = 8,
    Step = 9,
    Operator = 10,
    Day = 11,
    Event = 12,
    Limit = 13,
    Fares = 14,
}

#[expect(dead_code, reason = "only C names it")]
pub const PRICING_PARTS: usize = 15;

/// Writes amounts that add up to a queue's price, each at its `PricingPart`. If there is room for
/// fewer `parts` than the library has, the last takes in the rest, so they still add up.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_explain(
    pricing: *const Pricing,
    queue: usize,
    amounts: *mut f32,
    parts: usize,
) -> PricingCode {
    unsafe {
        read(pricing, |header, kernel| {
            check(amounts, parts)?;
            let last = parts.checked_sub(1).ok_or(PricingCode::WrongLength)?;
            let mut own = kernel.explain(header.id(queue))?.parts().map(|part| part.1);
            (0..last).try_for_each(|part| output(amounts.add(part), own.next().unwrap_or(0.0)))?;
            output(amounts.add(last), own.sum())
        })
    }
}
