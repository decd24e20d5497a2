//! Numbers for people to read.

/// The decimals that show `digits` significant digits of `value`.
pub fn decimals(value: f64, digits: i32) -> usize {
    if value == 0.0 {
        0
    } else {
        (digits - 1 - value.abs().log10().floor() as i32).clamp(0, 15) as usize
    }
}

pub fn fixed(value: f64, decimals: usize) -> String {
    let text = format!("{:.decimals$}", value.abs());
    let (whole, fraction) = text.split_at(text.find('.').unwrap_or(text.len()));
    let is_negative = value < 0.0 && text.contains(|digit| ('1'..='9').contains(&digit));
    let mut grouped = String::from(if is_negative { "-" } else { "" });
    for (place, digit) in whole.char_indices() {
        if place > 0 && (whole.len() - place).is_multiple_of(3) {
            grouped.push(',');
        }
        grouped.push(digit);
    }
    grouped + fraction
}

/// At least `digits` significant digits, without trailing zeros.
pub fn rounded(value: f64, digits: i32) -> String {
    let text = fixed(value, decimals(value, digits));
    if text.contains('.') {
        text.trim_end_matches('0').trim_end_matches('.').to_owned()
    } else {
        text
    }
}

pub fn figure(value: f64) -> String {
    rounded(value, 4)
}

pub fn count(value: u64) -> String {
    fixed(value as f64, 0)
}

pub fn percent(share: f64) -> String {
    format!("{}%", fixed(100.0 * share, decimals(100.0 * share, 3).min(3)))
}

/// A price, with the digits to tell apart a thousand prices in a range of this `width`.
pub fn price(value: f64, width: f64) -> String {
    let digits = if value == 0.0 { 0.0 } else { (value.abs() / width).log10().ceil() };
    rounded(value, 4 + digits.max(0.0) as i32)
}

pub fn signed(text: String) -> String {
    if text.starts_with('-') { text } else { format!("+{text}") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_grouped_and_rounded() {
        assert_eq!(
            [1_234_567.8, -1000.0, 0.25, 0.000_123_456, 0.0].map(figure),
            ["1,234,568", "-1,000", "0.25", "0.0001235", "0"]
        );
        assert_eq!([0.3081, 0.051, 12.0].map(percent), ["30.8%", "5.10%", "1,200%"]);
        assert_eq!(
            [price(1001.25, 2.0), price(1000.75, 2.0), price(1.5, 2.0)],
            ["1,001.25", "1,000.75", "1.5"]
        );
    }
}
