//! Retained data: what is saved, when, and how it comes back. `spec/retained.md` has the format.

mod journal;
mod records;

pub use journal::Journal;
use rungvm_isa::image::Setting;
use rungvm_isa::layout::Area;

use crate::hal::StorageError;
use crate::machine::Machine;
use crate::machine::fault::{Cause, Fault};
use crate::machine::memory::copy;
use crate::machine::special::{RETENTION_FAILED, RETENTION_FAILED_LATCH};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(u8)]
pub(crate) enum Link {
    /// Storage has not been read yet.
    #[default]
    Unopened,
    /// The HAL has none.
    Absent,
    /// It holds what the sums in RAM say.
    InStep,
    /// It must be written whole: a write failed, or the program or its memory was replaced.
    Behind,
    /// It could not be read, and is left alone.
    Refused(StorageError),
}

/// How the VM stands with its storage.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Retention {
    pub link: Link,
    /// Whether the latest save needed an erase that the host did not allow.
    pub awaits_erase: bool,
    /// 0 for never.
    interval_us: u64,
    /// Whether the host has replaced the project's interval.
    is_hosts_interval: bool,
    since_save_us: u64,
    /// When a paused PLC next saves, by the host's clock.
    pause_save_us: u64,
}

impl Retention {
    pub fn new(image: &rungvm_isa::Image<'_>) -> Self {
        Self {
            interval_us: 1000 * u64::from(image.setting(Setting::SaveIntervalMs)),
            ..Self::default()
        }
    }

    pub fn set_hosts_interval(&mut self, interval_us: u64) {
        (self.interval_us, self.is_hosts_interval) = (interval_us, true);
    }

    /// Carries on with the storage of another program, but not with that program's interval.
    pub fn taking_over(self, old: Self) -> Self {
        let Self { interval_us, is_hosts_interval, .. } =
            if old.is_hosts_interval && !self.is_hosts_interval { old } else { self };
        let mut new = Self { interval_us, is_hosts_interval, ..old };
        if interval_us != old.interval_us {
            new.pause_save_us = 0;
        }
        new.fall_behind();
        new
    }

    /// Whether there is storage to be kept up to date.
    #[inline]
    pub fn is_active(&self) -> bool {
        matches!(self.link, Link::InStep | Link::Behind)
    }

    /// Has the end of this scan save, unless the project never saves by time.
    #[cfg(feature = "fx3u")]
    pub fn hasten(&mut self) {
        self.since_save_us = self.interval_us;
    }

    /// Notes that memory no longer follows from what was saved.
    pub fn fall_behind(&mut self) {
        if self.link == Link::InStep {
            self.link = Link::Behind;
        }
    }
}

impl Machine<'_> {
    /// Reads the storage unless that has been done. A refusal stops the PLC.
    pub fn ensure_storage_open(&mut self) -> Result<(), Fault> {
        match self.state.retention.link {
            Link::Unopened => self.open_storage().or(self.state.halted.map_or(Ok(()), Err)),
            Link::Refused(_) => Err(self.halt(Cause::STORAGE, None)),
            _ => Ok(()),
        }
    }

    pub fn open_storage(&mut self) -> Result<(), StorageError> {
        let (memory, regions) = (self.memory, self.image.retained());
        let Some(storage) = self.hal.storage() else {
            self.state.retention.link = Link::Absent;
            return Ok(());
        };
        // A first pass changes nothing, so that a refusal leaves memory as it was.
        let loaded = storage
            .load(&mut |save| records::apply(save, memory, &[]))
            .and_then(|()| storage.load(&mut |save| records::apply(save, memory, regions)));
        if let Err(error) = loaded {
            self.state.retention.link = Link::Refused(error);
            self.halt(Cause::STORAGE, None);
            return Err(error);
        }
        if matches!(self.state.retention.link, Link::Refused(_)) {
            self.start();
        }
        self.note_saved();
        Ok(())
    }

    fn note_saved(&mut self) {
        records::note_saved(self.memory, self.image.retained());
        copy(self.memory.area(Area::RetainedVariable), self.memory.area(Area::SavedVariable));
        self.state.retention.link = Link::InStep;
    }

    pub fn save(&mut self) -> Result<(), StorageError> {
        let (memory, regions, link) =
            (self.memory, self.image.retained(), self.state.retention.link);
        if let Link::Refused(error) = link {
            return Err(error);
        }
        let may_save = self.state.retention.is_active() && !self.state.is_mid_scan;
        let Some(storage) = self.hal.storage().filter(|_| may_save) else { return Ok(()) };
        self.state.retention.since_save_us = 0;

        let changes = records::Save::changes(memory, regions);
        let saved = match changes.len() {
            0 if link == Link::InStep => return Ok(()),
            length if link == Link::InStep && length <= storage.room() => {
                changes.write(length, &mut |bytes| storage.append(length, bytes))
            }
            _ => {
                let whole = records::Save::whole(memory, regions);
                let length = whole.len();
                whole.write(length, &mut |bytes| storage.replace(length, bytes))
            }
        };
        self.state.retention.awaits_erase = saved == Err(StorageError::NeedsErase);
        memory.set_bit(RETENTION_FAILED, saved.is_err());
        self.note_saved();
        saved.inspect_err(|_| self.report_storage_failure())
    }

    #[cold]
    fn report_storage_failure(&mut self) {
        self.state.retention.link = Link::Behind;
        self.memory.set_bit(RETENTION_FAILED, true);
        self.memory.set_bit(RETENTION_FAILED_LATCH, true);
        self.report(Cause::STORAGE, None);
    }

    /// Links write latched devices in a pause too, while the program's time stands still.
    pub fn keep_retained_in_pause(&mut self, now_us: u64) {
        let retention = &mut self.state.retention;
        if retention.interval_us != 0 && now_us >= retention.pause_save_us {
            retention.pause_save_us = now_us.saturating_add(retention.interval_us);
            // A failure has been reported as a fault.
            _ = self.save();
        }
    }

    #[inline(never)]
    fn has_changed_variables(&self) -> bool {
        self.memory.area(Area::RetainedVariable) != self.memory.area(Area::SavedVariable)
    }

    /// Saves at the end of a scan if that is due, and otherwise lets the storage tidy up.
    #[inline(always)]
    pub fn keep_retained(&mut self) {
        let retention = &mut self.state.retention;
        retention.since_save_us =
            retention.since_save_us.saturating_add(self.state.clock.elapsed_us);
        let is_time =
            retention.interval_us != 0 && retention.since_save_us >= retention.interval_us;
        let has_variables = !self.memory.layout.range(Area::RetainedVariable).is_empty();
        if is_time || (has_variables && self.has_changed_variables()) {
            // A failure has been reported as a fault.
            _ = self.save();
        } else if self.hal.storage().is_some_and(|storage| storage.idle().is_err()) {
            self.report_storage_failure();
        }
    }
}
