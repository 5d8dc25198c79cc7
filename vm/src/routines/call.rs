//! One execution of a routine: its operands, its drive and its machine.

use core::cell::Cell;
use core::ops::RangeInclusive;

use rungvm_isa::layout::Element;
use rungvm_isa::opcode::{Argument, Mode, options};
use rungvm_isa::record::Slot;

use super::values::{Bytes, Values, gather, scatter};
use crate::machine::Machine;
use crate::machine::fault::Cause;
use crate::machine::flaw::{Rule, blame};
use crate::machine::memory::{Cells, Memory, load, store};
use crate::machine::special::{BYTE_A_WORD, DONE};

/// An error means that the instruction is skipped, and reported as an operation error.
pub(crate) type Outcome = Result<(), Cause>;

/// Handling one value by itself is as much work as moving this many bytes in a block.
pub(super) const VALUE_WORK: usize = 8;

/// Fails as out of range unless the condition holds. [`Rule::check`] can also say why.
pub(crate) fn require(condition: bool) -> Outcome {
    if condition { Ok(()) } else { Err(Cause::OUT_OF_RANGE) }
}

/// Where one value lies.
enum Found<'m> {
    Words(&'m Cells),
    Bits(&'m Cells),
}

pub(crate) struct Call<'c, 'm> {
    pub machine: &'c mut Machine<'m>,
    pub memory: Memory<'m>,
    pub arguments: &'c [Argument],
    pub options: u8,
    pub drive: bool,
    /// The state of a routine that works over several scans, as its last execution left it.
    pub slot: Slot,
    /// The bytes worked on so far.
    pub work: &'c Cell<u32>,
}

impl<'m> Call<'_, 'm> {
    /// Notes work on this many bytes, for the watchdog. Asking for an operand's room does so too.
    #[inline]
    pub fn charge(&self, bytes: usize) {
        self.work.set(self.work.get().saturating_add(bytes as u32));
    }

    pub fn is_wide(&self) -> bool {
        self.options & options::WIDE != 0
    }

    /// 16 or 32.
    pub fn width(&self) -> u32 {
        if self.is_wide() { 32 } else { 16 }
    }

    /// The largest value of the instruction's width.
    pub fn max(&self) -> i32 {
        if self.is_wide() { i32::MAX } else { i16::MAX.into() }
    }

    /// Whether the drive has just come on.
    pub fn starts(&self) -> bool {
        self.drive && self.slot.driven == 0
    }

    /// The time since the scan before, if the drive was on through it and it is not yet counted.
    pub fn elapsed_us(&self) -> u64 {
        let clock = &self.machine.state.clock;
        if self.slot.driven == 0 || self.slot.driven == clock.stamp { 0 } else { clock.elapsed_us }
    }

    /// Adds the elapsed time to the slot's, and gives the sum.
    pub fn gather_time(&mut self) -> u64 {
        let sum = self.slot.elapsed_us.get().saturating_add(self.elapsed_us());
        self.slot.elapsed_us.set(sum);
        sum
    }

    /// Whether `period_us` has passed since this last said so. The slot keeps the remainder.
    pub fn every(&mut self, period_us: u64) -> bool {
        let gathered = self.gather_time();
        self.slot.elapsed_us.set(gathered % period_us.max(1));
        gathered >= period_us
    }

    /// Sets M8029.
    pub fn set_done(&self, done: bool) {
        self.memory.set_bit(DONE, done);
    }

    /// An operand with its index register applied.
    pub fn mode(&self, position: usize) -> Result<Mode, Cause> {
        let argument = self.arguments.get(position).ok_or(Cause::OUT_OF_RANGE)?;
        let mode = argument.mode().ok_or(Cause::OUT_OF_RANGE)?;
        let Some(register) = argument.index() else { return Ok(mode) };
        let by = self.index_in(register);
        let moved = |first| self.moved(first, by).ok_or(Cause::OUT_OF_RANGE);
        Ok(match mode {
            Mode::Integer(value) => Mode::Integer(value.wrapping_add(by)),
            Mode::Float(_) | Mode::Span(_) => mode,
            Mode::Memory(first) => Mode::Memory(moved(first)?),
            Mode::Group(first, bits) => Mode::Group(moved(first)?, bits),
            Mode::WordBit(word, bit) => Mode::WordBit(moved(word)?, bit),
        })
    }

    /// The element that an index picks, unless it is outside the project's bounds.
    #[inline(always)]
    fn moved(&self, first: Element, by: i32) -> Option<Element> {
        let index = u16::try_from(by.checked_add(first.index.into())?).ok()?;
        (!self.machine.image.has_index_bounds() || self.bounds_of(first).contains(&index))
            .then_some(first.area.at(index))
    }

    #[cold]
    #[inline(never)]
    fn bounds_of(&self, element: Element) -> core::ops::Range<u16> {
        self.machine.image.index_bounds().around(element)
    }

    /// The cells from an operand's element on, to the end of its extent or of its index's bounds.
    #[inline(always)]
    pub fn cells_from(&self, position: usize, first: Element) -> &'m Cells {
        match self.machine.image.has_index_bounds() {
            true => self.bounded_cells_from(position, first),
            false => self.memory.from(first),
        }
    }

    #[cold]
    #[inline(never)]
    fn bounded_cells_from(&self, position: usize, first: Element) -> &'m Cells {
        let cells = self.memory.from(first);
        if !self.is_indexed(position) {
            return cells;
        }
        let elements = self.bounds_of(first).end.saturating_sub(first.index);
        cells.get(..usize::from(elements) * first.area.unit()).unwrap_or(cells)
    }

    /// For an instruction that may stop short at the end of an area, but not at a project's bound.
    #[inline]
    pub fn require_within_bounds(&self, position: usize, count: usize) -> Outcome {
        if !self.machine.image.has_index_bounds() || !self.is_indexed(position) {
            return Ok(());
        }
        match self.mode(position)?.element() {
            Some(first) if self.bounds_of(first).end < first.area.capacity() => {
                self.values(position, count).map(drop)
            }
            _ => Ok(()),
        }
    }

    #[inline(always)]
    fn index_in(&self, register: Element) -> i32 {
        let register = self.memory.from(register);
        if self.is_wide() { load(register) } else { load::<i16>(register).into() }
    }

    /// The device that an operand names, which must exist.
    pub fn element(&self, position: usize) -> Result<Element, Cause> {
        match self.mode(position)? {
            Mode::Memory(element) if !self.memory.from(element).is_empty() => Ok(element),
            _ => Err(Cause::OUT_OF_RANGE),
        }
    }

    /// At least `count` values of the given width.
    pub fn values_of(
        &self,
        position: usize,
        count: usize,
        wide: bool,
    ) -> Result<Values<'m>, Cause> {
        let values = match self.arguments.get(position).and_then(Argument::plain_memory) {
            Some(first) => Values::of_memory(self.memory.from(first), first.area, wide),
            None => {
                let mode = self.mode(position)?;
                let cells = mode.element().map(|first| self.cells_from(position, first));
                Values::in_cells(cells.unwrap_or_default(), mode, wide)
            }
        };
        let values = values.at_least(count).map_err(blame(position))?;
        self.charge(VALUE_WORK * count);
        Ok(values)
    }

    /// At least `count` values of the instruction's width.
    pub fn values(&self, position: usize, count: usize) -> Result<Values<'m>, Cause> {
        self.values_of(position, count, self.is_wide())
    }

    /// The bytes of an operand that is resolved as a word or a pair, as most are.
    #[inline(always)]
    fn plain_cells<const N: usize>(&self, argument: &Argument) -> Option<&'m [Cell<u8>; N]> {
        let offset = argument.word_offset(N == 4)?;
        self.memory.cells.get(offset..offset + N)?.try_into().ok()
    }

    /// The bits of an operand that is resolved as a bit or a group.
    #[inline(always)]
    fn plain_bits(&self, position: usize) -> Option<&'m Cells> {
        self.memory.cells.get(self.arguments.get(position)?.bit_offsets()?)
    }

    /// The cells from a word operand on that has no address, as in image format 1, and no index.
    #[inline(always)]
    fn unresolved_words(&self, position: usize) -> Option<&'m Cells> {
        let first = self.arguments.get(position)?.plain_memory()?;
        (first.area.unit() == 2).then(|| self.memory.from(first))
    }

    /// The cells of a bit, a group or a word that has no address, if it has room.
    #[inline(never)]
    fn find(&self, position: usize, wide: bool) -> Option<Found<'m>> {
        let argument = self.arguments.get(position)?;
        let (mut first, bits) = argument.unresolved()?;
        if let Some(register) = argument.index() {
            first = self.moved(first, self.index_in(register))?;
        }
        let cells = self.cells_from(position, first);
        match (first.area.unit(), bits) {
            (2, None) => cells.get(..if wide { 4 } else { 2 }).map(Found::Words),
            (1, _) => cells.get(..bits.unwrap_or(1).into()).map(Found::Bits),
            _ => None,
        }
    }

    pub fn is_indexed(&self, position: usize) -> bool {
        self.arguments.get(position).and_then(Argument::index).is_some()
    }

    /// Whether an operand is an integer constant.
    #[cfg(feature = "float")]
    pub fn is_integer(&self, position: usize) -> bool {
        self.arguments.get(position).is_some_and(Argument::is_integer)
    }

    /// One value of the instruction's width.
    #[inline]
    pub fn value(&self, position: usize) -> Result<i32, Cause> {
        self.value_of(position, self.is_wide())
    }

    /// One value of the given width.
    #[inline]
    pub fn value_of(&self, position: usize, wide: bool) -> Result<i32, Cause> {
        let argument = self.arguments.get(position).ok_or(Cause::OUT_OF_RANGE)?;
        let plain = match wide {
            true => self.plain_cells::<4>(argument).map(|pair| load(pair)),
            false => self.plain_cells::<2>(argument).map(|word| load::<i16>(word).into()),
        };
        let constant =
            || argument.plain_integer().map(|n| if wide { n } else { (n as i16).into() });
        plain.or_else(constant).map_or_else(|| self.other_value(position, wide), Ok)
    }

    #[inline(never)]
    fn other_value(&self, position: usize, wide: bool) -> Result<i32, Cause> {
        if let Some(bits) = self.plain_bits(position) {
            return Ok(gather(bits, wide));
        }
        match self.unresolved_words(position) {
            Some(cells @ [_, _, ..]) if !wide => Ok(load::<i16>(cells).into()),
            Some(cells @ [_, _, _, _, ..]) => Ok(load(cells)),
            _ => self.general_value(position, wide),
        }
    }

    #[inline(never)]
    fn general_value(&self, position: usize, wide: bool) -> Result<i32, Cause> {
        match self.find(position, wide) {
            Some(Found::Bits(bits)) => Ok(gather(bits, wide)),
            Some(Found::Words(pair)) if wide => Ok(load(pair)),
            Some(Found::Words(word)) => Ok(load::<i16>(word).into()),
            None => Ok(self.values_of(position, 1, wide)?.get(0)),
        }
    }

    /// One value without its sign.
    #[inline]
    pub fn unsigned(&self, position: usize) -> Result<u32, Cause> {
        let value = self.value(position)? as u32;
        Ok(if self.is_wide() { value } else { value & 0xFFFF })
    }

    /// The same, of an operand that has all the bits of the instruction's width.
    #[inline]
    pub fn whole(&self, position: usize) -> Result<u32, Cause> {
        let argument = self.arguments.get(position).ok_or(Cause::OUT_OF_RANGE)?;
        let plain = match self.is_wide() {
            true => self.plain_cells::<4>(argument).map(|pair| load(pair)),
            false => self.plain_cells::<2>(argument).map(|word| load::<u16>(word).into()),
        };
        plain.map_or_else(|| self.other_whole(position), Ok)
    }

    #[inline(never)]
    fn other_whole(&self, position: usize) -> Result<u32, Cause> {
        Rule::WholeGroup.check(position, self.other_bits(position)? == self.width())?;
        self.unsigned(position)
    }

    /// Fails unless an operand has all the bits of the instruction's width.
    #[inline]
    pub fn require_whole(&self, position: usize) -> Outcome {
        Rule::WholeGroup.check(position, self.bits(position)? == self.width())
    }

    /// The bits in each value of an operand.
    #[inline]
    pub fn bits(&self, position: usize) -> Result<u32, Cause> {
        match self.arguments.get(position).and_then(|argument| argument.word_offset(false)) {
            Some(_) => Ok(self.width()),
            None => self.other_bits(position),
        }
    }

    #[inline(never)]
    fn other_bits(&self, position: usize) -> Result<u32, Cause> {
        match self.plain_bits(position).map(Found::Bits).or_else(|| self.find(position, false)) {
            Some(Found::Bits(bits)) => Ok(bits.len() as u32),
            _ => Ok(self.values(position, 1)?.bits()),
        }
    }

    /// A value that must lie in a range, as counts and positions do.
    #[inline]
    pub fn number(&self, position: usize, range: RangeInclusive<usize>) -> Result<usize, Cause> {
        let number = usize::try_from(self.value(position)?).ok();
        let within = number.filter(|number| range.contains(number));
        within.ok_or_else(|| {
            core::hint::cold_path();
            Cause::outside(range).of_operand(position)
        })
    }

    /// Stores one value of the instruction's width.
    #[inline]
    pub fn put(&self, position: usize, value: i32) -> Outcome {
        self.put_of(position, value, self.is_wide())
    }

    /// Stores one value of the given width.
    #[inline]
    pub fn put_of(&self, position: usize, value: i32, wide: bool) -> Outcome {
        let argument = self.arguments.get(position).ok_or(Cause::OUT_OF_RANGE)?;
        let stored = match wide {
            true => self.plain_cells::<4>(argument).map(|pair| store(pair, value)),
            false => self.plain_cells::<2>(argument).map(|word| store(word, value as i16)),
        };
        stored.map_or_else(|| self.put_other(position, value, wide), Ok)
    }

    #[inline(never)]
    fn put_other(&self, position: usize, value: i32, wide: bool) -> Outcome {
        if let Some(bits) = self.plain_bits(position) {
            scatter(bits, value);
            return Ok(());
        }
        match self.unresolved_words(position) {
            Some(cells @ [_, _, ..]) if !wide => store(cells, value as i16),
            Some(cells @ [_, _, _, _, ..]) => store(cells, value),
            _ => return self.put_general(position, value, wide),
        }
        Ok(())
    }

    #[inline(never)]
    fn put_general(&self, position: usize, value: i32, wide: bool) -> Outcome {
        match self.find(position, wide) {
            Some(Found::Bits(bits)) => scatter(bits, value),
            Some(Found::Words(pair)) if wide => store(pair, value),
            Some(Found::Words(word)) => store(word, value as i16),
            None => self.values_of(position, 1, wide)?.set(0, value),
        }
        Ok(())
    }

    pub fn put_all<T: Into<i32>, const N: usize>(
        &self,
        position: usize,
        values: [T; N],
    ) -> Outcome {
        self.values(position, N).map(|target| target.set_all(values))
    }

    /// At least `count` bytes: two a word, or one while M8161 is on.
    pub fn bytes(&self, position: usize, count: usize) -> Result<Bytes<'m>, Cause> {
        let bytes = Bytes::new(self.values(position, 0)?, self.memory.bit(BYTE_A_WORD), count)
            .map_err(blame(position))?;
        self.charge(VALUE_WORK * count);
        Ok(bytes)
    }

    /// Stores `f` of the first operand in the second.
    #[inline]
    pub fn map(&self, f: fn(i32) -> i32) -> Outcome {
        self.put(1, f(self.value(0)?))
    }

    /// Replaces the first operand by `f` of itself.
    #[inline]
    pub fn update(&self, f: fn(i32) -> i32) -> Outcome {
        self.put(0, f(self.value(0)?))
    }

    /// Stores `f` of the first two operands in the third.
    #[inline]
    pub fn combine(&self, f: fn(i32, i32) -> i32) -> Outcome {
        self.put(2, f(self.value(0)?, self.value(1)?))
    }
}
