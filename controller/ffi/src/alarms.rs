//! What needs a person's eye.

use crate::calls::read;
use crate::code::PricingCode;
use crate::handle::Pricing;
use crate::pointers::output;

/// The bits of a set of alarms. Later releases may add more.
#[repr(i32)]
#[expect(dead_code, reason = "only C names them")]
pub enum PricingAlarm {
    /// Under a margin, trips go on but `pricing_served` no longer tells of them.
    BooksSilent = 1,
    /// Under a margin, it gives sums that are far from the prices that were quoted.
    BooksDoubtful = 2,
    /// `pricing_observe` has long been told of customers who wait beside idle servers whom they are
    /// linked to.
    CustomersStranded = 4,
    /// The price ranges and the pins keep the margin from its aim, or leave a fixed commission no fare.
    AimOutOfReach = 8,
    /// The controller was created with `rails` but no `rail_count`, or with a `start_price` but no
    /// `has_start_price`. It runs without them, until it is created again.
    SettingIgnored = 1073741824,
}

/// Writes the `PricingAlarm` bits of the alarms that stand now. It is 0 in a healthy market.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_alarms(pricing: *const Pricing, alarms: *mut u32) -> PricingCode {
    unsafe {
        read(pricing, |header, kernel| {
            let bits: u32 = kernel.status().alarms.iter().map(|alarm| 1 << alarm as u32).sum();
            output(
                alarms,
                bits | if header.has_ignored() { PricingAlarm::SettingIgnored as u32 } else { 0 },
            )
        })
    }
}
