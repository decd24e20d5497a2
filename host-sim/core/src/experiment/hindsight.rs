//! Tunes the surge rule and constant prices on the simulated market itself, as no real platform could.

use controller::Aim;
use indicatif::ProgressBar;
use rayon::prelude::*;

use super::{Experiment, PolicyKind, simplex};
use crate::baseline::SurgeRule;
use crate::engine::Point;
use crate::fluid::World;

/// Each candidate gets these runs, of at most these slots.
const RUNS: u64 = 2;
pub const MAX_SLOTS: u64 = 100_000;
/// Candidates that are far apart are told apart on this share of those slots, but on no fewer than
/// the second number.
const GLANCE: u64 = 4;
const LEAST_GLANCE: u64 = 5_000;
/// The gains that are tried first, for both sides at once.
const FIRST_GAINS: [f64; 5] = [0.001, 0.003, 0.01, 0.03, 0.1];
/// With each of these stocks of servers, in standard deviations of a slot's trips. A good rule
/// posts about the best steady prices when its stock is waiting, which ties its bases to its gains.
const FIRST_STOCKS: [f64; 3] = [-3.0, 0.0, 4.0];
/// The search's first steps: in each base, in each gain's logarithm, and in the reserve.
const STEPS: [f64; 5] = [0.08, 0.05, 0.7, 0.7, 0.4];
/// The first reserve, where there are pickups.
const FIRST_RESERVE: f64 = 0.5;
/// For constant prices: in each base, and in how far each queue is set apart from its side.
const CONSTANT_STEPS: [f64; 3] = [0.08, 0.05, 0.5];
/// A search ends when its candidates' profits agree so well.
const TOLERANCE: f64 = 2e-4;
/// The searches in turn: whether each is at a glance, the scale of its first steps, and its most
/// candidates. Constant prices need only the first.
const SEARCHES: [(bool, f64, usize); 2] = [(true, 1.0, 50), (false, 0.3, 22)];
/// A margin may miss its aim by this share of the fares before it counts against a candidate.
const SLACK: f64 = 0.01;
/// The runs in which constant fares are then corrected, so that they hold the margin.
const CORRECTIONS: usize = 2;

/// A rule, and the price of each queue that its bases multiply.
#[derive(Clone, Debug)]
pub struct Tuned {
    pub rule: SurgeRule,
    pub prices: Vec<f64>,
}

/// About how many slots `tune` simulates.
pub(super) fn slots(experiment: &Experiment) -> u64 {
    let glances = (FIRST_GAINS.len() * FIRST_STOCKS.len() + SEARCHES[0].2) as u64;
    (glances / GLANCE + SEARCHES[1].2 as u64) * RUNS * experiment.horizon.min(MAX_SLOTS)
}

/// What the policy posts, if it is one that platforms run today.
pub(super) fn tune(experiment: &Experiment, progress: &ProgressBar) -> Option<Tuned> {
    let tuner = Tuner { experiment, progress, today: experiment.world.scenario.start_prices() };
    match experiment.policy {
        PolicyKind::Fixed => Some(tuner.fixed()),
        PolicyKind::Surge => Some(tuner.surge()),
        PolicyKind::BestFixed => Some(tuner.or_fixed(tuner.constant())),
        _ => None,
    }
}

/// Each side's mean of these prices, weighted by the best steady rates. A margin that is held is
/// usually near today's, so there today's rates are the weights.
pub(super) fn means(world: &World, prices: &[f64]) -> [f64; 2] {
    let (targets, customers) = (&world.optimum(0).queues, world.scenario.customers);
    [0..customers, customers..prices.len()].map(|side| {
        let weight = |queue: usize| {
            let spec = &world.scenario.queues[queue];
            let today = spec.start_price.filter(|_| world.scenario.held_aim().is_some());
            let rate = |price| spec.curve.rate(spec.range.openness(price).max(1e-12));
            today.map_or(targets[queue].rate, |price| rate(price) * spec.habits.mean_factor())
                + 1e-9
        };
        side.clone().map(|queue| weight(queue) * prices[queue]).sum::<f64>()
            / side.map(weight).sum::<f64>()
    })
}

struct Tuner<'a> {
    experiment: &'a Experiment,
    progress: &'a ProgressBar,
    today: Vec<f64>,
}

