//! The routines that Simple-C and macros call. Their counts are unsigned, and their buffers are
//! references.

mod blocks;
#[cfg(feature = "hardware")]
mod channels;
#[cfg(feature = "hardware")]
mod inputs;
#[cfg(feature = "hardware")]
mod requests;
mod timers;

use rungvm_isa::opcode::Mode;
use rungvm_isa::routine::Routine;

use super::Call;
use super::ladder::refresh;
use crate::machine::fault::Cause;
use crate::machine::memory::{Cells, load};
use crate::machine::span::Span;

handlers! {
    pub(super) fn handler(routine, call) {
        CopyBytes => blocks::copy(call),
        FillBytes => blocks::fill(call),
        FindBytes => blocks::find(call),
        PackBits => blocks::pack_bits(call),
        CrcOfBytes => blocks::crc(call),
        Format => blocks::format(call),
        TextLength => call.span(0).and_then(|text| call.put(1, text.text().len() as i32)),
        JoinText => blocks::join_text(call),
        CutText => blocks::cut_text(call),
        CompareText => blocks::compare_text(call),
        RefreshOutput => refresh::one_output(call),
        CountTime => timers::count(call),
        Every => timers::every(call),
        Uptime => timers::uptime(call),
        #[cfg(feature = "hardware")]
        Send => channels::send(call),
        #[cfg(feature = "hardware")]
        Receive => channels::receive(call),
        #[cfg(feature = "hardware")]
        IsSending => channels::is_sending(call),
        #[cfg(feature = "hardware")]
        Measure => inputs::measure(call),
        #[cfg(feature = "hardware")]
        CountInputs => inputs::count(call),
        #[cfg(feature = "hardware")]
        Ask => requests::ask(call),
    }
}

impl<'m> Call<'_, 'm> {
    /// A 16-bit operand, without a sign.
    pub fn count(&self, position: usize) -> Result<usize, Cause> {
        Ok(usize::from(self.values_of(position, 1, false)?.unsigned(0) as u16))
    }

    /// The memory of an operand that is a variable, for a routine's own record.
    pub fn cells(&self, position: usize) -> Result<&'m Cells, Cause> {
        let Mode::Memory(first) = self.mode(position)? else { return Err(Cause::OUT_OF_RANGE) };
        Ok(self.memory.from(first))
    }

    /// What an operand refers to.
    pub fn span(&self, position: usize) -> Result<Span<'m>, Cause> {
        Span::of(self.machine.image, self.memory, load(self.cells(position)?))
            .ok_or(Cause::OUT_OF_RANGE)
    }

    /// The first `count` bytes that an operand refers to.
    pub fn block(&self, position: usize, count: usize) -> Result<Span<'m>, Cause> {
        self.span(position)?.part(0..count).ok_or(Cause::OUT_OF_RANGE)
    }

    /// The same, for writing.
    pub fn room(&self, position: usize, count: usize) -> Result<&'m Cells, Cause> {
        self.block(position, count)?.writable().ok_or(Cause::OUT_OF_RANGE)
    }
}
