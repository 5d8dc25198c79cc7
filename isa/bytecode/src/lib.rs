//! The instruction set of the rungvm PLC runtime: devices, opcodes, the image format and its
//! verifier, and the lowering of Mitsubishi FX instructions to bytecode.
//!
//! Nothing here allocates or panics, so firmware can turn a download of FX steps into an image.
//!
//! Hosts use what the `rungvm` crate re-exports. The modules hidden from these docs are shared by
//! rungvm's own crates and may change in any release.

#![no_std]
#![deny(clippy::indexing_slicing, clippy::unwrap_used, clippy::expect_used, clippy::panic)]

#[cfg(target_pointer_width = "16")]
compile_error!("the verifier's offsets need a `usize` of 32 bits or more");

mod device;
#[doc(hidden)]
pub mod fx;
#[doc(hidden)]
pub mod image;
#[doc(hidden)]
pub mod interrupt;
#[doc(hidden)]
pub mod layout;
#[doc(hidden)]
pub mod linked;
#[doc(hidden)]
pub mod macros;
#[doc(hidden)]
pub mod model;
#[doc(hidden)]
pub mod name_list;
mod needs;
#[doc(hidden)]
pub mod opcode;
#[doc(hidden)]
pub mod record;
#[doc(hidden)]
pub mod retained;
#[doc(hidden)]
pub mod routine;

pub use device::{Device, DeviceError, DeviceKind};
pub use image::{Image, ImageError, InputRange, Parity, Place, SerialFormat, Type};
pub use needs::{Features, Protocols, Services};

/// Without it, the smallest firmware is spared the checks of what it could not run anyway.
const HAS_APPLIED: bool = cfg!(feature = "applied");
/// Likewise, of the tables that say what is saved.
const HAS_RETAIN: bool = cfg!(feature = "crc-table");
/// Without it, firmware that takes downloads is spared the lowering of what it could not run.
const HAS_FX3U: bool = cfg!(feature = "fx3u");
