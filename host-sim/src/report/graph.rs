//! The market's graph, with each link as thick as its flow.

use anyhow::Result;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use unicode_width::UnicodeWidthChar;

use super::Figure;
use super::chart::{CHAR_WIDTH, FONT, INK, WIDTH, colour};
use crate::output::number;
use crate::scenario::Scenario;

const LABEL_ROOM: i32 = 120;
const THICKEST: f64 = 8.0;
/// Up to this many links there is room to write each flow.
const LABELLED_LINKS: usize = 10;

pub(super) fn flows(caption: &str, scenario: &Scenario, flows: &[f64]) -> Result<Figure> {
    let sides = [scenario.customers, scenario.queues.len() - scenario.customers];
    let rows = sides[0].max(sides[1]) as i32;
    let height = rows * if rows <= 5 { 64 } else { 24 };
    let node = |queue: usize| {
        let (side, place) = queue.checked_sub(sides[0]).map_or((0, queue), |place| (1, place));
        (
            [LABEL_ROOM, WIDTH as i32 - LABEL_ROOM][side],
            height * (2 * place as i32 + 1) / (2 * sides[side] as i32),
        )
    };
    let text = |anchor: HPos| FONT.into_font().color(&INK).pos(Pos::new(anchor, VPos::Center));
    let largest = flows.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    let mut svg = String::new();
    {
        let root = SVGBackend::with_string(&mut svg, (WIDTH, height as u32)).into_drawing_area();
        for (link, &flow) in scenario.links.iter().zip(flows) {
            let pen = if flow > 1e-3 * largest { colour(0).mix(0.45) } else { INK.mix(0.15) };
            root.draw(&PathElement::new(
                link.map(node),
                pen.stroke_width((THICKEST * flow / largest).ceil().max(1.0) as u32),
            ))?;
        }
        for (link, &flow) in
            scenario.links.iter().zip(flows).filter(|_| flows.len() <= LABELLED_LINKS)
        {
            let [from, to] = link.map(node);
            let spot = (from.0 + (to.0 - from.0) * 3 / 10, from.1 + (to.1 - from.1) * 3 / 10 - 8);
            root.draw(&Text::new(number::rounded(flow, 2), spot, text(HPos::Center)))?;
        }
        for (place, queue) in scenario.queues.iter().enumerate() {
            let (x, y) = node(place);
            let (gap, anchor) =
                if queue.range.is_customer { (-10, HPos::Right) } else { (10, HPos::Left) };
            root.draw(&Circle::new((x, y), 5, INK.filled()))?;
            root.draw(&Text::new(shortened(&queue.name), (x + gap, y), text(anchor)))?;
        }
        root.present()?;
    }
    Ok(Figure { caption: caption.to_owned(), svg })
}

fn shortened(name: &str) -> String {
    let mut room = (LABEL_ROOM - 20) / CHAR_WIDTH;
    let fits = |c: &char| {
        room -= c.width().unwrap_or(0) as i32;
        room >= 0
    };
    let kept: String = name.chars().take_while(fits).collect();
    if kept.len() < name.len() { kept + "…" } else { kept }
}
