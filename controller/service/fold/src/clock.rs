//! The time, by the wall or by the events themselves.

use serde::{Deserialize, Serialize};

use crate::event::{GRACE, Micros, SECOND};

/// One event can move the clock this far, unless the next one contradicts it.
const SHORT_LEAP: Micros = 15 * 60 * SECOND;
const DAY: Micros = 86_400 * SECOND;
/// So many events in a row are believed, however far ahead they are.
const MOST_WITNESSES: i64 = 100;
/// In the first batch, an event that is this much older than most is taken for a bad stamp.
const FIRST_BATCH: Micros = 30 * DAY;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Clock {
    pub(crate) now: Option<Micros>,
    /// The times of the latest events, if each of those was too far ahead to be believed.
    ahead: Vec<Micros>,
}

impl Clock {
    /// Goes by the wall, and never back.
    pub(crate) fn set(&mut self, wall: Micros) {
        self.now = self.now.max(Some(wall));
    }

    pub(crate) fn start(&mut self, times: &[Micros]) {
        if self.now.is_none() {
            let sorted = sorted(times);
            self.now =
                sorted.iter().copied().find(|at| at + FIRST_BATCH > sorted[sorted.len() / 2]);
        }
    }

    /// Goes by a batch's `times`, in the order of delivery. The clock follows any steps of a slot or
    /// two. It crosses a longer gap only if the latest events all lie beyond it, and needs more of them
    /// for each day of the gap, since it can never come back.
    pub(crate) fn follow(&mut self, times: &[Micros], slot: Micros) {
        let (Some(mut now), step) = (self.now, 2 * slot + GRACE) else { return };
        self.ahead.extend(times);
        let mut witnesses = &self.ahead[..];
        for at in sorted(&self.ahead) {
            if at > now + step {
                witnesses = &witnesses[start_of_run_beyond(witnesses, now + step)..];
                let needed = if at - now <= SHORT_LEAP { 1 } else { 2 + (at - now) / DAY };
                if (witnesses.len() as i64) < needed.min(MOST_WITNESSES) {
                    break;
                }
            }
            now = now.max(at);
        }
        self.ahead.drain(..start_of_run_beyond(&self.ahead, now + step));
        self.now = Some(now);
    }
}

/// The place from which all of these `times` are later than `limit`.
fn start_of_run_beyond(times: &[Micros], limit: Micros) -> usize {
    times.iter().rposition(|&at| at <= limit).map_or(0, |place| place + 1)
}

fn sorted(times: &[Micros]) -> Vec<Micros> {
    let mut sorted = times.to_vec();
    sorted.sort_unstable();
    sorted
}
