//! What is assumed of a queue before anything has been seen.

use super::response::Response;
use crate::market::Market;
use crate::math::{self, Bound};

/// The first arrivals overrule it.
pub(super) const RATE: f32 = 0.3;
/// The openness where no start price is given, and the least distance to the closing price that is
/// taken for a markup.
const OPENNESS: f32 = 0.3;
/// A common size of elasticity, which gives a second guess of the markup from a real price.
const ELASTICITY: f32 = 1.3;
/// The bend of real demand and of real supply, between an exponential curve and a straight line.
const BENDS: [f32; 2] = [0.3, 0.6];

/// With only a range to go by, the curve is a straight line that dies out at the closing price.
pub(super) fn response<const Q: usize, const L: usize>(
    market: &Market<Q, L>,
    queue: usize,
) -> Response {
    match market.start(queue) {
        None => Response { centre: OPENNESS, steepness: 1.0 / OPENNESS, bend: 1.0 },
        Some(centre) => {
            let usual =
                market.price(queue, centre).abs() / (ELASTICITY * market.prices.width(queue));
            let markup = math::rough_sqrt(centre.at_least(OPENNESS) * usual.within(0.1, 1.5));
            let bend = BENDS[usize::from(queue >= market.customers())];
            Response { centre, steepness: 1.0 / markup, bend }
        }
    }
}
