//! Code and RAM as opcodes see them. This is the VM's only `unsafe`, and the `checked` feature
//! removes it.
//!
//! Nothing is checked here, because it was all checked once already:
//!
//! 1. `Image::verify` proves that the code is a row of whole, known instructions that ends with
//!    `End`, and that every entry, label, return site and target is the start of one. The image is
//!    borrowed and cannot change. So a [`Cursor`] that is put only on those, and reads each
//!    instruction by the struct of its opcode, never leaves the code. A whole run has an item.
//! 2. It proves that each address field, with the size of its type, lies inside the image's layout.
//!    Field types and sizes come from the same declaration as the structs. For a row, a block or
//!    an indexed operand that is every item, so only the index is left to check as it runs.
//! 3. `Vm::new` refuses RAM that is smaller than the layout.
//! 4. The offsets that `State` keeps are of the VM's own image: the return addresses and `recover`
//!    of its `Thread`, and the `Position` of a suspended scan. Only `exec` can make them. A state
//!    goes to another VM, by `take_over` or `restore`, only after `State::forget_positions`,
//!    which `Vm::load` calls too.
//! 5. With the feature `aligned`, `Vm::new` refuses code or RAM at an odd address. Every part of an
//!    instruction has an even size, so a cursor, an item and a word are all at even addresses.
//!
//! A reference is a value in RAM and proves nothing, so each use checks it against the RAM's size.
//!
//! These types are private to `exec`, which passes them nothing but fields read from the code,
//! offsets from the image's tables, and those of 4. `docs/performance.md` gives what they gain.

#[cfg(feature = "applied")]
mod operands;
#[cfg(feature = "script")]
mod rows;

use core::mem::offset_of;

#[cfg(feature = "applied")]
pub(super) use access::copy;
use rungvm_isa::opcode::{
    Bit, BitMut, Contact, Flags, Op, Opcode, Value16, Value32, Word, WordMut, op,
};
use rungvm_isa::record::TimerRecord;
use zerocopy::{FromBytes, Immutable, IntoBytes, Unaligned};

use crate::machine::memory::Cells;

/// Any bytes are a valid value, and the value is all of its bytes.
pub(super) trait Plain: FromBytes + IntoBytes + Immutable + Copy {}

impl<T: FromBytes + IntoBytes + Immutable + Copy> Plain for T {}

#[derive(Clone, Copy)]
pub(super) struct Ram<'m>(pub &'m Cells);

/// The place being read in the code.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'c> {
    code: &'c [u8],
    /// Derived from `code`.
    at: *const u8,
}

#[cfg(not(feature = "checked"))]
#[allow(unsafe_code)]
mod access {
    use super::*;

    /// Lets the compiler load 16 bits at a time from a cursor, an item or a word.
    #[inline(always)]
    pub(super) fn note_even<T>(place: *const T) {
        if cfg!(feature = "aligned") {
            // SAFETY: by 5.
            unsafe { core::hint::assert_unchecked(place.addr() & 1 == 0) };
        }
    }

    impl Ram<'_> {
        #[inline(always)]
        pub(super) fn read<T: Plain>(self, offset: usize) -> T {
            debug_assert!(offset + size_of::<T>() <= self.0.len());
            // SAFETY: the bytes are inside the slice, by 2 and 3, and any bytes are a valid `T`.
            unsafe { self.0.as_ptr().add(offset).cast::<T>().read_unaligned() }
        }

        #[inline(always)]
        pub(super) fn write<T: Plain>(self, offset: usize, value: T) {
            debug_assert!(offset + size_of::<T>() <= self.0.len());
            // SAFETY: the bytes are inside the slice, by 2 and 3. Cells may be written through a
            // shared reference, and `T` has no padding that would leave them uninitialised.
            unsafe { self.0.as_ptr().add(offset).cast::<T>().cast_mut().write_unaligned(value) }
        }
    }

    #[cfg(feature = "applied")]
    impl<'m> Ram<'m> {
        #[inline(always)]
        pub(super) fn cells(self, offset: usize, count: usize) -> &'m Cells {
            debug_assert!(offset + count <= self.0.len());
            // SAFETY: the bytes are inside the slice, by 2 and 3.
            unsafe { self.0.get_unchecked(offset..offset + count) }
        }
    }

    /// As [`memory::copy`](crate::machine::memory::copy), which safe code cannot do as quickly.
    #[cfg(feature = "applied")]
    #[inline(always)]
    pub(in crate::exec) fn copy(from: &Cells, to: &Cells) {
        // SAFETY: both have that many bytes, and cells may be written through a shared reference.
        unsafe { core::ptr::copy(from.as_ptr(), to.as_ptr().cast_mut(), from.len().min(to.len())) }
    }

    impl<'c> Cursor<'c> {
        #[inline(always)]
        pub(super) fn peek<T: Plain + Unaligned>(self, count: usize) -> &'c [T] {
            debug_assert!(self.offset() as usize + count * size_of::<T>() <= self.code.len());
            // SAFETY: the bytes are inside the code, by 1. Any bytes are a valid `T`, at any address.
            unsafe {
                core::hint::assert_unchecked(!self.at.is_null());
                core::slice::from_raw_parts(self.at.cast(), count)
            }
        }

        #[inline(always)]
        pub(super) fn known(opcode: Option<Opcode>) -> Opcode {
            debug_assert!(opcode.is_some());
            // SAFETY: every instruction starts with a known opcode, by 1.
            unsafe { opcode.unwrap_unchecked() }
        }

        #[inline(always)]
        pub(super) fn not_empty<T>(items: &[T]) -> &[T] {
            // SAFETY: a whole run has at least one item, by 1.
            unsafe { core::hint::assert_unchecked(!items.is_empty()) };
            items
        }
    }
}

