//! Numbers and bits, in binary and in ASCII.

use super::Error;
use crate::link::text::{Fields, hex};

/// In binary a number has its low byte first. In ASCII it has two digits a byte, the highest first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Coding {
    Binary,
    Ascii,
}

impl Coding {
    /// What a number of this many bytes takes in a frame.
    pub fn width(self, bytes: usize) -> usize {
        if self == Self::Ascii { 2 * bytes } else { bytes }
    }

    /// For a number of up to four bytes.
    pub fn encode(self, number: u32, bytes: usize) -> impl Iterator<Item = u8> + use<> {
        let (digits, bytes) = if self == Self::Ascii { (2 * bytes, 0) } else { (0, bytes) };
        hex(number, digits as u32).chain(number.to_le_bytes().into_iter().take(bytes))
    }

    /// Two points make a byte, the first in its high digit.
    pub fn encode_bits(self, count: u16, bit: impl Fn(u16) -> bool) -> impl Iterator<Item = u8> {
        (0..count.div_ceil(2)).flat_map(move |pair| {
            let point = |index| u32::from(index < count && bit(index));
            self.encode(point(2 * pair) << 4 | point(2 * pair + 1), 1)
        })
    }
}

/// What is left of a request.
#[derive(Clone, Copy)]
pub(super) struct Reader<'r> {
    pub rest: &'r [u8],
    pub coding: Coding,
}

impl<'r> Reader<'r> {
    pub fn take(&mut self, length: usize) -> Result<&'r [u8], Error> {
        self.rest.split_off(..length).ok_or(Error::Length)
    }

    /// A number of up to four bytes.
    pub fn number(&mut self, bytes: usize) -> Result<u32, Error> {
        let field = self.take(self.coding.width(bytes))?;
        match self.coding {
            Coding::Binary => {
                Ok(field.iter().rev().fold(0, |all, &byte| all << 8 | u32::from(byte)))
            }
            Coding::Ascii => Fields(field).number(field.len(), 16).ok_or(Error::Digit),
        }
    }

    pub fn byte(&mut self) -> Result<u8, Error> {
        self.number(1).map(|byte| byte as u8)
    }

    pub fn word(&mut self) -> Result<u16, Error> {
        self.number(2).map(|word| word as u16)
    }

    /// The point with this index among those that are left.
    pub fn bit(self, index: u16) -> Result<bool, Error> {
        let at = |place: u16| self.rest.get(usize::from(place)).copied().ok_or(Error::Length);
        let digit = match self.coding {
            Coding::Binary => at(index / 2)? >> (4 - 4 * (index % 2)) & 0xF,
            Coding::Ascii => Fields(&[at(index)?]).hex(1).ok_or(Error::Digit)? as u8,
        };
        as_bit(digit)
    }

    pub fn end(self) -> Result<(), Error> {
        if self.rest.is_empty() { Ok(()) } else { Err(Error::Length) }
    }
}

pub(super) fn as_bit(value: u8) -> Result<bool, Error> {
    if value <= 1 { Ok(value == 1) } else { Err(Error::Value) }
}
