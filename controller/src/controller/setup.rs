//! Sets a controller up for a market.

use super::Controller;
use crate::aim::Aim;
use crate::builder::{Builder, first_repeat};
use crate::error::Error;
use crate::policy::Policy;
use crate::snapshot;

impl Builder<'_> {
    /// Makes a controller that runs `policy` on this market.
    ///
    /// # Errors
    /// As [`install`](Self::install).
    pub fn build<P: Policy<Q, L>, const Q: usize, const L: usize>(
        &self,
        policy: P,
    ) -> Result<Controller<P, Q, L>, Error> {
        let mut controller = Controller::new(policy);
        self.install(&mut controller)?;
        Ok(controller)
    }

    /// Starts `controller` afresh on this market, in place, so that a large one never passes
    /// through the stack. The checks take time in the square of the number of links.
    ///
    /// # Errors
    /// The first fault in the market or in the policy's settings.
    pub fn install<P: Policy<Q, L>, const Q: usize, const L: usize>(
        &self,
        controller: &mut Controller<P, Q, L>,
    ) -> Result<(), Error> {
        self.check_for(&controller.policy)?;
        controller.begin(self);
        controller.refresh();
        Ok(())
    }

    /// The checks of [`install`](Self::install) alone. It serves the simulator, and is no API.
    #[doc(hidden)]
    pub fn check_for<const Q: usize, const L: usize>(
        &self,
        policy: &impl Policy<Q, L>,
    ) -> Result<(), Error> {
        self.check::<Q, L>()?;
        policy.check(self.arrivals)?;
        check_aim(self.aim.unwrap_or_default(), policy)?;
        match self.first_rail() {
            Some(rail) if !policy.honours_rails() => Err(Error::RailUnsupported { rail }),
            _ => Ok(()),
        }
    }
}

pub(super) fn check_aim<const Q: usize, const L: usize>(
    aim: Aim,
    policy: &impl Policy<Q, L>,
) -> Result<(), Error> {
    aim.check()?;
    let is_supported = match aim {
        Aim::Profit => true,
        // The board does all of it, by overruling the policy.
        Aim::FixedCommission(_) => policy.honours_rails(),
        _ => policy.conduct().holds_margins,
    };
    if is_supported { Ok(()) } else { Err(Error::AimUnsupported) }
}

impl<P: Policy<Q, L>, const Q: usize, const L: usize> Controller<P, Q, L> {
    /// As [`Queue::id`](crate::Queue::id) for every queue. It serves C, whose descriptions cannot grow.
    #[doc(hidden)]
    pub fn set_ids(&mut self, ids: &[u32]) -> Result<(), Error> {
        self.check_length(ids)?;
        if let Some(place) = first_repeat(ids.iter().copied()) {
            return Err(Error::RepeatedId(self.market.id(place)));
        }
        self.market.ids.iter_mut().zip(ids).for_each(|(own, &id)| *own = id);
        Ok(())
    }

    /// Takes on a description that has been checked. The quotes are left to `refresh`.
    #[inline(never)]
    pub(super) fn begin(&mut self, builder: &Builder<'_>) {
        self.market.adopt(builder);
        self.market.fingerprint = snapshot::fingerprint(&|add| builder.identify(add));
        self.matcher.waiting.fill(0);
        self.stranded.fill(0);
        self.board.begin(builder);
        (self.slot, self.seed, self.arrived_closed) = (0, builder.seed, 0);
        (self.frozen, self.unsettled) = (false, false);
        self.draw_turns();
        self.policy.start(&self.market, self.seed);
    }
}
