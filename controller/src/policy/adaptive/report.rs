//! What has been learned of a queue, in an operator's terms.

use super::learner::Learner;
use super::response::Response;
use crate::market::Market;
use crate::math;
use crate::status::Estimate;
use crate::table::Table;

pub(super) fn estimate<const Q: usize, const L: usize>(
    learner: &Learner,
    market: &Market<Q, L>,
    queue: usize,
    last_change: u64,
) -> Estimate {
    let Response { centre, steepness, .. } = *learner.response();
    let (rate, price) = (learner.level.rate(), market.price(queue, centre));
    let error = math::rough_sqrt(learner.slope.honest_variance());
    let price_elasticity = steepness * (price / market.prices.span.at(queue));
    Estimate {
        price,
        rate,
        rate_error: rate
            * math::rough_sqrt(learner.level.variance() + learner.slope.level_variance()),
        elasticity: steepness * centre,
        elasticity_error: steepness * centre * error,
        last_change: Some(last_change).filter(|&slot| slot > 0),
        price_elasticity,
        price_elasticity_error: price_elasticity.abs() * error,
        delay: learner.delay.slots(),
        dispersion: learner.level.dispersion(),
        giving_up: learner.traffic.giving_up(),
    }
}
