//! Reads operands. One of 16 bits has two step words, and one of 32 bits has four. The high byte
//! of each word is a tag, and the low bytes together are the payload.

use crate::memory::{Memory, SPECIAL_REGISTERS};

pub type Single = [u16; 2];
pub type Double = [u16; 4];

const CONSTANT: u16 = 0x80;
const BITS: u16 = 0x84;
const WORD: u16 = 0x86;
/// Set in the second word for D0 and up, and clear for D8000 and up.
const ORDINARY_BANK: u16 = 0x200;
const Z0: usize = SPECIAL_REGISTERS + 28;

#[inline]
pub fn payload(words: &[u16]) -> u16 {
    words[0] & 0xFF | words[1] << 8
}

#[inline]
pub fn is_bit(words: &[u16]) -> bool {
    words[0] >> 8 == BITS
}

#[inline]
pub fn bit(words: &[u16]) -> usize {
    usize::from(payload(words) & 0xFFF)
}

#[inline]
pub fn register(words: &[u16]) -> usize {
    let bank = if words[1] & ORDINARY_BANK == 0 { SPECIAL_REGISTERS } else { 0 };
    bank | (usize::from(payload(words) / 2) % SPECIAL_REGISTERS)
}

#[inline]
fn constant(words: &Double) -> i32 {
    i32::from(payload(words)) | i32::from(payload(&words[2..])) << 16
}

impl Memory {
    #[inline(always)]
    pub(crate) fn value(&self, words: &Single) -> i16 {
        match words[0] >> 8 {
            WORD => self.data[register(words)],
            CONSTANT => payload(words) as i16,
            _ => self.group_or_indexed(words) as i16,
        }
    }

    #[inline(always)]
    pub(crate) fn double(&self, words: &Double) -> i32 {
        match words[0] >> 8 {
            WORD => self.pair(register(words)),
            CONSTANT => constant(words),
            _ => self.group_or_indexed(&[words[0], words[1]]),
        }
    }

    #[inline(always)]
    pub(crate) fn float(&self, words: &Double) -> f32 {
        match words[0] >> 8 {
            CONSTANT => constant(words) as f32,
            _ => f32::from_bits(self.double(words) as u32),
        }
    }

    /// Out of line, so that the usual operands stay short.
    #[inline(never)]
    fn group_or_indexed(&self, words: &Single) -> i32 {
        if is_bit(words) {
            self.group(bit(words), usize::from(words[1] >> 9 & 0xF))
        } else {
            self.pair(register(words).wrapping_add(self.data[Z0] as usize) % SPECIAL_REGISTERS)
        }
    }
}
