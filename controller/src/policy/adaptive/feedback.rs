//! How prices answer to queue lengths from slot to slot.
//!
//! A party that waits will cost something before it leaves. That cost shifts its queue's marginal
//! up and its partners' down, so both sides answer an imbalance, in proportion to it.

use super::tolls::Tolls;
use crate::market::Market;
use crate::math::Bound;
use crate::table::Table;

/// The best shift grows as the root of a large imbalance. This share of the slope past a knee is
/// close enough, and needs no root.
const FAR_SLOPE: f32 = 0.55;
/// A queue's own push is about this share of its shift, so it meets this share of a toll.
const TOLL_SHARE: f32 = 0.3;
/// The least openness of an open queue, so that its price is never the closing price.
const LEAST_OPENNESS: f32 = 1e-4;
/// No gain is larger than this, so that no product of them overflows.
pub(super) const GAINS: [f32; 2] = [-1e10, 1e10];

/// One queue's part in the feedback.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Gains {
    /// The openness with nobody waiting. It may lie outside 0 to 1.
    pub(super) planned: f32,
    /// From here to 0 the queue stays open at the end of its range, since those who come still pay.
    pub(super) closes_at: f32,
    /// The fall in openness for each unit of shift.
    pub(super) leverage: f32,
    /// The shift for each party of imbalance in the group, signed by the queue's side.
    pub(super) pool_gain: f32,
    /// The shift for each party in the queue itself, which its partners feel reversed.
    pub(super) own_gain: f32,
    /// Past this, a shift grows more slowly.
    pub(super) knee: f32,
    /// The scale of the shift that keeps a queue off its cap, or 0.
    pub(super) barrier: f32,
    /// What the group's imbalance gains for each unit on its way here, and what it gains always.
    pub(super) transit_gain: f32,
    pub(super) offset: f32,
}

/// Every queue's [`Gains`], laid out for vector instructions.
#[derive(Clone, Debug)]
pub(super) struct Feedback<const Q: usize> {
    pub(super) columns: [[f32; Q]; COLUMNS],
}

pub(super) const COLUMNS: usize = 9;

/// What the feedback answers to.
pub(super) struct Scene<'a, const Q: usize, const L: usize> {
    pub(super) market: &'a Market<Q, L>,
    pub(super) tolls: &'a Tolls<Q, L>,
    pub(super) waiting: &'a [u32; Q],
}

impl<const Q: usize> Feedback<Q> {
    pub(super) const EMPTY: Self = Self { columns: [[0.0; Q]; COLUMNS] };

    #[inline(always)]
    pub(super) fn gains(&self, queue: usize) -> Gains {
        let [
            planned,
            closes_at,
            leverage,
            pool_gain,
            own_gain,
            knee,
            barrier,
            transit_gain,
            offset,
        ] = &self.columns;
        Gains {
            planned: planned.at(queue),
            closes_at: closes_at.at(queue),
            leverage: leverage.at(queue),
            pool_gain: pool_gain.at(queue),
            own_gain: own_gain.at(queue),
            knee: knee.at(queue),

            barrier: barrier.at(queue),
            transit_gain: transit_gain.at(queue),
            offset: offset.at(queue),
        }
    }

    /// Whether [`offer_simply`](Self::offer_simply) leaves out nothing of a queue's gains.
    pub(super) fn is_simple(&self, queue: usize) -> bool {
        let gains = self.gains(queue);
        gains.barrier == 0.0 && (queue == 0 || gains.offset == 0.0)
    }

    /// A queue's shift for each party that waits there alone.
    #[inline(always)]
    pub(super) fn gain(&self, queue: usize) -> f32 {
        self.gains(queue).pool_gain.abs() + self.gains(queue).own_gain
    }

    #[inline(never)]
    pub(super) fn set(&mut self, queue: usize, gains: &Gains) {
        let Gains {
            planned,
            closes_at,
            leverage,
            pool_gain,
            own_gain,
            knee,

            barrier,
            transit_gain,
            offset,
        } = *gains;
        let row = [
            planned,
            closes_at,
            leverage,
            pool_gain,
            own_gain,
            knee,
            barrier,
            transit_gain,
            offset,
        ];
        for (column, gain) in self.columns.iter_mut().zip(row) {
            column.put(queue, gain.within(GAINS[0], GAINS[1]));
        }
    }

    /// Each queue's openness where there is one group, no cap and no delay.
    #[inline(always)]
    pub(super) fn offer_simply<const L: usize>(
        &self,
        scene: &Scene<'_, Q, L>,
        openness: &mut [f32; Q],
    ) {
        let (mut signed, mut pushes) = ([0.0f32; Q], [0.0f32; Q]);
        for queue in scene.market.lanes() {
            let (length, gains) = (scene.waiting[queue] as i32 as f32, self.gains(queue));
            signed[queue] = length.copysign(gains.pool_gain);
            pushes[queue] = gains.own_gain * length;
        }
        let net = scene.market.lanes().fold(self.gains(0).offset, |net, queue| net + signed[queue]);
        self.shift(scene, &[net; Q], &pushes, openness);
    }

