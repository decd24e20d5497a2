//! What an operator can order, and the orders that stand.

use anyhow::{Context, Result, bail, ensure};
use controller::{Aim, Control, Explanation, QueueId, Quote, Ticket};
use market_file::scenario::PriceRange;
use pricing_fold::{Fold, Micros};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::market::{Kernel, Market};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "action", rename_all = "snake_case", deny_unknown_fields)]
pub enum Order {
    Pin { queue: String, price: f32 },
    Release { queue: String },
    Limit { queue: String, lowest: Option<f32>, highest: Option<f32> },
    Aim { margin: Option<Value>, commission: Option<f32>, fixed_commission: Option<f32> },
    Expect { queue: String, factor: f32, starts_in: Value, lasts: Value },
    Withdraw { queue: String },
    Mode { mode: Mode },
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Mode {
    Shadow,
    Live,
}

#[derive(Serialize, Deserialize)]
pub struct Obeyed {
    pub at: Micros,
    pub order: Order,
    /// For an expected event, its ticket and the time at which it is over.
    event: Option<(u64, Micros)>,
}

/// The latest order on each subject, oldest first.
#[derive(Default, Serialize, Deserialize)]
pub struct Orders(Vec<Obeyed>);

impl Order {
    /// The setting that it changes, and of which queue.
    fn subject(&self) -> (&str, Option<&str>) {
        match self {
            Self::Pin { queue, .. } | Self::Release { queue } => ("pin", Some(queue)),
            Self::Limit { queue, .. } => ("limit", Some(queue)),
            Self::Expect { queue, .. } | Self::Withdraw { queue } => ("events", Some(queue)),
            Self::Aim { .. } => ("aim", None),
            Self::Mode { .. } => ("mode", None),
        }
    }

    /// Its queue and that queue's whole range. An order that names none gets the first, and ignores it.
    fn queue(&self, market: &Market) -> Result<(QueueId, PriceRange)> {
        let place = self.subject().1.map_or(Ok(0), |queue| market.place(queue))?;
        Ok((market.terms.id(place), market.terms.queues[place].range))
    }
}

impl Orders {
    /// An order that is refused changes nothing.
    pub fn obey(
        &mut self,
        order: Order,
        market: &Market,
        kernel: &mut Kernel,
        fold: &Fold,
    ) -> Result<()> {
        let (terms, at) = (&market.terms, fold.now().unwrap_or(0));
        let ((queue, range), mut event) = (order.queue(market)?, None);
        match &order {
            Order::Pin { price, .. } => kernel.set_control(queue, Control::Pinned(*price)),
            Order::Release { .. } => kernel.set_control(queue, Control::Policy),
            Order::Limit { lowest, highest, .. } => kernel.set_range(
                queue,
                lowest.unwrap_or(range.lowest as f32),
                highest.unwrap_or(range.highest as f32),
            ),
            Order::Aim { margin, commission, fixed_commission } => {
                kernel.set_aim(aim(market, margin.as_ref(), *commission, *fixed_commission)?)
            }
            Order::Expect { factor, starts_in, lasts, .. } => {
                let (starts_in, lasts) =
                    (slots(market, "starts_in", starts_in)?, slots(market, "lasts", lasts)?);
                let over = market.slot.saturating_mul(i64::from(starts_in) + i64::from(lasts));
                let starts_in =
                    starts_in.saturating_add(fold.missed().try_into().unwrap_or(u32::MAX));
                let over = fold.now().map_or(Micros::MAX, |now| now.saturating_add(over));
                kernel
                    .expect(queue, *factor, starts_in, lasts)
                    .map(|ticket| event = Some((ticket.0, over)))
            }
            Order::Withdraw { .. } => {
                let events = self
                    .0
                    .iter()
                    .filter(|it| it.order.subject() == order.subject())
                    .filter_map(|it| it.event);
                let withdrawn =
                    events.filter(|&(ticket, _)| kernel.withdraw(queue, Ticket(ticket)).is_ok());
                ensure!(withdrawn.count() > 0, "nothing is expected of that queue");
                Ok(())
            }
            Order::Mode { .. } => Ok(()),
        }
        .map_err(|error| terms.explain(error))?;
        let is_another_event =
            |other: &Obeyed| event.zip(other.event).is_some_and(|(new, old)| new.0 != old.0);
        self.0.retain(|other| other.order.subject() != order.subject() || is_another_event(other));
        self.0.push(Obeyed { at, order, event });
        Ok(())
    }

