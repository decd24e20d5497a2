//! Watches a platform's own matching for customers who wait beside idle servers.

use super::Controller;
use crate::table::Table;

/// A queue is stranded while it holds more than this many slots of its arrivals. A dispatcher may
/// well take a few slots to make a match.
const WAIT_SLOTS: u32 = 4;
/// The alarm stands once a queue has been stranded for this many more slots than not. The count
/// stops at 255, so the alarm soon clears too.
const ALARM_SLOTS: u8 = 120;

impl<P, const Q: usize, const L: usize> Controller<P, Q, L> {
    /// It reads the lengths at the start of a slot, by when those who gave up have been cancelled.
    pub(super) fn watch_for_stranded(&mut self, arrivals: &[u32; Q]) {
        let waiting = &self.matcher.waiting;
        for queue in self.market.queues_of(0) {
            let mut servers = self.market.graph.edges(queue);
            let is_stranded = waiting[queue] > arrivals[queue].saturating_mul(WAIT_SLOTS)
                && servers.any(|edge| waiting.at(edge.neighbour) > 0);
            let slots = if waiting[queue] == 0 { 0 } else { self.stranded[queue] };
            self.stranded[queue] = slots.saturating_add_signed(if is_stranded { 1 } else { -1 });
        }
    }

    pub(super) fn has_stranded(&self) -> bool {
        self.stranded[self.market.queues()].iter().any(|&slots| slots >= ALARM_SLOTS)
    }
}
