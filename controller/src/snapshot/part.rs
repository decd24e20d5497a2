//! State that says in one place what it holds and how a snapshot stores it.
//!
//! A snapshot may hold any finite number in a float's place. Loading brings it into the range that
//! its part works in, so a release with other constants still opens it.

use super::wire::{ANY, Field, Reader, Writer};
use crate::aim::Aim;
use crate::math::Bound;
use crate::queue::Control;

/// The largest size of any sum. Its square, and so its root, is still an `f32`.
pub(crate) const LARGEST: f32 = 1e18;
pub(crate) const SIZE: [f32; 2] = [0.0, LARGEST];
pub(crate) const SIGNED: [f32; 2] = [-LARGEST, LARGEST];
pub(crate) const FINITE: [f32; 2] = [f32::MIN, f32::MAX];

pub(crate) trait Part: Copy {
    /// All zeros, so that a new controller in a `static` costs no flash.
    const BLANK: Self;
    const WORDS: usize;

    fn write(&self, wire: &mut Writer<'_>);

    /// Floats are brought within `range`, unless they belong to a record of their own.
    fn read(&mut self, wire: &mut Reader<'_>, range: &[f32; 2]);

    fn take(wire: &mut Reader<'_>) -> Self {
        let mut part = Self::BLANK;
        part.read(wire, &FINITE);
        part
    }
}

/// The part with each float brought into its range, for one that was read field by field.
pub(crate) fn in_range<T: Part>(part: T) -> T {
    const ROOM: usize = 128;
    const { assert!(T::WORDS <= ROOM) };
    let mut buffer = [[0; 4]; ROOM];
    part.write(&mut Writer { buffer: &mut buffer, words: 0 });
    T::take(&mut Reader::new(&buffer, true))
}

/// Declares a struct that is stored as one record. `where` gives a float's range, and the fields
/// under `derived` are left for the struct to work out again.
///
/// To add state, add a field after the last stored one. Older snapshots give it zero.
macro_rules! part {
    (
        $(#[$doc:meta])* $visibility:vis struct $name:ident {
            $($(#[$field_doc:meta])* $scope:vis $field:ident: $type:ty $(where $range:expr)?,)*
        }
        $(derived { $($(#[$derived_doc:meta])* $derived_scope:vis $derived:ident: $derived_type:ty,)* })?
    ) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug)]
        $visibility struct $name {
            $($(#[$field_doc])* $scope $field: $type,)*
            $($($(#[$derived_doc])* $derived_scope $derived: $derived_type,)*)?
        }

        const _: () = {
            use $crate::snapshot::part::{FINITE, Part};
            use $crate::snapshot::{Reader, Writer};

            impl Part for $name {
                const BLANK: Self = Self { $($field: Part::BLANK,)* $($($derived: Part::BLANK,)*)? };
                const WORDS: usize = 1 $(+ <$type>::WORDS)*;

                fn write(&self, wire: &mut Writer<'_>) {
                    wire.record(&|wire| {
                        $(Part::write(&self.$field, wire);)*
                    });
                }

                fn read(&mut self, wire: &mut Reader<'_>, _: &[f32; 2]) {
                    let fields = &mut wire.record();
                    $(Part::read(&mut self.$field, fields, &const { [$($range,)? FINITE][0] });)*
                    wire.end_record(fields);
                }
            }
        };
    };
}
pub(crate) use part;

impl Part for f32 {
    const BLANK: Self = 0.0;
    const WORDS: usize = 1;

    fn write(&self, wire: &mut Writer<'_>) {
        wire.word(self.to_bits());
    }

    #[inline(never)]
    fn read(&mut self, wire: &mut Reader<'_>, &[low, high]: &[f32; 2]) {
        let stored: f32 = wire.value(FINITE);
        // `within` alone would turn -0.0 into 0.0.
        *self = if stored.is_within(low, high) { stored } else { stored.within(low, high) };
    }
}

/// The place of a word that an earlier release stored, and that nothing reads any more.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Retired;

impl Part for Retired {
    const BLANK: Self = Self;
    const WORDS: usize = 1;

    fn write(&self, wire: &mut Writer<'_>) {
        wire.word(0);
    }

    fn read(&mut self, wire: &mut Reader<'_>, _: &[f32; 2]) {
        u32::take(wire);
    }
}

/// Four to a word.
impl<const N: usize> Part for [i8; N] {
    const BLANK: Self = [0; N];
    const WORDS: usize = N / 4;

    fn write(&self, wire: &mut Writer<'_>) {
        for bytes in self.as_chunks::<4>().0 {
            wire.word(u32::from_le_bytes(bytes.map(i8::cast_unsigned)));
        }
    }

    fn read(&mut self, wire: &mut Reader<'_>, _: &[f32; 2]) {
        for bytes in self.as_chunks_mut().0 {
            *bytes = u32::take(wire).to_le_bytes().map(u8::cast_signed);
        }
    }
}

macro_rules! fields {
    ($($type:ty = $blank:expr, $words:literal, $rule:expr;)*) => {$(
        impl Part for $type {
            const BLANK: Self = $blank;
            const WORDS: usize = $words;

            fn write(&self, wire: &mut Writer<'_>) {
                Field::write(*self, wire);
            }

            #[inline(never)]
            fn read(&mut self, wire: &mut Reader<'_>, _: &[f32; 2]) {
                *self = wire.value($rule);
            }
        }
    )*};
}

fields! {
    bool = false, 1, ();
    u8 = 0, 1, [0, u8::MAX];
    u32 = 0, 1, ANY;
    u64 = 0, 2, ();
    Control = Control::Policy, 1, ();
}

/// Its kind, two sums of money and a number of slots.
impl Part for Aim {
    const BLANK: Self = Self::Profit;
    const WORDS: usize = 4;

    fn write(&self, wire: &mut Writer<'_>) {
        let (kind, [first, second], slots) = match *self {
            Self::Profit => (0, [0.0; 2], 0),
            Self::Margin(margin) => (1, [margin, 0.0], 0),
            Self::Commission(share) => (2, [share, 0.0], 0),
            Self::BestMargin { lowest, highest, trial } => (3, [lowest, highest], trial),
            Self::FixedCommission(share) => (4, [share, 0.0], 0),
        };
        [kind, first.to_bits(), second.to_bits(), slots]
            .into_iter()
            .for_each(|word| wire.word(word));
    }

    fn read(&mut self, wire: &mut Reader<'_>, _: &[f32; 2]) {
        let (kind, [first, second], slots) =
            (wire.value::<u32>([0, 4]), Part::take(wire), Part::take(wire));
        *self = match kind {
            1 => Self::Margin(first),
            2 => Self::Commission(first),
            3 => Self::BestMargin { lowest: first, highest: second, trial: slots },
            4 => Self::FixedCommission(first),
            _ => Self::Profit,
        };
    }
}

impl<T: Part, const N: usize> Part for [T; N] {
    const BLANK: Self = [T::BLANK; N];
    const WORDS: usize = N * T::WORDS;

    fn write(&self, wire: &mut Writer<'_>) {
        self.iter().for_each(|item| item.write(wire));
    }

    fn read(&mut self, wire: &mut Reader<'_>, range: &[f32; 2]) {
        self.iter_mut().for_each(|item| item.read(wire, range));
    }
}

/// A tuple is its members one after the other, with no length before them.
macro_rules! tuples {
    ($(($($member:ident $place:tt),*))*) => {$(
        impl<$($member: Part),*> Part for ($($member,)*) {
            const BLANK: Self = ($($member::BLANK,)*);
            const WORDS: usize = 0 $(+ $member::WORDS)*;

            fn write(&self, wire: &mut Writer<'_>) {
                $(self.$place.write(wire);)*
            }

            fn read(&mut self, wire: &mut Reader<'_>, range: &[f32; 2]) {
                $(self.$place.read(wire, range);)*
            }
        }
    )*};
}

tuples! { (A 0, B 1) (A 0, B 1, C 2, D 3, E 4) }

#[cfg(test)]
mod tests {
    use super::*;

    part! { struct Earlier { rate: f32, } }
    part! { struct Later { rate: f32, memory: f32 where [2.0, 9.0], } }

    /// Writes `first` and then a number, and reads them back with `first` as another type.
    fn reread<T: Part>(first: impl Part) -> (T, u32) {
        let mut buffer = [[0; 4]; 8];
        let wire = &mut Writer { buffer: &mut buffer, words: 0 };
        first.write(wire);
        wire.word(7);
        let wire = &mut Reader::new(&buffer, true);
        let read = (T::take(wire), u32::take(wire));
        assert!(wire.is_sound());
        read
    }

    #[test]
    fn a_record_can_grow_without_moving_what_follows_it() {
        let (later, next) = reread::<Later>(Earlier { rate: 1.5 });
        assert_eq!((later.rate, later.memory, next), (1.5, 2.0, 7));
        let (earlier, next) = reread::<Earlier>(Later { rate: 1.5, memory: 3.0 });
        assert_eq!((earlier.rate, next), (1.5, 7));
    }
}
