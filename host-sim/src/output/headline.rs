//! What `adaptive` does to today's money, and to riders and drivers.

use super::decision::{Decision, is_clear};
use super::results::{gain, share};
use super::table::Table;
use crate::advice::Shortage;
use crate::engine::STEEP;
use crate::experiment::Outcome;
use crate::metrics::Summary;
use crate::number;

/// The share of riders who stay within the wait that is shown.
const MOST_RIDERS: f64 = 0.9;

pub struct Headline {
    pub sentences: Vec<String>,
    pub recommendation: String,
    /// Who gains and who loses.
    pub table: Table,
}

/// Such as "245 ± 12 a day less".
fn difference(money: Summary, of: &Outcome) -> String {
    let size = money.times(money.mean.signum() * of.a_unit()).interval();
    let unit = of.scenario().clock.reporting_unit().0;
    format!("{size} a {unit} {}", if money.mean < 0.0 { "less" } else { "more" })
}

impl Headline {
    /// If both `adaptive` and `fixed` have run.
    pub fn of(outcomes: &[Outcome], shortages: &[Shortage]) -> Option<Self> {
        let decision = Decision::of(outcomes, shortages)?;
        let Decision { ours, today, constant, .. } = decision;
        let money = ours.money_over(today);
        let opening = match constant {
            _ if !is_clear(money) => "adaptive does not beat today's prices: it makes",
            Some(constant) if !is_clear(ours.money_over(constant)) => {
                "Constant prices do as well as adaptive, which makes"
            }
            _ => "adaptive makes",
        };
        let part = if money.has_share() {
            format!(", which is {}", gain(money, 1.0))
        } else {
            String::new()
        };
        let rival = if is_clear(money) { "today's prices" } else { "they do" };
        let pairs = ours.runs.iter().zip(&today.runs);
        let waiting = Summary::of(pairs.map(|(ours, theirs)| {
            ours.end().waiting_cost(today.holding_cost())
                - theirs.end().waiting_cost(today.holding_cost())
        }));
        let mut sentences = Vec::from_iter(decision.caution());
        sentences.push(format!(
            "{opening} {} money (fares less pay) than {rival} (fixed){part}. The cost of waiting, which is assumed, is {}.",
            difference(money.money, ours),
            difference(waiting, ours)
        ));
        sentences.extend(decision.if_short());
        let is_a_change = |constant: &&Outcome| constant.money_over(today).money.mean != 0.0;
        sentences.extend(constant.filter(is_a_change).map(|constant| {
            format!(
                "A one-off change to the best constant prices (best-fixed) makes {} than today's, and adaptive makes {} than that.",
                difference(constant.money_over(today).money, ours),
                difference(ours.money_over(constant).money, ours)
            )
        }));
        sentences.extend(decision.proof());
        Some(Self {
            sentences,
            recommendation: decision.recommendation(),
            table: changes([today, ours]),
        })
    }
}

fn changes(both: [&Outcome; 2]) -> Table {
    let (clock, a_unit) = (both[0].scenario().clock, both[0].a_unit());
    let unit = clock.reporting_unit().0;
    let mut table = Table::new(&["who gains and who loses", "today", "adaptive"], 1);
    let mut row = |what: &str, figure: &dyn Fn(&Outcome) -> Option<String>| {
        if let [Some(today), Some(ours)] = both.map(figure) {
            table.rows.push(vec![what.to_owned(), today, ours]);
        }
    };
    row(&format!("fares less pay, a {unit}"), &|it| Some(number::figure(it.money().mean * a_unit)));
    row(&format!("cost of waiting, a {unit} (assumed)"), &|it| {
        Some(number::figure(it.waiting_cost().mean * a_unit))
    });
    row(&format!("trips a {unit}"), &|it| Some(number::figure(it.trips().mean * a_unit)));
    row("the share of riders lost to waiting", &|it| Some(share(it.customers().gave_up)));
    row("the mean fare", &|it| it.customers().mean_price.map(number::figure));
    row(&format!("fares over {STEEP} times today's"), &|it| Some(share(it.steep_fares())));
    row("the wait that nine in ten riders stay under", &|it| {
        Some(clock.wait_in_words(it.runs[0].trace.as_ref()?.waits.quantile(MOST_RIDERS)?.max(1.0)))
    });
    row("the platform's share of a fare", &|it| Some(share(it.commission().mean)));
    row("a driver's pay for a trip", &|it| it.servers().mean_price.map(number::figure));
    row("a driver's earnings an hour", &|it| it.fleet()?.earnings_an_hour.map(number::figure));
    table
}
