//! Line charts with confidence bands, as SVG.

use anyhow::Result;
use plotters::prelude::*;

use super::Figure;
use crate::output::number;

pub(super) const WIDTH: u32 = 400;
const PLOT_HEIGHT: u32 = 250;
const LEGEND_ROW: i32 = 17;
/// A generous width for one character of `FONT`, which the browser sets and not we.
pub(super) const CHAR_WIDTH: i32 = 7;
pub(super) const FONT: (&str, i32) = ("sans-serif", 15);
/// Okabe and Ito's colours, which stay apart under colour blindness.
const PALETTE: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(230, 159, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(86, 180, 233),
];
pub(super) const INK: RGBColor = RGBColor(60, 68, 76);
const GRID: RGBColor = RGBColor(230, 233, 236);

pub(super) fn colour(place: usize) -> RGBColor {
    PALETTE[place % PALETTE.len()]
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Stroke {
    Solid,
    Dashed,
    /// A line with a dot at each point.
    Dotted,
}

#[derive(Clone, Debug)]
pub(super) struct Series {
    pub(super) name: String,
    pub(super) colour: RGBColor,
    pub(super) stroke: Stroke,
    /// x, y, and half the height of the band.
    pub(super) points: Vec<[f64; 3]>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Axis<'a> {
    title: &'a str,
    is_log: bool,
}

/// An axis fitted to its data. It is drawn in logarithms if it is a log axis.
struct Scale {
    is_log: bool,
    low: f64,
    high: f64,
}

impl<'a> Axis<'a> {
    pub(super) fn linear(title: &'a str) -> Self {
        Self { title, is_log: false }
    }

    /// Logarithmic if the data spans enough to need it.
    pub(super) fn log(title: &'a str) -> Self {
        Self { title, is_log: true }
    }

    fn fit(self, values: impl Iterator<Item = f64> + Clone) -> Scale {
        let ends = |least: f64| {
            let kept = values.clone().filter(|&value| value.is_finite() && value >= least);
            kept.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)))
        };
        let (low, high) = ends(f64::MIN_POSITIVE);
        if self.is_log && high > 20.0 * low {
            return Scale {
                is_log: true,
                low: low.max(1e-9 * high).log10().floor(),
                high: high.log10() + 0.05,
            };
        }
        let (low, high) =
            Some(ends(f64::MIN)).filter(|(low, high)| low <= high).unwrap_or((0.0, 1.0));
        let margin = (0.05 * (high - low)).max(1e-3 * high.abs()).max(1e-12);
        Scale {
            is_log: false,
            low: if low >= 0.0 { (low - margin).max(0.0) } else { low - margin },
            high: high + margin,
        }
    }
}

impl Scale {
    fn can_show(&self, value: f64) -> bool {
        value > 0.0 || !self.is_log
    }

    fn place(&self, value: f64) -> f64 {
        (if self.is_log { value.max(f64::MIN_POSITIVE).log10() } else { value })
            .clamp(self.low, self.high)
    }

    fn ticks(&self) -> usize {
        if self.is_log { ((self.high - self.low) as usize + 1).min(8) } else { 6 }
    }

    fn label(&self, place: f64) -> String {
        if self.is_log && (place - place.round()).abs() > 1e-6 {
            return String::new();
        }
        let value = if self.is_log { 10f64.powf(place) } else { place };
        let units = [(1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")];
        match units.into_iter().find(|&(unit, _)| value.abs() >= 0.999_999 * unit) {
            Some((unit, letter)) => number::rounded(value / unit, 5) + letter,
            None if value.abs() < 1e-9 * (self.high - self.low) && !self.is_log => "0".to_owned(),
            None => number::rounded(value, 5),
        }
    }
}

pub(super) fn lines(
    caption: &str,
    across: Axis<'_>,
    up: Axis<'_>,
    series: &[Series],
) -> Result<Figure> {
    let points = || series.iter().flat_map(|series| &series.points);
    let x = across.fit(points().map(|point| point[0]));
    let y = up.fit(points().flat_map(|point| [point[1], point[1] + point[2]]));
    let keys = legend_places(series);
    let legend_height = keys.last().map_or(0, |key| key.1 + LEGEND_ROW) as u32;
    let mut svg = String::new();
    {
        let root = SVGBackend::with_string(&mut svg, (WIDTH, PLOT_HEIGHT + legend_height))
            .into_drawing_area();
        root.fill(&WHITE)?;
        for (series, &(left, top)) in series.iter().zip(&keys) {
            root.draw(&PathElement::new(
                [(left, top + 6), (left + 14, top + 6)],
                series.colour.stroke_width(3),
            ))?;
            root.draw(&Text::new(
                series.name.as_str(),
                (left + 18, top + 1),
                FONT.into_font().color(&INK),
            ))?;
        }
        let mut chart = ChartBuilder::on(&root)
            .margin_top(legend_height + 6)
            .margin_left(4)
            .margin_right(16)
            .x_label_area_size(38)
            .y_label_area_size(60)
            .build_cartesian_2d(x.low..x.high, y.low..y.high)?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(GRID)
            .axis_style(GRID)
            .label_style(FONT.into_font().color(&INK))
            .x_labels(x.ticks())
            .y_labels(y.ticks())
            .x_label_formatter(&|&place| x.label(place))
            .y_label_formatter(&|&place| y.label(place))
            .x_desc(across.title)
            .y_desc(up.title)
            .draw()?;
        for series in series.iter().rev() {
            let edge = |side: f64| {
                let (x, y) = (&x, &y);
                let shown = series
                    .points
                    .iter()
                    .filter(move |point| x.can_show(point[0]) && y.can_show(point[1]));
                shown.map(move |&[across, up, band]| (x.place(across), y.place(up + side * band)))
            };
            if series.points.iter().any(|point| point[2] > 0.0) {
                let outline: Vec<_> = edge(1.0).chain(edge(-1.0).rev()).collect();
                chart.draw_series([Polygon::new(outline, series.colour.mix(0.2))])?;
            }
            let pen = series.colour.stroke_width(2);
            match series.stroke {
                Stroke::Dashed => chart.draw_series(DashedLineSeries::new(edge(0.0), 5, 3, pen))?,
                Stroke::Solid => chart.draw_series(LineSeries::new(edge(0.0), pen))?,
                Stroke::Dotted => {
                    chart.draw_series(LineSeries::new(edge(0.0), pen.filled()).point_size(3))?
                }
            };
        }
        root.present()?;
    }
    Ok(Figure { caption: caption.to_owned(), svg })
}

/// Lays the legend out above the plot, where it hides no data.
fn legend_places(series: &[Series]) -> Vec<(i32, i32)> {
    let (mut left, mut top) = (4, 4);
    let place = |series: &Series| {
        let width = 28 + CHAR_WIDTH * series.name.chars().count() as i32;
        if left + width > WIDTH as i32 {
            (left, top) = (4, top + LEGEND_ROW);
        }
        left += width;
        (left - width, top)
    };
    series.iter().map(place).collect()
}
