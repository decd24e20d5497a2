//! Numbers in a log, with a decimal point or a decimal comma.

use anyhow::{Context, Result, bail};

/// The most requests in one row, or in one queue's slot.
pub(super) const MAX_COUNT: u32 = 1_000_000_000;
/// The most letters in the name of a currency.
const LONGEST_UNIT: usize = 4;

/// The marks that begin the decimals of a number such as 1,234, and do not mark its thousands.
pub type DecimalMarks = &'static [char];
pub const POINT: DecimalMarks = &['.'];

/// How databases and spreadsheets write that a value is missing.
pub(super) fn is_blank(text: &str) -> bool {
    const MARKS: [&str; 10] = ["", "-", "?", "null", "na", "n/a", "#n/a", "nan", "none", "\\n"];
    text.len() <= 4 && MARKS.iter().any(|mark| mark.eq_ignore_ascii_case(text))
}

/// Such as "POINT (-87.6 41.9)" or "41.9, -87.6".
pub fn is_position(text: &str) -> bool {
    let parts = text.split([' ', ',', ';', '(', ')', '[', ']']);
    parts.filter(|part| part.contains('.') && part.parse::<f64>().is_ok()).count() == 2
}

/// A number, and the words or signs on one side of it, as in "Rp 88.000" or "12,50 €".
pub fn number_and_unit(text: &str) -> (&str, &str) {
    let start = text.find(|c: char| c.is_ascii_digit() || c == '-').unwrap_or(0);
    let end = text.rfind(|c: char| c.is_ascii_digit()).map_or(text.len(), |last| last + 1);
    let (before, after) = (text[..start].trim(), text[end..].trim());
    let unit = if before.is_empty() { after } else { before };
    if unit.chars().count() > LONGEST_UNIT || unit == "." || unit.len() < before.len() + after.len()
    {
        return (text, "");
    }
    (&text[start..end], unit)
}

/// The ways to read a number: as thousands, and with a decimal mark. Only 1,234 has both.
pub fn readings(text: &str) -> [Option<f64>; 2] {
    let is_decoration =
        |c: char| c.is_whitespace() || matches!(c, '\'' | '’' | '$' | '¢'..='¥' | '₠'..='₿');
    let plain: String = text.chars().filter(|&c| !is_decoration(c)).collect();
    let Some(last) = plain.rfind([',', '.']) else { return [None, plain.parse().ok()] };
    let (whole, mark, decimals) = (&plain[..last], &plain[last..=last], &plain[last + 1..]);
    let groups_are_whole = whole.split([',', '.']).skip(1).all(|group| group.len() == 3);
    let is_grouped = decimals.len() == 3
        && !whole.starts_with('0')
        && whole.split(mark).all(|group| (1..=3).contains(&group.len()));
    let digits = whole.replace([',', '.'], "");
    [
        format!("{digits}{decimals}").parse().ok().filter(|_| groups_are_whole && is_grouped),
        format!("{digits}.{decimals}")
            .parse()
            .ok()
            .filter(|_| groups_are_whole && !whole.contains(mark)),
    ]
}

pub fn number(text: &str, marks: DecimalMarks) -> Option<f64> {
    let plain = text.parse::<f64>().ok().filter(|_| marks.contains(&'.') || !text.contains('.'));
    let marked = || {
        let [grouped, decimal] = readings(text);
        if text.contains(marks) { decimal.or(grouped) } else { grouped.or(decimal) }
    };
    plain.or_else(marked).filter(|number| number.is_finite())
}

/// An empty cell is none, as in a pivot table. The error says what is wrong with the text.
pub(super) fn count(text: &str, has_commas: bool) -> Result<u32> {
    let is_count =
        |number: &f64| number.fract() == 0.0 && (0.0..=MAX_COUNT.into()).contains(number);
    let found = match text.parse::<u32>() {
        Ok(count) => Some(count.into()),
        Err(_) if is_blank(text) => Some(0.0),
        Err(_) if has_commas => number(text, POINT),
        Err(_) => match readings(text).map(|reading| reading.filter(is_count)) {
            [Some(grouped), Some(decimal)] => {
                bail!("could be {grouped} or {decimal}; save counts with no separator or decimals")
            }
            [grouped, decimal] => grouped.or(decimal),
        },
    };
    Ok(found.filter(is_count).context("is no whole number from 0 to 1e9")? as u32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn money_is_read_with_either_decimal_mark() {
        let texts = ["12.5", "12,5", "$1,234.50", "1.234,50 €", "1 234,5", "1,234,500", "-3"];
        for marks in [POINT, &[',']] {
            assert_eq!(
                texts.map(|text| number(text, marks).unwrap()),
                [12.5, 12.5, 1234.5, 1234.5, 1234.5, 1_234_500.0, -3.0]
            );
            assert_eq!(["", "n/a", "nan", "1,2,3"].map(|text| number(text, marks)), [None; 4]);
        }
        assert_eq!([number("1,234", POINT), number("1,234", &[','])], [Some(1234.0), Some(1.234)]);
    }

    #[test]
    fn a_currency_is_parted_from_its_number() {
        assert_eq!(
            ["Rp 88.000", "Rs. 120", "12,5 kr", "US$3", "-3", "about 9", "(9)"]
                .map(number_and_unit),
            [
                ("88.000", "Rp"),
                ("120", "Rs."),
                ("12,5", "kr"),
                ("3", "US$"),
                ("-3", ""),
                ("about 9", ""),
                ("(9)", "")
            ]
        );
    }
}
