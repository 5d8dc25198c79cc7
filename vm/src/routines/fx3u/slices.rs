//! Operands in word devices, as the bytes that they are.

use core::cell::Cell;

use rungvm_isa::opcode::Argument;

use crate::machine::fault::Cause;
use crate::machine::flaw::Rule;
use crate::machine::memory::{Cells, clear, load, store};
use crate::routines::{Call, Outcome, require};

impl<'m> Call<'_, 'm> {
    /// Which of the instructions that share the routine this is.
    #[inline]
    pub(super) fn variant(&self) -> u8 {
        self.arguments.last().and_then(Argument::plain_integer).unwrap_or(0) as u8
    }

    /// The bytes of a value of the instruction's width.
    pub(super) fn value_bytes(&self) -> usize {
        if self.is_wide() { 4 } else { 2 }
    }

    /// The bytes from an operand to the end of its area.
    #[inline(always)]
    pub(super) fn rest_of(&self, position: usize) -> Result<&'m Cells, Cause> {
        match self.arguments.get(position).and_then(Argument::plain_memory) {
            Some(first) => require(!first.area.holds_bits()).map(|()| self.memory.from(first)),
            None => self.rest_of_indexed(position),
        }
    }

    #[inline(never)]
    fn rest_of_indexed(&self, position: usize) -> Result<&'m Cells, Cause> {
        let first = self.element(position)?;
        require(!first.area.holds_bits())?;
        Ok(self.cells_from(position, first))
    }

    /// The first bytes of an operand.
    #[inline]
    pub fn block_of(&self, position: usize, bytes: usize) -> Result<&'m Cells, Cause> {
        let block = first_bytes(self.rest_of(position)?, bytes, position)?;
        self.charge(bytes);
        Ok(block)
    }

    /// The first words of an operand.
    #[inline(always)]
    pub fn words_of<const N: usize>(&self, position: usize) -> Result<[i16; N], Cause> {
        first_bytes(self.rest_of(position)?, 2 * N, position).map(load)
    }

    /// The text of an operand, without the zero that ends it.
    pub(super) fn string_of(&self, position: usize) -> Result<&'m Cells, Cause> {
        let rest = self.rest_of(position)?;
        let length = first_zero(rest);
        self.charge(length.unwrap_or(rest.len()));
        let text = length.and_then(|length| rest.get(..length));
        text.ok_or(Rule::EndingZero.broken().of_operand(position))
    }

    /// The whole words that text of this length takes, with its zero.
    pub(super) fn room_for_string(
        &self,
        position: usize,
        length: usize,
    ) -> Result<&'m Cells, Cause> {
        self.block_of(position, string_bytes(length))
    }

    pub(super) fn put_string(&self, position: usize, text: &[u8]) -> Outcome {
        let room = self.room_for_string(position, text.len())?;
        write_bytes(room, text);
        end_string(room, text.len());
        Ok(())
    }
}

#[inline(always)]
pub(super) fn first_bytes(cells: &Cells, bytes: usize, position: usize) -> Result<&Cells, Cause> {
    cells.get(..bytes).ok_or_else(|| {
        core::hint::cold_path();
        Cause::short_of(bytes).of_operand(position)
    })
}

/// What follows the first bytes, if anything does.
#[inline(always)]
pub(super) fn after(cells: &Cells, bytes: usize) -> &Cells {
    cells.get(bytes..).unwrap_or_default()
}

/// Looks at eight bytes at a time.
#[inline]
fn first_zero(cells: &Cells) -> Option<usize> {
    const ONES: u64 = 0x0101_0101_0101_0101;
    let (eights, rest) = cells.as_chunks::<8>();
    for (number, eight) in eights.iter().enumerate() {
        let bytes: u64 = load(eight);
        // Only a zero has the top bit after losing 1 and not before.
        let zeros = bytes.wrapping_sub(ONES) & !bytes & ONES << 7;
        if zeros != 0 {
            return Some(8 * number + zeros.trailing_zeros() as usize / 8);
        }
    }
    rest.iter().position(|byte| byte.get() == 0).map(|at| 8 * eights.len() + at)
}

pub(super) fn string_bytes(length: usize) -> usize {
    (length + 2) & !1
}

pub(super) fn end_string(room: &Cells, length: usize) {
    clear(after(room, length));
}

pub(super) fn write_bytes(cells: &Cells, bytes: &[u8]) {
    cells.iter().zip(bytes).for_each(|(cell, &byte)| cell.set(byte));
}

pub(super) fn overlap(a: &Cells, b: &Cells) -> bool {
    let (a, b) = (a.as_ptr_range(), b.as_ptr_range());
    a.start.max(b.start) < a.end.min(b.end)
}

/// A value of 2 or 4 bytes.
#[inline(always)]
pub(super) fn get<const N: usize>(cells: &[Cell<u8>; N]) -> i32 {
    if N == 2 { load::<i16>(cells).into() } else { load(cells) }
}

#[inline(always)]
pub(super) fn set<const N: usize>(cells: &[Cell<u8>; N], value: i32) {
    if N == 2 { store(cells, value as i16) } else { store(cells, value) }
}

/// The values of `N` bytes in a block.
#[inline(always)]
pub(super) fn each<const N: usize>(block: &Cells) -> impl Iterator<Item = i32> {
    block.as_chunks::<N>().0.iter().map(get)
}
