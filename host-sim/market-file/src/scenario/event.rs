//! Things that happen once, such as a concert or rain, and what the kernel is told of them.

use super::Scenario;

/// The kernel is told of an event this many slots, and one hold, before it is said to start. That is
/// longer than pay leads it.
const NOTICE_SLOTS: u64 = 120;

/// Some slots in which some queues' rates are multiplied.
#[derive(Clone, Debug, PartialEq)]
pub struct Spell {
    pub start: u64,
    pub length: u32,
    /// Each queue that it touches, with its factor.
    pub factors: Vec<(usize, f64)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Event {
    pub truth: Spell,
    pub told: Option<Spell>,
}

impl Spell {
    pub fn end(&self) -> u64 {
        self.start + u64::from(self.length)
    }
}

impl Scenario {
    /// What each queue's rate is multiplied by in a slot, by its phase and by events.
    pub fn factors_at(&self, slot: u64) -> Vec<f64> {
        let mut factors = self.phases[self.phase_at(slot).0].factors.clone();
        let spells = self.events.iter().map(|event| &event.truth);
        for spell in spells.filter(|spell| (spell.start..spell.end()).contains(&slot)) {
            spell.factors.iter().for_each(|&(queue, factor)| factors[queue] *= factor);
        }
        factors
    }

    /// Each warning that the kernel gets, after the slot in which it gets it.
    pub fn warnings_of_events(&self) -> impl Iterator<Item = (u64, &Spell)> {
        let notice = NOTICE_SLOTS + u64::from(self.hold);
        let told = self.events.iter().filter_map(|event| event.told.as_ref());
        told.map(move |spell| (spell.start.saturating_sub(notice), spell))
    }

    /// The first slot after this one in which a factor changes, or a warning is given.
    pub fn next_change(&self, slot: u64) -> u64 {
        let ends = self.events.iter().flat_map(|event| [event.truth.start, event.truth.end()]);
        let changes = ends.chain(self.warnings_of_events().map(|(at, _)| at));
        changes.filter(|&at| at > slot).fold(self.phase_at(slot).1, u64::min)
    }
}
