//! The loop that runs the typed register opcodes, which Simple-C and macros compile to.

use rungvm_isa::opcode::{Opcode, op};

use super::Hook;
use super::steps::{Step, with_steps};
use super::verified::{Cursor, Ram};
use crate::machine::Machine;
use crate::machine::fault::Cause;

impl Machine<'_> {
    /// Runs these opcodes up to the first other one, or until the watchdog wants a look. On an
    /// error, the cursor is at the instruction at fault.
    #[inline(never)]
    pub(super) fn run_script<H: Hook>(&mut self, place: &mut Cursor<'_>) -> Result<(), Cause> {
        let (ram, mut cursor) = (Ram(self.memory.cells), *place);
        let mut fuel = self.watchdog.jumps_until_look;
        let outcome = loop {
            macro_rules! execute {
                ($outcome:expr) => {
                    match $outcome {
                        Ok(outcome) => outcome,
                        Err(cause) => break Err(cause),
                    }
                };
            }
            macro_rules! count_jump {
                () => {
                    fuel -= 1;
                    if fuel <= 0 {
                        break Ok(());
                    }
                };
            }
            macro_rules! step {
                (next $op:ident) => {{
                    execute!($op.execute(ram, self));
                    cursor.pass($op);
                }};
                (apart $op:ident) => {{
                    execute!(self.execute_apart($op));
                    cursor.pass($op);
                }};
                (branch $op:ident) => {
                    if execute!($op.execute(ram, self)) {
                        let from = cursor;
                        cursor = cursor.at($op.target.0.get());
                        if !from.is_before(cursor) {
                            count_jump!();
                        }
                    } else {
                        cursor.pass($op);
                    }
                };
                (leave $op:ident) => {{
                    cursor = cursor.at(execute!($op.execute(ram, self)));
                    count_jump!();
                }};
            }
            macro_rules! dispatch {
                ($($flow:ident $name:ident)*) => {
                    match cursor.opcode() {
                        $(Opcode::$name => {
                            let op = execute!(cursor.fields_in_place::<op::$name>().ok_or(Cause::OUT_OF_RANGE));
                            step!($flow op)
                        })*
                        _ => break Ok(()),
                    }
                };
            }
            with_steps!(dispatch);
            if H::WATCHES {
                break Ok(());
            }
        };
        (*place, self.watchdog.jumps_until_look) = (cursor, fuel);
        outcome?;
        if fuel <= 0 { self.look_at_watchdog(fuel).map(drop) } else { Ok(()) }
    }

    #[inline(never)]
    fn execute_apart<T: Step>(&mut self, op: &T) -> Result<T::Outcome, Cause> {
        op.execute(Ram(self.memory.cells), self)
    }
}
