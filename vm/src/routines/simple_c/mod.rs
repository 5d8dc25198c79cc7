//! The routines that Simple-C and macros call. Their counts are unsigned, and their buffers are
//! references.

pub(super) mod blocks;
#[cfg(feature = "hardware")]
pub(super) mod channels;
#[cfg(feature = "hardware")]
pub(super) mod inputs;
#[cfg(feature = "hardware")]
pub(super) mod requests;
pub(super) mod timers;

use rungvm_isa::opcode::{Argument, Mode};
use rungvm_isa::record::Reference;

use super::Call;
use crate::machine::fault::Cause;
use crate::machine::memory::{Cells, load};
use crate::machine::span::Span;

impl<'m> Call<'_, 'm> {
    /// A 16-bit operand, without a sign.
    #[inline]
    pub fn count(&self, position: usize) -> Result<usize, Cause> {
        Ok(usize::from(self.value_of(position, false)? as u16))
    }

    /// The memory of an operand that is a variable, for a routine's own record.
    pub fn cells(&self, position: usize) -> Result<&'m Cells, Cause> {
        let Mode::Memory(first) = self.mode(position)? else { return Err(Cause::OUT_OF_RANGE) };
        Ok(self.memory.from(first))
    }

    /// The reference that an operand is, or holds.
    #[inline]
    pub fn reference(&self, position: usize) -> Result<Reference, Cause> {
        match self.arguments.get(position).and_then(Argument::span) {
            Some(span) => Ok(span),
            None => Ok(load(self.cells(position)?)),
        }
    }

    /// What an operand refers to.
    pub fn span(&self, position: usize) -> Result<Span<'m>, Cause> {
        Span::of(self.machine.image, self.memory, self.reference(position)?)
            .ok_or(Cause::OUT_OF_RANGE)
    }

    /// The string that an operand refers to, without its zero.
    pub fn text(&self, position: usize) -> Result<Span<'m>, Cause> {
        let text = self.span(position)?.text();
        self.charge(text.len());
        Ok(text)
    }

    /// The first `count` bytes that an operand refers to.
    pub fn block(&self, position: usize, count: usize) -> Result<Span<'m>, Cause> {
        let block = self.span(position)?.part(0..count).ok_or(Cause::OUT_OF_RANGE)?;
        self.charge(count);
        Ok(block)
    }

    /// The same, for writing.
    pub fn room(&self, position: usize, count: usize) -> Result<&'m Cells, Cause> {
        self.block(position, count)?.writable().ok_or(Cause::OUT_OF_RANGE)
    }
}
