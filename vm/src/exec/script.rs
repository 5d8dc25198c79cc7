//! The loop that runs the typed register opcodes, which Simple-C and macros compile to.

use core::ops::ControlFlow::Continue;

use rungvm_isa::for_each_opcode;
use rungvm_isa::opcode::{Op, Opcode, op, options};

use super::steps::Step;
use super::verified::{Cursor, Ram};
use super::{Flow, Hook, Interpreter};
use crate::machine::Machine;
use crate::machine::fault::Cause;

/// No fault: it takes the way of one out of the loop, so that the watchdog can have a look.
const OUT_OF_FUEL: Cause = Cause::WATCHDOG;

/// What the loop keeps in registers.
pub(super) struct Script<'m> {
    pub ram: Ram<'m>,
    cursor: Cursor<'m>,
    /// The jumps until the watchdog's next look.
    fuel: i32,
}

impl Script<'_> {
    #[inline(always)]
    pub fn pass(&mut self, op: &impl Op) -> Result<(), Cause> {
        self.cursor.pass(op);
        Ok(())
    }

    #[inline(always)]
    pub fn branch(&mut self, target: u32) -> Result<(), Cause> {
        let from = self.cursor;
        self.cursor = from.at(target);
        if from.is_before(self.cursor) { Ok(()) } else { self.count_jump() }
    }

    /// Goes to a return site. That counts as a jump, whichever way it goes.
    #[inline(always)]
    pub fn leave(&mut self, site: u32) -> Result<(), Cause> {
        self.cursor = self.cursor.at(site);
        self.count_jump()
    }

    #[inline(always)]
    fn count_jump(&mut self) -> Result<(), Cause> {
        self.fuel = self.fuel.wrapping_sub(1);
        if self.fuel > 0 { Ok(()) } else { Err(OUT_OF_FUEL) }
    }

    /// Carries out an `Apply`, or gives `None` if it is one of ladder.
    #[inline(always)]
    fn apply(&mut self, machine: &mut Machine<'_>) -> Option<Result<(), Cause>> {
        let (apply, arguments) = { self.cursor }.call::<op::Apply>()?;
        if apply.options & options::GUARDED == 0 || !self.ram.is_on(apply.drive) {
            return None;
        }
        machine.watchdog.jumps_until_look = self.fuel;
        let outcome = machine.apply(apply, arguments);
        self.fuel = machine.watchdog.jumps_until_look;
        // Read again: to keep two cursors over the call would cost every opcode two moves.
        Some(outcome.map(|()| _ = self.cursor.call::<op::Apply>()))
    }
}

impl<H: Hook> Interpreter<'_, '_, H> {
    #[inline(always)]
    pub(super) fn script(&mut self) -> Flow {
        let mut cursor = self.cursor;
        let outcome = self.machine.run_script::<H>(&mut cursor);
        self.cursor = cursor;
        match outcome {
            Ok(()) => Continue(()),
            Err(Cause::WATCHDOG) => self.halt_on(outcome, cursor),
            Err(cause) => self.fail(cause, cursor, true),
        }
    }
}

impl<'m> Machine<'m> {
    /// Runs these opcodes, and the routine calls among them, up to the first other one, or until
    /// the watchdog wants a look. On an error, the cursor is at the instruction at fault.
    #[inline(never)]
    fn run_script<H: Hook>(&mut self, place: &mut Cursor<'m>) -> Result<(), Cause> {
        let fuel = self.watchdog.jumps_until_look;
        let mut script = Script { ram: Ram(self.memory.cells), cursor: *place, fuel };
        let outcome = loop {
            macro_rules! carry_out {
                (Script $name:ident) => {
                    match { script.cursor }.next_fields::<op::$name>() {
                        Some(op) => Some(op.execute(&mut script, self)),
                        None => Some(Err(Cause::OUT_OF_RANGE)),
                    }
                };
                (Applied Apply) => {
                    script.apply(self)
                };
                ($class:ident $name:ident) => {
                    None
                };
            }
            macro_rules! dispatch {
                ($($class:ident $form:ident $name:ident)*) => {
                    match script.cursor.opcode() {
                        $(Opcode::$name => match carry_out!($class $name) {
                            Some(Ok(())) => {}
                            Some(Err(cause)) => break Err(cause),
                            None => break Ok(()),
                        })*
                    }
                };
            }
            for_each_opcode!(dispatch);
            if H::WATCHES {
                break Ok(());
            }
        };
        *place = script.cursor;
        self.watchdog.jumps_until_look = script.fuel;
        match outcome {
            Ok(()) | Err(OUT_OF_FUEL) if script.fuel <= 0 => {
                self.look_at_watchdog(script.fuel).map(drop)
            }
            _ => outcome,
        }
    }
}
