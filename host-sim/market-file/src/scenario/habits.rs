//! How real parties depart from the paper's. The kernel is told none of it.

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Habits {
    /// The mean slots for which a party waits before it leaves.
    pub gives_up_after: Option<f64>,
    /// The least and the most slots between taking a price and joining.
    pub delay: [u32; 2],
    /// The variance of a slot's takers over their mean, if that is above 1.
    pub dispersion: Option<f64>,
    /// Factors on the rate, evenly spaced over the period.
    pub profile: Vec<f64>,
    pub wander: Option<Wander>,
    /// The queue's place in the log, if its requests come from there.
    pub logged: Option<usize>,
    pub returns: Option<Returns>,
    pub habit: Option<Habit>,
    pub pickup: Option<Pickup>,
    /// The slots of pickup that all but 1/e of these customers turn down.
    pub tolerance: Option<f64>,
    /// The standard deviation of the factor on a trip's fare, pay and duration.
    pub trip_spread: Option<f64>,
    /// The share of their time with a customer at which servers answer their price as it is.
    pub usual_busy: Option<f64>,
}

/// In slots.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pickup {
    pub least: f64,
    pub at_one: f64,
    pub most: f64,
}

impl Pickup {
    #[inline]
    pub fn with_idle(&self, idle: u64) -> f64 {
        (self.least + self.at_one / (idle as f64).sqrt()).min(self.most)
    }
}

/// What a server does after a match.
#[derive(Clone, Debug, PartialEq)]
pub struct Returns {
    /// The least and the most slots that a job takes.
    pub after: [u32; 2],
    /// The mean trips in a shift. Where that has a length, they are those of a server who is never idle.
    pub trips: f64,
    /// The least and the most slots in a shift, if its end and not chance sends a server home.
    pub shift: Option<[u32; 2]>,
    /// The servers who are on a job when the run starts.
    pub at_start: u32,
    /// The chance of coming back to each of these queues.
    pub to: Vec<(usize, f64)>,
}

/// How parties get used to a price. A usual price u moves 1/`memory` of the way to the posted one, p, in
/// each slot. Where the curve gives a(p) times today's rate, takers are a(p)^k a(u)^(1-k) times it, for k `at_once`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Habit {
    /// The share of the lasting answer that comes at once.
    pub at_once: f64,
    /// In slots.
    pub memory: f64,
}

/// A random walk in the logarithm of a rate, which is drawn back to zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wander {
    pub spread: f64,
    /// In slots.
    pub memory: f64,
}

impl Habits {
    /// Whether the rate changes in ways other than by phases.
    pub fn level_moves(&self) -> bool {
        !self.profile.is_empty() || self.wander.is_some() || self.logged.is_some()
    }

    /// Whether each trip has a course of its own, and so must be followed by itself.
    pub fn has_trips(&self) -> bool {
        self.pickup.is_some()
            || self.trip_spread.or(self.usual_busy).is_some()
            || self.returns.as_ref().is_some_and(|returns| returns.shift.is_some())
    }

    pub fn mean_delay(&self) -> f64 {
        0.5 * f64::from(self.delay[0] + self.delay[1])
    }

    /// The arrivals that each one on the curve stands for, on average over the day and the shift.
    pub fn mean_factor(&self) -> f64 {
        self.mean_profile() * self.returns.as_ref().map_or(1.0, |returns| returns.trips)
    }

    fn mean_profile(&self) -> f64 {
        if self.profile.is_empty() {
            1.0
        } else {
            self.profile.iter().sum::<f64>() / self.profile.len() as f64
        }
    }
}
