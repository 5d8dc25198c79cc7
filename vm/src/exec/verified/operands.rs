//! Blocks, and operands that may be groups of bits or indexed.
//!
//! What is read and written here must stay within what `Operand::access` tells the verifier.

use rungvm_isa::opcode::{BitBlock, Destination, Operand, OperandForm, Source, WordBlock};

use super::Ram;
use crate::machine::arithmetic::{pack, unpack};
use crate::machine::fault::Cause;
use crate::machine::memory::Cells;

/// `T` has 16 or 32 bits.
const fn is_wide<T>() -> bool {
    const { assert!(matches!(size_of::<T>(), 2 | 4)) };
    size_of::<T>() == 4
}

impl<'m> Ram<'m> {
    #[inline(always)]
    pub fn bits(self, block: &BitBlock) -> &'m Cells {
        self.cells(block.start.into(), block.count.into())
    }

    #[inline(always)]
    pub fn words(self, block: &WordBlock) -> &'m Cells {
        self.cells(2 * usize::from(block.start), 2 * usize::from(block.count))
    }

    /// The value of an operand, extended by its sign.
    #[inline(always)]
    pub fn any<T>(self, source: &Source<T>) -> Result<i32, Cause> {
        let operand = &source.0;
        let form = operand.form();
        let value = if form == OperandForm::Word {
            self.number::<T>(operand.word.into()).wrapping_add(operand.plus())
        } else if form == OperandForm::Group {
            self.gather::<T>(operand.start.into(), operand.bits)
        } else if form == OperandForm::IndexedWord {
            self.number::<T>(self.indexed::<T>(operand)?)
        } else {
            self.gather::<T>(self.indexed::<T>(operand)?, operand.bits)
        };
        Ok(if is_wide::<T>() { value } else { (value as i16).into() })
    }

    #[inline(always)]
    pub fn put_any<T>(self, destination: &Destination<T>, value: i32) -> Result<(), Cause> {
        let operand = &destination.0;
        let form = operand.form();
        if form == OperandForm::Word {
            self.put_number::<T>(operand.word.into(), value);
        } else if form == OperandForm::Group {
            self.scatter::<T>(operand.start.into(), operand.bits, value);
        } else if form == OperandForm::IndexedWord {
            self.put_number::<T>(self.indexed::<T>(operand)?, value);
        } else {
            self.scatter::<T>(self.indexed::<T>(operand)?, operand.bits, value);
        }
        Ok(())
    }

    /// The address of the word or bit that an operand's index picks.
    #[inline(always)]
    fn indexed<T>(self, operand: &Operand) -> Result<usize, Cause> {
        let position = operand.position(self.number::<T>(operand.word.into()));
        Ok(usize::from(operand.start) + position.ok_or(Cause::OUT_OF_RANGE)?)
    }

    #[inline(always)]
    fn number<T>(self, word: usize) -> i32 {
        if is_wide::<T>() { self.read_words(word) } else { self.read_words::<i16>(word).into() }
    }

    #[inline(always)]
    fn put_number<T>(self, word: usize, value: i32) {
        if is_wide::<T>() {
            self.write_words(word, value)
        } else {
            self.write_words(word, value as i16)
        }
    }

    /// Reads as many bits as a `T` has, and keeps `count` of them.
    #[inline(always)]
    fn gather<T>(self, start: usize, count: u8) -> i32 {
        let mut all = 0;
        for byte in 0..size_of::<T>() {
            all |= u32::from(pack(self.read(start + 8 * byte))) << (8 * byte);
        }
        (all & u32::MAX.wrapping_shr(u32::from(count).wrapping_neg())) as i32
    }

    /// Writes `count` bits: a coil, or groups of four.
    #[inline(always)]
    fn scatter<T>(self, start: usize, count: u8, value: i32) {
        let count = usize::from(count);
        let put_byte = |byte| self.write(start + 8 * byte, unpack((value >> (8 * byte)) as u8));
        // Most groups are as wide as their instruction, and need no loop.
        if count == 8 * size_of::<T>() {
            return (0..size_of::<T>()).for_each(put_byte);
        }
        let bytes = count / 8 % 4;
        (0..bytes).for_each(put_byte);
        let rest = unpack((value >> (8 * bytes)) as u8);
        match count % 8 {
            4 => self.write(start + 8 * bytes, rest as u32),
            1 => self.write(start + 8 * bytes, rest as u8),
            _ => {}
        }
    }
}
