//! Writes a market file for a log, with each figure marked real or assumed.

mod columns;
mod doubts;
mod fleet;
mod rhythm;
mod survey;

use std::fmt::Write;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::log::{self, DAY_MINUTES, DateOrder, MAX_CELLS, Role, SCALES, Zone};
use crate::number;
use crate::scenario::WARNING_MARK;
use fleet::Fleet;
pub use survey::Hints;
use survey::Survey;

const MOST_DAYS: i64 = 28;
/// Where the log has no fares.
const PLAIN_FARE: f64 = 10.0;
/// A driver's pay, and the cost of a minute's wait, as shares of the mean fare.
const PAY_SHARE: f64 = 0.65;
const WAIT_SHARE: f64 = 0.01;
/// A log that begins later in its first day than this share of its length is replayed from that
/// hour, if it has so many requests.
const LATE_START: (f64, u64) = (0.25, 20);
/// The copies of a request in a sample are spread over as many minutes as there are, up to this.
const MOST_SPREAD: f64 = 30.0;

const RIDERS: &str = r#"curve = { shape = "log-linear", elasticity = 1.2 } # assumed: 1% more fare, if it lasts, loses 1.2% of requests
habit = { at_once = 0.5, memory = "3h" } # assumed: half of that answer comes at once
gives_up_after = "4m" # assumed"#;

