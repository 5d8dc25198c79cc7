//! The types of opcode fields. A field's type tells the verifier what to check, and the scheduler
//! what the opcode reads and writes.

use core::{marker::PhantomData, ops::Range};

use zerocopy::little_endian::{I16, I32, U16, U32};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use super::{Destination, Operand, Source};
use crate::HAS_APPLIED;
use crate::record::plain_data;

/// What a field means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FieldKind {
    /// A byte address of `len` bits. Any rest of the field is a number.
    Bits {
        /// How many bits, one a byte.
        len: u8,
        /// Whether the opcode may change them.
        writes: bool,
    },
    /// A word address of `len` bytes. Any rest of the field is a number added to what is read.
    Words {
        /// How many bytes.
        len: u8,
        /// Whether the opcode may change them.
        writes: bool,
    },
    /// A byte offset in 32 bits, and a count in 16 of items with this size, which may be changed.
    Row {
        /// The bytes in each item.
        item: u8,
    },
    /// An address and a count, in 16 bits each, of bits or words that may be changed.
    Block {
        /// 1 for bits, 2 for words.
        unit: u8,
    },
    /// An [`Operand`] whose values have `len` bytes.
    Operand {
        /// How many bytes.
        len: u8,
        /// Whether it is written, rather than read.
        writes: bool,
    },
    /// The ladder's step, at which an error is reported.
    FaultStep,
    /// A number; any value is safe.
    Number,
    /// A code offset, which must be marked.
    Target,
    /// The number of a library routine.
    Routine,
}

/// A field's meaning and encoded size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    /// Its meaning.
    pub kind: FieldKind,
    /// Its bytes in the code.
    pub size: u8,
}

/// The RAM that one field reaches.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Access {
    /// Byte offsets.
    pub bytes: Range<usize>,
    /// 1 for bits, 2 for words.
    pub unit: usize,
    /// Whether the opcode may change them.
    pub writes: bool,
}

impl Access {
    /// Some bits or words, from an address that is counted in them.
    pub fn of(unit: usize, address: u16, count: usize, writes: bool) -> Self {
        let start = unit * usize::from(address);
        Self { bytes: start..start + unit * count, unit, writes }
    }
}

impl Field {
    /// All the RAM that this field reaches when it is encoded as `encoded`.
    pub fn accesses(self, encoded: &[u8]) -> impl Iterator<Item = Access> + use<> {
        let index = match self.kind {
            FieldKind::Operand { len, .. } if HAS_APPLIED => {
                Operand::read_from_bytes(encoded).ok().and_then(|operand| operand.index_access(len))
            }
            _ => None,
        };
        self.access(encoded).into_iter().chain(index)
    }

    /// The same, but for any index register.
    pub fn access(self, encoded: &[u8]) -> Option<Access> {
        let (unit, len, writes) = match self.kind {
            FieldKind::Bits { len, writes } => (1, len, writes),
            FieldKind::Words { len, writes } => (2, len, writes),
            FieldKind::Row { item } if HAS_APPLIED => {
                let row = Row::<u8>::read_from_bytes(encoded).ok()?;
                let start = row.start.get() as usize;
                let end = start.saturating_add(usize::from(row.count) * usize::from(item));
                return Some(Access { bytes: start..end, unit: 1, writes: true });
            }
            FieldKind::Block { unit } if HAS_APPLIED => {
                let [start, count] = <[U16; 2]>::read_from_bytes(encoded).ok()?;
                return Some(Access::of(unit.into(), start.get(), count.into(), true));
            }
            FieldKind::Operand { len, writes } if HAS_APPLIED => {
                return Some(Operand::read_from_bytes(encoded).ok()?.access(len, writes));
            }
            _ => return None,
        };
        let start = unit * usize::from(u16::from_le_bytes(*encoded.first_chunk()?));
        Some(Access { bytes: start..start + usize::from(len), unit, writes })
    }
}

/// The verifier goes by these sizes, so one that does not fit fails the build.
const fn byte_size<T>() -> u8 {
    const { assert!(size_of::<T>() <= u8::MAX as usize) };
    size_of::<T>() as u8
}

/// A type that an opcode may have as a field.
pub trait FieldType: Sized {
    /// Its meaning.
    const KIND: FieldKind;
    /// Its meaning and size.
    const FIELD: Field = Field { kind: Self::KIND, size: byte_size::<Self>() };
}

plain_data! {
    /// A bit that is read.
    pub struct Bit(pub U16);
    /// A bit that may be read and written.
    pub struct BitMut(pub U16);
    /// Three bits in a row that may be read and written.
    pub struct Flags(pub U16);
    /// A 16-bit source: a word plus a number, which wraps. A constant is the zero word plus itself.
    pub struct Value16 {
        /// The word.
        pub word: Word<I16>,
        /// The number.
        pub plus: I16,
    }
    /// A 32-bit source, made like a [`Value16`].
    pub struct Value32 {
        /// The pair of words.
        pub word: Word<I32>,
        /// The number.
        pub plus: I32,
    }
    /// A bit, and the level at which it counts as closed.
    pub struct Contact {
        /// The bit.
        pub bit: Bit,
        /// 1 if it is normally open, and 0 if normally closed.
        pub closed_at: U16,
    }
    /// Bits in a row that may be read and written.
    pub struct BitBlock {
        /// The byte address of the first.
        pub start: U16,
        /// How many.
        pub count: U16,
    }
    /// Words in a row that may be read and written.
    pub struct WordBlock {
        /// The word address of the first.
        pub start: U16,
        /// How many.
        pub count: U16,
    }
    /// The ladder's step. An item of a run has no mark, so one that can fail carries its own place.
    pub struct FaultStep(pub U16);
    /// An offset into the code.
    pub struct Target(pub U32);
    /// The number of a [`Routine`](crate::routine::Routine).
    pub struct RoutineId(pub u8);
}

