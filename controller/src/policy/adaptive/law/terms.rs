//! The law's coefficients, which change only when a block ends or an operator steps in.

use super::{LEVEL_SLOTS, Law, Line};
use crate::math::{self, Bound, TINY};
use crate::policy::adaptive::books::{Books, MEMORY_SLOTS};
use crate::policy::adaptive::{Known, search::Range};
use crate::{Aim, Control, Market, market::LEAST_RATE};

/// The share of today's price by which a unit of shortage moves it.
const GAIN: f32 = 0.33;
/// What pay adds for the shortage that servers will meet once they have come: as the level has it,
/// as the day has it, and where there is no day, as the present has it.
const FORESIGHT: [f32; 3] = [0.33, 0.7, 0.33];
/// About the slots for which a chance shortage lasts. A price that is held longer goes by the usual.
const LASTING_SLOTS: f32 = 10.0;
/// A fare's and a pay's shortage are averaged over these slots, and over this many trips more.
const SMOOTHING_SLOTS: [f32; 2] = [2.2, 3.6];
pub(super) const SMOOTHING_TRIPS: f32 = 10.0;
/// The trips a slot that count toward those, for each unit by which waiting costs more than giving up.
const HASTE: f32 = 60.0;
/// The parties and the slots of requests that count for nothing, which grow where waiting is cheap,
/// and the slots that do anywhere. More gives calmer prices, and longer queues.
const CUSHION: [f32; 3] = [0.3, 0.01, 0.14];
/// At this many trips a slot only half of those parties count for nothing, since each waits so long.
const THIN_TRIPS: f32 = 0.15;
/// It grows by this for each slot that elastic parties take to answer, so that prices do not swing.
const DAMPING: f32 = 0.13;
/// The most of the margin that the waiting of servers in reserve may cost.
const RESERVE_COST: f32 = 0.11;
/// How far the best shortage leans to the side that is cheaper to keep waiting. It leans as far to
/// waiting customers where trips are few and prices cannot fall, since noise then only raises them.
const LEAN: f32 = 0.22;
/// The customers' elasticity, less its error, at which a lower fare begins to pay under a commission,
/// and by how much more it pays in full. The best shortage leans so far at each.
const ELASTIC: (f32, f32) = (0.75, 0.45);
const COMMISSION_LEAN: [f32; 2] = [-0.4, 0.5];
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
    /// The shortage that counts as none, and the move for the present one, the level and the day.
    pub(super) zero: f32,
    pub(super) weights: [f32; 3],
    /// The limits of the whole move, and what is added to hold the margin.
    pub(super) limits: [f32; 2],
    pub(crate) spread: f32,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Terms {
    pub(crate) sides: [Side; 2],
    /// The share of a fall in fares that is allowed.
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
    /// The margin to hold at today's fares, how far it is above today's, and the part of that out of reach.
    pub(crate) aimed: f32,
    pub(crate) wanted: f32,
    pub(crate) excess: f32,
    /// The mean unit of a fare.
    pub(crate) fare: f32,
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
    #[inline(always)]
    pub(crate) fn change(&self, line: &Line, side: usize, ahead: f32) -> f32 {
        let Side { zero, weights: [now, level, _], limits, spread, .. } = self.sides[side];
        let fall = if side == 0 { self.fall } else { 1.0 };
        let sum = now * (line.shortage - zero) + level * (line.level - zero) + ahead;
        sum.at_least(fall * sum).within(limits[0], limits[1]) + spread
    }

    /// A fare leads nothing, unless pay follows from it.
    #[inline(always)]
    pub(super) fn lead<const Q: usize, const L: usize>(
        &self,
        market: &Market<Q, L>,
        side: usize,
    ) -> [f32; 2] {
        if side == 1 || market.aim.paid_share().is_some() { self.lead } else { [0.0; 2] }
    }
}

