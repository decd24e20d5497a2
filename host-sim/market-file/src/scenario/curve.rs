//! How a queue's arrivals truly answer to its price.

#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    Linear,
    Power {
        exponent: f64,
    },
    Exponential {
        steepness: f64,
    },
    /// The midpoint is an openness.
    Logistic {
        steepness: f64,
        midpoint: f64,
    },
    /// Openness and rate, by rising openness. The rate is flat beyond the first and last point.
    Table(Vec<[f64; 2]>),
    Elastic(Elastic),
}

/// A curve through today's price and rate, which does not fall to zero at the end of the range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Elastic {
    /// Isoelastic if so, and otherwise log-linear.
    pub is_constant: bool,
    /// At today's price. It is negative for a customer.
    pub elasticity: f64,
    /// The price over today's at openness 0, and its change from there to openness 1.
    pub closing: f64,
    pub span: f64,
}

/// The arrivals a slot at each openness. It never falls, and is zero for a closed queue.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    shape: Shape,
    /// The rate is `scale` times the shape's rise above `base`.
    base: f64,
    scale: f64,
}

impl Elastic {
    #[inline]
    fn log_height(&self, openness: f64) -> f64 {
        let price = self.closing + self.span * openness;
        self.elasticity * if self.is_constant { price.ln() } else { price - 1.0 }
    }
}

impl Shape {
    #[inline]
    fn height(&self, openness: f64) -> f64 {
        match self {
            Self::Linear => openness,
            Self::Power { exponent } => openness.powf(*exponent),
            Self::Exponential { steepness } => (steepness * openness).exp(),
            Self::Logistic { steepness, midpoint } => {
                1.0 / (1.0 + (steepness * (midpoint - openness)).exp())
            }
            Self::Elastic(elastic) => elastic.log_height(openness).exp(),
            Self::Table(points) => {
                let next = points.partition_point(|point| point[0] <= openness);
                let [from, low] = points[next.saturating_sub(1)];
                match points.get(next) {
                    Some(&[to, high]) if next > 0 => {
                        low + (high - low) * (openness - from) / (to - from)
                    }
                    _ => low,
                }
            }
        }
    }
}

impl Curve {
    /// Stretches a shape to run from 0 to `peak`.
    pub fn new(shape: Shape, peak: f64) -> Self {
        let base = shape.height(0.0);
        Self { scale: peak / (shape.height(1.0) - base), base, shape }
    }

    pub fn table(points: Vec<[f64; 2]>) -> Self {
        Self { shape: Shape::Table(points), base: 0.0, scale: 1.0 }
    }

    /// `rate` is the arrivals a slot at today's price.
    pub fn elastic(shape: Elastic, rate: f64) -> Self {
        Self { shape: Shape::Elastic(shape), base: 0.0, scale: rate }
    }

    /// What an elastic curve brings at today's price.
    pub fn todays_rate(&self) -> f64 {
        self.scale
    }

    pub fn set_todays_rate(&mut self, rate: f64) {
        self.scale = rate;
    }

    /// Leaves the shapes that have no elasticity as they are.
    pub fn scale_elasticity(&mut self, factor: f64) {
        if let Shape::Elastic(shape) = &mut self.shape {
            shape.elasticity *= factor;
        }
    }

    #[inline]
    pub fn shape(&self) -> &Shape {
        &self.shape
    }

    #[inline]
    pub fn rate(&self, openness: f64) -> f64 {
        if openness > 0.0 {
            (self.scale * (self.shape.height(openness) - self.base)).max(0.0)
        } else {
            0.0
        }
    }

    /// For an open queue whose parties see a price that may lie past an end of its range.
    #[inline]
    pub fn extended(&self, openness: f64) -> f64 {
        match &self.shape {
            Shape::Elastic(elastic) => self.scale * elastic.log_height(openness).exp(),
            _ => self.rate(openness.clamp(1e-12, 1.0)),
        }
    }

    /// The logarithm of an open queue's rate, less a constant. It is finite even where nobody comes.
    #[inline]
    pub fn log_rate(&self, openness: f64) -> f32 {
        match &self.shape {
            Shape::Elastic(elastic) => elastic.log_height(openness) as f32,
            _ => self.extended(openness).max(1e-300).ln() as f32,
        }
    }

    #[inline]
    pub fn peak(&self) -> f64 {
        self.rate(1.0)
    }

    /// The change in rate with openness, averaged over `reach` to either side.
    #[inline]
    pub fn slope(&self, openness: f64, reach: f64) -> f64 {
        let (low, high) = ((openness - reach).max(1e-12), (openness + reach).min(1.0));
        (self.rate(high) - self.rate(low)) / (high - low)
    }

    /// The least openness that brings `rate`.
    #[inline]
    pub fn openness_for(&self, rate: f64) -> f64 {
        if rate <= 0.0 {
            return 0.0;
        }
        let (mut low, mut high) = (0.0, 1.0);
        for _ in 0..32 {
            let middle = 0.5 * (low + high);
            *(if self.rate(middle) < rate { &mut low } else { &mut high }) = middle;
        }
        high
    }

    /// The openness of each corner inside the range.
    pub fn corners(&self) -> impl Iterator<Item = f64> {
        let points = if let Shape::Table(points) = &self.shape { &points[..] } else { &[] };
        points.iter().map(|point| point[0]).filter(|&openness| openness > 0.0 && openness < 1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shapes_follow_their_formulas() {
        let s = |z: f64| 1.0 / (1.0 + (-6.0 * (z - 0.4)).exp());
        let cases = [
            (Shape::Linear, 0.3),
            (Shape::Power { exponent: 2.0 }, 0.09),
            (Shape::Exponential { steepness: 2.0 }, 0.6f64.exp_m1() / 2f64.exp_m1()),
            (Shape::Exponential { steepness: -2.0 }, (-0.6f64).exp_m1() / (-2f64).exp_m1()),
            (
                Shape::Logistic { steepness: 6.0, midpoint: 0.4 },
                (s(0.3) - s(0.0)) / (s(1.0) - s(0.0)),
            ),
        ];
        for (shape, share) in cases {
            let curve = Curve::new(shape, 0.8);
            assert!((curve.rate(0.3) - 0.8 * share).abs() < 1e-12);
            assert!((curve.peak() - 0.8).abs() < 1e-12);
            assert!((curve.openness_for(0.8 * share) - 0.3).abs() < 1e-8);
        }
    }

    #[test]
    fn elastic_shapes_follow_their_formulas() {
        // A customer priced from 8 to 30, who pays 20 today. Openness 0.25 is a price of 24.5.
        for (is_constant, share) in [(false, (-1.2f64 * 0.225).exp()), (true, 1.225f64.powf(-1.2))]
        {
            let shape = Elastic { is_constant, elasticity: -1.2, closing: 1.5, span: -1.1 };
            assert!((Curve::elastic(shape, 3.0).rate(0.25) - 3.0 * share).abs() < 1e-12);
        }
    }

    #[test]
    fn a_table_is_flat_past_its_ends_and_silent_when_closed() {
        let curve = Curve::table(vec![[0.25, 0.25], [0.75, 0.5]]);
        assert_eq!([0.0, 0.1, 0.5, 1.0].map(|z| curve.rate(z)), [0.0, 0.25, 0.375, 0.5]);
    }
}