#[cfg(feature = "checked")]
mod access {
    use super::*;
    use crate::machine::memory::{load, store};

    pub(super) fn note_even<T>(_: *const T) {}

    impl Ram<'_> {
        #[inline(always)]
        pub(super) fn read<T: Plain>(self, offset: usize) -> T {
            load(self.0.get(offset..).unwrap_or_default())
        }

        #[inline(always)]
        pub(super) fn write<T: Plain>(self, offset: usize, value: T) {
            store(self.0.get(offset..).unwrap_or_default(), value);
        }
    }

    #[cfg(feature = "applied")]
    impl<'m> Ram<'m> {
        #[inline(always)]
        pub(super) fn cells(self, offset: usize, count: usize) -> &'m Cells {
            self.0.get(offset..offset + count).unwrap_or_default()
        }
    }

    #[cfg(feature = "applied")]
    pub(in crate::exec) use crate::machine::memory::copy;

    impl<'c> Cursor<'c> {
        #[inline(always)]
        pub(super) fn peek<T: Plain + Unaligned>(self, count: usize) -> &'c [T] {
            let rest = self.code.get(self.offset() as usize..).unwrap_or_default();
            <[T]>::ref_from_prefix_with_elems(rest, count).map_or(&[], |(items, _)| items)
        }

        #[inline(always)]
        pub(super) fn known(opcode: Option<Opcode>) -> Opcode {
            opcode.unwrap_or(Opcode::End)
        }

        #[inline(always)]
        pub(super) fn not_empty<T>(items: &[T]) -> &[T] {
            items
        }
    }
}

/// The same item of a run, whose fields can now be loaded 16 bits at a time.
#[inline(always)]
pub(super) fn in_code<T: Op>(item: &T) -> &T {
    access::note_even(item);
    item
}

macro_rules! have_even_sizes {
    ($($class:ident $form:ident $name:ident)*) => {
        assert!($(size_of::<op::$name>().is_multiple_of(2))&&*, "5 needs it")
    };
}
const _: () = rungvm_isa::for_each_opcode!(have_even_sizes);

impl<'c> Cursor<'c> {
    #[inline(always)]
    pub fn new(code: &'c [u8], offset: u32) -> Self {
        Self { code, at: code.as_ptr().wrapping_add(offset as usize) }
    }

    #[inline(always)]
    pub fn offset(self) -> u32 {
        self.at.addr().wrapping_sub(self.code.as_ptr().addr()) as u32
    }

    /// The same, for a fault. Inlined, it would be worked out at every dispatch, just in case.
    #[cold]
    #[inline(never)]
    pub fn fault_offset(self) -> u32 {
        self.offset()
    }

    /// Another place in the same code, which the verifier has found to start an instruction.
    #[inline(always)]
    pub fn at(self, offset: u32) -> Self {
        Self::new(self.code, offset)
    }

    #[inline(always)]
    pub fn is_before(self, other: Self) -> bool {
        self.at < other.at
    }

    /// The opcode of the instruction that starts here.
    #[inline(always)]
    pub fn opcode(self) -> Opcode {
        Self::known(self.peek::<u8>(1).first().copied().and_then(Opcode::from_number))
    }

    /// Steps into the instruction that starts here, and gives its count.
    #[inline(always)]
    fn count(&mut self) -> u8 {
        self.list::<u8>(2).get(1).copied().unwrap_or(0)
    }

