//! The controller's own fields in format versions 1 and 2, whose layouts can no longer change.
//!
//! Before the policy's fields come those of the whole, and then every queue's length, every cap and
//! every control. Version 2 has more after the policy's: for each queue, and then for the whole.

use super::records::{Head, QueueRecord};
use crate::board::{AS_QUOTED, NEVER_OPEN};
use crate::snapshot::part::Part;
use crate::snapshot::{Opened, Reader};

/// The words for the whole and for each queue, before the policy's and after.
const BEFORE: [usize; 2] = [8, 3];
const AFTER: [usize; 2] = [3, 5];

/// Version 1 has none after.
fn words_after(opened: &Opened<'_>, queues: usize) -> usize {
    if opened.version() == 1 { 0 } else { AFTER[0] + AFTER[1] * queues }
}

fn reader_at<'a>(opened: &Opened<'a>, word: usize) -> Reader<'a> {
    let mut wire = Reader::new(opened.fields, false);
    wire.skip(word);
    wire
}

/// A reader at the fields after the policy's, where so many queues are still to come.
fn reader_after<'a>(opened: &Opened<'a>, queues: usize) -> Reader<'a> {
    reader_at(opened, opened.fields.len().wrapping_sub(words_after(opened, queues)))
}

/// What they do not say is taken from the controller's `own`. In version 1, a setting that differs
/// is taken for an operator's.
pub(super) fn head(opened: &Opened<'_>, own: &Head) -> Option<Head> {
    let (wire, after, mut head) = (&mut reader_at(opened, 0), &mut reader_after(opened, 0), *own);
    [head.slot, head.seed, head.arrived_closed] = Part::take(wire);
    (head.frozen, head.holding_cost) = (Part::take(wire), Part::take(wire));
    if opened.version() == 1 {
        head.is_cost_replaced |= head.holding_cost != own.holding_cost;
    } else {
        head.is_cost_replaced = Part::take(after);
        [head.customers, head.queues] = Part::take(after);
    }
    (wire.is_sound() && after.is_sound()).then_some(head)
}

/// As [`head`], for the queue at this place among `queues`.
pub(super) fn queue(
    opened: &Opened<'_>,
    [place, queues]: [usize; 2],
    own: &QueueRecord,
) -> Option<QueueRecord> {
    let [mut lengths, mut caps, mut controls] =
        [0, 1, 2].map(|list| reader_at(opened, BEFORE[0] + list * queues + place));
    let mut after = reader_after(opened, queues - place);
    let mut record =
        QueueRecord { last_open: NEVER_OPEN, posted: AS_QUOTED, range: own.range, ..Part::BLANK };
    record.waiting = Part::take(&mut lengths);
    record.cap = Part::take(&mut caps);
    record.control = Part::take(&mut controls);
    if opened.version() == 1 {
        record.is_cap_replaced = own.is_cap_replaced || record.cap != own.cap;
    } else {
        (record.range, record.last_open) = (Part::take(&mut after), Part::take(&mut after));
        [record.was_shut, record.is_cap_replaced] = Part::take(&mut after);
    }
    [lengths, caps, controls, after].iter().all(Reader::is_sound).then_some(record)
}

pub(super) fn policy<'a>(opened: &Opened<'a>, queues: usize) -> Reader<'a> {
    let end = opened.fields.len().saturating_sub(words_after(opened, queues));
    Reader::new(opened.fields.get(BEFORE[0] + BEFORE[1] * queues..end).unwrap_or_default(), false)
}
