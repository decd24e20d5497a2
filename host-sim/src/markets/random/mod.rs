//! Seeded random markets, for judging a policy on ones that it was not made for.

mod field;
mod memory;
mod terms;
mod tidy;

use std::collections::BTreeSet;

pub use field::random_field_market;
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};
pub use terms::random_terms_market;
pub use tidy::random_market;

struct Draws(Xoshiro256PlusPlus);

impl Draws {
    fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    fn chance(&mut self, share: f64) -> bool {
        self.between(0.0, 1.0) < share
    }

    /// With four significant digits, so that the file is easy to read.
    fn between(&mut self, low: f64, high: f64) -> f64 {
        tidy(low + (high - low) * f64::from(self.0.next_u32()) / 2f64.powi(32))
    }

    fn log_between(&mut self, low: f64, high: f64) -> f64 {
        tidy(self.between(low.ln(), high.ln()).exp())
    }

    fn under(&mut self, count: usize) -> usize {
        self.0.next_u32() as usize % count
    }
}

fn tidy(value: f64) -> f64 {
    format!("{value:.3e}").parse().unwrap_or(value)
}

fn links(
    kind: &str,
    [customers, servers]: [usize; 2],
    draws: &mut Draws,
) -> BTreeSet<(usize, usize)> {
    let (mut links, most) = (BTreeSet::new(), customers.max(servers));
    if kind == "ring" {
        for place in 0..most {
            let (customer, server) = (place * customers / most, place * servers / most);
            links.extend([(customer, server), (customer, (server + 1) % servers)]);
        }
        return links;
    }
    // The islands are the even and the odd places.
    let stride = if kind == "islands" { 2 } else { 1 };
    let mut partner = |place: usize, count: usize| {
        place % stride + stride * draws.under((count - place % stride).div_ceil(stride))
    };
    for _ in 0..if kind == "dense" { 3 } else { 1 } {
        (0..customers)
            .for_each(|customer| _ = links.insert((customer, partner(customer, servers))));
        (0..servers).for_each(|server| _ = links.insert((partner(server, customers), server)));
    }
    links
}
