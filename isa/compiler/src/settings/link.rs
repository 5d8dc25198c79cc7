//! The `[link]` table of `plc.toml`. `spec/links.md` has the format of the section that it becomes.

use rungvm_isa::layout::Layout;
use rungvm_isa::{Device, DeviceKind};
use serde::Deserialize;

use super::{DeviceRange, Milliseconds};

const MAX_PORT: u8 = 8;
const MAX_POLLS: usize = 32;
/// Added to the function of a poll whose devices go to zero when it fails.
const ZEROES: u8 = 0x80;

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Link {
    station: Option<u8>,
    map: Option<Map>,
    protocol: Option<SlaveProtocol>,
    echo: bool,
    /// Whether a trimmed image gets every device of the map.
    whole_map: Option<bool>,
    master: Ports,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Map {
    T100m = 0,
    Fx = 1,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum SlaveProtocol {
    Auto = 0,
    T100m = 1,
    Omron = 2,
    ModbusRtu = 3,
    ModbusAscii = 4,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum MasterProtocol {
    T100m = 1,
    Omron = 2,
    ModbusRtu = 3,
    ModbusAscii = 4,
    ModbusTcp = 5,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(try_from = "Vec<Port>")]
struct Ports(Vec<Port>);

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Port {
    port: u8,
    protocol: MasterProtocol,
    fallback: Option<MasterProtocol>,
    timeout: Option<Milliseconds>,
    retries: Option<u8>,
    #[serde(default)]
    echo: bool,
    on_fallback: Option<Flag>,
    #[serde(default)]
    poll: Vec<Poll>,
}

impl Port {
    fn timeout_ms(&self) -> u32 {
        self.timeout.map_or(500, |timeout| timeout.0)
    }

    /// What it uses that version 1 of the section lacks.
    fn novelty(&self) -> Option<&'static str> {
        let writes_singly =
            |poll: &Poll| matches!(poll.function, 5 | 6) && poll.devices.numbers.len() > 1;
        if [Some(self.protocol), self.fallback].contains(&Some(MasterProtocol::Omron)) {
            Some("an `omron` master")
        } else if self.poll.iter().any(|poll| poll.on_lost == OnLost::Zero) {
            Some("`on_lost`")
        } else {
            self.poll.iter().any(writes_singly).then_some("`function` 5 or 6 for several devices")
        }
    }

    fn mistake(&self, earlier: &[Self]) -> Option<String> {
        Some(if !(1..=MAX_PORT).contains(&self.port) {
            format!("ports are numbered 1 to {MAX_PORT}")
        } else if earlier.iter().any(|other| other.port == self.port) {
            "it is given twice".into()
        } else if !(1..=60_000).contains(&self.timeout_ms()) {
            "`timeout` is 1ms to 60s".into()
        } else if self.poll.len() > MAX_POLLS {
            format!("a port has up to {MAX_POLLS} polls")
        } else if self.on_fallback.is_some_and(|Flag(relay)| relay.bit().is_none()) {
            "`on_fallback` is a bit, such as M100".into()
        } else {
            return None;
        })
    }
}

impl TryFrom<Vec<Port>> for Ports {
    type Error = String;

    fn try_from(ports: Vec<Port>) -> Result<Self, String> {
        let mistake = ports.iter().enumerate().find_map(|(index, port)| {
            port.mistake(&ports[..index]).map(|why| format!("master port {}: {why}", port.port))
        });
        mistake.map_or(Ok(Self(ports)), Err)
    }
}

/// A device in which a link reports something.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "DeviceRange")]
struct Flag(Device);

impl TryFrom<DeviceRange> for Flag {
    type Error = &'static str;

    fn try_from(range: DeviceRange) -> Result<Self, Self::Error> {
        use DeviceKind::{D, M, R, S, Y};
        let suits = range.numbers.len() == 1 && matches!(range.kind, M | S | Y | D | R);
        range.devices().next().filter(|_| suits).map(Self).ok_or("this is one M, S, Y, D or R")
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Table {
    Coils = 1,
    DiscreteInputs = 2,
    HoldingRegisters = 3,
    InputRegisters = 4,
}

/// What becomes of the devices of a read that fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum OnLost {
    Keep,
    Zero,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenPoll {
    station: u8,
    read: Option<Table>,
    write: Option<Table>,
    address: u16,
    devices: DeviceRange,
    every: Option<Milliseconds>,
    status: Option<Flag>,
    function: Option<u8>,
    on_lost: Option<OnLost>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "WrittenPoll")]
struct Poll {
    station: u8,
    function: u8,
    address: u16,
    devices: DeviceRange,
    every_ms: u32,
    status: Option<Flag>,
    on_lost: OnLost,
}

impl TryFrom<WrittenPoll> for Poll {
    type Error = String;

    fn try_from(poll: WrittenPoll) -> Result<Self, String> {
        let WrittenPoll { station, read, write, address, devices, every, status, .. } = poll;
        let count = devices.numbers.len();
        let (function, most) = match (read, write) {
            (Some(table @ (Table::Coils | Table::DiscreteInputs)), None) => (table as u8, 2000),
            (Some(table), None) => (table as u8, 125),
            (None, Some(Table::Coils)) => (if count == 1 { 5 } else { 15 }, 1968),
            (None, Some(Table::HoldingRegisters)) => (if count == 1 { 6 } else { 16 }, 123),
            (None, Some(_)) => return Err("only coils and holding-registers can be written".into()),
            _ => return Err("a poll has either `read` or `write`".into()),
        };
        let function = match (function, poll.function) {
            (usual, None) => usual,
            (5 | 15, Some(chosen @ (5 | 15))) | (6 | 16, Some(chosen @ (6 | 16))) => chosen,
            (5 | 15, _) => return Err("the `function` that writes coils is 5 or 15".into()),
            (6 | 16, _) => return Err("the `function` that writes registers is 6 or 16".into()),
            _ => return Err("only a `write` can choose its `function`".into()),
        };
        if poll.on_lost.is_some() && write.is_some() {
            return Err("`on_lost` is for a `read`; a lost station cannot be written to".into());
        }
        let is_for_bits = matches!(function, 1 | 2 | 5 | 15);
        let suits = |device: Device| match is_for_bits {
            true => device.bit().is_some(),
            false => device.word().is_some() && !device.is_long_counter(),
        };
        if devices.devices().filter(|&device| suits(device)).count() != count {
            let kind = if is_for_bits { "bits, such as M0-M7" } else { "words, such as D0-D7" };
            return Err(format!("the `devices` of this table are {kind}"));
        }
        if count > most {
            return Err(format!("one poll of this table takes up to {most} devices, not {count}"));
        }
        if usize::from(address) + count > 0x1_0000 {
            return Err("the poll runs past address 65535".into());
        }
        Ok(Self {
            station,
            function,
            address,
            devices,
            every_ms: every.map_or(100, |every| every.0),
            status,
            on_lost: poll.on_lost.unwrap_or(OnLost::Keep),
        })
    }
}

fn stored(device: Option<Device>) -> [u8; 3] {
    let [low, high] = device.map_or(0, Device::number).to_le_bytes();
    [device.map_or(0, |device| device.kind().letter() as u8), low, high]
}

impl Link {
    pub fn is_slave(&self) -> bool {
        self.station.is_some() || self.map.is_some() || self.protocol.is_some() || self.echo
    }

    /// Widens a layout to hold what the links reach.
    pub fn include_in(&self, layout: &mut Layout) {
        use DeviceKind::{C, D, M, T, X, Y};
        let mut ranges = Vec::new();
        if self.whole_map.unwrap_or(self.is_slave()) {
            ranges.extend([
                (X, 0..128),
                (Y, 0..128),
                (M, 0..256),
                (T, 0..64),
                (C, 0..64),
                (D, 1..4001),
            ]);
            if matches!(self.protocol, None | Some(SlaveProtocol::Auto | SlaveProtocol::T100m)) {
                ranges.extend([(D, 7000..7988), (C, 251..254)]);
            }
            if self.map == Some(Map::Fx) {
                layout.include_all_devices();
            }
        }
        for port in &self.master.0 {
            let flags =
                port.poll.iter().map(|poll| poll.status).chain([port.on_fallback]).flatten();
            ranges.extend(flags.map(|Flag(at)| (at.kind(), at.number()..at.number() + 1)));
            ranges.extend(
                port.poll.iter().map(|poll| (poll.devices.kind, poll.devices.numbers.clone())),
            );
        }
        for (kind, numbers) in ranges {
            DeviceRange { kind, numbers }.include_in(layout);
        }
    }

    /// The image's links section. It is empty where everything has its default.
    pub fn section(&self) -> Vec<u8> {
        let ports = &self.master.0;
        if !self.is_slave() && ports.is_empty() {
            return Vec::new();
        }
        let (map, protocol) =
            (self.map.map_or(0, |map| map as u8), self.protocol.map_or(0, |id| id as u8));
        let mut bytes = vec![
            1 + u8::from(self.novelty().is_some()),
            self.station.unwrap_or(1),
            map,
            protocol,
            self.echo.into(),
            ports.len() as u8,
        ];
        for port in ports {
            let fallback = port.fallback.map_or(0, |id| id as u8);
            bytes.extend([
                port.port,
                port.protocol as u8,
                fallback,
                port.retries.unwrap_or(2),
                port.echo.into(),
            ]);
            bytes.extend((port.timeout_ms() as u16).to_le_bytes());
            bytes.extend(stored(port.on_fallback.map(|flag| flag.0)));
        }
        for (port, poll) in
            ports.iter().flat_map(|port| port.poll.iter().map(move |poll| (port, poll)))
        {
            let zeroes = if poll.on_lost == OnLost::Zero { ZEROES } else { 0 };
            bytes.extend([port.port, poll.station, poll.function | zeroes]);
            bytes.extend(
                [poll.address, poll.devices.numbers.len() as u16]
                    .map(u16::to_le_bytes)
                    .as_flattened(),
            );
            bytes.extend(poll.every_ms.to_le_bytes());
            bytes.extend(
                [poll.devices.devices().next(), poll.status.map(|flag| flag.0)]
                    .map(stored)
                    .as_flattened(),
            );
        }
        bytes
    }

    /// What it uses that a runtime of image format 1 lacks.
    pub fn novelty(&self) -> Option<&'static str> {
        self.master.0.iter().find_map(Port::novelty)
    }

    /// Whether a master port speaks a host link, and so takes addresses of the T100M+ map.
    pub fn is_host_link(&self, number: u8) -> bool {
        use MasterProtocol::{Omron, T100m};
        let mut ports = self.master.0.iter();
        ports.any(|port| port.port == number && matches!(port.protocol, T100m | Omron))
    }
}