/// One side's means over its queues, each by its recent arrivals.
#[derive(Clone, Copy, Default)]
struct Means {
    rate: f32,
    today: f32,
    unit: f32,
    /// How far its price can fall and rise from today's.
    room: [f32; 2],
    giving_up: f32,
    dispersion: f32,
    level: f32,
    /// The least that its elasticity is likely to be, and the cushion that its lateness calls for.
    elasticity: f32,
    lag: f32,
    delay: f32,
}

impl<const Q: usize, const L: usize> Law<Q, L> {
    #[inline(never)]
    fn means(&mut self, Known { market, learners, age, .. }: Known<'_, Q, L>) -> [Means; 2] {
        let mut sides = [Means::default(); 2];
        for queue in market.queues() {
            let (line, learner) = (&mut self.lines[queue], &learners[queue]);
            let (start, width) = (market.start(queue), market.prices.width(queue));
            let whole = market.prices.whole_range(queue);
            let found = line.today.within(whole[0], whole[1]);
            line.today = start.map_or(found, |start| market.price(queue, start));
            let unit = market.unit(queue, line.today);
            let (today, [lowest, highest]) = match market.control(queue) {
                Control::Pinned(price) => (price, [market.prices.in_range(queue, price); 2]),
                _ => (line.today, market.prices.range(queue)),
            };
            let elasticity = learner.response().steepness * unit / width;
            let doubted = elasticity * (1.0 - math::rough_sqrt(learner.slope.honest_variance()));
            let newcomers = learner.level.rate / (learner.rate() + TINY);
            let side = &mut sides[market.side(queue)];
            // With one arrival more, so that the first few do not decide.
            let rate = learner.traffic.seen_rate + 1.0 / (age as f32 + 1.0);
            side.rate += rate;
            let share = rate / side.rate;
            let add = |mean: &mut f32, own: f32| *mean += share * (own - *mean);
            add(&mut side.today, today);
            add(&mut side.unit, unit);
            add(&mut side.room[0], lowest - today);
            add(&mut side.room[1], highest - today);
            add(&mut side.giving_up, learner.traffic.giving_up());
            add(&mut side.dispersion, learner.level.dispersion);
            add(&mut side.level, line.level);
            // A fare that nobody chose is no floor.
            add(&mut side.elasticity, start.map_or(ELASTIC.0 + ELASTIC.1, |_| doubted));
            add(&mut side.lag, DAMPING * elasticity * newcomers * (2.0 + learner.delay.slots));
            add(&mut side.delay, learner.delay.slots);
        }
        sides
    }

