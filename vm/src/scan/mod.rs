//! One scan: inputs, clock, programs, outputs, retained data.

pub(crate) mod control;
pub(crate) mod housekeeping;
#[cfg(feature = "script")]
mod initial;
pub(crate) mod latches;

use rungvm_isa::layout::Area;

use crate::exec::{Exit, Hook, Position};
use crate::machine::fault::{Cause, Fault};
use crate::machine::special::OUTPUTS_OFF;
use crate::machine::{Extras, Machine, Mode};
use crate::scan::housekeeping::{System, show_scan_time};

/// Most scans of most programs take only the path that is inlined here. Whatever else there may be
/// to do, `needs_attention` or `extras` says so.
impl Machine<'_> {
    #[inline(always)]
    pub fn scan(&mut self, now_us: u64, hook: &mut impl Hook) -> Result<(), Fault> {
        let Some(system) = System::of(self.memory) else { return Ok(()) };
        let mut next = None;
        if self.state.needs_attention {
            if !self.attend(now_us)? {
                return Ok(());
            }
            next = self.state.take_suspended();
        }
        if next.is_none() {
            if let Err(cause) = self.begin_scan(system, now_us) {
                return self.trip(cause, None);
            }
            hook.after_writes(self.memory);
            next = self.enter_program(0);
        }
        while let Some((program, from)) = next {
            match self.run(from, hook) {
                Exit::Done => next = self.enter_program(program + 1),
                Exit::Watchdog(offset) => return self.trip(Cause::WATCHDOG, Some(offset)),
                #[cfg(feature = "debug")]
                Exit::Suspended(position) => {
                    self.state.suspended = Some((program, position));
                    self.pause();
                    return Ok(());
                }
            }
        }
        let now_us = self.hal.now_us();
        if self.is_late(now_us) {
            return self.trip(Cause::WATCHDOG, None);
        }
        self.state.is_mid_scan = false;
        if self.state.extras == Extras::All || system.asks_for_end_work() {
            self.end_with_extras(system, hook);
        } else {
            self.write_outputs(Area::Output);
            hook.after_scan(self);
            #[cfg(feature = "retain")]
            if self.state.retention.is_active() {
                self.keep_retained();
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn enter_program(&mut self, number: usize) -> Option<(usize, Position)> {
        Some((number, self.state.thread.enter(self.image, number)?))
    }

    #[inline(always)]
    fn begin_scan(&mut self, system: System<'_>, now_us: u64) -> Result<(), Cause> {
        system.show_running(false);
        let state = &mut *self.state;
        state.is_mid_scan = true;
        state.clock.begin_scan(now_us);
        if !state.clock.is_steady() {
            core::hint::cold_path();
            show_scan_time(self.memory, state.clock.retime());
        }
        if state.clock.beats() {
            system.show_clock(&state.clock);
            // A host's calendar may come late.
            #[cfg(feature = "hardware")]
            if state.extras == Extras::None && self.hal.calendar().is_some() {
                state.extras = Extras::All;
            }
        }
        self.read_inputs();
        match self.state.extras {
            Extras::None => {}
            #[cfg(any(feature = "hardware", feature = "retain"))]
            Extras::Services => {
                #[cfg(feature = "hardware")]
                self.follow_calendar(system.calendar_controls());
            }
            Extras::All => self.begin_extras(system)?,
        }
        Ok(())
    }

    #[inline(never)]
    fn begin_extras(&mut self, system: System<'_>) -> Result<(), Cause> {
        let is_first = !core::mem::replace(&mut self.state.clock.has_begun, true);
        if is_first {
            system.show_running(true);
            system.show_clock(&self.state.clock);
        }
        self.state.extras = Extras::None;
        #[cfg(feature = "retain")]
        if self.state.retention.is_active() {
            self.state.extras = Extras::Services;
        }
        #[cfg(feature = "hardware")]
        {
            if self.follow_calendar(system.calendar_controls()) {
                self.state.extras = Extras::Services;
            }
            if self.uses_hardware() {
                self.state.extras = Extras::All;
                self.sense_pulses(is_first)?;
            }
        }
        if self.state.needs_attention || !self.memory.layout.range(Area::Terminal).is_empty() {
            self.state.extras = Extras::All;
        }
        Ok(())
    }

    #[inline(never)]
    fn end_with_extras(&mut self, system: System<'_>, hook: &mut impl Hook) {
        if system.asks_for_end_work() || self.state.needs_attention {
            self.end_work();
            if self.state.mode == Mode::Stop {
                return;
            }
            hook.after_writes(self.memory);
        }
        let shown = (!self.memory.bit(OUTPUTS_OFF)).then_some(Area::Output);
        match shown {
            Some(area) => self.write_outputs(area),
            None => self.write_outputs_off(),
        }
        #[cfg(feature = "applied")]
        if !self.memory.layout.range(Area::Terminal).is_empty() {
            self.remember_terminals(shown);
        }
        // After the outputs, so that a direction is set before its pulses start.
        #[cfg(feature = "hardware")]
        if self.uses_hardware() && self.is_moving() {
            self.drive_axes(shown.is_some() && self.state.mode == Mode::Run);
        }
        hook.after_scan(self);
        #[cfg(feature = "retain")]
        if self.state.retention.is_active() {
            self.keep_retained();
        }
    }
}
