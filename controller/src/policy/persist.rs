//! What a policy must do for a snapshot to hold it.

use super::Policy;
use crate::market::Market;
use crate::snapshot::{Reader, Writer};

/// A policy that a snapshot can hold: one of this crate's own.
pub trait Persist<const Q: usize, const L: usize>: Policy<Q, L> {
    /// The most words that its fields take, in any version of the format.
    #[doc(hidden)]
    const MOST_WORDS: usize;

    /// Gives each word that must be the same when a snapshot is restored.
    #[doc(hidden)]
    fn identify(&self, add: &mut dyn FnMut(u32));

    #[doc(hidden)]
    fn write_fields(&self, wire: &mut Writer<'_>, market: &Market<Q, L>);

    #[doc(hidden)]
    fn read_fields(&mut self, wire: &mut Reader<'_>, market: &Market<Q, L>);

    /// Reads the fields as an earlier version of the format had them.
    #[doc(hidden)]
    fn read_older(&mut self, _version: u32, wire: &mut Reader<'_>, market: &Market<Q, L>) {
        self.read_fields(wire, market);
    }

    /// Draws its coins from another seed from now on.
    #[doc(hidden)]
    fn reseed(&mut self, seed: u64);

    /// Works out again what the snapshot leaves out.
    #[doc(hidden)]
    fn resume(&mut self, market: &Market<Q, L>);
}
