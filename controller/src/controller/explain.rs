//! Follows a quote from today's price, through the policy and the board.

use super::Controller;
use crate::error::Error;
use crate::explanation::Explanation;
use crate::math::Bound;
use crate::policy::{Policy, Slot};
use crate::queue::{Control, QueueId};
use crate::table::Table;

impl<P: Policy<Q, L>, const Q: usize, const L: usize> Controller<P, Q, L> {
    /// Why a queue's quote is what it is. It changes nothing, and takes time in the size of the graph.
    ///
    /// # Errors
    /// [`Error::UnknownQueue`].
    pub fn explain(&self, queue: QueueId) -> Result<Explanation, Error> {
        let (market, queue) = (&self.market, self.market.index(queue)?);
        let (waiting, quote) = (&self.matcher.waiting, self.board.prices.at(queue));
        let is_policys =
            market.control(queue) == Control::Policy && waiting.at(queue) < market.caps.at(queue);
        let today = market.start(queue).map_or(0.0, |start| market.price(queue, start));
        let slot = Slot { market, number: self.slot, waiting, learning: !self.frozen, ended: None };
        let follows_fares = market.aim.paid_share().is_some() && market.side(queue) == 1;
        let own = self.policy.explain(&slot, queue).filter(|_| !follows_fares);
        let Some((offer, mut parts)) = own else {
            let mut parts = Explanation { today, ..Explanation::default() };
            *match (is_policys, follows_fares) {
                (false, _) => &mut parts.operator,
                (true, true) => &mut parts.fares,
                (true, false) => &mut parts.policy,
            } = quote - today;
            return Ok(parts);
        };
        let offered = market.price(queue, offer);
        let rest = offered - parts.parts().map(|(_, amount)| amount).sum::<f32>();
        let rounding = 8.0 * f32::EPSILON * (offered.abs() + market.prices.width(queue));
        parts.range = if rest.abs() > rounding { rest } else { 0.0 };
        (parts.today, parts.level) = (today, parts.level - today);
        if is_policys {
            let may_move = market.lets_prices_move(self.slot);
            let railed = self.board.railed(market, queue, (offered, offer == 0.0), may_move);
            let railed = railed.unwrap_or(market.price(queue, 0.0));
            let [lowest, highest] = market.payable_fares(queue).unwrap_or([railed; 2]);
            let whole = market.prices.whole_range(queue);
            let payable = railed.within(lowest, highest).within(whole[0], whole[1]);
            let limited = market.prices.in_range(queue, payable);
            (parts.rails, parts.range) = (railed - offered, parts.range + (payable - railed));
            (parts.limit, parts.step) = (limited - payable, quote - limited);
        } else {
            parts.operator = quote - offered;
        }
        Ok(parts)
    }
}
