//! Asking other stations, without ever waiting for them.

mod job;
mod omron;
mod port;
mod step;
mod t100m;
mod table;
mod timing;
mod wire;

use core::task::Poll;

use arrayvec::ArrayVec;
use port::Port;
use rungvm_isa::{Device, Image};

use super::{Config, Protocol};
use crate::hal::{Request, StationError, Stations, Unavailable};
use crate::{SerialFormat, Vm};

/// One of the two channels of a master port.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Line {
    /// The number of the port.
    pub port: u8,
    /// Whether it is the channel that is used when the first fails.
    pub is_fallback: bool,
}

/// Takes the bytes of one frame, and the line to send it on.
type Transmit<'t> = dyn FnMut(Line, &mut dyn Iterator<Item = u8>) + 't;

/// How a master port works.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PortSettings {
    /// The number by which programs name it.
    pub number: u8,
    /// What its first channel speaks.
    pub protocol: Protocol,
    /// What its fallback channel speaks, if it has one.
    pub fallback: Option<Protocol>,
    /// How long a reply is waited for, from when the request is handed over.
    pub timeout_ms: u16,
    /// How often a request is sent again on each channel.
    pub retries: u8,
    /// Whether its serial lines hear what they send.
    pub echo: bool,
    /// A bit that is on while the fallback channel is in use.
    pub on_fallback: Option<Device>,
}

impl PortSettings {
    /// A port that waits for a second and does not try again.
    pub fn new(number: u8, protocol: Protocol) -> Self {
        let (fallback, on_fallback) = (None, None);
        Self { number, protocol, fallback, timeout_ms: 1000, retries: 0, echo: false, on_fallback }
    }

    /// The master ports of an image.
    pub fn of<'a>(image: &Image<'a>) -> impl Iterator<Item = Self> + use<'a> {
        let stored = Config::of(image).map_or(&[][..], |config| config.ports);
        stored.iter().filter_map(|port| {
            Some(Self {
                number: port.number,
                protocol: Protocol::from_id(port.protocol)?,
                fallback: Protocol::from_id(port.fallback).filter(|&id| id != Protocol::Auto),
                timeout_ms: port.timeout_ms.get(),
                retries: port.retries,
                echo: port.echo != 0,
                on_fallback: port.on_fallback.get(),
            })
        })
    }
}

/// Up to `PORTS` master ports. They serve the program through [`Stations`], and the project's
/// polling table by themselves.
#[derive(Clone, Debug, Default)]
pub struct Master<const PORTS: usize>(ArrayVec<Port, PORTS>);

impl<const PORTS: usize> Master<PORTS> {
    /// Ports with these settings, unless there are more than `PORTS`.
    pub fn new(settings: impl IntoIterator<Item = PortSettings>) -> Option<Self> {
        let mut ports = ArrayVec::new();
        settings.into_iter().try_for_each(|port| ports.try_push(Port::new(port)).ok())?;
        Some(Self(ports))
    }

    /// Whether it has a port of this number.
    pub fn has_port(&self, number: u8) -> bool {
        self.find(number).is_some()
    }

    /// Tells it the format of a serial line, by which it times the silence before an RTU request
    /// and the wait after a broadcast. Otherwise it assumes 9600 baud.
    pub fn set_format(&mut self, line: Line, format: SerialFormat) {
        if let Some(port) = self.port(line.port) {
            port.set_format(line.is_fallback, format);
        }
    }

    /// Takes bytes that have come in on a line.
    pub fn receive(&mut self, line: Line, bytes: &[u8]) {
        if let Some(port) = self.port(line.port) {
            port.receive(line.is_fallback, bytes);
        }
    }

    /// Deals with replies and time-outs, and sends what is due. Call it after every scan. Without
    /// a VM there is no polling.
    pub fn run(&mut self, mut vm: Option<&mut Vm<'_>>, now_us: u64, send: &mut Transmit<'_>) {
        self.0.iter_mut().for_each(|port| port.run(vm.as_deref_mut(), now_us, send));
    }