    #[inline(never)]
    pub(crate) fn derive(&mut self, known: Known<'_, Q, L>, books: &Books) {
        let (market, sides @ [riders, servers]) = (known.market, self.means(known));
        let (hold, trips) = (market.hold as f32, riders.rate.at_most(servers.rate));
        let (mut kept, mut elastic, mut lean) = (1.0, 1.0, 0.0);
        let aimed = match market.aim {
            Aim::Margin(margin) => margin,
            Aim::Commission(share) | Aim::FixedCommission(share) => {
                elastic = ((riders.elasticity - ELASTIC.0) / ELASTIC.1).within(0.0, 1.0);
                lean = COMMISSION_LEAN[0] + (COMMISSION_LEAN[1] - COMMISSION_LEAN[0]) * elastic;
                // Late servers make the cushion large, and so a lean would keep many waiting.
                (lean, kept) = (lean / (1.0 + servers.lag * servers.lag), 1.0 - share);
                share * riders.today
            }
            _ => Range::of(market).map_or(0.0, |range| {
                books.search.margin(&range, riders.today.abs() + servers.today.abs())
            }),
        };

        // Equation (4). A rise in fares counts by what it adds to the margin, less what it adds to the aim.
        let (fares, pay) = (riders.room.map(|room| kept * room), servers.room);
        let is_shared = market.aim.paid_share().is_some();
        let wanted =
            if is_shared { 0.0 } else { aimed + books.error - (riders.today - servers.today) };
        let gap = wanted.within(fares[0] - pay[1], fares[1] - pay[0]);
        let rooms = [[elastic * fares[0], fares[1]], pay];
        let split = |total: f32| {
            let cut = (0.5 * gap)
                .within(total - rooms[0][1], total - rooms[0][0])
                .within(-pay[1], -pay[0]);
            [total - cut, -cut]
        };
        let (spreads, at_rest) = (split(gap + self.margin.offset(wanted, riders.unit)), split(gap));

        let waiting = (market.holding_cost / (aimed.abs() + 0.01 * riders.unit)).within(1e-4, 1.0);
        // A server who gives up takes half a shift along.
        let costs =
            [riders.giving_up, servers.giving_up * 0.5 * known.trips[1]].map(|lost| waiting + lost);
        let bursts = (riders.dispersion * servers.dispersion).at_least(1.0);
        let cost = math::rough_cbrt(costs[0] * costs[1] / bursts);
        let haste = LEAST_RATE + HASTE * (waiting - riders.giving_up).at_least(0.0);
        let (lasting, mut trust) = (lasting(market.hold), self.margin.trust());
        let overdraft = OVERDRAFT * riders.unit * trust * trust * trust;
        let [quick, held] =
            [GAIN * lasting, GAIN * (1.0 - lasting) / (1.0 + hold / LEVEL_SLOTS[1])];
        let side = |is_server: bool| {
            let side = usize::from(is_server);
            let unit = [kept * riders.unit, servers.unit][side];
            let [fall, rise] = rooms[1 - side].map(|end| (end - at_rest[1 - side]) / unit);
            let [level, day, now] = FORESIGHT.map(|gain| side as f32 * lasting * gain);
            let now = if market.calendar.period() == 0 { now } else { 0.0 };
            // A lasting move that the other side cannot follow would only be taken back by the offset.
            let own = rooms[side].map(|end| (end - at_rest[side]) / unit);
            let usual = ((GAIN + level) * sides[side].level).within(own[0], own[1]);
            let zero = (usual - usual.within(fall.at_most(0.0), rise)) / (GAIN + level);
            // Where trips are few and servers always idle, a lesser surplus is still no shortage.
            if !is_server {
                let surplus =
                    SURPLUS_TRIPS * zero / (books.counted[0].count / MEMORY_SLOTS + haste);
                trust /= 1.0 + surplus * surplus;
            }
            Side {
                zero,
                cushion: CUSHION[1] / cost + CUSHION[2] + sides[side].lag,
                smoothing: 1.0
                    / (SMOOTHING_SLOTS[side] / lasting + SMOOTHING_TRIPS / (trips + haste)),
                weights: [quick + now, held + level - now, held + day].map(|it| trust * it),
                limits: [fall.at_most(0.0) - overdraft / unit, rise + overdraft / unit],
                spread: spreads[side] / unit,
            }
        };
        let mut sides = [false, true].map(side);
        if is_shared {
            // The fare is then the pay too, and there is no margin to hold.
            let (limits, weights) = ([f32::MIN, f32::MAX], sides[1].weights);
            sides[0] = Side { weights, limits, zero: 0.0, spread: 0.0, ..sides[0] };
        }
        let thin = SMOOTHING_TRIPS / (trips + SMOOTHING_TRIPS);
        let floored = thin * (LEAN + (riders.room[0] + pay[0]) / riders.unit).within(0.0, LEAN);
        self.terms = Terms {
            sides,
            fall: elastic,
            // Only servers who stay for more trips, or who wait cheaply, can come ahead of a rush.
            lead: [
                1.0 - 1.0 / known.trips[1],
                servers.delay + (1.0 / costs[1]).at_most(LONGEST_LEAD),
            ],
            best: lean + floored + LEAN * math::ln(costs[1] / costs[0]).within(-3.0, 3.0),
            reserve: RESERVE_COST / costs[1],
            cushion: CUSHION[0] / cost * trips / (trips + THIN_TRIPS),
            haste,
            aimed,
            wanted,
            excess: wanted - gap,
            fare: riders.unit,
        };
    }
}
