//! The one thread that changes anything. It journals each input, applies it, and publishes the prices.

use std::fmt::Display;
use std::io::Write;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use axum::body::Bytes;
use jiff::Timestamp;
use jiff::tz::TimeZone;
use pricing_fold::{Event, Micros, SECOND, Taken};
use serde_json::Value;
use tokio::sync::{oneshot, watch};

use crate::answer::timestamp;
use crate::engine::{Edition, Engine};
use crate::journal::{Input, Journal};
use crate::lines::{self, Batch};
use crate::market::Market;
use crate::metrics::{JOURNAL_FAILING, Metrics};

/// A snapshot is taken once a replay would cost as much as this many events, which is about a second.
const MOST_TO_REPLAY: usize = 500_000;
/// What an input costs to replay beyond its events, and what one queue's part of an answer costs.
const INPUT_COST: usize = 100;
const QUEUE_COST: usize = 5;
/// The most answers that wait in memory for the journal.
const MOST_UNSTORED: usize = 100;
/// A wall clock that is this far behind the journal is more than a correction.
const MOST_BEHIND: Micros = 3600 * SECOND;

pub enum Job {
    Events(Bytes),
    Action(String),
}

pub enum Failure {
    Refused(anyhow::Error),
    Unwritten(anyhow::Error),
}

/// The JSON of a job's answer.
pub type Outcome = Result<Bytes, Failure>;
type Request = (Job, oneshot::Sender<Outcome>);

#[derive(Clone, Default)]
pub struct Published {
    pub json: Bytes,
    pub alarms: Vec<&'static str>,
    pub edition: Edition,
}

/// The writer, as the routes know it.
pub struct Handle {
    pub requests: Sender<Request>,
    pub published: watch::Receiver<Published>,
    pub metrics: Metrics,
    pub follows_wall: bool,
}

pub struct Writer {
    engine: Engine,
    journal: Journal,
    follows_wall: bool,
    to_replay: usize,
    is_failing: bool,
    requests: (Sender<Request>, Receiver<Request>),
    published: watch::Sender<Published>,
    metrics: Metrics,
}

/// A log on a full disk must not stop the service, as `eprintln` would.
pub fn log(line: impl Display) {
    let _ = writeln!(std::io::stderr(), "{line}");
}

pub fn wall_clock() -> Micros {
    Timestamp::now().as_microsecond()
}

fn time_zone() -> Result<TimeZone> {
    match std::env::var_os("TZ") {
        Some(_) => TimeZone::try_system().context("TZ names no time zone"),
        None => Ok(TimeZone::try_system().unwrap_or(TimeZone::UTC)),
    }
}

impl Writer {
    /// Goes on from the journal under the market that it was written in, and then takes this `market`.
    pub fn start(
        journal: Journal,
        market: Market,
        follows_wall: bool,
        is_shadow: bool,
    ) -> Result<Self> {
        let (snapshot, zone) = (journal.snapshot()?, time_zone()?);
        let is_new = snapshot.is_none();
        let engine = match snapshot {
            Some(snapshot) => {
                Engine::restore(snapshot, zone).context("the journal's snapshot is damaged")?
            }
            None => Engine::new(Market::parse(market.text.clone())?, zone)?,
        };
        let (requests, published, metrics) =
            (mpsc::channel(), watch::Sender::default(), Metrics::new()?);
        let mut writer = Self {
            engine,
            journal,
            follows_wall,
            to_replay: 0,
            is_failing: false,
            requests,
            published,
            metrics,
        };
        for input in writer.journal.inputs()? {
            // An action that was refused is refused again.
            let _ = writer.apply(&input)?;
        }
        let last = writer.engine.fold.now().unwrap_or(0);
        ensure!(
            !follows_wall || last < wall_clock() + MOST_BEHIND,
            "the journal runs to {}, which is ahead of this machine's clock",
            timestamp(last)
        );
        writer.take(&[], writer.wall())?;
        let changes = market.changes(&writer.engine.market);
        if !changes.is_empty() {
            writer.engine.carry_over(market)?;
            changes.iter().for_each(|change| log(format_args!("in the market file, {change}")));
            log("what was learned of the queues that remain is carried over");
        }
        if writer.engine.heed_shadow_flag(is_shadow)? || is_new || !changes.is_empty() {
            writer.store(true)?;
        }
        writer.publish();
        Ok(writer)
    }

    pub fn handle(&self) -> Handle {
        let (requests, published) = (self.requests.0.clone(), self.published.subscribe());
        Handle {
            requests,
            published,
            metrics: self.metrics.clone(),
            follows_wall: self.follows_wall,
        }
    }

