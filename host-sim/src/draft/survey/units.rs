//! Settles how a column's numbers are meant, by the evidence of the log's first rows.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use anyhow::{Result, bail, ensure};

use super::column::Column;
use super::hints::{Decimal, Hints};
use crate::log::Sizes;
use crate::log::cell::{self, DecimalMarks, POINT};
use crate::log::length::{self, Lengths, Unit};
use crate::log::outcomes;
use crate::log::stamp::{self, DAY_MILLIS, MINUTE_MILLIS, Stamp};
use crate::number;
use crate::words::{listed, quoted};

/// The minutes that a usual trip may take, and a usual pickup.
pub const USUAL_TRIP: RangeInclusive<f64> = 2.0..=180.0;
pub(super) const USUAL_PICKUP: RangeInclusive<f64> = 0.5..=29.0;
/// A length agrees with its stamps to within this factor, since they may be rounded or include a wait.
const AGREEMENT: f64 = 3.0;
const COMMA: DecimalMarks = &[','];

/// Whether 1,234 is a thousand or about one. Its neighbours show that: 12,5 and 950 each settle it.
pub(super) fn decimal_marks(
    column: &Column,
    hints: &Hints,
    has_commas: bool,
    warnings: &mut Vec<String>,
) -> Result<DecimalMarks> {
    if let Some(given) = hints.decimal {
        return Ok(if given == Decimal::Point { POINT } else { COMMA });
    }
    let (mut unclear, mut unmarked) = (None, Sizes::default());
    for text in column.cells.iter().map(|text| cell::number_and_unit(text).0) {
        let ends_by_point = text.rfind('.') > text.rfind(',');
        match (text.contains(['.', ',']), cell::readings(text)) {
            (false, [_, plain]) => unmarked.add(plain.unwrap_or(0.0), 1.0),
            (_, [Some(grouped), Some(decimal)]) => {
                unclear = Some((ends_by_point, grouped, decimal))
            }
            (_, [None, None]) => {}
            (_, [_, decimal]) => {
                return Ok(if ends_by_point == decimal.is_some() { POINT } else { COMMA });
            }
        }
    }
    match (unmarked.quantile(0.5), unclear) {
        (Some(100.0..), _) => Ok(&[]),
        (None, Some((has_point, grouped, decimal))) => {
            let doubt =
                format!("a number in {} could be {grouped} or {decimal}", quoted(&column.heading));
            if !has_commas {
                bail!("{doubt}; say --decimal point or --decimal comma");
            }
            let taken = if has_point { decimal } else { grouped };
            warnings
                .push(format!("{doubt}, and is taken for {taken}; --decimal comma changes that"));
            Ok(POINT)
        }
        _ => Ok(&['.', ',']),
    }
}

/// The minutes from one column's times to another's.
pub(super) fn minutes_between(from: &Column, to: &Column) -> Sizes {
    let of_day =
        |text: &str| Stamp::parse(text).map(Stamp::any_millis).or_else(|| stamp::time_of_day(text));
    let millis = |[from, to]: [&str; 2]| match [from, to].map(Stamp::parse) {
        [Some(from), Some(to)] => Some(to.any_millis() - from.any_millis()),
        _ => Some((of_day(to)? - of_day(from)?).rem_euclid(DAY_MILLIS)),
    };
    Sizes::of(from.beside(to).filter_map(millis).map(|millis| millis as f64 / MINUTE_MILLIS as f64))
}

