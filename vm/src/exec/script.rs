//! The loop that runs the typed register opcodes, which Simple-C and macros compile to.

use core::ops::ControlFlow::{Break, Continue};

use rungvm_isa::for_each_opcode;
use rungvm_isa::opcode::{Opcode, op, options};

use super::steps::{Next, Step};
use super::verified::{Cursor, Ram};
use super::{Exit, Flow, Hook, Interpreter};
use crate::machine::Machine;
use crate::machine::fault::Cause;

impl<H: Hook> Interpreter<'_, '_, H> {
    #[inline(always)]
    pub(super) fn script(&mut self) -> Flow {
        let mut cursor = self.cursor;
        let outcome = self.machine.run_script::<H>(&mut cursor);
        self.cursor = cursor;
        match outcome {
            Ok(()) => Continue(()),
            Err(Cause::WATCHDOG) => Break(Exit::Halt(Cause::WATCHDOG, cursor.offset())),
            Err(cause) => self.fail(cause, cursor, true),
        }
    }
}

impl Machine<'_> {
    /// Runs these opcodes, and the routine calls among them, up to the first other one, or until the watchdog wants a look. On an
    /// error, the cursor is at the instruction at fault.
    #[inline(never)]
    fn run_script<H: Hook>(&mut self, place: &mut Cursor<'_>) -> Result<(), Cause> {
        let (ram, mut cursor) = (Ram(self.memory.cells), *place);
        let mut fuel = self.watchdog.jumps_until_look;
        let outcome = loop {
            macro_rules! count_jump {
                () => {{
                    fuel -= 1;
                    if fuel <= 0 {
                        break Ok(());
                    }
                }};
            }
            macro_rules! carry_out {
                (Script $name:ident) => {{
                    let Some(op) = cursor.fields_in_place::<op::$name>() else {
                        break Err(Cause::OUT_OF_RANGE);
                    };
                    let next = match op::$name::IS_APART {
                        true => self.execute_apart(op).map(|()| Next::On),
                        false => op.execute(ram, self),
                    };
                    match next {
                        Ok(Next::On) => cursor.pass(op),
                        Ok(Next::Branch(target)) => {
                            let from = cursor;
                            cursor = cursor.at(target);
                            if !from.is_before(cursor) {
                                count_jump!();
                            }
                        }
                        Ok(Next::Leave(site)) => {
                            cursor = cursor.at(site);
                            count_jump!();
                        }
                        Err(cause) => break Err(cause),
                    }
                }};
                (Applied Apply) => {{
                    let mut next = cursor;
                    let call = next.call::<op::Apply>();
                    let is_script = |apply: &op::Apply| {
                        apply.options & options::GUARDED != 0 && ram.is_on(apply.drive)
                    };
                    let Some((apply, arguments)) = call.filter(|(apply, _)| is_script(apply))
                    else {
                        break Ok(());
                    };
                    self.watchdog.jumps_until_look = fuel;
                    let outcome = self.apply(apply, arguments);
                    fuel = self.watchdog.jumps_until_look;
                    if outcome.is_err() {
                        break outcome;
                    }
                    cursor = next;
                }};
                ($class:ident $name:ident) => {
                    break Ok(())
                };
            }
            macro_rules! dispatch {
                ($($class:ident $form:ident $name:ident)*) => {
                    match cursor.opcode() {
                        $(Opcode::$name => carry_out!($class $name),)*
                    }
                };
            }
            for_each_opcode!(dispatch);
            if H::WATCHES {
                break Ok(());
            }
        };
        (*place, self.watchdog.jumps_until_look) = (cursor, fuel);
        outcome?;
        if fuel <= 0 { self.look_at_watchdog(fuel).map(drop) } else { Ok(()) }
    }

    #[inline(never)]
    fn execute_apart<T: Step>(&mut self, op: &T) -> Result<(), Cause> {
        op.execute(Ram(self.memory.cells), self).map(drop)
    }
}
