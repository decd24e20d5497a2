//! A model of delay: what goes in comes out some slots later, a little spread out.

use crate::math::Bound;

const STAGES: usize = 4;

/// Carries `N` signals. A delay of up to four slots is exact. A longer one has a deviation of up to
/// half of itself.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pipe<const N: usize> {
    pub(super) stages: [[f32; N]; STAGES],
}

impl<const N: usize> Default for Pipe<N> {
    fn default() -> Self {
        Self::EMPTY
    }
}

/// The share of its contents that a stage hands on in a slot.
#[inline(always)]
pub(super) fn pace(delay: f32) -> f32 {
    STAGES as f32 / delay.at_least(STAGES as f32)
}

impl<const N: usize> Pipe<N> {
    pub(super) const EMPTY: Self = Self { stages: [[0.0; N]; STAGES] };

    /// What comes out in the slot in which `input` goes in.
    #[inline(always)]
    pub(super) fn output(&self, input: [f32; N], delay: f32) -> [f32; N] {
        let mut output = input;
        for (place, stage) in self.stages.iter().enumerate() {
            let share = (delay - place as f32).within(0.0, 1.0);
            for signal in 0..N {
                output[signal] += share * (stage[signal] - output[signal]);
            }
        }
        output
    }

    /// The sum of what has gone in and not yet come out.
    pub(super) fn contents(&self, signal: usize, delay: f32) -> f32 {
        let held = |(place, stage): (usize, &[f32; N])| {
            (delay - place as f32).within(0.0, 1.0) * stage.get(signal).unwrap_or(&0.0)
        };
        self.stages.iter().enumerate().map(held).sum::<f32>() / pace(delay)
    }

    /// Ends a slot.
    #[inline(always)]
    pub(super) fn push(&mut self, mut input: [f32; N], paces: [f32; N]) {
        for stage in &mut self.stages {
            let before = *stage;
            for signal in 0..N {
                stage[signal] += paces[signal] * (input[signal] - before[signal]);
            }
            input = before;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn all_that_goes_in_comes_out_after_the_delay_on_average() {
        for delay in [0.0, 0.4, 1.0, 2.5, 4.0, 9.0, 30.0] {
            let (mut pipe, mut out, mut mean) = (Pipe::<1>::EMPTY, 0.0, 0.0);
            for slot in 0..400 {
                let input = [if slot == 0 { 1.0 } else { 0.0 }];
                let [output] = pipe.output(input, delay);
                pipe.push(input, [pace(delay)]);
                (out, mean) = (out + output, mean + output * slot as f32);
                assert!((out + pipe.contents(0, delay) - 1.0).abs() < 1e-4, "{delay}");
            }
            assert!((mean - delay).abs() < 1e-2, "{delay}: {mean}");
        }
    }
}
