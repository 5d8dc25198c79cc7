//! The views through which a host sets inputs and reads outputs.
//!
//! Terminals are counted from 0, so X10 is input 8. A host may have more terminals than the image
//! has room for: such inputs are ignored, and such outputs are off.

use core::cell::Cell;

use crate::machine::memory::{Cells, Memory, store};
use crate::machine::special::INPUT_FILTER_MS;

/// The input image, for [`Hal::read_inputs`](super::Hal::read_inputs) to fill.
#[derive(Debug)]
pub struct Inputs<'a> {
    /// The number of `cells[0]`. It is above 0 when REF asks for some inputs only.
    pub(crate) first: usize,
    pub(crate) cells: &'a Cells,
    pub(crate) memory: &'a Memory<'a>,
}

impl Inputs<'_> {
    /// How long an input must keep a new level before it counts, for a host that filters them. For
    /// X0 to X17 it is D8020 or the operand of REFF, from 0 to 60; for the others it is 10.
    pub fn filter_ms(&self, number: usize) -> u8 {
        if number <= 0o17 { self.memory.word(INPUT_FILTER_MS).clamp(0, 60) as u8 } else { 10 }
    }

    /// Inputs from this number up are not wanted.
    #[inline]
    pub fn count(&self) -> usize {
        self.first + self.cells.len()
    }

    /// Sets one input.
    #[inline]
    pub fn set(&mut self, number: usize, on: bool) {
        if let Some(cell) = self.cells.get(number.wrapping_sub(self.first)) {
            cell.set(on.into());
        }
    }

    /// Sets inputs 0 and up.
    #[inline]
    pub fn set_all(&mut self, levels: &[bool]) {
        let levels = levels.get(self.first..).unwrap_or_default();
        self.cells.iter().zip(levels).for_each(|(cell, &on)| cell.set(on.into()));
    }

    /// The same, for a simulator that has every terminal. It is quicker if the image has them too.
    #[doc(hidden)]
    #[inline]
    pub fn set_every<const N: usize>(&mut self, levels: &[bool; N]) {
        match self.cells.first_chunk::<N>().filter(|_| self.first == 0) {
            Some(cells) => store(cells, *levels),
            None => self.set_all(levels),
        }
    }

    /// Sets eight inputs from `first` up, from the bits of a port, lowest first.
    #[inline]
    pub fn set_byte(&mut self, first: usize, bits: u8) {
        (0..8).for_each(|bit| self.set(first.saturating_add(bit), bits >> bit & 1 != 0));
    }
}

/// What the output terminals must show, for [`Hal::write_outputs`](super::Hal::write_outputs).
#[derive(Debug)]
pub struct Outputs<'a> {
    /// Empty while all outputs are off.
    pub(crate) cells: &'a Cells,
}

impl Outputs<'_> {
    /// Whether one output is on.
    #[inline]
    pub fn get(&self, number: usize) -> bool {
        self.cells.get(number).is_some_and(|cell| cell.get() != 0)
    }

    /// Fills `levels` with outputs 0 and up.
    #[inline]
    pub fn get_all(&self, levels: &mut [bool]) {
        let (held, beyond) = levels.split_at_mut(self.cells.len().min(levels.len()));
        held.iter_mut()
            .zip(self.cells.iter().map(Cell::get))
            .for_each(|(level, on)| *level = on != 0);
        // Filling nothing would still be a call.
        if !beyond.is_empty() {
            beyond.fill(false);
        }
    }

    /// Whether [`get_all`](Self::get_all) would leave `levels` as they are. It may say no when an
    /// image has fewer outputs.
    #[doc(hidden)]
    #[inline]
    pub fn are<const N: usize>(&self, levels: &[bool; N]) -> bool {
        let difference =
            |all, (cell, &level): (&Cell<u8>, &bool)| all | cell.get() ^ u8::from(level);
        self.cells
            .first_chunk::<N>()
            .is_some_and(|cells| cells.iter().zip(levels).fold(0, difference) == 0)
    }

    /// Eight outputs from `first` up, as the bits of a port, lowest first.
    #[inline]
    pub fn byte(&self, first: usize) -> u8 {
        (0..8).fold(0, |bits, bit| bits | u8::from(self.get(first.saturating_add(bit))) << bit)
    }
}
