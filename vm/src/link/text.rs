//! Fields and checksums of the protocols that are written in characters.

use arrayvec::ArrayVec;

pub(super) const CR: u8 = b'\r';
pub(super) const LF: u8 = b'\n';
pub(super) const ENQ: u8 = 0x05;

/// What is left of a frame that is being read.
#[derive(Clone, Copy)]
pub(super) struct Fields<'t>(pub &'t [u8]);

impl<'t> Fields<'t> {
    pub fn take(&mut self, count: usize) -> Option<&'t [u8]> {
        self.0.split_off(..count)
    }

    pub fn byte(&mut self) -> Option<u8> {
        self.0.split_off_first().copied()
    }

    pub fn number(&mut self, digits: usize, radix: u32) -> Option<u32> {
        self.take(digits)?.iter().try_fold(0u32, |number, &digit| {
            // `to_digit` would link a panic for a radix that is not constant.
            let value = char::from(digit).to_digit(16).filter(|&value| value < radix)?;
            number.checked_mul(radix)?.checked_add(value)
        })
    }

    /// Up to four digits.
    pub fn hex(&mut self, digits: usize) -> Option<u16> {
        self.number(digits, 16).map(|number| number as u16)
    }

    pub fn hex_byte(&mut self) -> Option<u8> {
        self.hex(2).map(|byte| byte as u8)
    }

    pub fn hex_long(&mut self) -> Option<u32> {
        self.number(8, 16)
    }

    /// Up to four digits.
    pub fn decimal(&mut self, digits: usize) -> Option<u16> {
        self.number(digits, 10).map(|number| number as u16)
    }

    /// `value`, if nothing is left.
    pub fn end<T>(self, value: T) -> Option<T> {
        self.0.is_empty().then_some(value)
    }
}

fn digits(number: u32, count: u32, radix: u32) -> impl Iterator<Item = u8> + Clone {
    (0..count).rev().map(move |place| {
        match (number / radix.pow(place).max(1) % radix.max(1)) as u8 {
            digit @ 0..10 => b'0' + digit,
            digit => b'A' + digit - 10,
        }
    })
}

pub(super) fn hex(number: impl Into<u32>, count: u32) -> impl Iterator<Item = u8> + Clone {
    digits(number.into(), count, 16)
}

pub(super) fn decimal(number: u16, count: u32) -> impl Iterator<Item = u8> + Clone {
    digits(number.into(), count, 10)
}

/// Appending that cannot panic. Each buffer is sized for the longest frame of its protocol.
pub(super) trait Put {
    fn put(&mut self, bytes: impl IntoIterator<Item = u8>);

    fn put_slice(&mut self, bytes: &[u8]) {
        self.put(bytes.iter().copied());
    }
}

impl<const N: usize> Put for ArrayVec<u8, N> {
    fn put(&mut self, bytes: impl IntoIterator<Item = u8>) {
        bytes.into_iter().for_each(|byte| _ = self.try_push(byte));
    }
}

/// The frame check of both host links.
pub(super) fn fcs(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, byte| sum ^ byte)
}

pub(super) fn sum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, &byte| sum.wrapping_add(byte))
}

/// A host-link frame with its check and ending. Only the last frame of a transfer has a `*`.
pub(super) fn sealed(text: &[u8], is_last: bool) -> impl Iterator<Item = u8> {
    text.iter().copied().chain(hex(fcs(text), 2)).chain(is_last.then_some(b'*')).chain([CR])
}

/// A host-link frame as it came in.
#[derive(Clone, Copy)]
pub(super) struct Sealed<'t> {
    /// All that is before the check.
    pub text: &'t [u8],
    pub check: Option<u8>,
    pub is_last: bool,
}

impl<'t> Sealed<'t> {
    /// `line` is without its CR.
    pub fn open(line: &'t [u8]) -> Option<Self> {
        let starless = line.strip_suffix(b"*");
        let (text, check) = starless.unwrap_or(line).split_last_chunk::<2>()?;
        Some(Self { text, check: Fields(check).hex_byte(), is_last: starless.is_some() })
    }

    /// The frame that starts with `@` and a station in a line. Noise and strings may hold an `@`
    /// too, so one that makes the check right comes first, and then one at `fresh`.
    pub fn find(line: &'t [u8], fresh: usize) -> Option<Self> {
        let at = |start: usize| {
            Self::open(line.get(start..)?).filter(|frame| frame.addressed().is_some())
        };
        let mut frames = (0..line.len()).filter_map(at);
        frames.clone().find(Self::is_intact).or_else(|| at(fresh)).or_else(|| frames.next())
    }

    pub fn is_intact(&self) -> bool {
        self.check == Some(fcs(self.text))
    }

    /// The station, and the header and data after it.
    pub fn addressed(&self) -> Option<(u8, &'t [u8])> {
        let mut fields = Fields(self.text.strip_prefix(b"@")?);
        Some((fields.hex_byte()?, fields.0))
    }

    /// Its length on the line.
    pub fn length(&self) -> usize {
        self.text.len() + 3 + usize::from(self.is_last)
    }
}
