//! A claim, its measured figure and the range that bears it out.

use serde::Serialize;
use statrs::distribution::{Binomial, DiscreteCDF};

use crate::metrics::Summary;
use crate::output::number;

/// High enough that some thirty true claims pass together on nearly every seed.
pub(super) const CONFIDENCE: f64 = 0.9999;

#[derive(Clone, Debug, Serialize)]
pub struct Claim {
    pub claim: String,
    pub measured: f64,
    /// The accepted range, which allows for sampling error. An open end is `None`.
    pub low: Option<f64>,
    pub high: Option<f64>,
    pub pass: bool,
}

/// A figure, and how far under and over it the truth may lie.
#[derive(Clone, Copy, Debug)]
pub(super) struct Measured {
    pub(super) value: f64,
    under: f64,
    over: f64,
}

impl Measured {
    pub(super) fn exactly(value: f64) -> Self {
        Self { value, under: 0.0, over: 0.0 }
    }

    pub(super) fn mean(values: impl IntoIterator<Item = f64>) -> Self {
        let summary = Summary::of(values);
        let margin = summary.margin(CONFIDENCE);
        Self { value: summary.mean, under: margin, over: margin }
    }

    /// With the sign test's interval, which holds however heavy the tail.
    pub(super) fn median(values: impl IntoIterator<Item = f64>) -> Self {
        let mut values: Vec<f64> = values.into_iter().collect();
        values.sort_by(f64::total_cmp);
        let last = values.len() - 1;
        let value = 0.5 * (values[last / 2] + values[last.div_ceil(2)]);
        let outside = Binomial::new(0.5, values.len() as u64).map_or(0, |signs| {
            (1..).take_while(|&count| signs.cdf(count) <= 0.5 * (1.0 - CONFIDENCE)).count()
        });
        Self { value, under: value - values[outside], over: values[last - outside] - value }
    }

    /// Adds the error of a published figure that came from `theirs` runs, where this came from `ours`.
    pub(super) fn beside_sample(self, ours: usize, theirs: usize) -> Self {
        let widening = (1.0 + ours as f64 / theirs as f64).sqrt();
        Self { value: self.value, under: widening * self.under, over: widening * self.over }
    }

    /// Passes if the truth may lie from `low` to `high`.
    pub(super) fn between(self, low: f64, high: f64, claim: impl Into<String>) -> Claim {
        let (low, high) = (low - self.over, high + self.under);
        Claim {
            claim: claim.into(),
            measured: self.value,
            low: low.is_finite().then_some(low),
            high: high.is_finite().then_some(high),
            pass: (low..=high).contains(&self.value),
        }
    }

    /// Passes only if luck cannot explain the figure's being under `high`.
    pub(super) fn surely_under(self, high: f64, claim: impl Into<String>) -> Claim {
        Self::exactly(self.value).at_most(high - self.over, claim)
    }

    pub(super) fn at_least(self, low: f64, claim: impl Into<String>) -> Claim {
        self.between(low, f64::INFINITY, claim)
    }

    pub(super) fn at_most(self, high: f64, claim: impl Into<String>) -> Claim {
        self.between(f64::NEG_INFINITY, high, claim)
    }
}

impl Claim {
    /// However noisy the figure, it must be above this.
    pub(super) fn and_above(self, floor: f64) -> Self {
        let low = self.low.map_or(floor, |low| low.max(floor));
        Self { low: Some(low), pass: self.pass && self.measured > floor, ..self }
    }

    /// However noisy the figure, it must be under this.
    pub(super) fn and_under(self, ceiling: f64) -> Self {
        let high = self.high.map_or(ceiling, |high| high.min(ceiling));
        Self { high: Some(high), pass: self.pass && self.measured < ceiling, ..self }
    }

    pub fn accepted(&self) -> String {
        match [self.low, self.high].map(|end| end.map(|end| number::rounded(end, 3))) {
            [Some(low), Some(high)] => format!("{low} to {high}"),
            [Some(low), None] => format!("at least {low}"),
            [None, high] => format!("at most {}", high.unwrap_or_default()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sampling_error_widens_a_range_but_not_past_a_hard_limit() {
        let noisy = Measured::mean((0..100).map(|run| f64::from(run % 2)));
        assert!(noisy.at_most(0.4, "").pass && !noisy.at_most(0.2, "").pass);
        assert!(!noisy.at_most(0.4, "").and_under(0.5).pass);
        assert!(!Measured::exactly(f64::NAN).at_least(0.0, "").pass);
    }

    #[test]
    fn the_medians_interval_is_the_sign_tests() {
        // Of 24 fair signs, 2 or fewer have chance 1.8e-5, and 3 or fewer 1.4e-4.
        let median = Measured::median((1..=24).map(f64::from));
        assert_eq!((median.value, median.under, median.over), (12.5, 9.5, 9.5));
    }
}
