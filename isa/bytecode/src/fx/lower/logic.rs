//! The bit-stack machine that a ladder program is read as.

use zerocopy::IntoBytes;

use crate::fx::Join;
use crate::image::{Assembler, MarkKind, Place};
use crate::layout::{Area, Element};
use crate::opcode::{Bit, BitMut, Op, Opcode};

/// How a coil takes the result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Store {
    Assign,
    Set,
    Reset,
}

/// Operations on the result, the stack of open blocks and the stack of branch points.
///
/// `store` and `take` use the result up. A rung that goes on pushes it first and pops it after.
pub(super) trait Logic<'o> {
    fn contact(&mut self, join: Join, bit: Bit, negated: bool);
    /// Joins the last two blocks. [`Join::Load`] leaves both open.
    fn join(&mut self, join: Join);
    fn invert(&mut self);
    /// Narrows the result to its rising or falling edge.
    fn edge(&mut self, memory: BitMut, rising: bool);
    fn push(&mut self);
    fn peek(&mut self);
    fn pop(&mut self);
    fn store(&mut self, to: BitMut, how: Store);
    /// A bit that holds the result, for the next opcode to read.
    fn take(&mut self) -> Bit;
    /// The index of a scratch bit that is free until the next call.
    fn scratch(&mut self) -> u16;
    /// Emits one item of a run.
    fn item(&mut self, opcode: Opcode, fields: &[u8]);
    /// Makes way for an opcode that may go anywhere and touch any device.
    fn direct(&mut self) -> &mut Assembler<'o>;
    /// The image, for appending to any section but the code.
    fn tables(&mut self) -> &mut Assembler<'o>;
    /// Puts the branch points on the VM's own stack, where a subroutine leaves them alone.
    fn save_branches(&mut self) {}
    /// Undoes `save_branches`.
    fn restore_branches(&mut self) {}
    /// Whether whole rungs may be passed over. A debugger wants to stop at each.
    fn may_skip_rungs(&self) -> bool {
        false
    }
    /// Notes where an instruction of the source starts.
    fn line(&mut self, _kind: MarkKind, _place: Place) {}
}

impl dyn Logic<'_> + '_ {
    pub fn run<T: Op>(&mut self, op: T) {
        self.item(T::OPCODE, IntoBytes::as_bytes(&op));
    }

    pub fn scratch_element(&mut self) -> Element {
        Area::Scratch.at(self.scratch())
    }
}
