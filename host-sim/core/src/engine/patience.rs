//! Parties who give up waiting.

use super::dice::{ONE_BY_ONE, Stream};
use super::line::{Cohort, Line, Tally};

#[derive(Clone, Debug)]
pub(super) struct Patience {
    /// That one party leaves in one slot.
    chance: f64,
    /// The mean of the exponential whose whole part counts the stayers before the next leaver.
    scale: f64,
    /// Skipping from leaver to leaver takes one draw for each who leaves, not for each who waits.
    stayers: u64,
    stream: Stream,
}

impl Patience {
    pub(super) fn new(gives_up_after: f64, mut stream: Stream) -> Self {
        let chance = 1.0 / gives_up_after;
        let scale = -1.0 / (-chance).ln_1p();
        Self { chance, scale, stayers: (scale * stream.exponential()) as u64, stream }
    }

    /// Takes this slot's leavers out of `line`, and adds them to those who are `gone`.
    #[inline]
    pub(super) fn thin(&mut self, line: &mut Line, gone: &mut Tally) {
        if self.stayers >= line.length {
            self.stayers -= line.length;
            return;
        }
        let mut left = 0;
        line.cohorts.retain_mut(|cohort| {
            let count = self.leavers_among(cohort.count);
            gone.add(Cohort { count, ..*cohort });
            left += count;
            cohort.count -= count;
            cohort.count > 0
        });
        line.length -= u64::from(left);
    }

    fn leavers_among(&mut self, count: u32) -> u32 {
        if f64::from(count) * self.chance > ONE_BY_ONE.into() {
            return self.stream.binomial(count, self.chance);
        }
        let mut leavers = 0;
        while self.stayers < count.into() {
            self.stayers =
                (self.stayers + 1).saturating_add((self.scale * self.stream.exponential()) as u64);
            leavers += 1;
        }
        self.stayers -= u64::from(count);
        leavers
    }
}

#[cfg(test)]
mod tests {
    use super::super::dice::Purpose;
    use super::super::dice::tests::assert_moments;
    use super::*;

    #[test]
    fn each_party_leaves_with_the_same_chance() {
        for (after, cohorts) in [(4.0, &[1, 2][..]), (20.0, &[5, 1, 900]), (1.0, &[3, 4])] {
            let mut patience = Patience::new(after, Stream::new(1, 0, Purpose::GivingUp));
            let mean = f64::from(cohorts.iter().sum::<u32>()) / after;
            assert_moments(mean, mean * (1.0 - 1.0 / after), || {
                let mut line = Line::default();
                cohorts.iter().for_each(|&count| line.join(Cohort::new(count, count.into())));
                let mut gone = Tally::default();
                patience.thin(&mut line, &mut gone);
                gone.count as f64
            });
        }
    }
}
