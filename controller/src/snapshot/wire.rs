//! Fields as little-endian 32-bit words, and records of them.
//!
//! A *record* starts with its length. A reader passes over words at its end that it does not know,
//! and reads words that it lacks as zero. So a release can add a field to any record.

use crate::math::Bound;
use crate::queue::Control;
use crate::status::Phase;

/// The range of an integer that may hold any value.
pub(crate) const ANY: [u32; 2] = [0, u32::MAX];

/// Defines `write_fields` and `read_fields` from one list of `pass` calls, for a state whose fields
/// must agree with each other. Method calls in it borrow each field as they need.
macro_rules! layout {
    (|$this:ident, $wire:ident, $market:ident| $body:block) => {
        fn write_fields(
            &self,
            $wire: &mut $crate::snapshot::Writer<'_>,
            $market: &$crate::Market<Q, L>,
        ) {
            use $crate::snapshot::wire::{Put as _, PutAll as _};
            let $this = self;
            $body
        }

        fn read_fields(
            &mut self,
            $wire: &mut $crate::snapshot::Reader<'_>,
            $market: &$crate::Market<Q, L>,
        ) {
            use $crate::snapshot::wire::{Take as _, TakeAll as _};
            let $this = self;
            $body
        }
    };
}
pub(crate) use layout;

#[derive(Debug)]
pub struct Writer<'a> {
    pub(super) buffer: &'a mut [[u8; 4]],
    pub(super) words: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Reader<'a> {
    rest: &'a [[u8; 4]],
    is_in_record: bool,
    /// False on the first pass, which only checks.
    pub(crate) commits: bool,
    is_sound: bool,
}

/// An array as the snapshot has it, for checks across fields.
#[derive(Clone, Copy)]
pub(crate) struct Stored<'a>(&'a [[u8; 4]]);

impl Writer<'_> {
    #[inline(never)]
    pub(crate) fn word(&mut self, word: u32) {
        if let Some(place) = self.buffer.get_mut(self.words) {
            *place = word.to_le_bytes();
        }
        self.words += 1;
    }

    #[inline(never)]
    pub(crate) fn record(&mut self, write_fields: &dyn Fn(&mut Self)) {
        let first = self.words;
        self.word(0);
        write_fields(self);
        if let Some(length) = self.buffer.get_mut(first) {
            *length = ((self.words - first - 1) as u32).to_le_bytes();
        }
    }

    /// A running state needs no checks.
    #[inline(always)]
    pub(crate) fn require(&mut self, _holds: impl FnOnce() -> bool) {}
}

impl<'a> Reader<'a> {
    pub(crate) fn new(words: &'a [[u8; 4]], commits: bool) -> Self {
        Self { rest: words, is_in_record: false, commits, is_sound: true }
    }

    /// Whether every word so far was there, and was allowed.
    pub(crate) fn is_sound(&self) -> bool {
        self.is_sound
    }

    /// The same, and that no word is left over, unless this is a record.
    pub(crate) fn ended_soundly(&self) -> bool {
        self.is_sound && (self.is_in_record || self.is_empty())
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    /// Takes the next record, and gives a reader of its fields.
    #[inline(never)]
    pub(crate) fn record(&mut self) -> Self {
        let (length, fields) = (self.word() as usize, self.rest);
        self.skip(length);
        Self { rest: fields.get(..length).unwrap_or_default(), is_in_record: true, ..*self }
    }

    /// Takes on any fault that was found in a record's `fields`.
    #[inline(never)]
    pub(crate) fn end_record(&mut self, fields: &Self) {
        self.is_sound &= fields.is_sound;
    }

    /// The next value, which no field holds as it is.
    pub(crate) fn value<T: Field + Default>(&mut self, rule: T::Rule) -> T {
        Take::pass(&mut T::default(), self, rule)
    }

    /// Passes over words that are not needed.
    pub(crate) fn skip(&mut self, words: usize) {
        self.is_sound &= words <= self.rest.len();
        self.rest = self.rest.get(words..).unwrap_or_default();
    }

    #[inline(never)]
    fn word(&mut self) -> u32 {
        let word = self.rest.split_off_first();
        self.is_sound &= word.is_some() || self.is_in_record;
        word.map_or(0, |&word| u32::from_le_bytes(word))
    }

    #[inline(always)]
    pub(crate) fn require(&mut self, holds: impl FnOnce() -> bool) {
        self.is_sound &= holds();
    }
}

impl Stored<'_> {
    #[inline(never)]
    pub(crate) fn at<T: Field + Default>(self, index: usize) -> T {
        T::read(&mut Reader::new(self.0.get(index..).unwrap_or_default(), false))
            .unwrap_or_default()
    }
}

