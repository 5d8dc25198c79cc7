//! General operands, resolved to rows of values.

use rungvm_isa::layout::Area;
use rungvm_isa::opcode::Mode;

use super::call::VALUE_WORK;
use crate::machine::arithmetic::{pack, unpack};
use crate::machine::fault::Cause;
#[cfg(feature = "hardware")]
use crate::machine::memory::Memory;
use crate::machine::memory::{self, Cells, load, store};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
enum Format {
    /// The same value everywhere; writes are lost.
    Constant(i32),
    Words,
    Pairs,
    /// Each value is this many bits, a byte each.
    Groups(u8),
    /// Each value is one bit of a word, from this bit of the first.
    WordBits(u8),
}

/// The width of an instruction. Like [`Format`] it fills a word, because copying the padding after a
/// `bool` would cost flash in every routine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
enum Width {
    Narrow,
    Wide,
}

impl Width {
    fn of(wide: bool) -> Self {
        if wide { Self::Wide } else { Self::Narrow }
    }
}

/// A row of values, from an operand's device up. Past its end, reads give 0 and writes are lost.
///
/// A routine asks for all the room it needs before it writes, so that it fails whole or not at all.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Values<'m> {
    cells: &'m Cells,
    format: Format,
    width: Width,
}

impl<'m> Values<'m> {
    /// The values of an operand, whose index has been applied.
    #[cfg(feature = "hardware")]
    pub fn new(memory: Memory<'m>, mode: Mode, wide: bool) -> Self {
        Self::in_cells(mode.element().map_or(&[], |first| memory.from(first)), mode, wide)
    }

    /// The same, given the cells from its element on.
    pub fn in_cells(cells: &'m Cells, mode: Mode, wide: bool) -> Self {
        let format = match mode {
            Mode::Integer(value) => Format::Constant(value),
            Mode::Float(value) => Format::Constant(value.to_bits() as i32),
            Mode::Memory(first) => return Self::of_memory(cells, first.area, wide),
            Mode::Group(_, bits) => Format::Groups(bits),
            Mode::Span(_) => Format::Words,
            Mode::WordBit(_, bit) => Format::WordBits(bit),
        };
        Self { cells, format, width: Width::of(wide) }
    }

    #[inline(always)]
    pub fn of_memory(cells: &'m Cells, area: Area, wide: bool) -> Self {
        let format = match area.unit() {
            1 => Format::Groups(1),
            2 if !wide => Format::Words,
            _ => Format::Pairs,
        };
        Self { cells, format, width: Width::of(wide) }
    }

    /// How many values there are up to the end of the area.
    pub fn len(&self) -> usize {
        match self.format {
            // As long as an area can be, and no longer, so that a search through it ends.
            Format::Constant(_) => u16::MAX.into(),
            Format::Words => self.cells.len() / 2,
            Format::Pairs => self.cells.len() / 4,
            Format::Groups(bits) => self.cells.len() / usize::from(bits.max(1)),
            Format::WordBits(first) => (8 * self.cells.len()).saturating_sub(first.into()),
        }
    }

    #[inline]
    pub fn at_least(self, count: usize) -> Result<Self, Cause> {
        if self.len() >= count {
            return Ok(self);
        }
        core::hint::cold_path();
        Err(Cause::short_of(match self.format {
            Format::Constant(_) | Format::Words => count.saturating_mul(2),
            Format::Pairs => count.saturating_mul(4),
            Format::Groups(bits) => count.saturating_mul(bits.into()),
            Format::WordBits(first) => count.saturating_add(first.into()).div_ceil(8),
        }))
    }

    /// The bits in each value.
    pub fn bits(&self) -> u32 {
        match self.format {
            Format::Constant(_) if self.width == Width::Wide => 32,
            Format::Constant(_) | Format::Words => 16,
            Format::Pairs => 32,
            Format::Groups(bits) => bits.into(),
            Format::WordBits(_) => 1,
        }
    }

    pub fn is_group(&self) -> bool {
        matches!(self.format, Format::Groups(2..))
    }