    /// Reads the run that starts here.
    #[inline(always)]
    pub fn items<T: Op>(&mut self) -> &'c [T] {
        debug_assert!(self.opcode() == T::OPCODE);
        let count = self.count();
        Self::not_empty(self.list(count))
    }

    /// Reads the routine call that starts here.
    #[cfg(feature = "applied")]
    #[inline(always)]
    pub fn call<T: Op>(&mut self) -> Option<(&'c T, &'c [rungvm_isa::opcode::Argument])> {
        debug_assert!(self.opcode() == T::OPCODE);
        let count = self.count();
        Some((self.list(1).first()?, self.list(count)))
    }

    #[inline(always)]
    fn list<T: Plain + Unaligned>(&mut self, count: u8) -> &'c [T] {
        access::note_even(self.at);
        let items = self.peek(count.into());
        self.at = self.at.wrapping_add(usize::from(count) * size_of::<T>());
        items
    }

    /// Steps over the instruction that starts here, and gives its fields where they lie.
    #[inline(always)]
    pub fn next_fields<T: Op>(&mut self) -> Option<&'c T> {
        debug_assert!(self.opcode() == T::OPCODE);
        self.count();
        if size_of::<T>() == 0 { T::ref_from_bytes(&[]).ok() } else { self.list(1).first() }
    }

    /// The same, with a copy of its fields.
    #[inline(always)]
    pub fn fields<T: Op>(&mut self) -> T {
        self.next_fields().copied().unwrap_or(T::new_zeroed())
    }

    /// Steps over the instruction that starts here, whose fields these are.
    #[cfg(feature = "script")]
    #[inline(always)]
    pub fn pass<T: Op>(&mut self, _fields: &T) {
        self.fields::<T>();
    }
}

impl Ram<'_> {
    #[inline(always)]
    fn read_words<T: Plain>(self, word: usize) -> T {
        access::note_even(self.0.as_ptr().wrapping_add(2 * word));
        self.read(2 * word)
    }

    #[inline(always)]
    fn write_words<T: Plain>(self, word: usize, value: T) {
        access::note_even(self.0.as_ptr().wrapping_add(2 * word));
        self.write(2 * word, value);
    }

    /// A bit as a number: 0 or 1, unless a hand-made image wrote a word over it.
    #[inline(always)]
    pub fn level(self, bit: impl Into<Bit>) -> u32 {
        self.read::<u8>(bit.into().0.into()).into()
    }

    #[inline(always)]
    pub fn is_on(self, bit: impl Into<Bit>) -> bool {
        self.level(bit) != 0
    }

    #[inline(always)]
    pub fn set(self, bit: impl Into<BitMut>, on: bool) {
        self.set_level(bit, on.into());
    }

    #[inline(always)]
    pub fn set_level(self, bit: impl Into<BitMut>, level: u32) {
        self.write(bit.into().0.into(), level as u8);
    }

    #[inline(always)]
    pub fn is_closed(self, contact: &Contact) -> bool {
        self.level(contact.bit) as u8 == contact.closed_at.get() as u8
    }

    #[inline(always)]
    pub fn get<T: Plain>(self, word: impl Into<Word<T>>) -> T {
        self.read_words(word.into().0.into())
    }

    #[inline(always)]
    pub fn put<T: Plain>(self, word: impl Into<WordMut<T>>, value: T) {
        self.write_words(word.into().0.into(), value);
    }

    /// A timer's record as its remainder, and all the rest with the coil in the low byte.
    #[inline(always)]
    pub fn halves(self, record: WordMut<TimerRecord>) -> [u32; 2] {
        const { assert!(size_of::<TimerRecord>() == 8 && offset_of!(TimerRecord, coil) == 4) };
        let word = usize::from(record.0);
        [self.read_words(word), self.read_words(word + 2)]
    }

    #[inline(always)]
    pub fn put_halves(self, record: WordMut<TimerRecord>, [low, high]: [u32; 2]) {
        let word = usize::from(record.0);
        self.write_words(word, low);
        self.write_words(word + 2, high);
    }

    #[inline(always)]
    pub fn put_flags(self, to: &Flags, [first, second, third]: [bool; 3]) {
        let at = usize::from(to.0);
        self.write(at, u8::from(first));
        self.write(at + 1, u8::from(second));
        self.write(at + 2, u8::from(third));
    }

    #[inline(always)]
    pub fn value16(self, value: &Value16) -> i16 {
        self.get(value.word).get().wrapping_add(value.plus.get())
    }

    #[inline(always)]
    pub fn value32(self, value: &Value32) -> i32 {
        self.get(value.word).get().wrapping_add(value.plus.get())
    }
}
