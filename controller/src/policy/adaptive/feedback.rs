//! How prices answer to queue lengths from slot to slot.
//!
//! A party that waits will cost something before it leaves. That cost shifts its queue's marginal
//! up and its partners' down, so both sides answer an imbalance, in proportion to it.

use crate::market::Market;
use crate::math::{self, Bound};
use crate::table::Table;

/// The best shift grows as the root of a large imbalance. This share of the slope past a knee is
/// close enough, and needs no root.
const FAR_SLOPE: f32 = 0.55;
/// A queue's own push is about this share of its shift, so it meets this share of a toll.
const TOLL_SHARE: f32 = 0.3;
/// A shift acts a slot late, which calls for less gain where one slot's answer is large.
const DELAY: f32 = 0.3;

/// Queues that act as one: their summed arrival variance (V) and response (K).
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Pool {
    pub(super) variance: f32,
    pub(super) response: f32,
}

impl Pool {
    pub(super) fn with(self, other: Self, share: f32) -> Self {
        Self {
            variance: self.variance + share * other.variance,
            response: self.response + share * other.response,
        }
    }

    /// The best shift for each party waiting: (4 w^2 / (pi V K))^(1/3). With large counts it is
    /// held under 1/K, which clears an imbalance in one slot; more would overshoot.
    pub(super) fn gain(self, holding_cost: f32) -> f32 {
        let cube = core::f32::consts::FRAC_2_PI
            * 2.0
            * (holding_cost / self.variance)
            * (holding_cost / self.response);
        let gain = math::rough_cbrt(cube.within(1e-36, 1e21));
        gain / (1.0 + DELAY * gain * self.response).at_least(gain * self.response)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Feedback<const Q: usize, const L: usize> {
    /// The openness with nobody waiting. It may lie outside 0 to 1.
    pub(super) planned: [f32; Q],
    /// The fall in openness for each unit of shift.
    pub(super) leverage: [f32; Q],
    pub(super) dither: [f32; Q],
    /// The lowest-numbered queue among those that toll-free links join it to.
    pub(super) group: [u8; Q],
    /// +1 for a customer and -1 for a server.
    pub(super) sides: [f32; Q],
    /// The shift for each party of imbalance in the group, signed by the queue's side.
    pub(super) pool_gain: [f32; Q],
    /// The shift for each party in the queue itself, which its partners feel reversed.
    pub(super) own_gain: [f32; Q],
    /// Past this, a shift grows more slowly.
    pub(super) knee: [f32; Q],
    /// The scale of the shift that keeps a queue off its cap, or 0.
    pub(super) barrier: [f32; Q],
    pub(super) tolls: [f32; L],
    /// Whether there is one group and no cap.
    pub(super) is_simple: bool,
}

impl<const Q: usize, const L: usize> Feedback<Q, L> {
    pub(super) const EMPTY: Self = Self {
        planned: [0.0; Q],
        leverage: [0.0; Q],
        dither: [0.0; Q],
        group: [0; Q],
        sides: [0.0; Q],
        pool_gain: [0.0; Q],
        own_gain: [0.0; Q],
        knee: [0.0; Q],
        barrier: [0.0; Q],
        tolls: [0.0; L],
        is_simple: false,
    };

    /// Holds a queue at one openness, until there is a plan.
    pub(super) fn rest(&mut self, queue: usize, openness: f32) {
        self.planned.put(queue, openness);
        self.group.put(queue, 0);
        for values in [
            &mut self.leverage,
            &mut self.dither,
            &mut self.pool_gain,
            &mut self.own_gain,
            &mut self.knee,
            &mut self.barrier,
        ] {
            values.put(queue, 0.0);
        }
    }

    /// `coins` are +1 or -1.
    #[inline(always)]
    pub(super) fn offer(
        &self,
        market: &Market<Q, L>,
        waiting: &[u32; Q],
        coins: &[f32; Q],
        openness: &mut [f32; Q],
    ) {
        let (mut signed, mut pushes) = ([0.0f32; Q], [0.0f32; Q]);
        for queue in market.lanes() {
            let length = waiting[queue] as i32 as f32;
            signed[queue] = length * self.sides[queue];
            pushes[queue] = self.own_gain[queue] * length;
        }
        let nets = if self.is_simple {
            [market.lanes().fold(-0.0, |net, queue| net + signed[queue]); Q]
        } else {
            let nets;
            (nets, pushes) = self.in_general(market, waiting);
            nets
        };
        let pulls = self.pulls(market, waiting, &pushes);
        for queue in market.lanes() {
            let shift = self.pool_gain[queue] * nets[queue] + pushes[queue] - pulls[queue];
            let shift = FAR_SLOPE * shift
                + (1.0 - FAR_SLOPE) * shift.within(-self.knee[queue], self.knee[queue]);
            openness[queue] = self.planned[queue] - self.leverage[queue] * shift
                + coins[queue] * self.dither[queue];
        }
    }

    /// Each queue's group's imbalance, and its own push, with several groups or with caps.
    #[inline(never)]
    fn in_general(&self, market: &Market<Q, L>, waiting: &[u32; Q]) -> ([f32; Q], [f32; Q]) {
        let (mut nets, mut pushes) = ([0.0f32; Q], [0.0f32; Q]);
        for queue in market.queues() {
            let length = waiting[queue] as i32 as f32;
            nets.update(self.group[queue].into(), |net| net + length * self.sides[queue]);
            pushes[queue] = self.own_gain[queue] * length;
            if self.barrier[queue] > 0.0 {
                // Nearing a cap costs sales, so the push rises steeply before it.
                let cap = market.caps[queue] as f32;
                let (length, wall) = (length.at_most(cap), cap + 1.0);
                pushes[queue] += self.barrier[queue] * length
                    / ((wall - length) * (wall + length)).at_least(1.0);
            }
        }
        // A group's sum is at its first queue, so going backwards reads each before it is replaced.
        for queue in market.queues().rev() {
            nets[queue] = nets.at(self.group[queue].into());
        }
        (nets, pushes)
    }

    /// The strongest push among each queue's partners, which its next arrival would relieve.
    #[inline(always)]
    fn pulls(&self, market: &Market<Q, L>, waiting: &[u32; Q], pushes: &[f32; Q]) -> [f32; Q] {
        let felt = |queue: usize, link: usize| pushes.at(queue) - TOLL_SHARE * self.tolls.at(link);
        if L == 1 {
            return core::array::from_fn(|queue| felt(queue ^ 1, 0).at_least(0.0));
        }
        let mut pulls = [0.0f32; Q];
        market.for_each_nonzero(
            waiting,
            |queue| queue,
            |queue| {
                for edge in market.graph.edges(queue) {
                    pulls.update(edge.neighbour(), |pull| pull.at_least(felt(queue, edge.link())));
                }
            },
        );
        pulls
    }
}
