//! What a platform's own books say of the trips that began in a slot.

/// Some trips, with the sums of their money. [`Controller::served`](crate::Controller::served) takes it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
#[must_use]
pub struct Trips {
    /// How many began. It is 0 for a refund alone.
    pub count: u32,
    /// What their customers paid. A refund may make it negative.
    pub fares: f32,
    /// What their servers were paid.
    pub pay: f32,
    /// The slots that their servers take to reach their customers.
    pub pickup: f32,
}

impl Trips {
    /// Trips with no pickup.
    pub const fn new(count: u32, fares: f32, pay: f32) -> Self {
        Self { count, fares, pay, pickup: 0.0 }
    }

    /// Sets the sum of their slots of pickup.
    pub const fn pickup(mut self, slots: f32) -> Self {
        self.pickup = slots;
        self
    }

    /// The rule that they break, if any.
    #[inline]
    pub(crate) fn fault(&self) -> Option<&'static str> {
        // By their bits, since comparing a NaN may raise an exception.
        let is_finite = |sum: f32| sum.abs().to_bits() < f32::INFINITY.to_bits();
        if ![self.fares, self.pay, self.pickup].into_iter().all(is_finite) {
            Some("have finite sums")
        } else if self.pickup < 0.0 {
            Some("have no negative pickup")
        } else if self.count == 0 && self.pickup > 0.0 {
            Some("number at least one, if they have a pickup")
        } else {
            None
        }
    }
}
