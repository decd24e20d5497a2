//! Fits an axis to its data, so that every point has a place and no line flattens the others.

use crate::number;

/// Sizes that differ by more than this factor need logarithms.
const WIDE: f64 = 12.0;
/// An even axis spans at least this share of its values, so that no trifle looks like a swing.
const LEAST_SPAN: f64 = 0.1;

#[derive(Clone, Copy, Debug)]
pub(super) struct Axis<'a> {
    pub(super) title: &'a str,
    /// Whether each line is expected to span decades.
    grows: bool,
    least_span: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Spacing {
    Even,
    Log,
    /// Even within this distance of zero, and by logarithms to either side.
    Signed(f64),
}

/// `low` and `high` are places, not values.
pub(super) struct Scale {
    spacing: Spacing,
    pub(super) low: f64,
    pub(super) high: f64,
}

fn ends(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)))
}

impl<'a> Axis<'a> {
    /// Even, unless one line dwarfs another.
    pub(super) fn linear(title: &'a str) -> Self {
        Self { title, grows: false, least_span: 0.0 }
    }

    /// Logarithmic if the data spans enough to need it.
    pub(super) fn log(title: &'a str) -> Self {
        Self { title, grows: true, least_span: 0.0 }
    }

    /// For a figure in which less than this means nothing.
    pub(super) fn spanning(self, least_span: f64) -> Self {
        Self { least_span, ..self }
    }

    /// The lines choose the spacing, and the ends then make room for their bands.
    pub(super) fn fit_with_bands(self, lines: &[Vec<f64>], bands: &[Vec<f64>]) -> Scale {
        let mut scale = self.fit(lines);
        let edges = lines
            .iter()
            .flatten()
            .zip(bands.iter().flatten())
            .flat_map(|(value, band)| [value - band, value + band]);
        let (low, high) = ends(edges.filter(|edge| edge.is_finite()));
        if scale.spacing == Spacing::Log && low <= 0.0 {
            // A band that reaches zero has no place among logarithms.
            scale.spacing = Spacing::Signed(scale.spacing.value(scale.low));
            (scale.low, scale.high) = (0.0, 0.0);
        }
        if low <= high {
            (scale.low, scale.high) = (
                scale.low.min(scale.spacing.place(low)),
                scale.high.max(scale.spacing.place(high)),
            );
        }
        scale
    }

    pub(super) fn fit(self, lines: &[Vec<f64>]) -> Scale {
        let values = || lines.iter().flatten().copied().filter(|value| value.is_finite());
        let (low, high) =
            Some(ends(values())).filter(|(low, high)| low <= high).unwrap_or((0.0, 1.0));
        let sizes = lines.iter().map(|line| ends(line.iter().map(|value| value.abs())).1);
        let (smallest, largest) = ends(sizes.filter(|&size| size > 0.0));
        let spacing = if self.grows && low > 0.0 && high > WIDE * low {
            Spacing::Log
        } else if largest > WIDE * smallest.max(self.least_span) {
            Spacing::Signed(
                10f64.powf(smallest.max(self.least_span).max(1e-9 * largest).log10().floor()),
            )
        } else {
            Spacing::Even
        };
        let (first, last) = (spacing.place(low), spacing.place(high));
        let least = if spacing == Spacing::Even {
            self.least_span.max(LEAST_SPAN * low.abs().max(high.abs()))
        } else {
            0.0
        };
        let margin = (0.05 * (last - first)).max(0.5 * (least - (last - first))).max(1e-12);
        let floor = if low >= 0.0 && spacing != Spacing::Log { 0.0 } else { f64::MIN };
        let low = if spacing == Spacing::Log { first.floor() } else { (first - margin).max(floor) };
        Scale { spacing, low, high: (last + margin).max(low + least) }
    }
}

impl Spacing {
    fn place(self, value: f64) -> f64 {
        match self {
            Self::Even => value,
            Self::Log => value.max(f64::MIN_POSITIVE).log10(),
            Self::Signed(unit) if value.abs() <= unit => value / unit,
            Self::Signed(unit) => (1.0 + (value.abs() / unit).log10()).copysign(value),
        }
    }

    fn value(self, place: f64) -> f64 {
        match self {
            Self::Even => place,
            Self::Log => 10f64.powf(place),
            Self::Signed(unit) if place.abs() <= 1.0 => place * unit,
            Self::Signed(unit) => (unit * 10f64.powf(place.abs() - 1.0)).copysign(place),
        }
    }
}

impl Scale {
    pub(super) fn place(&self, value: f64) -> f64 {
        self.spacing.place(value).clamp(self.low, self.high)
    }

    pub(super) fn ticks(&self) -> usize {
        if self.spacing == Spacing::Even { 6 } else { ((self.high - self.low) as usize + 2).min(9) }
    }

    /// For the end of the axis's title.
    pub(super) fn remark(&self) -> &'static str {
        if self.spacing == Spacing::Even { "" } else { " (log scale)" }
    }

    pub(super) fn label(&self, place: f64) -> String {
        if self.spacing != Spacing::Even && (place - place.round()).abs() > 1e-6 {
            return String::new();
        }
        if self.spacing != Spacing::Log && place.abs() < 1e-9 * (self.high - self.low) {
            return "0".to_owned();
        }
        let value = self.spacing.value(place);
        let units = [(1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")];
        match units.into_iter().find(|&(unit, _)| value.abs() >= 0.999_999 * unit) {
            Some((unit, letter)) => number::rounded(value / unit, 5) + letter,
            None => number::rounded(value, 5),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn negative_points_keep_their_places_and_a_wild_line_leaves_room() {
        let lines = [vec![1.0, 5.0, 9.0], vec![-3.0, -40.0, -2e6]];
        for axis in [Axis::linear(""), Axis::log("")] {
            let scale = axis.fit(&lines);
            let places = [-2e6, -40.0, -3.0, 1.0, 5.0, 9.0].map(|value| scale.place(value));
            assert!(places.is_sorted_by(|a, b| a < b), "{places:?}");
            assert!(places[5] - places[3] > 0.09 * (scale.high - scale.low));
            assert_eq!([-3.0, 0.0, 1.0].map(|place| scale.label(place)), ["-100", "0", "1"]);
        }
    }

    #[test]
    fn a_trifle_is_not_magnified() {
        let pay = Axis::linear("").fit(&[vec![9.505, 9.506]]);
        assert!(pay.low < 9.1 && pay.high > 9.9);
        let waits = Axis::linear("").spanning(1.0).fit(&[vec![1e-5, 2e-5], vec![0.0, 0.003]]);
        assert_eq!((waits.spacing, waits.low, waits.high), (Spacing::Even, 0.0, 1.0));
    }

    #[test]
    fn no_band_is_clipped() {
        for axis in [Axis::linear(""), Axis::log("")] {
            let scale = axis.fit_with_bands(&[vec![1.0, 100.0]], &[vec![3.0, 50.0]]);
            assert!(
                [-2.0, -1.0, 140.0, 150.0].map(|edge| scale.place(edge)).is_sorted_by(|a, b| a < b)
            );
        }
    }
}
