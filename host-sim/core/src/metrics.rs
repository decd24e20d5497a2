//! Means and their uncertainty.

use serde::Serialize;
use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::number;

/// One figure over several runs.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Summary {
    pub mean: f64,
    /// Half the width of Student's 95% interval for the mean. One run has none.
    pub ci95: Option<f64>,
    pub worst: f64,
    #[serde(skip)]
    lowest: f64,
    #[serde(skip)]
    count: usize,
    #[serde(skip)]
    standard_error: f64,
}

impl Summary {
    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let values: Vec<f64> = values.into_iter().collect();
        let count = values.len();
        let mean = values.iter().sum::<f64>() / count as f64;
        let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        let standard_error = (squares / (count * count.saturating_sub(1)).max(1) as f64).sqrt();
        let worst = values.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let lowest = values.into_iter().fold(f64::INFINITY, f64::min);
        let summary = Self { mean, ci95: None, worst, lowest, count, standard_error };
        Self { ci95: (count > 1).then(|| summary.margin(0.95)), ..summary }
    }

    /// Makes the lowest value the worst.
    pub fn where_more_is_better(self) -> Self {
        Self { worst: self.lowest, ..self }
    }

    /// The same in another unit.
    pub fn times(self, factor: f64) -> Self {
        Self {
            mean: factor * self.mean,
            ci95: self.ci95.map(|ci95| factor.abs() * ci95),
            worst: factor * self.worst,
            lowest: factor * self.lowest,
            standard_error: factor * self.standard_error,
            count: self.count,
        }
    }

    /// The mean, and its 95% interval if there is one.
    pub fn interval(self) -> String {
        let decimals = number::decimals(self.mean, 3);
        let [mean, ci95] = [self.mean, self.band()].map(|value| number::fixed(value, decimals));
        if self.ci95.is_some() { format!("{mean} ± {ci95}") } else { mean }
    }

    /// The height of a chart's band.
    pub fn band(&self) -> f64 {
        self.ci95.unwrap_or(0.0)
    }

    /// Half the width of the interval that holds the true mean with this confidence.
    pub fn margin(&self, confidence: f64) -> f64 {
        let student = StudentsT::new(0.0, 1.0, self.count as f64 - 1.0);
        student.map_or(0.0, |student| {
            student.inverse_cdf(0.5 + 0.5 * confidence) * self.standard_error
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_interval_is_students() {
        let summary = Summary::of([1.0, 2.0, 6.0]);
        assert_eq!((summary.mean, summary.worst), (3.0, 6.0));
        assert!((summary.band() - 4.302_653 * (7.0f64 / 3.0).sqrt()).abs() < 1e-4);
        assert_eq!(Summary::of([5.0]).ci95, None);
        assert_eq!(summary.where_more_is_better().worst, 1.0);
    }
}
