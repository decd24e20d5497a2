//! What the platform wants of its prices.

use crate::error::Error;
use crate::math::Bound;
use crate::queue::MAX_MONEY;

/// What the adaptive policy works toward. The *margin* is the mean of fare less pay over all matches.
///
/// Under any aim but `Profit` the policy closes no queue, though a cap or an operator still can.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Aim {
    /// Earns as much as it can, believing that people answer a lasting price as they answer a
    /// passing one. Where they remember prices, it sets the margin far too high.
    #[default]
    Profit,
    /// Holds this margin over each day or so, and serves as many trips as it can with short waits.
    Margin(f32),
    /// The same, with the margin as a share of the fares, from 0 to under 1.
    Commission(f32),
    /// Tries margins within a range, and moves to the one that earns most.
    BestMargin {
        /// The least margin that it may try.
        lowest: f32,
        /// The most, which must be above zero.
        highest: f32,
        /// The slots for which each is tried. An answer that takes longer is not seen.
        trial: u32,
    },
    /// Each trip pays its server its own fare less this share, so the policy chooses the fares alone.
    /// A server queue's quote is the pay that it can expect, and its range limits its customers' fares.
    FixedCommission(f32),
}

impl Aim {
    /// The share of each fare that goes to its server, where that is fixed.
    #[inline]
    pub(crate) fn paid_share(self) -> Option<f32> {
        if let Self::FixedCommission(share) = self { Some(1.0 - share) } else { None }
    }

    pub(crate) fn check(self) -> Result<(), Error> {
        let is_money = |margin: f32| margin.is_number_within(-MAX_MONEY, MAX_MONEY);
        let (name, accepts) = match self {
            Self::Margin(margin) if !is_money(margin) => ("margin", "within 1e12 of zero"),
            Self::Commission(share) | Self::FixedCommission(share)
                if !share.is_number_within(0.0, 1f32.next_down()) =>
            {
                ("commission", "at least 0 and less than 1")
            }
            Self::BestMargin { trial: 0, .. } => ("trial", "at least 1"),
            Self::BestMargin { lowest, highest, .. }
                if !(is_money(lowest)
                    && is_money(highest)
                    && lowest < highest
                    && highest > 0.0) =>
            {
                ("a range of margins", "rising, with its top above 0 and both ends within 1e12")
            }
            _ => return Ok(()),
        };
        Err(Error::Setting { name, accepts })
    }
}
