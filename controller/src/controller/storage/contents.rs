//! Finds the controller's records and the policy's fields in a snapshot of any version.

use super::records::{Head, QueueRecord};
use super::{older, orders};
use crate::error::Error;
use crate::snapshot::part::Part;
use crate::snapshot::{Opened, Reader, VERSION};

pub(super) struct Contents<'a> {
    pub(super) opened: Opened<'a>,
    pub(super) head: Head,
    /// The fields of the last record, if there is one.
    orders: Option<Reader<'a>>,
}

impl<'a> Contents<'a> {
    /// `own` supplies what an older version lacks.
    pub(super) fn of(opened: Opened<'a>, own: &Head) -> Result<Self, Error> {
        let head = match opened.version() {
            VERSION => record(opened.fields, 0),
            _ => older::head(&opened, own),
        };
        let mut head = head.filter(Head::is_sound).ok_or(Error::InvalidSnapshot)?;
        let mut rest = after_records(opened.fields, 2 + head.queues as usize);
        let orders = (opened.version() == VERSION && !rest.is_empty()).then(|| rest.record());
        head.times = orders.map_or(Part::BLANK, |it| orders::times(it, head.queues as usize));
        Ok(Self { opened, head, orders })
    }

    pub(super) fn queues(&self) -> usize {
        self.head.queues as usize
    }

    pub(super) fn queue(&self, place: usize, own: &QueueRecord) -> Result<QueueRecord, Error> {
        let record = match self.opened.version() {
            VERSION => record(self.opened.fields, 1 + place),
            _ => older::queue(&self.opened, [place, self.queues()], own),
        };
        let mut record = record.ok_or(Error::InvalidSnapshot)?;
        record.orders = match self.orders {
            Some(fields) => orders::of_queue(fields, place, self.queues()),
            None => (record.range, Part::BLANK),
        };
        if record.is_sound() { Ok(record) } else { Err(Error::InvalidSnapshot) }
    }

    /// A reader that only checks, unless it `commits`.
    pub(super) fn policy(&self, commits: bool) -> Reader<'a> {
        let mut wire = match self.opened.version() {
            VERSION => after_records(self.opened.fields, 1 + self.queues()).record(),
            _ => older::policy(&self.opened, self.queues()),
        };
        wire.commits = commits;
        wire
    }
}

fn after_records(fields: &[[u8; 4]], records: usize) -> Reader<'_> {
    let mut wire = Reader::new(fields, false);
    (0..records).for_each(|_| _ = wire.record());
    wire
}

fn record<T: Part>(fields: &[[u8; 4]], place: usize) -> Option<T> {
    let wire = &mut after_records(fields, place);
    Some(T::take(wire)).filter(|_| wire.is_sound())
}
