//! The paper's feasible flows, and the shrunk set inside them.
//!
//! Flows are held as offsets from a central point. The shrunk set is then the feasible set
//! scaled about zero.

use crate::market::Market;
use crate::math::Bound;
use crate::table::Table;

#[derive(Clone, Debug)]
pub(super) struct Region<const Q: usize, const L: usize> {
    /// Each link's flow at the centre.
    pub(super) centre: [f32; L],
    /// Each queue's rate at the centre.
    pub(super) centre_rate: [f32; Q],
    min_rate: f32,
    /// A ball of this radius about the centre is feasible (r).
    pub(super) inner_radius: f32,
}

impl<const Q: usize, const L: usize> Region<Q, L> {
    pub(super) const EMPTY: Self =
        Self { centre: [0.0; L], centre_rate: [0.0; Q], min_rate: 0.0, inner_radius: 0.0 };

    pub(super) fn fit(&mut self, market: &Market<Q, L>, min_rate: f32) {
        let degree = |queue: usize| f32::from(market.graph.degree(queue));
        for (share, [customer, server]) in self.centre.iter_mut().zip(market.links()) {
            *share = 0.5 / degree(customer).at_least(degree(server));
        }
        // The centre's rates, (1 + min_rate) times these sums, must clear min_rate with room to spare.
        let thinnest = market
            .queues()
            .fold(0.5, |least: f32, queue| least.at_most(market.graph.total(queue, &self.centre)));
        let limit = thinnest / (1.0 - thinnest);
        self.min_rate = if min_rate < 0.9 * limit { min_rate } else { 0.5 * limit };
        self.inner_radius = 1.0;
        for centre in self.centre.iter_mut().take(market.graph.link_count()) {
            *centre *= 1.0 + self.min_rate;
            self.inner_radius = self.inner_radius.at_most(*centre);
        }
        for queue in market.queues() {
            self.centre_rate[queue] = market.graph.total(queue, &self.centre);
            let (low, high) = self.rate_bounds(queue, 1.0);
            self.inner_radius = self.inner_radius.at_most(high.at_most(-low) / degree(queue));
        }
    }

    /// The scale at which the set leaves room for probes of this radius.
    pub(super) fn scale(&self, probe_radius: f32) -> f32 {
        1.0 - probe_radius / self.inner_radius
    }

    /// The least offset of a link.
    #[inline(always)]
    pub(super) fn floor(&self, link: usize, scale: f32) -> f32 {
        -scale * self.centre.at(link)
    }

    /// The least and greatest sum of the offsets of a queue's links.
    #[inline(always)]
    pub(super) fn rate_bounds(&self, queue: usize, scale: f32) -> (f32, f32) {
        let centre = self.centre_rate.at(queue);
        (scale * (self.min_rate - centre), scale * (1.0 - centre))
    }
}
