//! The bytes that a reference stands for. A reference lies in RAM, so it is checked at every use.

use core::cell::Cell;

use rungvm_isa::Image;
use rungvm_isa::layout::Area;
use rungvm_isa::record::Reference;

use crate::machine::memory::{self, Cells, Memory, load};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Span<'m> {
    Ram(&'m Cells),
    /// Among the image's constants.
    Rom(&'m [u8]),
}

impl<'m> Span<'m> {
    #[inline]
    pub fn of(image: &Image<'m>, memory: Memory<'m>, reference: Reference) -> Option<Self> {
        let (start, end) = (reference.start.get(), reference.end.get());
        match start.checked_sub(Reference::CONSTANTS) {
            Some(start) => image
                .constants()
                .get(start as usize..end.checked_sub(Reference::CONSTANTS)? as usize)
                .map(Self::Rom),
            None if start < Area::Constant.capacity().into() => None,
            None => memory.cells.get(start as usize..end as usize).map(Self::Ram),
        }
    }

    pub fn len(self) -> usize {
        match self {
            Self::Ram(cells) => cells.len(),
            Self::Rom(bytes) => bytes.len(),
        }
    }

    /// 0 past the end.
    #[inline]
    pub fn get(self, index: usize) -> u8 {
        match self {
            Self::Ram(cells) => cells.get(index).map_or(0, Cell::get),
            Self::Rom(bytes) => bytes.get(index).copied().unwrap_or(0),
        }
    }

    pub fn bytes(self) -> impl DoubleEndedIterator<Item = u8> + ExactSizeIterator + Clone {
        (0..self.len()).map(move |index| self.get(index))
    }

    pub fn part(self, range: core::ops::Range<usize>) -> Option<Self> {
        match self {
            Self::Ram(cells) => cells.get(range).map(Self::Ram),
            Self::Rom(bytes) => bytes.get(range).map(Self::Rom),
        }
    }

    /// The part before its first zero; all of it if it has none.
    pub fn text(self) -> Self {
        self.position(0).and_then(|length| self.part(0..length)).unwrap_or(self)
    }

    /// Where a byte first comes.
    pub fn position(self, wanted: u8) -> Option<usize> {
        match self {
            Self::Ram(cells) => position(cells, wanted, Cell::get, |eight| load(eight)),
            Self::Rom(bytes) => {
                position(bytes, wanted, |&byte| byte, |&eight| u64::from_le_bytes(eight))
            }
        }
    }

    pub fn writable(self) -> Option<&'m Cells> {
        if let Self::Ram(cells) = self { Some(cells) } else { None }
    }

    /// Copies it to the start of `target`, as if all were read before any is written.
    pub fn copy_to(self, target: &Cells) {
        match self {
            Self::Ram(cells) => memory::copy(cells, target),
            Self::Rom(bytes) => target.iter().zip(bytes).for_each(|(cell, &byte)| cell.set(byte)),
        }
    }
}

/// Looks at eight bytes at a time.
#[inline]
fn position<T>(
    bytes: &[T],
    wanted: u8,
    read_one: impl Fn(&T) -> u8,
    read_eight: impl Fn(&[T; 8]) -> u64,
) -> Option<usize> {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    let (eights, rest) = bytes.as_chunks();
    for (number, eight) in eights.iter().enumerate() {
        let differences = read_eight(eight) ^ (u64::from(wanted) * ONES);
        // The lowest byte that borrows without having had its top bit is the first zero.
        let zeros = differences.wrapping_sub(ONES) & !differences & ONES << 7;
        if zeros != 0 {
            return Some(8 * number + zeros.trailing_zeros() as usize / 8);
        }
    }
    rest.iter().position(|byte| read_one(byte) == wanted).map(|at| 8 * eights.len() + at)
}