    pub fn standing(&self) -> &[Obeyed] {
        &self.0
    }

    pub fn mode(&self) -> Mode {
        let mode =
            |it: &Obeyed| if let Order::Mode { mode } = it.order { Some(mode) } else { None };
        self.0.iter().find_map(mode).unwrap_or(Mode::Live)
    }

    pub fn forget_events_before(&mut self, now: Micros) {
        self.0.retain(|it| it.event.is_none_or(|(_, over)| over >= now));
    }

    /// Forgets those on queues that are gone, and on the aim if the file has a new one.
    pub fn carry_over(&mut self, old: &Market, new: &Market) {
        let origins = new.origins(old);
        self.0.retain(|it| match it.order.subject() {
            (_, Some(queue)) => new.place(queue).is_ok_and(|place| origins[place].is_some()),
            (setting, None) => setting != "aim" || old.terms.aim == new.terms.aim,
        });
    }

    /// Today's prices within the limits and the pins, with their parts. A kernel that has heard nothing
    /// quotes just those, and knows how steps and a fixed commission bear on them.
    pub fn todays_prices(&self, market: &Market, aim: Aim) -> Result<Vec<(Quote, Explanation)>> {
        let mut blank = market.kernel()?;
        blank.set_aim(if let Aim::FixedCommission(_) = aim { aim } else { Aim::Profit })?;
        let plain = blank.poll().prices().to_vec();
        for Obeyed { order, .. } in &self.0 {
            let (queue, range) = order.queue(market)?;
            // An edited file may have narrowed the range since the order was given.
            let within = |price: Option<f32>, end: f64| {
                price.unwrap_or(end as f32).clamp(range.lowest as f32, range.highest as f32)
            };
            let _ = match *order {
                Order::Pin { price, .. } => {
                    blank.set_control(queue, Control::Pinned(within(Some(price), 0.0)))
                }
                Order::Limit { lowest, highest, .. } => blank.set_range(
                    queue,
                    within(lowest, range.lowest),
                    within(highest, range.highest),
                ),
                _ => Ok(()),
            };
        }
        let mut prices = explained(&blank);
        for (((quote, parts), plain), queue) in
            prices.iter_mut().zip(plain).zip(&market.terms.queues)
        {
            // The kernel keeps a hair away from the end of a range, where today's price may well lie.
            if let Some(today) =
                queue.start_price.filter(|_| quote.price == plain && parts.fares == 0.0)
            {
                (quote.price, quote.closed, *parts) = (today as f32, false, Explanation::default());
                parts.today = quote.price;
            }
        }
        Ok(prices)
    }
}

pub fn explained(kernel: &Kernel) -> Vec<(Quote, Explanation)> {
    let mut parts = Vec::new();
    kernel.explain_each(|explanation| parts.push(explanation));
    kernel.poll().iter().zip(parts).collect()
}

fn aim(
    market: &Market,
    margin: Option<&Value>,
    commission: Option<f32>,
    fixed: Option<f32>,
) -> Result<Aim> {
    match (margin, commission, fixed) {
        (None, Some(share), None) => Ok(Aim::Commission(share)),
        (None, None, Some(share)) => Ok(Aim::FixedCommission(share)),
        (Some(margin), None, None) if margin == "free" => Ok(Aim::Profit),
        (Some(range @ Value::Array(_)), None, None) => {
            market.terms.search(Deserialize::deserialize(range)?)
        }
        (Some(margin), None, None) => f32::deserialize(margin)
            .map(Aim::Margin)
            .context(r#"margin must be a number, two numbers or "free""#),
        _ => bail!("give one of margin, commission and fixed_commission"),
    }
}

fn slots(market: &Market, key: &str, value: &Value) -> Result<u32> {
    let slots = value
        .as_str()
        .map(|text| market.terms.clock.slots(text))
        .transpose()
        .context(key.to_owned())?;
    let slots = slots.or(value.as_f64()).filter(|&slots| slots >= 0.0);
    Ok(slots
        .with_context(|| format!(r#"{key} must be a number of slots, or text such as "90m""#))?
        .round() as u32)
}
