//! Means and their uncertainty.

use serde::Serialize;
use statrs::distribution::{ContinuousCDF, StudentsT};

/// One figure over several runs.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Summary {
    pub mean: f64,
    /// Half the width of Student's 95% interval for the mean. One run has no spread, and gives 0.
    pub ci95: f64,
    pub worst: f64,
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
        let worst = values.into_iter().fold(f64::NEG_INFINITY, f64::max);
        let mut summary = Self { mean, ci95: 0.0, worst, count, standard_error };
        summary.ci95 = summary.margin(0.95);
        summary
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
        assert!((summary.ci95 - 4.302_653 * (7.0f64 / 3.0).sqrt()).abs() < 1e-4);
        assert_eq!(Summary::of([5.0]).ci95, 0.0);
    }
}
