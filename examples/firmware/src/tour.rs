//! Markets that between them take the adaptive policy down each of its paths. They are not timed.

use controller::QueueId::{Customer, Server};
use controller::{AdaptiveController, Aim, ArrivalKind, Builder, Error, Link, Queue};

use crate::{LINKS, MARKET, QUEUES, RAILED_MARKET, mixed, rolled};

pub type Pricing = AdaptiveController<QUEUES, LINKS>;

const SLOTS: u32 = 3000;
const RIDERS: [Queue; 2] = [Queue::priced(8.0, 30.0); 2];
const DRIVERS: [Queue; 1] = [Queue::priced(4.0, 20.0)];
const TWO_ZONES: Builder<'_> = Builder::new(&RIDERS, &DRIVERS, &[Link::new(0, 0), Link::new(1, 0)])
    .arrivals(ArrivalKind::Counts)
    .holding_cost(0.1);
const SEARCH: Aim = Aim::BestMargin { lowest: 4.0, highest: 20.0, trial: 100 };

#[derive(Clone, Copy)]
enum World {
    /// The same arrivals in every slot.
    Steady([u32; 3]),
    /// Up to so many parties take each quote.
    Answering(u32),
    /// The same, with drivers who return, riders who give up, and turns with a fixed fare.
    Live(u32),
}

/// Each market, its customers, its highest price, and its world.
const STOPS: [(Builder<'_>, usize, f32, World); 8] = [
    (MARKET, 3, 2.0, World::Answering(1)),
    (RAILED_MARKET.aim(Aim::Margin(0.5)), 3, 2.0, World::Answering(1)),
    (TWO_ZONES, 2, 30.0, World::Steady([3, 3, 10])),
    (TWO_ZONES, 2, 30.0, World::Answering(1_000_000)),
    (TWO_ZONES.aim(Aim::Margin(7.0)).period(504), 2, 30.0, World::Live(20)),
    (TWO_ZONES.aim(Aim::Commission(0.25)), 2, 30.0, World::Live(20)),
    (TWO_ZONES.aim(Aim::FixedCommission(0.25)), 2, 30.0, World::Live(20)),
    (TWO_ZONES.aim(SEARCH), 2, 30.0, World::Live(20)),
];

/// A hash of every quote on every market, from its first slot.
pub fn tour(pricing: &mut Pricing) -> Result<u32, Error> {
    let (mut dice, mut hash) = (1, 0);
    for (market, customers, highest, world) in &STOPS {
        market.install(pricing)?;
        for slot in 0..SLOTS {
            let mut arrivals = [0; QUEUES];
            for (queue, (count, price)) in
                arrivals.iter_mut().zip(pricing.poll().prices()).enumerate()
            {
                (dice, hash) = (rolled(dice), mixed(hash, price.to_bits()));
                let share =
                    if queue < *customers { 1.0 - price / highest } else { price / highest };
                *count = match *world {
                    World::Steady(counts) => counts.get(queue).copied().unwrap_or(0),
                    World::Answering(most) | World::Live(most) => {
                        (most as f32 * share + (dice >> 16) as f32 / 65_536.0) as u32
                    }
                };
            }
            if let World::Live(_) = world {
                tell_more(pricing, slot, arrivals[2])?;
            }
            let queues = pricing.waiting().len();
            let _ = pricing.step(arrivals.get(..queues).unwrap_or_default())?;
        }
    }
    Ok(hash)
}

fn tell_more(pricing: &mut Pricing, slot: u32, drivers: u32) -> Result<(), Error> {
    if slot / 250 % 4 == 3 {
        pricing.posted(Customer(0), 18.0)?;
    }
    if slot % 1000 == 300 {
        pricing.expect(Customer(1), 2.0, 50, 60)?;
    }
    if slot % 500 == 100 {
        pricing.set_range(Customer(1), 8.0, if slot % 1000 == 100 { 17.0 } else { 30.0 })?;
    }
    pricing.returned(Server(0), drivers / 2)?;
    pricing.cancel(Customer(0), pricing.waiting().first().map_or(0, |waiting| waiting / 4))
}
