//! What a log holds: its columns, its days, its zones and its servers' work.

mod chooser;
mod column;
mod guess;
mod hints;
mod remarks;
mod roles;
mod units;

use std::ops::RangeInclusive;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::log::length::Unit;
use crate::log::sheet::Sheet;
use crate::log::stamp::{self, Moment};
use crate::log::{Calendar, DateOrder, Layout, Pass, RECIPES, Role, Sums, Zone};
use crate::number;
use crate::words::{listed, quoted};
pub use hints::Hints;
pub use units::USUAL_TRIP;

/// Strays that are under this share of the requests are too few to read the log again without them.
const FEW_STRAYS: f64 = 1e-3;
/// A warning is given where this share of the rows are copies, and chance would not explain it.
const FEW_COPIES: f64 = 0.01;
/// The trips in a shift that are believed. With fewer an id is a trip's, and with more a firm's.
const SHIFT_TRIPS: RangeInclusive<f64> = 1.01..=100.0;
/// A column is no driver's if this share of its trips begin before the last is half done.
const MOST_OVERLAP: f64 = 0.2;
/// The length of a trip for that test, where the log has none.
const USUAL_MINUTES: f64 = 10.0;

pub struct Survey {
    pub header: Vec<String>,
    layout: Layout,
    /// The first row's time, as it is written and as it was read.
    pub first: [String; 2],
    pub order: Option<DateOrder>,
    /// The column that shows the currency, and the one that was chosen.
    pub currency: Option<(usize, String)>,
    calendar: Calendar,
    /// The days to replay, by their numbers since 1970, and whether any rows lie outside them.
    pub days: RangeInclusive<i64>,
    pub is_cut: bool,
    /// The minutes that a row covers.
    pub every: usize,
    /// The busiest first, and those that are to share a queue.
    pub zones: Vec<Zone>,
    pub other_zones: Vec<Zone>,
    pub sums: Sums,
    /// The trips in a shift, if the driver's column repeats as an id would.
    pub shift: Option<f64>,
    pub warnings: Vec<String>,
}

impl Survey {
    pub fn of(path: &Path, hints: &Hints) -> Result<Self> {
        let mut sheet = Sheet::open(path, hints.time_column.as_deref())?;
        let layout = guess::guess(&sheet, hints)?;
        sheet.currency = layout.currency_column().zip(hints.currency.clone());
        let mut pass = Pass::over(&sheet, &layout, None)?;
        let mut warnings = layout.warnings.clone();
        warnings.extend(pass.times.undated()?);
        let flags = [
            (pass.is_cut, " from --from to --to"),
            (sheet.currency.is_some(), " in that --currency"),
        ];
        let chosen = flags.map(|(is_given, words)| if is_given { words } else { "" }).concat();
        let days =
            pass.calendar.main_days().with_context(|| format!("it has no requests{chosen}"))?;
        let all = pass.calendar.requests(i64::MIN..=i64::MAX);
        let strays = all - pass.calendar.requests(days.clone());
        let mut split = std::mem::take(&mut pass.zones).split(hints.zones.into());
        if strays > 0 {
            let [strays, all] = [strays, all].map(number::count);
            let [first, last] = [*days.start(), *days.end()].map(stamp::date);
            warnings.push(format!("left out {strays} of {all} requests, whose dates lie apart from the rest. The replay is from {first} to {last}; --from and --to choose other days"));
        }
        if strays as f64 > FEW_STRAYS * all as f64
            || split[0].iter().any(|zone| zone.requests <= strays)
        {
            pass = Pass::over(&sheet, &layout, Some(days.clone()))?;
            split = std::mem::take(&mut pass.zones).split(hints.zones.into());
        }
        let Pass { times, first, calendar, shifts, twins, jumps, sums, is_cut, .. } = pass;
        ensure!(
            sums.currencies.len() <= 1,
            "the fares are in more than one currency, such as {}; name the one to use with --currency",
            listed(sums.currencies.iter().map(|name| quoted(name)))
        );
        for (jumps, what) in jumps.iter().zip(["the fare", "the pay", "the length of a trip"]) {
            jumps.check(what)?;
        }

        // Rows can be alike by chance, but then many more have only their time in common.
        let [copies, at_one_time] = twins.shares();
        let is_detailed = calendar.is_fine() && sheet.header.len() > 2;
        if copies >= FEW_COPIES && (layout.id.is_some() || is_detailed && copies > at_one_time) {
            let how = layout
                .id
                .map_or(" exactly".into(), |id| format!("'s {}", quoted(&sheet.header[id])));
            warnings.push(format!("{} of the rows repeat another row{how}, and each is counted; to count each once, {RECIPES}", number::percent(copies)));
        }
        let shift = shifts.trips(0.5 * sums.trips.mean().unwrap_or(USUAL_MINUTES));
        let shift = shift.filter(|(trips, overlap)| {
            SHIFT_TRIPS.contains(trips) && (layout.has_drivers_ids || *overlap < MOST_OVERLAP)
        });
        let (written, millis) = first.unwrap_or_default();
        let [zones, other_zones] = split;
        Ok(Self {
            header: sheet.header.clone(),
            first: [written, Moment::on_clock(millis).to_string()],
            order: times.order,
            currency: sheet.currency.clone(),
            every: calendar.every(!layout.zones.is_empty() || layout.place(Role::Count).is_some()),
            is_cut: is_cut || strays > 0,
            shift: shift.map(|shift| shift.0),
            layout,
            days,
            zones,
            other_zones,
            calendar,
            sums,
            warnings,
        })
    }

    pub fn place(&self, role: Role) -> Option<usize> {
        self.layout.place(role)
    }

    pub fn heading(&self, role: Role) -> Option<&str> {
        self.place(role).map(|place| self.header[place].as_str())
    }

    /// The columns that each hold one zone's counts.
    pub fn zone_columns(&self) -> &[usize] {
        &self.layout.zones
    }

    pub fn has_surge_in_its_fares(&self) -> bool {
        self.layout.has_surge_in_it
    }

    /// That of the trips' lengths, or of the pickups', where they are not stamps.
    pub fn unit(&self, role: Role) -> Option<Unit> {
        let lengths =
            if role == Role::Pickup { self.layout.pickups } else { self.layout.durations };
        lengths.map(|lengths| lengths.unit)
    }

    /// Every minute's requests, for at most so many days.
    pub fn minutes(&self, most_days: i64) -> Vec<u64> {
        let first = *self.days.start();
        self.calendar.minutes(first..=*self.days.end().min(&(first + most_days - 1)))
    }

    pub fn requests(&self) -> u64 {
        self.calendar.requests(self.days.clone())
    }
}
