//! The compatibility graph, by link and by queue.

use core::hint::select_unpredictable;

use heapless::Vec;

use super::UNROLLED_CAPACITY;
use crate::math::{Bound, TINY};
use crate::queue::Link;
use crate::table::Table;

/// A link as seen from one of its ends.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Edge {
    /// As bytes, so that an edge takes three and not four.
    link: [u8; 2],
    neighbour: u8,
}

impl Edge {
    #[inline(always)]
    pub(crate) fn link(self) -> usize {
        u16::from_le_bytes(self.link).into()
    }

    #[inline(always)]
    pub(crate) fn neighbour(self) -> usize {
        self.neighbour.into()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Graph<const Q: usize, const L: usize> {
    ends: Vec<[u8; 2], L, u16>,
    /// Both edges of every link, sorted by queue. The pairing only makes room for 2L of them.
    edges: [[Edge; 2]; L],
    /// Where each queue's edges start and end.
    spans: [[u16; 2]; Q],
    /// The order in which arrivals are matched, customers first.
    turns: [u8; Q],
    /// The most links at one queue.
    widest: u8,
}

impl<const Q: usize, const L: usize> Graph<Q, L> {
    pub(crate) const EMPTY: Self = Self {
        ends: Vec::new(),
        edges: [[Edge { link: [0; 2], neighbour: 0 }; 2]; L],
        spans: [[0; 2]; Q],
        turns: [0; Q],
        widest: 0,
    };

    pub(crate) fn connect(&mut self, customers: usize, links: &[Link]) {
        self.ends.clear();
        for link in links {
            // The builder has checked the capacity.
            let _ = self.ends.push([link.customer as u8, (customers + link.server) as u8]);
        }
        let mut places = self.edges.as_flattened_mut().iter_mut();
        let mut filled = 0;
        self.widest = 0;
        self.turns = core::array::from_fn(|queue| queue as u8);
        for (queue, span) in (0u8..).zip(&mut self.spans) {
            let first = filled;
            for (link, &[customer, server]) in (0u16..).zip(&self.ends) {
                if (customer == queue || server == queue)
                    && let Some(place) = places.next()
                {
                    *place = Edge {
                        link: link.to_le_bytes(),
                        neighbour: if customer == queue { server } else { customer },
                    };
                    filled += 1;
                }
            }
            *span = [first, filled];
            self.widest = self.widest.max((filled - first) as u8);
        }
    }

    /// Orders each side's turns, and each queue's neighbours: those with the fewest links first,
    /// and among them by the lots of this `draw`. The result does not depend on earlier draws.
    #[inline(never)]
    pub(super) fn draw_turns(&mut self, customers: usize, queues: usize, draw: u32) {
        let mut keys = [0u32; Q];
        for (queue, key) in keys.iter_mut().enumerate().take(queues) {
            *key = u32::from(self.degree(queue)) << 24 | lot(draw, queue);
        }
        for side in [0..customers, customers..queues] {
            sort(self.turns.get_mut(side).unwrap_or_default(), |&queue| keys.at(queue.into()));
        }
        for &[first, end] in self.spans.iter().take(queues) {
            let edges = self.edges.as_flattened_mut().get_mut(first.into()..end.into());
            sort(edges.unwrap_or_default(), |edge| keys.at(edge.neighbour()));
        }
    }

    #[inline(always)]
    pub(crate) fn link_count(&self) -> usize {
        self.ends.len().min(L)
    }

    #[inline(always)]
    pub(crate) fn links(&self) -> impl ExactSizeIterator<Item = [usize; 2]> {
        self.ends.iter().map(|&[customer, server]| [customer.into(), server.into()])
    }

    /// A link's two queues, the customer first.
    #[inline]
    pub(crate) fn ends(&self, link: usize) -> [usize; 2] {
        self.ends.get(link).copied().unwrap_or_default().map(usize::from)
    }

    /// The queue whose arrivals are matched in this turn.
    #[inline(always)]
    pub(crate) fn turn(&self, turn: usize) -> usize {
        self.turns.at(turn).into()
    }

    /// The number of a queue's links.
    pub(crate) fn degree(&self, queue: usize) -> u16 {
        let [first, end] = self.spans.at(queue);
        end - first
    }

    /// A queue's edges, in the order in which they win ties.
    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(crate) fn edges(&self, queue: usize) -> &[Edge] {
        let [first, end] = self.spans.at(queue);
        self.edges.as_flattened().get(first.into()..end.into()).unwrap_or_default()
    }

    /// The queue's first edge of the highest rank, and that rank.
    #[inline(always)]
    pub(crate) fn best_edge(&self, queue: usize, rank: impl Fn(Edge) -> u64) -> (Edge, u64) {
        let [first, end] = self.spans.at(queue).map(usize::from);
        let edge = |place: usize| self.edges.as_flattened().get(place).copied().unwrap_or_default();
        // In a small graph, looking at the last edge again costs less than mispredicting the count.
        let looks = if Q <= UNROLLED_CAPACITY { self.widest.into() } else { end - first };
        let (mut best, mut best_rank) = (first, rank(edge(first)));
        let (mut look, last) = (1, end.wrapping_sub(1));
        while look < looks.min(Q - 1) {
            let place = (first + look).min(last);
            let rank = rank(edge(place));
            best = select_unpredictable(rank > best_rank, place, best);
            best_rank = best_rank.max(rank);
            look += 1;
        }
        (edge(best), best_rank)
    }

    /// A link's flow, if each customer's `rate` goes to its servers in proportion to theirs.
    pub(crate) fn share_of_link(&self, link: usize, rate: impl Fn(usize) -> f32) -> f32 {
        let [customer, server] = self.ends(link);
        let all: f32 = self.edges(customer).iter().map(|edge| rate(edge.neighbour())).sum();
        rate(customer).at_most(all) * (rate(server) / (all + TINY))
    }

    /// The sum over a queue's links of a value for each link.
    #[inline(never)]
    pub(crate) fn total(&self, queue: usize, values: &[f32; L]) -> f32 {
        self.edges(queue).iter().map(|edge| values.at(edge.link())).sum()
    }
}

/// A number under 2^24 that looks random, and is no other queue's.
fn lot(draw: u32, queue: usize) -> u32 {
    let mix = |word: u32| (word ^ word >> 15).wrapping_mul(0x9e37_79b1);
    mix(mix(mix(draw).wrapping_add(queue as u32))) >> 16 << 8 | queue as u32
}

/// By insertion, which is small and cannot panic.
fn sort<T>(items: &mut [T], key: impl Fn(&T) -> u32) {
    for mut place in 1..items.len() {
        while let Some([earlier, later]) = items.get_mut(place.wrapping_sub(1)..=place)
            && key(earlier) > key(later)
        {
            core::mem::swap(earlier, later);
            place -= 1;
        }
    }
}
