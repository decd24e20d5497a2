//! The paper's Algorithms 1 to 3 under the `experiment` preset, in plain `f64` and in prices.
//!
//! Every price range is [0, 2]. Time, coins, directions and arrivals come from a recording.

use crate::matching::longest_queue_first;
use crate::support::markets::Spec;

const GAMMA: f64 = 1.0 / 6.0;
const A_MIN: f64 = 0.01;

/// What chance decided in one slot of the kernel's run.
pub struct Chance {
    pub coins: Vec<bool>,
    pub arrivals: Vec<u32>,
    /// `None` while the kernel is busy between iterations, and keeps its last prices posted.
    pub direction: Option<Vec<f64>>,
}

pub struct Reference<'a> {
    spec: &'a Spec,
    recording: &'a [Chance],
    waiting: Vec<u32>,
    base: Vec<f64>,
    pub posted: Vec<Vec<f64>>,
}

/// Rounds up, but not for an excess that is only rounding.
fn ceil(x: f64) -> f64 {
    (x * (1.0 - 1e-6)).ceil()
}

impl<'a> Reference<'a> {
    pub fn run(spec: &'a Spec, recording: &'a [Chance]) -> Self {
        let queues = spec.queues.len();
        let mut reference = Self {
            spec,
            recording,
            waiting: vec![0; queues],
            base: vec![0.0; queues],
            posted: Vec::new(),
        };
        reference.ascend();
        reference
    }

    fn t(&self) -> f64 {
        self.posted.len() as f64 + 1.0
    }

    /// Projected two-point gradient ascent. It ends with the recording.
    fn ascend(&mut self) -> Option<()> {
        let links = self.spec.links.len();
        let set = FeasibleSet::of(self.spec);
        let mut x = set.project(vec![0.2; links], f64::min(0.2, 0.94 * set.r));
        let mut estimates: [Option<Vec<f64>>; 2] = [None, None];
        loop {
            while self.recording.get(self.posted.len())?.direction.is_none() {
                self.slot()?;
            }
            let u = self.recording[self.posted.len()].direction.clone()?;
            let decay = self.t().powf(-GAMMA);
            let (epsilon, delta) = (decay * decay, f64::min(0.2 * decay, 0.94 * set.r));
            let (eta, reach, span) = if links == 1 {
                let reach = 6.0 * delta.max(epsilon);
                (0.2 * decay, reach, reach.min(1.0))
            } else {
                let reach = if self.t() < 16_384.0 { 2.0 } else { 8.0 * delta.max(epsilon) };
                (0.1 * decay, reach, f64::min(2.0 * reach, 2.0))
            };
            let (rounds, samples) =
                (ceil((span / epsilon).log2()).max(1.0), ceil(epsilon.powi(-2)));
            let mut difference = 0.0;
            for (estimate, sign) in estimates.iter_mut().zip([1.0, -1.0]) {
                let probe: Vec<f64> = x.iter().zip(&u).map(|(x, u)| x + sign * delta * u).collect();
                let rates: Vec<f64> = set
                    .members
                    .iter()
                    .map(|own| own.iter().map(|&link| probe[link]).sum())
                    .collect();
                let around = |price: &f64| [(price - reach).max(0.0), (price + reach).min(2.0)];
                let intervals = estimate.as_ref().map_or(vec![[0.0, 2.0]; rates.len()], |last| {
                    last.iter().map(around).collect()
                });
                let prices = self.bisect(&rates, intervals, rounds as u32, samples)?;
                let money: Vec<f64> =
                    rates.iter().zip(&prices).map(|(rate, price)| rate * price).collect();
                let (revenue, cost) = money.split_at(self.spec.customers);
                difference += sign * (revenue.iter().sum::<f64>() - cost.iter().sum::<f64>());
                *estimate = Some(prices);
            }
            let slope = links as f64 * difference / (2.0 * delta);
            x = set.project(x.iter().zip(&u).map(|(x, u)| x + eta * slope * u).collect(), delta);
        }
    }

