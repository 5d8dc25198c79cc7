//! Restoring, saving and discarding retained data.

use crate::hal::{Hal, StorageError};
use crate::retain::Link;
use crate::vm::Vm;

impl Vm<'_> {
    /// Brings retained data back from the HAL's storage, if it has any. Call it before touching
    /// memory; otherwise the first scan does.
    ///
    /// # Errors
    ///
    /// Storage that cannot be read is left as it is, and the PLC stays stopped until this succeeds
    /// or [`discard_retained`](Self::discard_retained) is called.
    pub fn restore_retained(&mut self, hal: &mut dyn Hal) -> Result<(), StorageError> {
        self.state.needs_attention = true;
        self.machine(hal, 0).open_storage()
    }

    /// Saves the retained data that has changed. Call it on a power-fail warning.
    ///
    /// In the middle of a scan, as after the watchdog, it saves nothing: the last save stands.
    pub fn save_retained(&mut self, hal: &mut dyn Hal) -> Result<(), StorageError> {
        self.machine(hal, 0).save()
    }

    /// Whether the latest save failed because the host did not allow an erase. Save again once
    /// the storage has no erase due.
    pub fn is_save_overdue(&self) -> bool {
        self.state.retention.awaits_erase
    }

    /// Erases the storage, and carries on from the memory as it is.
    pub fn discard_retained(&mut self, hal: &mut dyn Hal) -> Result<(), StorageError> {
        hal.storage().map_or(Ok(()), |storage| storage.erase())?;
        self.state.needs_attention = true;
        let was_refused = matches!(self.state.retention.link, Link::Refused(_));
        self.state.retention.link =
            if hal.storage().is_some() { Link::Behind } else { Link::Absent };
        if was_refused {
            self.start();
        }
        Ok(())
    }

    /// Replaces the project's time between saves, also through an online change. 0 turns saving by
    /// time off.
    pub fn set_save_interval_us(&mut self, interval_us: u64) {
        self.state.retention.set_hosts_interval(interval_us);
    }
}
