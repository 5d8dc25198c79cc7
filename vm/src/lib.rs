//! A PLC runtime that needs no allocator and never panics.
//!
//! A host verifies an [`Image`], hands over RAM, implements [`Hal`] and calls [`Vm::scan`] in a
//! loop. The `rungvm` command builds images from Mitsubishi FX programs.

#![no_std]
#![deny(clippy::indexing_slicing, clippy::unwrap_used, clippy::expect_used, clippy::panic)]
#![cfg_attr(feature = "checked", forbid(unsafe_code))]

#[cfg(target_endian = "big")]
compile_error!("rungvm keeps its memory little-endian, and runs only on little-endian targets");

#[cfg(feature = "debug")]
pub mod debug;
mod exec;
pub mod hal;
pub mod link;
mod machine;
#[cfg(feature = "retain")]
mod retain;
#[cfg(feature = "applied")]
mod routines;
mod scan;
mod vm;

pub use hal::{Hal, Inputs, Outputs};
pub use machine::Mode;
pub use machine::fault::{Fault, FaultKind};
#[cfg(feature = "retain")]
pub use retain::Journal;
pub use rungvm_isa::{
    Device, DeviceError, DeviceKind, Features, Image, ImageError, InputRange, Parity, Place,
    Protocols, SerialFormat, Services, Type,
};
pub use vm::change::MidScan;
pub use vm::control::ScanTimes;
pub use vm::devices::AccessError;
pub use vm::panel::{PanelEvent, TooSoon};
pub use vm::variables::{Value, Variable};
pub use vm::{LoadError, Vm};
