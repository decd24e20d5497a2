//! The adaptive policy in a snapshot.

use super::feedback::{COLUMNS, GAINS};
use super::plan::{MAX_FLOW, MAX_MARGINAL, RESISTANCES};
use super::stored::{Stored, read_floats, stored, write_floats};
use super::tally::SUMS;
use super::tangent::MAX_VALUE;
use super::{Adaptive, Summary};
use crate::market::Market;
use crate::math::Bound;
use crate::policy::persist::Persist;
use crate::random::Random;
use crate::snapshot::wire::{ANY, Put, PutAll, Take, TakeAll};
use crate::snapshot::{Reader, Writer};

/// The words of each queue's learner, and those before the first.
const LEARNER_WORDS: usize = 65;
const WHOLE_WORDS: usize = 43;

stored!(Summary { longest_delay in [0.0, 1e3], relaxation in [0.0, 1.0], holding_cost in [0.0, MAX_VALUE], busiest in [0.0, MAX_FLOW] });

/// Visits each list of floats that has an entry for every link or every queue, with its range.
macro_rules! each_list {
    ($this:ident, $market:ident, $visit:ident, $($mutable:tt)?) => {{
        let (queues, links) = ($market.queue_count(), $market.graph.link_count());
        $visit(&$($mutable)? $this.plan.flows, links, [0.0, MAX_FLOW]);
        $visit(&$($mutable)? $this.tolls.by_link, links, [0.0, MAX_VALUE]);
        $visit(&$($mutable)? $this.plan.marginals, queues, [-MAX_MARGINAL, MAX_MARGINAL]);
        $visit(&$($mutable)? $this.plan.resistances, queues, RESISTANCES);
        $visit(&$($mutable)? $this.plan.scarcity, queues, [-MAX_VALUE, MAX_VALUE]);
        for column in &$($mutable)? $this.tallies.columns {
            $visit(column, queues, [-1e25, 1e25]);
        }
        for column in &$($mutable)? $this.feedback.columns {
            $visit(column, queues, GAINS);
        }
    }};
}

impl<const Q: usize, const L: usize> Adaptive<Q, L> {
    /// Reads the words that no queue or link owns.
    pub(crate) fn read_whole(&mut self, wire: &mut Reader<'_>) {
        TakeAll::pass_first(&mut self.random.recent[..], 4, wire, ANY);
        Take::pass(&mut self.plans, wire, ());
        let Summary { steers, is_simple, needs_coin, .. } = &mut self.summary;
        [steers, is_simple, needs_coin].into_iter().for_each(|flag| _ = Take::pass(flag, wire, ()));
        self.summary.read(wire);
        self.pace.read(wire);
        self.coin.read(wire);
    }

    /// Gives a queue what was learned of another market's queue, which had this price `range`.
    /// `wire` is at the first of the policy's words.
    pub(crate) fn carry_queue(
        &mut self,
        wire: &mut Reader<'_>,
        market: &Market<Q, L>,
        [from, queue]: [usize; 2],
        range: [f32; 2],
    ) {
        wire.skip(WHOLE_WORDS + from * LEARNER_WORDS);
        self.read_learner(wire, queue);
        if let Some(learner) = self.learners.get_mut(queue).filter(|_| wire.commits) {
            let [closing, widest] =
                if queue < market.customers() { [range[1], range[0]] } else { range };
            let span = (widest - closing).abs().at_least(1e-9).copysign(widest - closing);
            let ends = [0.0, 1.0].map(|openness| {
                ((market.price(queue, openness) - closing) / span).within(-1e6, 1e6)
            });
            learner.change_range(ends);
        }
    }

    /// Reads what has been learned of a queue.
    fn read_learner(&mut self, wire: &mut Reader<'_>, queue: usize) {
        if let (Some(learner), Some(last_change)) =
            (self.learners.get_mut(queue), self.last_changes.get_mut(queue))
        {
            learner.read(wire);
            Take::pass(last_change, wire, ());
        }
    }
}

impl<const Q: usize, const L: usize> Persist<Q, L> for Adaptive<Q, L> {
    const WORDS: [usize; 3] = [WHOLE_WORDS, LEARNER_WORDS + 4 + SUMS + COLUMNS, 2];

    /// Patience is not part of it, so it may change across a restart.
    fn identify(&self, add: &mut dyn FnMut(u32)) {
        add(3);
    }

    fn write_fields(&self, wire: &mut Writer<'_>, market: &Market<Q, L>) {
        PutAll::pass_first(&self.random.recent[..], 4, wire, ANY);
        Put::pass(&self.plans, wire, ());
        let Summary { steers, is_simple, needs_coin, .. } = self.summary;
        [steers, is_simple, needs_coin].into_iter().for_each(|flag| wire.word(flag.into()));
        self.summary.write(wire);
        self.pace.write(wire);
        self.coin.write(wire);
        for queue in market.queues() {
            self.learners[queue].write(wire);
            Put::pass(&self.last_changes[queue], wire, ());
        }
        market.queues().for_each(|queue| wire.word(self.tolls.group[queue].into()));
        let mut write = |list: &[f32], count: usize, _: [f32; 2]| {
            write_floats(list.get(..count).unwrap_or_default(), wire);
        };
        each_list!(self, market, write,);
    }

    fn read_fields(&mut self, wire: &mut Reader<'_>, market: &Market<Q, L>) {
        self.read_whole(wire);
        market.queues().for_each(|queue| self.read_learner(wire, queue));
        for queue in market.queues() {
            Take::pass(&mut self.tolls.group[queue], wire, [0, queue as u8]);
        }
        let mut read = |list: &mut [f32], count: usize, [low, high]: [f32; 2]| {
            read_floats(list.get_mut(..count).unwrap_or_default(), wire, low, high);
        };
        each_list!(self, market, read, mut);
    }

    fn read_version_1(&mut self, wire: &mut Reader<'_>, market: &Market<Q, L>) {
        self.migrate(wire, market);
    }

    fn reseed(&mut self, seed: u64) {
        self.random = Random::seeded(seed);
    }

    fn resume(&mut self, market: &Market<Q, L>) {
        self.pace.fit(market.queue_count());
    }
}
