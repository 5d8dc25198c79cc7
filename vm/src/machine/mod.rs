//! Everything that one scan works with.

pub(crate) mod arithmetic;
#[cfg(any(
    feature = "hardware",
    feature = "link-t100m",
    feature = "link-omron",
    feature = "link-modbus",
    feature = "link-mc"
))]
pub(crate) mod civil;
pub(crate) mod clock;
pub(crate) mod coil;
pub(crate) mod fault;
#[cfg(any(feature = "applied", feature = "debug"))]
pub(crate) mod flaw;
#[cfg(feature = "float")]
pub(crate) mod float;
pub(crate) mod memory;
#[cfg(feature = "script")]
pub(crate) mod operators;
#[cfg(feature = "script")]
pub(crate) mod span;
pub(crate) mod special;
pub(crate) mod watchdog;

use rungvm_isa::layout::Area;
use rungvm_isa::{Image, Place};

use crate::exec::{Position, Thread};
use crate::hal::{Hal, Inputs, Outputs};
use crate::machine::clock::Clock;
use crate::machine::fault::{Cause, Fault};
use crate::machine::memory::Memory;
use crate::machine::special::*;
use crate::machine::watchdog::Watchdog;

/// What [`Vm::scan`](crate::Vm::scan) does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// It runs the program.
    #[default]
    Run,
    /// It reads the inputs and keeps the outputs off.
    Stop,
    /// It does nothing. Outputs stay as they are, and the program's time stands still.
    Pause,
}

/// What scans have to do besides running the program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Extras {
    #[default]
    None,
    /// Only a calendar or storage is to be kept up to date.
    #[cfg(any(feature = "hardware", feature = "retain"))]
    Services,
    /// There may be anything: hardware and early outputs too.
    All,
}

/// What the VM remembers between scans, besides its RAM.
#[derive(Clone, Debug, Default)]
pub(crate) struct State {
    pub mode: Mode,
    /// Whether the next call of `scan` has anything to think about before it scans.
    pub needs_attention: bool,
    pub extras: Extras,
    /// Whether memory is not as the end of a scan left it.
    pub is_mid_scan: bool,
    /// Whether a paused PLC may run one scan.
    pub scan_once: bool,
    /// When the next scan is due, under constant scan.
    pub next_scan_us: Option<u64>,
    pub clock: Clock,
    pub thread: Thread,
    /// The latest fault.
    pub fault: Option<Fault>,
    /// What the latest operation error had to work with.
    #[cfg(feature = "evidence")]
    pub evidence: crate::debug::Evidence,
    /// Whether there has been an operation error since buffer memory was last fetched.
    #[cfg(feature = "fx3u")]
    pub has_failed_since_fetch: bool,
    /// The fault that has stopped the PLC.
    pub halted: Option<Fault>,
    #[cfg(feature = "retain")]
    pub retention: crate::retain::Retention,
    /// The program in which a debugger has stopped the scan, and where.
    #[cfg(feature = "debug")]
    pub suspended: Option<(usize, Position)>,
    #[cfg(feature = "hardware")]
    pub hardware: crate::routines::hardware::Hardware,
}

impl State {
    #[inline(always)]
    pub fn take_suspended(&mut self) -> Option<(usize, Position)> {
        #[cfg(feature = "debug")]
        return self.suspended.take();
        #[cfg(not(feature = "debug"))]
        None
    }

    /// A copy for another VM. It has no offsets into this one's code, which the interpreter would
    /// follow unchecked: see `exec::verified`.
    #[cfg(feature = "debug")]
    pub fn without_positions(&self) -> Self {
        let mut copy = self.clone();
        copy.forget_positions();
        copy
    }

    pub fn forget_positions(&mut self) {
        self.thread = Thread::default();
        self.take_suspended();
    }

    pub fn forget_run(&mut self) {
        self.next_scan_us = None;
        self.take_suspended();
        #[cfg(feature = "hardware")]
        self.hardware.forget_run();
    }
}

/// A VM and its host, for the length of one scan.
pub(crate) struct Machine<'m> {
    pub image: &'m Image<'m>,
    pub memory: Memory<'m>,
    pub state: &'m mut State,
    pub hal: &'m mut dyn Hal,
    pub watchdog: Watchdog,
}

impl Machine<'_> {
    #[inline(always)]
    pub fn read_inputs(&mut self) {
        if let Some(cells) = self.memory.cells.get(self.memory.layout.bytes(Area::Input)) {
            self.hal.read_inputs(&mut Inputs { first: 0, cells, memory: &self.memory });
        }
    }

    #[inline(always)]
    pub fn write_outputs(&mut self, area: Area) {
        if let Some(cells) = self.memory.cells.get(self.memory.layout.bytes(area)) {
            self.hal.write_outputs(&Outputs { cells });
        }
    }

    pub fn write_outputs_off(&mut self) {
        self.hal.write_outputs(&Outputs { cells: &[] });
    }

    /// Records an operation error of the instruction at a code offset. The scan goes on.
    #[cold]
    pub fn report(&mut self, cause: Cause, offset: Option<u32>) {
        #[cfg(feature = "evidence")]
        self.gather_evidence(cause, offset);
        #[cfg(feature = "debug")]
        let cause = cause.plain();
        self.report_at(cause, offset.and_then(|offset| self.image.place(offset)));
    }

    /// The same, at a place in the source.
    #[cold]
    pub fn report_at(&mut self, cause: Cause, place: Option<Place>) {
        let memory = self.memory;
        let step = if let Some(Place::Step(step)) = place { step as i16 } else { 0 };
        if !memory.bit(OPERATION_ERROR_LATCH) {
            memory.set_word(FIRST_ERROR_STEP, step);
        }
        memory.set_bit(OPERATION_ERROR, true);
        memory.set_bit(OPERATION_ERROR_LATCH, true);
        memory.set_word(OPERATION_ERROR_CODE, cause.code() as i16);
        memory.set_word(ERROR_STEP, step);
        crate::scan::housekeeping::sum_up_errors(memory);
        self.state.fault = Some(Fault { cause, place });
        #[cfg(feature = "fx3u")]
        {
            self.state.has_failed_since_fetch = true;
        }
    }

    /// Stops the PLC with its outputs off. Memory stays as it is, to show what happened.
    #[cold]
    pub fn halt(&mut self, cause: Cause, offset: Option<u32>) -> Fault {
        let fault = Fault { cause, place: offset.and_then(|offset| self.image.place(offset)) };
        (self.state.fault, self.state.halted) = (Some(fault), Some(fault));
        self.enter(Mode::Stop);
        // A remote RUN from before the fault must not start the PLC again.
        crate::scan::control::end_forced_run(self.memory);
        self.memory.set_bit(HARDWARE_ERROR, true);
        self.memory.set_word(HARDWARE_ERROR_CODE, cause.code() as i16);
        crate::scan::housekeeping::sum_up_errors(self.memory);
        crate::scan::housekeeping::show_stopped(self.memory);
        self.turn_outputs_off();
        fault
    }

    pub fn turn_outputs_off(&mut self) {
        self.write_outputs_off();
        #[cfg(feature = "hardware")]
        self.stop_axes();
    }
}
