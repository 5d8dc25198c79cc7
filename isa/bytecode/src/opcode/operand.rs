//! Fields for operands that may be groups of bits, or indexed. Lowering has worked out their
//! addresses and their room, which leaves only the index for run time.

use core::marker::PhantomData;

use zerocopy::little_endian::{I32, U16};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use super::Access;
use crate::record::plain_data;

/// Where an [`Operand`]'s value lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OperandForm {
    /// At `word`. A source adds its [`plus`](Operand::plus).
    Word = 0,
    /// In the group of `bits` bits at `start`.
    Group = 1,
    /// Some words after `start`: as many as `first` plus the index at `word`.
    IndexedWord = 2,
    /// In the group of `bits` bits that is as far after `start`.
    IndexedGroup = 3,
}

plain_data! {
    /// An operand of any [form](OperandForm).
    pub struct Operand {
        form: u8,
        /// The bits in a group.
        pub bits: u8,
        /// A word address.
        pub word: U16,
        /// A byte address of bits, or a word address.
        pub start: U16,
        /// The position that an index of 0 picks.
        pub first: U16,
        /// How many positions there are.
        pub positions: U16,
    }
}

impl Operand {
    const ZERO: Self = Self {
        form: OperandForm::Word as u8,
        bits: 0,
        word: U16::ZERO,
        start: U16::ZERO,
        first: U16::ZERO,
        positions: U16::ZERO,
    };

    /// A word, plus a number if it is a source.
    pub fn word(word: U16, plus: i32) -> Self {
        Self {
            word,
            first: U16::new(plus as u16),
            positions: U16::new((plus >> 16) as u16),
            ..Self::ZERO
        }
    }

    /// A group of bits.
    pub fn group(start: U16, bits: u8) -> Self {
        Self { form: OperandForm::Group as u8, bits, start, ..Self::ZERO }
    }

    /// Words from `start` on, or groups of `bits` bits if that is not 0, which `index` picks from.
    pub fn indexed(start: U16, bits: u8, index: U16, first: u16, positions: u16) -> Self {
        let form = if bits == 0 { OperandForm::IndexedWord } else { OperandForm::IndexedGroup };
        let (first, positions) = (first.into(), positions.into());
        Self { form: form as u8, bits, word: index, start, first, positions }
    }

    /// Its form. The verifier and the interpreter must agree on this for any byte.
    #[inline(always)]
    pub fn form(&self) -> OperandForm {
        match self.form {
            0 => OperandForm::Word,
            1 => OperandForm::Group,
            2 => OperandForm::IndexedWord,
            _ => OperandForm::IndexedGroup,
        }
    }

    /// What a source of the form `Word` adds, which takes the place of `first` and `positions`.
    #[inline(always)]
    pub fn plus(&self) -> i32 {
        let plus: I32 = zerocopy::transmute!([self.first, self.positions]);
        plus.get()
    }

    /// The position that an index picks, if there is such a one.
    #[inline(always)]
    pub fn position(&self, index: i32) -> Option<usize> {
        let position = (index as u32).wrapping_add(self.first.get().into());
        (position < self.positions.get().into()).then_some(position as usize)
    }

    /// The RAM in which values of `len` bytes may lie. Of a group, a source reads as many bits as
    /// a value has, and drops those that it does not want.
    pub(super) fn access(&self, len: u8, writes: bool) -> Access {
        let words = usize::from(len) / 2;
        let bits = if writes { self.bits.into() } else { 8 * usize::from(len) };
        let last = usize::from(self.positions).saturating_sub(1);
        match self.form() {
            OperandForm::Word => Access::of(2, self.word.get(), words, writes),
            OperandForm::Group => Access::of(1, self.start.get(), bits, writes),
            OperandForm::IndexedWord => Access::of(2, self.start.get(), last + words, writes),
            OperandForm::IndexedGroup => Access::of(1, self.start.get(), last + bits, writes),
        }
    }

    /// Its index register, which is as wide as its values.
    pub(super) fn index_access(&self, len: u8) -> Option<Access> {
        let is_indexed =
            matches!(self.form(), OperandForm::IndexedWord | OperandForm::IndexedGroup);
        is_indexed.then(|| Access::of(2, self.word.get(), usize::from(len) / 2, false))
    }
}

macro_rules! typed_operands {
    ($(#[doc = $doc:literal] $name:ident)*) => {$(
        #[doc = $doc]
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[derive(FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
        #[repr(transparent)]
        pub struct $name<T>(pub Operand, PhantomData<T>);

        impl<T> From<Operand> for $name<T> {
            fn from(operand: Operand) -> Self {
                Self(operand, PhantomData)
            }
        }
    )*};
}

typed_operands! {
    /// An operand from which a `T` is read.
    Source
    /// An operand to which a `T` is written.
    Destination
}