    pub fn run(mut self) -> Result<()> {
        loop {
            // It wakes each second, to show the feed's lag.
            let wait = self
                .wall()
                .map_or(SECOND, |now| (self.engine.fold.closes_at() - now).clamp(0, SECOND));
            let request = self.requests.1.recv_timeout(Duration::from_micros(wait.cast_unsigned()));
            // Time needs no entry in the journal, since the next input's time ends the same slots.
            self.take(&[], self.wall())?;
            match request {
                // A client that has gone will send its events again.
                Ok((job, reply)) => drop(reply.send(self.work(job)?)),
                Err(_) => self.publish(),
            }
        }
    }

    fn wall(&self) -> Option<Micros> {
        self.follows_wall.then(|| wall_clock().max(self.engine.fold.now().unwrap_or(0)))
    }

    /// An error here is a fault that ends the program. A client's own comes back in the outcome.
    fn work(&mut self, job: Job) -> Result<Outcome> {
        let (batch, action) = match job {
            Job::Events(body) => (lines::read(&body, &self.engine.market), None),
            Job::Action(action) => (Batch::default(), Some(action)),
        };
        let input = Input { wall: self.wall(), events: batch.events, action };
        let written = self.journal.append(&input);
        self.note_health(&written);
        let applied = match written {
            Ok(()) => self.apply(&input)?.map_err(Failure::Refused),
            Err(error) => Err(Failure::Unwritten(error)),
        };
        self.publish();
        Ok(applied.map(|taken| match input.action {
            Some(action) => {
                log(format_args!("obeyed {}", action.parse::<Value>().unwrap_or_default()));
                self.published.borrow().json.clone()
            }
            None => {
                self.metrics.count(taken, batch.refusals.count());
                batch.refusals.receipt(taken).into()
            }
        }))
    }

    /// The inner error is an action's refusal.
    fn apply(&mut self, input: &Input) -> Result<Result<Taken>> {
        self.to_replay += INPUT_COST + input.events.len();
        let taken = self.take(&input.events, input.wall)?;
        let Some(action) = &input.action else { return Ok(Ok(taken)) };
        let order = serde_json::from_str(action).context("this is no action");
        Ok(order.and_then(|order| self.engine.obey(order)).map(|()| taken))
    }

    fn take(&mut self, events: &[Event], wall: Option<Micros>) -> Result<Taken> {
        let taken = self.engine.fold.take(events, wall);
        while self.engine.close(wall)? {
            if self.engine.records.len() >= MOST_UNSTORED {
                self.store_if_able(false);
                // With no disk there is no feed, so those that this loses all gave today's prices.
                self.engine.records.truncate(MOST_UNSTORED);
            }
        }
        Ok(taken)
    }

    /// Stores the new answers, and then shows the newest. Prices go on even if the disk is full.
    fn publish(&mut self) {
        self.store_if_able(self.to_replay >= MOST_TO_REPLAY);
        self.metrics.show_lag(&self.engine);
        let (edition, last) = (self.engine.edition(), self.published.borrow().clone());
        if (edition, self.is_failing) != (last.edition, last.alarms.contains(&JOURNAL_FAILING)) {
            let mut answer = self.engine.answer().brief();
            answer.alarms.extend(self.is_failing.then_some(JOURNAL_FAILING));
            if answer.alarms != last.alarms {
                log(format_args!("the alarms are now {:?}", answer.alarms));
            }
            self.metrics.show(&self.engine, &answer);
            self.published.send_replace(Published {
                json: answer.json().into(),
                alarms: answer.alarms,
                edition,
            });
        }
    }

    /// After a failure it waits for an input to be written, since that shows that there is room again.
    fn store_if_able(&mut self, with_snapshot: bool) {
        if !self.is_failing && (with_snapshot || !self.engine.records.is_empty()) {
            let stored = self.store(with_snapshot);
            self.note_health(&stored);
        }
    }

    fn store(&mut self, with_snapshot: bool) -> Result<()> {
        let snapshot = with_snapshot.then(|| self.engine.snapshot()).transpose()?;
        self.journal.store(&self.engine.records, snapshot)?;
        let cost = self.engine.records.drain(..).count()
            * self.engine.market.terms.queues.len()
            * QUEUE_COST;
        self.to_replay = if with_snapshot { 0 } else { self.to_replay + cost };
        Ok(())
    }

    fn note_health(&mut self, written: &Result<()>) {
        if let (Err(error), false) = (written, self.is_failing) {
            log(format_args!("cannot write the journal: {error}"));
        }
        self.is_failing = written.is_err();
    }
}
