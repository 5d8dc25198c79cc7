//! Makes a PLC of any board that has embedded-hal pins and a clock, with [`rungvm`].
//!
//! ```no_run
//! # use embedded_hal::digital::{InputPin, OutputPin};
//! use rungvm_embedded::{Halt, Memory, Pins, Plc};
//!
//! fn run(now_us: fn() -> u64, button: impl InputPin, lamp: impl OutputPin, image: &[u8]) -> Halt {
//!     let mut terminals = Pins::new(now_us, [button], [lamp]).filtered();
//!     let mut memory = Memory::<1024>::EMPTY;
//!     Plc::new(&mut terminals).run(image, &mut memory)
//! }
//! ```
//!
//! | Type | Turns | Into | Feature |
//! |---|---|---|---|
//! | [`Plc`] | all of the following | a running PLC | |
//! | [`Pins`] | a clock and digital pins | a [`Hal`](rungvm::Hal), with or without an input filter | |
//! | [`Uptime`] | a hardware counter | a clock that does not wrap | |
//! | [`SerialBuffer`] | a [`Uart`] | a serial port with queues | |
//! | [`Line`] | a serial port | the program's UART | |
//! | `LinkPort` | a line | a Modbus, T100M+ and Omron slave | `link-modbus` |
//! | `ProgrammingPort`, `MasterPort` | a line | a port for GX software, or to other stations | `links` |
//! | [`Modem`] | a line to a GSM modem | the program's SMS channel | |
//! | [`TimedPulses`] | a timer's interrupt | pulse outputs | |
//! | [`MappedFlash`] | a [`FlashController`] | flash for a journal of retained data, or a slot | |
//! | `Slots` | two ranges of flash | a program that a download can replace | `links`, `download` |
//! | [`Memory`], [`VmRoom`] | a static | a place for the VM | |
//! | [`Descriptor`] | a firmware | a runtime for `rungvm build --format hex` | |
//!
//! Nothing here allocates or panics.

#![no_std]
#![deny(clippy::indexing_slicing, clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod buffer;
mod descriptor;
#[cfg(feature = "links")]
mod download;
mod filter;
mod flash;
mod line;
mod modem;
mod pins;
mod plc;
#[cfg(feature = "link-modbus")]
mod ports;
mod pulses;
mod room;
mod uart;
mod uptime;

pub use buffer::{Buffered, SerialBuffer};
pub use descriptor::Descriptor;
#[cfg(feature = "links")]
pub use download::{Download, Opened, Slot, Slots};
pub use filter::FilteredPins;
pub use flash::{FlashController, MappedFlash};
pub use line::{Line, Serial};
pub use modem::{Modem, WithSms};
pub use pins::Pins;
#[cfg(feature = "link-modbus")]
pub use plc::LinkPort;
pub use plc::{BetweenScans, Halt, Peripheral, Plc, Serve};
#[cfg(feature = "links")]
pub use plc::{MasterPort, ProgrammingPort};
pub use pulses::TimedPulses;
pub use room::{Memory, VmRoom};
pub use uart::{IoUart, NbHalves, NbUart, Uart};
pub use uptime::Uptime;

/// Microseconds since any fixed moment. It must never go back.
pub type Clock = fn() -> u64;