    fn bisect(
        &mut self,
        rates: &[f64],
        mut intervals: Vec<[f64; 2]>,
        rounds: u32,
        samples: f64,
    ) -> Option<Vec<f64>> {
        let midpoints = |intervals: &[[f64; 2]]| {
            intervals.iter().map(|[low, high]| (low + high) / 2.0).collect()
        };
        for _ in 0..rounds {
            self.base = midpoints(&intervals);
            let mut kept = vec![Vec::new(); rates.len()];
            while kept.iter().any(|kept| (kept.len() as f64) < samples) {
                kept.iter_mut().zip(self.slot()?).for_each(|(kept, sample)| kept.extend(sample));
            }
            for (queue, [low, high]) in intervals.iter_mut().enumerate() {
                let too_many =
                    kept[queue].iter().sum::<f64>() / kept[queue].len() as f64 > rates[queue];
                // Too many customers means too low a price; too many servers, too high.
                let is_too_low = if queue < self.spec.customers { too_many } else { !too_many };
                *(if is_too_low { low } else { high }) = self.base[queue];
            }
        }
        Some(midpoints(&intervals))
    }

    /// Posts the two-price rule for one slot, and returns the samples to keep.
    fn slot(&mut self) -> Option<Vec<Option<f64>>> {
        let chance = self.recording.get(self.posted.len())?;
        let (threshold, alpha) = (self.t().powf(GAMMA), 0.4 * self.t().powf(-GAMMA / 2.0));
        let (prices, samples) = (0..self.base.len())
            .map(|queue| {
                let (is_customer, base) = (queue < self.spec.customers, self.base[queue]);
                if f64::from(self.waiting[queue]) >= threshold - 1e-9 {
                    (if is_customer { 2.0 } else { 0.0 }, None)
                } else if self.waiting[queue] > 0 && chance.coins[queue] {
                    (
                        if is_customer { (base + alpha).min(2.0) } else { (base - alpha).max(0.0) },
                        None,
                    )
                } else {
                    (base, Some(f64::from(chance.arrivals[queue])))
                }
            })
            .unzip();
        self.posted.push(prices);
        longest_queue_first(self.spec, &mut self.waiting, &chance.arrivals);
        Some(samples)
    }
}

struct FeasibleSet {
    /// Each queue's links.
    members: Vec<Vec<usize>>,
    centre: Vec<f64>,
    r: f64,
}

impl FeasibleSet {
    fn of(spec: &Spec) -> Self {
        let own = |queue| {
            spec.ends()
                .enumerate()
                .filter(|(_, ends)| ends.contains(&queue))
                .map(|(link, _)| link)
                .collect()
        };
        let members: Vec<Vec<usize>> = (0..spec.queues.len()).map(own).collect();
        let centre: Vec<f64> = spec
            .ends()
            .map(|[i, j]| (1.0 + A_MIN) / (2 * members[i].len().max(members[j].len())) as f64)
            .collect();
        let room = members.iter().map(|own| {
            let rate: f64 = own.iter().map(|&link| centre[link]).sum();
            f64::min(1.0 - rate, rate - A_MIN) / own.len() as f64
        });
        Self { r: room.chain(centre.iter().copied()).fold(1.0, f64::min), members, centre }
    }

    /// Dykstra's method on the shrunk set's slabs, which is not the kernel's.
    fn project(&self, mut x: Vec<f64>, delta: f64) -> Vec<f64> {
        let floors = (0..x.len()).map(|link| (vec![link], 0.0, f64::INFINITY));
        let slabs: Vec<_> =
            floors.chain(self.members.iter().map(|own| (own.clone(), A_MIN, 1.0))).collect();
        let mut pushes = vec![0.0; slabs.len()];
        for _ in 0..5000 {
            for ((links, low, high), push) in slabs.iter().zip(&mut pushes) {
                let middle: f64 = links.iter().map(|&link| self.centre[link]).sum();
                let shrunk = |bound: f64| middle + (1.0 - delta / self.r) * (bound - middle);
                let free = links.iter().map(|&link| x[link] - *push).sum::<f64>();
                let needed = (free.clamp(shrunk(*low), shrunk(*high)) - free) / links.len() as f64;
                links.iter().for_each(|&link| x[link] += needed - *push);
                *push = needed;
            }
        }
        x
    }
}
