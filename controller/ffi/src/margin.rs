//! Aims, and the margin that they bring.

use controller::{Aim, Status};

use crate::calls::{change, read};
use crate::code::PricingCode;
use crate::handle::Pricing;
use crate::pointers::output;

#[repr(i32)]
pub enum PricingAim {
    Profit = 0,
    Margin = 1,
    Commission = 2,
    BestMargin = 3,
    FixedCommission = 4,
}

/// The mean of fare less pay, or under a commission its share of the fares. All zero under profit.
#[repr(C)]
pub struct PricingMargin {
    pub aim: PricingAim,
    /// The one that is aimed at now. In a search it is this trial's.
    pub aimed: f32,
    /// The mean over the matches of about the last 1,000 slots, if `has_earned`.
    pub earned: f32,
    /// In a search, after its first trial: the percentage change in trips for 1% more margin, and
    /// its standard error.
    pub lasting_elasticity: f32,
    pub lasting_elasticity_error: f32,
    pub has_earned: bool,
    /// Whether the price ranges keep the margin from its aim.
    pub is_out_of_reach: bool,
}

impl From<Status> for PricingMargin {
    fn from(Status { aim, margin, .. }: Status) -> Self {
        let earned = margin.and_then(|margin| margin.earned);
        Self {
            aim: match aim {
                Aim::Margin(_) => PricingAim::Margin,
                Aim::Commission(_) => PricingAim::Commission,
                Aim::BestMargin { .. } => PricingAim::BestMargin,
                Aim::FixedCommission(_) => PricingAim::FixedCommission,
                _ => PricingAim::Profit,
            },
            aimed: margin.map_or(0.0, |margin| margin.aimed),
            earned: earned.unwrap_or(0.0),
            lasting_elasticity: margin.and_then(|it| it.lasting_elasticity).unwrap_or(0.0),
            lasting_elasticity_error: margin
                .and_then(|it| it.lasting_elasticity_error)
                .unwrap_or(0.0),
            has_earned: earned.is_some(),
            is_out_of_reach: margin.is_some_and(|margin| margin.is_out_of_reach),
        }
    }
}

unsafe fn set_aim(pricing: *mut Pricing, aim: Aim) -> PricingCode {
    unsafe { change(pricing, |_, kernel| kernel.set_aim(aim)) }
}

/// Makes the adaptive policy hold this mean of fare less pay, and serve as many trips as it can.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_aim_at_margin(pricing: *mut Pricing, margin: f32) -> PricingCode {
    unsafe { set_aim(pricing, Aim::Margin(margin)) }
}

/// The same, with the margin as a share of the fares, from 0 to under 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_aim_at_commission(
    pricing: *mut Pricing,
    share: f32,
) -> PricingCode {
    unsafe { set_aim(pricing, Aim::Commission(share)) }
}

/// Says that each trip pays its own fare less this share. The policy chooses the fares alone. A server's
/// quote is the pay that it can expect, and its range limits its customers' fares.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_aim_at_fixed_commission(
    pricing: *mut Pricing,
    share: f32,
) -> PricingCode {
    unsafe { set_aim(pricing, Aim::FixedCommission(share)) }
}

/// Makes it try margins within a range, each for `trial` slots, and move to the one that earns most.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_aim_at_best_margin(
    pricing: *mut Pricing,
    lowest: f32,
    highest: f32,
    trial: u32,
) -> PricingCode {
    unsafe { set_aim(pricing, Aim::BestMargin { lowest, highest, trial }) }
}

/// Goes back to the default, which earns what it can from how arrivals answer a passing price.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_aim_at_profit(pricing: *mut Pricing) -> PricingCode {
    unsafe { set_aim(pricing, Aim::Profit) }
}

/// Writes the aim, and how the policy is faring with it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pricing_margin(
    pricing: *const Pricing,
    margin: *mut PricingMargin,
) -> PricingCode {
    unsafe { read(pricing, |_, kernel| output(margin, kernel.status().into())) }
}
