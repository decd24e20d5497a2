//! Growth rates, read from a run's checkpoints.

use crate::engine::{Point, Run};

/// The least-squares line, as its intercept and slope.
pub(super) fn line(points: impl IntoIterator<Item = (f64, f64)>) -> (f64, f64) {
    let points: Vec<(f64, f64)> = points.into_iter().collect();
    let mean = |value: &dyn Fn(f64, f64) -> f64| {
        points.iter().map(|&(x, y)| value(x, y)).sum::<f64>() / points.len() as f64
    };
    let (mean_x, mean_y) = (mean(&|x, _| x), mean(&|_, y| y));
    let slope = mean(&|x, y| (x - mean_x) * (y - mean_y)) / mean(&|x, _| (x - mean_x).powi(2));
    (mean_y - slope * mean_x, slope)
}

/// The power of time that a figure follows over the run's last two decades.
pub(super) fn exponent(run: &Run, figure: impl Fn(&Point) -> f64) -> f64 {
    let late = run.points.iter().filter(|point| point.slots >= run.end().slots / 100);
    line(late.map(|point| ((point.slots as f64).ln(), figure(point).max(1e-300).ln()))).1
}

/// The paper's growth order: log figure / log t, averaged over every slot of the last decade.
pub(super) fn order(run: &Run, figure: impl Fn(&Point) -> f64) -> f64 {
    let ratio = |point: &Point| figure(point).ln() / (point.slots as f64).ln();
    let start = run.end().slots / 10;
    let steps = run.points.windows(2).filter(|pair| pair[0].slots >= start);
    let area: f64 = steps
        .map(|pair| {
            0.5 * (ratio(&pair[0]) + ratio(&pair[1])) * (pair[1].slots - pair[0].slots) as f64
        })
        .sum();
    area / (run.end().slots - start) as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_is_found_through_a_zigzag() {
        let zigzag = [0.5, -0.5, -0.5, 0.5];
        let points = (0..4).map(|x| (x as f64, 3.0 + 2.0 * x as f64 + zigzag[x]));
        assert_eq!(line(points), (3.0, 2.0));
    }
}
