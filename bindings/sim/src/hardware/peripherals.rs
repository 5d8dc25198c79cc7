//! Special modules, trimmers, inverters and Modbus slaves: tables of words that scenarios can reach.

use std::collections::{BTreeMap, BTreeSet};
use std::task::Poll;

use rungvm::hal::{Analog, Modules, Request, StationError, Stations, Unavailable};

/// How long a station takes to answer, and how long its silence is waited for.
const REPLY_US: u64 = 10_000;
const TIMEOUT_US: u64 = 100_000;

/// A kind of peripheral.
pub(crate) struct Unit {
    pub prefix: &'static str,
    pub last: u8,
    pub tables: &'static [&'static str],
}

const MODULE: Unit = Unit { prefix: "U", last: 7, tables: &["G", "AI", "AO"] };
const INVERTER: Unit = Unit { prefix: "INV", last: 31, tables: &["P", "H"] };
const SLAVE: Unit = Unit { prefix: "MB", last: 247, tables: &["CO", "DI", "HR", "IR"] };

impl Unit {
    pub const ALL: [Self; 3] = [MODULE, INVERTER, SLAVE];

    pub fn point(&self, station: u8, table: &'static str, address: u16) -> Point {
        Point { unit: self.prefix, station, table, address }
    }
}

/// One word of one peripheral.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Point {
    unit: &'static str,
    station: u8,
    table: &'static str,
    address: u16,
}

impl Point {
    /// The table whose one word, when set, takes a peripheral away.
    pub(crate) const OFFLINE: &str = "OFFLINE";

    pub(crate) fn trimmer(number: u16) -> Self {
        Self { unit: "VR", station: 0, table: "", address: number }
    }

    pub(crate) fn next(self) -> Self {
        Self { address: self.address.wrapping_add(1), ..self }
    }
}

#[derive(Clone, Debug)]
struct Exchange {
    us_left: u64,
    reply: Result<Vec<u16>, StationError>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Peripherals {
    words: BTreeMap<Point, i16>,
    exchanges: Vec<(u8, Exchange)>,
    disabled_ports: BTreeSet<u8>,
    /// By port and station.
    disabled_stations: BTreeSet<(u8, u8)>,
    /// By port and station, where the latest request found nobody.
    silent: BTreeSet<(u8, u8)>,
    /// The PLC's own analogue inputs.
    pub measurements: BTreeMap<u8, f32>,
}

impl Peripherals {
    pub fn get(&self, point: Point) -> i16 {
        self.words.get(&point).copied().unwrap_or(0)
    }

    pub fn set(&mut self, point: Point, value: i16) {
        self.words.insert(point, value);
    }

    pub fn advance(&mut self, us: u64) {
        self.exchanges
            .iter_mut()
            .for_each(|(_, exchange)| exchange.us_left = exchange.us_left.saturating_sub(us));
    }

    pub fn enable_all(&mut self) {
        (self.disabled_ports, self.disabled_stations) = Default::default();
    }

    fn online(&self, point: Point) -> Result<Point, Unavailable> {
        if self.get(Point { table: Point::OFFLINE, address: 0, ..point }) == 0 {
            Ok(point)
        } else {
            Err(Unavailable)
        }
    }

    fn answer(&mut self, first: Point, count: u16, written: &[u16]) -> Vec<u16> {
        let points =
            (0..count).map(|offset| Point { address: first.address.wrapping_add(offset), ..first });
        let per_word = if matches!(first.table, "CO" | "DI") { 16 } else { 1 };
        let mut read = vec![0; usize::from(count).div_ceil(per_word)];
        for (index, point) in points.enumerate() {
            let (word, bit) = (index / per_word, index % per_word);
            if let Some(&value) = written.get(word) {
                self.set(point, if per_word == 1 { value } else { value >> bit & 1 } as i16);
            }
            read[word] |= if per_word == 1 {
                self.get(point) as u16
            } else {
                u16::from(self.get(point) != 0) << bit
            };
        }
        read
    }

    /// A slave has the loop-back test, and functions 22 and 23. It refuses the others.
    fn answer_raw(&mut self, station: u8, request: &[u8]) -> Result<Vec<u16>, StationError> {
        let register = |high, low| SLAVE.point(station, "HR", u16::from_be_bytes([high, low]));
        let reply = match *request {
            [8, 0, 0, ..] => request.to_vec(),
            [22, high, low, a, b, c, d] => {
                let (point, and, or) =
                    (register(high, low), i16::from_be_bytes([a, b]), i16::from_be_bytes([c, d]));
                self.set(point, self.get(point) & and | or & !and);
                request.to_vec()
            }
            [
                23,
                from_high,
                from_low,
                0,
                reads @ ..=125,
                high,
                low,
                0,
                writes,
                _,
                ref data @ ..,
            ] => {
                let written: Vec<_> =
                    data.as_chunks().0.iter().map(|&word| u16::from_be_bytes(word)).collect();
                self.answer(register(high, low), writes.into(), &written);
                let read = self.answer(register(from_high, from_low), reads.into(), &[]);
                [23, 2 * reads]
                    .into_iter()
                    .chain(read.into_iter().flat_map(u16::to_be_bytes))
                    .collect()
            }
            _ => return Err(StationError::Refused(1)),
        };
        let word = |bytes: &[u8]| bytes.iter().rfold(0, |word, &byte| word << 8 | u16::from(byte));
        Ok([reply.len() as u16].into_iter().chain(reply.chunks(2).map(word)).collect())
    }
}

impl Modules for Peripherals {
    fn read(&mut self, module: u8, address: u16) -> Result<i16, Unavailable> {
        self.online(MODULE.point(module, "G", address)).map(|point| self.get(point))
    }

