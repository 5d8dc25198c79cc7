//! The types of opcode fields. A field's type tells the verifier what to check, and the scheduler
//! what the opcode reads and writes.

use core::{marker::PhantomData, ops::Range};

use zerocopy::little_endian::{I16, I32, U16, U32};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use crate::record::plain_data;

/// What a field means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FieldKind {
    /// A byte address of `len` bits.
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

impl Field {
    /// The RAM reached by this field when it is encoded as `encoded`.
    pub fn access(self, encoded: &[u8]) -> Option<Access> {
        let (unit, len, writes) = match self.kind {
            FieldKind::Bits { len, writes } => (1, len, writes),
            FieldKind::Words { len, writes } => (2, len, writes),
            FieldKind::Row { item } => {
                let row = Row::<u8>::read_from_bytes(encoded).ok()?;
                let start = row.start.get() as usize;
                let end = start.saturating_add(usize::from(row.count) * usize::from(item));
                return Some(Access { bytes: start..end, unit: 1, writes: true });
            }
            FieldKind::Number | FieldKind::Target | FieldKind::Routine => return None,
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

impl From<BitMut> for Bit {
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
    for u8 => FieldKind::Number,
    for U16 => FieldKind::Number,
    for I16 => FieldKind::Number,
    for Target => FieldKind::Target,
    for RoutineId => FieldKind::Routine,
}
