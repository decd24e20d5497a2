//! Line charts with confidence bands, as SVG.

use anyhow::Result;
use plotters::prelude::*;

use super::Figure;
use super::scale::Axis;
use crate::experiment::PolicyKind;

pub(super) const WIDTH: u32 = 400;
const PLOT_HEIGHT: u32 = 250;
/// A line with more points than this is drawn thin.
const THICK_POINTS: usize = 150;
const LEGEND_ROW: i32 = 17;
/// A generous width for one character of `FONT`, which the browser sets and not we.
pub(super) const CHAR_WIDTH: i32 = 7;
pub(super) const FONT: (&str, i32) = ("sans-serif", 15);
/// Okabe and Ito's colours, which stay apart under colour blindness.
const PALETTE: [RGBColor; 9] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(230, 159, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(86, 180, 233),
    // And three for what platforms run today.
    RGBColor(166, 54, 3),
    RGBColor(130, 130, 130),
    RGBColor(0, 158, 115),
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

impl Series {
    /// A solid line in its policy's colour.
    pub(super) fn of(policy: PolicyKind, points: Vec<[f64; 3]>) -> Self {
        Self {
            name: policy.to_string(),
            colour: colour(policy as usize),
            stroke: Stroke::Solid,
            points,
        }
    }
}

pub(super) fn lines(
    caption: &str,
    across: Axis<'_>,
    up: Axis<'_>,
    series: &[Series],
) -> Result<Figure> {
    let along = |part: usize| -> Vec<Vec<f64>> {
        series
            .iter()
            .map(|series| series.points.iter().map(|point| point[part]).collect())
            .collect()
    };
    let (x, y) = (across.fit(&[along(0).concat()]), up.fit_with_bands(&along(1), &along(2)));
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
            .x_desc(across.title.to_owned() + x.remark())
            .y_desc(up.title.to_owned() + y.remark())
            .draw()?;
        for series in series.iter().rev() {
            let edge = |side: f64| {
                let (x, y) = (&x, &y);
                let shown = series.points.iter();
                shown.map(move |&[across, up, band]| (x.place(across), y.place(up + side * band)))
            };
            if series.points.iter().any(|point| point[2] > 0.0) {
                let outline: Vec<_> = edge(1.0).chain(edge(-1.0).rev()).collect();
                chart.draw_series([Polygon::new(outline, series.colour.mix(0.2))])?;
            }
            let pen =
                series.colour.stroke_width(if series.points.len() > THICK_POINTS { 1 } else { 2 });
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
