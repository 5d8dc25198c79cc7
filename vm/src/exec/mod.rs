//! The interpreter.

mod hook;
mod items;
#[cfg(feature = "script")]
mod script;
#[cfg(feature = "script")]
mod steps;
mod thread;
mod verified;

pub(crate) use hook::{Hook, NoHook};
use items::Item;
#[cfg(feature = "applied")]
use rungvm_isa::opcode::{Argument, Op, options};
use rungvm_isa::opcode::{Opcode, Value16, op};
pub(crate) use thread::{Position, Thread};
use verified::{Cursor, Ram};

use crate::machine::Machine;
use crate::machine::fault::Cause;

/// The bytes that a call counts for, towards the watchdog's next look at the clock.
const CALL_WEIGHT: u32 = 256;

/// Why the interpreter has returned.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Exit {
    /// The program has ended.
    Done,
    /// The PLC must stop, because of the instruction at this code offset.
    Halt(Cause, u32),
    /// A debugger has stopped it. It can go on from here.
    #[cfg(feature = "debug")]
    Suspended(Position),
}

impl Machine<'_> {
    /// Runs a program until it ends.
    #[inline(always)]
    pub fn run<H: Hook>(&mut self, from: Position, hook: &mut H) -> Exit {
        let ram = Ram(self.memory.cells);
        let mut cursor = Cursor::new(self.image.code(), from.offset);
        let mut stacks = from.stacks;
        loop {
            let start = cursor;
            #[cfg(feature = "debug")]
            if hook.stops_at(self.image, start.offset()) {
                return Exit::Suspended(Position { offset: start.offset(), stacks });
            }

            macro_rules! run {
                ($name:ident) => {{
                    let (count, tick) = (cursor.count(), self.state.clock.tick());
                    for item in cursor.list::<op::$name>(count) {
                        item.execute(ram, tick);
                        hook.after_writes(self.memory);
                    }
                }};
            }
            /// Stops the PLC if the watchdog says so.
            macro_rules! watched {
                ($check:expr) => {
                    if let Err(cause) = $check {
                        return Exit::Halt(cause, start.offset());
                    }
                };
            }
            /// Goes to a marked offset. Only a backward jump can make a scan endless.
            macro_rules! jump {
                ($target:expr) => {{
                    let from = cursor;
                    cursor = cursor.at($target);
                    if cursor.is_before(from) {
                        watched!(self.count_jump(from.offset() - cursor.offset()));
                    }
                }};
            }
            /// Reports an operation error. Outside ladder, that ends the guarded code too.
            #[cfg(feature = "applied")]
            macro_rules! failed {
                ($cause:expr, $offset:expr, $is_guarded:expr) => {{
                    self.report($cause, Some($offset));
                    if $is_guarded {
                        let Some(recover) = self.state.thread.recover.take() else {
                            return Exit::Done;
                        };
                        jump!(recover);
                    }
                }};
            }

            match cursor.opcode() {
                Opcode::End => return Exit::Done,

                Opcode::Load => stacks.load(ram.is_on(cursor.fields::<op::Load>().bit)),
                Opcode::LoadNot => stacks.load(!ram.is_on(cursor.fields::<op::LoadNot>().bit)),
                Opcode::And => stacks.and(ram.is_on(cursor.fields::<op::And>().bit)),
                Opcode::AndNot => stacks.and(!ram.is_on(cursor.fields::<op::AndNot>().bit)),
                Opcode::Or => stacks.or(ram.is_on(cursor.fields::<op::Or>().bit)),
                Opcode::OrNot => stacks.or(!ram.is_on(cursor.fields::<op::OrNot>().bit)),
                Opcode::AndBlock => {
                    let op::AndBlock {} = cursor.fields();
                    let block = stacks.close_block();
                    stacks.and(block);
                }
                Opcode::OrBlock => {
                    let op::OrBlock {} = cursor.fields();
                    let block = stacks.close_block();
                    stacks.or(block);
                }
                Opcode::Push => {
                    let op::Push {} = cursor.fields();
                    stacks.push();
                }
                Opcode::Peek => {
                    let op::Peek {} = cursor.fields();
                    stacks.peek();
                }
                Opcode::Pop => {
                    let op::Pop {} = cursor.fields();
                    stacks.pop();
                }
                Opcode::Invert => {
                    let op::Invert {} = cursor.fields();
                    stacks.set_result(!stacks.result());
                }
                Opcode::Rise => {
                    let (op::Rise { memory }, now) = (cursor.fields(), stacks.result());
                    stacks.set_result(now & !ram.is_on(memory));
                    ram.set(memory, now);
                }
                Opcode::Fall => {
                    let (op::Fall { memory }, now) = (cursor.fields(), stacks.result());
                    stacks.set_result(!now & ram.is_on(memory));
                    ram.set(memory, now);
                }
                Opcode::Out => ram.set(cursor.fields::<op::Out>().to, stacks.result()),
                Opcode::Set => {
                    let op::Set { to } = cursor.fields();
                    ram.set(to, ram.is_on(to) | stacks.result());
                }
                Opcode::Reset => {
                    let op::Reset { to } = cursor.fields();
                    ram.set(to, ram.is_on(to) & !stacks.result());
                }

                Opcode::Cell => run!(Cell),
                Opcode::Timer => run!(Timer),
                Opcode::ResetTimer => run!(ResetTimer),
                Opcode::Count16 => run!(Count16),
                Opcode::ResetCount16 => run!(ResetCount16),
                Opcode::Count32 => run!(Count32),
                Opcode::ResetCount32 => run!(ResetCount32),
                Opcode::Move16 => run!(Move16),
                Opcode::Move32 => run!(Move32),
                Opcode::Add16 => run!(Add16),
                Opcode::Add32 => run!(Add32),
                Opcode::Multiply16 => run!(Multiply16),
                Opcode::Divide16 => run!(Divide16),
                Opcode::Bitwise16 => run!(Bitwise16),
                Opcode::Compare16 => run!(Compare16),
                Opcode::Test16 => run!(Test16),
                Opcode::Test32 => run!(Test32),
                Opcode::GetBit => run!(GetBit),
                Opcode::PutBit => run!(PutBit),

                Opcode::Jump => {
                    let op::Jump { drive, label } = cursor.fields();
                    if ram.is_on(drive) {
                        match self.label(ram, label) {
                            Ok(target) => jump!(target),
                            Err(cause) => self.report(cause, Some(start.offset())),
                        }
                    }
                }
                Opcode::Call => {
                    let op::Call { drive, label } = cursor.fields();
                    if ram.is_on(drive) {
                        watched!(self.count_jump(CALL_WEIGHT));
                        let back = Position { offset: cursor.offset(), stacks };
                        let target = self.label(ram, label);
                        match target
                            .and_then(|target| self.state.thread.call(back, false).map(|()| target))
                        {
                            Ok(target) => cursor = cursor.at(target),
                            Err(cause) => self.report(cause, Some(start.offset())),
                        }
                    }
                }
                Opcode::Return => {
                    let Some(caller) = self.state.thread.leave() else {
                        self.report(Cause::STACK, Some(start.offset()));
                        return Exit::Done;
                    };
                    stacks = caller.stacks;
                    cursor = cursor.at(caller.offset);
                }
                Opcode::Loop => {
                    let op::Loop { passes, level } = cursor.fields();
                    let passes = ram.value16(&passes).max(1).unsigned_abs();
                    if let Some(left) = self.state.thread.passes_left.get_mut(usize::from(level)) {
                        *left = passes;
                    }
                }
                Opcode::Next => {
                    let op::Next { level, body } = cursor.fields();
                    let Some(left) = self.state.thread.passes_left.get_mut(usize::from(level))
                    else {
                        continue;
                    };
                    *left = left.saturating_sub(1);
                    if *left > 0 {
                        jump!(body.0.get());
                    }
                }
                Opcode::Step => {
                    let op::Step { active, gate, skip } = cursor.fields();
                    if ram.is_on(active) | ram.is_on(gate) {
                        ram.set(gate, ram.is_on(active));
                    } else {
                        jump!(skip.0.get());
                    }
                }
                Opcode::Watchdog => {
                    if ram.is_on(cursor.fields::<op::Watchdog>().drive) {
                        watched!(self.restart_watchdog());
                    }
                }
                Opcode::Interrupts => {
                    self.allow_interrupts(cursor.fields::<op::Interrupts>().allow != 0)
                }
                Opcode::Serve => {
                    let op::Serve {} = cursor.fields();
                    if !self.state.thread.is_in_interrupt()
                        && let Some(routine) = self.next_interrupt()
                    {
                        watched!(self.count_jump(CALL_WEIGHT));
                        // The routine returns to this instruction, which then serves the next.
                        let back = Position { offset: start.offset(), stacks };
                        if self.state.thread.call(back, true).is_ok() {
                            cursor = cursor.at(routine);
                        }
                    }
                }

                #[cfg(feature = "applied")]
                Opcode::Apply => {
                    let (apply, arguments) = with_arguments::<op::Apply>(&mut cursor);
                    if ram.is_on(apply.drive)
                        && let Err(cause) = self.apply(apply, arguments)
                    {
                        failed!(cause, start.offset(), apply.options & options::GUARDED != 0);
                    }
                }
                #[cfg(feature = "applied")]
                Opcode::Track => {
                    let (track, arguments) = with_arguments::<op::Track>(&mut cursor);
                    if let Err(cause) = self.track(track, ram.is_on(track.drive), arguments) {
                        failed!(cause, start.offset(), track.options & options::GUARDED != 0);
                    }
                }

                #[cfg(feature = "script")]
                _ => {
                    let mut place = cursor;
                    let outcome = self.run_script::<H>(&mut place);
                    cursor = place;
                    match outcome {
                        Ok(()) => {}
                        Err(Cause::WATCHDOG) => {
                            return Exit::Halt(Cause::WATCHDOG, cursor.offset());
                        }
                        Err(cause) => failed!(cause, cursor.offset(), true),
                    }
                }
                // Loading refuses an image with opcodes that this build lacks.
                #[cfg(not(feature = "script"))]
                _ => return Exit::Done,
            }
            hook.after_writes(self.memory);
        }
    }

    #[inline]
    fn label(&self, ram: Ram<'_>, label: Value16) -> Result<u32, Cause> {
        let number = usize::try_from(ram.value16(&label)).ok();
        number.and_then(|number| self.image.label(number)).ok_or(Cause::NO_LABEL)
    }
}

#[cfg(feature = "applied")]
#[inline(always)]
fn with_arguments<'c, T: Op>(cursor: &mut Cursor<'c>) -> (T, &'c [Argument]) {
    let count = { *cursor }.count();
    (cursor.fields(), cursor.list(count))
}

/// Without the `hardware` feature an image has no interrupt routines, though it may have EI.
#[cfg(not(feature = "hardware"))]
impl Machine<'_> {
    fn allow_interrupts(&mut self, _allow: bool) {}

    fn next_interrupt(&mut self) -> Option<u32> {
        None
    }
}
