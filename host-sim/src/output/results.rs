//! A comparison's tables and the notes under them, for the terminal and the report alike.

use std::fmt;

use controller::MarginStatus;

use super::replay::{self, Likeness};
use super::table::Table;
use crate::experiment::{Gain, MAX_TUNING_SLOTS, Outcome, PolicyKind, Service};
use crate::metrics::Summary;
use crate::number;
use crate::scenario::Scenario;
use crate::sweep::Sweep;

const INTERVALS: &str = "± is a 95% confidence interval.";
const EARNINGS: &str = "Money is fares less pay. Profit adds any match value, and takes off the assumed cost of waiting. A gain compares runs that met the same luck.";
const PAST_AIM: &str = "Money that is taken past the aim counts toward none of these.";
/// A margin that is further from its aim than this share gets a note.
const MOST_OFF_AIM: f64 = 0.02;
const SERVICE: &str = "The margin is fare less pay. Wait and gave up are the customers'. Closed is the share of quotes. Price change is a slot's mean move, as a share of today's price.";
const FLEET: &str = "The fleet is the mean number of servers who are waiting or busy, and earnings are their pay over that time.";
const COSTS: &str = "\
Regret is profit missed against the fluid optimum: the best that steady flows could earn. Cost adds
the cost of waiting, and profit lost is cost as a share of that optimum.";

#[derive(Clone, Debug)]
pub struct Results {
    pub tables: Vec<Table>,
    pub notes: Vec<String>,
}

impl Results {
    pub fn of(outcomes: &[Outcome]) -> Self {
        let scenario = outcomes[0].scenario();
        let is_platforms = scenario.clock.slot_seconds.is_some()
            || !scenario.has_papers_parties()
            || outcomes.iter().any(|outcome| outcome.experiment.policy.is_todays());
        let (mut tables, mut notes) =
            (vec![earnings(outcomes, is_platforms)], vec![format!("{INTERVALS} {EARNINGS}")]);
        notes.extend(scenario.held_aim().map(|_| PAST_AIM.to_owned()));
        if is_platforms {
            tables.insert(0, money(outcomes));
            tables.push(service(outcomes));
            notes.push(SERVICE.to_owned());
        }
        if outcomes[0].fleet().is_some() {
            tables.push(fleet(outcomes));
            notes.push(FLEET.to_owned());
        }
        if scenario.has_optimum() {
            tables.push(costs(outcomes));
            notes.push(COSTS.to_owned());
        }
        notes.extend(outcomes.iter().find_map(negative_regret));
        notes.extend(Likeness::of(outcomes).map(|likeness| likeness.sentence()));
        notes.extend(replay::origin(scenario));
        notes.extend(outcomes.iter().filter_map(surge_note));
        notes.extend(outcomes.iter().filter_map(margin_note));
        notes.extend(outcomes.iter().filter_map(alarm_note));
        Self { tables, notes }
    }

    pub fn of_sweep(sweep: &Sweep) -> Self {
        let mut all = Self::of(&sweep.steps[0].outcomes);
        for step in &sweep.steps[1..] {
            let more = Self::of(&step.outcomes).tables;
            all.tables.iter_mut().zip(more).for_each(|(table, more)| table.rows.extend(more.rows));
        }
        for table in &mut all.tables {
            table.prepend(&sweep.setting, sweep.outcomes().map(|(value, _)| number::figure(value)));
        }
        if sweep.outcomes().any(|(_, outcome)| outcome.experiment.is_tuned()) {
            all.notes.push("Those are its numbers at the first value. It is tuned anew for each, and --json has them all.".to_owned());
        }
        all
    }
}

impl fmt::Display for Results {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.tables.iter().try_for_each(|table| writeln!(f, "{table}"))?;
        self.notes.iter().try_for_each(|note| writeln!(f, "{}", wrapped(note)))
    }
}

/// In lines that fit a terminal.
pub fn wrapped(text: &str) -> String {
    const COLUMNS: usize = 100;
    let mut lines = vec![String::new()];
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if line.is_empty() => line.push_str(word),
            Some(line) if line.chars().count() + word.chars().count() < COLUMNS => {
                *line += &format!(" {word}")
            }
            _ => lines.push(word.to_owned()),
        }
    }
    lines.join("\n")
}

/// As a share where both policies make a profit, and otherwise as money a day or a slot.
pub fn gain(gain: Gain, a_unit: f64) -> String {
    if !gain.has_share() {
        return number::signed(gain.money.times(a_unit).interval());
    }
    let share = gain.money.times(100.0 / gain.baseline);
    let decimals = if share.mean.abs() < 10.0 { 2 } else { 1 };
    let band = share.ci95.map(|ci95| format!(" ± {ci95:.decimals$}"));
    format!("{:+.decimals$}%{}", share.mean, band.unwrap_or_default())
}

/// The same figure, with no sign and no interval.
pub fn gain_size(of: Gain, a_unit: f64) -> String {
    let whole = gain(of, a_unit);
    whole.split(" ± ").next().unwrap_or_default().trim_start_matches(['+', '-']).to_owned()
}

