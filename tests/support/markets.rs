//! Random markets, settings and arrivals.

use controller::{
    ArrivalKind, Builder, Controller, Link, PaperSettings, Policy, Queue, QueueId, Quote,
};
use proptest::prelude::*;

/// Room for any random market.
pub const Q: usize = 10;
pub const L: usize = 25;

pub const THREE_BY_THREE: [(usize, usize); 7] =
    [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (2, 1), (2, 2)];

#[derive(Clone, Debug)]
pub struct Side {
    pub lowest: f32,
    pub highest: f32,
    pub start_price: Option<f32>,
    pub max_queue: Option<u32>,
    pub price_step: Option<f32>,
    pub always_open: bool,
    pub max_change: Option<f32>,
}

#[derive(Clone, Debug)]
pub struct Spec {
    pub customers: usize,
    pub queues: Vec<Side>,
    pub links: Vec<Link>,
    pub arrivals: ArrivalKind,
    pub holding_cost: f32,
    pub hold: u32,
    pub period: Option<u32>,
    pub match_value: f32,
    pub seed: u64,
}

impl Spec {
    /// Prices from 0 to 2, as in the paper.
    pub fn plain(links: &[(usize, usize)]) -> Self {
        let customers = links.iter().map(|link| link.0 + 1).max().unwrap();
        let servers = links.iter().map(|link| link.1 + 1).max().unwrap();
        let side = Side {
            lowest: 0.0,
            highest: 2.0,
            start_price: None,
            max_queue: None,
            price_step: None,
            always_open: false,
            max_change: None,
        };
        Self {
            customers,
            queues: vec![side; customers + servers],
            links: links.iter().map(|&(customer, server)| Link::new(customer, server)).collect(),
            arrivals: ArrivalKind::Single,
            holding_cost: 0.01,
            hold: 1,
            period: None,
            match_value: 0.0,
            seed: 1,
        }
    }

    pub fn build<P: Policy<Q, L>, const Q: usize, const L: usize>(
        &self,
        policy: P,
    ) -> Controller<P, Q, L> {
        self.with_builder(|builder| builder.build(policy).unwrap())
    }

