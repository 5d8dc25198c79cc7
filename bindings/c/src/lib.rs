//! The C ABI of rungvm. `include/rungvm.h` is generated from this crate, and `docs/c.md` is its guide.
//!
//! Every function checks for null pointers and short memory, and refuses a handle from within its
//! own callbacks. It trusts the caller that any other pointer is valid for the size given with it,
//! and that memory for a new PLC or port is not in use.

#![cfg_attr(target_os = "none", no_std)]
#![allow(unsafe_code, reason = "C hands over raw pointers")]
#![allow(clippy::missing_safety_doc, reason = "the header states it once, for all functions")]
#![deny(clippy::indexing_slicing, clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod access;
mod callbacks;
mod download;
mod events;
mod flash;
mod forces;
mod handle;
mod host;
mod load;
mod master;
mod mc;
mod plc;
mod port;
mod services;
mod status;

/// Nothing calls this, so the linker drops it. It is not inlined, so that the symbols can show that.
#[cfg(target_os = "none")]
#[panic_handler]
#[inline(never)]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    unsafe extern "C" {
        safe fn abort() -> !;
    }
    abort()
}
