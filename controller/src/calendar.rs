//! What a platform knows of time: the period, the time within it, and the events that it expects.

use crate::error::Error;
use crate::math::{self, Bound};

/// Without the feature, whatever hangs on this is compiled away.
pub(crate) const HAS_CALENDAR: bool = cfg!(feature = "calendar");
/// The events that can stand at once, each at any number of queues. A queue has a byte for each.
pub(crate) const EVENTS: usize = if HAS_CALENDAR { 4 } else { 0 };
/// In slots: the latest that an event may start, and the longest that it may last. Within that, the
/// low half of a slot's number tells it from any other.
const FARTHEST: u32 = 1_000_000_000;
/// The slots for which an event is remembered after its end, since its queues are not yet as usual.
pub(crate) const AFTERMATH: u32 = 96;
/// A period that divides into this many hours is a week. No day does, since 7 does not divide 86,400.
const WEEK_HOURS: u32 = 168;
/// A factor is held as the top bits of its `f32`, which is to 3%, counted from those of 1.
const DROPPED_BITS: u32 = 19;

/// Names an event that [`expect`](crate::Controller::expect) has taken, so that it can be withdrawn.
/// It stays good across a restart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Ticket(pub u64);

/// The low half of its first slot's number, and its slots, which are 0 at a place that is free.
pub(crate) type Event = [u32; 2];

#[derive(Clone, Debug)]
pub(crate) struct Calendar<const Q: usize> {
    /// The slots after which the market repeats, or 0.
    period: u32,
    /// The time within the period at slot 0.
    pub(crate) shift: u32,
    pub(crate) events: [Event; EVENTS],
    /// What each event does to each queue's arrivals.
    pub(crate) factors: [[i8; EVENTS]; Q],
}

/// The slots from `now` to an event's start and to its end.
fn times([start, lasts]: Event, now: u64) -> [i64; 2] {
    let starts_in = i64::from(start.wrapping_sub(now as u32).cast_signed());
    [starts_in, starts_in + i64::from(lasts)]
}

impl<const Q: usize> Calendar<Q> {
    pub(crate) const fn new(period: u32) -> Self {
        Self { period, shift: 0, events: [[0; 2]; EVENTS], factors: [[0; EVENTS]; Q] }
    }

    #[inline]
    pub(crate) fn period(&self) -> u32 {
        if HAS_CALENDAR { self.period } else { 0 }
    }

    #[inline]
    pub(crate) fn is_week(&self) -> bool {
        self.period() > 0 && self.period.is_multiple_of(WEEK_HOURS)
    }

    /// The slots since the period began.
    #[inline]
    pub(crate) fn time(&self, slot: u64) -> u32 {
        math::remainder(slot.wrapping_add(self.shift.into()), self.period)
    }

    pub(crate) fn set_time(&mut self, now: u64, time: u32) -> Result<(), Error> {
        if time >= self.period() {
            let accepts = "less than the period, which the market must have";
            return Err(Error::Setting { name: "the time", accepts });
        }
        let back = self.period - math::remainder(now, self.period);
        self.shift = math::remainder(u64::from(time) + u64::from(back), self.period);
        Ok(())
    }

    #[inline]
    pub(crate) fn has_events(&self) -> bool {
        self.events.iter().fold(0, |any, [_, lasts]| any | lasts) != 0
    }

    pub(crate) fn expect(
        &mut self,
        now: u64,
        queue: usize,
        factor: f32,
        [starts_in, lasts]: [u32; 2],
    ) -> Result<Ticket, Error> {
        let refusal = |name, accepts| Err(Error::Setting { name, accepts });
        if !HAS_CALENDAR {
            return refusal("an event", NEEDS_FEATURE);
        } else if !factor.is_number_within(0.0, f32::MAX) {
            return refusal("an event's factor", "finite and at least 0");
        } else if starts_in > FARTHEST {
            return refusal("an event's start", "within 1e9 slots");
        } else if !(1..=FARTHEST).contains(&lasts) {
            return refusal("an event's length", "from 1 to 1e9 slots");
        }
        let event = [(now as u32).wrapping_add(starts_in), lasts];
        let end = |event: Event| if event[1] == 0 { i64::MIN } else { times(event, now)[1] };
        let known = self.events.iter().position(|&other| other == event);
        let over = (0..EVENTS).filter(|&place| end(self.events[place]) <= 0);
        let place = known.or(over.min_by_key(|&place| end(self.events[place])));
        let place = place.filter(|&place| place < EVENTS).ok_or(Error::TooManyEvents)?;
        if known.is_none() {
            self.clear(place);
        }
        self.events[place] = event;
        self.set_factor(place, queue, factor);
        Ok(Ticket(u64::from(event[0]) << 32 | u64::from(lasts)))
    }

    pub(crate) fn withdraw(&mut self, queue: usize, ticket: Ticket) -> Option<()> {
        let event = [(ticket.0 >> 32) as u32, ticket.0 as u32];
        let place = self.events.iter().position(|&other| other == event)?;
        self.factors.get(queue)?.get(place).filter(|&&steps| steps != 0)?;
        self.set_factor(place, queue, 1.0);
        Some(())
    }

    /// An event that changes nothing gives up its place.
    #[inline(always)]
    fn set_factor(&mut self, place: usize, queue: usize, factor: f32) {
        let bits = factor.abs().to_bits().cast_signed() - 1f32.to_bits().cast_signed();
        let steps = (bits + (1 << (DROPPED_BITS - 1))) >> DROPPED_BITS;
        if let Some(factors) = self.factors.get_mut(queue) {
            factors[place] = steps.clamp(i8::MIN.into(), i8::MAX.into()) as i8;
        }
        if self.factors.iter().all(|factors| factors[place] == 0) {
            self.clear(place);
        }
    }

    #[inline(always)]
    fn clear(&mut self, place: usize) {
        self.events[place] = [0; 2];
        self.factors.iter_mut().for_each(|factors| factors[place] = 0);
    }

    /// Forgets the events that will be long over, so many slots `later` than `now`.
    pub(crate) fn expire(&mut self, now: u64, later: u64) {
        for place in 0..EVENTS {
            let left = times(self.events[place], now)[1] + i64::from(AFTERMATH);
            if self.events[place][1] > 0 && left.max(0).cast_unsigned() <= later {
                self.clear(place);
            }
        }
    }

    /// Gives each queue's mean arrivals over the usual, between two times that are counted from `now`.
    pub(crate) fn outlook(&self, now: u64, [from, to]: [f32; 2]) -> impl Fn(usize) -> f32 {
        let shares = self.events.map(|event| {
            let [start, end] = times(event, now)
                .map(|time| (time.min(i32::MAX.into()) as i32 as f32).within(from, to));
            (end - start) / (to - from)
        });
        move |queue| {
            let steps = self.factors.get(queue).into_iter().flatten();
            let factor = |steps: i8| {
                f32::from_bits(1f32.to_bits().wrapping_add_signed(i32::from(steps) << DROPPED_BITS))
            };
            steps.zip(shares).map(|(&steps, share)| 1.0 + share * (factor(steps) - 1.0)).product()
        }
    }
}

pub(crate) const NEEDS_FEATURE: &str = "left out, since this build lacks the calendar feature";

/// The slots of a day: a seventh of a period that is a week, and all of any other.
#[inline]
pub(crate) fn day_of(period: u32) -> u32 {
    if period.is_multiple_of(WEEK_HOURS) { period / 7 } else { period }
}
