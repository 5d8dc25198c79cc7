//! Scanning, RUN and STOP, and retained data.

use core::ffi::c_void;
use core::ops::Range;

use rungvm::hal::Storage;
use rungvm::{Mode, Place, Vm};

use crate::forces::Scanner;
use crate::handle::{Handle, Kind, addresses, give, keep_apart, not_null};
use crate::host::Host;
use crate::status::*;

/// A PLC. It lives in the memory that it was loaded into, and needs no freeing. One thread at a
/// time may use it.
pub struct Plc {
    _opaque: (),
}

pub(crate) struct Loaded {
    pub vm: Vm<'static>,
    pub host: Host,
    pub forces: Option<&'static mut dyn Scanner>,
    pub memory: Range<usize>,
    pub image: Range<usize>,
}

impl Loaded {
    /// Checks memory that is to hold something of this PLC's.
    pub fn check_spare_memory(&self, memory: *mut c_void, size: usize, needed: usize) -> Outcome {
        keep_apart(&addresses(memory, size), &self.memory)?;
        keep_apart(&addresses(memory, size), &self.image)?;
        if size < needed { Err(RUNGVM_ERROR_MEMORY) } else { Ok(()) }
    }
}

impl Kind for Loaded {
    const TAG: u32 = u32::from_le_bytes(*b"rPLC");
}

/// # Safety
///
/// `plc` is null or came from this library, and its memory and image are still there.
pub(crate) unsafe fn with(plc: *mut Plc, work: impl FnOnce(&mut Loaded) -> Outcome) -> Status {
    // SAFETY: The caller has promised it.
    status_of(|| unsafe { Handle::with(plc.cast(), work) })
}

/// Reads the inputs, runs the program once and writes the outputs. Keep calling it whatever the
/// mode. After `RUNGVM_ERROR_FAULT` the outputs are off, until `rungvm_start`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rungvm_scan(plc: *mut Plc) -> Status {
    let scan = |Loaded { vm, host, forces, .. }: &mut Loaded| {
        let scanned = match forces {
            Some(forces) => forces.scan(vm, host),
            None => vm.scan(host),
        };
        scanned.or(Err(RUNGVM_ERROR_FAULT))
    };
    // SAFETY: The caller's pointer is null or valid.
    unsafe { with(plc, scan) }
}

/// Goes to RUN, which is also the mode after loading.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rungvm_start(plc: *mut Plc) -> Status {
    let start = |plc: &mut Loaded| {
        plc.vm.start();
        Ok(())
    };
    // SAFETY: The caller's pointer is null or valid.
    unsafe { with(plc, start) }
}

/// Goes to STOP: turns the outputs off, saves retained data, and clears what is not latched.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rungvm_stop(plc: *mut Plc) -> Status {
    let stop = |plc: &mut Loaded| {
        plc.vm.stop(&mut plc.host);
        Ok(())
    };
    // SAFETY: The caller's pointer is null or valid.
    unsafe { with(plc, stop) }
}

/// How a PLC is doing.
#[repr(C)]
pub struct State {
    /// `sizeof(rungvm_state)`, set by the caller. Later releases add fields at the end.
    pub size: usize,
    /// 1 in RUN, else 0.
    pub is_running: u32,
    /// The FX error code of the latest fault, such as 6105 for the watchdog; 0 for none.
    pub fault_code: u32,
    /// The source file of that fault, from 1; 0 for the ladder program.
    pub fault_file: u32,
    /// Its step or line; `UINT32_MAX` if it has none.
    pub fault_position: u32,
}

/// Fills in a `state` whose `size` is set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rungvm_get_state(plc: *mut Plc, state: *mut State) -> Status {
    let report = |plc: &mut Loaded| {
        // SAFETY: Every version of the struct starts with its size.
        let size = unsafe { not_null(state)?.cast::<usize>().read() };
        if size < size_of::<State>() {
            return Err(RUNGVM_ERROR_ARGUMENT);
        }
        let fault = plc.vm.fault();
        let (fault_file, fault_position) = match fault.and_then(|fault| fault.place()) {
            Some(Place::Step(step)) => (0, step),
            Some(Place::Line { file, line }) => (file.into(), line),
            _ => (0, u32::MAX),
        };
        let is_running = (plc.vm.mode() == Mode::Run).into();
        let fault_code = fault.map_or(0, |fault| fault.code().into());
        // SAFETY: It is long enough.
        unsafe { give(state, State { size, is_running, fault_code, fault_file, fault_position }) }
    };
    // SAFETY: The caller's pointer is null or valid.
    unsafe { with(plc, report) }
}

/// Brings retained data back from the flash. Call it after loading; otherwise the first scan does.
/// Data that cannot be read is left as it is, and keeps the PLC stopped.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rungvm_restore_retained(plc: *mut Plc) -> Status {
    // SAFETY: The caller's pointer is null or valid.
    unsafe { with(plc, |plc| plc.vm.restore_retained(&mut plc.host).map_err(of_storage)) }
}

/// Saves the retained data that has changed. Call it on a power-fail warning.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rungvm_save_retained(plc: *mut Plc) -> Status {
    // SAFETY: The caller's pointer is null or valid.
    unsafe { with(plc, |plc| plc.vm.save_retained(&mut plc.host).map_err(of_storage)) }
}

/// Erases the retained data in flash, damaged or not, and carries on from the memory as it is.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rungvm_discard_retained(plc: *mut Plc) -> Status {
    // SAFETY: The caller's pointer is null or valid.
    unsafe { with(plc, |plc| plc.vm.discard_retained(&mut plc.host).map_err(of_storage)) }
}

/// Allows or forbids erasing the flash, which is allowed after loading. While it is forbidden, no
/// scan waits for an erase, and a save that needs one fails with `RUNGVM_ERROR_NEEDS_ERASE`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rungvm_allow_erasing(plc: *mut Plc, is_allowed: bool) -> Status {
    let allow = |plc: &mut Loaded| {
        plc.host.journal.iter_mut().for_each(|journal| journal.allow_erasing(is_allowed));
        Ok(())
    };
    // SAFETY: The caller's pointer is null or valid.
    unsafe { with(plc, allow) }
}

/// While erasing is allowed, erases one page that a later save will need. Tells whether more are due.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rungvm_erase_ahead(plc: *mut Plc, is_more_due: *mut bool) -> Status {
    let erase = |plc: &mut Loaded| {
        let is_due = match &mut plc.host.journal {
            Some(journal) => journal.idle().map(|()| journal.is_erase_due()).map_err(of_storage)?,
            None => false,
        };
        // SAFETY: The caller's pointer is null or valid.
        unsafe { give(is_more_due, is_due) }
    };
    // SAFETY: The caller's pointer is null or valid.
    unsafe { with(plc, erase) }
}