pub(crate) trait Field: Copy {
    /// What says whether a value is allowed.
    type Rule: Copy;
    fn write(self, wire: &mut Writer<'_>);
    fn read(wire: &mut Reader<'_>) -> Option<Self>;
    fn obeys(self, rule: Self::Rule) -> bool;
}

macro_rules! ranged {
    ($($type:ty: $to_word:expr, $from_word:expr, $is_within:expr;)*) => {$(
        impl Field for $type {
            type Rule = [Self; 2];
            fn write(self, wire: &mut Writer<'_>) {
                wire.word($to_word(self));
            }
            fn read(wire: &mut Reader<'_>) -> Option<Self> {
                $from_word(wire.word())
            }
            fn obeys(self, [low, high]: [Self; 2]) -> bool {
                $is_within(self, low, high)
            }
        }
    )*};
}

fn is_between<T: Ord>(value: T, low: T, high: T) -> bool {
    (low..=high).contains(&value)
}

ranged! {
    u8: u32::from, |word| u8::try_from(word).ok(), is_between;
    u16: u32::from, |word| u16::try_from(word).ok(), is_between;
    u32: u32::from, Some, is_between;
    f32: f32::to_bits, |word| Some(f32::from_bits(word)), f32::is_number_within;
}

impl Field for u64 {
    type Rule = ();
    fn write(self, wire: &mut Writer<'_>) {
        wire.word(self as u32);
        wire.word((self >> 32) as u32);
    }
    fn read(wire: &mut Reader<'_>) -> Option<Self> {
        Some(u64::from(wire.word()) | u64::from(wire.word()) << 32)
    }
    fn obeys(self, (): ()) -> bool {
        true
    }
}

/// Values that are stored as their place in a list. The lists may only grow at the end.
macro_rules! listed {
    ($($type:ty: $values:expr;)*) => {$(
        impl Field for $type {
            type Rule = ();
            fn write(self, wire: &mut Writer<'_>) {
                wire.word($values.iter().position(|&value| value == self).map_or(u32::MAX, |place| place as u32));
            }
            fn read(wire: &mut Reader<'_>) -> Option<Self> {
                $values.get(wire.word() as usize).copied()
            }
            fn obeys(self, (): ()) -> bool {
                true
            }
        }
    )*};
}

listed! {
    bool: [false, true];
    Phase: [Phase::Drawing, Phase::ProbingPlus, Phase::ProbingMinus, Phase::Projecting];
}

impl Field for Control {
    type Rule = ();
    fn write(self, wire: &mut Writer<'_>) {
        wire.word(self.to_word());
    }
    fn read(wire: &mut Reader<'_>) -> Option<Self> {
        Some(Self::of_word(wire.word()))
    }
    fn obeys(self, (): ()) -> bool {
        true
    }
}

pub(crate) trait Put: Field {
    #[inline(always)]
    fn pass(&self, wire: &mut Writer<'_>, _rule: Self::Rule) -> Self {
        self.write(wire);
        *self
    }
}

pub(crate) trait Take: Field {
    /// Returns the stored value, whether or not this pass keeps it.
    fn pass(&mut self, wire: &mut Reader<'_>, rule: Self::Rule) -> Self {
        let stored = Self::read(wire).filter(|value| value.obeys(rule));
        wire.is_sound &= stored.is_some();
        let value = stored.unwrap_or(*self);
        if wire.commits {
            *self = value;
        }
        value
    }
}

impl<T: Field> Put for T {}
impl<T: Field> Take for T {}

pub(crate) trait PutAll<T: Field> {
    fn pass_first(&self, count: usize, wire: &mut Writer<'_>, rule: T::Rule) -> Stored<'static>;
}

pub(crate) trait TakeAll<T: Field> {
    fn pass_first<'a>(&mut self, count: usize, wire: &mut Reader<'a>, rule: T::Rule) -> Stored<'a>;
}

impl<T: Field> PutAll<T> for [T] {
    #[inline(always)]
    fn pass_first(&self, count: usize, wire: &mut Writer<'_>, _rule: T::Rule) -> Stored<'static> {
        write_all(self.get(..count).unwrap_or_default(), wire);
        Stored(&[])
    }
}

#[inline(never)]
fn write_all<T: Field>(values: &[T], wire: &mut Writer<'_>) {
    values.iter().for_each(|value| value.write(wire));
}

impl<T: Field> TakeAll<T> for [T] {
    #[inline(never)]
    fn pass_first<'a>(&mut self, count: usize, wire: &mut Reader<'a>, rule: T::Rule) -> Stored<'a> {
        let stored = Stored(wire.rest);
        self.iter_mut().take(count).for_each(|value| _ = Take::pass(value, wire, rule));
        stored
    }
}
