//! Random markets on a platform's terms: floors, a commission, a hold, uneven zones, pickups or few
//! requests.
//!
//! Today's prices are about in balance, and the aim is what they earn.

use std::fmt::{self, Write};

use super::{Draws, tidy};

/// Requests by the hour, which is town's day.
const DAY: [f64; 24] = [
    0.65, 0.42, 0.28, 0.19, 0.14, 0.19, 0.54, 0.89, 1.07, 1.11, 1.13, 1.2, 1.24, 1.24, 1.3, 1.28,
    1.22, 1.41, 1.6, 1.55, 1.43, 1.47, 1.41, 1.04,
];
const HOLDS: [u32; 7] = [1, 1, 1, 5, 15, 60, 240];
const FLOORS: [&str; 3] = ["no floor", "a floor under pay", "floors under fares and pay"];

pub fn random_terms_market(seed: u64) -> Result<String, fmt::Error> {
    let draws = &mut Draws::new(seed.rotate_left(16) ^ 0x74_6572_6d73);
    let (floors, hold) = (draws.under(FLOORS.len()), HOLDS[draws.under(HOLDS.len())]);
    let (fare, is_uneven) = (draws.log_between(3.0, 300.0), draws.chance(0.35));
    let zone = |_| {
        let scale = if is_uneven { draws.log_between(0.7, 3.5) } else { 1.0 };
        (tidy(scale * fare), draws.log_between(1.0, 6.0))
    };
    let zones: Vec<(f64, f64)> = (0..1 + seed % 5).map(zone).collect();
    let size: f64 = zones.iter().map(|(_, size)| size).sum();
    let mean_fare = zones.iter().map(|(fare, own)| fare * own / size).sum::<f64>();
    let (pay, volume) = (tidy(draws.between(0.6, 0.8) * mean_fare), draws.log_between(0.3, 60.0));

    let mut text = format!("# Random terms {seed}: {}, and a hold of {hold}.\n", FLOORS[floors]);
    writeln!(
        text,
        "arrivals = \"poisson\"\nslot_seconds = 60\nhorizon = \"28d\"\nperiod = \"24h\""
    )?;
    writeln!(
        text,
        "hold = {hold}\nholding_cost = {}",
        tidy(pay * draws.log_between(0.002, 0.015))
    )?;
    match draws.chance(0.5) {
        true => writeln!(text, "margin = {}", tidy(mean_fare - pay))?,
        false => writeln!(text, "commission = {}", tidy(1.0 - pay / mean_fare))?,
    }
    let links: Vec<_> = (0..zones.len()).map(|zone| [format!("z{zone}"), "fleet".into()]).collect();
    writeln!(text, "links = {links:?}")?;

    let (sharpness, riders_habit) = (draws.between(0.5, 1.5), habit(draws, 0.4));
    for (zone, &(fare, own)) in zones.iter().enumerate() {
        writeln!(text, "\n[[customers]]\nname = \"z{zone}\"")?;
        let curve = ("log-linear", volume * own / size);
        write_queue(&mut text, draws, (fare, floors == 2), curve, day(0, sharpness))?;
        writeln!(text, "{riders_habit}gives_up_after = {}", 3 + draws.under(6))?;
    }
    let trips = draws.between(4.0, 12.0);
    let curve = ("isoelastic", volume / trips * draws.between(1.0, 1.6));
    let shifts = day(draws.under(3), sharpness * draws.between(0.5, 1.0));
    writeln!(text, "\n[[servers]]\nname = \"fleet\"")?;
    write_queue(&mut text, draws, (pay, floors > 0), curve, shifts)?;
    writeln!(text, "{}gives_up_after = {}", habit(draws, 0.3), 15 + draws.under(46))?;
    writeln!(text, "delay = [1, {}]", 2 + draws.under(9))?;
    writeln!(text, "returns = {{ after = [8, {}], trips = {trips} }}", 15 + draws.under(21))?;
    if draws.chance(0.3) {
        // About four minutes at the usual volume, with as many idle cars as there are trips in four.
        let at_one = tidy(draws.between(2.0, 4.0) * (4.0 * volume).sqrt().max(1.0));
        writeln!(text, "pickup = {{ least = 1, at_one = {at_one}, most = 12 }}")?;
    }
    Ok(text)
}

/// The day, so many hours `early`, to a power, and with a mean of 1.
fn day(early: usize, power: f64) -> [f64; 24] {
    let day: [f64; 24] = std::array::from_fn(|hour| DAY[(hour + early) % 24].powf(power));
    day.map(|factor| tidy(24.0 * factor / day.iter().sum::<f64>()))
}

fn habit(draws: &mut Draws, least: f64) -> String {
    let (at_once, memory) = (draws.between(least, 1.0), draws.log_between(60.0, 720.0));
    let line = format!("habit = {{ at_once = {at_once}, memory = {memory} }}\n");
    if draws.chance(0.7) { line } else { String::new() }
}

fn write_queue(
    text: &mut String,
    draws: &mut Draws,
    (today, has_floor): (f64, bool),
    (shape, rate): (&str, f64),
    profile: [f64; 24],
) -> fmt::Result {
    let lowest = if has_floor { today } else { tidy(0.55 * today) };
    let highest = tidy(today * draws.between(1.8, 2.5));
    writeln!(text, "price = [{lowest}, {highest}]\nstart_price = {today}\nalways_open = true")?;
    let (rate, elasticity) = (tidy(rate), draws.between(0.6, 1.8));
    writeln!(text, "curve = {{ shape = {shape:?}, rate = {rate}, elasticity = {elasticity} }}")?;
    writeln!(text, "profile = {profile:?}")?;
    writeln!(text, "wander = {{ spread = {}, memory = 90 }}", draws.between(0.05, 0.25))
}
