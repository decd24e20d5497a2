//! What each side is like as a whole.

use super::{Law, gap::ELASTIC};
use crate::math::{self, TINY};
use crate::{Control, policy::adaptive::Known};

/// The cushion grows by this for each slot that elastic parties take to answer, so that prices do not
/// swing. Giving up calms a swing too, and takes its place.
const DAMPING: f32 = 0.25;

/// One side's means over its queues, each by its recent arrivals.
#[derive(Clone, Copy, Default)]
pub(super) struct Means {
    pub(super) rate: f32,
    pub(super) today: f32,
    pub(super) unit: f32,
    /// How far its price can fall and rise from today's.
    pub(super) room: [f32; 2],
    pub(super) giving_up: f32,
    pub(super) dispersion: f32,
    pub(super) level: f32,
    /// The least that its elasticity is likely to be, and the cushion that its lateness calls for.
    pub(super) elasticity: f32,
    pub(super) lag: f32,
    pub(super) delay: f32,
}

impl<const Q: usize, const L: usize> Law<Q, L> {
    pub(super) fn means(&self, Known { market, learners, age, .. }: Known<'_, Q, L>) -> [Means; 2] {
        let mut sides = [Means::default(); 2];
        for queue in market.queues() {
            let (line, learner) = (&self.lines[queue], &learners[queue]);
            let (start, width) = (market.start(queue), market.prices.width(queue));
            let unit = market.unit(queue, line.today);
            let (today, [lowest, highest]) = match market.control(queue) {
                Control::Pinned(price) => (price, [market.prices.in_range(queue, price); 2]),
                _ => (line.today, market.prices.range(queue)),
            };
            let elasticity = learner.response().steepness * unit / width;
            let doubted = elasticity * (1.0 - math::rough_sqrt(learner.slope.honest_variance()));
            let newcomers = learner.level.rate / (learner.rate() + TINY);
            let giving_up = learner.traffic.giving_up();
            let late = 1.0 / (1.0 / (2.0 + learner.delay.slots) + 2.0 * giving_up);
            let side = &mut sides[market.side(queue)];
            // With one arrival more, so that the first few do not decide.
            let rate = learner.traffic.seen_rate + 1.0 / (age as f32 + 1.0);
            side.rate += rate;
            let share = rate / side.rate;
            let add = |mean: &mut f32, own: f32| *mean += share * (own - *mean);
            add(&mut side.today, today);
            add(&mut side.unit, unit);
            add(&mut side.room[0], lowest - today);
            add(&mut side.room[1], highest - today);
            add(&mut side.giving_up, giving_up);
            add(&mut side.dispersion, learner.level.dispersion);
            add(&mut side.level, line.level);
            // A fare that nobody chose is no floor.
            add(&mut side.elasticity, start.map_or(ELASTIC.0 + ELASTIC.1, |_| doubted));
            add(&mut side.lag, DAMPING * elasticity * newcomers * late);
            add(&mut side.delay, learner.delay.slots);
        }
        sides
    }
}
