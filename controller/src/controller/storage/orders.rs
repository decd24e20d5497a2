//! A last record, of what few snapshots need: any narrowed ranges, the expected events and the time.
//!
//! It is left out where there are none, so that a snapshot takes no more than it always has. It has
//! each queue's range, and then, unless the build has no calendar, each queue's factors and the times.

use crate::calendar::{EVENTS, Event, HAS_CALENDAR};
use crate::controller::Controller;
use crate::snapshot::part::Part;
use crate::snapshot::{Reader, Writer};

/// The time within the period at slot 0, and the events.
pub(super) type Times = (u32, [Event; EVENTS]);
/// A queue's range as it stands, and its factor in each event.
pub(super) type Orders = ([f32; 2], [i8; EVENTS]);

pub(super) const fn words(queues: usize) -> usize {
    1 + queues * Orders::WORDS + Times::WORDS
}

/// What stands at this word of the record's fields, or zeros past their end.
fn at<T: Part>(mut fields: Reader<'_>, word: usize) -> T {
    fields.skip(word);
    T::take(&mut fields)
}

pub(super) fn of_queue(fields: Reader<'_>, place: usize, queues: usize) -> Orders {
    (at(fields, 2 * place), if HAS_CALENDAR { at(fields, 2 * queues + place) } else { Part::BLANK })
}

pub(super) fn times(fields: Reader<'_>, queues: usize) -> Times {
    if HAS_CALENDAR { at(fields, 3 * queues) } else { Part::BLANK }
}

impl<P, const Q: usize, const L: usize> Controller<P, Q, L> {
    pub(super) fn write_orders(&self, wire: &mut Writer<'_>) {
        let (market, calendar) = (&self.market, &self.market.calendar);
        if market.has_limits || calendar.has_events() || calendar.shift > 0 {
            wire.record(&|wire| {
                market.queues().for_each(|queue| market.prices.ranges[queue].write(wire));
                if HAS_CALENDAR {
                    market.queues().for_each(|queue| calendar.factors[queue].write(wire));
                    (calendar.shift, calendar.events).write(wire);
                }
            });
        }
    }
}
