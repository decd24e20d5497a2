//! Writes a market file for a log, with every assumption marked.

use std::fmt::Write;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::requests::MAX_CELLS;
use super::stamp::DateOrder;
use super::survey::{Hints, Survey, Zone};
use crate::output::number;

const MINUTE_MILLIS: i64 = 60_000;
const DAY_SLOTS: i64 = 1440;
const MOST_DAYS: i64 = 28;
/// Where the log has no fares.
const PLAIN_FARE: f64 = 10.0;
/// A driver's pay, and the cost of a minute's wait, as shares of the mean fare.
const PAY_SHARE: f64 = 0.65;
const WAIT_SHARE: f64 = 0.01;

/// The text of a market file that replays the log at `path`.
pub fn draft(path: &Path, hints: &Hints) -> Result<String> {
    let written = Survey::of(path, hints).and_then(|survey| write(&survey, &path.canonicalize()?));
    written.with_context(|| path.display().to_string())
}

fn text(words: &str) -> String {
    // JSON's strings are TOML's too.
    serde_json::Value::from(words).to_string()
}

fn plain(value: f64) -> String {
    number::figure(value).replace(',', "")
}

fn write(survey: &Survey, path: &Path) -> Result<String> {
    let (first, last, zones) = (survey.span.first, survey.span.last, &survey.zones);
    let every = survey.every.filter(|&every| every > MINUTE_MILLIS && every % MINUTE_MILLIS == 0);
    let row_slots = every.map_or(1, |every| every / MINUTE_MILLIS);
    let slots = (last.0.millis - first.0.midnight_before().millis) / MINUTE_MILLIS + row_slots;
    ensure!(
        slots as u64 * zones.len() as u64 <= MAX_CELLS,
        "from {} (line {}) to {} (line {}) is over the limit of 1e8 minutes times zones; correct a stray date",
        first.0,
        first.1,
        last.0,
        last.1
    );
    let requests = zones.iter().map(|zone| zone.requests as f64).sum::<f64>();
    let fare = |zone: &Zone| zone.median_fare().unwrap_or(PLAIN_FARE);
    let mean_fare =
        zones.iter().map(|zone| fare(zone) * zone.requests as f64).sum::<f64>() / requests;
    let is_taken = |name: &String| zones.iter().any(|zone| zone.name == *name);
    let fleet = (1..).map(|copy| "the ".repeat(copy - 1) + "fleet").find(|name| !is_taken(name));
    let fleet = text(&fleet.unwrap_or_default());

    let mut file = format!(
        "# Real: when each request came, from {} to {}, in the {} busiest of {} zones.\n",
        first.0,
        last.0,
        zones.len(),
        zones.len() + survey.other_zones
    );
    writeln!(
        file,
        "# Assumed: every figure that is marked so. A log holds no price experiment, so correct what you can."
    )?;
    writeln!(
        file,
        "arrivals = \"poisson\"\nslot_seconds = 60 # assumed: prices may change once a minute"
    )?;
    if slots >= MOST_DAYS * DAY_SLOTS {
        writeln!(file, "horizon = \"{MOST_DAYS}d\"")?;
    }
    writeln!(
        file,
        "holding_cost = {} # assumed: the cost of one party waiting one minute",
        plain(WAIT_SHARE * mean_fare)
    )?;
    writeln!(file, "period = \"24h\"\nlinks = [ # assumed: any driver can serve any zone")?;
    zones.iter().try_for_each(|zone| writeln!(file, "  [{}, {fleet}],", text(&zone.name)))?;
    let path = path.to_str().context("its path is not valid text")?;
    writeln!(file, "]\n\n[log]\nfile = {}\ntime = {}", text(path), text(&survey.time))?;
    let order = survey
        .order
        .map(|order| if order == DateOrder::DayFirst { "day-first" } else { "month-first" });
    let every = every.map(|_| format!("{row_slots}m"));
    for (key, value) in [
        ("queue", survey.queue.as_deref()),
        ("count", survey.count.as_deref()),
        ("every", every.as_deref()),
        ("dates", order),
    ] {
        value.iter().try_for_each(|value| writeln!(file, "{key} = {}", text(value)))?;
    }
    for zone in zones {
        let origin = if zone.median_fare().is_some() {
            "the log's median fare"
        } else {
            "assumed: the log has no fares"
        };
        writeln!(file, "\n[[customers]]\nname = {}", text(&zone.name))?;
        write_prices(&mut file, fare(zone), origin)?;
        writeln!(
            file,
            "curve = {{ shape = \"log-linear\", elasticity = 1.2 }} # assumed: 1% more fare loses 1.2% of requests"
        )?;
        writeln!(file, "gives_up_after = \"4m\" # assumed")?;
    }
    writeln!(file, "\n[[servers]]\nname = {fleet}")?;
    write_prices(&mut file, PAY_SHARE * mean_fare, "assumed: a driver gets 65% of the mean fare")?;
    let rate = plain(requests / slots as f64);
    writeln!(
        file,
        "curve = {{ shape = \"isoelastic\", rate = {rate}, elasticity = 1.2 }} # assumed: today's pay brings as many drivers as requests"
    )?;
    writeln!(
        file,
        "profile = [{}] # assumed: drivers follow the log's usual day",
        fleet_profile(zones).join(", ")
    )?;
    writeln!(file, "wander = {{ spread = 0.12, memory = \"2h\" }} # assumed")?;
    writeln!(
        file,
        "gives_up_after = \"20m\" # assumed\ndelay = [\"1m\", \"7m\"] # assumed: the time that a driver needs to get there"
    )?;
    Ok(file)
}

fn write_prices(file: &mut String, today: f64, origin: &str) -> std::fmt::Result {
    writeln!(
        file,
        "price = [{}, {}] # assumed: from half to twice today's",
        plain(0.5 * today),
        plain(2.0 * today)
    )?;
    writeln!(file, "start_price = {} # {origin}", plain(today))
}

/// The rate on each hour, from the requests in the hours before and after it.
fn fleet_profile(zones: &[Zone]) -> Vec<String> {
    let in_hour =
        |hour: usize| zones.iter().map(|zone| zone.by_hour[hour % 24] as f64).sum::<f64>();
    let mean = (0..24).map(in_hour).sum::<f64>() / 24.0;
    (0..24)
        .map(|hour| format!("{:.2}", 0.5 * (in_hour(hour + 23) + in_hour(hour)) / mean))
        .collect()
}