/// A market file, and what its first lines say.
pub struct Draft {
    pub file: String,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

pub fn draft(path: &Path, hints: &Hints) -> Result<Draft> {
    ensure!(SCALES.contains(&hints.scale), "--scale must be from 0.001 to 10,000");
    let written = Survey::of(path, hints)
        .and_then(|survey| write(&survey, hints.scale, &path.canonicalize()?));
    written.with_context(|| path.display().to_string())
}

fn text(words: &str) -> String {
    // JSON's strings are TOML's too.
    serde_json::Value::from(words).to_string()
}

fn plain(value: f64) -> String {
    number::figure(value).replace(',', "")
}

/// A name that no zone has.
fn fresh(name: &str, zones: &[Zone]) -> String {
    let is_free = |name: &String| zones.iter().all(|zone| !zone.name.eq_ignore_ascii_case(name));
    (0..).map(|copies| "the ".repeat(copies) + name).find(is_free).unwrap_or_default()
}

/// The zones that have a queue of their own, and then one for all the rest, if there are any.
fn queues(survey: &Survey) -> Vec<Zone> {
    let name = fresh(if survey.zones.is_empty() { "riders" } else { "other zones" }, &survey.zones);
    let mut pool = Zone::named(name);
    survey.other_zones.iter().for_each(|zone| pool.take_in(zone));
    survey.zones.iter().cloned().chain((pool.requests > 0).then_some(pool)).collect()
}

/// The log's pay over its fares, if it has both and they make sense.
fn pay_share(survey: &Survey) -> Option<f64> {
    let [fares, pay] = &survey.sums.paid;
    Some(pay.mean()? / fares.mean()?).filter(|share| (0.1..1.0).contains(share))
}

/// The hour of the first day at which the replay begins, and each minute's requests from then.
fn replayed(survey: &Survey) -> (usize, Vec<u64>) {
    let mut minutes = survey.minutes(MOST_DAYS);
    let [first, last] =
        [minutes.iter().position(|&count| count > 0), minutes.iter().rposition(|&count| count > 0)]
            .map(|minute| minute.unwrap_or(0));
    let is_late =
        first as f64 > LATE_START.0 * (last - first) as f64 && survey.requests() >= LATE_START.1;
    let hour = if is_late { first / 60 } else { 0 };
    minutes.truncate(last + survey.every);
    (hour, minutes.split_off(60 * hour))
}

fn write(survey: &Survey, scale: f64, path: &Path) -> Result<Draft> {
    let (zones, days) = (queues(survey), survey.days.end() - survey.days.start() + 1);
    ensure!(
        days as u64 * DAY_MINUTES as u64 * zones.len() as u64 <= MAX_CELLS,
        "{days} days is over the limit of 1e8 minutes times zones; choose fewer with --from and --to"
    );
    let mut all = Zone::default();
    zones.iter().for_each(|zone| all.take_in(zone));
    let fare = |zone: &Zone| zone.fares.mean().or(all.fares.mean()).unwrap_or(PLAIN_FARE);
    let mean_fare = zones.iter().map(|zone| fare(zone) * zone.requests as f64).sum::<f64>()
        / all.requests as f64;
    let every = survey.every.max(scale.min(MOST_SPREAD) as usize);
    let (hour, minutes) = replayed(survey);
    let fleet = Fleet::sized(survey, &minutes, every, scale)?;
    let (notes, fleets_name) = (columns::notes(survey, &all), text(&fresh("fleet", &zones)));
    let warnings = doubts::warnings(survey, &all, scale, hour, &minutes);
    let assumed = "assumed: a driver gets 65% of the mean fare, unless --pay-column gives it";
    let real = pay_share(survey).map(|share| (share, "real: the log's share of the mean fare"));
    let (share, pay_origin) = real.unwrap_or((PAY_SHARE, assumed));
    let margin_origin = real.map_or("assumed", |_| "real");

    let mut file = String::new();
    notes.iter().try_for_each(|note| writeln!(file, "# {note}"))?;
    warnings.iter().try_for_each(|warning| writeln!(file, "{WARNING_MARK}{warning}"))?;
    let horizon =
        if days > MOST_DAYS { format!("horizon = \"{MOST_DAYS}d\"\n") } else { String::new() };
    let [wait, margin] = [WAIT_SHARE, 1.0 - share].map(|share| plain(share * mean_fare));
    let period = if fleet.profile.len() > 24 { "\"7d\"\ntrial = \"24h\"" } else { "\"24h\"" };
    file += &format!(
        r#"# Assumed: every figure that is marked so. A log holds no price experiment, so correct what you can.
arrivals = "poisson"
slot_seconds = 60 # assumed: prices may change once a minute
{horizon}holding_cost = {wait} # assumed: the cost of one party waiting one minute
margin = {margin} # {margin_origin}: today's mean fare less today's pay
period = {period}
links = [ # assumed: any driver can serve any zone
"#
    );
    zones.iter().try_for_each(|zone| writeln!(file, "  [{}, {fleets_name}],", text(&zone.name)))?;
    let path = text(path.to_str().context("its path is not valid text")?);
    writeln!(file, "]\n\n[log]\nfile = {path}")?;
    write_log(&mut file, survey, zones.get(survey.zones.len()), every, hour)?;
    if scale != 1.0 {
        writeln!(file, "scale = {scale} # assumed: the log is a sample")?;
    }
    let origin = match survey.sums.outcomes {
        [_, 0] => "assumed: every row became a trip; --outcome-column says otherwise",
        _ => "real: the share of requests that became trips",
    };
    writeln!(file, "served = {} # {origin}", plain(fleet.served))?;
    if let Some(money) = all.fares.mean().map(|fare| plain((1.0 - share) * fare)) {
        let what = "the fare less the pay of the log's mean trip, without surge";
        writeln!(file, "money = {money} # {margin_origin}: {what}")?;
    }
    for zone in &zones {
        let origin = match (zone.fares.mean(), all.fares.mean()) {
            (Some(_), _) => "real: the log's mean fare",
            (_, Some(_)) => "assumed: the mean fare of the other zones",
            _ => "assumed: no fares were found, and --fare-column names their column",
        };
        let [lowest, today, highest] = prices(fare(zone));
        writeln!(
            file,
            "\n[[customers]]\nname = {}\nprice = [{lowest}, {highest}] # assumed: from half to twice today's\nstart_price = {today} # {origin}\n{RIDERS}",
            text(&zone.name)
        )?;
    }
    let [_, today, highest] = prices(share * mean_fare);
    writeln!(
        file,
        "\n[[servers]]\nname = {fleets_name}\nprice = [{today}, {highest}] # assumed: no pay under today's. sweep --vary pay-floor shows what a cut would do to drivers\nstart_price = {today} # {pay_origin}\n{fleet}"
    )?;
    Ok(Draft { file, notes, warnings })
}

fn write_log(
    file: &mut String,
    survey: &Survey,
    pool: Option<&Zone>,
    every: usize,
    hour: usize,
) -> std::fmt::Result {
    let owned = |role: Role| survey.heading(role).map(str::to_owned);
    let order =
        |order| if order == DateOrder::DayFirst { "day-first" } else { "month-first" }.to_owned();
    let day = |day: &i64| survey.is_cut.then(|| log::date(*day));
    let late = (hour > 0).then(|| format!("{} {hour:02}:00", log::date(*survey.days.start())));
    let keys = [
        ("date", owned(Role::Date)),
        ("time", owned(Role::Time)),
        ("queue", owned(Role::Zone)),
        ("count", owned(Role::Count)),
        ("others", pool.map(|zone| zone.name.clone())),
        ("every", (every > 1).then(|| format!("{every}m"))),
        ("dates", survey.order.map(order)),
        ("from", late.or(day(survey.days.start()))),
        ("to", day(survey.days.end())),
    ];
    for (key, value) in keys {
        value.iter().try_for_each(|value| writeln!(file, "{key} = {}", text(value)))?;
    }
    survey.currency.iter().try_for_each(|(column, name)| {
        let [column, name] = [&survey.header[*column], name].map(|it| text(it));
        writeln!(file, "currency = {{ column = {column}, name = {name} }}")
    })
}

/// Half of today's, today's, and twice that.
fn prices(today: f64) -> [String; 3] {
    [0.5 * today, today, 2.0 * today].map(plain)
}
