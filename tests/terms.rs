//! On any terms, and through any emergency, the policy must not do worse than today's prices.

use controller::QueueId::{Customer, Server};
use controller::{Adaptive, Aim, Control};

use crate::margins::district;
use crate::support::assert_near;
use crate::support::district::District;
use crate::support::snapshot;

const DAY: u32 = 1440;

fn warm() -> District {
    let mut district = district(Aim::Margin(9.0), 1);
    district.play(3 * DAY);
    district
}

#[test]
fn a_rounded_quote_still_teaches() {
    let week = |unit| {
        let mut district = district(Aim::Margin(9.0), 1);
        district.rounds_to = unit;
        let margin = district.margin(7 * DAY);
        let estimate = district.controller.queue_status(Server(0)).unwrap().estimate.unwrap();
        (f64::from(margin), estimate.price_elasticity_error / estimate.price_elasticity)
    };
    let exact = week(None);
    for (margin, error) in [0.01, 0.25].map(|unit| week(Some(unit))) {
        assert_near(margin, exact.0, 0.005);
        assert!(error < 1.15 * exact.1);
    }
}

#[test]
fn a_search_goes_on_beside_a_queue_that_is_pinned_or_closed() {
    let searched = |control: Control, seed: u64| {
        let parties = [District::RIDERS, District::RIDERS, District::DRIVERS];
        let parties = parties.map(|mut parties| (parties.giving_up = 0.1, parties).1);
        let mut district = District::new(District::spec(2, seed), &parties);
        let search = Aim::BestMargin { lowest: 3.0, highest: 30.0, trial: 720 };
        district.controller.set_aim(search).unwrap();
        district.controller.set_control(Customer(1), control).unwrap();
        district.play(21 * DAY);
        district.controller.status().margin.unwrap()
    };
    for seed in 1..=6 {
        // About 10 earns most. With nothing learned, it would stay near the 16 that is in reach.
        let pinned = searched(Control::Pinned(18.0), seed);
        assert!((8.0..12.0).contains(&pinned.aimed), "{pinned:?}");
        // With nothing learned, the error would still be its prior's 0.2.
        let closed = searched(Control::Closed, seed);
        assert!(closed.lasting_elasticity_error.unwrap() < 0.16, "{closed:?}");
    }
}

#[test]
fn the_hour_after_a_spike_gives_nothing_back() {
    let mut district = warm();
    district.parties[0].rate *= 10.0;
    district.play(120);
    district.parties[0].rate /= 10.0;
    assert_near(district.margin(60).into(), 9.0, 0.2);
}

#[test]
fn fares_stay_calm_after_a_twentyfold_jump() {
    let mut district = warm();
    district.parties.iter_mut().for_each(|parties| parties.rate *= 20.0);
    let mut moved = 0.0;
    for _ in 0..180 {
        let before = district.controller.poll().prices()[0];
        district.play(1);
        moved += (district.controller.poll().prices()[0] - before).abs();
    }
    assert!(moved / 180.0 < 0.06 * 18.0, "{}", moved / 180.0);
}

#[test]
fn a_restore_under_another_aim_owes_nothing_to_the_old_one() {
    let mut district = district(Aim::Margin(37.0), 1);
    district.play(3 * DAY);
    let saved = snapshot(&district.controller);
    district.controller = district.spec.build(Adaptive::new());
    district.controller.set_aim(Aim::Margin(9.0)).unwrap();
    district.controller.restore_keeping_settings(&saved).unwrap();
    assert_near(district.margin(60).into(), 9.0, 0.1);
}

#[test]
fn a_freeze_of_one_slot_keeps_its_block_from_teaching() {
    let mut district = warm();
    let slope = |district: &District| {
        district.controller.queue_status(Customer(0)).unwrap().estimate.unwrap().elasticity
    };
    let blocks = |district: &District| district.controller.status().iteration;
    let mut play_a_block = |is_frozen: bool| {
        let (before, block) = (slope(&district), blocks(&district));
        district.controller.set_frozen(is_frozen);
        while blocks(&district) == block {
            district.play(1);
            district.controller.set_frozen(false);
        }
        slope(&district) != before
    };
    assert_eq!([false, true, false].map(&mut play_a_block), [true, false, true]);
}
