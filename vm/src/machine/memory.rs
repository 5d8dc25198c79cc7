//! Checked access to RAM by area and index.
//!
//! An element that a trimmed layout leaves out reads as 0 and ignores writes.

use core::cell::Cell;

use rungvm_isa::layout::{Area, Element, Layout, SYSTEM_SPECIALS};
use zerocopy::{FromBytes, Immutable, IntoBytes};

/// The offset of M8000, in every layout.
pub(crate) const FIRST_SPECIAL_RELAY: usize = Area::Constant.capacity() as usize;

/// Bytes of RAM. Cells let a routine hold several operands that may overlap.
pub(crate) type Cells = [Cell<u8>];

/// The `T` at the start of `cells`; zero where they end too soon.
#[inline(always)]
pub(crate) fn load<T: FromBytes + IntoBytes>(cells: &Cells) -> T {
    let mut value = T::new_zeroed();
    read(cells, value.as_mut_bytes());
    value
}

/// Puts a `T` at the start of `cells`, if it fits.
#[inline(always)]
pub(crate) fn store<T: IntoBytes + Immutable>(cells: &Cells, value: T) {
    write(cells, value.as_bytes());
}

// These two are not generic, so that a build for size has one copy of each.
#[inline]
fn read(cells: &Cells, bytes: &mut [u8]) {
    if let Some(cells) = cells.get(..bytes.len()) {
        bytes.iter_mut().zip(cells).for_each(|(byte, cell)| *byte = cell.get());
    }
}

#[inline]
fn write(cells: &Cells, bytes: &[u8]) {
    if let Some(cells) = cells.get(..bytes.len()) {
        cells.iter().zip(bytes).for_each(|(cell, byte)| cell.set(*byte));
    }
}

/// Bytes, lowest first, as one number.
pub(crate) fn pattern(bytes: impl DoubleEndedIterator<Item = u8>) -> u32 {
    bytes.rev().fold(0, |pattern, byte| pattern << 8 | u32::from(byte))
}

pub(crate) fn clear(cells: &Cells) {
    cells.iter().for_each(|cell| cell.set(0));
}

/// As `clear`, for the bits of one instruction. A Cortex-M's `memset` is slow on so few.
#[cfg(feature = "applied")]
#[inline(always)]
pub(crate) fn clear_bits(bits: &Cells) {
    #[cfg(all(target_arch = "arm", target_os = "none", not(feature = "aligned")))]
    if let Some(last) = bits.last_chunk::<16>() {
        for chunk in bits.as_chunks::<16>().0 {
            store(chunk, [0_u8; 16]);
            // Or the loop would become `memset` again.
            core::hint::black_box(());
        }
        return store(last, [0_u8; 16]);
    }
    clear(bits);
}

/// Stores a value over and over, as often as it fits.
#[cfg(feature = "applied")]
#[inline]
pub(crate) fn fill<const N: usize>(cells: &Cells, value: [u8; N]) {
    cells.as_chunks::<N>().0.iter().for_each(|place| store(place, value));
}

/// Copies as much as both have room for, as if all were read before any is written.
#[cfg(any(feature = "applied", feature = "retain"))]
pub(crate) fn copy(from: &Cells, to: &Cells) {
    let count = from.len().min(to.len());
    let (Some(from), Some(to)) = (from.get(..count), to.get(..count)) else { return };
    match count {
        _ if rungvm_isa::linked::IS_CUT => copy_in_pieces::<1>(from, to),
        16.. => copy_in_pieces::<16>(from, to),
        4.. => copy_in_pieces::<4>(from, to),
        _ => copy_in_pieces::<1>(from, to),
    }
}

/// Cells have no `memmove`. Both have one length, of at least a piece. What whole pieces leave
/// over goes in one more that overlaps them, which is read first and written last.
#[cfg(any(feature = "applied", feature = "retain"))]
#[inline]
fn copy_in_pieces<const N: usize>(from: &Cells, to: &Cells) {
    let copy = |(from, to): (&[Cell<u8>; N], &[Cell<u8>; N])| store(to, load::<[u8; N]>(from));
    let goes_up = from.as_ptr() < to.as_ptr();
    let odd_at = if goes_up { 0 } else { from.len().saturating_sub(N) };
    let odd_piece: [u8; N] = load(from.get(odd_at..).unwrap_or_default());
    if goes_up {
        from.as_rchunks().1.iter().rev().zip(to.as_rchunks().1.iter().rev()).for_each(copy);
    } else {
        from.as_chunks().0.iter().zip(to.as_chunks().0).for_each(copy);
    }
    store(to.get(odd_at..).unwrap_or_default(), odd_piece);
}

/// All of a VM's RAM.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Memory<'m> {
    pub cells: &'m Cells,
    pub layout: &'m Layout,
}

impl<'m> Memory<'m> {
    #[inline]
    pub fn new(ram: &'m mut [u8], layout: &'m Layout) -> Self {
        Self { cells: Cell::from_mut(ram).as_slice_of_cells(), layout }
    }

    #[inline]
    pub fn area(self, area: Area) -> &'m Cells {
        self.cells.get(self.layout.bytes(area)).unwrap_or_default()
    }

    /// The cells from an element to the end of its extent.
    #[inline]
    pub fn from(self, first: Element) -> &'m Cells {
        self.layout.bytes_from(first).and_then(|bytes| self.cells.get(bytes)).unwrap_or_default()
    }

    /// The cells of those elements from `first` to `last` that the layout has.
    pub fn range(self, area: Area, first: u16, last: u16) -> &'m Cells {
        let bytes = self.layout.bytes_of(area, first..last.saturating_add(1));
        self.cells.get(bytes).unwrap_or_default()
    }

    /// The cells from a bit on. Most flags lie where the compiler can work it out.
    #[inline]
    fn cells_of_bit(self, element: Element) -> &'m Cells {
        if element.area == Area::SpecialRelay && element.index < SYSTEM_SPECIALS {
            return self
                .cells
                .get(FIRST_SPECIAL_RELAY + usize::from(element.index)..)
                .unwrap_or_default();
        }
        self.from(element)
    }

    #[inline]
    pub fn bit(self, element: Element) -> bool {
        load::<u8>(self.cells_of_bit(element)) != 0
    }

    #[inline]
    pub fn set_bit(self, element: Element, on: bool) {
        store(self.cells_of_bit(element), u8::from(on));
    }

    pub fn word(self, element: Element) -> i16 {
        load(self.from(element))
    }

    pub fn set_word(self, element: Element, value: i16) {
        store(self.from(element), value);
    }

    #[cfg(feature = "hardware")]
    pub fn pair(self, element: Element) -> i32 {
        load(self.from(element))
    }

    #[cfg(feature = "hardware")]
    pub fn set_pair(self, element: Element, value: i32) {
        store(self.from(element), value);
    }

    /// The index of the lowest bit that is on in part of an area.
    pub fn first_on(self, area: Area, first: u16, last: u16) -> Option<u16> {
        self.layout.held(area, first..last.saturating_add(1)).find_map(|indexes| {
            let bits = self.from(area.at(indexes.start)).get(..indexes.len())?;
            Some(indexes.start + bits.iter().position(|bit| bit.get() != 0)? as u16)
        })
    }
}
