pub mod cli;
pub mod district;
pub mod markets;
pub mod rails;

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
