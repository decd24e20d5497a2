//! What has been learned of a queue, in an operator's terms.

use super::{Learner, Response};
use crate::{Estimate, Market, math, table::Table};

impl Learner {
    pub(crate) fn estimate<const Q: usize, const L: usize>(
        &self,
        market: &Market<Q, L>,
        queue: usize,
    ) -> Estimate {
        let Response { centre, steepness, .. } = *self.response();
        let (rate, price) = (self.level.rate, market.price(queue, centre));
        let error = math::rough_sqrt(self.slope.honest_variance());
        let price_elasticity = steepness * (price / market.prices.span.at(queue));
        Estimate {
            price,
            rate,
            rate_error: rate
                * math::rough_sqrt(self.level.variance() + self.slope.level_variance()),
            elasticity: steepness * centre,
            elasticity_error: steepness * centre * error,
            last_change: Some(self.last_change.into()),
            price_elasticity,
            price_elasticity_error: price_elasticity.abs() * error,
            delay: self.delay.slots,
            dispersion: self.level.dispersion,
            giving_up: self.traffic.giving_up(),
            returning: self.traffic.returning,
        }
    }
}