    /// Has the writes of the polling table go out before all else whenever the outputs go off: at
    /// STOP, at a fault and with M8034. Call it before each [`run`](Self::run). Without it, remote
    /// outputs go off when their rows are next due.
    pub fn follow_outputs(&mut self, vm: &Vm<'_>) {
        self.0.iter_mut().for_each(|port| port.follow_outputs(vm));
    }

    /// Makes every row of the polling table due, the writes first. A host that is about to end stops
    /// the PLC, calls this, and runs the master until it [`has_polled_all`](Self::has_polled_all),
    /// which turns remote outputs off.
    pub fn repeat_polls(&mut self) {
        for port in &mut self.0 {
            port.table.owe_all();
            port.hurry_writes();
        }
    }

    /// Whether every row has had its turn since then.
    pub fn has_polled_all(&self, vm: &Vm<'_>) -> bool {
        self.0.iter().all(|port| port.table.has_paid_all(port.rows(Some(vm))))
    }

    /// Whether a port has writes left that were hurried, and have been neither answered nor given up.
    pub fn is_turning_outputs_off(&self, vm: &Vm<'_>, port: u8) -> bool {
        self.find(port).is_some_and(|port| port.table.is_in_a_hurry(port.rows(Some(vm))))
    }

    /// The station of each of those writes that has not been acknowledged.
    pub fn unconfirmed_stations(&self, vm: &Vm<'_>, port: u8) -> impl Iterator<Item = u8> {
        self.find(port).into_iter().flat_map(|port| {
            let rows = port.rows(Some(vm)).iter();
            rows.filter(|&(row, poll)| poll.is_write() && !port.table.is_confirmed(row))
                .map(|(_, poll)| poll.station)
        })
    }

    /// The stations of a port that have stopped answering.
    pub fn lost_stations(&self, vm: &Vm<'_>, port: u8) -> impl Iterator<Item = u8> {
        let found = self.find(port).into_iter();
        found.flat_map(move |port| (0..=u8::MAX).filter(move |&station| port.is_lost(vm, station)))
    }

    /// How many messages on a line have had no reply. The count wraps.
    pub fn timeouts(&self, line: Line) -> u16 {
        let [first, fallback] = self.find(line.port).map_or([0; 2], |port| port.timeouts);
        if line.is_fallback { fallback } else { first }
    }

    /// Tries the lost stations of a port without further rest, as when its line has been opened again.
    pub fn probe_now(&mut self, port: u8) {
        if let Some(port) = self.port(port) {
            port.table.end_rest();
        }
    }

    /// Forgets how each poll has fared, and makes all due. Call it when an online change has brought
    /// another polling table.
    pub fn restart_polls(&mut self) {
        self.0.iter_mut().for_each(Port::restart_table);
    }

    fn find(&self, number: u8) -> Option<&Port> {
        self.0.iter().find(|port| port.settings.number == number)
    }

    fn port(&mut self, number: u8) -> Option<&mut Port> {
        self.0.iter_mut().find(|port| port.settings.number == number)
    }
}

impl<const PORTS: usize> Stations for Master<PORTS> {
    fn start(
        &mut self,
        port: u8,
        station: u8,
        request: Request,
        data: &[u16],
    ) -> Result<(), Unavailable> {
        self.port(port).and_then(|port| port.start(station, request, data)).ok_or(Unavailable)
    }

    fn enable(&mut self, port: u8, on: bool) {
        if let Some(port) = self.port(port) {
            port.is_enabled = on;
        }
    }

    fn enable_station(&mut self, port: u8, station: u8, on: bool) {
        if let Some(port) = self.port(port) {
            port.enable_station(station, on);
        }
    }

    fn is_enabled(&mut self, port: u8, station: u8) -> bool {
        self.port(port).is_none_or(|port| port.reaches(station))
    }

    fn status(&mut self, port: u8, station: u8) -> Result<(), StationError> {
        self.port(port).map_or(Err(StationError::NoAnswer), |port| port.status(station))
    }

    fn poll(&mut self, port: u8, data: &mut [u16]) -> Poll<Result<(), StationError>> {
        self.port(port).map_or(Poll::Ready(Err(StationError::NoAnswer)), |port| port.poll(data))
    }
}
