//! What needs a person's eye.

/// One thing that is wrong with a running market. Prices go on meanwhile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Alarm {
    /// Under a margin, trips go on but [`served`](crate::Controller::served) no longer tells of them.
    BooksSilent,
    /// Under a margin, `served` gives sums that are far from the prices that were quoted.
    BooksDoubtful,
    /// [`observe`](crate::Controller::observe) has long been told of customers who wait beside idle
    /// servers whom they are linked to. Lost events are the usual cause.
    CustomersStranded,
    /// The price ranges and the pins keep the margin from its aim. Under a fixed commission, they
    /// leave a customer no fare whose pay its servers allow.
    AimOutOfReach,
}

impl Alarm {
    /// Each one's place here is its bit in C, so the list may only grow at the end.
    const ALL: [(Self, &str); 4] = [
        (Self::BooksSilent, "books_silent"),
        (Self::BooksDoubtful, "books_doubtful"),
        (Self::CustomersStranded, "customers_stranded"),
        (Self::AimOutOfReach, "aim_out_of_reach"),
    ];

    /// Its name in Python and in JSON, such as `books_silent`.
    pub fn name(self) -> &'static str {
        Self::ALL.get(self as usize).map_or("", |&(_, name)| name)
    }
}

/// The alarms that stand now. Each clears by itself once its cause has gone.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Alarms(u32);

impl Alarms {
    /// Whether all is well.
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// Whether this one stands.
    pub fn contains(self, alarm: Alarm) -> bool {
        self.0 & 1 << alarm as u32 != 0
    }

    /// Each one that stands.
    pub fn iter(self) -> impl Iterator<Item = Alarm> {
        Alarm::ALL.into_iter().map(|(alarm, _)| alarm).filter(move |&alarm| self.contains(alarm))
    }

    pub(crate) fn raise(&mut self, alarm: Alarm, stands: bool) {
        self.0 |= u32::from(stands) << alarm as u32;
    }
}
