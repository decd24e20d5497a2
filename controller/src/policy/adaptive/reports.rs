//! What the law tells an operator.

use super::law::{Law, Line, Terms, stretch};
use super::{Books, View};
use crate::math::{Bound, TINY};
use crate::{Aim, Alarm, Explanation, MarginStatus, Market, Slot, Status};

/// In fares. An aim that lies no further than this beyond the ranges may do so by chance.
const WITHIN_REACH: f32 = 0.005;

impl<const Q: usize, const L: usize> Law<Q, L> {
    /// Each part is what it adds to those before it, so a limit shortens the parts that it stops.
    pub(super) fn explain(&self, view: &View<'_, Q, L>, queue: usize) -> (f32, Explanation) {
        let (Slot { market, number, waiting, .. }, line) = (*view.slot, self.lines[queue]);
        let mut bare = line.shortage;
        for (terms, sign) in [(self.terms, -1.0), (Terms { reserve: 0.0, ..self.terms }, 1.0)] {
            terms.measure(view.slot, view.learners, |each, _, shortage| {
                bare += if each == queue { sign * shortage } else { 0.0 };
            });
        }
        let (side, hold) = (market.side(queue), stretch(market.period, number, market.hold));
        let steps = [(line.level, None), (line.level, hold), (bare, hold), (line.shortage, hold)];
        let [usual, by_day, bare, change] =
            steps.map(|(shortage, hold)| self.terms.change(&Line { shortage, ..line }, side, hold));
        let offer = self.openness(view, queue, change, waiting[queue]);
        let overflow = market.prices.span[queue] * (offer - self.openness(view, queue, change, 0));
        let (spread, unit) = (self.terms.sides[side].spread, market.unit(queue, line.today));
        let [margin, level, day, backlog, reserve] =
            [spread, usual - spread, by_day - usual, bare - by_day, change - bare]
                .map(|it| unit * it);
        let (level, backlog) = (line.today + level, backlog + overflow);
        (offer, Explanation { level, backlog, reserve, margin, day, ..Explanation::default() })
    }

    pub(super) fn describe(&self, books: &Books, status: &mut Status) {
        let is_out_of_reach = self.terms.excess.abs() > WITHIN_REACH * self.terms.fare;
        status.alarms.raise(Alarm::AimOutOfReach, is_out_of_reach);
        let (earned, elasticity) = (books.earned(&mut status.alarms), books.search.elasticity());
        let (aimed, earned) = match status.aim {
            Aim::Commission(share) => {
                (share, earned.map(|[margin, fare]| margin / fare.at_least(TINY)))
            }
            _ => (self.terms.aimed, earned.map(|[margin, _]| margin)),
        };
        status.margin = Some(MarginStatus {
            aimed,
            earned,
            is_out_of_reach,
            lasting_elasticity: elasticity.map(|[elasticity, _]| elasticity),
            lasting_elasticity_error: elasticity.map(|[_, error]| error),
        });
    }

    /// A queue's price at its usual shortage, which may lie beyond its range.
    pub(super) fn target(&self, market: &Market<Q, L>, queue: usize) -> f32 {
        let Some(line) = self.lines.get(queue) else { return 0.0 };
        let usual = Line { shortage: line.level, ..*line };
        line.today
            + market.unit(queue, line.today) * self.terms.change(&usual, market.side(queue), None)
    }
}
