//! Sets a controller up for a changed market, with what a snapshot of the old one knows.

use super::Controller;
use super::saving::{HEAD_WORDS, Head, TAIL_WORDS, Tail};
use crate::MAX_WAITING;
use crate::board::NEVER_OPEN;
use crate::builder::Builder;
use crate::error::Error;
use crate::math::Bound;
use crate::policy::adaptive::Adaptive;
use crate::policy::persist::Persist;
use crate::queue::{Control, MAX_MONEY, QueueId};
use crate::snapshot::{self, Reader};
use crate::table::Table;

impl Builder<'_> {
    /// Starts `controller` on this market, and carries over what the adaptive policy had learned of
    /// each queue that remains, who was waiting there, and the operator's settings. Queues, links,
    /// ranges, steps and rails may all differ from the snapshot's.
    ///
    /// `origins` has one entry for each queue of this market, customers first: its place among the
    /// snapshot's customers or servers, or `None` if it is new. Parties who waited in a queue that
    /// is gone are dropped. A pin outside its new range moves to the nearer end. A cap or a holding
    /// cost that an operator set is kept; otherwise this market's holds. The slot number and the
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
        let old = Old::open(snapshot, &controller.policy)?;
        self.check_origins(origins, &old)?;
        // The first pass only checks, so a refusal changes nothing.
        for commits in [false, true] {
            if commits {
                controller.begin(self);
            }
            let mut is_sound = controller.carry_whole(&old, commits);
            for (queue, ((id, _), origin)) in self.queues().zip(origins).enumerate() {
                if let Some(from) = origin.and_then(|place| old.index(id, place)) {
                    is_sound &= controller.carry_queue(&old, from, queue, commits);
                }
            }
            if !is_sound {
                return Err(Error::InvalidSnapshot);
            }
        }
        controller.policy.settle(&controller.market);
        controller.resume();
        Ok(())
    }

    fn check_origins(&self, origins: &[Option<usize>], old: &Old<'_>) -> Result<(), Error> {
        let expected = self.customers.len() + self.servers.len();
        if origins.len() != expected {
            return Err(Error::WrongLength { expected });
        }
        let mut taken = [false; crate::MAX_QUEUES];
        for ((id, _), origin) in self.queues().zip(origins) {
            if let Some(place) = *origin {
                let from = old.index(id, place).filter(|&from| !taken.at(from));
                taken.put(from.ok_or(Error::Origin(id))?, true);
            }
        }
        Ok(())
    }
}

/// A snapshot of another market, which its own last words describe.
struct Old<'a> {
    fields: &'a [[u8; 4]],
    customers: usize,
    queues: usize,
}

impl<'a> Old<'a> {
    fn open<const Q: usize, const L: usize>(
        snapshot: &'a [u8],
        policy: &Adaptive<Q, L>,
    ) -> Result<Self, Error> {
        let opened = snapshot::open(snapshot, snapshot::fingerprint(&|add| policy.identify(add)))?;
        if opened.version == 1 {
            return Err(Error::SnapshotTooOld);
        }
        let counts: &[[u8; 4]; 2] = opened.fields.last_chunk().ok_or(Error::InvalidSnapshot)?;
        let [customers, queues] = counts.map(|word| u32::from_le_bytes(word) as usize);
        let [whole, each_queue, _] = Adaptive::<Q, L>::WORDS;
        let is_whole = customers < queues
            && queues <= crate::MAX_QUEUES
            && opened.fields.len()
                >= HEAD_WORDS[0]
                    + whole
                    + TAIL_WORDS[0]
                    + queues * (HEAD_WORDS[1] + each_queue + TAIL_WORDS[1]);
        if is_whole {
            Ok(Self { fields: opened.fields, customers, queues })
        } else {
            Err(Error::InvalidSnapshot)
        }
    }

    /// The old number of the queue at `place` on the same side as `id`.
    fn index(&self, id: QueueId, place: usize) -> Option<usize> {
        match id {
            QueueId::Customer(_) => Some(place).filter(|&place| place < self.customers),
            QueueId::Server(_) => {
                place.checked_add(self.customers).filter(|&index| index < self.queues)
            }
        }
    }

    fn reader(&self, word: usize, commits: bool) -> Reader<'a> {
        Reader::new(self.fields.get(word..).unwrap_or_default(), commits)
    }

    fn policy_word(&self) -> usize {
        HEAD_WORDS[0] + HEAD_WORDS[1] * self.queues
    }

    /// Where a queue's tail begins. That of the queue after the last is the whole controller's.
    fn tail_word(&self, queue: usize) -> usize {
        self.fields
            .len()
            .saturating_sub(TAIL_WORDS[0] + TAIL_WORDS[1] * self.queues.saturating_sub(queue))
    }
}

/// Each returns whether what it read was sound.
impl<const Q: usize, const L: usize> Controller<Adaptive<Q, L>, Q, L> {
    fn carry_whole(&mut self, old: &Old<'_>, commits: bool) -> bool {
        let [mut first, mut policy, mut last] =
            [0, old.policy_word(), old.tail_word(old.queues)].map(|word| old.reader(word, commits));
        let (head, is_cost_replaced) = (Head::read(&mut first), last.value(()));
        self.policy.read_whole(&mut policy);
        if commits {
            self.take_head(head);
            if is_cost_replaced {
                (self.market.holding_cost, self.market.is_cost_replaced) =
                    (head.holding_cost, true);
            }
        }
        first.is_sound() && policy.is_sound() && last.is_sound()
    }

    fn carry_queue(&mut self, old: &Old<'_>, from: usize, queue: usize, commits: bool) -> bool {
        let wire = &mut old.reader(HEAD_WORDS[0] + from, commits);
        let waiting = wire.value([0, MAX_WAITING]);
        wire.skip(old.queues - 1);
        let cap = wire.value([1, u32::MAX]);
        wire.skip(old.queues - 1);
        let control = wire.value(());
        wire.require(|| !matches!(control, Control::Pinned(price) if !price.is_number_within(-MAX_MONEY, MAX_MONEY)));
        let last = &mut old.reader(old.tail_word(from), commits);
        let tail = Tail::read(last);
        let policy = &mut old.reader(old.policy_word(), commits);
        self.policy.carry_queue(policy, &self.market, [from, queue], tail.range);

        if commits {
            let market = &mut self.market;
            self.matcher.waiting.put(queue, waiting);
            if tail.is_cap_replaced {
                market.caps.put(queue, cap);
                market.is_cap_replaced.put(queue, true);
            }
            market.controls.put(
                queue,
                match control {
                    Control::Pinned(price) => market.prices.pin(queue, price),
                    other => other,
                },
            );
            if tail.last_open != NEVER_OPEN {
                self.board.last_open.put(queue, market.prices.in_range(queue, tail.last_open));
            }
            self.board.was_shut.put(queue, tail.was_shut);
        }
        wire.is_sound() && last.is_sound() && policy.is_sound()
    }
}
