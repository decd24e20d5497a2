//! Shares out between fares and pay what the aim asks of today's prices: equation (4).

use super::{Law, means::Means};
use crate::Aim;
use crate::math::Bound;
use crate::policy::adaptive::{Known, books::Books, search::Range};

/// The customers' elasticity, less its error, at which a lower fare begins to pay under a commission,
/// and by how much more it pays in full.
pub(super) const ELASTIC: (f32, f32) = (0.75, 0.45);
/// In units: about the most by which a shortage moves a price.
const FARTHEST: f32 = 4.0;

/// A fare's change counts by what it adds to the margin, less what it adds to the aim.
pub(crate) struct Gap {
    pub(super) means: [Means; 2],
    /// The margin to hold at today's fares, how far it is above today's, and the part of that out of reach.
    pub(crate) aimed: f32,
    pub(super) wanted: f32,
    pub(crate) excess: f32,
    /// Under a commission, how surely a lower fare pays, from 0 to 1.
    pub(super) elastic: Option<f32>,
    /// For each side: its unit, what holds the margin, and how far it can then fall and rise for good.
    pub(super) units: [f32; 2],
    pub(super) spreads: [f32; 2],
    pub(super) rooms: [[f32; 2]; 2],
    /// How far fares could fall, if customers were elastic.
    pub(super) deepest: f32,
}

impl<const Q: usize, const L: usize> Law<Q, L> {
    #[inline(never)]
    pub(crate) fn gap(&self, known: Known<'_, Q, L>, books: &Books) -> Gap {
        let (market, means @ [riders, servers]) = (known.market, self.means(known));
        let (mut kept, mut elastic) = (1.0, None);
        let aimed = match market.aim {
            Aim::Margin(margin) => margin,
            Aim::Commission(share) | Aim::FixedCommission(share) => {
                elastic = Some(((riders.elasticity - ELASTIC.0) / ELASTIC.1).within(0.0, 1.0));
                kept -= share;
                share * riders.today
            }
            _ => Range::of(market).map_or(0.0, |range| {
                books.search.margin(&range, riders.today.abs() + servers.today.abs())
            }),
        };
        let wanted = match market.aim {
            Aim::FixedCommission(_) => 0.0,
            _ => aimed + books.error - (riders.today - servers.today),
        };
        let ([deepest, rise], pay) = (riders.room.map(|room| kept * room), servers.room);
        let reach = [deepest - pay[1], rise - pay[0]];
        let (gap, fall) = (wanted.inside(reach), elastic.unwrap_or(1.0) * deepest);
        // Both prices move by the same share of themselves, unless a range stops one.
        let share = gap * servers.unit / (riders.unit + servers.unit);
        let cut = |total: f32| share.within(total - rise, total - fall).within(-pay[1], -pay[0]);
        let (total, at_rest) = (gap + self.margin.offset(wanted, riders.unit), cut(gap));
        // A shortage can draw either price back from its end, so both take what lies beyond reach.
        let beyond = ((total - total.inside(reach)) / servers.unit).within(-FARTHEST, FARTHEST);
        Gap {
            means,
            aimed,
            wanted,
            excess: wanted - gap,
            elastic,
            units: [kept * riders.unit, servers.unit],
            spreads: [total - cut(total), -cut(total) - beyond * servers.unit],
            rooms: [[fall, rise].map(|end| end - (gap - at_rest)), pay.map(|end| end + at_rest)],
            deepest: deepest - (gap - at_rest),
        }
    }
}

impl Gap {
    /// In a slot, were all of the scarcer side served.
    pub(super) fn trips(&self) -> f32 {
        self.means[0].rate.at_most(self.means[1].rate)
    }

    /// The mean unit of a fare.
    pub(crate) fn fare(&self) -> f32 {
        self.means[0].unit
    }

    /// The part of a `usual` move of fares, in units, that may not last. Pay cannot follow it, so the
    /// offset would only take it back, or else it is a fall for customers who get only `dips`.
    pub(super) fn needless(&self, usual: f32, dips: bool) -> f32 {
        let [fares, pay] = self.rooms;
        let usual = (usual * self.units[0]).within(self.deepest, fares[1]);
        let lowest = if dips { usual.at_least(fares[0]) } else { usual };
        (usual - lowest.within(pay[0].at_most(0.0), pay[1])) / self.units[0]
    }
}
