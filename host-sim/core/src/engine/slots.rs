//! The slot loop. It is generic over its parties, so that the paper's plain ones cost next to nothing.

use controller::erased::Kernel;
use controller::{Controller, Error, Policy, Quotes};

use super::dice;
use super::takers::Straight;
use super::tape::Tape;

/// The paper's markets are no larger, and only those are worth a copy of the loop.
const PLAIN_CAPACITY: usize = 6;

/// Those who come to a market and leave it.
pub(super) trait Parties {
    fn queues(&self) -> usize;

    /// Answers the quotes of the slot at this `place` on the tapes, with a random word for each queue.
    fn take(&mut self, place: usize, quotes: Quotes<'_>, words: &[u32], tapes: &mut [Tape]);

    /// Those who join each queue in the slot.
    fn arrivals(&self) -> &[u32];

    /// Tells the kernel what it must know before it matches.
    fn report<K: Kernel + ?Sized>(&mut self, _kernel: &mut K) -> Result<(), Error> {
        Ok(())
    }

    /// Hears the pairs that were matched on each link.
    fn hear(&mut self, _matched: &[u32]) {}

    /// Ends the slot, in which some may give up.
    fn leave<K: Kernel + ?Sized>(&mut self, _kernel: &mut K) -> Result<(), Error> {
        Ok(())
    }
}

/// Plays a stretch of slots, and writes them on the tapes.
#[inline(always)]
pub(super) fn play<K: Kernel + ?Sized>(
    kernel: &mut K,
    parties: &mut impl Parties,
    words: &[u32],
    tapes: &mut [Tape],
) -> Result<(), Error> {
    let queues = parties.queues();
    let tapes = &mut tapes[..queues];
    for (place, words) in (0..tapes[0].prices.len()).zip(words.chunks_exact(queues)) {
        let (quotes, waiting) = (kernel.poll(), &kernel.waiting()[..queues]);
        let prices = &quotes.prices()[..queues];
        parties.take(place, quotes, words, tapes);
        for (queue, tape) in tapes.iter_mut().enumerate() {
            (tape.prices[place], tape.waiting[place]) = (prices[queue], waiting[queue]);
        }
        parties.report(kernel)?;
        let matches = kernel.step(parties.arrivals())?;
        parties.hear(matches.per_link());
        parties.leave(kernel)?;
    }
    Ok(())
}

/// Single arrivals on straight lines. With a fixed count the compiler unrolls every loop over them.
struct Plain<const Q: usize> {
    curves: [Straight; Q],
    takers: [u32; Q],
}

impl<const Q: usize> Parties for Plain<Q> {
    fn queues(&self) -> usize {
        Q
    }

    #[inline(always)]
    fn take(&mut self, place: usize, quotes: Quotes<'_>, words: &[u32], tapes: &mut [Tape]) {
        let prices = &quotes.prices()[..Q];
        self.takers = std::array::from_fn(|queue| {
            dice::bernoulli(words[queue], self.curves[queue].rate(prices[queue]))
        });
        (0..Q).for_each(|queue| tapes[queue].takers[place] = self.takers[queue]);
    }

    fn arrivals(&self) -> &[u32] {
        &self.takers
    }
}

/// A kernel that can be compiled into the loop.
pub trait Driven: Kernel {
    /// It plays nothing and gives `None` unless the market is small and fills the capacity.
    fn play_plain(
        &mut self,
        curves: &[Straight],
        words: &[u32],
        tapes: &mut [Tape],
    ) -> Option<Result<(), Error>>;
}

impl<P: Policy<Q, L>, const Q: usize, const L: usize> Driven for Controller<P, Q, L> {
    fn play_plain(
        &mut self,
        curves: &[Straight],
        words: &[u32],
        tapes: &mut [Tape],
    ) -> Option<Result<(), Error>> {
        if const { Q > PLAIN_CAPACITY } {
            return None;
        }
        let curves: [Straight; Q] = curves.try_into().ok()?;
        Some(play(self, &mut Plain { curves, takers: [0; Q] }, words, tapes))
    }
}
