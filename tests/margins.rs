//! The margin that the platform chooses.

use controller::QueueId::{Customer, Server};
use controller::{Adaptive, Aim, Control, Error, MarginStatus};

use crate::snapshots::{after, probabilistic};
use crate::support::assert_near;
use crate::support::district::{District, Parties};
use crate::support::markets::{L, Q};
use crate::support::snapshot;

/// Today's margin there is 9.
pub fn district(aim: Aim, seed: u64) -> District {
    let parties = [District::RIDERS, District::DRIVERS].map(|parties| Parties {
        rate: 12.0,
        giving_up: 0.1,
        ..parties
    });
    let mut district = District::new(District::spec(1, seed), &parties);
    district.controller.set_aim(aim).unwrap();
    district.swing = 0.4;
    district
}

fn status(district: &District) -> MarginStatus {
    district.controller.status().margin.unwrap()
}

#[test]
fn a_margin_out_of_reach_comes_near_closes_nothing_and_shows() {
    for (aim, nearest) in [(100.0, 38.0), (-50.0, -12.0)] {
        let mut district = district(Aim::Margin(aim), 1);
        for _ in 0..2000 {
            district.play(1);
            assert!(district.controller.poll().iter().all(|quote| !quote.closed));
        }
        assert_near(district.margin(1440).into(), nearest, 0.1);
        assert!(status(&district).is_out_of_reach);
    }
}

#[test]
fn it_recovers_within_a_day_from_a_margin_out_of_reach() {
    let recovers = |seed: u64| {
        let mut district = district(Aim::Margin([100.0, -50.0][seed as usize % 2]), seed / 2);
        district.play(3440);
        district.controller.set_aim(Aim::Margin(9.0)).unwrap();
        district.play(180);
        (district.margin(1440) / 9.0 - 1.0).abs() < 0.05 && !status(&district).is_out_of_reach
    };
    assert!((0..40).all(recovers));
}

#[test]
fn nothing_winds_up_in_a_day_of_trouble() {
    let troubles: [fn(&mut District); 6] = [
        |district| district.controller.set_control(Customer(0), Control::Pinned(9.0)).unwrap(),
        |district| district.controller.set_control(Server(0), Control::Pinned(20.0)).unwrap(),
        |district| district.controller.set_control(Server(0), Control::Closed).unwrap(),
        |district| district.controller.set_frozen(true),
        |district| district.own_rule = Some(([25.0, 6.0], 0.0)),
        |district| district.parties.iter_mut().for_each(|parties| parties.rate = 0.0),
    ];
    for (place, trouble) in troubles.into_iter().enumerate() {
        let mut district = district(Aim::Margin(9.0), 1);
        district.play(2880);
        let parties = district.parties.clone();
        trouble(&mut district);
        district.play(1440);
        (district.own_rule, district.parties) = (None, parties);
        district.controller.set_frozen(false);
        district
            .spec
            .ids()
            .for_each(|id| district.controller.set_control(id, Control::Policy).unwrap());
        district.play(240);
        let margin = district.margin(240);
        assert!((margin / 9.0 - 1.0).abs() < 0.05, "trouble {place}: {margin}");
    }
}

#[test]
fn a_search_moves_to_the_lasting_best_and_survives_a_change_of_market() {
    let mut district = district(Aim::BestMargin { lowest: 3.0, highest: 12.0, trial: 1440 }, 1);
    district.play(20 * 1440);
    // Profit rises up to a margin of 19 there.
    assert!(status(&district).aimed > 10.0 && status(&district).lasting_elasticity.unwrap() > -1.0);
    let (saved, mut carried) =
        (snapshot(&district.controller), district.spec.build::<_, Q, L>(Adaptive::new()));
    district
        .spec
        .with_builder(|builder| builder.carry_over(&mut carried, &saved, &[Some(0); 2]))
        .unwrap();
    assert_eq!(carried.status(), district.controller.status());
}

#[test]
fn a_snapshot_with_no_aim_keeps_the_controllers() {
    let saved = snapshot(&after(10, Adaptive::new()).controller);
    let mut controller = after(0, Adaptive::new()).controller;
    controller.set_aim(Aim::Margin(1.0)).unwrap();
    controller.restore(&saved).unwrap();
    assert_eq!(controller.status().aim, Aim::Margin(1.0));
}

#[test]
fn a_bad_aim_or_too_many_returns_changes_nothing() {
    let mut paper = after(10, probabilistic()).controller;
    assert_eq!(paper.set_aim(Aim::Margin(1.0)), Err(Error::AimUnsupported));
    let mut controller = district(Aim::Margin(9.0), 1).controller;
    controller.returned(Server(0), 3).unwrap();
    let before = snapshot(&controller);
    let range = |lowest, highest, trial| Aim::BestMargin { lowest, highest, trial };
    for aim in [Aim::Margin(f32::NAN), Aim::Commission(1.0), range(9.0, 7.0, 5), range(7.0, 9.0, 0)]
    {
        assert!(matches!(controller.set_aim(aim), Err(Error::Setting { .. })));
    }
    assert_eq!(controller.step(&[1, 2]), Err(Error::TooManyReturns(Server(0))));
    assert_eq!(controller.observe(&[1, 2], &[0, 0]), Err(Error::TooManyReturns(Server(0))));
    assert_eq!(snapshot(&controller), before);
    assert!(controller.step(&[1, 3]).is_ok() && controller.step(&[0, 0]).is_ok());
}

#[test]
fn any_margin_within_reach_is_held_however_long_an_imbalance_lasts() {
    for seed in 0..40 {
        let mut dice = fastrand::Rng::with_seed(seed);
        let mut pick = |values: [f32; 3]| values[dice.usize(..3)];
        let parties = [(District::RIDERS, pick([3.0, 12.0, 60.0])), (District::DRIVERS, 12.0)]
            .map(|(parties, rate)| Parties { rate, giving_up: 0.1, ..parties });
        let mut spec = District::spec(1, seed);
        let (cap, floor) = (pick([19.0, 22.0, 30.0]), pick([2.0, 7.0, 9.0]));
        (spec.queues[0].highest, spec.queues[1].lowest) = (cap, floor);
        let aim = pick([0.5, 0.7, 0.9]) * (cap - floor);
        let mut district = District::new(spec, &parties);
        district.controller.set_aim(Aim::Margin(aim)).unwrap();
        district.play(4000);
        assert_near(district.margin(4000).into(), aim.into(), 0.02);
        assert!(!status(&district).is_out_of_reach, "{seed}");
    }
}

#[test]
fn prices_are_found_as_soon_after_a_month_with_no_riders() {
    let profit = |outage: u32| {
        let (spec, parties) = (District::spec(1, 1), [District::RIDERS, District::DRIVERS]);
        let mut district = District::new(spec, &parties.map(|it| Parties { giving_up: 0.1, ..it }));
        let mut unpriced = district.spec.clone();
        unpriced.queues.iter_mut().for_each(|queue| queue.start_price = None);
        district.controller = unpriced.build(Adaptive::new());
        district.controller.set_aim(Aim::Margin(9.0)).unwrap();
        district.parties[0].rate = 0.0;
        district.play(outage + 1);
        district.parties[0].rate = District::RIDERS.rate;
        district.play(2000);
        district.play(10_000)
    };
    assert_near(profit(40_000).into(), profit(0).into(), 0.05);
}
