//! Follows a quote from today's price, through the policy and the board.

use core::ops::Range;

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
        let (queue, mut found) = (self.market.index(queue)?, Explanation::default());
        self.explain_some(queue..queue + 1, &mut |parts| found = parts);
        Ok(found)
    }

    /// Explains every queue in turn, in about the time of one. It serves the service, and is no API.
    #[doc(hidden)]
    pub fn explain_each(&self, mut hear: impl FnMut(Explanation)) {
        self.explain_some(self.market.queues(), &mut hear);
    }

    fn explain_some(&self, queues: Range<usize>, hear: &mut dyn FnMut(Explanation)) {
        let (market, waiting) = (&self.market, &self.matcher.waiting);
        let slot = Slot { market, number: self.slot, waiting, learning: !self.frozen, ended: None };
        self.policy.explain(&slot, queues, &mut |queue, own| hear(self.complete(queue, own)));
    }

    /// Adds what the board does to the policy's `own` offer and parts.
    fn complete(&self, queue: usize, own: Option<(f32, Explanation)>) -> Explanation {
        let (market, waiting, quote) =
            (&self.market, &self.matcher.waiting, self.board.prices.at(queue));
        let is_policys =
            market.control(queue) == Control::Policy && waiting.at(queue) < market.caps.at(queue);
        let today = market.start(queue).map_or(0.0, |start| market.price(queue, start));
        let follows_fares = market.aim.paid_share().is_some() && market.side(queue) == 1;
        let Some((offer, mut parts)) = own.filter(|_| !follows_fares) else {
            let mut parts = Explanation { today, ..Explanation::default() };
            *match (is_policys, follows_fares) {
                (false, _) => &mut parts.operator,
                (true, true) => &mut parts.fares,
                (true, false) => &mut parts.policy,
            } = quote - today;
            return parts;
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
            let payable = railed.within(lowest, highest).inside(whole);
            let limited = market.prices.in_range(queue, payable);
            (parts.rails, parts.range) = (railed - offered, parts.range + (payable - railed));
            (parts.limit, parts.step) = (limited - payable, quote - limited);
        } else {
            parts.operator = quote - offered;
        }
        parts
    }
}
