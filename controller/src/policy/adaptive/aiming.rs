//! What the margin's keeper is told of the market.

use super::Adaptive;
use super::margin::{Block, Outlook};
use crate::market::Market;
use crate::math::TINY;
use crate::policy::{Ended, Slot};
use crate::queue::Control;

/// In openness. A price that is planned this far past an end of its range stays there whoever waits.
const SLACK: f32 = 0.5;

impl<const Q: usize, const L: usize> Adaptive<Q, L> {
    /// Books the parties who were matched in a slot at the prices that they took.
    #[inline(never)]
    pub(super) fn keep_books(
        &mut self,
        market: &Market<Q, L>,
        waiting: &[u32; Q],
        ended: Ended<'_, Q>,
        arrivals: &[u32; Q],
    ) {
        let is_new = self.keeper.is_new();
        for queue in market.queues() {
            let (learner, shown) = (&mut self.learners[queue], ended.board.prices[queue]);
            // A newcomer took the price of some slots ago, and one who returns takes this slot's.
            let taken =
                learner.openness_taken().filter(|_| market.control(queue) == Control::Policy);
            let taken = taken.map_or(shown, |openness| market.prices.price(queue, openness));
            let returning = ended.board.returned[queue] as f32 / (arrivals[queue] as f32 + TINY);
            let price = taken + returning * (shown - taken);
            if is_new {
                learner.traffic.waiting_price = price;
            }
            let lengths = [ended.waited_before[queue], waiting[queue]];
            for (count, price) in learner.traffic.serve(lengths, arrivals[queue], price) {
                self.keeper.takings[market.side(queue)].add(count as f32, price);
            }
        }
    }

    pub(super) fn outlook(&self, market: &Market<Q, L>) -> Outlook {
        let [mut rates, mut markups, mut prices] = [[TINY, TINY], [0.0; 2], [0.0; 2]];
        for queue in market.queues() {
            let (learner, side) = (&self.learners[queue], market.side(queue));
            let (rate, response) = (learner.rate(), learner.response());
            rates[side] += rate;
            markups[side] += rate * (market.prices.width(queue) / response.steepness);
            prices[side] += rate * market.price(queue, response.centre);
        }
        Outlook {
            aim: market.aim,
            match_value: market.match_value(),
            markups: markups[0] / rates[0] + markups[1] / rates[1],
            fare: prices[0] / rates[0],
        }
    }

    /// Who set the prices of the block that is ending, and what room they left.
    pub(super) fn review_block(&self, slot: &Slot<'_, Q, L>) -> Block {
        let mut block = Block {
            slots: self.pace.block_slots(),
            is_own: true,
            has_say: false,
            is_frozen: !slot.learning,
            has_room: [false; 2],
        };
        for queue in slot.market.queues() {
            let is_own = slot.market.control(queue) == Control::Policy
                && !self.learners[queue].saw_other_prices;
            let planned = self.feedback.planned[queue];
            block.is_own &= is_own;
            block.has_say |= is_own;
            block.has_room[0] |= is_own && planned < 1.0 + SLACK;
            block.has_room[1] |= is_own && planned > -SLACK;
        }
        block
    }
}
