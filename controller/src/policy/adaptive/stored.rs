//! How a part of the policy keeps its numbers in a snapshot.
//!
//! A snapshot may hold any finite number in any of these places. Loading brings each into the range
//! that its part works in, so a release with other constants still opens it.

use crate::math::Bound;
use crate::snapshot::{Reader, Writer};

/// The largest size of any sum. Its square, and so its root, is still an `f32`.
pub(super) const LARGEST: f32 = 1e18;
pub(super) const SIZE: [f32; 2] = [0.0, LARGEST];
pub(super) const SIGNED: [f32; 2] = [-LARGEST, LARGEST];

pub(super) trait Stored {
    fn write(&self, wire: &mut Writer<'_>);
    fn read(&mut self, wire: &mut Reader<'_>);
}

/// Floats in one piece, whatever their nesting.
pub(super) trait Floats {
    fn floats(&self) -> &[f32];
    fn floats_mut(&mut self) -> &mut [f32];
}

impl Floats for f32 {
    fn floats(&self) -> &[f32] {
        core::slice::from_ref(self)
    }

    fn floats_mut(&mut self) -> &mut [f32] {
        core::slice::from_mut(self)
    }
}

impl<const N: usize> Floats for [f32; N] {
    fn floats(&self) -> &[f32] {
        self
    }

    fn floats_mut(&mut self) -> &mut [f32] {
        self
    }
}

#[inline(never)]
pub(super) fn write_floats(values: &[f32], wire: &mut Writer<'_>) {
    values.iter().for_each(|value| wire.word(value.to_bits()));
}

#[inline(never)]
pub(super) fn read_floats(values: &mut [f32], wire: &mut Reader<'_>, low: f32, high: f32) {
    for value in values {
        let stored: f32 = wire.value([f32::MIN, f32::MAX]);
        if wire.commits {
            *value = if stored.is_within(low, high) { stored } else { stored.within(low, high) };
        }
    }
}

/// Implements [`Stored`] from a list of floats with their working ranges, and then of counts.
macro_rules! stored {
    ($type:ty { $($($float:ident).+ $([$place:literal])? in $range:expr),* $(; $($count:ident),*)? }) => {
        impl $crate::policy::adaptive::stored::Stored for $type {
            fn write(&self, wire: &mut $crate::snapshot::Writer<'_>) {
                $(super::stored::write_floats(super::stored::Floats::floats(&self.$($float).+$([$place])?), wire);)*
                $($(wire.word(self.$count);)*)?
            }

            fn read(&mut self, wire: &mut $crate::snapshot::Reader<'_>) {
                $(super::stored::read_floats(super::stored::Floats::floats_mut(&mut self.$($float).+$([$place])?), wire, $range[0], $range[1]);)*
                $($($crate::snapshot::wire::Take::pass(&mut self.$count, wire, $crate::snapshot::wire::ANY);)*)?
            }
        }
    };
}
pub(super) use stored;
