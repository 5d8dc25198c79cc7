//! Ladder's jumps, calls, loops and interrupts.

use core::ops::ControlFlow::{Break, Continue};

use rungvm_isa::opcode::{Value16, op};

use super::verified::Cursor;
use super::{Flow, Hook, Interpreter, Position, Single, Stop};
use crate::machine::fault::Cause;

/// The bytes that a call counts for, towards the watchdog's next look at the clock.
const CALL_WEIGHT: u32 = 256;

macro_rules! flow {
    (|$this:ident, $start:ident| $($name:ident { $($field:ident),* } => $effect:expr,)*) => {$(
        impl Single for op::$name {
            #[inline(always)]
            #[allow(unused_variables, unreachable_code)]
            fn execute<H: Hook>($this: &mut Interpreter<'_, '_, H>) -> Flow {
                let $start = $this.cursor;
                let Some(Self { $($field),* }) = $this.cursor.next_fields() else {
                    return Break(Stop::Done);
                };
                $effect;
                Continue(())
            }
        }
    )*};
}

flow! { |this, start|
    End {} => return Break(Stop::Done),

    Jump { drive, label } => if this.ram.is_on(drive) {
        match this.label(label) {
            Ok(target) => this.jump(target, start)?,
            Err(cause) => this.machine.report(cause, Some(start.fault_offset())),
        }
    },
    Call { drive, label } => if this.ram.is_on(drive) {
        let verdict = this.machine.count_jump(CALL_WEIGHT);
        this.halt_on(verdict, start)?;
        let back = this.position();
        let called = this.label(label).and_then(|target| {
            this.machine.state.thread.call(back, false).map(|()| target)
        });
        match called {
            Ok(target) => this.cursor = this.cursor.at(target),
            Err(cause) => this.machine.report(cause, Some(start.fault_offset())),
        }
    },
    Return {} => {
        let Some(caller) = this.machine.state.thread.leave() else {
            this.machine.report(Cause::STACK, Some(start.fault_offset()));
            return Break(Stop::Done);
        };
        this.stacks = caller.stacks;
        this.cursor = this.cursor.at(caller.offset);
    },

    Loop { passes, level } => {
        if let Some(left) = this.machine.state.thread.passes_left.get_mut(usize::from(*level)) {
            *left = this.ram.value16(passes).max(1).unsigned_abs();
        }
    },
    Next { level, body } => {
        if let Some(left) = this.machine.state.thread.passes_left.get_mut(usize::from(*level)) {
            *left = left.saturating_sub(1);
            if *left > 0 {
                this.jump(body.0.get(), start)?;
            }
        }
    },
    Step { active, gate, skip } => if this.ram.is_on(active) | this.ram.is_on(gate) {
        this.ram.set(gate, this.ram.is_on(active));
    } else {
        this.jump(skip.0.get(), start)?;
    },
    Watchdog { drive } => if this.ram.is_on(drive) {
        let verdict = this.machine.restart_watchdog();
        this.halt_on(verdict, start)?;
    },

    Interrupts { allow } => this.machine.allow_interrupts(*allow != 0),
    Serve {} => if !this.machine.state.thread.is_in_interrupt()
        && let Some(routine) = this.machine.next_interrupt()
    {
        let verdict = this.machine.count_jump(CALL_WEIGHT);
        this.halt_on(verdict, start)?;
        // The routine returns to this instruction, which then serves the next.
        let back = Position { offset: start.fault_offset(), stacks: this.stacks };
        if this.machine.state.thread.call(back, true).is_ok() {
            this.cursor = this.cursor.at(routine);
        }
    },
}

impl<'m, H: Hook> Interpreter<'_, 'm, H> {
    /// Stops the PLC, at the instruction at `start`, if the watchdog says so.
    #[inline(always)]
    pub(super) fn halt_on(&mut self, verdict: Result<(), Cause>, start: Cursor<'m>) -> Flow {
        if verdict.is_ok() {
            return Continue(());
        }
        self.cursor = start;
        Break(Stop::Watchdog)
    }

    /// Goes to a verified target, for the instruction at `start`. Only a backward jump can make a
    /// scan endless, so only those are counted.
    #[inline(always)]
    pub(super) fn jump(&mut self, target: u32, start: Cursor<'m>) -> Flow {
        let from = self.cursor;
        self.cursor = from.at(target);
        if self.cursor.is_before(from) {
            let verdict = self.machine.count_jump(from.offset() - target);
            self.halt_on(verdict, start)?;
        }
        Continue(())
    }

    #[inline(always)]
    fn label(&self, label: &Value16) -> Result<u32, Cause> {
        let number = usize::try_from(self.ram.value16(label)).ok();
        number.and_then(|number| self.machine.image.label(number)).ok_or(Cause::NO_LABEL)
    }
}

/// Without the `hardware` feature an image has no interrupt routines, though it may have EI.
#[cfg(not(feature = "hardware"))]
impl crate::machine::Machine<'_> {
    fn allow_interrupts(&mut self, _allow: bool) {}

    fn next_interrupt(&mut self) -> Option<u32> {
        None
    }
}
