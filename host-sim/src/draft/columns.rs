//! What a draft says of each of the log's columns. It sums them up, and copies no cell but one time.

use super::Survey;
use crate::log::{self, Role, Sizes, Zone};
use crate::number;
use crate::scenario::COLUMN_MARK;
use crate::words::{listed, quoted};

/// Each role, what it is called, and the flag that changes it.
const ROLES: [(Role, &str, &str); 13] = [
    (Role::Date, "the date", "--date-column"),
    (Role::Time, "the time of a request", "--time-column"),
    (Role::Zone, "the zone", "--queue-column"),
    (Role::Count, "the number of requests", "--count-column"),
    (Role::Fare, "the fare", "--fare-column"),
    (Role::Currency, "the currency", "--currency"),
    (Role::Surge, "the surge multiplier", "--surge-column"),
    (Role::Pay, "the driver's pay", "--pay-column"),
    (Role::Pickup, "the pickup", "--pickup-column"),
    (Role::Dropoff, "the end of a trip", "--dropoff-column"),
    (Role::Duration, "the length of a trip", "--duration-column"),
    (Role::Driver, "the driver", "--driver-column"),
    (Role::Outcome, "the outcome", "--outcome-column"),
];

fn spread(sizes: &Sizes, unit: &str) -> Option<String> {
    let [low, high] =
        [sizes.quantile(0.1)?, sizes.quantile(0.9)?].map(|size| number::rounded(size, 3));
    Some(format!(
        "a mean of {}{unit}, and {low} to {high} for eight in ten",
        number::figure(sizes.mean()?)
    ))
}

/// What was made of a role's column, or `None` if nothing could be.
fn summary(survey: &Survey, all: &Zone, role: Role) -> Option<String> {
    let sums = &survey.sums;
    let currency = sums.currencies.first().map(|name| quoted(name));
    let money = currency.as_ref().map_or(String::new(), |name| format!(" in {name}"));
    let minutes = |sizes: &Sizes| {
        let unit =
            survey.unit(role).map_or(String::new(), |unit| format!("read in {}, ", unit.name()));
        Some(unit + &spread(sizes, " minutes")?)
    };
    match role {
        Role::Date => Some(format!("{} days", survey.days.clone().count())),
        Role::Time => Some(format!("read {} as {}", quoted(&survey.first[0]), survey.first[1])),
        Role::Zone => Some(format!("{} in all", survey.zones.len() + survey.other_zones.len())),
        Role::Count => Some(format!("{} in all", number::count(survey.requests()))),
        Role::Fare => spread(&all.fares, &money),
        Role::Currency => currency,
        Role::Surge => {
            let fares = if survey.has_surge_in_its_fares() {
                "divided by it"
            } else {
                "without it already"
            };
            Some(format!("{}, and fares are {fares}", spread(&sums.surges, "")?))
        }
        Role::Pay => {
            super::pay_share(survey).map(|share| format!("{} of the fares", number::percent(share)))
        }
        Role::Pickup => minutes(&sums.pickups),
        Role::Dropoff | Role::Duration => minutes(&sums.trips),
        Role::Driver => {
            survey.shift.map(|trips| format!("{} trips in a shift", number::rounded(trips, 3)))
        }
        Role::Outcome => {
            let [unserved, served] = sums.outcomes.map(|count| count as f64);
            (served > 0.0)
                .then(|| format!("{} were served", number::percent(served / (served + unserved))))
        }
    }
}

/// `all` is every zone together.
pub(super) fn notes(survey: &Survey, all: &Zone) -> Vec<String> {
    let [first, last] = [survey.days.start(), survey.days.end()].map(|&day| log::date(day));
    let requests = number::count(survey.requests());
    let mut notes =
        vec![format!("Real: when each of {requests} requests came, from {first} to {last}.")];
    let mut used = survey.zone_columns().to_vec();
    for (role, what, flag) in ROLES {
        if let Some((place, summary)) =
            survey.place(role).and_then(|place| Some((place, summary(survey, all, role)?)))
        {
            let heading = quoted(&survey.header[place]);
            notes.push(format!(
                "{COLUMN_MARK}{heading} for {what}: {summary}. {flag} changes that."
            ));
            used.push(place);
        } else if let Some(heading) = survey.heading(role) {
            notes.push(format!(
                "Could make nothing of {} as {what}. {flag} names another.",
                quoted(heading)
            ));
        }
    }
    notes.extend(match survey.zones.first() {
        Some(zone) if !survey.zone_columns().is_empty() => Some(format!("Took each column of whole numbers for a zone's requests, such as {}. --queue-column or --count-column changes that.", quoted(&zone.name))),
        _ if survey.heading(Role::Zone).is_none() => Some("Took no column for the zone, so all requests are in one. --queue-column names one.".to_owned()),
        _ => None,
    });
    let unused = survey
        .header
        .iter()
        .enumerate()
        .filter(|(place, heading)| !used.contains(place) && !heading.is_empty());
    let unused = listed(unused.map(|(_, heading)| quoted(heading)));
    notes.extend((!unused.is_empty()).then(|| format!("Not used: {unused}.")));
    let pooled: u64 = survey.other_zones.iter().map(|zone| zone.requests).sum();
    if pooled > 0 && !survey.zones.is_empty() {
        notes.push(format!("{} requests of quieter or unnamed zones share one queue. --zones gives more a queue of their own.", number::count(pooled)));
    }
    notes
}
