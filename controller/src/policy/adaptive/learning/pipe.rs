//! A model of delay: what goes in comes out some slots later, a little spread out.

use crate::{math::Bound, snapshot::part::Retired};

/// More would spread a long delay less, and cost time and room.
const STAGES: usize = 4;

/// Carries `N` signals. A delay of up to four slots is exact. A longer one has a deviation of up to
/// half of itself. A snapshot has places for `R` more, which earlier releases carried.
pub(super) type Pipe<const N: usize, const R: usize = 0> = [([f32; N], [Retired; R]); STAGES];

/// The share of its contents that a stage hands on in a slot.
#[inline]
pub(super) fn pace(delay: f32) -> f32 {
    STAGES as f32 / delay.at_least(STAGES as f32)
}

/// How much of a stage a delay uses.
#[inline]
fn share(stage: usize, delay: f32) -> f32 {
    (delay - stage as f32).within_inline(0.0, 1.0)
}

/// What comes out in the slot in which `input` goes in.
#[inline]
pub(super) fn output<const N: usize, const R: usize>(
    pipe: &Pipe<N, R>,
    input: [f32; N],
    delay: f32,
) -> [f32; N] {
    let mut output = input;
    for (place, (stage, _)) in pipe.iter().enumerate() {
        for signal in 0..N {
            output[signal] += share(place, delay) * (stage[signal] - output[signal]);
        }
    }
    output
}

/// The sum of what has gone in of the first signal, and not yet come out.
#[inline]
pub(super) fn contents(pipe: &Pipe<2, 1>, delay: f32) -> f32 {
    (0..STAGES).map(|place| share(place, delay) * pipe[place].0[0]).sum::<f32>() / pace(delay)
}

/// Ends a slot.
#[inline]
pub(super) fn push<const N: usize, const R: usize>(
    pipe: &mut Pipe<N, R>,
    mut input: [f32; N],
    paces: [f32; N],
) {
    for (stage, _) in pipe {
        let before = *stage;
        for signal in 0..N {
            stage[signal] += paces[signal] * (input[signal] - before[signal]);
        }
        input = before;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::snapshot::part::Part;

    #[test]
    fn all_that_goes_in_comes_out_after_the_delay_on_average() {
        for delay in [0.0, 0.4, 1.0, 2.5, 4.0, 9.0, 30.0] {
            let (mut pipe, mut out, mut mean) = (Pipe::<2, 1>::BLANK, 0.0, 0.0);
            for slot in 0..400 {
                let input = [if slot == 0 { 1.0 } else { 0.0 }; 2];
                let [output, _] = output(&pipe, input, delay);
                push(&mut pipe, input, [pace(delay); 2]);
                (out, mean) = (out + output, mean + output * slot as f32);
                assert!((out + contents(&pipe, delay) - 1.0).abs() < 1e-4, "{delay}");
            }
            assert!((mean - delay).abs() < 1e-2, "{delay}: {mean}");
        }
    }
}
