//! Calls of library routines.

use core::ops::ControlFlow::{Break, Continue};

use rungvm_isa::opcode::{Word, op, options};
use rungvm_isa::record::Slot;

use super::verified::Cursor;
use super::{Flow, Hook, Interpreter, Single, Stop};
use crate::machine::fault::Cause;

impl Single for op::Apply {
    #[inline(always)]
    fn execute<H: Hook>(this: &mut Interpreter<'_, '_, H>) -> Flow {
        let start = this.cursor;
        let Some((apply, arguments)) = this.cursor.call::<Self>() else { return Break(Stop::Done) };
        if this.ram.is_on(apply.drive)
            && let Err(cause) = this.machine.apply(apply, arguments)
        {
            return this.fail(cause, start, apply.options & options::GUARDED != 0);
        }
        Continue(())
    }
}

impl Single for op::Track {
    #[inline(always)]
    fn execute<H: Hook>(this: &mut Interpreter<'_, '_, H>) -> Flow {
        let start = this.cursor;
        let Some((track, arguments)) = this.cursor.call::<Self>() else { return Break(Stop::Done) };
        let drive = this.ram.is_on(track.drive);
        let slot: Slot = this.ram.get(Word::from(track.slot));
        if (drive || !slot.is_at_rest())
            && let Err(cause) = this.machine.track(track, drive, arguments)
        {
            return this.fail(cause, start, track.options & options::GUARDED != 0);
        }
        Continue(())
    }
}

impl<'m, H: Hook> Interpreter<'_, 'm, H> {
    /// Reports an operation error of the instruction at `start`. Outside ladder, that ends the
    /// guarded code too.
    #[inline(always)]
    pub(super) fn fail(&mut self, cause: Cause, start: Cursor<'m>, is_guarded: bool) -> Flow {
        self.machine.report(cause, Some(start.fault_offset()));
        if !is_guarded {
            return Continue(());
        }
        match self.machine.state.thread.recover.take() {
            Some(recover) => self.jump(recover, start),
            None => Break(Stop::Done),
        }
    }
}
