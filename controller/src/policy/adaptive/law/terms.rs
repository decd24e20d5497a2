//! The law's coefficients, which change only when a block ends or an operator steps in.

use super::{LEVEL_SLOTS, Law, Line};
use crate::math::{self, Bound};
use crate::policy::adaptive::Known;
use crate::policy::adaptive::books::{Books, MEMORY_SLOTS};
use crate::{Market, market::LEAST_RATE};

/// The share of today's price by which a unit of shortage moves it.
const GAIN: f32 = 0.33;
/// What pay adds for the shortage that servers will meet once they have come: as the level has it,
/// as the day has it, and where there is no day, as the present has it.
const FORESIGHT: [f32; 3] = [0.38, 0.7, 0.25];
/// What both prices add for the level where nobody gives up, since only a price then ends a shortage.
const PERSISTENCE: f32 = 0.6;
/// About the slots for which a chance shortage lasts. A price that is held longer goes by the usual.
const LASTING_SLOTS: f32 = 10.0;
/// A fare's and a pay's shortage are averaged over these slots, and over this many trips more.
const SMOOTHING_SLOTS: [f32; 2] = [2.2, 3.6];
pub(super) const SMOOTHING_TRIPS: f32 = 10.0;
/// The trips a slot that count toward those, for each unit by which waiting costs more than giving up.
const HASTE: f32 = 1000.0;
/// The parties and the slots of requests that count for nothing, which grow where waiting is cheap,
/// and the slots that do anywhere. More gives calmer prices, and longer queues.
const CUSHION: [f32; 3] = [0.7, 0.02, 0.14];
/// How much a chance of giving up counts there, beside a holding cost that is that share of the margin.
const GIVING_UP: f32 = 3.0;
/// At this many trips a slot only half of those parties count for nothing, since each waits so long.
const THIN_TRIPS: f32 = 0.25;
/// The most of the margin that the waiting of servers in reserve may cost, however long pickups are said to be.
const RESERVE_COST: f32 = 0.11;
/// How far the best shortage leans to the side that is cheaper to keep waiting.
const LEAN: f32 = 0.2;
/// It leans this far to waiting customers where pay cannot fall, since noise then only raises prices,
/// and half as far at this many trips a slot.
const FLOORED: (f32, f32) = (0.3, 3.0);
/// Under a commission it leans this far instead: to idle servers if customers are inelastic, and else away.
const COMMISSION_LEAN: f32 = 0.5;
/// Past this holding cost over the margin, a passing fall in their fares pays all the same, by the
/// waiting that it saves. That takes many trips, or it would only answer noise.
const DEAR: f32 = 0.012;
/// In fares: how far a price may move past where the other side can follow. The offset repays it.
const OVERDRAFT: f32 = 0.55;
/// At this many trips a slot, a lasting surplus of 1 that pay cannot follow halves every move.
const SURPLUS_TRIPS: f32 = 1.4;
/// In slots: the most by which pay leads an event, beyond the time that servers take to come.
const LONGEST_LEAD: f32 = 60.0;
/// The share of its full size that the dither has. Less is calmer, and finds elastic riders later.
const DITHER: f32 = 0.6;

/// What the queues of one side share. Prices are in units of each queue's own.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Side {
    /// The slots of requests that count for nothing.
    pub(super) cushion: f32,
    pub(super) smoothing: f32,
    /// The move for the present shortage, the level and the day.
    pub(super) weights: [f32; 3],
    /// The limits of the whole move, and what is added to hold the margin.
    pub(super) limits: [f32; 2],
    pub(crate) spread: f32,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Terms {
    pub(crate) sides: [Side; 2],
    /// For fares: the shortage that counts as none, and the share of a fall that is allowed.
    pub(crate) zero: f32,
    pub(crate) fall: f32,
    /// The hours by which pay leads the day, and the slots by which it leads an event.
    pub(crate) lead: [f32; 2],
    /// The shortage to aim at, and the most servers to keep in reserve for each that arrives in a slot.
    pub(crate) best: f32,
    pub(crate) reserve: f32,
    /// The parties that count for nothing, however few the requests.
    pub(crate) cushion: f32,
    /// The trips a slot that shorten the smoothing, though they are not made.
    pub(crate) haste: f32,
}

/// The share of a chance shortage that outlasts a hold.
fn lasting(hold: u32) -> f32 {
    LASTING_SLOTS / (LASTING_SLOTS + hold as f32 - 1.0)
}

/// The share of its full size that the dither has, in a market of so many `trips` a slot.
pub(crate) fn dither_share(hold: u32, trips: f32) -> f32 {
    DITHER * lasting(hold) * trips / (trips + SMOOTHING_TRIPS)
}

impl Terms {
    /// Equation (2): the change in a price, in units, of which some is for what lies `ahead`.
    #[inline]
    pub(crate) fn change(&self, line: &Line, side: usize, ahead: f32) -> f32 {
        let Side { weights: [now, level, _], limits, spread, .. } = self.sides[side];
        let (zero, fall) = if side == 0 { (self.zero, self.fall) } else { (0.0, 1.0) };
        let sum = now * (line.shortage - zero) + level * (line.level - zero) + ahead;
        sum.at_least(fall * sum).inside(limits) + spread
    }
}

