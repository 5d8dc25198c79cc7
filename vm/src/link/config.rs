//! The links section of an image, which the compiler writes from the `[link]` table.

use rungvm_isa::{Device, DeviceKind, Image, Protocols};
use zerocopy::little_endian::{U16, U32};
use zerocopy::{FromBytes, Immutable, KnownLayout, Unaligned};

use crate::Vm;

const LATEST_VERSION: u8 = 2;

/// Which devices the Modbus addresses stand for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Map {
    /// Those of a T100M+.
    #[default]
    T100m,
    /// Those of an FX3U, which reach every device.
    Fx,
}

/// What a port speaks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Protocol {
    /// Whichever serial protocol a frame is in. For slaves only.
    #[default]
    Auto,
    /// T100M+ host link.
    T100m,
    /// Omron Host Link.
    Omron,
    /// Modbus RTU.
    ModbusRtu,
    /// Modbus ASCII.
    ModbusAscii,
    /// Modbus TCP. For masters only.
    ModbusTcp,
}

impl Protocol {
    /// What a runtime needs to answer it. For `Auto`, that is all three serial protocols.
    #[inline(always)]
    pub const fn family(self) -> Protocols {
        match self {
            Self::Auto => Protocols::T100M.union(Protocols::OMRON).union(Protocols::MODBUS),
            Self::T100m => Protocols::T100M,
            Self::Omron => Protocols::OMRON,
            Self::ModbusRtu | Self::ModbusAscii | Self::ModbusTcp => Protocols::MODBUS,
        }
    }

    pub(super) fn from_id(id: u8) -> Option<Self> {
        use Protocol::*;
        [Auto, T100m, Omron, ModbusRtu, ModbusAscii, ModbusTcp].get(usize::from(id)).copied()
    }
}

/// The image's link settings cannot be read. Its slaves stay silent, and it has no master ports.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the link settings of the image are damaged, or from a later release of rungvm")]
pub struct UnknownFormat;

/// A device's letter and number, or zeros.
#[derive(Clone, Copy, Debug, FromBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
pub(super) struct StoredDevice(u8, U16);

impl StoredDevice {
    pub fn get(self) -> Option<Device> {
        Device::new(DeviceKind::from_letter(self.0.into())?, self.1.get())
    }
}

#[derive(Debug, FromBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
pub(super) struct StoredPort {
    pub number: u8,
    pub protocol: u8,
    /// 0 for none.
    pub fallback: u8,
    pub retries: u8,
    pub echo: u8,
    pub timeout_ms: U16,
    pub on_fallback: StoredDevice,
}

/// One row of the polling table.
#[derive(Clone, Copy, Debug, FromBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
pub(super) struct StoredPoll {
    pub port: u8,
    pub station: u8,
    /// The Modbus function, and `ZEROES`.
    function: u8,
    pub address: U16,
    pub count: U16,
    pub every_ms: U32,
    pub first: StoredDevice,
    pub status: StoredDevice,
}

impl StoredPoll {
    const ZEROES: u8 = 0x80;

    pub fn function(&self) -> u8 {
        self.function & !Self::ZEROES
    }

    /// Whether its devices go to zero when it fails.
    pub fn zeroes(&self) -> bool {
        self.function & Self::ZEROES != 0
    }
}

/// A coil or register of another station that the polling table writes.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct RemoteOutput {
    pub port: u8,
    pub station: u8,
    pub is_coil: bool,
    pub address: u16,
}

/// A project's link settings.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Config<'a> {
    /// The station number, unless [`Vm::station`] overrides it.
    pub station: u8,
    /// The Modbus map.
    pub map: Map,
    /// What a `Slave` answers.
    pub protocol: Protocol,
    /// Whether a `Slave` hears what it sends, as on some RS-485 adapters.
    pub echo: bool,
    pub(super) ports: &'a [StoredPort],
    pub(super) polls: &'a [StoredPoll],
}

impl<'a> Config<'a> {
    /// Reads the settings of an image.
    pub fn of(image: &Image<'a>) -> Result<Self, UnknownFormat> {
        const DEFAULT: &[u8] = &[1, 1, 0, 0, 0, 0];
        Self::parse(if image.links().is_empty() { DEFAULT } else { image.links() })
            .ok_or(UnknownFormat)
    }

    fn parse(section: &'a [u8]) -> Option<Self> {
        let &[1..=LATEST_VERSION, station, map, protocol, echo, ports, ref rest @ ..] = section
        else {
            return None;
        };
        let (ports, rest) = <[StoredPort]>::ref_from_prefix_with_elems(rest, ports.into()).ok()?;
        Some(Self {
            station,
            map: *[Map::T100m, Map::Fx].get(usize::from(map))?,
            protocol: Protocol::from_id(protocol)?,
            echo: echo != 0,
            ports,
            polls: <[StoredPoll]>::ref_from_bytes(rest).ok()?,
        })
    }

    /// The inputs that the polling table fills. The HAL must leave them alone.
    pub fn remote_inputs(&self) -> impl Iterator<Item = Device> + use<'a> {
        let reads = self.polls.iter().filter(|poll| poll.function() <= 2);
        let devices = reads.flat_map(|poll| {
            (0..poll.count.get()).filter_map(|offset| after(poll.first.get()?, offset))
        });
        devices.filter(|device| device.kind() == DeviceKind::X)
    }

    /// What the polling table writes, each with the device that it comes from.
    #[doc(hidden)]
    pub fn remote_outputs(&self) -> impl Iterator<Item = (RemoteOutput, Device)> + use<'a> {
        self.polls.iter().filter(|poll| poll.function() >= 5).flat_map(|poll| {
            let StoredPoll { port, station, .. } = *poll;
            let is_coil = matches!(poll.function(), 5 | 15);
            (0..poll.count.get()).filter_map(move |offset| {
                let address = poll.address.get().checked_add(offset)?;
                let output = RemoteOutput { port, station, is_coil, address };
                Some((output, after(poll.first.get()?, offset)?))
            })
        })
    }

    /// The settings in force, with the station number that a link may have changed.
    pub(super) fn in_force(vm: &Vm<'a>) -> Option<Self> {
        let config = Self::of(vm.image()).ok()?;
        Some(Self { station: vm.station().unwrap_or(config.station), ..config })
    }

    /// Inlined, so that the linker drops a protocol that this build leaves out.
    #[inline(always)]
    pub(super) fn speaks(&self, protocol: Protocol) -> bool {
        Vm::PROTOCOLS.contains(protocol.family())
            && (self.protocol == Protocol::Auto || self.protocol == protocol)
    }
}

pub(super) fn after(first: Device, offset: u16) -> Option<Device> {
    Device::new(first.kind(), first.number().checked_add(offset)?)
}
