//! What a random market gains with `--memory`: a fleet, habits and switching.

use std::fmt::{self, Write};

use super::Draws;

/// It has its own draws, so that the rest of a seed's market is the same without it.
pub(super) struct Memory {
    draws: Draws,
    /// The trips in a shift, which is 1 where servers do not return.
    pub(super) trips: f64,
    /// The least and the most slots that a job takes.
    after: [f64; 2],
    /// For each side: `at_once` and `memory`.
    habits: [Option<[f64; 2]>; 2],
}

impl Memory {
    pub(super) fn new(seed: u64) -> Self {
        let mut draws = Draws::new(seed.rotate_left(32) ^ 0x6d65_6d6f_7279);
        let trips = if draws.chance(0.6) { draws.log_between(2.0, 20.0) } else { 1.0 };
        let (busy, reach) = (draws.log_between(5.0, 45.0), draws.between(0.2, 0.7));
        let habits = [(0.3, 1.6), (0.25, 1.0)].map(|(least, most)| {
            draws
                .chance(0.65)
                .then(|| [draws.log_between(least, most), draws.log_between(30.0, 1500.0)])
        });
        Self {
            draws,
            trips,
            after: [-reach, reach].map(|share| (busy * (1.0 + share)).round()),
            habits,
        }
    }

    pub(super) fn write_market(&mut self, text: &mut String, margin: f64) -> fmt::Result {
        writeln!(text, "margin = {margin}")?;
        if self.draws.chance(0.5) {
            let [customers, servers] = [3.0, 5.0].map(|most| self.draws.between(0.0, most));
            writeln!(text, "switching = {{ customers = {customers}, servers = {servers} }}")?;
        }
        Ok(())
    }

    pub(super) fn write_queue(
        &mut self,
        text: &mut String,
        side: usize,
        servers: usize,
    ) -> fmt::Result {
        if let Some([at_once, memory]) = self.habits[side] {
            writeln!(text, "habit = {{ at_once = {at_once}, memory = {memory} }}")?;
        }
        if side == 0 || self.trips == 1.0 {
            return Ok(());
        }
        write!(
            text,
            "returns = {{ after = {:?}, trips = {}",
            self.after.map(|slots| slots as u32),
            self.trips
        )?;
        if servers > 1 && self.draws.chance(0.6) {
            let weight = |server: usize| format!("s{server} = {}", 1 + self.draws.under(3));
            write!(
                text,
                ", to = {{ {} }}",
                (0..servers).map(weight).collect::<Vec<_>>().join(", ")
            )?;
        }
        writeln!(text, " }}")
    }
}
