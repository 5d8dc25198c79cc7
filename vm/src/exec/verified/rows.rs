//! Arrays, references and frames. Each index is checked here, as the program runs.

use rungvm_isa::layout::Area;
use rungvm_isa::opcode::{Row, Word};
use rungvm_isa::record::{Chunk, Reference};

use super::{Plain, Ram};

impl Ram<'_> {
    #[inline(always)]
    pub fn item<T: Plain>(self, row: &Row<T>, index: u16) -> Option<T> {
        row.offset_of(index).map(|offset| self.read(offset))
    }

    #[inline(always)]
    pub fn put_item<T: Plain>(self, row: &Row<T>, index: u16, value: T) -> Option<()> {
        row.offset_of(index).map(|offset| self.write(offset, value))
    }

    /// The offset of an item of what a reference refers to, if that is RAM and has the item. A
    /// reference lies in RAM itself, so it may hold anything.
    #[inline(always)]
    fn offset_via<T>(self, reference: &Word<Reference>, index: u16) -> Option<usize> {
        let at = 2 * usize::from(reference.0);
        let (start, end) = (u64::from(self.read::<u32>(at)), u64::from(self.read::<u32>(at + 4)));
        let offset = start + u64::from(index) * size_of::<T>() as u64;
        (offset + size_of::<T>() as u64 <= end && end <= self.0.len() as u64)
            .then_some(offset as usize)
    }

    #[inline(always)]
    pub fn item_via<T: Plain>(self, reference: &Word<Reference>, index: u16) -> Option<T> {
        self.offset_via::<T>(reference, index).map(|offset| self.read(offset))
    }

    #[inline(always)]
    pub fn put_item_via<T: Plain>(
        self,
        reference: &Word<Reference>,
        index: u16,
        value: T,
    ) -> Option<()> {
        let is_variable = |&offset: &usize| offset >= Area::Constant.capacity().into();
        self.offset_via::<T>(reference, index)
            .filter(is_variable)
            .map(|offset| self.write(offset, value))
    }

    /// Copies a frame to the chunks of `stack` from `first` on, or back, if the stack has them.
    #[inline(always)]
    pub fn copy_frame(
        self,
        frame: &Row<Chunk>,
        stack: &Row<Chunk>,
        first: u32,
        saves: bool,
    ) -> Option<()> {
        const SIZE: usize = size_of::<Chunk>();
        let chunks = u32::from(frame.count.get());
        (chunks > 0 && first.checked_add(chunks)? <= stack.count.get().into()).then_some(())?;
        let (own, saved) = (frame.bytes().start, stack.bytes().start + first as usize * SIZE);
        let (from, to) = if saves { (own, saved) } else { (saved, own) };
        let copy = |chunk| self.write(to + chunk * SIZE, self.read::<Chunk>(from + chunk * SIZE));
        // Most frames are one chunk.
        copy(0);
        (1..chunks as usize).for_each(copy);
        Some(())
    }
}