    /// Each queue's openness, given what is on its way to each.
    #[inline(never)]
    pub(super) fn offer<const L: usize>(
        &self,
        scene: &Scene<'_, Q, L>,
        on_their_way: impl Fn(usize) -> f32,
        openness: &mut [f32; Q],
    ) {
        let Scene { market, tolls, waiting } = *scene;
        let (mut nets, mut pushes) = ([0.0f32; Q], [0.0f32; Q]);
        for queue in market.queues() {
            let (length, gains) = (waiting[queue] as i32 as f32, self.gains(queue));
            let part = length * market.sign(queue)
                + gains.offset
                + gains.transit_gain * on_their_way(queue);
            nets.update(tolls.group[queue].into(), |net| net + part);
            pushes[queue] = gains.own_gain * length;
            if gains.barrier > 0.0 {
                // Nearing a cap costs sales, so the push rises steeply before it.
                let cap = market.caps[queue] as f32;
                let (length, wall) = (length.at_most(cap), cap + 1.0);
                pushes[queue] +=
                    gains.barrier * length / ((wall - length) * (wall + length)).at_least(1.0);
            }
        }
        // A group's sum is at its first queue, so going backwards reads each before it is replaced.
        for queue in market.queues().rev() {
            nets[queue] = nets.at(tolls.group[queue].into());
        }
        self.shift(scene, &nets, &pushes, openness);
    }

    #[inline(always)]
    fn shift<const L: usize>(
        &self,
        scene: &Scene<'_, Q, L>,
        nets: &[f32; Q],
        pushes: &[f32; Q],
        openness: &mut [f32; Q],
    ) {
        let pulls = pulls(scene, pushes);
        for queue in scene.market.lanes() {
            let gains = self.gains(queue);
            let shift = gains.pool_gain * nets[queue] + pushes[queue] - pulls[queue];
            let shift =
                FAR_SLOPE * shift + (1.0 - FAR_SLOPE) * shift.within(-gains.knee, gains.knee);
            let wanted = gains.planned - gains.leverage * shift;
            let least = if wanted > gains.closes_at { LEAST_OPENNESS } else { 0.0 };
            openness[queue] = wanted.at_least(least);
        }
    }
}

/// An offer with a dither of this `size`, to one `side`. At an end of the range the offer first
/// makes room for it.
#[inline(always)]
pub(super) fn dithered(openness: f32, size: f32, side: f32) -> f32 {
    if openness > 0.0 {
        openness.within(size + LEAST_OPENNESS, 1.0 - size) + side * size
    } else {
        0.0
    }
}

/// The strongest push among each queue's partners, which its next arrival would relieve.
#[inline(always)]
fn pulls<const Q: usize, const L: usize>(scene: &Scene<'_, Q, L>, pushes: &[f32; Q]) -> [f32; Q] {
    let felt =
        |queue: usize, link: usize| pushes.at(queue) - TOLL_SHARE * scene.tolls.by_link.at(link);
    if L == 1 {
        return core::array::from_fn(|queue| felt(queue ^ 1, 0).at_least(0.0));
    }
    let mut pulls = [0.0f32; Q];
    scene.market.for_each_nonzero(
        scene.waiting,
        |queue| queue,
        |queue| {
            for edge in scene.market.graph.edges(queue) {
                pulls.update(edge.neighbour(), |pull| pull.at_least(felt(queue, edge.link())));
            }
        },
    );
    pulls
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Builder, Link, Queue};

    fn offers(waiting: [u32; 2], servers_on_their_way: f32) -> [f32; 2] {
        let queues = [Queue::priced(0.0, 2.0)];
        let mut market = Market::<2, 1>::EMPTY;
        market.adopt(&Builder::new(&queues, &queues, &[Link::new(0, 0)]));
        let mut feedback = Feedback::EMPTY;
        for (queue, sign) in [(0, 1.0), (1, -1.0)] {
            let gains = Gains {
                planned: 0.5,
                closes_at: -0.25,
                leverage: 1.0,
                knee: 10.0,

                pool_gain: sign / 16.0,
                transit_gain: sign,
                ..Gains::default()
            };
            feedback.set(queue, &gains);
        }
        let mut openness = [0.0; 2];
        let scene = Scene { market: &market, tolls: &Tolls::EMPTY, waiting: &waiting };
        feedback.offer(&scene, |queue| queue as f32 * servers_on_their_way, &mut openness);
        openness
    }

    #[test]
    fn both_sides_answer_an_imbalance_and_a_queue_closes_only_well_past_its_range() {
        assert_eq!(offers([2, 0], 0.0), [0.375, 0.625]);
        assert_eq!(offers([2, 0], 2.0), [0.5, 0.5]);
        assert_eq!(offers([10, 0], 0.0)[0], LEAST_OPENNESS);
        assert_eq!(offers([13, 0], 0.0)[0], 0.0);
    }
}
