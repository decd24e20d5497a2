pub mod city;
pub mod district;
pub mod markets;
pub mod rails;

use controller::{Controller, Persist};
use proptest::test_runner::{Config, RngSeed};

/// Seeded, so that a failure repeats. Set PROPTEST_RNG_SEED to look further.
pub fn cases(count: u32) -> Config {
    let mut config = Config {
        cases: count,
        failure_persistence: None,
        max_shrink_iters: 200,
        ..Config::default()
    };
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(1);
    }
    config
}

pub fn snapshot<P: Persist<Q, L>, const Q: usize, const L: usize>(
    controller: &Controller<P, Q, L>,
) -> Vec<u8> {
    let mut bytes = vec![0; Controller::<P, Q, L>::SNAPSHOT_BYTES];
    let used = controller.save(&mut bytes).unwrap();
    bytes.truncate(used);
    bytes
}

#[track_caller]
pub fn assert_near(measured: f64, expected: f64, share: f64) {
    let gap = (measured / expected - 1.0).abs();
    assert!(gap <= share, "{measured} is not within {share} of {expected}");
}

/// A large count is drawn from the normal distribution.
fn poisson(mean: f32, dice: &mut fastrand::Rng) -> u32 {
    if mean > 500.0 {
        let normal = (0..12).map(|_| dice.f32()).sum::<f32>() - 6.0;
        return (mean + normal * mean.sqrt()).round() as u32;
    }
    let (mut product, least) = (1.0, f64::from(-mean).exp());
    let mut is_in_slot = |_: &u32| {
        product *= f64::from(1.0 - dice.f32());
        product > least
    };
    (0..).take_while(&mut is_in_slot).count() as u32
}
