//! The fold, the kernel and the operator's orders, as one machine with no I/O. The same inputs give
//! the same prices, which is how a restart finds its way back.

use anyhow::Result;
use controller::{Explanation, Quote, Status};
use jiff::tz::TimeZone;
use pricing_fold::{Ended, Fold, Micros, SECOND, Slot};
use serde::{Deserialize, Serialize};

use crate::answer::{Action, Answer, Priced, timestamp};
use crate::market::{Kernel, Market};
use crate::orders::{Mode, Order, Orders, explained};

pub const FEED_SILENT: &str = "feed_silent";
/// 1970 began on a Thursday, and the kernel's week begins on Monday.
const SINCE_MONDAY: Micros = 3 * 86_400 * SECOND;

pub struct Engine {
    pub market: Market,
    pub fold: Fold,
    kernel: Box<Kernel>,
    notes: Notes,
    todays_prices: Vec<(Quote, Explanation)>,
    zone: TimeZone,
    /// Each new answer, until the journal has it.
    pub records: Vec<Record>,
    recorded: Option<Edition>,
}

#[derive(Default, Serialize, Deserialize)]
struct Notes {
    orders: Orders,
    /// Counts the orders and the edits of the market file.
    revision: i64,
    /// Whether the last start had `--shadow`.
    had_shadow_flag: bool,
}

/// A `valid_until` and a revision, which together name an answer.
pub type Edition = (Micros, i64);

pub struct Record {
    /// The time from which it was served.
    pub since: Micros,
    pub edition: Edition,
    pub json: Vec<u8>,
}

/// An engine's whole state.
pub struct Snapshot {
    pub market: String,
    pub kernel: Vec<u8>,
    pub fold: Vec<u8>,
    pub notes: String,
}

impl Engine {
    pub fn new(market: Market, zone: TimeZone) -> Result<Self> {
        let names = market.names();
        let (customers, servers) = names.split_at(market.terms.customers);
        let fold = Fold::new(customers, servers, market.slot);
        Self::assemble(market.kernel()?, market, fold, Notes::default(), zone)
    }

    pub fn restore(snapshot: Snapshot, zone: TimeZone) -> Result<Self> {
        let market = Market::parse(snapshot.market)?;
        let mut kernel = market.kernel()?;
        kernel.restore(&snapshot.kernel)?;
        let (fold, notes) =
            (postcard::from_bytes(&snapshot.fold)?, serde_json::from_str(&snapshot.notes)?);
        Self::assemble(kernel, market, fold, notes, zone)
    }

    fn assemble(
        kernel: Box<Kernel>,
        market: Market,
        fold: Fold,
        notes: Notes,
        zone: TimeZone,
    ) -> Result<Self> {
        let todays_prices = notes.orders.todays_prices(&market, kernel.status().aim)?;
        Ok(Self {
            market,
            fold,
            kernel,
            notes,
            todays_prices,
            zone,
            records: Vec::new(),
            recorded: None,
        })
    }

    pub fn snapshot(&self) -> Result<Snapshot> {
        let (fold, notes) = (postcard::to_stdvec(&self.fold)?, serde_json::to_string(&self.notes)?);
        Ok(Snapshot { market: self.market.text.clone(), kernel: self.saved_kernel()?, fold, notes })
    }

    fn saved_kernel(&self) -> Result<Vec<u8>> {
        let mut bytes = vec![0; Kernel::SNAPSHOT_BYTES];
        let used = self.kernel.save(&mut bytes)?;
        bytes.truncate(used);
        Ok(bytes)
    }

    /// Goes on in an edited market, with all that was learned of the queues that remain.
    pub fn carry_over(&mut self, market: Market) -> Result<()> {
        let (saved, origins) = (self.saved_kernel()?, market.origins(&self.market));
        market
            .terms
            .with_builder(|builder| builder.carry_over(&mut self.kernel, &saved, &origins))?;
        if market.terms.aim != self.market.terms.aim {
            self.kernel.set_aim(market.terms.aim)?;
        }
        let names = market.names();
        let (customers, servers) = names.split_at(market.terms.customers);
        self.fold.carry_over(customers, servers, market.slot);
        self.notes.orders.carry_over(&self.market, &market);
        self.market = market;
        self.revise()
    }

