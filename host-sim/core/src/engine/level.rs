//! What a queue's curve is multiplied by as time passes, apart from the phases.

use super::dice::Stream;
use crate::scenario::Wander;

/// A daily profile: straight lines between evenly spaced factors, the last to the first.
/// The time runs from 0 to 1.
#[inline]
pub(super) fn profile(factors: &[f64], time_of_day: f64) -> f64 {
    let position = time_of_day * f64::from(factors.len() as u32);
    let before = (position as u32 as usize).min(factors.len() - 1);
    let after = if before + 1 == factors.len() { 0 } else { before + 1 };
    factors[before] + (factors[after] - factors[before]) * (position - f64::from(before as u32))
}

/// A factor whose mean is 1, and whose logarithm wanders about its own mean.
#[derive(Clone, Debug)]
pub(super) struct Wandering {
    offset: f64,
    /// What is left of the offset after a slot, and the size of the step that is added.
    kept: f64,
    step: f64,
    half_variance: f64,
    stream: Stream,
}

impl Wandering {
    pub(super) fn new(Wander { spread, memory }: Wander, stream: Stream) -> Self {
        let kept = (-1.0 / memory).exp();
        let step = spread * (1.0 - kept * kept).sqrt();
        Self { offset: 0.0, kept, step, half_variance: 0.5 * spread * spread, stream }
    }

    /// This slot's factor. The next call gives the next slot's.
    #[inline]
    pub(super) fn advance(&mut self) -> f64 {
        let factor = ((self.offset - self.half_variance) as f32).exp().into();
        self.offset = self.kept * self.offset + self.step * self.stream.normal();
        factor
    }
}

#[cfg(test)]
mod tests {
    use super::super::dice::Purpose;
    use super::super::dice::tests::assert_moments;
    use super::*;

    #[test]
    fn a_profile_joins_its_factors_and_wraps_around() {
        assert_eq!(
            [0, 2, 4, 7, 8, 10].map(|slot| profile(&[1.0, 3.0], f64::from(slot % 8) / 8.0)),
            [1.0, 2.0, 3.0, 1.5, 1.0, 2.0]
        );
    }

    #[test]
    fn wandering_has_its_mean_variance_and_memory() {
        let mut level =
            Wandering::new(Wander { spread: 0.3, memory: 3.0 }, Stream::new(1, 0, Purpose::Wander));
        // Thirty slots apart, draws are as good as independent.
        let mut later = |slots: u32| (0..slots).fold(0.0, |_, _| level.advance());
        assert_moments(1.0, 0.09f64.exp_m1(), || later(30));
        assert_moments(0.0, 2.0 * 0.09 * (1.0 - (-1.0f64).exp()), || (later(30) / later(3)).ln());
    }
}
