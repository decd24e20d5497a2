//! The adaptive policy in a snapshot: a record for the whole, which ends with any law, then one for
//! each queue's learner, and then any plan.

mod version_1;
mod version_2;

use super::law::{Day, Line, Margin};
use super::{Adaptive, Books, Coin, Law, Learner, Pace, Planner, Pricer, Shifts};
use crate::builder::MIN_WIDTH;
use crate::calendar::day_of;
use crate::market::Market;
use crate::math::Bound;
use crate::policy::persist::Persist;
use crate::random::Random;
use crate::snapshot::part::Part;
use crate::snapshot::{Reader, VERSION, Writer};

/// However a range has changed, its new ends lie within this many of the old one's widths.
const FARTHEST_END: f32 = 1e6;

/// What no queue or link owns, and whether a law follows it.
type Whole = (Pace, Coin, Books, [Shifts; 2], bool);
/// The number of a snapshot's queues, and for each the queue that goes on from it.
type Heirs<'a> = (usize, &'a dyn Fn(usize) -> Option<usize>);

impl<const Q: usize, const L: usize> Adaptive<Q, L> {
    /// Reads the first of the policy's records.
    pub(crate) fn read_whole(
        &mut self,
        version: u32,
        wire: &mut Reader<'_>,
        market: &Market<Q, L>,
        (queues, heir): Heirs<'_>,
    ) {
        let fields = &mut if version == VERSION { wire.record() } else { *wire };
        let whole = if version == VERSION { Whole::take(fields) } else { version_2::whole(wire) };
        let (mut law, (.., has_law)) = (Law::new(market, &self.learners), whole);
        let own = market.calendar.period();
        let period;
        (law.margin, period) = if has_law { Part::take(fields) } else { (Margin::BLANK, 0u32) };
        for place in (0..queues).filter(|_| has_law) {
            let (line, day) = (Line::take(fields), (period > 0).then(|| Day::take(fields)));
            let Some(queue) = heir(place).filter(|&queue| queue < Q) else { continue };
            // A day of another length is of no use. Between a day and a week, the servers' still is.
            let fits = period == own || day_of(period) == day_of(own) && market.side(queue) == 1;
            law.lines[queue] = Line { day: day.filter(|_| fits).unwrap_or(Day::BLANK), ..line };
            law.set_today(market, queue, line.today);
        }
        wire.end_record(fields);
        if wire.commits {
            (self.pace, self.coin, self.books, self.shifts, _) = whole;
            self.pricer.replace(has_law.then_some(&law));
        }
    }

    /// Reads the next learner, and gives it to its `heir`, if it has one.
    fn read_learner(&mut self, version: u32, wire: &mut Reader<'_>, heir: Option<usize>) {
        let read = if version == VERSION { Learner::take(wire) } else { version_2::learner(wire) };
        if let Some(learner) =
            heir.filter(|_| wire.commits).and_then(|it| self.learners.get_mut(it))
        {
            *learner = read;
            learner.level.join();
        }
    }

    /// As [`read_learner`](Self::read_learner), from a market where the queue had this price `range`.
    pub(crate) fn carry_queue(
        &mut self,
        version: u32,
        wire: &mut Reader<'_>,
        market: &Market<Q, L>,
        heir: Option<usize>,
        range: [f32; 2],
    ) {
        self.read_learner(version, wire, heir);
        let Some(queue) = heir.filter(|&queue| queue < Q) else { return };
        let (closing, widest) = (range[1 - market.side(queue)], range[market.side(queue)]);
        let span = (widest - closing).abs().at_least(MIN_WIDTH).copysign(widest - closing);
        let ends = [0.0, 1.0].map(|openness| (market.price(queue, openness) - closing) / span);
        self.learners[queue].change_range(ends.map(|end| end.within(-FARTHEST_END, FARTHEST_END)));
    }

    fn read_learners(&mut self, version: u32, wire: &mut Reader<'_>, market: &Market<Q, L>) {
        self.read_whole(version, wire, market, (market.queue_count(), &Some));
        market.queues().for_each(|queue| self.read_learner(version, wire, Some(queue)));
    }
}

impl<const Q: usize, const L: usize> Persist<Q, L> for Adaptive<Q, L> {
    const MOST_WORDS: usize = {
        let law = Margin::WORDS + 1 + Q * (Line::WORDS + Day::WORDS);
        let own = 1 + Whole::WORDS + Q * Learner::WORDS + if law > Q + L { law } else { Q + L };
        if own > version_2::words(Q, L) { own } else { version_2::words(Q, L) }
    };

    /// Patience is not part of it, so it may change across a restart.
    fn identify(&self, add: &mut dyn FnMut(u32)) {
        add(3);
    }

    fn write_fields(&self, wire: &mut Writer<'_>, market: &Market<Q, L>) {
        wire.record(&|wire| {
            let has_law = matches!(self.pricer, Pricer::Margin(_));
            (self.pace, self.coin, self.books, self.shifts, has_law).write(wire);
            let Pricer::Margin(law) = &self.pricer else { return };
            (law.margin, market.calendar.period()).write(wire);
            for line in &law.lines[market.queues()] {
                line.write(wire);
                (market.calendar.period() > 0).then(|| line.day.write(wire));
            }
        });
        self.learners_of(market).iter().for_each(|learner| learner.write(wire));
        if let Pricer::Profit(planner) = &self.pricer {
            planner.write(wire, market);
        }
    }

    fn read_fields(&mut self, wire: &mut Reader<'_>, market: &Market<Q, L>) {
        self.read_learners(VERSION, wire, market);
        let own = if let Pricer::Profit(own) = &mut self.pricer { Some(own) } else { None };
        Planner::read(own.filter(|_| wire.commits), wire, market);
    }

    /// Their unfinished block is dropped, and the plan is made anew from what was learned.
    fn read_older(&mut self, version: u32, wire: &mut Reader<'_>, market: &Market<Q, L>) {
        if version == 1 {
            self.read_version_1(wire, market);
        } else {
            self.read_learners(version, wire, market);
        }
        wire.skip(version_2::plan_words(market.queue_count(), market.graph.link_count()));
        if wire.commits {
            self.settle(market);
        }
    }

    fn reseed(&mut self, seed: u64) {
        self.coin.random = Random::seeded(seed);
    }

    fn resume(&mut self, market: &Market<Q, L>) {
        self.replan(market, 0);
    }
}
