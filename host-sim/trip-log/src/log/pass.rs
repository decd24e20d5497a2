//! One reading of a whole log, for a draft.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use anyhow::{Context, Result};

use super::calendar::Calendar;
use super::cell;
use super::jumps::Jumps;
use super::layout::{BOOKED_AHEAD, Layout, Role};
use super::outcomes::Meanings;
use super::repeats::{Shifts, Twins};
use super::sheet::{Row, Sheet};
use super::sizes::Sizes;
use super::stamp::{self, DAY_MILLIS, MINUTE_MILLIS};
use super::times::{TimeColumns, Times};
use super::zones::Zones;
use crate::progress;

const DATES_REMEDY: &str = "add --dates day-first or --dates month-first";
const MAX_CURRENCIES: usize = 8;

/// What the rows add up to. All but the outcomes are of the requests that were served.
#[derive(Default)]
pub struct Sums {
    /// The fares and the pay of the trips that have both.
    pub paid: [Sizes; 2],
    pub surges: Sizes,
    /// In minutes.
    pub pickups: Sizes,
    pub trips: Sizes,
    /// The requests that were not served, and that were.
    pub outcomes: [u64; 2],
    pub currencies: BTreeSet<String>,
    /// The line of the first fare that is no number, and how many there are.
    pub unread_fares: Option<(u64, u64)>,
}

