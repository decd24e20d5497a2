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
}

/// What a server does after a match.
#[derive(Clone, Debug, PartialEq)]
pub struct Returns {
    /// The least and the most slots that a job takes.
    pub after: [u32; 2],
    /// The mean trips in a shift.
    pub trips: f64,
    /// The chance of coming back to each of these queues.
    pub to: Vec<(usize, f64)>,
}

/// How parties get used to a price.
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
