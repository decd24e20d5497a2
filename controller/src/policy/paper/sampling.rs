//! The probabilistic two-price rule, and the samples that it keeps.

use super::schedule::{Limits, MAX_SAMPLES};
use crate::market::Market;
use crate::random::Coins;

#[derive(Clone, Debug)]
pub(super) struct Sampler<const Q: usize> {
    /// The openness under test.
    pub(super) base: [f32; Q],
    /// Slots kept in this round, and the arrivals in them.
    pub(super) kept: [u32; Q],
    pub(super) arrived: [u32; Q],
    /// 1 where this slot's offer took the base branch. A clipped nudge can equal the base price,
    /// so the prices cannot tell.
    pub(super) at_base: [u32; Q],
    /// No round can end in fewer slots than this, so the counters need no look until then.
    pub(super) slots_to_go: u32,
}

impl<const Q: usize> Sampler<Q> {
    pub(super) const EMPTY: Self =
        Self { base: [0.0; Q], kept: [0; Q], arrived: [0; Q], at_base: [0; Q], slots_to_go: 0 };

    pub(super) fn begin_round(&mut self, samples: u32) {
        self.kept.fill(0);
        self.arrived.fill(0);
        self.slots_to_go = samples;
    }

    /// Closed at the cap; nudged on heads if anyone waits; otherwise the base price.
    #[inline(always)]
    pub(super) fn offer<const L: usize>(
        &mut self,
        market: &Market<Q, L>,
        waiting: &[u32; Q],
        limits: &Limits,
        coins: &Coins,
        openness: &mut [f32; Q],
    ) {
        for queue in market.lanes() {
            let open = waiting[queue] < limits.cap;
            let nudged = (waiting[queue] > 0) & coins.heads(queue);
            let offer = self.base[queue] - if nudged { limits.nudge } else { 0.0 };
            openness[queue] = if open { offer } else { 0.0 };
            self.at_base[queue] = u32::from(open & !nudged);
        }
    }

    /// Counts the slot where the base price was shown. Returns true once every queue has `samples`.
    #[inline(always)]
    pub(super) fn record<const L: usize>(
        &mut self,
        market: &Market<Q, L>,
        posted: &[f32; Q],
        arrivals: &[u32; Q],
        samples: u32,
    ) -> bool {
        for queue in market.lanes() {
            let keep = self.at_base[queue] & u32::from(posted[queue] > 0.0);
            self.kept[queue] += keep;
            self.arrived[queue] += keep & arrivals[queue];
        }
        self.slots_to_go = self.slots_to_go.saturating_sub(1);
        self.slots_to_go == 0 && self.recount(market, samples)
    }

    #[cold]
    fn recount<const L: usize>(&mut self, market: &Market<Q, L>, samples: u32) -> bool {
        for queue in market.queues() {
            self.slots_to_go = self.slots_to_go.max(samples.saturating_sub(self.kept[queue]));
            // A queue that stays closed holds the round open for good, and the others count on.
            if self.kept[queue] >= 2 * MAX_SAMPLES {
                self.kept[queue] /= 2;
                self.arrived[queue] /= 2;
            }
        }
        self.slots_to_go == 0
    }
}
