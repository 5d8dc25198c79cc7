//! Rust values in the caller's memory, and the checks on every pointer that comes from C.

use core::ffi::{CStr, c_char, c_void};
use core::ops::Range;

use crate::status::*;

/// A value behind a tag that says whether it may be used.
///
/// The tag comes first in every kind, so that a handle of the wrong kind is read within its memory.
#[repr(C)]
pub(crate) struct Handle<T> {
    tag: u32,
    value: T,
}

/// What a handle can hold.
pub(crate) trait Kind {
    /// The tag of an open handle. That of a busy one is its inverse.
    const TAG: u32;
}

impl<T: Kind> Handle<T> {
    /// The bytes that it takes at any alignment.
    pub(crate) const BYTES: usize = size_of::<Self>() + align_of::<Self>() - 1;

    /// # Safety
    ///
    /// `memory` is [`Self::BYTES`] writable bytes that nothing else uses.
    pub unsafe fn open(memory: *mut u8, value: T) -> *mut Self {
        let handle = aligned::<Self>(memory.cast());
        // SAFETY: It is aligned, and inside the memory.
        unsafe { handle.write(Self { tag: T::TAG, value }) };
        handle
    }

    /// The same, for a value that is too large for the stack. The handle is open if `fill` succeeds.
    ///
    /// # Safety
    ///
    /// As for [`open`](Self::open), and when `fill` succeeds it has made a whole value.
    pub unsafe fn open_in_place(
        memory: *mut c_void,
        fill: impl FnOnce(*mut T) -> Outcome,
    ) -> Outcome<*mut Self> {
        let handle = aligned::<Self>(memory);
        // SAFETY: It is aligned, and inside the memory.
        unsafe {
            Self::close(handle);
            fill(&raw mut (*handle).value)?;
            (*handle).tag = T::TAG;
        }
        Ok(handle)
    }

    /// Lends the value to `work`. Meanwhile a callback that comes back with the handle is refused.
    ///
    /// # Safety
    ///
    /// `handle` is null, or its memory is still there and no other thread uses it.
    pub unsafe fn with<R>(
        handle: *mut Self,
        work: impl FnOnce(&mut T) -> Outcome<R>,
    ) -> Outcome<R> {
        if !not_null(handle)?.is_aligned() {
            return Err(RUNGVM_ERROR_HANDLE);
        }
        // SAFETY: The tag is never borrowed, and it shows that the value is there and not lent out.
        unsafe {
            match (*handle).tag {
                tag if tag == T::TAG => (*handle).tag = !T::TAG,
                tag if tag == !T::TAG => return Err(RUNGVM_ERROR_BUSY),
                _ => return Err(RUNGVM_ERROR_HANDLE),
            }
            let outcome = work(&mut (*handle).value);
            (*handle).tag = T::TAG;
            outcome
        }
    }

    /// # Safety
    ///
    /// `handle` is aligned, and its memory is there.
    pub unsafe fn close(handle: *mut Self) {
        // SAFETY: The caller has promised it.
        unsafe { (*handle).tag = 0 };
    }
}

pub(crate) fn not_null<T>(pointer: *mut T) -> Outcome<*mut T> {
    if pointer.is_null() { Err(RUNGVM_ERROR_NULL) } else { Ok(pointer) }
}

/// # Safety
///
/// `start` is null, or `length` bytes that stay as they are for `'a`.
pub(crate) unsafe fn bytes<'a>(start: *const c_void, length: usize) -> Outcome<&'a [u8]> {
    if length > isize::MAX as usize {
        return Err(RUNGVM_ERROR_ARGUMENT);
    }
    // SAFETY: The caller has promised it.
    Ok(unsafe { core::slice::from_raw_parts(not_null(start.cast_mut())?.cast(), length) })
}

/// # Safety
///
/// `name` is null, or a C string that lasts for `'a`.
pub(crate) unsafe fn text<'a>(name: *const c_char) -> Outcome<&'a str> {
    // SAFETY: The caller has promised it.
    unsafe { CStr::from_ptr(not_null(name.cast_mut())?) }.to_str().or(Err(RUNGVM_ERROR_NAME))
}

/// The first address in `memory` that suits a `T`. It skips fewer bytes than that alignment.
pub(crate) fn aligned<T>(memory: *mut c_void) -> *mut T {
    memory.map_addr(|address| address.next_multiple_of(align_of::<T>())).cast()
}

/// # Safety
///
/// `to` is null, or a place for a `T`.
pub(crate) unsafe fn give<T>(to: *mut T, value: T) -> Outcome {
    // SAFETY: The caller has promised it.
    not_null(to).map(|to| unsafe { to.write(value) })
}

pub(crate) fn addresses(start: *const c_void, length: usize) -> Range<usize> {
    start.addr()..start.addr().saturating_add(length)
}

pub(crate) fn keep_apart(one: &Range<usize>, other: &Range<usize>) -> Outcome {
    if one.start < other.end && other.start < one.end { Err(RUNGVM_ERROR_MEMORY) } else { Ok(()) }
}
