//! Random markets as platforms meet them: with caps, rails, delays, bursts and impatience.

use std::f64::consts::TAU;
use std::fmt::{self, Write};

use super::memory::Memory;
use super::{Draws, links, tidy};

const SLOTS: u32 = 40_320;

/// What the queues of one market share.
struct Climate {
    /// A typical fare.
    money: f64,
    /// A side's arrivals a slot at today's prices.
    volume: f64,
    is_daily: bool,
    wanders: bool,
    is_impatient: bool,
    is_bursty: bool,
    is_always_open: bool,
    /// As shares of a start price.
    max_change: Option<f64>,
    price_step: Option<f64>,
    /// The mean delay on each side, in slots.
    delays: [f64; 2],
}

/// The text of a market file. One that `remembers` may have a fleet, habits and switching, and holds
/// today's margin.
pub fn random_field_market(seed: u64, remembers: bool) -> Result<String, fmt::Error> {
    let draws = &mut Draws::new(!seed);
    let climate = Climate {
        money: draws.log_between(0.5, 2000.0),
        volume: draws.log_between(0.5, 100.0),
        is_daily: draws.chance(0.6),
        wanders: draws.chance(0.6),
        is_impatient: draws.chance(0.75),
        is_bursty: draws.chance(0.25),
        is_always_open: draws.chance(0.25),
        max_change: draws.chance(0.25).then(|| draws.log_between(0.03, 0.2)),
        price_step: draws.chance(0.3).then(|| draws.log_between(0.002, 0.02)),
        delays: [(0.25, 3.0), (0.7, 20.0)].map(|(share, most)| {
            if draws.chance(share) { draws.log_between(1.0, most) } else { 0.0 }
        }),
    };
    let largest = [1, 1, 3, 5][draws.under(4)];
    let sizes = [1 + draws.under(largest), 1 + draws.under(largest.min(3))];
    let slot_seconds = [30, 60, 60, 120][draws.under(4)];

    let mut memory = remembers.then(|| Memory::new(seed));
    let kind = if remembers { "memory" } else { "field" };
    let mut text =
        format!("# A random market as platforms meet them.\nname = \"random-{kind}-{seed}\"\n");
    writeln!(
        text,
        "arrivals = \"poisson\"\nslot_seconds = {slot_seconds}\nhorizon = {SLOTS}\nperiod = \"24h\""
    )?;
    writeln!(text, "holding_cost = {}", tidy(climate.money * draws.log_between(0.002, 0.025)))?;
    if draws.chance(0.25) {
        writeln!(text, "hold = {}", 2 + draws.under(9))?;
    }
    if draws.chance(0.25) {
        writeln!(text, "match_value = {}", tidy(climate.money * draws.between(0.05, 0.5)))?;
    }
    let pairs = links(["dense", "sparse"][draws.under(2)], sizes, draws);
    let pairs: Vec<String> = pairs.iter().map(|(c, s)| format!("[\"c{c}\", \"s{s}\"]")).collect();
    writeln!(text, "links = [{}]", pairs.join(", "))?;
    let (mut queues, mut prices) = (String::new(), [0.0; 2]);
    for (side, table) in ["customers", "servers"].into_iter().enumerate() {
        let trips = memory.as_ref().filter(|_| side == 1).map_or(1.0, |memory| memory.trips);
        let (volume, mut rates) = (climate.volume / sizes[side] as f64 / trips, 0.0);
        for place in 0..sizes[side] {
            writeln!(queues, "\n[[{table}]]\nname = \"{}{place}\"", &table[..1])?;
            let [price, rate] = write_prices(&mut queues, &climate, side == 0, volume, draws)?;
            (prices[side], rates) = (prices[side] + rate * price, rates + rate);
            write_habits(&mut queues, &climate, side, draws)?;
            memory
                .iter_mut()
                .try_for_each(|memory| memory.write_queue(&mut queues, side, sizes[1]))?;
        }
        prices[side] /= rates;
    }
    memory
        .iter_mut()
        .try_for_each(|memory| memory.write_market(&mut text, tidy(prices[0] - prices[1])))?;
    Ok(text + &queues)
}

/// Returns today's price and rate.
fn write_prices(
    text: &mut String,
    climate: &Climate,
    is_customer: bool,
    volume: f64,
    draws: &mut Draws,
) -> Result<[f64; 2], fmt::Error> {
    let share = if is_customer { draws.between(0.8, 1.25) } else { draws.between(0.5, 0.75) };
    let start = tidy(climate.money * share);
    // Some customers' ranges end well under the best price, as under a fare cap.
    let [lowest, highest] =
        [draws.between(0.3, 0.7), draws.between(if is_customer { 1.15 } else { 1.5 }, 2.2)]
            .map(|share| tidy(start * share));
    writeln!(text, "price = [{lowest}, {highest}]\nstart_price = {start}")?;
    let (rate, elasticity) =
        (tidy(volume * draws.log_between(0.6, 1.6)), draws.log_between(0.7, 2.5));
    let curve = match draws.under(3) {
        0 => format!("\"log-linear\", rate = {rate}, elasticity = {elasticity}"),
        1 => format!("\"isoelastic\", rate = {rate}, elasticity = {elasticity}"),
        _ => {
            // A straight line with the same slope at today's price.
            let way = if is_customer { -1.0 } else { 1.0 };
            let point = |change: f64| {
                [
                    tidy(start * (1.0 + way * change)),
                    tidy(rate * (1.0 + elasticity * change)).max(0.0),
                ]
            };
            format!("\"table\", points = {:?}", [[point(-1.0 / elasticity)[0], 0.0], point(1.2)])
        }
    };
    writeln!(text, "curve = {{ shape = {curve} }}")?;
    if climate.is_always_open {
        writeln!(text, "always_open = true")?;
    }
    for (key, share) in [("max_change", climate.max_change), ("price_step", climate.price_step)] {
        share.iter().try_for_each(|share| writeln!(text, "{key} = {:.1e}", start * share))?;
    }
    Ok([start, rate])
}

fn write_habits(
    text: &mut String,
    climate: &Climate,
    side: usize,
    draws: &mut Draws,
) -> fmt::Result {
    if climate.is_daily {
        let (swing, lag, rush) =
            (draws.between(0.2, 0.8), draws.between(0.0, 1.0), draws.between(0.0, 0.3));
        let factor = |hour: u32| {
            let angle = TAU * f64::from(hour) / 24.0 + lag;
            tidy((rush * (2.0 * angle).cos() - swing * angle.sin()).exp())
        };
        writeln!(text, "profile = {:?}", (0..24).map(factor).collect::<Vec<_>>())?;
    }
    if climate.wanders {
        let (spread, memory) = (draws.between(0.05, 0.3), draws.log_between(30.0, 500.0));
        writeln!(text, "wander = {{ spread = {spread}, memory = {memory} }}")?;
    }
    if climate.is_impatient {
        writeln!(text, "gives_up_after = {}", draws.log_between(2.0, 12.0) * [1.0, 4.0][side])?;
    }
    if climate.is_bursty {
        writeln!(text, "dispersion = {}", draws.log_between(1.3, 5.0))?;
    }
    if climate.delays[side] > 0.0 {
        let reach = draws.between(0.0, 0.9);
        let ends = [-reach, reach].map(|share| (climate.delays[side] * (1.0 + share)).round());
        writeln!(text, "delay = [{}, {}]", ends[0], ends[1])?;
    }
    Ok(())
}
