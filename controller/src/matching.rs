//! Longest-queue-first matching.

use crate::MAX_WAITING;
use crate::market::{Edge, Graph, Market};
use crate::table::Table;

/// What one slot's matching did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[must_use = "these parties have left their queues, and wait to be dispatched"]
pub struct Matches<'a> {
    pub(crate) per_link: &'a [u32],
    pub(crate) arrived_closed: u64,
}

impl<'a> Matches<'a> {
    /// The pairs matched on each link, in the order of the market's links.
    #[inline]
    pub fn per_link(&self) -> &'a [u32] {
        self.per_link
    }

    /// The parties that arrived at a closed queue in this slot. They were queued all the same.
    pub fn arrived_closed(&self) -> u64 {
        self.arrived_closed
    }
}

/// How strongly a waiting queue claims a partner over one link.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Claim {
    /// This many of the queue's parties are kept for better links, and do not count on this one.
    pub reserved: u32,
    /// If not zero, one party is served whatever the lengths and reserves, highest value first.
    pub overdue: u32,
}

/// The queues, and the matches that last drew on them.
#[derive(Clone, Debug)]
pub(crate) struct Matcher<const Q: usize, const L: usize> {
    pub(crate) waiting: [u32; Q],
    pub(crate) matched: [u32; L],
}

impl<const Q: usize, const L: usize> Matcher<Q, L> {
    pub(crate) const EMPTY: Self = Self { waiting: [0; Q], matched: [0; L] };

    #[inline]
    pub(crate) fn clear_matches(&mut self, market: &Market<Q, L>) {
        // A fixed count is a few stores; a counted one is a call to `memset`.
        let links = if L <= 16 { L } else { market.graph.link_count() };
        self.matched[..links].fill(0);
    }

    /// Takes the queues in turn. Each arrival leaves with a party from its longest compatible
    /// queue, the earliest edge on a tie, or else waits.
    #[inline(always)]
    pub(crate) fn admit(
        &mut self,
        market: &Market<Q, L>,
        arrivals: &[u32; Q],
        takes_turns: bool,
        claim: impl Fn(usize, usize) -> Claim,
    ) {
        market.for_each_nonzero(
            arrivals,
            |turn| if takes_turns { market.graph.turn(turn) } else { turn },
            #[inline(always)]
            |queue| {
                let unmatched = match arrivals.at(queue) {
                    1 => self.admit_one(&market.graph, queue, &claim),
                    count => self.admit_many(&market.graph, queue, count, &claim),
                };
                self.waiting.update(queue, |waiting| waiting + unmatched);
            },
        );
    }

    /// All the matching of a market of one link, which leaves nothing to choose.
    #[inline(always)]
    pub(crate) fn pair_off(&mut self, arrivals: &[u32; Q]) {
        let lengths = [0, 1].map(|queue| self.waiting.at(queue) + arrivals.at(queue));
        let pairs = lengths[0].min(lengths[1]);
        self.waiting.put(0, lengths[0] - pairs);
        self.waiting.put(1, lengths[1] - pairs);
        self.matched.put(0, pairs);
    }

    /// Matches compatible parties that were already waiting, as far as their claims allow.
    #[inline(never)]
    pub(crate) fn settle(&mut self, market: &Market<Q, L>, claim: impl Fn(usize, usize) -> Claim) {
        for (link, [customer, server]) in market.links().enumerate() {
            let pairs = self.waiting.at(customer).min(self.waiting.at(server));
            if pairs > 0 {
                let wanted = |queue: usize| self.offered(queue, claim(link, queue));
                let count = pairs.min(wanted(customer).max(wanted(server)));
                self.waiting.update(customer, |waiting| waiting - count);
                self.take(link, server, count);
            }
        }
    }

    /// Returns 1 if the arrival has to wait.
    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn admit_one(
        &mut self,
        graph: &Graph<Q, L>,
        queue: usize,
        claim: &impl Fn(usize, usize) -> Claim,
    ) -> u32 {
        let (best, rank) = graph.best_edge(queue, |edge| self.rank(edge, claim));
        let found = u32::from(rank > 0);
        self.take(best.link, best.neighbour, found);
        1 - found
    }

    /// Lowers the longest queues to a common level, as `count` single arrivals would, in work
    /// that depends on the number of edges alone. Returns how many have to wait.
    #[inline(never)]
    fn admit_many(
        &mut self,
        graph: &Graph<Q, L>,
        queue: usize,
        mut count: u32,
        claim: &impl Fn(usize, usize) -> Claim,
    ) -> u32 {
        let edges = graph.edges(queue);
        if edges.clone().any(|edge| self.rank(edge, claim) > u64::from(u32::MAX)) {
            count -= 1 - self.admit_one(graph, queue, claim);
        }
        let length = |matcher: &Self, edge: Edge| {
            matcher.unreserved(edge.neighbour, claim(edge.link, edge.neighbour))
        };
        if let (1, Some(edge)) = (edges.len(), edges.clone().next()) {
            let pairs = count.min(length(self, edge));
            self.take(edge.link, edge.neighbour, pairs);
            return count - pairs;
        }
        // Raise the level until the parties above it are no more than the arrivals. Each pass
        // either finds it or leaves at least one more queue under it.
        let mut level = 0u32;
        let mut spare = loop {
            let (mut above, mut queues) = (0u64, 0u32);
            for edge in edges.clone() {
                let excess = length(self, edge).saturating_sub(level);
                above += u64::from(excess);
                queues += u32::from(excess > 0);
            }
            let Some(surplus) = above.checked_sub(u64::from(count) + 1) else {
                break count - above as u32;
            };
            // Dividing in 64 bits would link a large routine. A short step only costs another pass.
            level += (surplus.min(MAX_WAITING.into()) as u32) / queues.max(1) + 1;
        };
        if spare == count && level == 0 {
            return count;
        }
        for edge in edges.clone() {
            let length = length(self, edge);
            let extra = u32::from(spare > 0 && level > 0 && length >= level);
            spare -= extra;
            self.take(edge.link, edge.neighbour, length.saturating_sub(level) + extra);
        }
        spare
    }

    /// Orders an arrival's choices: overdue queues, then long ones. Zero is no choice.
    #[inline(always)]
    fn rank(&self, edge: Edge, claim: &impl Fn(usize, usize) -> Claim) -> u64 {
        let queue = edge.neighbour;
        let claim = claim(edge.link, queue);
        let overdue = if self.waiting.at(queue) > 0 { claim.overdue } else { 0 };
        u64::from(overdue) << 32 | u64::from(self.unreserved(queue, claim))
    }

    #[inline(always)]
    fn unreserved(&self, queue: usize, claim: Claim) -> u32 {
        self.waiting.at(queue).saturating_sub(claim.reserved)
    }

    fn offered(&self, queue: usize, claim: Claim) -> u32 {
        self.unreserved(queue, claim).max(u32::from(claim.overdue > 0))
    }

    #[inline(always)]
    fn take(&mut self, link: usize, queue: usize, count: u32) {
        self.waiting.update(queue, |waiting| waiting - count);
        self.matched.update(link, |matched| matched + count);
    }
}
