//! One request at a time to a PLC, through the runtime's own master.

use std::task::Poll;
use std::time::{Duration, Instant};
use std::{io, thread};

use mio::Token;
use rungvm::hal::{Request, StationError, Stations};
use rungvm::link::{Line, Master, PortSettings, Protocol};

use crate::transport::{Endpoint, LineFormat, Place, Stream, Waiter};

const LINE: Line = Line { port: 1, is_fallback: false };
/// How often the master looks at its clock.
const TICK: Duration = Duration::from_millis(5);

type Words = [u16; 128];

/// Why a request has failed.
#[derive(Debug, thiserror::Error)]
pub enum ClientError {
    /// It cannot be made.
    #[error("{0}")]
    Request(String),
    /// The PLC has refused it, or has not answered.
    #[error("{0}")]
    Station(String),
}

/// The PC side of a link.
pub struct Client {
    protocol: Protocol,
    station: u8,
    place: Place,
    stream: Stream,
    waiter: Waiter,
    master: Master<1>,
    began: Instant,
    /// The silence that ends a frame on a serial line.
    gap: Duration,
}

fn packed(bytes: &[u8]) -> Vec<u16> {
    bytes.chunks(2).map(|pair| u16::from_le_bytes([pair[0], *pair.get(1).unwrap_or(&0)])).collect()
}

fn hex_numbers(text: &str, digits: usize) -> Option<Vec<u16>> {
    let number = |at| u16::from_str_radix(text.get(at..at + digits)?, 16).ok();
    (0..text.len()).step_by(digits).map(number).collect()
}

impl Client {
    /// Opens a line to a station. `usual` is the format of a serial device that states none.
    pub fn open(
        endpoint: &Endpoint,
        usual: LineFormat,
        protocol: Protocol,
        station: u8,
        timeout_ms: u16,
    ) -> Result<Self, ClientError> {
        let (place, format) = (endpoint.place.clone(), endpoint.format_or(usual));
        let mut settings = PortSettings::new(LINE.port, protocol);
        settings.timeout_ms = timeout_ms;
        let mut master = Master::new([settings]).unwrap_or_default();
        let mut gap = Duration::ZERO;
        if place.is_serial() {
            master.set_format(LINE, format.timing);
            gap = format.gap();
        }
        let open = || {
            let (waiter, mut stream) = (Waiter::new()?, place.open(format)?);
            stream.register(waiter.registry(), Token(0)).map(|()| (waiter, stream))
        };
        let (waiter, stream) =
            open().map_err(|why| ClientError::Request(format!("cannot open {place}: {why}")))?;
        Ok(Self { protocol, station, place, stream, waiter, master, began: Instant::now(), gap })
    }

    /// Sends a command as it was typed, and gives the reply in the same form.
    pub fn send(&mut self, command: &str) -> Result<String, ClientError> {
        if matches!(self.protocol, Protocol::T100m | Protocol::Omron) {
            return self.host_command(command);
        }
        let bytes = hex_numbers(&command.replace(' ', ""), 2).ok_or_else(|| {
            ClientError::Request(
                "a Modbus command is bytes in hexadecimal, as in 03 03E8 0002".into(),
            )
        })?;
        let bytes: Vec<_> = bytes.into_iter().map(|byte| byte as u8).collect();
        let [length, words @ ..] =
            self.ask(Request::RawModbus(bytes.len() as u16), &packed(&bytes))?;
        if self.station == 0 && self.protocol != Protocol::ModbusTcp {
            return Ok("a broadcast has no reply".into());
        }
        let reply = words.into_iter().flat_map(u16::to_le_bytes).take(length.into());
        Ok(reply.map(|byte| format!("{byte:02X}")).collect::<Vec<_>>().join(" "))
    }

    fn host_command(&mut self, command: &str) -> Result<String, ClientError> {
        let length = command.len().try_into().unwrap_or(u16::MAX);
        let words = self.ask(Request::HostCommand(length), &packed(command.as_bytes()))?;
        let reply: Vec<_> =
            words.into_iter().flat_map(u16::to_le_bytes).take_while(|&byte| byte != 0).collect();
        let reply = String::from_utf8_lossy(&reply).into_owned();
        let text = reply.strip_prefix('@').and_then(|rest| rest.get(2..)).unwrap_or(&reply);
        let end_code = text.get(if text.starts_with("QQ") { 4..6 } else { 2..4 });
        match end_code.filter(|&code| code != "00" && !text.starts_with("TS")) {
            Some(code) if self.protocol == Protocol::Omron => Err(ClientError::Station(format!(
                "station {} refused {command} with end code {code}",
                self.station
            ))),
            _ => Ok(reply),
        }
    }

    /// Carries out a Modbus function, in whichever protocol is in use.
    pub fn transfer(
        &mut self,
        function: u8,
        address: u16,
        count: u16,
        data: &[u16],
    ) -> Result<Vec<u16>, ClientError> {
        self.ask(Request::Modbus { function, address, count }, data).map(Vec::from)
    }

    fn ask(&mut self, request: Request, data: &[u16]) -> Result<Words, ClientError> {
        let started = self.master.start(LINE.port, self.station, request, data);
        started.map_err(|_| ClientError::Request("a command has 1 to 250 bytes".into()))?;
        let mut words = [0; _];
        loop {
            let now_us = self.began.elapsed().as_micros() as u64;
            self.master.run(None, now_us, &mut |_, frame| self.stream.unsent.extend(frame));
            if let Poll::Ready(outcome) = self.master.poll(LINE.port, &mut words) {
                thread::sleep(self.gap);
                return outcome
                    .map(|()| words)
                    .map_err(|why| ClientError::Station(self.explain(why)));
            }
            self.exchange()
                .map_err(|why| ClientError::Station(format!("{}: {why}", self.place)))?;
        }
    }

    /// Writes what is due, and gives the master what comes within a tick.
    fn exchange(&mut self) -> io::Result<()> {
        self.stream.flush()?;
        if !self.stream.may_have_input() {
            self.waiter
                .wait(Instant::now() + TICK, TICK)?
                .for_each(|event| self.stream.note(event));
        }
        self.master.receive(LINE, self.stream.read(&mut [0; 512])?);
        Ok(())
    }

    fn explain(&self, error: StationError) -> String {
        let Self { station, place, .. } = self;
        let StationError::Refused(code) = error else {
            return format!(
                "station {station} did not answer on {place}; check --station, --protocol and --baud"
            );
        };
        let why = match (self.protocol, code) {
            (Protocol::Omron, 1) => {
                "IC or end code 01, a command that is unknown or not allowed".into()
            }
            (Protocol::Omron, _) => format!("end code {code:02X}"),
            (Protocol::T100m, 1) => "ER, a bad command or a write that is not allowed".into(),
            (Protocol::T100m, _) => "an address that the host link does not reach".into(),
            (_, 1) => "exception 1, a function that is unknown or not allowed".into(),
            (_, 2) => "exception 2, a bad address; check that --map is the PLC's".into(),
            (_, 3) => "exception 3, a bad value or count".into(),
            (_, 0x0B) => "exception 11, no such station".into(),
            _ => format!("exception {code}"),
        };
        format!("station {station} refused the request: {why}")
    }
}