impl Bit {
    /// A bit that is always off.
    pub const OFF: Self = Self(U16::new(0));
    /// A bit that is always on.
    pub const ON: Self = Self(U16::new(4));
}

/// Lets the interpreter name a field where it lies in the code, so that it is fetched only as it
/// is used.
macro_rules! from_references {
    ($($(<$parameter:ident>)? for $from:ty => $to:ty,)*) => {$(
        impl$(<$parameter: Copy>)? From<&$from> for $to {
            #[inline(always)]
            fn from(field: &$from) -> Self {
                (*field).into()
            }
        }
    )*};
}

from_references! {
    for Bit => Bit,
    for BitMut => Bit,
    for BitMut => BitMut,
    <T> for Word<T> => Word<T>,
    <T> for WordMut<T> => Word<T>,
    <T> for WordMut<T> => WordMut<T>,
}

impl From<BitMut> for Bit {
    #[inline(always)]
    fn from(bit: BitMut) -> Self {
        Self(bit.0)
    }
}

/// A `T` that is read, at an address counted in words.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned,
)]
#[repr(transparent)]
pub struct Word<T>(pub U16, PhantomData<T>);

/// A `T` that may be read and written, at an address counted in words.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned,
)]
#[repr(transparent)]
pub struct WordMut<T>(pub U16, PhantomData<T>);

/// An array of `T`, which is indexed as the program runs.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned,
)]
#[repr(C, packed)]
pub struct Row<T> {
    /// Its byte offset.
    pub start: U32,
    /// How many items it has.
    pub count: U16,
    item: PhantomData<T>,
}

impl<T> Row<T> {
    /// The items from a byte offset on.
    pub const fn new(start: u32, count: u16) -> Self {
        Self { start: U32::new(start), count: U16::new(count), item: PhantomData }
    }

    /// The byte offset of an item, if the row has it.
    #[inline(always)]
    pub fn offset_of(&self, index: u16) -> Option<usize> {
        (self.count > index)
            .then(|| self.start.get() as usize + usize::from(index) * size_of::<T>())
    }

    /// The offsets of all its bytes.
    pub fn bytes(self) -> Range<usize> {
        let start = self.start.get() as usize;
        start..start + usize::from(self.count) * size_of::<T>()
    }
}

impl From<Word<I16>> for Value16 {
    #[inline(always)]
    fn from(word: Word<I16>) -> Self {
        Self { word, plus: I16::ZERO }
    }
}

impl<T> Word<T> {
    /// The word, or pair of words, that is always zero.
    pub const ZERO: Self = Self(U16::new(0), PhantomData);
}

impl<T> WordMut<T> {
    /// The `T` at this word address.
    pub const fn new(address: u16) -> Self {
        Self(U16::new(address), PhantomData)
    }
}

impl<T> From<WordMut<T>> for Word<T> {
    #[inline(always)]
    fn from(word: WordMut<T>) -> Self {
        Self(word.0, PhantomData)
    }
}

macro_rules! field_types {
    ($($(<$parameter:ident>)? for $type:ty => $kind:expr,)*) => {$(
        impl$(<$parameter>)? FieldType for $type {
            const KIND: FieldKind = $kind;
        }
    )*};
}

field_types! {
    for Bit => FieldKind::Bits { len: 1, writes: false },
    for BitMut => FieldKind::Bits { len: 1, writes: true },
    for Flags => FieldKind::Bits { len: 3, writes: true },
    for Value16 => FieldKind::Words { len: 2, writes: false },
    for Value32 => FieldKind::Words { len: 4, writes: false },
    <T> for Word<T> => FieldKind::Words { len: byte_size::<T>(), writes: false },
    <T> for WordMut<T> => FieldKind::Words { len: byte_size::<T>(), writes: true },
    <T> for Row<T> => FieldKind::Row { item: byte_size::<T>() },
    for Contact => FieldKind::Bits { len: 1, writes: false },
    for BitBlock => FieldKind::Block { unit: 1 },
    for WordBlock => FieldKind::Block { unit: 2 },
    <T> for Source<T> => FieldKind::Operand { len: byte_size::<T>(), writes: false },
    <T> for Destination<T> => FieldKind::Operand { len: byte_size::<T>(), writes: true },
    for FaultStep => FieldKind::FaultStep,
    for u8 => FieldKind::Number,
    for U16 => FieldKind::Number,
    for I16 => FieldKind::Number,
    for Target => FieldKind::Target,
    for RoutineId => FieldKind::Routine,
}
