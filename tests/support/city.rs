//! A platform with its own dispatcher and a metered fare. Its drivers are about enough by day, and
//! too many by night.

use std::f32::consts::TAU;

use controller::QueueId::{Customer, Server};
use controller::{Adaptive, AdaptiveController, Aim, Alarm, ArrivalKind, Trips};

use super::markets::{L, Q, Side, Spec};
use super::poisson;

pub const DAY: u32 = 1440;
pub const FARE: f32 = 20.0;
pub const PAY: f32 = 15.0;
/// In slots. No job lasts as long.
const LONGEST_JOB: usize = 64;

/// What `served` is told, given the slot, the zone and the truth.
pub trait Books: FnMut(u32, usize, Trips) -> Option<Trips> {}
impl<F: FnMut(u32, usize, Trips) -> Option<Trips>> Books for F {}

pub struct Zone {
    /// Its mean requests a slot at today's fare.
    pub requests: f32,
    pub idle: u32,
    /// Riders who are said to wait, and are not there.
    pub ghosts: u32,
    returning: [u32; LONGEST_JOB],
}

pub struct City {
    pub controller: AdaptiveController<Q, L>,
    pub zones: Vec<Zone>,
    dice: fastrand::Rng,
}

/// What happened in a stretch of slots.
#[derive(Debug, Default)]
pub struct Stretch {
    pub trips: f64,
    pub fares: f64,
    pub pay: f64,
    pub lost: f64,
    /// The last zone's fare and pay in each slot.
    pub quotes: Vec<[f32; 2]>,
    /// Each alarm that stood in any slot.
    pub alarms: Vec<Alarm>,
}

impl Stretch {
    /// The true margin over today's.
    pub fn margin(&self) -> f64 {
        (self.fares - self.pay) / self.trips / f64::from(FARE - PAY)
    }

    /// This one's trips and the `next` one's, with the quotes and alarms of the next.
    pub fn and(self, next: Self) -> Self {
        Self {
            trips: self.trips + next.trips,
            fares: self.fares + next.fares,
            pay: self.pay + next.pay,
            lost: self.lost + next.lost,
            ..next
        }
    }
}

impl City {
    pub fn spec(zones: usize) -> Spec {
        let mut spec = Spec::plain(&(0..zones).map(|zone| (zone, zone)).collect::<Vec<_>>());
        (spec.arrivals, spec.holding_cost) = (ArrivalKind::Counts, 0.06);
        for (queue, side) in spec.queues.iter_mut().enumerate() {
            let today = if queue < zones { FARE } else { PAY };
            let (lowest, highest, start_price) = (0.7 * today, 2.5 * today, Some(today));
            *side = Side { lowest, highest, start_price, ..side.clone() };
        }
        spec
    }

    /// It holds today's margin.
    pub fn new(spec: Spec, requests: &[f32]) -> Self {
        let zone = |&requests: &f32| {
            let idle = (5.0 * requests) as u32;
            Zone { requests, idle, ghosts: 0, returning: [0; LONGEST_JOB] }
        };
        let mut controller = spec.build(Adaptive::new());
        controller.set_aim(Aim::Margin(FARE - PAY)).unwrap();
        let (zones, dice) =
            (requests.iter().map(zone).collect(), fastrand::Rng::with_seed(spec.seed));
        Self { controller, zones, dice }
    }

    /// One zone, whose pay may not fall under today's.
    pub fn with_a_floor(mut spec: Spec) -> Self {
        spec.queues[1].lowest = PAY;
        Self::new(spec, &[8.0])
    }

    /// One zone, after two days with honest books.
    pub fn warm(spec: Spec) -> Self {
        let mut city = Self::new(spec, &[8.0]);
        city.play(2 * DAY);
        city
    }

    pub fn play(&mut self, slots: u32) -> Stretch {
        self.play_with(slots, |_, _, trips| Some(trips))
    }

    pub fn play_with(&mut self, slots: u32, mut books: impl Books) -> Stretch {
        let mut stretch = Stretch::default();
        for _ in 0..slots {
            self.play_slot(&mut books, &mut stretch);
            for alarm in self.controller.status().alarms.iter() {
                stretch.alarms.extend((!stretch.alarms.contains(&alarm)).then_some(alarm));
            }
        }
        stretch
    }

    fn play_slot(&mut self, books: &mut impl Books, stretch: &mut Stretch) {
        let Self { controller, zones, dice, .. } = self;
        let (slot, count) = (controller.status().slot as u32, zones.len());
        let prices = controller.poll().prices().to_vec();
        let rush = 1.0 - 0.5 * (TAU * (slot % DAY) as f32 / DAY as f32).cos();
        let [mut arrivals, mut waiting, mut leaving] = [(); 3].map(|()| vec![0; 2 * count]);
        for (place, zone) in zones.iter_mut().enumerate() {
            let (fare, pay) = (prices[place], prices[count + place]);
            let riders = poisson(zone.requests * rush * (fare / FARE).powf(-1.2), dice);
            let back = std::mem::take(&mut zone.returning[slot as usize % LONGEST_JOB]);
            let drivers = back + poisson(0.2 * zone.requests * (pay / PAY).powf(1.2), dice);
            zone.idle += drivers;
            let mut trips = Trips::default();
            while trips.count < riders && zone.idle > 0 {
                let (meter, pickup) =
                    (0.4 + 1.2 * dice.f32(), 1.0 + 15.0 / (zone.idle as f32).sqrt());
                let end = slot as usize + (pickup + 15.0 * meter) as usize;
                zone.returning[end % LONGEST_JOB] += u32::from(dice.f32() < 0.9);
                zone.idle -= 1;
                trips = Trips::new(
                    trips.count + 1,
                    trips.fares + meter * fare,
                    trips.pay + meter * pay,
                )
                .pickup(trips.pickup + pickup);
            }
            if let Some(told) = books(slot, place, trips) {
                controller.served(Server(place), told).unwrap();
            }
            controller.returned(Server(place), back).unwrap();
            let (lost, home) =
                (riders - trips.count, (0..zone.idle).filter(|_| dice.f32() < 0.02).count() as u32);
            (arrivals[place], waiting[place], leaving[place]) = (riders, lost + zone.ghosts, lost);
            (arrivals[count + place], waiting[count + place], leaving[count + place]) =
                (drivers, zone.idle, home);
            zone.idle -= home;
            stretch.trips += f64::from(trips.count);
            stretch.fares += f64::from(trips.fares);
            stretch.pay += f64::from(trips.pay);
            stretch.lost += f64::from(lost);
        }
        controller.observe(&arrivals, &waiting).unwrap();
        controller.cancel_each(&leaving).unwrap();
        let last = [Customer(count - 1), Server(count - 1)];
        stretch.quotes.push(last.map(|queue| controller.poll().get(queue).unwrap().price));
    }
}
