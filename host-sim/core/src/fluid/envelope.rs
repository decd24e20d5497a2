//! A queue's profit against its rate, made concave.

use crate::scenario::{Curve, PriceRange};

#[derive(Clone, Copy, Debug)]
pub(super) struct Vertex {
    pub(super) rate: f64,
    /// The profit a slot, less what the same rate would make at the closing price.
    pub(super) profit: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Envelope {
    /// By rising rate, from zero.
    vertices: Vec<Vertex>,
    /// From each vertex to the next. They fall.
    slopes: Vec<f64>,
    /// Whether the envelope is the queue's own profit.
    pub(super) is_exact: bool,
}

impl Vertex {
    pub(super) fn slope_to(self, next: Self) -> f64 {
        (next.profit - self.profit) / (next.rate - self.rate)
    }
}

impl Envelope {
    /// The grid's `steps` are finest near the closing price, where curves bend most.
    pub(super) fn of(curve: &Curve, range: &PriceRange, steps: usize) -> Self {
        let even = (1..=steps).map(|step| (step as f64 / steps as f64).powi(2));
        let mut grid: Vec<f64> = even.chain(curve.corners()).collect();
        grid.sort_by(f64::total_cmp);
        let point = |&openness: &f64| {
            let rate = curve.rate(openness);
            Vertex { rate, profit: -range.width() * openness * rate }
        };
        let points: Vec<Vertex> = grid.iter().map(point).collect();
        let least_rise = 1e-10 * curve.peak();
        let mut vertices = vec![Vertex { rate: 0.0, profit: 0.0 }];
        for &point in &points {
            if point.rate <= vertices[vertices.len() - 1].rate + least_rise {
                continue;
            }
            while let [.., before, last] = vertices[..]
                && before.slope_to(last) <= last.slope_to(point)
            {
                vertices.pop();
            }
            vertices.push(point);
        }
        let slopes = vertices.windows(2).map(|pair| pair[0].slope_to(pair[1])).collect();
        let mut envelope = Self { vertices, slopes, is_exact: true };
        let tolerance = 1e-6 * range.width() * curve.peak();
        let mut rising = points.windows(2).filter(|pair| pair[1].rate > pair[0].rate + least_rise);
        envelope.is_exact =
            rising.all(|pair| envelope.profit(pair[1].rate) - pair[1].profit < tolerance);
        envelope
    }

    /// The rate up to which each further arrival makes more than `slope`.
    pub(super) fn rate_while_steeper(&self, slope: f64) -> f64 {
        self.vertices[self.slopes.partition_point(|&own| own > slope)].rate
    }

    /// The last vertex at or under `rate`.
    fn place(&self, rate: f64) -> usize {
        self.vertices.partition_point(|vertex| vertex.rate <= rate).saturating_sub(1)
    }

    pub(super) fn profit(&self, rate: f64) -> f64 {
        let place = self.place(rate);
        let from = self.vertices[place];
        let slope = self.slopes.get(place).unwrap_or(&0.0);
        from.profit + slope * (rate - from.rate)
    }
}