fn by_policy(
    outcomes: &[Outcome],
    header: &[&str],
    cells: &dyn Fn(&Outcome) -> Vec<String>,
) -> Table {
    let mut table = Table::new(header, 0);
    table.rows = outcomes.iter().map(cells).collect();
    table.prepend("policy", outcomes.iter().map(|outcome| outcome.experiment.policy.to_string()));
    table
}

fn money(outcomes: &[Outcome]) -> Table {
    let unit = outcomes[0].scenario().clock.reporting_unit().0;
    let today = outcomes.iter().find(|outcome| outcome.experiment.policy == PolicyKind::Fixed);
    let is_held = outcomes[0].scenario().held_aim().is_some();
    let [money, trips] = ["money", "trips"].map(|what| format!("{what} a {unit}"));
    let mut header = vec![&*money];
    header.extend(today.map(|_| "over fixed"));
    header.extend(["waiting (assumed)", &trips]);
    header.extend(is_held.then_some("past the aim"));
    by_policy(outcomes, &header, &|outcome| {
        let a_unit = |total: Summary| total.times(outcome.a_unit()).interval();
        let mut cells = vec![a_unit(outcome.money())];
        cells.extend(today.map(|today| match outcome.experiment.policy {
            PolicyKind::Fixed => "-".to_owned(),
            _ => gain(outcome.money_over(today), outcome.a_unit()),
        }));
        cells.extend([outcome.waiting_cost(), outcome.trips()].map(a_unit));
        cells.extend(
            is_held.then(|| number::rounded(outcome.past_aim().mean * outcome.a_unit(), 2)),
        );
        cells
    })
}

/// A platform's table of money has the trips already.
fn earnings(outcomes: &[Outcome], is_platforms: bool) -> Table {
    let unit = outcomes[0].scenario().clock.reporting_unit().0;
    let highest = outcomes.iter().map(|outcome| outcome.experiment.policy.standing()).max();
    let is_baseline = |outcome: &&Outcome| {
        let policy = outcome.experiment.policy;
        policy.is_todays() && Some(policy.standing()) < highest
    };
    let baselines = || outcomes.iter().filter(is_baseline);
    let mut header = vec![format!("profit a {unit}")];
    header.extend(baselines().map(|baseline| format!("over {}", baseline.experiment.policy)));
    header.extend((!is_platforms).then(|| format!("trips a {unit}")));
    by_policy(outcomes, &header.iter().map(String::as_str).collect::<Vec<_>>(), &|outcome| {
        let over = |baseline: &Outcome| {
            if outcome.experiment.policy.standing() <= baseline.experiment.policy.standing() {
                "-".to_owned()
            } else {
                gain(outcome.gain_over(baseline), outcome.a_unit())
            }
        };
        let [profit, trips] = [outcome.counted_profit(), outcome.trips()]
            .map(|total| total.times(outcome.a_unit()).interval());
        let trips = (!is_platforms).then_some(trips);
        [profit].into_iter().chain(baselines().map(over)).chain(trips).collect()
    })
}

fn mean_price(service: Service, scenario: &Scenario) -> String {
    let narrowest =
        scenario.queues.iter().map(|queue| queue.range.width()).fold(f64::MAX, f64::min);
    service
        .mean_price
        .map_or_else(|| "-".to_owned(), |price| number::price(price, 10.0 * narrowest))
}

pub(super) fn share(share: f64) -> String {
    format!("{:.1}%", 100.0 * share)
}

fn service(outcomes: &[Outcome]) -> Table {
    by_policy(
        outcomes,
        &["mean fare", "mean pay", "margin", "wait", "gave up", "closed", "price change"],
        &|outcome| {
            let (scenario, customers, everyone) =
                (outcome.scenario(), outcome.customers(), outcome.everyone());
            vec![
                mean_price(customers, scenario),
                mean_price(outcome.servers(), scenario),
                mean_price(
                    Service {
                        mean_price: customers.mean_price.and(Some(outcome.margin().mean)),
                        ..customers
                    },
                    scenario,
                ),
                scenario.clock.wait_in_words(customers.wait),
                share(customers.gave_up),
                share(everyone.closed),
                share(everyone.price_change),
            ]
        },
    )
}

fn fleet(outcomes: &[Outcome]) -> Table {
    let unit =
        if outcomes[0].scenario().clock.slot_seconds.is_some() { "an hour" } else { "a slot" };
    let (earns, clock) = (format!("a server earns {unit}"), outcomes[0].scenario().clock);
    let times: &[&str] = match outcomes[0].pickup() {
        Some(_) => &["pickup", "with a rider", "on the way", "idle"],
        None => &["time busy"],
    };
    by_policy(outcomes, &[&["fleet"], times, &[&earns]].concat(), &|outcome| {
        let Some(fleet) = outcome.fleet() else { return Vec::new() };
        let times = outcome.pickup().map_or(vec![share(fleet.busy)], |pickup| {
            let shares = [fleet.with_a_customer, fleet.on_the_way, 1.0 - fleet.busy].map(share);
            [clock.in_words(pickup)].into_iter().chain(shares).collect()
        });
        let earnings = number::figure(fleet.earnings_an_hour.unwrap_or(fleet.earnings_a_slot));
        [vec![number::rounded(fleet.size, 3)], times, vec![earnings]].concat()
    })
}

