//! Input, timer and counter interrupts.
//!
//! The HAL does not break into a scan. What has happened since the scan before is gathered, and its
//! routines run before the ladder, or at the next EI.

use rungvm_isa::Image;
use rungvm_isa::image::EntryKind;
use rungvm_isa::interrupt::Interrupt;
use rungvm_isa::layout::Area;

use crate::machine::Machine;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Interrupts {
    allowed: bool,
    /// For each source, how often its routine is due.
    waiting: [u16; Interrupt::SOURCES],
    /// For each input, the HAL's total of edges; for each timer, the time towards its next interval.
    progress: [u32; Interrupt::SOURCES],
    /// The sources whose `progress` has been started.
    watched: u32,
}

/// The image's interrupt routines and their code offsets.
fn routines<'i>(image: &Image<'i>) -> impl Iterator<Item = (Interrupt, u32)> + use<'i> {
    let entries = image.entries().iter().filter(|entry| entry.is(EntryKind::Interrupt));
    entries
        .filter_map(|entry| Some((Interrupt::from_number(entry.number.get())?, entry.offset.get())))
}

impl Machine<'_> {
    pub fn allow_interrupts(&mut self, allow: bool) {
        self.state.hardware.interrupts.allowed = allow;
    }

    /// Whether the program has interrupt routines, or the one before it had.
    #[inline]
    pub fn has_interrupts(&self) -> bool {
        self.image.entries().len() > self.image.programs().len()
            || self.state.hardware.interrupts.watched != 0
    }

    #[inline(never)]
    pub(crate) fn gather_interrupts(&mut self, is_first: bool) {
        let was_watched = core::mem::take(&mut self.state.hardware.interrupts.watched);
        for (interrupt, _) in routines(self.image) {
            let (state, source) = (&mut self.state.hardware.interrupts, interrupt.source());
            let Some(progress) = state.progress.get_mut(source) else { continue };
            let is_new = is_first || was_watched >> source & 1 == 0;
            state.watched |= 1 << source;
            let times = match interrupt {
                Interrupt::Input { input, rising } => {
                    let total =
                        self.hal.pulse_inputs().map_or(0, |inputs| inputs.edges(input, rising));
                    total.wrapping_sub(core::mem::replace(progress, total))
                }
                Interrupt::Timer { interval_ms, .. } => {
                    let interval_us = 1000 * u32::from(interval_ms.max(1));
                    let so_far = if is_new { 0 } else { *progress };
                    let total = so_far.saturating_add(self.state.clock.tick().elapsed_us);
                    *progress = total % interval_us;
                    total / interval_us
                }
                Interrupt::Counter(_) => 0,
            };
            self.raise(interrupt, if is_new { 0 } else { times });
        }
    }

    /// A masked interrupt is dropped. While DI is in force, each source waits at most once.
    pub(crate) fn raise(&mut self, interrupt: Interrupt, times: u32) {
        let masked = self.memory.bit(Area::SpecialRelay.at(interrupt.mask_relay()));
        let state = &mut self.state.hardware.interrupts;
        let most = if state.allowed { u16::MAX } else { 1 };
        if let Some(waiting) = state.waiting.get_mut(interrupt.source()).filter(|_| !masked) {
            *waiting = times.saturating_add((*waiting).into()).min(most.into()) as u16;
        }
    }

    /// Takes the most urgent interrupt that may run now, and gives its routine's code offset.
    pub fn next_interrupt(&mut self) -> Option<u32> {
        let state = &mut self.state.hardware.interrupts;
        let is_due =
            |source| state.allowed && state.waiting.get(source).is_some_and(|&times| times > 0);
        let due = routines(self.image).filter(|(interrupt, _)| is_due(interrupt.source()));
        let (interrupt, offset) = due.min_by_key(|(interrupt, _)| interrupt.source())?;
        *state.waiting.get_mut(interrupt.source())? -= 1;
        Some(offset)
    }
}
