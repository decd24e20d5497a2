//! What a log holds: its columns, its busiest zones, their fares and the shape of its day.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use indicatif::ProgressBar;

use super::cell;
use super::sheet::{Row, Sheet, folded};
use super::stamp::{DateOrder, Moment, Stamp};
use super::times::{Span, Times};
use crate::progress;
use crate::words::{listed, quoted};

const SAMPLE_ROWS: usize = 200;
const MAX_ZONES: usize = 10_000;
/// Parts of headings, the likeliest first.
const TIME_WORDS: &[&str] = &["request", "pickup", "start", "order", "created", "time", "date"];
const QUEUE_WORDS: &[&str] = &[
    "pickupzone",
    "pulocation",
    "pickuploc",
    "pickuparea",
    "origin",
    "startzone",
    "startstation",
    "zone",
    "queue",
    "area",
    "district",
    "borough",
    "region",
    "location",
    "station",
];
const COUNT_HEADINGS: &[&str] = &["count", "requests", "trips", "pickups", "rides", "orders", "n"];
const FARE_WORDS: &[&str] = &["fare", "price", "amount"];

/// What the user has said of a log, where it need not be guessed.
#[derive(Clone, Debug, clap::Args)]
#[group(requires = "from_log", multiple = true)]
#[command(next_help_heading = "With --from-log")]
pub struct Hints {
    /// The column of dates and times
    #[arg(long, value_name = "HEADING", visible_alias = "time")]
    time_column: Option<String>,
    /// The column that names each row's zone
    #[arg(long, value_name = "HEADING", visible_alias = "queue")]
    queue_column: Option<String>,
    /// The column that says how many requests a row stands for
    #[arg(long, value_name = "HEADING", visible_alias = "count")]
    count_column: Option<String>,
    /// The column of fares
    #[arg(long, value_name = "HEADING", visible_alias = "fare")]
    fare_column: Option<String>,
    /// Which way round the dates are, if no row shows it
    #[arg(long, ignore_case = true)]
    dates: Option<DateOrder>,
    /// How many of the busiest zones to keep [default: 5]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=64))]
    zones: Option<u8>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Zone {
    pub(super) name: String,
    pub(super) requests: u64,
    pub(super) by_hour: [u64; 24],
    /// How many paid each fare, to about three digits, and one of those fares. Keyed by its first bits.
    fares: BTreeMap<u64, (u64, f64)>,
}

pub(super) struct Survey {
    pub(super) time: String,
    pub(super) queue: Option<String>,
    pub(super) count: Option<String>,
    pub(super) order: Option<DateOrder>,
    pub(super) span: Span,
    /// The milliseconds that a row of counts covers.
    pub(super) every: Option<i64>,
    /// The busiest first.
    pub(super) zones: Vec<Zone>,
    pub(super) other_zones: usize,
}

/// The places of a log's columns.
struct Layout {
    time: usize,
    queue: Option<usize>,
    count: Option<usize>,
    fare: Option<usize>,
    /// Without a column of names: a column of counts for each zone.
    zones: Vec<usize>,
}

impl Zone {
    pub(super) fn median_fare(&self) -> Option<f64> {
        let mut left = self.fares.values().map(|fare| fare.0).sum::<u64>().div_ceil(2);
        let reaches_half = |fare: &&(u64, f64)| {
            left = left.saturating_sub(fare.0);
            left == 0
        };
        self.fares.values().find(reaches_half).map(|fare| fare.1)
    }

