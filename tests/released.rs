//! What earlier releases stored still opens. The files in `golden` must never be written again.
//!
//! Each was saved after 5,000 slots of `market()`, unless it is restored into a `City`.

use controller::{Adaptive, Aim, Controller, Persist};

use crate::snapshots::{after, probabilistic, threshold};
use crate::support::assert_near;
use crate::support::city::{City, DAY, FARE};
use crate::support::markets::{L, Q, Spec, World};
use crate::support::snapshot;

fn opened<P: Persist<Q, L>>(policy: P, golden: &[u8], waiting: [u32; 6]) -> World<P> {
    let mut world = after(0, policy);
    world.controller.restore(golden).unwrap();
    assert_eq!((world.controller.status().slot, world.controller.waiting()), (5000, &waiting[..]));
    world
}

/// A checksum of the quotes of the next 5,000 slots, to the nearest ten-thousandth.
fn future<P: Persist<Q, L>>(mut world: World<P>) -> u64 {
    (0..5000).fold(0, |sum: u64, _| {
        world.play(1, |_, openness| openness);
        let prices = world.controller.poll().prices().iter();
        prices
            .fold(sum, |sum, price| sum.wrapping_mul(31).wrapping_add((price * 1e4).round() as u64))
    })
}

/// The checksums are what release 4e19778 gives.
#[test]
fn the_papers_policies_go_on_from_version_1_with_the_same_quotes() {
    let world =
        opened(probabilistic(), include_bytes!("golden/v1-probabilistic.bin"), [4, 5, 5, 0, 0, 0]);
    assert_eq!(world.controller.poll().prices(), [0.69688845, 2.0, 2.0, 0.5, 0.5, 0.5]);
    assert_eq!(future(world), 9_428_747_627_540_093_165);
    let world = opened(threshold(), include_bytes!("golden/v1-threshold.bin"), [0, 0, 0, 2, 2, 3]);
    assert_eq!(world.controller.poll().prices(), [1.0; 6]);
    assert_eq!(future(world), 16_820_087_029_355_114_114);
}

#[test]
fn adaptive_goes_on_from_version_1_near_what_it_had_learned() {
    let mut world =
        opened(Adaptive::new(), include_bytes!("golden/v1-adaptive.bin"), [1, 1, 1, 0, 0, 0]);
    let saved = [1.5474764, 1.5533133, 1.5339837, 0.5777806, 0.59, 0.6118074];
    for (price, saved) in world.controller.poll().prices().iter().zip(saved) {
        assert!((price - saved).abs() < 0.03, "{price} was {saved}");
    }
    for id in world.spec.ids() {
        let estimate = world.controller.queue_status(id).unwrap().estimate.unwrap();
        assert!((estimate.rate - 0.25).abs() < 0.04 && estimate.rate_error < 0.04, "{estimate:?}");
    }
    let flows = world.play(5000, |_, openness| openness);
    assert!((flows.iter().sum::<f32>() / 3.0 - 0.25).abs() < 0.02, "{flows:?}");
}

/// The figures are what release beaf2bb gives.
#[test]
fn the_papers_policies_go_on_from_version_2_with_the_same_quotes() {
    let world =
        opened(probabilistic(), include_bytes!("golden/v2-probabilistic.bin"), [4, 5, 5, 0, 0, 0]);
    assert_eq!(future(world), 9_428_747_627_540_093_165);
    let world = opened(threshold(), include_bytes!("golden/v2-threshold.bin"), [0, 0, 0, 2, 2, 3]);
    assert_eq!(future(world), 16_820_087_029_355_114_114);
}

#[test]
fn adaptive_goes_on_from_version_2_with_all_that_it_had_learned() {
    let mut world =
        opened(Adaptive::new(), include_bytes!("golden/v2-adaptive.bin"), [2, 1, 0, 0, 0, 0]);
    // Each queue's quote, and its estimate's price, rate, elasticity, error and dispersion.
    let saved: [[f32; 6]; 6] = [
        [1.53799, 1.48053, 0.262076, 1.06233, 0.228439, 0.829651],
        [1.50414, 1.44466, 0.281445, 1.18185, 0.236730, 0.814551],
        [1.57168, 1.53906, 0.231918, 0.846836, 0.211986, 0.803882],
        [0.55723, 0.495866, 0.255967, 1.09002, 0.214029, 0.820819],
        [0.61, 0.565252, 0.278679, 1.35900, 0.256305, 0.773590],
        [0.552473, 0.480005, 0.245198, 1.06686, 0.235550, 0.820883],
    ];
    for (id, [quote, saved @ ..]) in world.spec.ids().zip(saved) {
        let status = world.controller.queue_status(id).unwrap();
        let now = status.estimate.unwrap();
        let found = [now.price, now.rate, now.elasticity, now.elasticity_error, now.dispersion];
        let is_kept = found.iter().zip(saved).all(|(now, then)| (now / then - 1.0).abs() < 5e-3);
        assert!(is_kept && (status.quote.price - quote).abs() < 0.02, "{status:?}");
    }
    assert!(world.play(5000, |_, openness| openness).iter().sum::<f32>() > 0.6);
}