pub struct Pass<'a> {
    sheet: &'a Sheet,
    layout: &'a Layout,
    pub times: Times<'a>,
    /// Those of pickups and of dropoffs, each with its column.
    later: [Option<(usize, Times<'a>)>; 2],
    meanings: Option<Meanings<'a>>,
    /// The first row's time, as it is written and as it was read.
    pub first: Option<(String, i64)>,
    pub calendar: Calendar,
    pub zones: Zones,
    pub shifts: Shifts,
    pub twins: Twins,
    /// Of the fares, the pay and the trips' lengths.
    pub jumps: [Jumps; 3],
    pub sums: Sums,
    pub is_cut: bool,
}

impl<'a> Pass<'a> {
    /// Reads the rows of these `days`, or else of those that the flags choose.
    pub fn over(
        sheet: &'a Sheet,
        layout: &'a Layout,
        days: Option<RangeInclusive<i64>>,
    ) -> Result<Self> {
        let times = |columns| Times::new(sheet, columns, layout.order, DATES_REMEDY);
        let stamps = [
            layout.place(Role::Pickup).filter(|_| layout.pickups.is_none()),
            layout.place(Role::Dropoff),
        ];
        let outcome = layout.place(Role::Outcome);
        let mut pass = Self {
            sheet,
            layout,
            times: times(layout.time()),
            later: stamps
                .map(|place| place.map(|time| (time, times(TimeColumns { time, date: None })))),
            meanings: outcome.map(|place| Meanings::new(&sheet.header[place], &layout.served)),
            first: None,
            calendar: Calendar::new(),
            zones: Zones::default(),
            shifts: Shifts::default(),
            twins: Twins::default(),
            jumps: Default::default(),
            sums: Sums::default(),
            is_cut: false,
        };
        let mut day = |text: &Option<String>, flag: &'static str| {
            let moment =
                text.as_deref().map(|text| pass.times.typed(text)).transpose().context(flag)?;
            anyhow::Ok(moment.map(|moment| moment.on_its_clock().div_euclid(DAY_MILLIS)))
        };
        let chosen = day(&layout.from, "--from")?.unwrap_or(i64::MIN)
            ..=day(&layout.to, "--to")?.unwrap_or(i64::MAX);
        let days = days.unwrap_or(chosen);
        sheet.scan(&progress::bar(sheet.bytes(), "reading the log"), &mut |row| {
            match pass.times.of(row)? {
                Some(millis) if days.contains(&millis.div_euclid(DAY_MILLIS)) => {
                    pass.add(row, millis)?
                }
                dated => pass.is_cut |= dated.is_some(),
            }
            Ok(true)
        })?;
        Ok(pass)
    }

    fn add(&mut self, row: &Row<'_>, millis: i64) -> Result<()> {
        if self.first.is_none() {
            self.first = Some((row.cell(self.layout.time().time)?.into_owned(), millis));
        }
        match row.filled(self.layout.id) {
            Some(id) => self.twins.add_id(&id),
            None => self.twins.add(row.bytes(), millis),
        }
        let mut requests = 0;
        for &column in &self.layout.zones {
            let count = u64::from(row.count(column)?);
            self.zones.named(&self.sheet.header[column])?.requests += count;
            requests += count;
        }
        if self.layout.zones.is_empty() {
            requests = self.add_requests(row, millis)?;
        }
        self.calendar.add(millis, requests)
    }

    fn add_requests(&mut self, row: &Row<'_>, millis: i64) -> Result<u64> {
        let layout = self.layout;
        let count = layout.place(Role::Count).map_or(Ok(1), |column| row.count(column))?;
        let outcome = self.meanings.as_mut().zip(row.filled(layout.place(Role::Outcome)));
        let was_served = outcome.and_then(|(meanings, text)| meanings.of(&text));
        if let Some(was_served) = was_served {
            self.sums.outcomes[usize::from(was_served)] += u64::from(count);
        }
        let mut fare = None;
        if was_served != Some(false) {
            fare = self.add_money(row, millis, count.into());
            self.jumps[0].add(millis, fare);
            self.add_trip(row, millis);
        }
        let name = layout.place(Role::Zone).map(|column| row.cell(column)).transpose()?;
        let zone = self.zones.named(&name.unwrap_or_default())?;
        zone.requests += u64::from(count);
        zone.fares.add(fare.unwrap_or(0.0), count.into());
        Ok(count.into())
    }

    /// Returns the fare of one trip, without surge.
    fn add_money(&mut self, row: &Row<'_>, millis: i64, count: f64) -> Option<f64> {
        let (layout, sums) = (self.layout, &mut self.sums);
        let text = row.filled(layout.place(Role::Fare))?;
        let Some(fare) = cell::number(cell::number_and_unit(&text).0, layout.marks[0]) else {
            sums.unread_fares.get_or_insert((row.line, 0)).1 += 1;
            return None;
        };
        if let Some(name) = row.currency(layout.currency_column())
            && sums.currencies.len() < MAX_CURRENCIES
            && !sums.currencies.iter().any(|known| known.eq_ignore_ascii_case(&name))
        {
            sums.currencies.insert(name);
        }
        let amount = |role, marks| {
            cell::number(cell::number_and_unit(&row.filled(layout.place(role))?).0, marks)
        };
        if let Some(pay) = amount(Role::Pay, layout.marks[1]).filter(|&pay| pay > 0.0 && fare > 0.0)
        {
            sums.paid[0].add(fare, 1.0);
            sums.paid[1].add(pay, 1.0);
            self.jumps[1].add(millis, Some(pay / count.max(1.0)));
        }
        let surge = amount(Role::Surge, cell::POINT).filter(|&surge| surge > 0.0);
        sums.surges.add(surge.unwrap_or(0.0), count);
        let surge = surge.filter(|_| layout.has_surge_in_it).unwrap_or(1.0);
        Some(fare / surge / if layout.is_fare_a_sum { count.max(1.0) } else { 1.0 })
    }

    /// A trip with no end or no driver only says nothing of them.
    fn add_trip(&mut self, row: &Row<'_>, millis: i64) {
        let [picked_up, ended] = self.later.each_mut().map(|later| {
            let (column, times) = later.as_mut()?;
            let text = row.filled(Some(*column))?;
            let whole = times.of(row).ok().flatten().map(|then| then - millis);
            let after = whole
                .or_else(|| Some((stamp::time_of_day(&text)? - millis).rem_euclid(DAY_MILLIS)));
            after.map(|after| after as f64 / MINUTE_MILLIS as f64)
        });
        let [pickup, trip] = [self.layout.pickups, self.layout.durations]
            .map(|lengths| lengths?.minutes(&row.filled(Some(lengths?.place))?));
        let pickup = pickup.or(picked_up).filter(|&minutes| minutes <= BOOKED_AHEAD);
        self.sums.pickups.add(pickup.unwrap_or(0.0), 1.0);
        let began = if self.later[0].is_some() { picked_up } else { Some(0.0) };
        let trip = trip.or(ended.zip(began).map(|(ended, began)| ended - began));
        self.jumps[2].add(millis, trip);
        self.sums.trips.add(trip.unwrap_or(0.0), 1.0);
        if let Some(driver) = row.filled(self.layout.place(Role::Driver)) {
            self.shifts.add(&driver, millis);
        }
    }
}
