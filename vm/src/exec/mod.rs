//! The interpreter.

#[cfg(feature = "applied")]
mod calls;
mod flow;
mod hook;
mod items;
mod logic;
#[cfg(feature = "script")]
mod script;
mod skip;
#[cfg(feature = "script")]
mod steps;
mod thread;
mod verified;

use core::ops::ControlFlow::{self, Break, Continue};

pub(crate) use hook::{Hook, NoHook};
use items::Item;
use rungvm_isa::opcode::{Op, Opcode, op};
use rungvm_isa::{Place, for_each_opcode};
use thread::Stacks;
pub(crate) use thread::{Position, Thread};
use verified::{Cursor, Ram};

use crate::machine::Machine;
use crate::machine::fault::Cause;

/// Why the interpreter has returned.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Exit {
    /// The program has ended.
    Done,
    /// The watchdog has fired, at the instruction with this code offset.
    Watchdog(u32),
    /// A debugger has stopped it. It can go on from here.
    #[cfg(feature = "debug")]
    Suspended(Position),
}

/// Why the interpreter's loop ends. It is small, so that it takes no register until then.
#[derive(Clone, Copy)]
enum Stop {
    Done,
    /// At the instruction that the cursor is on.
    Watchdog,
}

/// Whether the program goes on after an instruction.
type Flow = ControlFlow<Stop>;

/// One program being run. Whatever takes it is inlined, so that its fields stay in registers.
struct Interpreter<'i, 'm, H> {
    machine: &'i mut Machine<'m>,
    hook: &'i mut H,
    ram: Ram<'m>,
    cursor: Cursor<'m>,
    stacks: Stacks,
    /// The items of the latest `When` that are still to be tested.
    untested: &'m [op::When],
}

/// An opcode of ladder that does not come in runs.
trait Single: Op {
    /// Carries out the instruction at the cursor, and moves the cursor on.
    fn execute<H: Hook>(interpreter: &mut Interpreter<'_, '_, H>) -> Flow;
}

impl Machine<'_> {
    /// Runs a program until it ends.
    #[inline(always)]
    pub fn run<H: Hook>(&mut self, from: Position, hook: &mut H) -> Exit {
        let ram = Ram(self.memory.cells);
        let cursor = Cursor::new(self.image.code(), from.offset);
        Interpreter { machine: self, hook, ram, cursor, stacks: from.stacks, untested: &[] }
            .run_to_exit()
    }

    /// Runs items out of the interpreter's loop, whose registers they would take.
    #[inline(never)]
    fn run_apart<T: Item>(&mut self, items: &[T], hook: &impl Hook) {
        self.run_items(Ram(self.memory.cells), items, hook);
    }

    #[inline(always)]
    fn run_items<T: Item>(&mut self, ram: Ram<'_>, items: &[T], hook: &impl Hook) {
        let tick = self.state.clock.tick();
        for item in items {
            if let Err((cause, step)) = verified::in_code(item).execute(ram, tick) {
                self.report_item(cause, step, item);
            }
            hook.after_writes(self.memory);
            // This keeps the loop from being unrolled there, which costs a short run a division.
            #[cfg(all(target_arch = "arm", target_os = "none"))]
            core::hint::black_box(());
        }
    }

    /// One call, so that the loop of a run keeps nothing in registers for it.
    #[cfg_attr(feature = "evidence", cold, inline(never))]
    #[cfg_attr(not(feature = "evidence"), inline(always), expect(unused_variables))]
    fn report_item<T: Item>(&mut self, cause: Cause, step: u16, item: &T) {
        #[cfg(feature = "evidence")]
        self.gather_evidence_of_item(T::OPCODE, item.as_bytes());
        self.report_at(cause, Some(Place::Step(step.into())));
    }
}

impl<H: Hook> Interpreter<'_, '_, H> {
    #[inline(always)]
    fn run_to_exit(&mut self) -> Exit {
        let stop = loop {
            #[cfg(feature = "debug")]
            if self.hook.stops_at(self.machine.image, self.cursor.offset()) {
                return Exit::Suspended(self.position());
            }

            // Each opcode tests its own flow. One test after them all would cost every dispatch.
            macro_rules! go_on {
                ($flow:expr) => {{
                    if let Break(stop) = $flow {
                        break stop;
                    }
                    self.hook.after_writes(self.machine.memory);
                    continue;
                }};
            }
            // Loading refuses an image with an opcode that this build lacks.
            macro_rules! if_linked {
                ($form:ident $name:ident) => {
                    if const { rungvm_isa::linked::has_opcode(Opcode::$name) } {
                        go_on!(work_of!($form $name))
                    }
                };
            }
            macro_rules! work_of {
                (Run When) => {
                    self.when()
                };
                (Run $name:ident) => {
                    self.run::<op::$name>()
                };
                ($form:ident $name:ident) => {
                    <op::$name as Single>::execute(self)
                };
            }
            macro_rules! carry_out {
                (Basic $form:ident $name:ident) => {
                    if_linked!($form $name)
                };
                (Applied $form:ident $name:ident) => {
                    cfg_select! { feature = "applied" => if_linked!($form $name), _ => () }
                };
                (Float $form:ident $name:ident) => {
                    cfg_select! { feature = "float" => if_linked!($form $name), _ => () }
                };
                (Script $form:ident $name:ident) => {
                    ()
                };
            }
            macro_rules! dispatch {
                ($($class:ident $form:ident $name:ident)*) => {
                    match self.cursor.opcode() {
                        $(Opcode::$name => carry_out!($class $form $name),)*
                    }
                };
            }
            for_each_opcode!(dispatch);
            cfg_select! { feature = "script" => go_on!(self.script()), _ => break Stop::Done }
        };
        match stop {
            Stop::Done => Exit::Done,
            Stop::Watchdog => Exit::Watchdog(self.cursor.fault_offset()),
        }
    }

    #[inline(always)]
    fn run<T: Item>(&mut self) -> Flow {
        let items = self.cursor.items::<T>();
        if T::MAKES_CALLS {
            self.machine.run_apart(items, self.hook);
        } else {
            self.machine.run_items(self.ram, items, self.hook);
        }
        Continue(())
    }

    #[inline(always)]
    fn position(&self) -> Position {
        Position { offset: self.cursor.offset(), stacks: self.stacks }
    }
}
