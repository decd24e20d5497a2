//! The adaptive policy finds how real parties behave, and never runs away.

use controller::QueueId::{Customer, Server};
use controller::{Estimate, QueueId};

use crate::support::district::{District, Parties};

const PLAIN: [Parties; 2] = [District::RIDERS, District::DRIVERS];

fn estimate(district: &District, queue: QueueId) -> Estimate {
    district.controller.queue_status(queue).unwrap().estimate.unwrap()
}

#[test]
fn it_finds_the_delay_the_bursts_and_the_impatience() {
    let riders = Parties { group: 3, giving_up: 0.25, ..District::RIDERS };
    let drivers = Parties { delay: 7, giving_up: 0.05, ..District::DRIVERS };
    let mut district = District::new(District::spec(1, 1), &[riders, drivers]);
    district.swing = 0.4;
    district.play(40_000);
    let [riders, drivers] = [Customer(0), Server(0)].map(|queue| estimate(&district, queue));
    assert_eq!(riders.delay, 0.0);
    for (found, truth, share) in [
        (riders.dispersion, 3.0, 0.3),
        (riders.giving_up, 0.25, 0.15),
        (riders.price_elasticity, -2.0, 0.25),
        (drivers.delay, 7.0, 0.25),
        (drivers.dispersion, 1.0, 0.25),
        (drivers.giving_up, 0.05, 0.15),
        (drivers.price_elasticity, 1.5, 0.25),
    ] {
        assert!(
            (found / truth - 1.0f32).abs() < share,
            "{found} for {truth}: {riders:?} {drivers:?}"
        );
    }
}

/// The share of 200 estimates whose 95% interval holds the true elasticity.
fn coverage(swing: f32, parties: [Parties; 2]) -> f32 {
    let covered = |seed| {
        let mut district = District::new(District::spec(1, seed), &parties);
        district.swing = swing;
        district.play(10_000);
        let holds = |(queue, parties): &(QueueId, Parties)| {
            let estimate = estimate(&district, *queue);
            // An interval that says nothing would cover too.
            let most = 0.6 * estimate.price_elasticity.abs();
            assert!(estimate.price_elasticity_error < most, "{estimate:?}");
            (estimate.price_elasticity - parties.elasticity).abs()
                < 1.96 * estimate.price_elasticity_error
        };
        [Customer(0), Server(0)].into_iter().zip(parties).filter(holds).count()
    };
    (0..100).map(covered).sum::<usize>() as f32 / 200.0
}

/// With 200 estimates, a true 95% is measured to within 4.6 points at three deviations.
#[test]
fn the_elasticitys_interval_covers_the_truth_in_95_runs_of_100() {
    let bursty = PLAIN.map(|parties| Parties { group: 2, giving_up: 0.1, ..parties });
    let late = [PLAIN[0], Parties { delay: 5, ..PLAIN[1] }];
    let shares =
        [coverage(0.0, PLAIN), coverage(0.4, PLAIN), coverage(0.4, bursty), coverage(0.4, late)];
    println!("still, moving, bursty and late: {shares:?}");
    assert!(shares.iter().all(|&share| share > 0.904), "{shares:?}");
}

#[test]
fn the_interval_covers_the_truth_at_any_volume() {
    for (rate, delay) in [(1e3, 0), (3e5, 0), (1e7, 0), (1e5, 1), (1e3, 5)] {
        let [riders, drivers] = PLAIN.map(|parties| Parties { rate, giving_up: 0.1, ..parties });
        let share = coverage(0.4, [riders, Parties { delay, ..drivers }]);
        assert!(share > 0.904, "{rate} a slot with a delay of {delay}: {share}");
    }
}

#[test]
fn a_surplus_of_drivers_never_raises_the_fare() {
    let mut spec = District::spec(2, 1);
    spec.queues[..2].iter_mut().for_each(|riders| riders.highest = 30.0);
    let mut controller = District::new(spec, &[PLAIN[0], PLAIN[0], PLAIN[1]]).controller;
    for slot in 0..100 {
        let _ = controller.step(&[3, 3, 10]).unwrap();
        let fares = &controller.poll().prices()[..2];
        // From 18, the dither alone may take it to 22.
        assert!(fares.iter().all(|&fare| fare < if slot < 10 { 22.0 } else { 18.0 }), "{fares:?}");
    }
}

/// The profit of the second and third days after a mishap, over that of a twin that had none.
fn after_mishap(mishap: fn(&mut District)) -> f32 {
    let profit = |seed, mishap: fn(&mut District)| {
        let parties = PLAIN.map(|parties| Parties { giving_up: 0.1, ..parties });
        let mut district = District::new(District::spec(1, seed), &parties);
        district.swing = 0.4;
        district.play(7200);
        mishap(&mut district);
        district.play(1440);
        district.play(2880)
    };
    (0..8).map(|seed| profit(seed, mishap)).sum::<f32>()
        / (0..8).map(|seed| profit(seed, |_| ())).sum::<f32>()
}

#[test]
fn a_wild_count_or_a_silent_day_leaves_no_lasting_harm() {
    let mishaps: [fn(&mut District); 3] = [
        |district| {
            district.controller.observe(&[100_000_000, 3], &[0, 0]).unwrap();
        },
        |district| _ = district.controller.step(&[2, 100_000]).unwrap(),
        |district| (0..1440).for_each(|_| _ = district.controller.step(&[0, 0]).unwrap()),
    ];
    let shares = mishaps.map(after_mishap);
    assert!(shares.iter().all(|&share| share > 0.98), "{shares:?}");
}

#[test]
fn where_no_trade_pays_it_loses_next_to_nothing() {
    for giving_up in [0.0, 0.1] {
        let mut spec = District::spec(1, 1);
        (spec.queues[0].highest, spec.queues[1].lowest) = (20.0, 21.0);
        (spec.queues[1].highest, spec.queues[1].start_price) = (40.0, Some(25.0));
        let mut district =
            District::new(spec, &PLAIN.map(|parties| Parties { giving_up, ..parties }));
        district.play(100);
        // Today's prices lose 35 a slot. All that is lost here is the wait of a few who came at first.
        let (profit, stranded) =
            (district.play(10_000), district.controller.waiting().iter().sum::<u32>());
        assert!((profit + 0.1 * stranded as f32).abs() < 1e-3, "{profit}");
        assert!(stranded <= if giving_up > 0.0 { 0 } else { 10 }, "{stranded}");
    }
}
