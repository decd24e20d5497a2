//! What carrying a controller over is worth, on the day after `street` changes.

use controller::{Adaptive, AdaptiveController};
use indicatif::ProgressBar;

use crate::built_in;
use crate::engine::{Seeds, Trial};
use crate::fluid::World;
use crate::scenario::Scenario;

const DAY: u64 = 1440;
const RUNS: u64 = 40;

type Pricing = AdaptiveController<6, 9>;

/// Each stretch starts at midnight with empty queues. Returns its profit.
fn play(world: &World, pricing: &mut Pricing, days: u64, seeds: Seeds) -> f64 {
    for queue in 0..world.scenario.queues.len() {
        pricing.set_waiting(world.scenario.id(queue), 0).unwrap();
    }
    let progress = &ProgressBar::hidden();
    let trial = Trial {
        world,
        horizon: days * DAY,
        seeds,
        cap: None,
        traced: false,
        ledger: None,
        progress,
    };
    trial.run(pricing).unwrap().end().profit(world.scenario.holding_cost)
}

/// The next day's profit when carried over and from a cold start, over that of a controller that
/// has had the new market for the two weeks before.
fn shares(change: impl Fn(&str) -> String, origins: &[Option<usize>]) -> [f64; 2] {
    let street = &built_in("street");
    let [old, new] =
        [street, &change(street)].map(|text| World::new(Scenario::parse(text, "street").unwrap()));
    let mut profits = [0.0; 3];
    for run in 0..RUNS {
        let fresh = |world: &World| *world.scenario.controller(Adaptive::new, run).unwrap();
        let [mut before, mut carried, mut native] = [&old, &new, &new].map(fresh);
        play(&old, &mut before, 14, Seeds::of_run(1, run));
        play(&new, &mut native, 14, Seeds::of_run(1, run));
        let mut snapshot = [0; Pricing::SNAPSHOT_BYTES];
        before.save(&mut snapshot).unwrap();
        new.scenario
            .with_builder(|builder| builder.carry_over(&mut carried, &snapshot, origins))
            .unwrap();
        for (profit, mut pricing) in profits.iter_mut().zip([carried, fresh(&new), native]) {
            *profit += play(&new, &mut pricing, 1, Seeds::of_run(2, run));
        }
    }
    [profits[0] / profits[2], profits[1] / profits[2]]
}

#[test]
fn a_carried_controller_earns_nearly_as_much_as_one_that_always_had_the_market() {
    const ZONE: &str = r#"
        [[customers]]
        name = "station"
        price = [7, 26]
        start_price = 15
        curve = { shape = "log-linear", rate = 8, elasticity = 1.5 }
        wander = { spread = 0.2, memory = "90m" }
        gives_up_after = "4m"
    "#;
    let add_zone =
        |text: &str| text.replace("links = [", r#"links = [["station", "driver"], "#) + ZONE;
    let lower_cap = |text: &str| text.replace("[8, 30]", "[8, 27]");
    let found =
        [shares(add_zone, &[Some(0), None, Some(0)]), shares(lower_cap, &[Some(0), Some(0)])];
    println!("carried and cold, with a new zone and with a lower cap: {found:.4?}");
    assert!(found.iter().all(|&[carried, cold]| carried >= 0.98 && carried > cold), "{found:?}");
}
