//! Finds a figure whose unit seems to change on one date, as from euros to cents.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};

use super::stamp::{self, DAY_MILLIS};
use crate::number;

/// No change of prices or of traffic is as large as this factor, in so many rows on either side.
const JUMP: f64 = 3.0;
const FEW_ROWS: f64 = 20.0;

/// For each day, how many sizes it has and the sum of their logarithms.
#[derive(Default)]
pub struct Jumps(BTreeMap<i64, [f64; 2]>);

impl Jumps {
    pub(super) fn add(&mut self, millis: i64, size: Option<f64>) {
        if let Some(size) = size.filter(|&size| size > 0.0) {
            let [count, sum] = self.0.entry(millis.div_euclid(DAY_MILLIS)).or_default();
            (*count, *sum) = (*count + 1.0, *sum + size.ln());
        }
    }

    /// Looks at the date that best parts the sizes into two levels.
    pub fn check(&self, what: &str) -> Result<()> {
        let add = |a: [f64; 2], b: &[f64; 2]| [a[0] + b[0], a[1] + b[1]];
        let (all, mut before) = (self.0.values().fold([0.0; 2], add), [0.0; 2]);
        let cuts = self.0.iter().filter_map(|(&day, own)| {
            let sides = [before, [all[0] - before[0], all[1] - before[1]]];
            before = add(before, own);
            let means = sides.map(|[count, sum]| sum / count);
            let weight = sides[0][0] * sides[1][0] * (means[1] - means[0]).powi(2);
            (sides[0][0].min(sides[1][0]) >= FEW_ROWS).then_some((weight, day, means.map(f64::exp)))
        });
        let Some((_, day, [was, is])) = cuts.max_by(|a, b| a.0.total_cmp(&b.0)) else {
            return Ok(());
        };
        ensure!(
            (was / is).max(is / was) < JUMP,
            "{what} goes from about {} to about {} around {}. Does its unit change? Correct the log, or choose the days on one side with --from and --to",
            number::rounded(was, 2),
            number::rounded(is, 2),
            stamp::date(day)
        );
        Ok(())
    }
}