    fn add(&mut self, hour: usize, count: u32, fare: Option<f64>) {
        self.requests += u64::from(count);
        self.by_hour[hour] += u64::from(count);
        // Refunds and free rides are no price.
        if let Some(fare) = fare.filter(|fare| (1e-3..1e9).contains(fare)) {
            let (paid, example) = self.fares.entry(fare.to_bits() >> 43).or_insert((0, fare));
            (*paid, *example) = (*paid + u64::from(count), example.min(fare));
        }
    }
}

impl Layout {
    fn guess(sheet: &Sheet, hints: &Hints) -> Result<Self> {
        let mut sample = vec![Vec::new(); sheet.header.len()];
        sheet.scan(&ProgressBar::hidden(), &mut |row| {
            for (column, cells) in sample.iter_mut().enumerate() {
                cells.push(row.cell(column).unwrap_or_default().into_owned());
            }
            Ok(sample[0].len() < SAMPLE_ROWS)
        })?;
        let mostly = |column: usize, test: &dyn Fn(&str) -> bool| {
            let filled = || sample[column].iter().filter(|cell| !cell.is_empty());
            2 * filled().filter(|cell| test(cell)).count() > filled().count()
        };
        let headed = || (0..sheet.header.len()).filter(|&column| !sheet.header[column].is_empty());
        let (stamps, rest): (Vec<_>, Vec<_>) =
            headed().partition(|&column| mostly(column, &|cell| Stamp::parse(cell).is_some()));
        let (numbers, texts): (Vec<_>, Vec<_>) = rest
            .iter()
            .partition(|&&column| mostly(column, &|cell| cell::money(cell, true).is_some()));
        let heading = |column: usize| folded(&sheet.header[column]).replace(' ', "");
        let by_word = |words: &[&str], among: &[usize]| {
            words.iter().find_map(|word| {
                among.iter().copied().find(|&column| heading(column).contains(word))
            })
        };
        let only = |among: &[usize]| (among.len() == 1).then(|| among[0]);
        let given = |hint: &Option<String>| {
            hint.as_deref().map(|heading| sheet.column(heading)).transpose()
        };
        let ask = |what: &str, flag: &str| {
            let headings = listed(sheet.header.iter().take(20).map(|heading| quoted(heading)));
            format!("which column holds {what}? Name it with {flag}; the columns are {headings}")
        };
        let time = given(&hints.time_column)?.or(only(&stamps)).or(by_word(TIME_WORDS, &stamps));
        let time = time.with_context(|| ask("the time of a request", "--time-column"))?;
        let fare = given(&hints.fare_column)?.or(by_word(FARE_WORDS, &numbers));
        // In a table with a column for each zone, any heading can look like a column of zones.
        let is_whole = |&column: &usize| {
            mostly(column, &|cell| {
                cell::money(cell, true).is_some_and(|count| count.fract() == 0.0)
            })
        };
        let mut moments = sample[time].clone();
        moments.sort();
        moments.dedup();
        let is_on_the_minute = |cell: &str| match Stamp::parse(cell) {
            Some(
                Stamp::Clear(moment)
                | Stamp::Ordered { day_first: Some(moment), .. }
                | Stamp::Ordered { month_first: Some(moment), .. },
            ) => moment.millis % 60_000 == 0,
            _ => false,
        };
        let is_wide = texts.is_empty()
            && fare.is_none()
            && numbers.iter().all(is_whole)
            && !numbers.is_empty()
            && moments.len() == sample[time].len()
            && moments.iter().all(|cell| is_on_the_minute(cell));
        let guessed =
            by_word(QUEUE_WORDS, &texts).or(by_word(QUEUE_WORDS, &numbers)).or(only(&texts));
        let Some(queue) = given(&hints.queue_column)?.or(guessed.filter(|_| !is_wide)) else {
            if !is_wide {
                bail!(ask("each request's zone", "--queue-column"));
            }
            return Ok(Self { time, queue: None, count: None, fare: None, zones: numbers });
        };
        let counts = numbers
            .iter()
            .copied()
            .find(|&column| COUNT_HEADINGS.contains(&heading(column).as_str()));
        Ok(Self {
            time,
            queue: Some(queue),
            count: given(&hints.count_column)?.or(counts),
            fare,
            zones: Vec::new(),
        })
    }
}

/// Zones in the order in which they were met.
#[derive(Default)]
struct Zones {
    zones: Vec<Zone>,
    /// Each spelling, and each folded spelling, to its zone.
    places: HashMap<String, usize>,
}

impl Zones {
    fn named(&mut self, name: &str) -> Result<&mut Zone> {
        if let Some(&place) = self.places.get(name) {
            return Ok(&mut self.zones[place]);
        }
        ensure!(
            self.zones.len() < MAX_ZONES,
            "there are more than the limit of 10,000 zones; name the right column with --queue-column"
        );
        let place = *self.places.entry(folded(name)).or_insert(self.zones.len());
        if place == self.zones.len() {
            self.zones.push(Zone { name: name.to_owned(), ..Zone::default() });
        }
        self.places.insert(name.to_owned(), place);
        Ok(&mut self.zones[place])
    }

    fn add(&mut self, sheet: &Sheet, layout: &Layout, row: &Row<'_>, moment: Moment) -> Result<()> {
        let (hour, count) =
            (moment.wall().hour() as usize, |column| cell::count(row, column, sheet.has_commas()));
        for &column in &layout.zones {
            self.named(&sheet.header[column])?.add(hour, count(column)?, None);
        }
        if let Some(queue) = layout.queue {
            let fare = layout
                .fare
                .and_then(|column| cell::money(&row.cell(column).ok()?, sheet.has_commas()));
            self.named(&row.cell(queue)?)?.add(hour, layout.count.map_or(Ok(1), count)?, fare);
        }
        Ok(())
    }
}

fn common_divisor(a: i64, b: i64) -> i64 {
    if b == 0 { a.abs() } else { common_divisor(b, a % b) }
}

impl Survey {
    pub(super) fn of(path: &Path, hints: &Hints) -> Result<Self> {
        let sheet = Sheet::open(path, hints.time_column.as_deref())?;
        let layout = Layout::guess(&sheet, hints)?;
        let mut times = Times::new(
            &sheet,
            layout.time,
            hints.dates,
            "add --dates day-first or --dates month-first",
        );
        let (mut zones, mut span, mut step) = (Zones::default(), None, 0);
        sheet.scan(&progress::bar(sheet.bytes(), "reading the log"), &mut |row| {
            let moment = times.of(row)?;
            step = common_divisor(
                span.map_or(0, |span: Span| moment.millis - span.first.0.millis),
                step,
            );
            span = Some(Span::with(span, moment, row.line));
            zones.add(&sheet, &layout, row, moment).map(|()| true)
        })?;
        let mut zones = zones.zones;
        let can_name_a_queue = |name: &str| {
            (1..=200).contains(&name.chars().count()) && !name.contains(char::is_control)
        };
        zones.retain(|zone| zone.requests > 0 && can_name_a_queue(&zone.name));
        zones.sort_by(|a, b| b.requests.cmp(&a.requests).then_with(|| a.name.cmp(&b.name)));
        let other_zones = zones.split_off(zones.len().min(hints.zones.unwrap_or(5).into())).len();
        let heading = |column: usize| sheet.header[column].clone();
        Ok(Self {
            time: heading(layout.time),
            queue: layout.queue.map(heading),
            count: layout.count.map(heading),
            order: times.order,
            span: span.filter(|_| !zones.is_empty()).context("it has no requests")?,
            every: (layout.queue.is_none() || layout.count.is_some()).then_some(step),
            zones,
            other_zones,
        })
    }
}
