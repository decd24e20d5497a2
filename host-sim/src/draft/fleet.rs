//! Drafts the servers: their jobs, their shifts, their day, and how many there are.

use std::fmt;
use std::sync::Arc;

use anyhow::Result;

use super::Survey;
use super::{RIDERS, plain, rhythm};
use crate::experiment::{self, Experiment, Outcome, PolicyKind};
use crate::fluid::World;
use crate::log::Requests;
use crate::scenario::Scenario;

/// Where the log does not say: the least and the most minutes of a job, and the trips in a shift.
const BUSY: [usize; 2] = [8, 28];
const TRIPS: f64 = 8.0;
/// The minutes of the longest job that a market file allows.
const LONGEST_JOB: usize = 100_000;
/// A fleet is sized to serve no more than this, since the last few requests would take a huge one.
const MOST_SERVED: f64 = 0.985;
/// The shortest and the longest pickup, in mean pickups.
const PICKUPS: [f64; 2] = [0.3, 3.0];
/// Pickups are simulated trip by trip, so their fleet is sized on a log that is thinned to this many.
const MOST_PICKUPS: f64 = 150_000.0;
/// The fleet's size is searched for within this factor of one with no idle driver, by so many halvings.
const REACH: f64 = 16.0;
/// Or up to this many newcomers a minute, since a driver who meets no request soon goes home.
const THIN_RATE: f64 = 1.0;
const HALVINGS: usize = 10;
/// The corrections that bring the pickups to the log's mean.
const PICKUP_ROUNDS: usize = 4;

#[derive(Clone, Debug)]
pub(super) struct Fleet {
    pub(super) served: f64,
    after: [usize; 2],
    trips: f64,
    origins: [&'static str; 2],
    /// In minutes: the least, what one idle driver adds to that, and the most.
    pickup: Option<[f64; 3]>,
    /// Those who are on a job when the replay begins.
    at_start: f64,
    /// Newcomers a minute, and the factor on that for each hour of a day or of a week.
    rate: f64,
    pub(super) profile: Vec<f64>,
    /// The share of their time that is spent with a rider at today's prices, once that is known.
    usual_busy: Option<f64>,
}

impl Fleet {
    /// One with which today's prices serve the share of these `requests` by the minute that the log did.
    pub(super) fn sized(
        survey: &Survey,
        requests: &[u64],
        every: usize,
        scale: f64,
    ) -> Result<Self> {
        let (sums, pickup) = (&survey.sums, survey.sums.pickups.mean());
        let served = match sums.outcomes {
            [_, 0] => 1.0,
            [unserved, served] => served as f64 / (served + unserved) as f64,
        };
        let busy = sums.trips.mean().zip(sums.trips.quantile(0.1)).map(|(mean, tenth)| {
            let least = (tenth.round() as usize).min(mean as usize).max(1);
            [least, ((2.0 * mean).round() as usize).saturating_sub(least).max(least)]
                .map(|minutes| minutes.min(LONGEST_JOB))
        });
        let origins = [
            busy.map_or(
                "assumed: the time of a job, unless --dropoff-column or --duration-column gives it",
                |_| "real: the time of a job",
            ),
            survey.shift.map_or(
                "assumed: the trips in a shift, unless --driver-column gives them",
                |_| "real: the trips in a shift",
            ),
        ];
        let (after, trips) = (busy.unwrap_or(BUSY), survey.shift.unwrap_or(TRIPS));
        let (demand, wanted) = (rhythm::demand(requests, every), served.min(MOST_SERVED));
        let all = scale * requests.iter().sum::<u64>() as f64;
        let kept = pickup.map_or(1.0, |_| (MOST_PICKUPS / all).min(1.0));
        let log = Arc::new(Requests::of_minutes(requests, every as u32, scale * kept));
        let (way, trips_a_minute) = (pickup.unwrap_or(0.0), scale * kept * demand[0] * wanted);
        let mut fleet = Self {
            served,
            after,
            trips,
            origins,
            pickup: pickup.map(|mean| [mean, 0.0, mean]),
            at_start: trips_a_minute * (1.0 - 1.0 / trips) * (after[1] as f64 + way),
            rate: 0.0,
            usual_busy: None,
            profile: rhythm::newcomers(&demand, 0.5 * (after[0] + after[1]) as f64 + way, trips),
        };
        fleet.fit_rate(&log, wanted)?;
        if let Some(mean) = pickup {
            fleet.fit_pickups(&log, mean)?;
            fleet.fit_rate(&log, wanted)?;
        }
        fleet.usual_busy =
            fleet.at_todays_prices(&log)?.fleet().map(|it| it.with_a_customer.clamp(0.01, 1.0));
        let pickup = fleet.pickup.map(|[least, at_one, most]| [least, at_one / kept.sqrt(), most]);
        Ok(Self { rate: fleet.rate / kept, at_start: fleet.at_start / kept, pickup, ..fleet })
    }

