//! What stands before and after the headline's figures: what they rest on, and what to do about them.

use super::results::{gain, share};
use crate::advice::{Shortage, Switchback, find, hides_shortage};
use crate::experiment::PolicyKind::{Adaptive, BestFixed, Fixed};
use crate::experiment::{Gain, Outcome};
use crate::number;
use crate::sweep::Sweep;
use crate::words::listed;

/// Drivers notice a fall in their earnings an hour of this share, and one in a trip's pay of the next.
const EARNINGS_FALL: f64 = 0.03;
const PAY_FALL: f64 = 0.01;
/// Few platforms would run a switchback for longer.
const MOST_WEEKS: f64 = 12.0;
const USUAL_WEEKS: f64 = 4.0;
/// A gain under this share is not worth collecting new data for.
const WORTH_A_COUNT: f64 = 0.01;

pub(super) struct Decision<'a> {
    pub(super) ours: &'a Outcome,
    pub(super) today: &'a Outcome,
    /// The best constant prices, if they were run.
    pub(super) constant: Option<&'a Outcome>,
    shortages: &'a [Shortage],
}

/// Whether luck cannot explain it.
pub(super) fn is_clear(gain: Gain) -> bool {
    gain.money.mean > gain.money.band()
}

/// The caution at the value where drivers are paid least.
pub fn caution_of(sweep: &Sweep) -> Option<String> {
    let decisions = sweep
        .steps
        .iter()
        .filter_map(|step| Some((step.value, Decision::of(&step.outcomes, &[])?)));
    let pay = |it: &Decision<'_>| it.ours.servers().mean_price.unwrap_or(0.0);
    let cautioned = decisions.filter_map(|(value, it)| Some((pay(&it), value, it.caution()?)));
    let (_, value, caution) = cautioned.min_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(format!("At {} = {}: {caution}", sweep.setting, number::figure(value)))
}

impl<'a> Decision<'a> {
    /// If both `adaptive` and `fixed` have run.
    pub(super) fn of(outcomes: &'a [Outcome], shortages: &'a [Shortage]) -> Option<Self> {
        let [ours, today, constant] =
            [Adaptive, Fixed, BestFixed].map(|policy| find(outcomes, policy));
        Some(Self { ours: ours?, today: today?, constant, shortages })
    }

    fn gain(&self) -> Gain {
        self.ours.money_over(self.today)
    }

    /// The share by which a figure is lower under `adaptive`.
    fn fall(&self, figure: fn(&Outcome) -> Option<f64>) -> Option<f64> {
        Some(1.0 - figure(self.ours)? / figure(self.today).filter(|&today| today > 0.0)?)
    }

    /// The cut in a trip's pay, if what that saves is over half of the gain.
    fn pay_cut(&self) -> Option<f64> {
        let cut = self.fall(|it| it.servers().mean_price)?;
        let saved = cut * self.today.servers().mean_price? * self.ours.trips().mean;
        (is_clear(self.gain()) && cut > PAY_FALL && saved > 0.5 * self.gain().money.mean)
            .then_some(cut)
    }

    fn earnings_fall(&self) -> Option<f64> {
        self.fall(|it| Some(it.fleet()?.earnings_a_slot)).filter(|&fall| fall > EARNINGS_FALL)
    }

    /// The one sentence that must be read before any figure.
    pub(super) fn caution(&self) -> Option<String> {
        let clauses = [
            hides_shortage(self.today.scenario()).then(|| {
                "the log has no unserved requests, so it cannot show the shortages from which pricing gains".to_owned()
            }),
            self.pay_cut().map(|cut| format!("the gain comes mostly from lower pay, which is cut by {} a trip", share(cut))),
            self.earnings_fall().map(|fall| format!("drivers' earnings an hour fall by {}", share(fall))),
        ];
        let sentence = clauses.into_iter().flatten().collect::<Vec<_>>().join("; and ");
        Some(format!("{}{}.", sentence.get(..1)?.to_uppercase(), &sentence[1..]))
    }

    pub(super) fn if_short(&self) -> Option<String> {
        let each =
            |it: &Shortage| format!("{} if {}% do", gain(it.gain, self.ours.a_unit()), it.percent);
        (!self.shortages.is_empty()).then(|| {
            let gains = listed(self.shortages.iter().map(each));
            format!("If some of the busiest hours' requests really go unserved, the gain in money is {gains}.")
        })
    }

    /// The weeks that a switchback needs, if there is a gain for it to show.
    fn weeks(&self) -> Option<f64> {
        let gain = Some(self.gain()).filter(|&gain| is_clear(gain) && gain.has_share())?;
        Some(Switchback::on(self.today)?.weeks_to_show(gain.money.mean / gain.baseline))
    }

    pub(super) fn proof(&self) -> Option<String> {
        let interval = share(Switchback::on(self.today)?.interval(USUAL_WEEKS));
        let length = self.weeks().map(|weeks| match weeks {
            ..=52.0 => format!(", and must run for about {weeks} weeks to show this one"),
            _ => ", and would need over a year to show this one".to_owned(),
        });
        Some(format!(
            "A switchback, in which old and new prices take turns, measures a gain here to about ±{interval} in four weeks{}.",
            length.unwrap_or_default()
        ))
    }

    pub(super) fn recommendation(&self) -> String {
        let is_worth = |it: &&Shortage| {
            is_clear(it.gain) && it.gain.money.mean > WORTH_A_COUNT * it.gain.baseline
        };
        let is_provable = self.weeks().is_none_or(|weeks| weeks <= MOST_WEEKS);
        let is_matched = |constant: &Outcome| {
            !is_clear(self.ours.money_over(constant)) && is_clear(constant.money_over(self.today))
        };
        let advice = if self.ours.runs.len() == 1 {
            "decide nothing from one run, which cannot tell a gain from luck. Use more --runs"
                .to_owned()
        } else if self.pay_cut().or(self.earnings_fall()).is_some() && is_clear(self.gain()) {
            "do not count on this gain until you know that drivers will put up with it. `sweep --vary pay-floor --values 1` shows what is left with no cut in pay".to_owned()
        } else if let Some(least) =
            self.shortages.iter().find(is_worth).filter(|_| !is_clear(self.gain()) || !is_provable)
        {
            format!(
                "count your unserved requests before you decide. Try the kernel if {}% or more go unserved in the busiest hours, and otherwise keep today's prices",
                least.percent
            )
        } else if !is_clear(self.gain()) {
            "keep today's prices".to_owned()
        } else if self.constant.is_some_and(is_matched) {
            "try the one-off change of prices first, since it earns as much with less work"
                .to_owned()
        } else if is_provable {
            "run the kernel in shadow for a week, and then in a switchback".to_owned()
        } else {
            "the gain is too small to prove, so take the kernel only if it costs you little"
                .to_owned()
        };
        let instead = " In place of a proof, check that your margin holds, that no more riders give up in the busiest hours, and that drivers earn no less an hour.";
        format!("Recommendation: {advice}.{}", if is_provable { "" } else { instead })
    }
}
