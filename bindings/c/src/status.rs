//! What every function returns. The numbers never change.

use core::ffi::c_char;

use rungvm::hal::StorageError;
use rungvm::{AccessError, ImageError, LoadError};

/// `RUNGVM_OK`, or why not. Later releases may add codes.
pub type Status = i32;

/// Success.
pub const RUNGVM_OK: Status = 0;
/// A pointer that is needed is null.
pub const RUNGVM_ERROR_NULL: Status = 1;
/// The memory is too small, or overlaps memory in use.
pub const RUNGVM_ERROR_MEMORY: Status = 2;
/// The handle is not one that is open, or the master ports or forces have not been opened.
pub const RUNGVM_ERROR_HANDLE: Status = 3;
/// The call came from within a callback.
pub const RUNGVM_ERROR_BUSY: Status = 4;
/// A struct's size or contents, or a constant, is not valid.
pub const RUNGVM_ERROR_ARGUMENT: Status = 5;
/// The bytes are no image, or a damaged one.
pub const RUNGVM_ERROR_IMAGE: Status = 6;
/// The image or the retained data comes from a later release.
pub const RUNGVM_ERROR_VERSION: Status = 7;
/// This build of the library lacks a feature, routine or protocol that is needed.
pub const RUNGVM_ERROR_FEATURE: Status = 8;
/// A fault has stopped the PLC.
pub const RUNGVM_ERROR_FAULT: Status = 9;
/// There is no device or variable of this name.
pub const RUNGVM_ERROR_NAME: Status = 10;
/// The device was left out of this image.
pub const RUNGVM_ERROR_ABSENT: Status = 11;
/// The value does not fit the type.
pub const RUNGVM_ERROR_VALUE: Status = 12;
/// The retained data is damaged.
pub const RUNGVM_ERROR_DAMAGED: Status = 13;
/// The flash has failed, or is too small for the retained data.
pub const RUNGVM_ERROR_FLASH: Status = 14;
/// The peer does not speak the port's protocol. Close the connection.
pub const RUNGVM_ERROR_PROTOCOL: Status = 15;
/// The save needs an erase, which `rungvm_allow_erasing` has forbidden.
pub const RUNGVM_ERROR_NEEDS_ERASE: Status = 16;
/// A macro of the same screen or button has yet to end.
pub const RUNGVM_ERROR_TOO_SOON: Status = 17;

/// Says what a status means, in English. The text is static.
#[unsafe(no_mangle)]
pub extern "C" fn rungvm_status_text(status: Status) -> *const c_char {
    let text = match status {
        RUNGVM_OK => c"success",
        RUNGVM_ERROR_NULL => c"a pointer that is needed is null",
        RUNGVM_ERROR_MEMORY => c"the memory is too small, or overlaps memory in use",
        RUNGVM_ERROR_HANDLE => c"the handle is not one that is open",
        RUNGVM_ERROR_BUSY => c"the call came from within a callback",
        RUNGVM_ERROR_ARGUMENT => c"a struct's size or contents, or a constant, is not valid",
        RUNGVM_ERROR_IMAGE => c"the bytes are no image, or a damaged one",
        RUNGVM_ERROR_VERSION => c"the image or the retained data comes from a later release",
        RUNGVM_ERROR_FEATURE => c"this library lacks a feature, routine or protocol that is needed",
        RUNGVM_ERROR_FAULT => c"a fault has stopped the PLC",
        RUNGVM_ERROR_NAME => c"there is no device or variable of this name",
        RUNGVM_ERROR_ABSENT => c"the device was left out of this image",
        RUNGVM_ERROR_VALUE => c"the value does not fit the type",
        RUNGVM_ERROR_DAMAGED => c"the retained data is damaged",
        RUNGVM_ERROR_FLASH => c"the flash has failed, or is too small for the retained data",
        RUNGVM_ERROR_PROTOCOL => c"the peer does not speak the protocol of this port",
        RUNGVM_ERROR_NEEDS_ERASE => c"the save needs an erase, which is not allowed now",
        RUNGVM_ERROR_TOO_SOON => c"a macro of the same screen or button has yet to end",
        _ => c"unknown status",
    };
    text.as_ptr()
}

pub(crate) type Outcome<T = ()> = Result<T, Status>;

pub(crate) fn status_of(work: impl FnOnce() -> Outcome) -> Status {
    work().err().unwrap_or(RUNGVM_OK)
}

pub(crate) fn of_image(error: ImageError) -> Status {
    match error {
        ImageError::Version(_) | ImageError::UnknownInstruction(_) => RUNGVM_ERROR_VERSION,
        ImageError::NeedsApplied | ImageError::LeftOut(_) => RUNGVM_ERROR_FEATURE,
        _ => RUNGVM_ERROR_IMAGE,
    }
}

pub(crate) fn of_load(error: LoadError) -> Status {
    match error {
        LoadError::Ram { .. } => RUNGVM_ERROR_MEMORY,
        LoadError::Alignment => RUNGVM_ERROR_ARGUMENT,
        _ => RUNGVM_ERROR_FEATURE,
    }
}

pub(crate) fn of_access(error: AccessError) -> Status {
    match error {
        AccessError::Name => RUNGVM_ERROR_NAME,
        AccessError::Absent => RUNGVM_ERROR_ABSENT,
        _ => RUNGVM_ERROR_VALUE,
    }
}

pub(crate) fn of_storage(error: StorageError) -> Status {
    match error {
        StorageError::Damaged => RUNGVM_ERROR_DAMAGED,
        StorageError::Version(_) => RUNGVM_ERROR_VERSION,
        StorageError::NeedsErase => RUNGVM_ERROR_NEEDS_ERASE,
        _ => RUNGVM_ERROR_FLASH,
    }
}