    fn write(&mut self, module: u8, address: u16, value: i16) -> Result<(), Unavailable> {
        self.online(MODULE.point(module, "G", address)).map(|point| self.set(point, value))
    }
}

impl Analog for Peripherals {
    fn read(&mut self, module: u8, channel: u8) -> Result<i16, Unavailable> {
        self.online(MODULE.point(module, "AI", channel.into())).map(|point| self.get(point))
    }

    fn write(&mut self, module: u8, channel: u8, value: i16) -> Result<(), Unavailable> {
        self.online(MODULE.point(module, "AO", channel.into())).map(|point| self.set(point, value))
    }

    fn measure(&mut self, input: u8) -> Result<f32, Unavailable> {
        Ok(self.measurements.get(&input).copied().unwrap_or(0.0))
    }

    fn trimmer(&mut self, number: u8) -> Result<u8, Unavailable> {
        Ok(self.get(Point::trimmer(number.into())).clamp(0, 255) as u8)
    }
}

impl Stations for Peripherals {
    fn start(
        &mut self,
        port: u8,
        station: u8,
        request: Request,
        data: &[u16],
    ) -> Result<(), Unavailable> {
        let (first, count) = match request {
            Request::InverterStatus(code) | Request::InverterCommand(code) => {
                (INVERTER.point(station, "H", code), 1)
            }
            Request::ReadParameter(number) | Request::WriteParameter(number) => {
                (INVERTER.point(station, "P", number), 1)
            }
            Request::Modbus { function, address, count } => {
                let table = match function {
                    1 | 5 | 15 => "CO",
                    2 => "DI",
                    4 => "IR",
                    _ => "HR",
                };
                (SLAVE.point(station, table, address), count)
            }
            Request::RawModbus(_) => (SLAVE.point(station, "HR", 0), 0),
            _ => return Err(Unavailable),
        };
        let exchange = match self.online(first) {
            _ if !self.is_enabled(port, station) => {
                Exchange { us_left: 0, reply: Err(StationError::NoAnswer) }
            }
            Ok(_) if let Request::RawModbus(length) = request => {
                let bytes = data.iter().flat_map(|word| word.to_le_bytes()).take(length.into());
                let reply = self.answer_raw(station, &bytes.collect::<Vec<_>>());
                Exchange { us_left: REPLY_US, reply }
            }
            Ok(first) => Exchange { us_left: REPLY_US, reply: Ok(self.answer(first, count, data)) },
            Err(Unavailable) => {
                Exchange { us_left: TIMEOUT_US, reply: Err(StationError::NoAnswer) }
            }
        };
        match exchange.reply {
            Err(StationError::NoAnswer) => self.silent.insert((port, station)),
            _ => self.silent.remove(&(port, station)),
        };
        self.exchanges.retain(|(other, _)| *other != port);
        self.exchanges.push((port, exchange));
        Ok(())
    }

    fn enable(&mut self, port: u8, on: bool) {
        _ = if on { self.disabled_ports.remove(&port) } else { self.disabled_ports.insert(port) };
    }

    fn enable_station(&mut self, port: u8, station: u8, on: bool) {
        let disabled = &mut self.disabled_stations;
        _ = if on { disabled.remove(&(port, station)) } else { disabled.insert((port, station)) };
    }

    fn is_enabled(&mut self, port: u8, station: u8) -> bool {
        !self.disabled_ports.contains(&port) && !self.disabled_stations.contains(&(port, station))
    }

    fn status(&mut self, port: u8, station: u8) -> Result<(), StationError> {
        let is_lost = !self.is_enabled(port, station) || self.silent.contains(&(port, station));
        if is_lost { Err(StationError::NoAnswer) } else { Ok(()) }
    }

    fn poll(&mut self, port: u8, data: &mut [u16]) -> Poll<Result<(), StationError>> {
        match self.exchanges.iter().position(|(other, _)| *other == port) {
            Some(index) if self.exchanges[index].1.us_left > 0 => Poll::Pending,
            Some(index) => {
                let reply = self.exchanges.swap_remove(index).1.reply;
                Poll::Ready(
                    reply.map(|words| {
                        data.iter_mut().zip(words).for_each(|(slot, word)| *slot = word)
                    }),
                )
            }
            None => Poll::Ready(Err(StationError::NoAnswer)),
        }
    }
}
