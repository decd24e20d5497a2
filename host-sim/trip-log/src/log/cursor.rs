//! Reads the parts of a date and time from the front of some text.

use jiff::civil::Time;

/// What is left of a stamp's text.
pub(super) struct Cursor<'a>(pub(super) &'a str);

impl<'a> Cursor<'a> {
    pub(super) fn skip(&mut self, marks: &str) -> &mut Self {
        self.take_while(|c| marks.contains(c) || c.is_whitespace() && marks.contains(' '));
        self
    }

    fn take_while(&mut self, test: impl Fn(char) -> bool) -> &'a str {
        let taken;
        (taken, self.0) = self.0.split_at(self.0.find(|c| !test(c)).unwrap_or(self.0.len()));
        taken
    }

    /// Takes the first of `words` that comes next, in any letter case.
    fn eat(&mut self, words: &[&str]) -> bool {
        let comes = |word: &&&str| {
            self.0.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
        };
        words.iter().find(comes).map(|word| self.0 = &self.0[word.len()..]).is_some()
    }

    /// A number, and how many digits it has.
    pub(super) fn digits(&mut self) -> Option<(i64, usize)> {
        let digits = self.take_while(|c| c.is_ascii_digit());
        Some((digits.parse().ok()?, digits.len()))
    }

    /// A name or its first three letters or more, and its place counted from 1.
    pub(super) fn name_among(&mut self, names: &str) -> Option<i64> {
        let mut ahead = Cursor(self.0);
        let word =
            Some(ahead.take_while(|c| c.is_ascii_alphabetic())).filter(|word| word.len() >= 3)?;
        let place = names.split(' ').position(|name| name.starts_with(&word.to_lowercase()))?;
        self.0 = ahead.0;
        Some(place as i64 + 1)
    }

    /// Reads to the end. No time at all is midnight.
    pub(super) fn time_and_zone(&mut self) -> Option<(Time, Option<i64>)> {
        if self.0.is_empty() {
            return Some((Time::midnight(), None));
        }
        let (mut parts, digits) = self.digits().map(|(hour, digits)| ([hour, 0, 0], digits))?;
        if digits == 6 {
            parts = [parts[0] / 10_000, parts[0] / 100 % 100, parts[0] % 100];
        }
        let mut is_time = digits == 6;
        for part in &mut parts[1..] {
            if digits != 6 && self.eat(&[":", "."]) {
                (*part, is_time) = (self.digits()?.0, true);
            }
        }
        let fraction =
            if self.eat(&[".", ","]) { self.take_while(|c| c.is_ascii_digit()) } else { "" };
        let millis =
            fraction.bytes().zip([100, 10, 1]).map(|(digit, size)| i32::from(digit - b'0') * size);
        let is_afternoon = self.skip(" ").eat(&["pm", "p.m."]);
        if is_afternoon || self.eat(&["am", "a.m."]) {
            is_time = (1..=12).contains(&parts[0]);
            parts[0] = parts[0] % 12 + 12 * i64::from(is_afternoon);
        }
        let [hour, minute, second] = parts.map(|part| i8::try_from(part).unwrap_or(-1));
        let time = Time::new(hour, minute, second, millis.sum::<i32>() * 1_000_000).ok()?;
        if self.0.is_empty() {
            return is_time.then_some((time, None));
        }
        let offset = self.skip(" ").zone()?;
        // A zone's name only says that this is the time on its clocks.
        let name = self.0.trim().trim_matches(['[', ']', '(', ')']);
        let is_short =
            (2..=5).contains(&name.len()) && name.bytes().all(|byte| byte.is_ascii_uppercase());
        if is_short
            || name.contains('/')
                && name.starts_with(|c: char| c.is_ascii_uppercase())
                && !name.contains(' ')
        {
            self.0 = "";
        }
        (is_time && self.0.is_empty()).then_some((time, offset))
    }

    fn zone(&mut self) -> Option<Option<i64>> {
        // The summer times of places whose winter is UTC, which a log may then mix with it.
        if self.eat(&["bst", "ist", "west"]) {
            return Some(Some(3_600_000));
        }
        let is_utc = self.eat(&["z", "utc", "gmt"]);
        let is_west = self.eat(&["-"]);
        if !is_west && !self.eat(&["+"]) {
            return Some(is_utc.then_some(0));
        }
        let (hours, minutes) = match self.digits()? {
            (both, 4) => (both / 100, both % 100),
            (hours, _) => (hours, if self.eat(&[":"]) { self.digits()?.0 } else { 0 }),
        };
        let millis = (hours < 24 && minutes < 60).then(|| (hours * 60 + minutes) * 60_000)?;
        Some(Some(if is_west { -millis } else { millis }))
    }
}
