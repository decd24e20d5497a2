//! The compatibility graph, by link and by queue.

use heapless::Vec;

use crate::queue::Link;
use crate::table::Table;

/// A link as seen from one of its ends.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Edge {
    link: u16,
    neighbour: u8,
}

impl Edge {
    #[inline(always)]
    pub(crate) fn link(self) -> usize {
        self.link.into()
    }

    #[inline(always)]
    pub(crate) fn neighbour(self) -> usize {
        self.neighbour.into()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Graph<const Q: usize, const L: usize> {
    ends: Vec<[u8; 2], L>,
    /// Both edges of every link, sorted by queue. The pairing only makes room for 2L of them.
    edges: [[Edge; 2]; L],
    /// Where each queue's edges start and end.
    spans: [[u16; 2]; Q],
}

impl<const Q: usize, const L: usize> Graph<Q, L> {
    pub(crate) const EMPTY: Self = Self {
        ends: Vec::new(),
        edges: [[Edge { link: 0, neighbour: 0 }; 2]; L],
        spans: [[0; 2]; Q],
    };

    pub(crate) fn connect(&mut self, customers: usize, links: &[Link]) {
        self.ends.clear();
        for link in links {
            // The builder has checked the capacity.
            let _ = self.ends.push([link.customer as u8, (customers + link.server) as u8]);
        }
        let mut places = self.edges.as_flattened_mut().iter_mut();
        let mut filled = 0;
        for (queue, span) in (0u8..).zip(&mut self.spans) {
            let first = filled;
            for (link, &[customer, server]) in (0u16..).zip(&self.ends) {
                if (customer == queue || server == queue)
                    && let Some(place) = places.next()
                {
                    *place =
                        Edge { link, neighbour: if customer == queue { server } else { customer } };
                    filled += 1;
                }
            }
            *span = [first, filled];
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

    /// A queue's edges, in the order of the market's links.
    #[inline(always)]
    pub(crate) fn edges(&self, queue: usize) -> &[Edge] {
        let [first, end] = self.spans.at(queue);
        self.edges.as_flattened().get(first.into()..end.into()).unwrap_or_default()
    }

    /// The sum over a queue's links of a value for each link.
    pub(crate) fn total(&self, queue: usize, value: impl Fn(usize) -> f32) -> f32 {
        self.edges(queue).iter().map(|edge| value(edge.link())).sum()
    }
}