    fn fit_rate(&mut self, log: &Arc<Requests>, wanted: f64) -> Result<()> {
        let bare = log.mean(0) * wanted / self.trips;
        let [mut low, mut high] = [bare / REACH, (bare * REACH).max(THIN_RATE)];
        for _ in 0..HALVINGS {
            self.rate = (low * high).sqrt();
            let served =
                self.at_todays_prices(log)?.trips().mean / (log.mean(0) * log.slots as f64);
            *(if served < wanted { &mut low } else { &mut high }) = self.rate;
        }
        self.rate = (low * high).sqrt();
        Ok(())
    }

    fn fit_pickups(&mut self, log: &Arc<Requests>, mean: f64) -> Result<()> {
        let [least, most] = PICKUPS.map(|times| times * mean);
        let mut at_one = mean;
        for _ in 0..PICKUP_ROUNDS {
            self.pickup = Some([least, at_one, most]);
            let own =
                self.at_todays_prices(log)?.pickup().filter(|&own| own > least).unwrap_or(mean);
            at_one *= (mean - least) / (own - least);
        }
        self.pickup = Some([least, at_one, most]);
        Ok(())
    }

    /// Any driver can serve any zone, so one zone stands for them all.
    fn at_todays_prices(&self, log: &Arc<Requests>) -> Result<Outcome> {
        let prices = "price = [1, 4]\nstart_price = 2";
        let riders = RIDERS.replacen("elasticity", "rate = 1, elasticity", 1);
        let period = self.profile.len();
        let text = format!(
            "arrivals = \"poisson\"\nslot_seconds = 60\nperiod = \"{period}h\"\nholding_cost = 0\nlinks = [[\"riders\", \"fleet\"]]\n\
             [[customers]]\nname = \"riders\"\n{prices}\n{riders}\n[[servers]]\nname = \"fleet\"\n{prices}\n{self}"
        );
        let mut scenario = Scenario::parse(&text, "the fleet")?;
        (scenario.log, scenario.queues[0].habits.logged) = (Some(log.clone()), Some(0));
        let experiment =
            Experiment::plain(Arc::new(World::new(scenario)), PolicyKind::Fixed, log.slots, 2);
        experiment::run_all(&[experiment], &indicatif::ProgressBar::hidden()).swap_remove(0)
    }
}

/// Its keys, apart from its name and its prices.
impl fmt::Display for Fleet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ([least, most], [busy, shift]) = (self.after, self.origins);
        let profile: Vec<String> = self.profile.iter().map(|it| format!("{it:.2}")).collect();
        let (span, profile) = (if profile.len() > 24 { "week" } else { "day" }, profile.join(", "));
        let (rate, trips, at_start) = (plain(self.rate), plain(self.trips), self.at_start);
        let pickup = self.pickup.map(|pickup| pickup.map(|minutes| plain(60.0 * minutes)));
        let pickup = pickup.map(|[least, at_one, most]| format!("pickup = {{ least = \"{least}s\", at_one = \"{at_one}s\", most = \"{most}s\" }} # real: the mean pickup at today's prices; assumed: how it grows as idle drivers run short\n"));
        let earnings = self.usual_busy.map(plain).map(|share| format!("usual_busy = {share} # assumed: drivers answer earnings an hour, and today have a rider for this share of their time\n"));
        let [pickup, earnings] = [pickup, earnings].map(Option::unwrap_or_default);
        write!(
            f,
            r#"curve = {{ shape = "isoelastic", rate = {rate}, elasticity = 1.2 }} # assumed: enough newcomers for today's prices to serve as many requests as in the log
returns = {{ at_start = {at_start:.0}, after = ["{least}m", "{most}m"], trips = {trips} }} # {busy}; {shift}
{pickup}{earnings}profile = [{profile}] # assumed: drivers follow the log's usual {span}
habit = {{ at_once = 0.3, memory = "3h" }} # assumed: drivers are slow to answer a change of pay
wander = {{ spread = 0.12, memory = "2h" }} # assumed
gives_up_after = "20m" # assumed
delay = ["1m", "7m"] # assumed: the time that a driver needs to get there"#
        )
    }
}
