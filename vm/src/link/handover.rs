//! What a download does to a PLC, on every host.

use crate::{Hal, Mode, Vm};

/// The passage from a program to the one that has been downloaded.
///
/// The old program stops, so its outputs go off and its latched devices are saved. The new one
/// starts afresh with those devices, in the mode that the PLC was in. The two VMs need not exist at
/// the same time, and can use the same RAM.
#[derive(Clone, Copy, Debug)]
#[must_use = "the new program needs it"]
pub struct Handover {
    was_running: bool,
}

impl Handover {
    /// For the first program after a reset, which starts in RUN.
    pub const POWER_ON: Self = Self { was_running: true };

    /// Ends the old program.
    pub fn take(old: &mut Vm<'_>, hal: &mut dyn Hal) -> Self {
        let was_running = old.mode() == Mode::Run;
        old.stop(hal);
        Self { was_running }
    }

    /// Sets up a VM that has just been made. If the retained data cannot be read, it is left as it
    /// is, and the PLC stays stopped with a fault.
    pub fn give(self, new: &mut Vm<'_>, hal: &mut dyn Hal) {
        #[cfg(feature = "retain")]
        let _ = new.restore_retained(hal);
        if !self.was_running {
            new.stop(hal);
        }
    }
}
