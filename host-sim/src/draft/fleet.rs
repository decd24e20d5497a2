//! Drafts the servers: their jobs, their shifts, their day, and how many there are.

use std::fmt;
use std::sync::Arc;

use anyhow::Result;

use super::{RIDERS, plain};
use crate::experiment::{self, Experiment, PolicyKind};
use crate::fluid::World;
use crate::log::{DAY_MINUTES, Requests, Survey};
use crate::scenario::Scenario;

/// Where the log does not say: the least and the most minutes of a job, the trips in a shift, and
/// the share of requests that today's fleet serves.
const BUSY: [usize; 2] = [8, 28];
const TRIPS: f64 = 8.0;
const SERVED: f64 = 0.95;
/// A fleet is sized to serve no more than this, since the last few requests would take a huge one.
const MOST_SERVED: f64 = 0.98;
/// The most trips in a shift that are believed. With more, an id is a firm's and not a driver's.
const MOST_TRIPS: f64 = 100.0;
/// Even while demand falls, newcomers are at least this share of what it would need were it steady.
const LEAST_NEWCOMERS: f64 = 0.2;
/// The fleet's size is searched for within this factor of one with no idle driver, by so many halvings.
const REACH: f64 = 16.0;
const HALVINGS: usize = 10;

#[derive(Clone, Debug)]
pub(super) struct Fleet {
    pub(super) served: f64,
    pub(super) served_origin: &'static str,
    after: [usize; 2],
    trips: f64,
    origins: [&'static str; 2],
    /// Newcomers a minute, and the factor on that for each hour.
    rate: f64,
    profile: Vec<f64>,
}

impl Fleet {
    /// One with which today's prices serve the share of these `requests` by the minute that the log did.
    pub(super) fn sized(
        survey: &Survey,
        requests: &[u64],
        every: usize,
        scale: f64,
    ) -> Result<Self> {
        let (served, served_origin) = match survey.outcomes {
            [_, 0] => (1.0, "assumed: every row became a trip; --outcome-column says otherwise"),
            [unserved, served] => (
                served as f64 / (served + unserved) as f64,
                "real: the share of requests that became trips",
            ),
        };
        let busy = survey.trips.minutes().map(|(mean, tenth)| {
            let least = tenth.min(mean as usize).max(1);
            [least, ((2.0 * mean).round() as usize).saturating_sub(least).max(least)]
        });
        let trips = survey.shifts.trips().filter(|&trips| trips <= MOST_TRIPS);
        let origins = [
            busy.map_or(
                "assumed: the time of a job, unless --dropoff-column or --duration-column gives it",
                |_| "real: the time of a job",
            ),
            trips.map_or(
                "assumed: the trips in a shift, unless --driver-column gives them",
                |_| "real: the trips in a shift",
            ),
        ];
        let (after, trips) = (busy.unwrap_or(BUSY), trips.unwrap_or(TRIPS));
        let profile = newcomers(&usual_day(requests, every), (after[0] + after[1]) / 2, trips);
        let mut fleet = Self { served, served_origin, after, trips, origins, rate: 0.0, profile };

        let log = Arc::new(Requests::of_minutes(requests, every as u32, scale));
        let wanted = if survey.outcomes[1] == 0 { SERVED } else { served.min(MOST_SERVED) };
        let bare = log.mean(0) * wanted / trips;
        let [mut low, mut high] = [bare / REACH, bare * REACH];
        for _ in 0..HALVINGS {
            fleet.rate = (low * high).sqrt();
            *(if fleet.share_served(&log)? < wanted { &mut low } else { &mut high }) = fleet.rate;
        }
        Ok(Self { rate: (low * high).sqrt(), ..fleet })
    }

    /// At today's prices. Any driver can serve any zone, so one zone stands for them all.
    fn share_served(&self, log: &Arc<Requests>) -> Result<f64> {
        let prices = "price = [1, 4]\nstart_price = 2";
        let riders = RIDERS.replacen("elasticity", "rate = 1, elasticity", 1);
        let text = format!(
            "arrivals = \"poisson\"\nslot_seconds = 60\nperiod = \"24h\"\nholding_cost = 0\nlinks = [[\"riders\", \"fleet\"]]\n\
             [[customers]]\nname = \"riders\"\n{prices}\n{riders}\n[[servers]]\nname = \"fleet\"\n{prices}\n{self}"
        );
        let mut scenario = Scenario::parse(&text, "the fleet")?;
        (scenario.log, scenario.queues[0].habits.logged) = (Some(log.clone()), Some(0));
        let experiment =
            Experiment::plain(Arc::new(World::new(scenario)), PolicyKind::Fixed, log.slots, 2);
        let outcome =
            experiment::run_all(&[experiment], &indicatif::ProgressBar::hidden()).swap_remove(0)?;
        Ok(outcome.trips().mean / (log.mean(0) * log.slots as f64))
    }
}

/// The requests in each minute of the day, over all the days. A row's are spread over `every` minutes.
fn usual_day(requests: &[u64], every: usize) -> Vec<f64> {
    let (mut rows, spread) = (vec![0.0; DAY_MINUTES], every.min(DAY_MINUTES));
    requests
        .iter()
        .enumerate()
        .for_each(|(minute, &count)| rows[minute % DAY_MINUTES] += count as f64);
    let covering = |minute: usize| {
        (0..spread).map(|before| rows[(minute + DAY_MINUTES - before) % DAY_MINUTES]).sum()
    };
    (0..DAY_MINUTES).map(covering).collect()
}

/// The factor on the newcomers for each hour. They must meet the demand that those who come back
/// from a job of `busy` minutes do not.
fn newcomers(day: &[f64], busy: usize, trips: f64) -> Vec<f64> {
    let around = |minute: usize| {
        (0..60).map(|later| day[(minute + DAY_MINUTES - 30 + later) % DAY_MINUTES]).sum::<f64>()
    };
    let needed = |hour: usize| {
        let (now, before) = (around(60 * hour), around(60 * hour + DAY_MINUTES - busy));
        (trips * now - (trips - 1.0) * before).max(LEAST_NEWCOMERS * now)
    };
    let mean = (0..24).map(needed).sum::<f64>() / 24.0;
    (0..24).map(|hour| needed(hour) / mean).collect()
}

/// Its keys, apart from its name and its prices.
impl fmt::Display for Fleet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ([least, most], [busy, shift]) = (self.after, self.origins);
        let profile: Vec<String> =
            self.profile.iter().map(|factor| format!("{factor:.2}")).collect();
        let share =
            if self.served_origin.starts_with("real") { "the log's share of" } else { "95% of" };
        writeln!(
            f,
            r#"curve = {{ shape = "isoelastic", rate = {}, elasticity = 1.2 }} # assumed: enough newcomers for today's prices to serve {share} the requests"#,
            plain(self.rate)
        )?;
        writeln!(
            f,
            r#"returns = {{ after = ["{least}m", "{most}m"], trips = {} }} # {busy}; {shift}"#,
            plain(self.trips)
        )?;
        writeln!(
            f,
            "profile = [{}] # assumed: drivers follow the log's usual day",
            profile.join(", ")
        )?;
        f.write_str(
            r#"habit = { at_once = 0.3, memory = "3h" } # assumed: drivers are slow to answer a change of pay
wander = { spread = 0.12, memory = "2h" } # assumed
gives_up_after = "20m" # assumed
delay = ["1m", "7m"] # assumed: the time that a driver needs to get there"#,
        )
    }
}
