//! The trait that pricing policies implement, and the kernel's own.

pub(crate) mod adaptive;
pub(crate) mod paper;
pub(crate) mod persist;

use core::ops::Range;

use crate::board::Board;
use crate::error::Error;
use crate::explanation::Explanation;
use crate::market::Market;
use crate::matching::Claim;
use crate::queue::ArrivalKind;
use crate::status::{LinkStatus, QueueStatus, Status};
use crate::trips::Trips;

/// Takes a queue, and any offer with its reason.
pub(crate) type Hearer<'a> = &'a mut dyn FnMut(usize, Option<(f32, Explanation)>);

/// The state of the market at the boundary between two slots.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Slot<'a, const Q: usize, const L: usize> {
    /// The graph, the price ranges and the holding cost.
    pub market: &'a Market<Q, L>,
    /// Slots ended or skipped so far.
    pub number: u64,
    /// Each queue's length, after matching.
    pub waiting: &'a [u32; Q],
    /// False while an operator has frozen learning.
    pub learning: bool,
    /// Only `advance` is given it.
    pub(crate) ended: Option<Ended<'a, Q>>,
}

/// The slot that has just ended: what the platform showed and said, and the lengths when it began.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ended<'a, const Q: usize> {
    pub(crate) board: &'a Board<Q>,
    pub(crate) waited_before: &'a [u32; Q],
    /// Whether the platform's own dispatcher did the matching.
    pub(crate) was_observed: bool,
}

/// How the controller should treat a policy.
#[derive(Clone, Copy, Debug, Default)]
pub struct Conduct {
    /// Whether it takes the aims that ask it to hold a margin.
    pub(crate) holds_margins: bool,
    /// Whether a queue that is pinned at its closing price is open.
    pub(crate) keeps_pins_open: bool,
    /// Whether, of two equally long queues, the one with fewer links is matched first, and those
    /// with as many take turns. Otherwise the earlier queue and the earlier link always come first.
    pub(crate) is_fair: bool,
    /// How far, in openness, a posted price may lie from its quote and still be the policy's own.
    pub(crate) rounding: f32,
    /// Queues shorter than this move its offers only when a slot ends.
    pub(crate) unseen_length: u32,
}

/// Decides prices. The [`Controller`](crate::Controller) does the rest: checking input, matching,
/// and holding every offer to its range, cap, price step and rails.
///
/// A policy speaks in *openness*: 0 is a queue's closing price and closes it, and 1 is the other
/// end of its range. More openness brings more arrivals on either side of the market. Arrays
/// have one entry for each of [`Market::queues`]; the entries after those mean nothing.
pub trait Policy<const Q: usize, const L: usize> {
    /// Forgets everything and prepares for the first slot.
    fn start(&mut self, market: &Market<Q, L>, seed: u64);

    /// Ends a slot in which `arrivals` answered the openness `posted`. That is 0 for a queue that
    /// was closed or pinned or showed another price, whose arrivals say nothing of the policy's price.
    fn advance(&mut self, slot: &Slot<'_, Q, L>, posted: &[f32; Q], arrivals: &[u32; Q]);

    /// Writes each queue's openness for the coming slot. It is called again whenever an operator
    /// changes something, so coins belong in [`advance`](Self::advance).
    fn offer(&mut self, slot: &Slot<'_, Q, L>, openness: &mut [f32; Q]);

    /// Checks the policy's settings before it starts.
    ///
    /// # Errors
    /// Whatever stops the policy from running on such a market.
    fn check(&self, _arrivals: ArrivalKind) -> Result<(), Error> {
        Ok(())
    }

    /// Hears that this many slots went by unseen.
    fn skip(&mut self, _slots: u64) {}

    // The hidden methods, `Claim` and `Conduct` serve this crate's own policies. They are no part of the API.

    /// Whether the policy still works when the rails overrule it.
    #[doc(hidden)]
    fn honours_rails(&self) -> bool {
        true
    }

    #[doc(hidden)]
    fn conduct(&self) -> Conduct {
        Conduct::default()
    }

    /// Hears that an operator has changed a setting of the market.
    #[doc(hidden)]
    fn follow_settings(&mut self, _market: &Market<Q, L>) {}

    /// Hears that a narrowed range is about to widen, so that what it has cost is not to be won back.
    #[doc(hidden)]
    fn forgive(&mut self) {}

    /// A queue's recent arrivals a slot, by which a fixed commission's fares are averaged.
    #[doc(hidden)]
    fn rate(&self, _queue: usize) -> f32 {
        1.0
    }

    /// Hears that parties gave up waiting.
    #[doc(hidden)]
    fn cancel(&mut self, _queue: usize, _count: u32) {}

    /// Hears of trips that a server queue began, which have been checked.
    #[doc(hidden)]
    fn served(&mut self, _market: &Market<Q, L>, _queue: usize, _trips: Trips) {}

    /// Gives `hear` each of some `queues`, with the openness that it offers there now and its own parts
    /// of the reason. `level` is left to include today's price, and `range` is left out.
    #[doc(hidden)]
    fn explain(&self, _slot: &Slot<'_, Q, L>, queues: Range<usize>, hear: Hearer<'_>) {
        queues.for_each(|queue| hear(queue, None));
    }

    /// Whether the matcher should ask for [`claim`](Self::claim)s in this slot. If not, it is
    /// plain longest queue first.
    #[doc(hidden)]
    fn steers_matching(&self) -> bool {
        false
    }

    /// The claim of `queue` to be matched over `link`.
    #[doc(hidden)]
    fn claim(&self, _market: &Market<Q, L>, _link: usize, _queue: usize) -> Claim {
        Claim::default()
    }

    /// Fills in the policy's part of the status.
    fn describe(&self, _market: &Market<Q, L>, _status: &mut Status) {}

    /// Fills in the policy's part of a queue's status.
    fn describe_queue(&self, _market: &Market<Q, L>, _queue: usize, _status: &mut QueueStatus) {}

    /// Fills in a link's status.
    fn describe_link(&self, _market: &Market<Q, L>, _link: usize, _status: &mut LinkStatus) {}
}
