//! Holding bits at a value, whatever the terminals or the program say.

use core::ffi::{c_char, c_void};

use rungvm::{Device, Fault, Hal, Vm};

use crate::handle::{not_null, text};
use crate::plc::{Loaded, Plc, with};
use crate::status::*;

/// The bytes of memory for up to 64 forces, at any alignment.
pub const RUNGVM_FORCES_SIZE: usize = 1536;

/// A debugger. Scanning through one is a second interpreter, which only a program that opens
/// forces should have to link.
pub(crate) trait Scanner {
    fn scan(&mut self, vm: &mut Vm<'_>, hal: &mut dyn Hal) -> Result<(), Fault>;
    fn force(&mut self, device: Device, on: bool) -> Outcome;
    /// `None` ends every force.
    fn release(&mut self, device: Option<Device>);
}

#[cfg(feature = "debug")]
impl Scanner for rungvm::debug::Debugger<'static> {
    fn scan(&mut self, vm: &mut Vm<'_>, hal: &mut dyn Hal) -> Result<(), Fault> {
        self.scan(vm, hal)
    }

    fn force(&mut self, device: Device, on: bool) -> Outcome {
        self.force(device, on).map_err(|why| match why {
            rungvm::debug::DebugError::Full => RUNGVM_ERROR_MEMORY,
            _ => RUNGVM_ERROR_VALUE,
        })
    }

    fn release(&mut self, device: Option<Device>) {
        match device {
            Some(device) => self.release(device),
            None => self.release_all(),
        }
    }
}

/// Gives a PLC memory for forces, with none in it. They outlast `rungvm_change`, and the memory
/// belongs to the PLC as long. It needs the feature `debug`.
#[unsafe(no_mangle)]
#[cfg_attr(not(feature = "debug"), allow(unused_variables))]
pub unsafe extern "C" fn rungvm_forces_open(
    plc: *mut Plc,
    memory: *mut c_void,
    memory_size: usize,
) -> Status {
    let open = |plc: &mut Loaded| {
        plc.check_spare_memory(not_null(memory)?, memory_size, RUNGVM_FORCES_SIZE)?;
        cfg_select! {
            feature = "debug" => {
                type Debugger = rungvm::debug::Debugger<'static>;
                const { assert!(size_of::<Debugger>() + align_of::<Debugger>() <= RUNGVM_FORCES_SIZE) };
                plc.forces = None;
                let debugger = crate::handle::aligned::<Debugger>(memory);
                // SAFETY: The memory is long enough, and the caller has given it up.
                plc.forces = Some(unsafe {
                    debugger.write(Debugger::default());
                    &mut *debugger
                });
                Ok(())
            }
            _ => Err(RUNGVM_ERROR_FEATURE),
        }
    };
    // SAFETY: The caller's pointer is null or valid.
    unsafe { with(plc, open) }
}

/// # Safety
///
/// `name` is null or a C string.
unsafe fn bit_named(vm: &Vm<'_>, name: *const c_char) -> Outcome<Device> {
    // SAFETY: The caller has promised it.
    let device = unsafe { text(name) }?.parse().or(Err(RUNGVM_ERROR_NAME))?;
    vm.bit(device).map(|_| device).map_err(of_access)
}

/// Holds a bit such as `"X0"` or `"T5"` at a value. Every instruction sees that, and a forced output
/// reaches its terminal, except in STOP or under M8034. Special relays cannot be forced.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rungvm_force(plc: *mut Plc, name: *const c_char, on: bool) -> Status {
    let force = |Loaded { vm, forces, .. }: &mut Loaded| {
        // SAFETY: The caller's pointer is null or valid.
        let device = unsafe { bit_named(vm, name) }?;
        forces.as_mut().ok_or(RUNGVM_ERROR_HANDLE)?.force(device, on)
    };
    // SAFETY: The caller's pointer is null or valid.
    unsafe { with(plc, force) }
}

/// Ends a force, or with a null `name` all of them. A bit keeps its value until something writes it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rungvm_release(plc: *mut Plc, name: *const c_char) -> Status {
    let release = |Loaded { vm, forces, .. }: &mut Loaded| {
        // SAFETY: The caller's pointer is valid.
        let device = (!name.is_null()).then(|| unsafe { bit_named(vm, name) }).transpose()?;
        forces.iter_mut().for_each(|forces| forces.release(device));
        Ok(())
    };
    // SAFETY: The caller's pointer is null or valid.
    unsafe { with(plc, release) }
}
