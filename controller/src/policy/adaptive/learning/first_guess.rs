//! What is assumed of a queue before anything has been seen.

use super::{Learner, Response};
use crate::market::Market;
use crate::math::{self, Bound};

/// A common size of the lasting elasticity.
pub(crate) const ELASTICITY: f32 = 1.3;
/// In arrivals a slot. The first arrivals overrule it.
const RATE: f32 = 0.3;
/// The openness where no start price is given, and the least distance to the closing price that is
/// taken for a markup.
const OPENNESS: f32 = 0.3;
/// A common elasticity gives a second guess of the markup from a real price. That guess is held to
/// this many ranges, since a price may be counted from anywhere.
const MARKUPS: [f32; 2] = [0.1, 1.5];
/// The bend of real demand and of real supply, between an exponential curve and a straight line.
const BENDS: [f32; 2] = [0.3, 0.6];

impl Learner {
    /// With only a range to go by, the curve is a straight line that dies out at the closing price.
    pub(crate) fn guess<const Q: usize, const L: usize>(
        &mut self,
        market: &Market<Q, L>,
        queue: usize,
    ) {
        let line = Response { centre: OPENNESS, steepness: 1.0 / OPENNESS, bend: 1.0 };
        let response = market.start(queue).map_or(line, |centre| {
            let usual =
                market.price(queue, centre).abs() / (ELASTICITY * market.prices.width(queue));
            let markup = math::rough_sqrt(centre.at_least(OPENNESS) * usual.inside(MARKUPS));
            Response { centre, steepness: 1.0 / markup, bend: BENDS[market.side(queue)] }
        });
        self.begin([RATE, f32::MAX], response, f32::MAX);
    }
}
