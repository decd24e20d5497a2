//! What the law tells an operator.

use core::ops::Range;

use super::law::{Law, Line, Terms};
use super::{Books, Known, View};
use crate::math::{Bound, TINY};
use crate::{Aim, Alarm, Explanation, MarginStatus, Slot, Status};

/// In fares. An aim that lies no further than this beyond the ranges may do so by chance.
const WITHIN_REACH: f32 = 0.005;

impl<const Q: usize, const L: usize> Law<Q, L> {
    /// Each part is what it adds to those before it, so a limit shortens the parts that it stops.
    pub(super) fn explain(
        &self,
        view: &View<'_, Q, L>,
        queues: Range<usize>,
        mut hear: impl FnMut(usize, f32, Explanation),
    ) {
        let Slot { market, number, waiting, .. } = *view.slot;
        let ([mut for_reserve, mut days], events) = ([[0.0; Q]; 2], self.events(view));
        for (terms, sign) in [(self.terms, 1.0), (Terms { reserve: 0.0, ..self.terms }, -1.0)] {
            terms.measure(view.slot, view.learners, |queue, _, it| for_reserve[queue] += sign * it);
        }
        self.add_day(market, number, &mut days);
        for queue in queues {
            let (line, side, ahead) =
                (self.lines[queue], market.side(queue), days[queue] + events[queue]);
            let steps = [
                (line.level, 0.0),
                (line.level, days[queue]),
                (line.level, ahead),
                (line.shortage - for_reserve[queue], ahead),
                (line.shortage, ahead),
            ];
            let [usual, by_day, by_event, bare, change] = steps.map(|(shortage, ahead)| {
                self.terms.change(&Line { shortage, ..line }, side, ahead)
            });
            let offer = self.openness(view, queue, change, waiting[queue]);
            let overflow =
                market.prices.span[queue] * (offer - self.openness(view, queue, change, 0));
            let (spread, unit) = (self.terms.sides[side].spread, market.unit(queue, line.today));
            let parts = Explanation {
                margin: unit * spread,
                level: line.today + unit * (usual - spread),
                day: unit * (by_day - usual),
                event: unit * (by_event - by_day),
                backlog: unit * (bare - by_event) + overflow,
                reserve: unit * (change - bare),
                ..Explanation::default()
            };
            hear(queue, offer, parts);
        }
    }

    pub(super) fn describe(&self, known: Known<'_, Q, L>, books: &Books, status: &mut Status) {
        let (market, gap) = (known.market, self.gap(known, books));
        let is_out_of_reach = match market.aim {
            Aim::FixedCommission(_) => market.has_unpayable_fare(),
            _ => gap.excess.abs() > WITHIN_REACH * gap.fare(),
        };
        status.alarms.raise(Alarm::AimOutOfReach, is_out_of_reach);
        let (mut earned, elasticity) =
            (|| books.earned(&mut status.alarms), books.search.elasticity());
        let (aimed, earned) = match market.aim {
            // Each trip keeps it, so books have nothing to correct, and raise no alarm.
            Aim::FixedCommission(share) => (share, (books.usual_trips() > 0.0).then_some(share)),
            Aim::Commission(share) => {
                (share, earned().map(|[margin, fare]| margin / fare.at_least(TINY)))
            }
            _ => (gap.aimed, earned().map(|[margin, _]| margin)),
        };
        status.margin = Some(MarginStatus {
            aimed,
            earned,
            is_out_of_reach,
            lasting_elasticity: elasticity.map(|[elasticity, _]| elasticity),
            lasting_elasticity_error: elasticity.map(|[_, error]| error),
        });
    }
}
