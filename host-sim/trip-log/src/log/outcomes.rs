//! Whether a request was served, in a log's own words.

use std::collections::HashMap;

use super::sheet::folded;

const SERVED: &str = "completed complete finished delivered success successful succeed succeeded done served fulfilled ok";
const UNSERVED: &str = "cancel no_ not_ unfulfilled unserved unmatched expired fail rejected declined incomplete timeout timed abandoned missed";
/// The most different outcomes whose meaning is remembered.
const MAX_OUTCOMES: usize = 1000;

/// What a word for an outcome says, if it is one.
pub fn was_served(text: &str) -> Option<bool> {
    let text = folded(text).replace(|letter: char| !letter.is_alphanumeric(), "_");
    let has = |words: &str| {
        words.split(' ').any(|word| text.starts_with(word) || text.contains(&format!("_{word}")))
    };
    if has(UNSERVED) {
        Some(false)
    } else {
        text.split('_').any(|own| SERVED.split(' ').any(|word| own == word)).then_some(true)
    }
}

pub fn flag(text: &str) -> Option<bool> {
    let is_one_of = |words: [&str; 6]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    is_one_of(["1", "1.0", "true", "yes", "y", "t"])
        .then_some(true)
        .or(is_one_of(["0", "0.0", "false", "no", "n", "f"]).then_some(false))
}

/// For a column of yes and no, such as "is_cancelled".
pub fn flag_means_served(heading: &str) -> Option<bool> {
    was_served(heading).filter(|_| !folded(heading).contains(" by "))
}

/// The meanings of one column's cells.
pub(super) struct Meanings<'a> {
    heading: &'a str,
    /// The cells that the user has said mean served.
    given: &'a [String],
    known: HashMap<String, Option<bool>>,
}

impl<'a> Meanings<'a> {
    pub(super) fn new(heading: &'a str, given: &'a [String]) -> Self {
        Self { heading, given, known: HashMap::new() }
    }

    pub(super) fn of(&mut self, text: &str) -> Option<bool> {
        if let Some(&known) = self.known.get(text) {
            return known;
        }
        let yes_means = flag_means_served(self.heading).unwrap_or(true);
        let meaning = match self.given {
            [] => was_served(text).or_else(|| flag(text).map(|flag| flag == yes_means)),
            given => Some(given.iter().any(|word| folded(word) == folded(text))),
        };
        if self.known.len() < MAX_OUTCOMES {
            self.known.insert(text.to_owned(), meaning);
        }
        meaning
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn outcomes_are_read_in_many_words() {
        let texts = [
            "Trip Completed",
            "DELIVERED",
            "Cancelled by Driver",
            "No Cars Available",
            "Incomplete",
            "North",
        ];
        assert_eq!(
            texts.map(super::was_served),
            [Some(true), Some(true), Some(false), Some(false), Some(false), None]
        );
    }
}
