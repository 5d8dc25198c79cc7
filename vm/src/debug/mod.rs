//! Forces, breakpoints, stepping, traces and snapshots.
//!
//! The host owns the [`Debugger`] and scans through it, so a VM that is not being debugged carries
//! none of this.

#[cfg(feature = "evidence")]
mod evidence;
mod snapshot;
mod trace;

use arrayvec::ArrayVec;
#[doc(hidden)]
#[cfg(feature = "evidence")]
pub use evidence::{Evidence, Seen};
use rungvm_isa::image::{Mark, MarkKind};
use rungvm_isa::layout::Element;
use rungvm_isa::{Device, Image, Place};
pub use snapshot::{Snapshot, SnapshotError};
pub use trace::{Sample, Trace};

use crate::exec::Hook;
use crate::machine::Machine;
#[doc(hidden)]
pub use crate::machine::flaw::{Flaw, Rule};
use crate::machine::memory::Memory;
use crate::{Fault, Hal, Mode, Vm};

/// Why a debugger cannot do what it was asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DebugError {
    /// Only bits can be forced, and no special relay.
    #[error("only X, Y, M, S and the contacts of T and C can be forced, and no special relay")]
    NotForceable,
    /// There are too many of them.
    #[error("there is room for 64 forces, 32 breakpoints and 16 traced values")]
    Full,
    /// No instruction starts there, or the ladder was not compiled for debugging.
    #[error("the image has no place to stop at {0}; ladder needs a debug image")]
    NoSuchPlace(Place),
}

/// How far [`Debugger::step`] goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// To the next instruction or line of source.
    Line,
    /// To the start of the next rung. In other languages, to the next line.
    Rung,
}

/// Forces, breakpoints and a trace, which take effect in scans run through [`Debugger::scan`].
#[derive(Debug, Default)]
pub struct Debugger<'t> {
    forces: ArrayVec<(Device, Element, bool), 64>,
    breakpoints: ArrayVec<Place, 32>,
    step: Option<Step>,
    /// The instruction that the scan stopped before is about to run, and must not stop it again.
    is_resuming: bool,
    trace: Option<Trace<'t>>,
}

impl<'t> Debugger<'t> {
    /// As [`Vm::scan`]. At a breakpoint it returns with the VM paused in the middle of its scan;
    /// [`Vm::start`] or [`Debugger::step`] lets the next call go on from there.
    #[inline]
    pub fn scan(&mut self, vm: &mut Vm<'_>, hal: &mut dyn Hal) -> Result<(), Fault> {
        if self.forces.is_empty()
            && self.breakpoints.is_empty()
            && self.step.is_none()
            && self.trace.is_none()
        {
            return vm.scan(hal);
        }
        self.scan_watching(vm, hal)
    }

    #[inline(never)]
    fn scan_watching(&mut self, vm: &mut Vm<'_>, hal: &mut dyn Hal) -> Result<(), Fault> {
        let now_us = hal.now_us();
        self.is_resuming = vm.state.suspended.is_some();
        vm.machine(hal, now_us).scan(now_us, self)
    }

    /// Holds a bit at a value, whatever the terminal or the program says. Every instruction sees
    /// that value, and a forced output reaches its terminal, except in STOP or under M8034.
    pub fn force(&mut self, device: Device, on: bool) -> Result<(), DebugError> {
        let element =
            device.bit().filter(|_| !device.is_special()).ok_or(DebugError::NotForceable)?;
        self.release(device);
        self.forces.try_push((device, element, on)).or(Err(DebugError::Full))
    }

    /// Ends a force. The bit keeps its value until something writes it.
    pub fn release(&mut self, device: Device) {
        self.forces.retain(|(forced, ..)| *forced != device);
    }

    /// Ends every force.
    pub fn release_all(&mut self) {
        self.forces.clear();
    }

    /// The forced bits and their values.
    pub fn forces(&self) -> impl Iterator<Item = (Device, bool)> {
        self.forces.iter().map(|&(device, _, on)| (device, on))
    }

    /// Stops every scan before the instruction at a place.
    pub fn set_breakpoint(&mut self, image: &Image<'_>, place: Place) -> Result<(), DebugError> {
        if !image.marks().iter().any(|mark| can_stop(mark, Step::Line) && mark.place() == place) {
            return Err(DebugError::NoSuchPlace(place));
        }
        self.clear_breakpoint(place);
        self.breakpoints.try_push(place).or(Err(DebugError::Full))
    }

    /// Removes a breakpoint.
    pub fn clear_breakpoint(&mut self, place: Place) {
        self.breakpoints.retain(|other| *other != place);
    }

    /// The breakpoints.
    pub fn breakpoints(&self) -> &[Place] {
        &self.breakpoints
    }

    /// Lets a paused VM run on, in the next calls of [`scan`](Self::scan), to the next rung or line.
    pub fn step(&mut self, vm: &mut Vm<'_>, step: Step) -> Result<(), DebugError> {
        if !vm.image.marks().iter().any(|mark| can_stop(mark, step)) {
            return Err(DebugError::NoSuchPlace(Place::Step(0)));
        }
        if vm.mode() != Mode::Stop {
            self.step = Some(step);
            vm.start();
        }
        Ok(())
    }

    /// Starts a trace, or with `None` ends it. Gives the one before.
    pub fn replace_trace(&mut self, trace: Option<Trace<'t>>) -> Option<Trace<'t>> {
        core::mem::replace(&mut self.trace, trace)
    }

    /// The trace being recorded.
    pub fn trace(&self) -> Option<&Trace<'t>> {
        self.trace.as_ref()
    }
}

fn can_stop(mark: &Mark, step: Step) -> bool {
    mark.kind == MarkKind::Rung as u16 || (step == Step::Line && mark.kind == MarkKind::Line as u16)
}

impl Hook for Debugger<'_> {
    fn stops_at(&mut self, image: &Image<'_>, offset: u32) -> bool {
        if core::mem::take(&mut self.is_resuming)
            || (self.step.is_none() && self.breakpoints.is_empty())
        {
            return false;
        }
        let stops = image.marks_at(offset).any(|mark| {
            self.step.is_some_and(|step| can_stop(mark, step))
                || (can_stop(mark, Step::Line) && self.breakpoints.contains(&mark.place()))
        });
        self.step = self.step.filter(|_| !stops);
        stops
    }

    fn after_writes(&self, memory: Memory<'_>) {
        self.forces.iter().for_each(|&(_, element, on)| memory.set_bit(element, on));
    }

    fn after_scan(&mut self, machine: &Machine<'_>) {
        if let Some(trace) = &mut self.trace {
            trace.record(machine.state.clock.scan_began_us, machine.memory);
        }
    }
}

impl Vm<'_> {
    /// The instruction before which a debugger has stopped the scan.
    pub fn stopped_at(&self) -> Option<Place> {
        self.image.place(self.state.suspended.as_ref()?.1.offset())
    }
}
