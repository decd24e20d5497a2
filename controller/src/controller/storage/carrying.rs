//! Sets a controller up for a changed market, with what a snapshot of the old one knows.

use super::contents::Contents;
use super::records::{Head, Settings};
use crate::board::NEVER_OPEN;
use crate::builder::Builder;
use crate::controller::Controller;
use crate::error::Error;
use crate::policy::adaptive::Adaptive;
use crate::policy::persist::Persist;
use crate::queue::QueueId;
use crate::snapshot;
use crate::snapshot::part::Part;
use crate::table::Table;

impl Builder<'_> {
    /// Starts `controller` on this market, and carries over what the adaptive policy had learned of
    /// each queue that remains, who was waiting there, and the operator's settings. Queues, links,
    /// ranges, steps and rails may all differ from the snapshot's.
    ///
    /// `origins` has one entry for each queue of this market, customers first: its place among the
    /// snapshot's customers or servers, or `None` if it is new. Parties who waited in a queue that
    /// is gone are dropped. A pin or a narrowed end outside its new range moves to the nearer end. A cap, a holding
    /// cost or an aim that an operator set is kept; otherwise this market's holds. If this market
    /// names no aim, the snapshot's is kept. The slot number and the
    /// seed are the snapshot's.
    ///
    /// # Errors
    /// As [`install`](Self::install) and [`Controller::restore`], and [`Error::WrongLength`],
    /// [`Error::Origin`] and [`Error::SnapshotTooOld`].
    pub fn carry_over<const Q: usize, const L: usize>(
        &self,
        controller: &mut Controller<Adaptive<Q, L>, Q, L>,
        snapshot: &[u8],
        origins: &[Option<usize>],
    ) -> Result<(), Error> {
        self.check_for(&controller.policy)?;
        let policy = snapshot::fingerprint(&|add| controller.policy.identify(add));
        let opened = snapshot::open(snapshot, policy)?;
        if opened.version() == 1 {
            return Err(Error::SnapshotTooOld);
        }
        let old = Contents::of(opened, &Head::BLANK)?;
        self.check_origins(origins, &old.head)?;
        // The first pass only checks, so a refusal changes nothing.
        for commits in [false, true] {
            if commits {
                controller.begin(self);
                controller.take_head(&old.head, Settings::Operators);
                if self.aim.is_none() {
                    controller.market.aim = old.head.aim;
                }
            }
            let wire = &mut old.policy(commits);
            let heir = |place: usize| self.heir(origins, &old.head, place).filter(|_| commits);
            controller.policy.read_whole(
                opened.version(),
                wire,
                &controller.market,
                (old.queues(), &heir),
            );
            for place in 0..old.queues() {
                let mut record = old.queue(place, &Part::BLANK)?;
                let (heir, market) = (heir(place), &controller.market);
                controller.policy.carry_queue(opened.version(), wire, market, heir, record.range);
                if let Some(queue) = heir {
                    if record.last_open == NEVER_OPEN {
                        record.last_open = controller.board.last_open.at(queue);
                    }
                    controller.take_queue(queue, &record, Settings::Operators);
                }
            }
            if !wire.is_sound() {
                return Err(Error::InvalidSnapshot);
            }
        }
        controller.resume();
        controller.policy.settle(&controller.market);
        controller.refresh();
        Ok(())
    }

    /// The first queue of this market that goes on from the one at this `place` in the snapshot.
    fn heir(&self, origins: &[Option<usize>], old: &Head, place: usize) -> Option<usize> {
        let server = place.checked_sub(old.customers as usize);
        let is_heir = |(queue, &origin): (usize, &Option<usize>)| {
            (queue >= self.customers.len(), origin) == (server.is_some(), server.or(Some(place)))
        };
        origins.iter().enumerate().position(is_heir)
    }

    fn check_origins(&self, origins: &[Option<usize>], old: &Head) -> Result<(), Error> {
        let expected = self.customers.len() + self.servers.len();
        if origins.len() != expected {
            return Err(Error::WrongLength { expected });
        }
        let (customers, queues) = (old.customers as usize, old.queues as usize);
        for (queue, ((id, _), origin)) in self.queues().zip(origins).enumerate() {
            let Some(origin) = *origin else { continue };
            let mut side =
                if let QueueId::Customer(_) = id { 0..customers } else { customers..queues };
            if side.nth(origin).and_then(|place| self.heir(origins, old, place)) != Some(queue) {
                return Err(Error::Origin(id));
            }
        }
        Ok(())
    }
}