#[test]
fn the_papers_policies_go_on_from_version_3_with_the_same_quotes() {
    let world =
        opened(probabilistic(), include_bytes!("golden/v3-probabilistic.bin"), [4, 5, 5, 0, 0, 0]);
    assert_eq!(future(world), 9_428_747_627_540_093_165);
    let world = opened(threshold(), include_bytes!("golden/v3-threshold.bin"), [0, 0, 0, 2, 2, 3]);
    assert_eq!(future(world), 16_820_087_029_355_114_114);
}

#[test]
fn adaptive_goes_on_from_version_3_in_the_middle_of_a_search() {
    let world =
        opened(Adaptive::new(), include_bytes!("golden/v3-adaptive.bin"), [1, 1, 0, 0, 0, 0]);
    // Release 4a6924d's target prices, and its quotes, whose feedback was weaker.
    let targets = [1.51776, 1.52958, 1.54257, 0.4923, 0.44414, 0.45749];
    let quotes = [1.55396, 1.57409, 1.56597, 0.53838, 0.49, 0.49152];
    for ((id, target), quote) in world.spec.ids().zip(targets).zip(quotes) {
        let status = world.controller.queue_status(id).unwrap();
        assert!((status.target_price - target).abs() < 0.02, "{status:?}");
        assert!((status.quote.price - quote).abs() < 0.05, "{status:?}");
    }
    let status = world.controller.status();
    assert_eq!(status.aim, Aim::BestMargin { lowest: 0.5, highest: 1.5, trial: 700 });
    let margin = status.margin.unwrap();
    assert_eq!((margin.earned, margin.lasting_elasticity), (Some(0.91064775), Some(-1.0)));
}

/// The figures are what release 66f0762 gives.
#[test]
fn a_snapshot_with_the_platforms_books_keeps_them() {
    let golden = include_bytes!("golden/v3-served-probabilistic.bin");
    assert_eq!(
        future(opened(probabilistic(), golden, [4, 5, 5, 0, 0, 0])),
        9_428_747_627_540_093_165
    );
    let golden = include_bytes!("golden/v3-served-adaptive.bin");
    let status = opened(Adaptive::new(), golden, [0, 0, 0, 1, 27, 1]).controller.status();
    let served = status.served.unwrap();
    assert_eq!((status.aim, status.margin.unwrap().earned), (Aim::Margin(1.0), Some(0.87499654)));
    assert_eq!((served.trips, served.fare, served.pay), (0.8016097, 1.499994, 0.6249975));
}

/// Release 66f0762 saved it four days after the books had stopped, with the fare at 34.28.
#[test]
fn a_correction_that_had_wound_up_is_dropped() {
    let mut city = City::with_a_floor(City::spec(1));
    city.controller.restore(include_bytes!("golden/v3-wound-up.bin")).unwrap();
    assert_near(city.controller.poll().prices()[0].into(), FARE.into(), 0.05);
    for slots in [180, 4 * DAY] {
        assert_near(city.play_with(slots, |_, _, _| None).margin(), 1.0, 0.05);
    }
}

#[test]
fn a_snapshot_of_todays_format_is_saved_again_byte_for_byte() {
    fn saved_again<P: Persist<Q, L>>(mut controller: Controller<P, Q, L>, golden: &[u8]) {
        controller.restore(golden).unwrap();
        assert_eq!(snapshot(&controller), golden);
    }
    let paper = after(0, probabilistic()).controller;
    saved_again(paper, include_bytes!("golden/v3-law-probabilistic.bin"));
    let daily = Spec { period: Some(DAY), ..City::spec(1) };
    saved_again(daily.build(Adaptive::new()), include_bytes!("golden/v3-law-adaptive.bin"));
}
