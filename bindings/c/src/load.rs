//! Loading a program, and going from one to the next.

use core::ffi::c_void;
use core::mem::MaybeUninit;

use rungvm::link::Handover;
use rungvm::{Image, Vm};

use crate::callbacks::Callbacks;
use crate::flash::Flash;
use crate::handle::{Handle, addresses, bytes, give, keep_apart, not_null};
use crate::host::Host;
use crate::plc::{Loaded, Plc};
use crate::status::*;

/// What a PLC takes beside its image's RAM. A caller's fixed buffer relies on it, so it never grows.
const OWN_BYTES: usize = 1024 + 128 * size_of::<usize>();
const _: () = assert!(Handle::<Loaded>::BYTES <= OWN_BYTES);

/// An image and the memory for it, as a caller has given them.
#[derive(Clone, Copy)]
struct Given {
    image: *const c_void,
    image_size: usize,
    memory: *mut c_void,
    memory_size: usize,
}

/// The bytes of RAM that an image needs. Not inlined, so that the image leaves the stack again.
#[inline(never)]
fn ram_size(bytes: &[u8]) -> Outcome<usize> {
    let mut image = Image::empty();
    image.verify_in_place(bytes).map_err(of_image)?;
    Vm::FEATURES.contains(image.features()).then(|| image.ram_size()).ok_or(RUNGVM_ERROR_FEATURE)
}

impl Given {
    /// Checks all that can keep a PLC from loading, and touches nothing. Gives the size of its RAM.
    ///
    /// # Safety
    ///
    /// As for [`rungvm_load`].
    unsafe fn check(self) -> Outcome<usize> {
        not_null(self.memory)?;
        let image = addresses(self.image, self.image_size);
        keep_apart(&image, &addresses(self.memory, self.memory_size))?;
        // SAFETY: The caller has promised it.
        let ram_size = ram_size(unsafe { bytes(self.image, self.image_size) }?)?;
        if self.memory_size < OWN_BYTES + ram_size {
            return Err(RUNGVM_ERROR_MEMORY);
        }
        let is_odd = (self.image.addr() | self.memory.addr()) & 1 != 0;
        if cfg!(feature = "aligned") && is_odd { Err(RUNGVM_ERROR_ARGUMENT) } else { Ok(ram_size) }
    }

    /// Powers a PLC on, with its handle in the first [`OWN_BYTES`]. There that replaces any earlier
    /// one, whatever the size of the image, so no stale PLC stays open.
    ///
    /// # Safety
    ///
    /// [`check`](Self::check) has given `ram_size`, and nothing uses the memory.
    #[inline(never)]
    unsafe fn power_on(self, ram_size: usize, host: Host) -> Outcome<*mut Handle<Loaded>> {
        // SAFETY: The memory is long enough, and clearing initializes it. The caller keeps the image
        // as it is for as long as the PLC is used. Every field is written.
        unsafe {
            let ram = self.memory.cast::<u8>().add(OWN_BYTES);
            ram.write_bytes(0, ram_size);
            let ram = core::slice::from_raw_parts_mut(ram, ram_size);
            Handle::open_in_place(self.memory, |plc: *mut Loaded| {
                (&raw mut (*plc).host).write(host);
                (&raw mut (*plc).forces).write(None);
                (&raw mut (*plc).memory).write(addresses(self.memory, self.memory_size));
                (&raw mut (*plc).image).write(addresses(self.image, self.image_size));
                let vm = Vm::unloaded_in(&mut *(&raw mut (*plc).vm).cast::<MaybeUninit<_>>());
                vm.load(bytes(self.image, self.image_size)?, ram).map_err(of_load)
            })
        }
    }
}

/// Checks an image, and gives the bytes of memory that a PLC needs for it, at any alignment.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rungvm_memory_size(
    image: *const c_void,
    image_size: usize,
    size: *mut usize,
) -> Status {
    // SAFETY: The caller's pointers are null or valid.
    status_of(|| unsafe {
        let image = Image::verify(bytes(image, image_size)?).map_err(of_image)?;
        give(size, OWN_BYTES + image.ram_size())
    })
}