/// The unit that the user gives, or the cells, or the heading, or else the one that makes the
/// median `usual`. Where there are `stamped` minutes too, it must agree with them.
pub(super) fn lengths(
    (column, marks): (&Column, DecimalMarks),
    given: Option<Unit>,
    stamped: Option<f64>,
    usual: RangeInclusive<f64>,
) -> Result<Lengths> {
    let taken = |unit| Lengths { place: column.place, marks, unit, is_given: given.is_some() };
    let median = |unit| {
        let minutes = column.cells.iter().filter_map(|text| taken(unit).minutes(text));
        Sizes::of(minutes).quantile(0.5).unwrap_or(0.0)
    };
    if let Some(unit) = given {
        return Ok(taken(unit));
    }
    let shown = column.cells.iter().find_map(|text| length::read(text, marks)?.1);
    let is_shown =
        column.mostly(|text| length::read(text, marks).is_some_and(|length| length.1.is_some()));
    // A spreadsheet takes 12:30 for hours and minutes, and saves it as 12:30:00.
    let is_resaved = column.cells.iter().all(|text| text.ends_with(":00"));
    let headed = column.words.iter().rev().find_map(|word| Unit::called(word));
    let said = if is_shown { shown.filter(|_| !is_resaved) } else { headed };
    let has_colons = column.mostly(|text| text.contains(':'));
    let units = if has_colons { &Unit::ALL[2..4] } else { &Unit::ALL[..] };
    let usual = stamped.map_or(usual, |minutes| minutes / AGREEMENT..=minutes * AGREEMENT);
    let fitting: Vec<Unit> =
        units.iter().copied().filter(|&unit| usual.contains(&median(unit))).collect();
    match (said, &fitting[..]) {
        (Some(unit), _) if stamped.is_none() || fitting.contains(&unit) => Ok(taken(unit)),
        (_, [unit]) => Ok(taken(*unit)),
        (_, [unit, ..]) if is_shown => Ok(taken(*unit)),
        (_, fitting) => {
            let likely = if fitting.is_empty() { units } else { fitting };
            bail!(
                "the unit of {} is not clear, with a median of {}; say --duration-unit and one of {}",
                quoted(&column.heading),
                number::figure(
                    median(Unit::Minutes) / shown.filter(|_| is_shown).map_or(1.0, Unit::minutes)
                ),
                listed(likely.iter().map(|unit| unit.name()))
            )
        }
    }
}

/// Whether fares hold their multiplier already: whether those with a high one are that much dearer.
pub(super) fn has_surge_in_it(fare: &Column, surge: &Column, marks: DecimalMarks) -> bool {
    let logarithm = |text: &str, marks| {
        cell::number(cell::number_and_unit(text).0, marks)
            .filter(|&number| number > 0.0)
            .map(f64::ln)
    };
    let pair = |[fare, surge]: [&str; 2]| Some([logarithm(fare, marks)?, logarithm(surge, POINT)?]);
    let pairs: Vec<[f64; 2]> = fare.beside(surge).filter_map(pair).collect();
    let usual = pairs.iter().map(|pair| pair[1]).sum::<f64>() / pairs.len() as f64;
    let moment = |side: usize| pairs.iter().map(|pair| pair[side] * (pair[1] - usual)).sum::<f64>();
    if moment(1) < 1e-9 { !fare.says("base") } else { moment(0) > 0.5 * moment(1) }
}

/// Under a heading such as status, 1 may be success or a fault. A code means served if nine in ten
/// of its rows have a `pickup`, and another's do not. Failing that, most requests are served.
pub(super) fn served_codes(column: &Column, pickup: Option<&Column>) -> Result<Vec<String>> {
    let is_flag = column.cells.iter().all(|text| outcomes::flag(text).is_some());
    if !(is_flag || column.is_number()) || outcomes::flag_means_served(&column.heading).is_some() {
        return Ok(Vec::new());
    }
    let codes: BTreeSet<String> = column.cells.iter().cloned().collect();
    let has_pickups = |code: &&String| {
        let picked_up = pickup.iter().flat_map(|it| column.beside(it)).filter(|it| it[0] == *code);
        10 * picked_up.count() > 9 * column.cells.iter().filter(|cell| cell == code).count()
    };
    let tells_apart = !codes.iter().all(|code| has_pickups(&code));
    let served: Vec<_> =
        codes.iter().filter(|it| tells_apart && has_pickups(it)).cloned().collect();
    let says_yes = is_flag && column.mostly(|text| outcomes::flag(text) == Some(true));
    ensure!(
        !served.is_empty() || says_yes || codes.len() == 1,
        "which cells of {} mean that a request was served? It holds {}; name those with --served, or say --outcome-column none",
        quoted(&column.heading),
        listed(codes.iter().take(8).map(|code| quoted(code)))
    );
    Ok(served)
}