    /// The same memory, a word at a time.
    pub fn words(self) -> Self {
        let format = if self.format == Format::Pairs { Format::Words } else { self.format };
        Self { format, width: Width::Narrow, ..self }
    }

    /// The same memory, a bit at a time.
    pub fn single_bits(self) -> Self {
        match self.format {
            Format::Groups(_) => Self { format: Format::Groups(1), ..self },
            Format::Words | Format::Pairs => Self { format: Format::WordBits(0), ..self },
            Format::Constant(_) | Format::WordBits(_) => self,
        }
    }

    /// Whether it starts at a lower address than `other`.
    pub fn starts_before(&self, other: Self) -> bool {
        self.cells.as_ptr() < other.cells.as_ptr()
    }

    pub fn starts_with(&self, other: Self) -> bool {
        self.cells.as_ptr() == other.cells.as_ptr()
    }

    fn cells_at(&self, index: usize, size: usize) -> &'m Cells {
        let rest = self.cells.get(index.saturating_mul(size)..).unwrap_or_default();
        rest.get(..size).unwrap_or_default()
    }

    pub fn get(&self, index: usize) -> i32 {
        let value = match self.format {
            Format::Constant(value) => value,
            Format::Words => return load::<i16>(self.cells_at(index, 2)).into(),
            Format::Pairs => return load(self.cells_at(index, 4)),
            Format::Groups(bits) => gather(self.cells_at(index, bits.into()), true),
            Format::WordBits(first) => {
                let bit = index.saturating_add(first.into());
                (load::<u8>(self.cells_at(bit / 8, 1)) >> (bit % 8) & 1).into()
            }
        };
        if self.width == Width::Wide { value } else { (value as i16).into() }
    }

    /// Stores the low bits of `value`.
    pub fn set(&self, index: usize, value: i32) {
        match self.format {
            Format::Constant(_) => {}
            Format::Words => store(self.cells_at(index, 2), value as i16),
            Format::Pairs => store(self.cells_at(index, 4), value),
            Format::Groups(bits) => scatter(self.cells_at(index, bits.into()), value),
            Format::WordBits(first) => {
                let bit = index.saturating_add(first.into());
                let (byte, mask) = (self.cells_at(bit / 8, 1), 1 << (bit % 8));
                store(byte, load::<u8>(byte) & !mask | if value & 1 != 0 { mask } else { 0 });
            }
        }
    }

    /// A value without its sign: all its bits, and no more.
    pub fn unsigned(&self, index: usize) -> u32 {
        self.get(index) as u32 & u32::MAX >> (32 - self.bits().clamp(1, 32))
    }

    pub fn is_on(&self, index: usize) -> bool {
        self.get(index) != 0
    }

    pub fn switch(&self, index: usize, on: bool) {
        self.set(index, on.into());
    }

    /// Stores values from index 0 up.
    pub fn set_all<T: Into<i32>>(&self, values: impl IntoIterator<Item = T>) {
        (0..).zip(values).for_each(|(index, value)| self.set(index, value.into()));
    }

    /// The bytes of each value, if those are the value itself: words, pairs and single bits.
    fn plain_size(&self) -> Option<usize> {
        match self.format {
            Format::Groups(1) => Some(1),
            Format::Words => Some(2),
            Format::Pairs => Some(4),
            Format::Constant(_) | Format::Groups(_) | Format::WordBits(_) => None,
        }
    }

    /// What copying or filling in one value counts for, in bytes.
    pub fn work_of_one(&self) -> usize {
        self.plain_size().unwrap_or(2 * VALUE_WORK)
    }

    /// The values from the one at `index` on, if they are plain.
    fn skip(self, index: usize) -> Option<Self> {
        let cells = self.cells.get(index.checked_mul(self.plain_size()?)?..)?;
        Some(Self { cells, ..self })
    }

    /// Copies `count` values, as if all were read before any is written.
    pub fn copy_from(&self, source: Self, count: usize) {
        let size = self.plain_size().filter(|_| self.format == source.format);
        if let Some(from) = size.and_then(|size| source.cells.get(..count.checked_mul(size)?)) {
            return memory::copy(from, self.cells);
        }
        let copy = |index| self.set(index, source.get(index));
        if source.starts_before(*self) {
            (0..count).rev().for_each(copy)
        } else {
            (0..count).for_each(copy)
        }
    }

    /// Moves `count` values up from index 0 by `places`, or down to it.
    pub fn shift(&self, count: usize, places: usize, up: bool) {
        match (self.skip(places), up) {
            (Some(above), true) => above.copy_from(*self, count),
            (Some(above), false) => self.copy_from(above, count),
            (None, true) => (0..count).rev().for_each(|at| self.set(at + places, self.get(at))),
            (None, false) => (0..count).for_each(|at| self.set(at, self.get(at + places))),
        }
    }

    /// Stores a value `count` times, or as often as there is room.
    pub fn fill(&self, value: i32, count: usize) {
        let room = |size: usize| self.cells.get(..count.saturating_mul(size)).unwrap_or(self.cells);
        match self.format {
            Format::Groups(1) => memory::fill(room(1), [value as u8 & 1]),
            Format::Words => memory::fill(room(2), (value as i16).to_le_bytes()),
            Format::Pairs => memory::fill(room(4), value.to_le_bytes()),
            _ => self.set_all(core::iter::repeat_n(value, count)),
        }
    }

    /// The first `count` values.
    pub fn take(
        self,
        count: usize,
    ) -> impl DoubleEndedIterator<Item = i32> + ExactSizeIterator + Clone {
        (0..count).map(move |index| self.get(index))
    }
}

