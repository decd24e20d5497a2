//! A queue's `curve`.

use std::ops::RangeInclusive;

use anyhow::Result;

use super::{MAX_RATE, PRICES, ROUNDING};
use crate::scenario::node::Node;
use crate::scenario::{Curve, Elastic, PriceRange, Shape};
use crate::words::quoted;

const MAX_POINTS: usize = 10_000;
const MAX_ELASTICITY: f64 = 100.0;

/// What a curve must know of its queue.
pub(super) struct Setting<'a> {
    pub(super) name: &'a str,
    pub(super) range: PriceRange,
    pub(super) start_price: Option<f64>,
    pub(super) warnings: &'a mut Vec<String>,
}

impl Setting<'_> {
    fn warn(&mut self, node: Node<'_>, what: &str) {
        let PriceRange { lowest, highest, .. } = self.range;
        self.warnings.push(node.located(format_args!(
            "{}: {what} outside its price range of {lowest} to {highest}; are both prices, and in the same unit?",
            quoted(self.name)
        )));
    }
}

/// Reads a curve that has no `rate` as if that were 1, and says so by its second result.
pub(super) fn read(node: Node<'_>, setting: &mut Setting<'_>) -> Result<(Curve, bool)> {
    let range = setting.range;
    let fields = node.fields(&[
        "shape",
        "peak",
        "exponent",
        "steepness",
        "midpoint",
        "points",
        "rate",
        "elasticity",
    ])?;
    let kind = fields.required("shape")?.keyword(&[
        "linear",
        "power",
        "exponential",
        "logistic",
        "table",
        "log-linear",
        "isoelastic",
    ])?;
    let rising = |key: &str, limits: RangeInclusive<f64>| {
        let value = fields.required(key)?;
        let is_positive = value.number(f64::MIN..=f64::MAX)? > 0.0;
        value.require(is_positive, "be above 0, or the curve is flat or runs the wrong way")?;
        value.number(limits)
    };
    let (shape, keys): (Shape, &[&str]) = match kind {
        "table" => {
            node.fields(&["shape", "points"])?;
            return Ok((table(fields.required("points")?, setting)?, false));
        }
        "log-linear" | "isoelastic" => {
            node.fields(&["shape", "rate", "elasticity"])?;
            let rate =
                fields.optional("rate").map(|_| rising("rate", 1e-9..=MAX_RATE)).transpose()?;
            let shape = elastic(node, kind, fields.required("elasticity")?, setting)?;
            return Ok((Curve::elastic(shape, rate.unwrap_or(1.0)), rate.is_none()));
        }
        "power" => (Shape::Power { exponent: rising("exponent", 0.01..=100.0)? }, &["exponent"]),
        "exponential" => {
            let steepness = fields.required("steepness")?.number(-500.0..=500.0)?;
            // The formula tends to a straight line, and at 0 is 0/0.
            let is_straight = steepness.abs() < 1e-6;
            (
                if is_straight { Shape::Linear } else { Shape::Exponential { steepness } },
                &["steepness"],
            )
        }
        "logistic" => {
            let midpoint = range.openness(fields.required("midpoint")?.number(PRICES)?);
            let steepness = rising("steepness", 1e-6..=500.0)?;
            let distance = steepness * (midpoint - midpoint.clamp(0.0, 1.0)).abs();
            fields
                .required("midpoint")?
                .require(distance < 20.0, "be nearer the price range: the curve is flat there")?;
            if !(-ROUNDING..=1.0 + ROUNDING).contains(&midpoint) {
                setting.warn(node, "its midpoint lies");
            }
            (Shape::Logistic { steepness, midpoint }, &["steepness", "midpoint"])
        }
        _ => (Shape::Linear, &[]),
    };
    node.fields(&[&["shape", "peak"], keys].concat())?;
    Ok((Curve::new(shape, rising("peak", 1e-9..=MAX_RATE)?), false))
}

fn elastic(
    node: Node<'_>,
    kind: &str,
    elasticity: Node<'_>,
    setting: &Setting<'_>,
) -> Result<Elastic> {
    let (range, is_constant) = (setting.range, kind == "isoelastic");
    let Some(today) = setting.start_price.filter(|&price| price > 0.0) else {
        return Err(node.error(format_args!(
            "a {kind} curve passes through today's price, so {} needs a start_price above 0",
            quoted(setting.name)
        )));
    };
    if is_constant && (range.lowest < 0.0 || range.is_customer && range.lowest == 0.0) {
        return Err(node.error("an isoelastic curve needs a lowest price above 0"));
    }
    let is_signed = elasticity.number(f64::MIN..=f64::MAX)? < 0.0;
    elasticity.require(
        !is_signed,
        "be given without its sign: a customer's rate always falls with price",
    )?;
    Ok(Elastic {
        is_constant,
        elasticity: -range.sign() * elasticity.number(0.0..=MAX_ELASTICITY)?,
        closing: range.closing() / today,
        span: -range.sign() * range.width() / today,
    })
}

fn table(list: Node<'_>, setting: &mut Setting<'_>) -> Result<Curve> {
    let range = setting.range;
    let mut points = Vec::new();
    for entry in list.list(MAX_POINTS)? {
        let [price, rate] = entry.called("a point").pair("[price, rate]")?;
        let openness = range.openness(price.called("a price").number(PRICES)?);
        points.push(([openness, rate.called("a rate").number(0.0..=MAX_RATE)?], entry));
    }
    list.require(points.len() >= 2, "have at least two entries")?;
    points.sort_by(|a, b| a.0[0].total_cmp(&b.0[0]));
    for (([before, lower], _), ([openness, rate], entry)) in points.iter().zip(&points[1..]) {
        entry.require(openness > before, "not repeat a price")?;
        if rate < lower {
            let rule = if range.is_customer {
                "a customer's rate must not rise"
            } else {
                "a server's rate must not fall"
            };
            let mut pair = [[range.price(*before), *lower], [range.price(*openness), *rate]];
            pair.sort_by(|a, b| a[0].total_cmp(&b[0]));
            let [earlier, later] =
                pair.map(|point| format!("[{}, {}]", point[0] as f32, point[1] as f32));
            return Err(entry.error(format_args!(
                "the curve runs the wrong way at the point {later}, which follows {earlier}: {rule} as the price rises"
            )));
        }
    }
    if points[0].0[0] >= 1.0 || points[points.len() - 1].0[0] <= 0.0 {
        setting.warn(list, "every point of its table lies");
    }
    let curve = Curve::table(points.into_iter().map(|(point, _)| point).collect());
    list.require(
        curve.peak() > 0.0,
        "give a rate above 0 somewhere in the price range; are both in the same unit?",
    )?;
    Ok(curve)
}
