//! What a policy must do for a snapshot to hold it.

use super::Policy;
use crate::market::Market;
use crate::snapshot::{Reader, Writer};

/// A policy that a snapshot can hold: one of this crate's own.
pub trait Persist<const Q: usize, const L: usize>: Policy<Q, L> {
    /// Words for the whole policy, for each queue and for each link.
    #[doc(hidden)]
    const WORDS: [usize; 3];

    /// Gives each word that must be the same when a snapshot is restored.
    #[doc(hidden)]
    fn identify(&self, add: &mut dyn FnMut(u32));

    #[doc(hidden)]
    fn write_fields(&self, wire: &mut Writer<'_>, market: &Market<Q, L>);

    #[doc(hidden)]
    fn read_fields(&mut self, wire: &mut Reader<'_>, market: &Market<Q, L>);

    /// Reads the fields as format version 1 had them.
    #[doc(hidden)]
    fn read_version_1(&mut self, wire: &mut Reader<'_>, market: &Market<Q, L>) {
        self.read_fields(wire, market);
    }

    /// Draws its coins from another seed from now on.
    #[doc(hidden)]
    fn reseed(&mut self, seed: u64);

    /// Works out again what the snapshot leaves out.
    #[doc(hidden)]
    fn resume(&mut self, market: &Market<Q, L>);
}
