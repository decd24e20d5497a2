//! The compatibility graph, by link and by queue.

use core::hint::select_unpredictable;
use core::ops::Range;

use heapless::Vec;

use super::UNROLLED_CAPACITY;
use crate::math::{Bound, TINY};
use crate::queue::Link;
use crate::table::Table;

/// A link as seen from one of its ends.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub(crate) link: usize,
    pub(crate) neighbour: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct Graph<const Q: usize, const L: usize> {
    ends: Vec<[u16; 2], L, u16>,
    /// Both edges of every link, sorted by queue. The pairing only makes room for 2L of them. Each has
    /// its link, and under that its neighbour, or where that would not fit, which of the `ends` it is.
    edges: [[u16; 2]; L],
    /// Where each queue's edges stop, and the next one's start.
    stops: [u16; Q],
    /// The order in which arrivals are matched, customers first.
    turns: [u16; Q],
    /// The most links at one queue.
    widest: u16,
}

impl<const Q: usize, const L: usize> Graph<Q, L> {
    pub(crate) const EMPTY: Self =
        Self { ends: Vec::new(), edges: [[0; 2]; L], stops: [0; Q], turns: [0; Q], widest: 0 };

    const HOLDS_NEIGHBOURS: bool = Q <= 128 && L <= 512;
    const LINK_SHIFT: u32 = if Self::HOLDS_NEIGHBOURS { 7 } else { 1 };

    pub(crate) fn connect(&mut self, customers: usize, links: &[Link]) {
        self.ends.clear();
        for link in links {
            // The builder has checked the capacity.
            let _ = self.ends.push([link.customer as u16, (customers + link.server) as u16]);
        }
        let mut places = self.edges.as_flattened_mut().iter_mut();
        let mut filled = 0;
        self.widest = 0;
        for queue in 0..Q {
            let first = filled;
            for (link, &ends) in (0u16..).zip(&self.ends) {
                let is_customer = usize::from(ends[0]) == queue;
                if (is_customer || usize::from(ends[1]) == queue)
                    && let Some(place) = places.next()
                {
                    let other = ends[usize::from(is_customer)];
                    let low = if Self::HOLDS_NEIGHBOURS { other } else { is_customer.into() };
                    (*place, filled) = (link << Self::LINK_SHIFT | low, filled + 1);
                }
            }
            (self.stops[queue], self.turns[queue]) = (filled, queue as u16);
            self.widest = self.widest.max(filled - first);
        }
    }

    /// Orders each side's turns, and each queue's neighbours: those with the fewest links first,
    /// and among them by the lots of this `draw`. The result does not depend on earlier draws.
    #[inline(never)]
    pub(super) fn draw_turns(&mut self, customers: usize, queues: usize, draw: u32) {
        let mut lots = [0u32; Q];
        for (queue, own) in lots.iter_mut().enumerate().take(queues) {
            *own = (self.degree(queue) as u32) << 16 | lot(draw, queue);
        }
        let key = |queue: u16| u64::from(lots.at(queue.into())) << 32 | u64::from(queue);
        for side in [0..customers, customers..queues] {
            sort(self.turns.get_mut(side).unwrap_or_default(), &key);
        }
        for queue in 0..queues {
            let span = self.span(queue);
            let edges = self.edges.as_flattened_mut().get_mut(span).unwrap_or_default();
            sort(edges, &|edge| key(Self::edge(&self.ends, edge).neighbour as u16));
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

    #[inline(always)]
    fn span(&self, queue: usize) -> Range<usize> {
        self.stops.at(queue.wrapping_sub(1)).into()..self.stops.at(queue).into()
    }

    /// The number of a queue's links.
    #[inline]
    pub(crate) fn degree(&self, queue: usize) -> u16 {
        self.stops.at(queue).wrapping_sub(self.stops.at(queue.wrapping_sub(1)))
    }

    #[inline(always)]
    fn edge(ends: &[[u16; 2]], bits: u16) -> Edge {
        let link = usize::from(bits >> Self::LINK_SHIFT);
        let low = usize::from(bits) % (1 << Self::LINK_SHIFT);
        let end = || ends.get(link).map_or(0, |ends| ends[low % 2].into());
        Edge { link, neighbour: if Self::HOLDS_NEIGHBOURS { low } else { end() } }
    }

    /// A queue's edges, in the order in which they win ties.
    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(crate) fn edges(&self, queue: usize) -> impl ExactSizeIterator<Item = Edge> + Clone {
        let edges = self.edges.as_flattened().get(self.span(queue)).unwrap_or_default();
        edges.iter().map(|&bits| Self::edge(&self.ends, bits))
    }

    /// The queue's first edge of the highest rank, and that rank.
    #[inline(always)]
    pub(crate) fn best_edge(&self, queue: usize, rank: impl Fn(Edge) -> u64) -> (Edge, u64) {
        let Range { start: first, end } = self.span(queue);
        let edge = |place: usize| {
            Self::edge(&self.ends, *self.edges.as_flattened().get(place).unwrap_or(&0))
        };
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

    /// The sum of a value over a queue's neighbours.
    pub(crate) fn around(&self, queue: usize, value: impl Fn(usize) -> f32) -> f32 {
        self.edges(queue).map(|edge| value(edge.neighbour)).sum()
    }

    /// A link's flow, if each customer's `rate` goes to its servers in proportion to theirs.
    pub(crate) fn share_of_link(&self, link: usize, rate: impl Fn(usize) -> f32) -> f32 {
        let [customer, server] = self.ends(link);
        let all = self.around(customer, &rate);
        rate(customer).at_most(all) * (rate(server) / (all + TINY))
    }

    /// The sum over a queue's links of a value for each link.
    #[inline(never)]
    pub(crate) fn total(&self, queue: usize, values: &[f32; L]) -> f32 {
        self.edges(queue).map(|edge| values.at(edge.link)).sum()
    }
}

/// A number under 2^16 that looks random.
fn lot(draw: u32, queue: usize) -> u32 {
    let mix = |word: u32| (word ^ word >> 15).wrapping_mul(0x9e37_79b1);
    mix(mix(mix(draw).wrapping_add(queue as u32))) >> 16
}

/// Shell's sort, which is small, cannot panic, and takes nearly linear time.
#[cfg_attr(target_os = "none", inline(never))]
fn sort(items: &mut [u16], key: &dyn Fn(u16) -> u64) {
    let mut gap = items.len();
    while gap > 1 {
        gap = (gap / 3) | 1;
        for mut place in gap..items.len() {
            while let Some([earlier, .., later]) = items.get_mut(place.wrapping_sub(gap)..=place)
                && key(*earlier) > key(*later)
            {
                core::mem::swap(earlier, later);
                place -= gap;
            }
        }
    }
}
