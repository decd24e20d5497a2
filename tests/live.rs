//! Going live: shadow running, turns with another rule, restarts, pins and freezes.

use controller::QueueId::{Customer, Server};
use controller::{Adaptive, AdaptiveController, Aim, Builder, Control, Error, Link, Queue};

use crate::margins::district;
use crate::support::assert_near;
use crate::support::district::District;
use crate::support::snapshot;

const DAY: u32 = 1440;
const FIXED: ([f32; 2], f32) = ([18.0, 9.0], 0.0);
const SURGE: ([f32; 2], f32) = ([18.0, 9.0], 0.2);

/// The mean over seeds.
fn mean(figure: impl Fn(u64) -> f32) -> f32 {
    (0..40).map(figure).sum::<f32>() / 40.0
}

#[test]
fn after_a_week_in_shadow_the_first_day_earns_what_a_cold_start_does() {
    // The mean of 40 days is good to about 0.3%. Under a margin, a surge rule leaves 0.4% less.
    for (aim, least) in [(Aim::Profit, 0.997), (Aim::Margin(9.0), 0.993)] {
        let cold = mean(|seed| district(aim, seed).play(DAY));
        for rule in [FIXED, SURGE] {
            let warm = mean(|seed| {
                let mut district = district(aim, seed);
                district.own_rule = Some(rule);
                district.play(7 * DAY);
                let drivers =
                    district.controller.queue_status(Server(0)).unwrap().estimate.unwrap();
                assert!(
                    drivers.price_elasticity_error > 0.3 * drivers.price_elasticity,
                    "{drivers:?}"
                );
                assert_near(drivers.giving_up.into(), 0.1, 0.25);
                district.own_rule = None;
                district.play(DAY)
            });
            println!("{aim:?} after {rule:?}: {:.4} of a cold start", warm / cold);
            assert!(warm > least * cold);
        }
    }
}

#[test]
fn in_turns_with_another_rule_it_learns_and_holds_its_margin_in_its_own() {
    let error = |seed| {
        let (mut district, mut takings) = (district(Aim::Margin(9.0), seed), [0.0; 2]);
        for turn in 0..419 {
            district.own_rule = (turn % 2 == 1).then_some(([22.0, 8.0], 0.2));
            district.play(200);
            if turn % 2 == 0 {
                takings = [0, 1].map(|sum| takings[sum] + district.takings[sum]);
            }
        }
        assert_near((takings[0] / takings[1]).into(), 9.0, 0.02);
        let riders = district.controller.queue_status(Customer(0)).unwrap().estimate.unwrap();
        [(riders.price_elasticity + 2.0).abs(), riders.price_elasticity_error]
    };
    let [missed, stated] = [0, 1].map(|figure| {
        let mut figures: Vec<f32> = (0..21).map(|seed| error(seed)[figure]).collect();
        figures.sort_by(f32::total_cmp);
        figures[10]
    });
    assert!(missed < 0.2 && stated < 0.33, "the medians are {missed} and {stated}");
}

#[test]
fn posting_the_quote_itself_changes_nothing() {
    let [mut told, mut plain] = [1, 1].map(|seed| district(Aim::Margin(9.0), seed));
    for _ in 0..500 {
        let quote = told.controller.poll().prices()[0];
        told.controller.posted(Customer(0), quote).unwrap();
        assert_eq!(told.play(1), plain.play(1));
    }
    assert_eq!(told.controller.posted(Customer(0), f32::NAN), Err(Error::PostedPrice(Customer(0))));
}

/// These are the steps of "Restart" in docs/integrating.md.
#[test]
fn a_restart_by_the_manual_keeps_the_rail() {
    let mut spec = District::spec(1, 1);
    spec.queues
        .iter_mut()
        .for_each(|side| (side.max_change, side.always_open) = (Some(0.25), true));
    let mut district = District::new(spec.clone(), &district(Aim::Profit, 1).parties);
    district.swing = 0.6;
    district.play(3000);
    let saved = snapshot(&district.controller);
    district.play(2000);
    let (now, waiting) =
        (district.controller.status().slot, district.controller.waiting().to_vec());
    let last = district.controller.poll().prices().to_vec();

    district.controller = spec.build(Adaptive::new());
    let pricing = &mut district.controller;
    pricing.restore(&saved).unwrap();
    pricing.skip(now - pricing.status().slot).unwrap();
    assert!((pricing.poll().prices()[0] - last[0]).abs() > 0.25);
    for (queue, id) in spec.ids().enumerate() {
        pricing.set_waiting(id, waiting[queue]).unwrap();
        pricing.posted(id, last[queue]).unwrap();
    }
    let _ = pricing.step(&[5, 5]).unwrap();
    assert!(
        pricing.poll().prices().iter().zip(last).all(|(price, last)| (price - last).abs() <= 0.25)
    );
}

#[test]
fn a_pin_at_the_fare_cap_or_the_pay_floor_is_open_and_stays_so_under_a_lower_cap() {
    let mut district = district(Aim::Profit, 1);
    district.controller.set_control(Customer(0), Control::Pinned(40.0)).unwrap();
    district.controller.set_control(Server(0), Control::Pinned(2.0)).unwrap();
    let shown = |district: &District| {
        district
            .controller
            .poll()
            .iter()
            .map(|quote| (quote.price, quote.closed))
            .collect::<Vec<_>>()
    };
    assert_eq!(shown(&district), [(40.0, false), (2.0, false)]);
    let saved = snapshot(&district.controller);
    (district.spec.queues[0].highest, district.spec.queues[0].price_step) = (30.0, Some(0.5));
    district
        .spec
        .with_builder(|builder| builder.carry_over(&mut district.controller, &saved, &[Some(0); 2]))
        .unwrap();
    assert_eq!(shown(&district), [(30.0, false), (2.0, false)]);
}

#[test]
fn freezing_through_a_promotion_costs_little() {
    let profit = |is_frozen: bool| {
        mean(|seed| {
            let mut district = district(Aim::Profit, seed);
            district.play(3 * DAY);
            district.controller.set_frozen(is_frozen);
            district.parties[0].rate *= 2.5;
            district.play(DAY)
        })
    };
    let share = profit(true) / profit(false);
    println!("frozen: {share:.4} of doing nothing");
    assert!(share > 0.97);
}

#[test]
fn a_snapshot_is_refused_where_like_queues_have_changed_places() {
    let build = |ids: [u32; 2]| -> Result<AdaptiveController<3, 2>, Error> {
        let any = Queue::priced(0.0, 9.0);
        Builder::new(&ids.map(|id| any.id(id)), &[any], &[Link::new(0, 0), Link::new(1, 0)])
            .build(Adaptive::new())
    };
    let saved = snapshot(&build([7, 8]).unwrap());
    assert_eq!(build([8, 7]).unwrap().restore(&saved), Err(Error::QueueMoved(Customer(1))));
    // A queue may get another id, or none.
    assert!(
        [[7, 8], [7, 9], [0, 0]].iter().all(|&ids| build(ids).unwrap().restore(&saved).is_ok())
    );
    assert_eq!(build([7, 7]).err(), Some(Error::RepeatedId(Customer(1))));
}