impl<const Q: usize, const L: usize> Law<Q, L> {
    /// A fare leads nothing, unless pay follows from it.
    #[inline(always)]
    pub(super) fn lead(&self, market: &Market<Q, L>, side: usize) -> [f32; 2] {
        if side == 1 || market.aim.paid_share().is_some() { self.terms.lead } else { [0.0; 2] }
    }

    #[inline(never)]
    pub(crate) fn derive(&mut self, known: Known<'_, Q, L>, books: &Books) {
        let (market, gap) = (known.market, self.gap(known, books));
        let [riders, servers] = &gap.means;
        let (hold, trips) = (market.hold as f32, gap.trips());

        let waiting =
            (market.holding_cost / (gap.aimed.abs() + 0.01 * riders.unit)).within(1e-4, 1.0);
        // A server who gives up takes half a shift along.
        let shift = known.shifts[1].trips();
        let lost = [riders.giving_up, servers.giving_up * 0.5 * shift];
        let costs = lost.map(|lost| waiting + lost);
        let bursts = (riders.dispersion * servers.dispersion).at_least(1.0);
        let both = (waiting + GIVING_UP * lost[0]) * (waiting + GIVING_UP * lost[1]);
        let cost = math::rough_cbrt(both / bursts);
        let haste = LEAST_RATE + HASTE * (waiting - riders.giving_up).at_least(0.0);
        let persistence = PERSISTENCE * (waiting / costs[0]) * (waiting / costs[1]);
        let dips = ((waiting / DEAR - 1.0) * trips / SMOOTHING_TRIPS).within(0.0, 1.0);
        let gain = GAIN + persistence;
        let zero = gap.needless(gain * riders.level, dips > 0.0) / gain;
        // Where trips are few and servers always idle, a lesser surplus is still no shortage. But
        // servers who never give up would pile up, if pay ceased to answer.
        let surplus = SURPLUS_TRIPS * zero * (lost[1] / waiting).at_most(1.0)
            / (books.counted[0].count / MEMORY_SLOTS + haste);

        let (lasting, trust) = (lasting(market.hold), self.margin.trust());
        let overdraft = OVERDRAFT * riders.unit * trust * trust * trust;
        let trust = trust / (1.0 + surplus * surplus);
        let [quick, held] =
            [GAIN * lasting, GAIN * (1.0 - lasting) / (1.0 + hold / LEVEL_SLOTS[1])];
        let mut sides = [Side::default(); 2];
        for side in 0..2 {
            let (unit, [fall, rise]) = (gap.units[side], gap.rooms[1 - side]);
            let [level, day, now] = FORESIGHT.map(|gain| side as f32 * lasting * gain);
            let now = if market.calendar.period() == 0 { now } else { 0.0 };
            sides[side] = Side {
                cushion: CUSHION[1] / cost + CUSHION[2] + gap.means[side].lag,
                smoothing: 1.0
                    / (SMOOTHING_SLOTS[side] / lasting + SMOOTHING_TRIPS / (trips + haste)),
                weights: [quick + now, held + persistence + level - now, held + day]
                    .map(|it| trust * it),
                limits: [(fall.at_most(0.0) - overdraft) / unit, (rise + overdraft) / unit],
                spread: gap.spreads[side] / unit,
            };
        }
        let elastic = gap.elastic.unwrap_or(1.0);

        let lean = match gap.elastic {
            // Late servers make the cushion large, and so a lean would keep many waiting.
            Some(elastic) => {
                COMMISSION_LEAN * (2.0 * elastic - 1.0) / (1.0 + servers.lag * servers.lag)
            }
            None => {
                (FLOORED.0 + servers.room[0] / servers.unit).within(0.0, FLOORED.0)
                    / (1.0 + trips / FLOORED.1)
            }
        };
        self.terms = Terms {
            sides,
            zero,
            fall: (elastic + dips).at_most(1.0),
            // Only servers who stay for more trips, or who wait cheaply, can come ahead of a rush.
            lead: [1.0 - 1.0 / shift, servers.delay + (1.0 / costs[1]).at_most(LONGEST_LEAD)],
            best: lean + LEAN * math::log_ratio(costs[1], costs[0]),
            reserve: RESERVE_COST / costs[1],
            cushion: CUSHION[0] / cost * trips / (trips + THIN_TRIPS),
            haste,
        };
        if market.aim.paid_share().is_some() {
            // The fare is then the pay too, and there is no margin to hold.
            let (limits, weights) = ([f32::MIN, f32::MAX], sides[1].weights);
            self.terms.sides[0] = Side { weights, limits, spread: 0.0, ..sides[0] };
            (self.terms.zero, self.terms.fall) = (0.0, elastic);
        }
    }
}