    pub fn with_builder<T>(&self, call: impl FnOnce(Builder<'_>) -> T) -> T {
        let queue = |side: &Side| {
            let queue = Queue::priced(side.lowest, side.highest);
            let queue = side.start_price.map_or(queue, |price| queue.start_price(price));
            let queue = side.max_queue.map_or(queue, |length| queue.max_queue(length));
            let queue = side.max_change.map_or(queue, |change| queue.max_change(change));
            let queue = if side.always_open { queue.always_open() } else { queue };
            side.price_step.map_or(queue, |step| queue.price_step(step))
        };
        let queues: Vec<Queue> = self.queues.iter().map(queue).collect();
        let (customers, servers) = queues.split_at(self.customers);
        let builder = Builder::new(customers, servers, &self.links).arrivals(self.arrivals);
        let builder = builder.hold(self.hold).match_value(self.match_value);
        let builder = self.period.into_iter().fold(builder, Builder::period);
        call(builder.holding_cost(self.holding_cost).seed(self.seed))
    }

    pub fn id(&self, queue: usize) -> QueueId {
        queue.checked_sub(self.customers).map_or(QueueId::Customer(queue), QueueId::Server)
    }

    pub fn ids(&self) -> impl Iterator<Item = QueueId> {
        (0..self.queues.len()).map(|queue| self.id(queue))
    }

    /// Each link's two places in the list of queues.
    pub fn ends(&self) -> impl Iterator<Item = [usize; 2]> {
        self.links.iter().map(|link| [link.customer, self.customers + link.server])
    }

    pub fn openness(&self, queue: usize, quote: Quote) -> f32 {
        let Side { lowest, highest, .. } = self.queues[queue];
        let height = (quote.price - lowest) / (highest - lowest);
        match (quote.closed, queue < self.customers) {
            (true, _) => 0.0,
            (_, true) => 1.0 - height,
            (_, false) => height,
        }
    }

    /// Single arrivals. `rate` takes a queue and its openness.
    pub fn answer(
        &self,
        quotes: impl Iterator<Item = Quote>,
        rate: impl Fn(usize, f32) -> f32,
        dice: &mut fastrand::Rng,
    ) -> Vec<u32> {
        quotes
            .enumerate()
            .map(|(queue, quote)| u32::from(dice.f32() < rate(queue, self.openness(queue, quote))))
            .collect()
    }
}

fn side() -> impl Strategy<Value = Side> {
    let rarely = |values| prop::option::weighted(0.3, values);
    (-2.0f32..50.0, -3.0f32..5.0, rarely(0.0f32..1.0), rarely(1.0..12.0), rarely(0.005..0.3))
        .prop_map(|(floor, scale, start, cap, step)| {
            let width = 10f32.powf(scale);
            let (lowest, highest) = (floor * width, (floor + 1.0) * width);
            Side {
                lowest,
                highest,
                start_price: start.map(|share| (lowest + share * width).min(highest)),
                max_queue: cap.map(|length| length as u32),
                price_step: step.map(|share| share * width),
                always_open: false,
                max_change: None,
            }
        })
}

/// Any graph of up to five types a side. Half of the markets have one price scale.
pub fn spec() -> impl Strategy<Value = Spec> {
    let cost = prop_oneof![Just(0.0), (-5.0f32..1.0).prop_map(|power| 10f32.powf(power))];
    (
        1..=5usize,
        1..=5usize,
        prop::collection::vec(side(), Q),
        any::<bool>(),
        0.0f32..1.0,
        cost,
        any::<u64>(),
    )
        .prop_map(|(customers, servers, mut queues, alike, density, cost, seed)| {
            let mut dice = fastrand::Rng::with_seed(seed);
            let pairs = (0..customers)
                .flat_map(|customer| (0..servers).map(move |server| Link::new(customer, server)));
            let covers = |link: &Link| {
                link.customer % servers == link.server || link.server % customers == link.customer
            };
            let mut links: Vec<Link> =
                pairs.filter(|link| covers(link) || dice.f32() < density).collect();
            dice.shuffle(&mut links);
            queues.truncate(customers + servers);
            let first = queues[0].clone();
            for side in queues.iter_mut().filter(|_| alike) {
                *side = Side { max_queue: side.max_queue, ..first.clone() };
            }
            let holding_cost = cost * (first.highest - first.lowest);
            let arrivals = ArrivalKind::Single;
            Spec {
                customers,
                queues,
                links,
                arrivals,
                holding_cost,
                hold: 1,
                period: None,
                match_value: 0.0,
                seed,
            }
        })
}

/// The same, with any rails, a match value, perhaps a period, and either kind of arrivals.
pub fn railed_spec() -> impl Strategy<Value = Spec> {
    spec().prop_map(|mut spec| {
        let mut dice = fastrand::Rng::with_seed(!spec.seed);
        spec.hold = if dice.bool() { 1 } else { dice.u32(2..12) };
        spec.arrivals = if dice.bool() { ArrivalKind::Single } else { ArrivalKind::Counts };
        spec.match_value = dice.f32() * (spec.queues[0].highest - spec.queues[0].lowest);
        for side in &mut spec.queues {
            let reach = (0.001 + 0.2 * dice.f32()) * (side.highest - side.lowest);
            side.always_open = dice.bool();
            side.max_change = dice.bool().then(|| reach + side.price_step.unwrap_or(0.0));
        }
        spec.period = dice.bool().then(|| if dice.bool() { 168 } else { dice.u32(1..400) });
        spec
    })
}

/// Either preset, with constants coarse enough that many gradient steps fit in a test.
pub fn paper_settings() -> impl Strategy<Value = PaperSettings> {
    let horizon = prop::option::weighted(0.3, 2..200u64);
    (horizon, 0.02f32..0.5, 0.5f32..4.0, 0.0f32..2.0, 0.02f32..20.0, 0.01f32..1.0, 1..40u16)
        .prop_map(|(horizon, gamma, cap, nudge, step, samples, sweeps)| {
            let mut settings = horizon.map_or(PaperSettings::experiment(), |horizon| {
                PaperSettings::theorem(horizon, 1.0, 1.0)
            });
            (settings.gamma, settings.cap_scale, settings.nudge_scale) = (gamma, cap, nudge);
            (settings.step_scale, settings.sample_scale, settings.projection_sweeps) =
                (Some(step), samples, sweeps);
            settings
        })
}

/// How the world answers the quotes.
#[derive(Clone, Copy, Debug)]
pub enum Crowd {
    Honest,
    /// Comes more as the price gets worse.
    Perverse,
    /// Comes whenever a queue is open.
    Flood,
    /// One side floods and the other stays away, by turns.
    Seesaw,
    /// Comes to closed queues too.
    Gatecrashers,
}

impl Crowd {
    pub fn any() -> impl Strategy<Value = Self> {
        use Crowd::*;
        prop::sample::select(&[Honest, Honest, Perverse, Flood, Seesaw, Gatecrashers][..])
    }

    pub fn arrivals(
        self,
        spec: &Spec,
        slot: u64,
        quotes: &[Quote],
        dice: &mut fastrand::Rng,
    ) -> Vec<u32> {
        let most = if spec.arrivals == ArrivalKind::Single {
            1
        } else {
            10u32.pow((spec.seed % 6) as u32) + 1
        };
        let count = |(queue, &quote): (usize, &Quote)| {
            let chance = match self {
                Self::Gatecrashers => 0.4,
                _ if quote.closed => 0.0,
                Self::Honest => spec.openness(queue, quote),
                Self::Perverse => 1.0 - spec.openness(queue, quote),
                Self::Flood => 1.0,
                Self::Seesaw => {
                    f32::from((slot / 150).is_multiple_of(2) == (queue < spec.customers))
                }
            };
            if dice.f32() < chance { dice.u32(1..=most) } else { 0 }
        };
        quotes.iter().enumerate().map(count).collect()
    }
}

/// A controller, and a world that answers it with single arrivals.
pub struct World<P> {
    pub spec: Spec,
    pub controller: Controller<P, Q, L>,
    pub dice: fastrand::Rng,
}

impl<P: Policy<Q, L>> World<P> {
    pub fn new(spec: Spec, policy: P) -> Self {
        Self { controller: spec.build(policy), dice: fastrand::Rng::with_seed(spec.seed), spec }
    }

    /// `rate` takes a queue and its openness. Returns the matches a slot on each link.
    pub fn play(&mut self, slots: u32, rate: impl Fn(usize, f32) -> f32) -> Vec<f32> {
        let mut matched = vec![0; self.spec.links.len()];
        for _ in 0..slots {
            let arrivals = self.spec.answer(self.controller.poll().iter(), &rate, &mut self.dice);
            let matches = self.controller.step(&arrivals).unwrap();
            matched.iter_mut().zip(matches.per_link()).for_each(|(sum, count)| *sum += count);
        }
        matched.into_iter().map(|count| count as f32 / slots as f32).collect()
    }
}
