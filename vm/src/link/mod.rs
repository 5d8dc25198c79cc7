//! Link protocols, as state machines without I/O. `spec/links.md` has the maps and frames.
//!
//! The host owns these objects and calls them between scans with the bytes that have come in, so a
//! link that is not used costs the scan nothing. Each is behind a Cargo feature.
//!
//! | Type | Is | Features |
//! |---|---|---|
//! | `Slave` | a serial port that answers T100M+, Omron and Modbus | `link-t100m`, `link-omron`, `link-modbus` |
//! | `ModbusTcp` | one connection of a Modbus TCP server | `link-modbus` |
//! | `FxPort` | the programming port of an FX2N | `link-fx` |
//! | `McPort` | the MC protocol, over TCP or UDP | `link-mc` |
//! | `Port` | any one of those | `link-modbus` and `link-fx` |
//! | `Master` | ports that ask other stations | `link-master` |

#![cfg_attr(
    not(all(
        feature = "link-t100m",
        feature = "link-omron",
        feature = "link-master",
        feature = "link-fx"
    )),
    allow(dead_code, unused_imports, reason = "the protocols share their helpers")
)]

mod config;
#[cfg(feature = "link-fx")]
mod fx;
#[cfg(feature = "link-fx")]
mod handover;
mod linked;
#[cfg(any(
    feature = "link-t100m",
    feature = "link-omron",
    feature = "link-modbus",
    feature = "link-mc"
))]
mod map;
#[cfg(feature = "link-master")]
mod master;
#[cfg(feature = "link-mc")]
mod mc;
#[cfg(feature = "link-modbus")]
mod modbus;
#[cfg(feature = "link-omron")]
mod omron;
#[cfg(all(feature = "link-modbus", feature = "link-fx"))]
mod port;
#[cfg(any(feature = "link-t100m", feature = "link-omron", feature = "link-modbus"))]
mod slave;
#[cfg(feature = "link-t100m")]
mod t100m;
mod text;

#[doc(hidden)]
pub use config::RemoteOutput;
pub use config::{Config, Map, Protocol, UnknownFormat};
#[cfg(feature = "link-fx")]
pub use fx::{
    DownloadError, FxPort, NoDownloads, PARAMETER_BYTES, PROGRAM_MEMORY_BYTES, ProgramMemory,
    fill_program_memory, lower_download,
};
#[cfg(feature = "link-fx")]
pub use handover::Handover;
#[cfg(feature = "link-master")]
pub use master::{Line, Master, PortSettings};
#[cfg(feature = "link-mc")]
pub use mc::{MC_BYTES, McPort};
#[cfg(feature = "link-modbus")]
pub use modbus::{ModbusTcp, NotModbus};
#[cfg(all(feature = "link-modbus", feature = "link-fx"))]
pub use port::Port;
use rungvm_isa::layout::Element;
#[cfg(any(feature = "link-t100m", feature = "link-omron", feature = "link-modbus"))]
pub use slave::Slave;

use crate::{Hal, Vm};

/// Takes the bytes of one frame to be sent.
pub type Transmit<'t> = dyn FnMut(&mut dyn Iterator<Item = u8>) + 't;

/// What the other end of a link may do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Access {
    /// Anything.
    #[default]
    ReadWrite,
    /// It may not change memory, the clock, the mode, the station number or the program.
    ReadOnly,
}

/// Half a frame or a split transfer is dropped after this much silence.
const PATIENCE_US: u64 = 2_000_000;

/// A stream has no frame where one should start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the peer does not speak the protocol of this port")]
pub struct WrongProtocol;

/// Every write of a slave to a device comes after this, so that a host can take a request back.
#[cfg_attr(not(feature = "debug"), allow(unused_variables))]
fn note_write(vm: &Vm<'_>, hal: &mut dyn Hal, device: Option<Element>) {
    #[cfg(feature = "debug")]
    if let Some(device) = device {
        hal.note_write(device, vm.element(device));
    }
}