    /// Adding or removing `--shadow` is an order. Leaving it as it was overrules no operator.
    pub fn heed_shadow_flag(&mut self, is_given: bool) -> Result<bool> {
        let is_new = std::mem::replace(&mut self.notes.had_shadow_flag, is_given) != is_given;
        if is_new {
            self.obey(Order::Mode { mode: if is_given { Mode::Shadow } else { Mode::Live } })?;
        }
        Ok(is_new)
    }

    pub fn obey(&mut self, order: Order) -> Result<()> {
        self.notes.orders.obey(order, &self.market, &mut self.kernel, &self.fold)?;
        self.revise()
    }

    fn revise(&mut self) -> Result<()> {
        self.todays_prices = self.notes.orders.todays_prices(&self.market, self.status().aim)?;
        self.notes.revision += 1;
        self.record(self.fold.now());
        Ok(())
    }

    /// Ends a slot if one is over, and says whether it did.
    pub fn close(&mut self, wall: Option<Micros>) -> Result<bool> {
        self.record(wall);
        match self.fold.close() {
            Some(Ended::Heard(slot)) => self.learn(slot)?,
            Some(Ended::Unheard) => {}
            None => return Ok(false),
        }
        self.notes.orders.forget_events_before(self.opened_at());
        Ok(true)
    }

    fn learn(&mut self, mut slot: Slot) -> Result<()> {
        let shows_todays = self.notes.orders.mode() == Mode::Shadow || slot.follows_silence;
        let shown = self.kernel.poll().iter().zip(&self.todays_prices);
        for (tally, (quote, (today, _))) in slot.tallies.iter_mut().zip(shown) {
            let shown = if shows_todays { today } else { &quote };
            tally.posted = tally.posted.or((!shown.closed).then_some(shown.price));
        }
        // A price that is held for an hour then changes on the hour.
        let behind = slot.number - (self.status().slot + slot.missed).cast_signed();
        slot.missed += behind.rem_euclid(self.market.terms.hold.into()).cast_unsigned();
        slot.tell(&mut self.kernel)?;
        if let Some(period) = self.market.terms.period.and_then(|slots| u32::try_from(slots).ok()) {
            let start = self.fold.slot() * self.market.slot;
            let local =
                start + Micros::from(self.zone.to_offset(timestamp(start)).seconds()) * SECOND;
            let time =
                (local + SINCE_MONDAY).div_euclid(self.market.slot).rem_euclid(period.into());
            self.kernel.set_time(time as u32)?;
        }
        Ok(())
    }

    fn opened_at(&self) -> Micros {
        self.fold.closes_at() - self.market.slot
    }

    fn record(&mut self, since: Option<Micros>) {
        let edition = self.edition();
        if self.fold.now().is_some() && self.recorded.replace(edition) != Some(edition) {
            let (since, json) = (since.unwrap_or(self.opened_at()), self.answer().json());
            self.records.push(Record { since, edition, json });
        }
    }

    pub fn edition(&self) -> Edition {
        (self.fold.closes_at(), self.notes.revision)
    }

    pub fn status(&self) -> Status {
        self.kernel.status()
    }

    pub fn answer(&self) -> Answer<'_> {
        let (orders, is_silent) = (&self.notes.orders, self.fold.is_silent());
        let (mode, quotes) = (orders.mode(), explained(&self.kernel));
        let shown = if mode == Mode::Shadow || is_silent { &self.todays_prices } else { &quotes };
        let queues = self.market.terms.queues.iter().zip(shown).zip(&quotes).map(
            |((queue, (shown, parts)), (quote, _))| {
                let priced = Priced {
                    price: shown.price,
                    multiplier: queue
                        .start_price
                        .filter(|&today| today != 0.0)
                        .map(|today| shown.price / today as f32),
                    closed: shown.closed,
                    quote: (mode == Mode::Shadow).then_some(quote.price),
                    parts: Some(parts.parts().collect()),
                };
                (queue.name.as_str(), priced)
            },
        );
        let alarms = self.status().alarms.iter().map(|alarm| alarm.name());
        Answer {
            slot: self.fold.slot(),
            valid_until: self.fold.closes_at(),
            mode,
            alarms: alarms.chain(is_silent.then_some(FEED_SILENT)).collect(),
            queues: queues.collect(),
            actions: Some(
                orders.standing().iter().map(|it| Action { at: it.at, order: &it.order }).collect(),
            ),
        }
    }
}
