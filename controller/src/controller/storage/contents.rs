//! Finds the controller's records and the policy's fields in a snapshot of any version.

use super::older;
use super::records::{Head, QueueRecord};
use crate::error::Error;
use crate::snapshot::part::Part;
use crate::snapshot::{Opened, Reader, VERSION};

pub(super) struct Contents<'a> {
    pub(super) opened: Opened<'a>,
    pub(super) head: Head,
}

impl<'a> Contents<'a> {
    /// `own` supplies what an older version lacks.
    pub(super) fn of(opened: Opened<'a>, own: &Head) -> Result<Self, Error> {
        let head = match opened.version() {
            VERSION => record(opened.fields, 0),
            _ => older::head(&opened, own),
        };
        Ok(Self { opened, head: head.filter(Head::is_sound).ok_or(Error::InvalidSnapshot)? })
    }

    pub(super) fn queues(&self) -> usize {
        self.head.queues as usize
    }

    #[inline(never)]
    pub(super) fn queue(&self, place: usize, own: &QueueRecord) -> Result<QueueRecord, Error> {
        let record = match self.opened.version() {
            VERSION => record(self.opened.fields, 1 + place),
            _ => older::queue(&self.opened, [place, self.queues()], own),
        };
        record.filter(QueueRecord::is_sound).ok_or(Error::InvalidSnapshot)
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
