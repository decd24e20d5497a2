//! What Prometheus is told.

use anyhow::Result;
use controller::Alarm;
use pricing_fold::{SECOND, Taken};
use prometheus::core::Collector;
use prometheus::{Gauge, GaugeVec, IntCounter, IntCounterVec, Opts, Registry, TextEncoder};

use crate::answer::Answer;
use crate::engine::{Engine, FEED_SILENT};
use crate::orders::Mode;

pub const JOURNAL_FAILING: &str = "journal_failing";

#[derive(Clone)]
pub struct Metrics {
    registry: Registry,
    price: GaugeVec,
    waiting: GaugeVec,
    alarm: GaugeVec,
    margin: Gauge,
    margin_aim: Gauge,
    shadow: Gauge,
    lag: Gauge,
    events: IntCounterVec,
    restamped: IntCounter,
    dropped: IntCounter,
}

fn add<C: Collector + Clone + 'static>(
    registry: &Registry,
    metric: prometheus::Result<C>,
) -> Result<C> {
    let metric = metric?;
    registry.register(Box::new(metric.clone()))?;
    Ok(metric)
}

impl Metrics {
    pub fn new() -> Result<Self> {
        let registry = Registry::new_custom(Some("pricing".to_owned()), None)?;
        let gauge = |name: &str, help: &str| add(&registry, Gauge::new(name, help));
        let gauges = |name: &str, label: &str, help: &str| {
            add(&registry, GaugeVec::new(Opts::new(name, help), &[label]))
        };
        let counter = |name: &str, help: &str| add(&registry, IntCounter::new(name, help));
        let events = Opts::new("events_total", "Events that were sent, by what became of them.");
        let metrics = Self {
            price: gauges("price", "queue", "The price that is served.")?,
            waiting: gauges("waiting", "queue", "Parties who waited when the last slot ended.")?,
            alarm: gauges("alarm", "alarm", "1 while the alarm stands.")?,
            margin: gauge(
                "margin",
                "Fare less pay over recent trips: in money, or under a commission as a share.",
            )?,
            margin_aim: gauge("margin_aim", "The margin that is aimed at, in the same unit.")?,
            shadow: gauge("shadow", "1 in shadow, and 0 when live.")?,
            lag: gauge("feed_lag_seconds", "How far the newest event is behind the clock.")?,
            events: add(&registry, IntCounterVec::new(events, &["outcome"]))?,
            restamped: counter("restamped_events_total", "Events whose time lay in the future.")?,
            dropped: counter(
                "dropped_parties_total",
                "Parties who were dropped for waiting beyond reason.",
            )?,
            registry,
        };
        metrics.count(Taken::default(), 0);
        Ok(metrics)
    }

    pub fn count(&self, taken: Taken, refused: usize) {
        let outcomes = [
            ("accepted", taken.accepted),
            ("duplicate", taken.duplicates),
            ("late", taken.late),
            ("refused", refused as u64),
        ];
        outcomes
            .into_iter()
            .for_each(|(outcome, count)| self.events.with_label_values(&[outcome]).inc_by(count));
        self.restamped.inc_by(taken.restamped);
    }

    pub fn show_lag(&self, engine: &Engine) {
        self.lag.set(engine.fold.lag().map_or(f64::NAN, |lag| lag as f64 / SECOND as f64));
    }

    pub fn show(&self, engine: &Engine, answer: &Answer<'_>) {
        for (name, waiting) in engine.market.names().into_iter().zip(engine.fold.waiting()) {
            self.price.with_label_values(&[name]).set(shortest(Some(answer.queues[name].price)));
            self.waiting.with_label_values(&[name]).set(waiting.into());
        }
        let kernels = [
            Alarm::BooksSilent,
            Alarm::BooksDoubtful,
            Alarm::CustomersStranded,
            Alarm::AimOutOfReach,
        ];
        for name in kernels.map(Alarm::name).into_iter().chain([FEED_SILENT, JOURNAL_FAILING]) {
            self.alarm.with_label_values(&[name]).set(answer.alarms.contains(&name).into());
        }
        let margin = engine.status().margin;
        self.margin.set(shortest(margin.and_then(|it| it.earned)));
        self.margin_aim.set(shortest(margin.map(|it| it.aimed)));
        self.shadow.set((answer.mode == Mode::Shadow).into());
        self.dropped.inc_by(engine.fold.dropped() - self.dropped.get());
    }

    pub fn text(&self) -> Result<String> {
        Ok(TextEncoder::new().encode_to_string(&self.registry.gather())?)
    }
}

/// 19.95 as an `f32` would otherwise show as 19.950000762939453.
fn shortest(value: Option<f32>) -> f64 {
    value.and_then(|value| value.to_string().parse().ok()).unwrap_or(f64::NAN)
}