/// The value of a group of bits, in 32 bits or 16.
#[inline]
pub(super) fn gather(bits: &Cells, wide: bool) -> i32 {
    // K4 is by far the commonest.
    if let ([low, high], []) = bits.as_chunks::<8>() {
        let word = u16::from_le_bytes([pack(load(low)), pack(load(high))]);
        return if wide { word.into() } else { (word as i16).into() };
    }
    let (bytes, odd) = bits.as_chunks::<8>();
    let highest = odd.iter().rfold(0, |value, bit| value << 1 | i32::from(bit.get() & 1));
    let value = bytes.iter().rfold(highest, |value, byte| value << 8 | i32::from(pack(load(byte))));
    if wide { value } else { (value as i16).into() }
}

/// Stores the low bits of a value in a group.
#[inline]
pub(super) fn scatter(bits: &Cells, mut value: i32) {
    if let [bit] = bits {
        return bit.set(value as u8 & 1);
    }
    if let ([low, high], []) = bits.as_chunks::<8>() {
        store(low, unpack(value as u8));
        return store(high, unpack((value >> 8) as u8));
    }
    let (bytes, odd) = bits.as_chunks::<8>();
    for byte in bytes {
        store(byte, unpack(value as u8));
        value >>= 8;
    }
    for bit in odd {
        bit.set(value as u8 & 1);
        value >>= 1;
    }
}

/// A row of bytes, held one or two to a value. Of two, the low byte comes first.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bytes<'m> {
    values: Values<'m>,
    /// 0 for one byte to a value, and 1 for two.
    shift: usize,
}

impl<'m> Bytes<'m> {
    pub fn new(values: Values<'m>, one_a_value: bool, count: usize) -> Result<Self, Cause> {
        let values = values.at_least(if one_a_value { count } else { count - count / 2 })?;
        Ok(Self { values, shift: (!one_a_value).into() })
    }

    pub fn get(&self, index: usize) -> u8 {
        (self.values.get(index >> self.shift) >> (8 * (index & self.shift))) as u8
    }

    pub fn set(&self, index: usize, byte: u8) {
        let (at, shift) = (index >> self.shift, 8 * (index & self.shift));
        let other = if self.shift == 0 { 0 } else { self.values.get(at) & !(0xFF << shift) };
        self.values.set(at, other | i32::from(byte) << shift);
    }

    pub fn take(self, count: usize) -> impl Iterator<Item = u8> + Clone {
        (0..count).map(move |index| self.get(index))
    }
}