impl Tuner<'_> {
    fn fixed(&self) -> Tuned {
        Tuned { rule: SurgeRule::FIXED, prices: self.today.clone() }
    }

    /// Today's prices are among the choices, though a search may never come near them.
    fn or_fixed(&self, tuned: Tuned) -> Tuned {
        let fixed = self.fixed();
        // A comparison gives nothing back to a rule that falls short of the aim.
        let worth = |tuned: &Tuned| self.worth_less(tuned, false, |excess| excess.max(0.0));
        if worth(&fixed) >= worth(&tuned) { fixed } else { tuned }
    }

    /// The most profitable rule that has the numbers that the user has set.
    fn surge(&self) -> Tuned {
        let (given, world) = (self.experiment.tuning.surge, &self.experiment.world);
        let is_free = |place: usize| {
            self.experiment.free_numbers()[place] && (place > 0 || self.held().is_none())
        };
        let (bases, deviation) =
            (self.first_bases(), world.optimum(0).flows.iter().sum::<f64>().sqrt());
        let rule = |(gain, stock): (f64, f64), steps: [f64; 5]| {
            let gains = [2, 3].map(|place| given[place].unwrap_or(gain * steps[place].exp()));
            let steady = self.holding([0, 1].map(|side| bases[side] + steps[side]), &self.today);
            let [fare_base, pay_base] =
                [0, 1].map(|side| (steady[side] + gains[side] * stock * deviation).max(0.0));
            let reserve = if is_free(4) { (FIRST_RESERVE + steps[4]).max(0.0) } else { 0.0 };
            let pay = if self.is_shared() { [1.0, 0.0] } else { [pay_base, gains[1]] };
            let numbers = [fare_base, pay[0], gains[0], pay[1], reserve];
            let numbers =
                std::array::from_fn(|place| given[place].unwrap_or(rounded(numbers[place])));
            Tuned { rule: SurgeRule::of(numbers), prices: self.today.clone() }
        };
        let steps = std::array::from_fn(|place| if is_free(place) { STEPS[place] } else { 0.0 });
        if steps == [0.0; 5] {
            return rule((0.0, 0.0), steps);
        }
        let starts =
            FIRST_GAINS.into_iter().flat_map(|gain| FIRST_STOCKS.map(|stock| (gain, stock)));
        let tried = starts.map(|start| (self.worth(&rule(start, [0.0; 5]), true), start));
        let (_, start) = tried.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        let best = self.climb(steps, &SEARCHES, |steps| rule(start, steps));
        if given == [None; 5] { self.or_fixed(best) } else { best }
    }

    /// The most profitable constant prices: today's times a base for each side, and moved some way
    /// toward the shape of the best steady prices.
    fn constant(&self) -> Tuned {
        let (world, bases) = (&self.experiment.world, self.first_bases());
        let (best, scale) = (self.best_prices(), self.fluid_bases());
        let prices = |[fare, pay, zoning]: [f64; 3]| {
            let zoned = |(queue, today): (usize, &f64)| {
                let side = usize::from(queue >= world.scenario.customers);
                today + zoning * (best[queue] / scale[side].max(1e-9) - today)
            };
            let prices: Vec<f64> = self.today.iter().enumerate().map(zoned).collect();
            let [fare, pay] = self.holding([bases[0] + fare, bases[1] + pay], &prices);
            Tuned { rule: SurgeRule::of([fare, pay, 0.0, 0.0, 0.0]), prices }
        };
        let is_free = [self.held().is_none(), !self.is_shared(), self.today.len() > 2];
        let steps =
            std::array::from_fn(|place| if is_free[place] { CONSTANT_STEPS[place] } else { 0.0 });
        let mut tuned = self.climb(steps, &SEARCHES[..1], prices);
        for aim in std::iter::repeat_n(self.held(), CORRECTIONS).flatten() {
            let ends = self.ends(&tuned, false);
            let sum = |figure: &dyn Fn(&Point) -> f64| ends.iter().map(figure).sum::<f64>();
            let kept = if let Aim::Commission(share) = aim { 1.0 - f64::from(share) } else { 1.0 };
            let change = sum(&|end| end.excess(aim)) / (kept * sum(&|end| end.fares));
            tuned.rule.fare_base *=
                1.0 - if change.is_finite() { change.clamp(-0.5, 0.5) } else { 0.0 };
        }
        tuned
    }

    /// Searches along the axes whose first `steps` are not zero.
    fn climb<const N: usize>(
        &self,
        steps: [f64; N],
        searches: &[(bool, f64, usize)],
        candidate: impl Fn([f64; N]) -> Tuned,
    ) -> Tuned {
        let free: Vec<usize> = (0..N).filter(|&axis| steps[axis] != 0.0).collect();
        let mut best = [0.0; N];
        for &(is_glance, scale, budget) in searches {
            let moved = |point: &[f64]| {
                let mut moved = best;
                free.iter()
                    .zip(point)
                    .for_each(|(&axis, by)| moved[axis] += by * scale * steps[axis]);
                moved
            };
            let worth = |point: &[f64]| self.worth(&candidate(moved(point)), is_glance);
            best = moved(&simplex::maximise(vec![0.0; free.len()], TOLERANCE, budget, worth));
        }
        candidate(best)
    }

    /// The profit, as it would be had the margin been held exactly.
    fn worth(&self, tuned: &Tuned, is_glance: bool) -> f64 {
        self.worth_less(tuned, is_glance, |excess| excess)
    }

    fn worth_less(&self, tuned: &Tuned, is_glance: bool, uncounted: fn(f64) -> f64) -> f64 {
        let worth = |end: &Point| {
            let excess = self.held().map_or(0.0, |aim| end.excess(aim));
            let miss = (excess.abs() - SLACK * end.fares.abs()).max(0.0);
            end.profit(self.experiment.world.scenario.holding_cost) - uncounted(excess) - 3.0 * miss
        };
        let ends = self.ends(tuned, is_glance);
        if ends.len() as u64 == RUNS { ends.iter().map(worth).sum() } else { -1e300 }
    }

    /// A run whose queues overflow is left out.
    fn ends(&self, tuned: &Tuned, is_glance: bool) -> Vec<Point> {
        let whole = self.experiment.horizon.min(MAX_SLOTS);
        // Only where the market repeats does its beginning stand for the rest.
        let glance = if is_glance && self.experiment.world.scenario.repeats_within(whole / GLANCE) {
            whole / GLANCE
        } else {
            whole
        };
        let horizon = glance.max(LEAST_GLANCE).min(whole);
        let candidate = Experiment {
            tuned: Some(tuned.clone()),
            horizon,
            traced: false,
            ..self.experiment.clone()
        };
        // The runs that are scored count up from 0, and never get this far.
        let end =
            |run: usize| Some(*candidate.run(u64::MAX - run as u64, self.progress).ok()?.end());
        (0..RUNS as usize).into_par_iter().filter_map(end).collect()
    }

    fn held(&self) -> Option<Aim> {
        self.experiment.world.scenario.held_aim()
    }

    /// Whether pay follows from the fares.
    fn is_shared(&self) -> bool {
        self.experiment.world.scenario.paid_share().is_some()
    }

    /// The bases, with the fare's replaced by one that holds the margin, if one is held.
    fn holding(&self, [fare_base, pay_base]: [f64; 2], prices: &[f64]) -> [f64; 2] {
        let [fare, pay] = means(&self.experiment.world, prices);
        let wanted = match self.held() {
            Some(Aim::Margin(margin)) if fare > 0.0 => pay * pay_base + f64::from(margin),
            Some(Aim::Commission(share)) if fare > 0.0 => pay * pay_base / (1.0 - f64::from(share)),
            _ => return [fare_base, pay_base],
        };
        [wanted / fare, pay_base]
    }

    /// A margin that is held is usually near today's, and so are its best prices.
    fn first_bases(&self) -> [f64; 2] {
        let [fare, pay] = means(&self.experiment.world, &self.today);
        let rise = self.holding([1.0; 2], &self.today)[0] - 1.0;
        match self.held() {
            Some(_) if pay > 0.0 => [1.0, 1.0 - rise * fare / (fare + pay).max(pay)],
            _ if self.is_shared() => [1.0; 2],
            _ => self.fluid_bases(),
        }
    }

    fn best_prices(&self) -> Vec<f64> {
        let world = &self.experiment.world;
        let queues = world.scenario.queues.iter().zip(&world.optimum(0).queues);
        queues.map(|(queue, target)| queue.range.price(target.openness)).collect()
    }

    /// Each side's best steady prices over today's.
    fn fluid_bases(&self) -> [f64; 2] {
        let [best, today] =
            [&self.best_prices(), &self.today].map(|prices| means(&self.experiment.world, prices));
        [0, 1].map(|side| if today[side] == 0.0 { 1.0 } else { best[side] / today[side] })
    }
}

/// With the digits that are printed, so that `--set` gives the same run.
fn rounded(number: f64) -> f64 {
    format!("{number:.3e}").parse().unwrap_or(number)
}