/// Powers a PLC on in `memory`. The image, which may be in flash, and the memory belong to it for
/// as long as it is used. `hal` is copied. A PLC that was loaded into the same memory is replaced,
/// so a callback of that PLC must not do this.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rungvm_load(
    image: *const c_void,
    image_size: usize,
    memory: *mut c_void,
    memory_size: usize,
    hal: *const Callbacks,
    plc: *mut *mut Plc,
) -> Status {
    let given = Given { image, image_size, memory, memory_size };
    // SAFETY: The caller's pointers are null or valid, and it has given the memory up.
    status_of(|| unsafe {
        give(plc, core::ptr::null_mut())?;
        let callbacks = Callbacks::copy(hal)?;
        let host = Host { journal: Flash::journal(&callbacks)?, callbacks, masters: None };
        give(plc, given.power_on(given.check()?, host)?.cast())
    })
}

/// Changes the program between two scans, keeping devices and variables. On success `*plc` is the
/// new PLC, in the new `memory`, and the old memory and image are free. Otherwise the old runs on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rungvm_change(
    plc: *mut *mut Plc,
    image: *const c_void,
    image_size: usize,
    memory: *mut c_void,
    memory_size: usize,
) -> Status {
    let given = Given { image, image_size, memory, memory_size };
    let move_on = |old: &mut Loaded| {
        let new_memory = addresses(memory, memory_size);
        keep_apart(&new_memory, &old.memory)?;
        keep_apart(&new_memory, &old.image)?;
        let host = Host { callbacks: old.host.callbacks, journal: None, masters: None };
        // SAFETY: The caller's pointers are null or valid, and the old PLC uses none of that memory.
        unsafe {
            let new = given.power_on(given.check()?, host)?;
            Handle::with(new, |new| take_over(new, old)).inspect_err(|_| Handle::close(new))?;
            Ok(new)
        }
    };
    // SAFETY: The caller's pointers are null or valid, and `with` has found the old handle open.
    status_of(|| unsafe {
        let old = not_null(plc)?.read().cast();
        let new = Handle::with(old, move_on)?;
        Handle::<Loaded>::close(old);
        give(plc, new.cast())
    })
}

#[inline(never)]
fn take_over(new: &mut Loaded, old: &mut Loaded) -> Outcome {
    new.vm.take_over(&old.vm).or(Err(RUNGVM_ERROR_BUSY))?;
    new.forces = old.forces.take();
    new.host.journal = old.host.journal.take();
    new.host.masters = old.host.masters.take();
    new.host.masters.iter_mut().for_each(|masters| masters.restart_polls());
    Ok(())
}

/// Goes to a program that has been downloaded. The old one stops, and the new one starts afresh
/// with the retained data, in the mode that the PLC was in. `memory` may be that of the old PLC.
/// Forces end, and master ports must be opened again. If the image cannot run, the old runs on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rungvm_replace(
    plc: *mut *mut Plc,
    image: *const c_void,
    image_size: usize,
    memory: *mut c_void,
    memory_size: usize,
) -> Status {
    let given = Given { image, image_size, memory, memory_size };
    // SAFETY: The caller's pointers are null or valid, and the old PLC is closed before its memory
    // may be used again.
    status_of(|| unsafe {
        let old = not_null(plc)?.read().cast();
        let ram_size = given.check()?;
        let (handover, host) = Handle::with(old, |Loaded { vm, host, .. }| {
            let handover = Handover::take(vm, host);
            Ok((handover, Host { journal: host.journal.take(), masters: None, ..*host }))
        })?;
        Handle::<Loaded>::close(old);
        let new = given.power_on(ram_size, host)?;
        give(plc, new.cast())?;
        Handle::with(new, |Loaded { vm, host, .. }| {
            handover.give(vm, host);
            Ok(())
        })
    })
}
