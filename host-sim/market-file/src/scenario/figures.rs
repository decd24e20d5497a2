//! What a market file says of its own figures, for a report to repeat.

/// A comment that begins so is repeated as a warning whenever the file is read.
pub const WARNING_MARK: &str = "# Warning: ";
/// A comment that begins so, and then with a heading, says what that column of a log was used for.
pub const COLUMN_MARK: &str = "Took ";
/// The keys that are no figure of the market.
const PLAIN_KEYS: [&str; 19] = [
    "currency",
    "name",
    "arrivals",
    "horizon",
    "period",
    "trial",
    "links",
    "file",
    "time",
    "date",
    "queue",
    "count",
    "others",
    "every",
    "dates",
    "from",
    "to",
    "customers",
    "servers",
];

/// One line of the file, or several that are alike.
#[derive(Clone, Debug, PartialEq)]
pub struct Figure {
    /// The queues that it belongs to, or none for the whole market.
    pub owners: Vec<String>,
    pub key: String,
    pub value: String,
    /// Its comment, which says whether it is real.
    pub origin: String,
}

pub(super) fn warnings(source: &str) -> impl Iterator<Item = String> {
    let warning = |line: &str| {
        line.strip_prefix(WARNING_MARK).map(|text| text.replace(char::is_control, " "))
    };
    source.lines().filter_map(warning)
}

/// Such as `"fare" for the fare`.
pub(super) fn columns(source: &str) -> Vec<String> {
    let column = |line: &str| {
        let said = line.strip_prefix("# ")?.strip_prefix(COLUMN_MARK)?;
        let (heading, rest) = said.split_once("\" for ")?;
        Some(format!("{heading}\" for {}", rest.split([':', ',']).next()?))
    };
    source.lines().filter_map(column).collect()
}

/// The file has been checked, so lines are enough.
pub(super) fn figures(source: &str) -> Vec<Figure> {
    let (mut figures, mut owner): (Vec<Figure>, _) = (Vec::new(), None);
    for line in source.lines().map(str::trim) {
        let (code, comment) = line.split_once(" # ").unwrap_or((line, ""));
        let (key, value) =
            code.split_once('=').map_or(("", ""), |(key, value)| (key.trim(), value.trim()));
        if line.starts_with("[[") || line.starts_with("[log") {
            owner = None;
        } else if key == "name" {
            owner = line
                .split_once('=')
                .map(|(_, name)| name.trim().trim_matches(['"', '\'']).to_owned());
        }
        if key.is_empty()
            || PLAIN_KEYS.contains(&key)
            || !key.chars().all(|c| c.is_ascii_alphabetic() || c == '_')
        {
            continue;
        }
        let is_marked = comment.starts_with("real") || comment.starts_with("assumed");
        let origin = if is_marked { comment } else { "assumed" };
        let is_alike = |other: &&mut Figure| {
            (&*other.key, &*other.value, &*other.origin) == (key, value, origin)
        };
        match figures.iter_mut().find(is_alike) {
            Some(alike) => alike.owners.extend(owner.clone()),
            None => figures.push(Figure {
                owners: owner.iter().cloned().collect(),
                key: key.into(),
                value: value.into(),
                origin: origin.into(),
            }),
        }
    }
    figures
}
