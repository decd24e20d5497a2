//! Why a quote is what it is.

/// Amounts of money that add up to a quote's price, to within the rounding of `f32`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Explanation {
    /// The start price, or 0 for a queue that has none.
    pub today: f32,
    /// What the adaptive policy adds for the levels of demand and supply, with nobody waiting.
    pub level: f32,
    /// What it adds for those who wait, or are on their way.
    pub backlog: f32,
    /// What it adds to keep servers idle, so that pickups stay short.
    pub reserve: f32,
    /// What it adds to hold a margin or a commission.
    pub margin: f32,
    /// The random step from which it learns.
    pub dither: f32,
    /// All that any other policy adds, since those do not say why.
    pub policy: f32,
    /// What the price ranges change: the queue's own, and under a margin the other side's.
    pub range: f32,
    /// What `max_change` and `hold` change.
    pub rails: f32,
    /// What rounding to the price step changes.
    pub step: f32,
    /// What a pin, a closing or `max_queue` changes.
    pub operator: f32,
    /// What the adaptive policy adds for the shortage that is usual at this time of day.
    pub day: f32,
    /// What it adds for events that it has been told to expect.
    pub event: f32,
    /// What a range that an operator has narrowed changes.
    pub limit: f32,
    /// Under a fixed commission, what the fares add to a server's pay.
    pub fares: f32,
}

impl Explanation {
    /// Each part's name and amount. Later releases add theirs at the end.
    pub fn parts(&self) -> impl Iterator<Item = (&'static str, f32)> + use<> {
        [
            ("today", self.today),
            ("level", self.level),
            ("backlog", self.backlog),
            ("reserve", self.reserve),
            ("margin", self.margin),
            ("dither", self.dither),
            ("policy", self.policy),
            ("range", self.range),
            ("rails", self.rails),
            ("step", self.step),
            ("operator", self.operator),
            ("day", self.day),
            ("event", self.event),
            ("limit", self.limit),
            ("fares", self.fares),
        ]
        .into_iter()
    }
}
