//! The rails and the match value, case by case. `faults.rs` holds them under any operations.

use controller::QueueId::{Customer, Server};
use controller::{Adaptive, Control, Error, Market, Paper, PaperSettings, Policy, Slot};

use crate::support::assert_near;
use crate::support::markets::{L, Q, Spec, World};

/// Leaps between the ends of the range, and offers what is no number too.
struct Wild;

impl Policy<Q, L> for Wild {
    fn start(&mut self, _: &Market<Q, L>, _: u64) {}

    fn advance(&mut self, _: &Slot<'_, Q, L>, _: &[f32; Q], _: &[u32; Q]) {}

    fn offer(&mut self, slot: &Slot<'_, Q, L>, openness: &mut [f32; Q]) {
        openness.fill([1.0, 1.0, 9.0, 0.0, f32::NAN, -1.0][slot.number as usize / 2 % 6]);
    }
}

fn railed() -> Spec {
    let mut spec = Spec { hold: 2, ..Spec::plain(&[(0, 0)]) };
    for side in &mut spec.queues {
        (side.start_price, side.price_step) = (Some(1.0), Some(0.25));
        (side.always_open, side.max_change) = (true, Some(0.5));
    }
    spec
}

#[test]
fn they_hold_whatever_a_policy_offers() {
    let mut controller = railed().build(Wild);
    let fares = [0.5, 0.5, 0.0, 0.0, 0.0, 0.0, 0.5, 0.5, 1.0, 1.0, 1.5, 1.5, 1.0];
    for fare in fares {
        assert_eq!(controller.poll().prices(), [fare, 2.0 - fare]);
        assert!(controller.poll().iter().all(|quote| !quote.closed));
        let _ = controller.step(&[0, 0]).unwrap();
    }
}

#[test]
fn a_pin_overrides_them_and_they_then_measure_from_it() {
    let mut controller = railed().build(Wild);
    let _ = controller.step(&[0, 0]).unwrap();
    controller.set_control(Customer(0), Control::Pinned(2.0)).unwrap();
    controller.set_control(Server(0), Control::Closed).unwrap();
    assert_eq!(
        controller.poll().iter().map(|quote| quote.closed).collect::<Vec<_>>(),
        [false, true]
    );
    let _ = controller.step(&[0, 0]).unwrap();
    controller.set_control(Customer(0), Control::Policy).unwrap();
    assert_eq!(controller.poll().prices()[0], 1.5);
}

#[test]
fn the_papers_policies_refuse_each_rail() {
    type Change = fn(&mut Spec);
    let rails: [(&str, Change); 3] = [
        ("hold", |spec| spec.hold = 5),
        ("always_open", |spec| spec.queues[0].always_open = true),
        ("max_change", |spec| spec.queues[1].max_change = Some(0.1)),
    ];
    for (rail, add) in rails {
        let mut spec = Spec::plain(&[(0, 0)]);
        add(&mut spec);
        let policy = Paper::<Q, L>::threshold(PaperSettings::experiment());
        let refusal = spec.with_builder(|builder| builder.build(policy).err());
        assert_eq!(refusal, Some(Error::RailUnsupported { rail }));
    }
}

#[test]
fn bad_rails_are_refused() {
    let refusal = |change: fn(&mut Spec)| {
        let mut spec = railed();
        change(&mut spec);
        spec.with_builder(|builder| builder.build::<_, Q, L>(Wild).err()).unwrap()
    };
    assert_eq!(
        refusal(|spec| spec.queues[0].max_change = Some(0.1)),
        Error::MaxChange(Customer(0))
    );
    assert_eq!(
        refusal(|spec| spec.queues[1].max_change = Some(f32::NAN)),
        Error::MaxChange(Server(0))
    );
    assert_eq!(refusal(|spec| spec.match_value = f32::INFINITY), Error::MatchValue);
    assert!(matches!(refusal(|spec| spec.hold = 0), Error::Setting { name: "hold", .. }));
}

/// With a match value v the best flow is (2 + v) / 8.
#[test]
fn a_match_value_brings_more_trips() {
    let spec = Spec { match_value: 1.0, holding_cost: 0.001, ..Spec::plain(&[(0, 0)]) };
    let mut world = World::new(spec, Adaptive::new());
    world.play(100_000, |_, openness| openness);
    assert_near(world.play(200_000, |_, openness| openness)[0].into(), 0.375, 0.03);
}

#[test]
fn every_quote_is_the_nearest_float_to_its_cent() {
    let mut spec = Spec::plain(&[(0, 0)]);
    for side in &mut spec.queues {
        (side.highest, side.price_step) = (500.0, Some(0.01));
    }
    let mut controller = spec.build::<_, Q, L>(Adaptive::new());
    for cents in 1..50_000 {
        let price: f32 = format!("{}.{:02}", cents / 100, cents % 100).parse().unwrap();
        controller.set_control(Customer(0), Control::Pinned(price + 0.003)).unwrap();
        let quote = controller.poll().get(Customer(0)).unwrap();
        assert_eq!((quote.price, quote.steps), (price, Some(cents)));
    }
}