fn costs(outcomes: &[Outcome]) -> Table {
    let header =
        ["cost", "profit lost", "regret", "average waiting, in total", "longest single queue"];
    by_policy(outcomes, &header, &|outcome| {
        vec![
            outcome.cost().map(Summary::interval).unwrap_or_default(),
            outcome.profit_lost().map_or_else(|| "-".to_owned(), number::percent),
            outcome.regret().map(Summary::interval).unwrap_or_default(),
            outcome.avg_queue().interval(),
            number::count(outcome.longest().into()),
        ]
    })
}

pub fn by_queue(outcomes: &[Outcome]) -> Table {
    let scenario = outcomes[0].scenario();
    let trips = format!("trips a {}", scenario.clock.reporting_unit().0);
    let mut table = Table::new(
        &["queue", "policy", &trips, "mean price", "wait", "gave up", "closed", "price change"],
        2,
    );
    for (place, queue) in scenario.queues.iter().enumerate() {
        table.rows.extend(outcomes.iter().map(|outcome| {
            let service = outcome.service(place..place + 1);
            vec![
                queue.caption(),
                outcome.experiment.policy.to_string(),
                number::rounded(service.trips * outcome.a_unit(), 3),
                mean_price(service, scenario),
                scenario.clock.wait_in_words(service.wait),
                share(service.gave_up),
                share(service.closed),
                share(service.price_change),
            ]
        }));
    }
    table
}

fn surge_note(outcome: &Outcome) -> Option<String> {
    let experiment = &outcome.experiment;
    let is_tuned_rule = experiment.policy == PolicyKind::Surge && experiment.is_tuned();
    let rule = experiment.tuned.as_ref().filter(|_| is_tuned_rule)?.rule;
    let (clock, is_cut) = (outcome.scenario().clock, experiment.horizon > MAX_TUNING_SLOTS);
    let stretch = if is_cut {
        format!(" for its first {}", clock.in_words(MAX_TUNING_SLOTS as f64))
    } else {
        String::new()
    };
    Some(format!(
        "surge was tuned on this simulated market{stretch}, with other seeds. No real platform knows its market so well, so it is a hard test. It has fare_base={}, pay_base={}, fare_gain={}, pay_gain={} and reserve={}.",
        rule.fare_base, rule.pay_base, rule.fare_gain, rule.pay_gain, rule.reserve
    ))
}

fn alarm_note(outcome: &Outcome) -> Option<String> {
    let (policy, runs) = (outcome.experiment.policy, outcome.runs.len());
    let raised = |(name, count)| format!("{name} in {count} of {runs} runs");
    let alarms: Vec<String> = outcome.alarms().into_iter().map(raised).collect();
    (!alarms.is_empty()).then(|| format!("{policy} raised alarms: {}.", alarms.join(", ")))
}

/// What the kernel itself said of its margin when the runs ended.
fn margin_note(outcome: &Outcome) -> Option<String> {
    let ends: Vec<MarginStatus> = outcome.runs.iter().filter_map(|run| run.margin).collect();
    let policy = outcome.experiment.policy;
    let mean = |figure: fn(&MarginStatus) -> Option<f32>| {
        let figures: Vec<f64> = ends.iter().filter_map(figure).map(f64::from).collect();
        (!figures.is_empty())
            .then(|| number::rounded(figures.iter().sum::<f64>() / figures.len() as f64, 3))
    };
    if 2 * ends.iter().filter(|end| end.is_out_of_reach).count() > ends.len() {
        return Some(format!(
            "{policy} could not reach its aim within the price ranges, and came as near as it could."
        ));
    }
    if let Some(off) = outcome.off_aim().filter(|off| off.abs() > MOST_OFF_AIM) {
        let side = if off > 0.0 { "above" } else { "under" };
        return Some(format!("{policy} ended {} {side} the aim.", number::percent(off.abs())));
    }
    let elasticity = mean(|end| end.lasting_elasticity)?;
    Some(format!(
        "{policy}'s search ended near a margin of {}, where 1% more margin changes trips by {elasticity}%, with a standard error of {}.",
        mean(|end| Some(end.aimed))?,
        mean(|end| end.lasting_elasticity_error)?
    ))
}

/// Explains a regret under zero, if the outcome has one.
pub fn negative_regret(outcome: &Outcome) -> Option<String> {
    outcome.regret().filter(|regret| regret.mean < 0.0)?;
    let cause = if outcome.scenario().stands_still() {
        "that is luck, and more or longer runs will wear it away"
    } else {
        "the optimum is worked out phase by phase, but queues carry parties from a phase in which they are plentiful into one in which they are scarce, so a policy can beat it"
    };
    Some(format!("{}'s regret is negative: {cause}.", outcome.experiment.policy))
}
