//! Random markets of the paper's kind. A seed's market must never change.

use std::fmt::Write;

use super::{Draws, links, tidy};

/// The text of a market file.
pub fn random_market(seed: u64) -> Result<String, std::fmt::Error> {
    let mut draws = Draws::new(seed);
    let has_counts = draws.under(3) == 0;
    let volume = if has_counts {
        draws.log_between(0.5, 2000.0)
    } else {
        draws.log_between(0.03, 3.0).min(1.0)
    };
    let money = draws.log_between(0.1, 1000.0);
    let holding_cost = tidy(money * volume.min(volume.sqrt()) * draws.log_between(1e-4, 4e-3));
    let (kind, motion) = (
        ["dense", "sparse", "ring", "islands"][draws.under(4)],
        ["still", "still", "still", "surges", "daily"][draws.under(5)],
    );
    let largest = [3, 6, 12][draws.under(3)];
    let mut sizes = [0; 2].map(|_| 1 + draws.under(largest));
    if kind != "dense" {
        sizes = sizes.map(|size| size + 1);
    }

    let mut text = format!("# A random market: {kind}, {motion}.\nname = \"random-{seed}\"\n");
    writeln!(
        text,
        "arrivals = \"{}\"\nholding_cost = {holding_cost:e}",
        if has_counts { "poisson" } else { "bernoulli" }
    )?;
    let period = (motion == "daily").then(|| draws.log_between(2e4, 2e5) as usize);
    period.iter().try_for_each(|period| writeln!(text, "period = {period}"))?;
    let links: Vec<String> = links(kind, sizes, &mut draws)
        .iter()
        .map(|(customer, server)| format!("[\"c{customer}\", \"s{server}\"]"))
        .collect();
    writeln!(text, "links = [{}]", links.join(", "))?;
    // A factor must leave a Bernoulli rate under 1.
    let top_factor = if motion == "still" { 1.0 } else { 3.0 };
    let top_peak = if has_counts { volume } else { volume.min(0.999 / top_factor) };
    for (side, size) in ["customers", "servers"].into_iter().zip(sizes) {
        for place in 0..size {
            let scale = if kind == "islands" && place % 2 == 1 { 8.0 * money } else { money };
            let lowest = tidy(scale * draws.between(0.0, 0.5));
            let width = scale
                * if side == "customers" {
                    draws.between(0.7, 2.0)
                } else {
                    draws.between(0.5, 1.4)
                };
            let prices = [lowest, tidy(lowest + width)];
            let curve = curve(
                prices,
                side == "customers",
                tidy(top_peak * draws.log_between(0.15, 1.0)),
                &mut draws,
            );
            writeln!(
                text,
                "\n[[{side}]]\nname = \"{}{place}\"\nprice = {prices:?}\ncurve = {{ shape = {curve} }}",
                &side[..1]
            )?;
        }
    }
    for (from, factors) in phases(motion, period, sizes, &mut draws) {
        writeln!(text, "\n[[phases]]\nfrom = {from}\nfactors = {{ {} }}", factors.join(", "))?;
    }
    Ok(text)
}

fn curve([lowest, highest]: [f64; 2], is_customer: bool, peak: f64, draws: &mut Draws) -> String {
    let price = |openness: f64| {
        tidy(lowest + (highest - lowest) * if is_customer { 1.0 - openness } else { openness })
    };
    match draws.under(5) {
        0 => format!("\"linear\", peak = {peak}"),
        1 => format!("\"power\", peak = {peak}, exponent = {}", draws.log_between(0.6, 2.5)),
        2 => format!("\"exponential\", peak = {peak}, steepness = {}", draws.between(-2.0, 4.0)),
        3 => format!(
            "\"logistic\", peak = {peak}, midpoint = {}, steepness = {}",
            price(draws.between(0.25, 0.7)),
            draws.between(4.0, 12.0)
        ),
        _ => {
            let corner = [price(draws.between(0.2, 0.7)), tidy(peak * draws.between(0.15, 0.85))];
            format!("\"table\", points = {:?}", [[price(0.0), 0.0], corner, [price(1.0), peak]])
        }
    }
}

fn phases(
    motion: &str,
    period: Option<usize>,
    sizes: [usize; 2],
    draws: &mut Draws,
) -> Vec<(usize, Vec<String>)> {
    if let Some(period) = period {
        let rhythms: Vec<(f64, f64)> =
            (0..sizes[0]).map(|_| (draws.between(0.2, 1.0), draws.between(0.0, 2.0))).collect();
        let hour = |hour: usize| {
            let angle = std::f64::consts::TAU * hour as f64 / 24.0;
            let factor = |(place, (swing, lag)): (usize, &(f64, f64))| {
                format!("c{place} = {}", tidy((swing * (angle + lag).sin()).exp()))
            };
            (hour * period / 24, rhythms.iter().enumerate().map(factor).collect())
        };
        return (0..24).map(hour).collect();
    }
    let mut from = 0;
    let surge = |_| {
        from += draws.log_between(5e3, 2e5) as usize;
        let side = draws.under(2);
        let factor =
            |place: usize| format!("{}{place} = {}", ["c", "s"][side], draws.log_between(0.3, 3.0));
        (from, (0..sizes[side]).map(factor).collect())
    };
    (0..if motion == "surges" { 8 } else { 0 }).map(surge).collect()
}
