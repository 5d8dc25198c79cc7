//! One line of a soft PLC, and what its bytes mean.

use std::io;
use std::time::{Duration, Instant};

use mio::event::Event;
use mio::{Registry, Token};
use rungvm::hal::Channel;
use rungvm::link::{Line, PortSettings};
use rungvm_sim::Wire;

use super::dialler::Dialler;
use super::requests::Requests;
use crate::plc::Plc;
use crate::transport::{Place, Stream};

/// The most that is read in one go.
const PIECE: usize = 512;
/// A stream that is never silent is cut into packets of this size.
const MAX_PACKET: usize = 4096;

pub enum Role {
    Port(Requests),
    Master(MasterLine),
    /// One of the program's own channels, and the packet that is coming in.
    Program(Channel, Vec<u8>),
}

pub struct MasterLine {
    line: Line,
    /// The master's count of time-outs when the line was last heard or opened.
    timeouts_before: u16,
    /// The latest request while the line is not open, and when the master gives up on it.
    waiting: Option<(Vec<u8>, Instant)>,
}

impl From<Line> for Role {
    fn from(line: Line) -> Self {
        Self::Master(MasterLine { line, timeouts_before: 0, waiting: None })
    }
}

pub struct Connection {
    name: String,
    role: Role,
    stream: Option<Stream>,
    /// `None` for a client.
    dialler: Option<Dialler>,
    /// The silence that ends a packet.
    gap: Duration,
    last_heard: Instant,
    /// Whether the role is yet to be told of the silence after `last_heard`.
    is_in_packet: bool,
}

impl Connection {
    pub fn new(
        name: String,
        role: Role,
        gap: Duration,
        stream: Option<Stream>,
        dialler: Option<Dialler>,
    ) -> Self {
        Self { name, role, stream, dialler, gap, last_heard: Instant::now(), is_in_packet: false }
    }

    pub fn register(&mut self, registry: &Registry, token: Token) -> io::Result<()> {
        self.stream.as_mut().map_or(Ok(()), |stream| stream.register(registry, token))
    }

    pub fn note(&mut self, event: &Event) {
        self.stream.iter_mut().for_each(|stream| stream.note(event));
    }

    /// For a client, when it last sent something.
    pub fn idle_since(&self) -> Option<Instant> {
        let since = if self.is_held() { Instant::now() } else { self.last_heard };
        self.dialler.is_none().then_some(since)
    }

    pub fn master_port(&self) -> Option<u8> {
        if let Role::Master(own) = &self.role { Some(own.line.port) } else { None }
    }

    pub fn is_open(&self) -> bool {
        self.stream.is_some()
    }

    /// A serial device that is open would be no better for being opened again.
    pub fn redial_if_unheard(&mut self, since: Instant) -> bool {
        let Some(dialler) = &mut self.dialler else { return false };
        let may_help = match dialler.place {
            Place::Tcp(_) => self.stream.is_none() || self.last_heard < since,
            Place::Serial(_) => self.stream.is_none(),
            Place::Pty => false,
        };
        if may_help {
            self.stream = None;
            dialler.dial_now();
        }
        may_help
    }

    pub fn is_held(&self) -> bool {
        matches!(&self.role, Role::Port(requests) if requests.is_held)
    }

    fn has_requests(&self) -> bool {
        matches!(&self.role, Role::Port(requests) if !requests.is_empty())
    }

    /// A write that a client has sent is carried out even if the client has not waited for it.
    pub fn is_gone(&self) -> bool {
        self.stream.is_none() && self.dialler.is_none() && !self.has_requests()
    }

    /// A peer that does not read its replies is not listened to.
    fn is_listening(&self) -> bool {
        !self.is_held() && !self.stream.as_ref().is_some_and(Stream::is_congested)
    }

    pub fn has_work(&self) -> bool {
        let has_input =
            self.has_requests() || self.stream.as_ref().is_some_and(Stream::may_have_input);
        (has_input && self.is_listening()) || self.stream.as_ref().is_some_and(Stream::can_write)
    }

    /// When the packet ends, or the line may be written again.
    pub fn deadline(&self) -> Option<Instant> {
        let end_of_packet =
            (self.is_in_packet && self.is_listening()).then(|| self.last_heard + self.gap);
        end_of_packet.or(self.stream.as_ref()?.quiet_until)
    }

    /// Reads one piece, serves its requests while there is time, and writes what can be written.
    pub fn serve(&mut self, plc: &mut Plc, until: Instant) {
        if !self.has_requests() && self.is_listening() {
            let read = self.read(plc);
            self.lose_on_error(plc, read);
        }
        while self.has_requests() && self.is_listening() {
            let served = self.serve_request(plc);
            self.lose_on_error(plc, served);
            if self.has_requests() && Instant::now() >= until {
                break;
            }
        }
        let written = self.stream.as_mut().map_or(Ok(()), Stream::flush);
        self.lose_on_error(plc, written);
    }

    /// There has been a scan.
    pub fn release(&mut self, plc: &mut Plc, until: Instant) {
        if let Role::Port(requests) = &mut self.role {
            requests.is_held = false;
        }
        self.serve(plc, until);
    }

    fn read(&mut self, plc: &mut Plc) -> io::Result<()> {
        let (Some(stream), mut buffer) = (&mut self.stream, [0; PIECE]) else { return Ok(()) };
        let bytes = stream.read(&mut buffer)?;
        if bytes.is_empty() {
            return Ok(());
        }
        self.last_heard = Instant::now();
        let mut shares_line = true;
        match &mut self.role {
            Role::Port(requests) => {
                requests.push(bytes);
                shares_line = requests.heeds_silence();
                self.is_in_packet = shares_line;
            }
            Role::Master(own) => {
                let master = plc.host.master().0;
                master.receive(own.line, bytes);
                own.timeouts_before = master.timeouts(own.line);
                self.dialler.iter_mut().for_each(Dialler::note_heard);
            }
            Role::Program(_, packet) => {
                packet.extend(bytes);
                shares_line = false;
                self.is_in_packet = true;
            }
        }
        // Silence ends a frame for other stations, and RS-485 needs time to turn round.
        if shares_line && self.dialler.as_ref().is_some_and(|dialler| dialler.place.is_serial()) {
            stream.quiet_until = Some(self.last_heard + self.gap);
        }
        if matches!(&self.role, Role::Program(_, packet) if packet.len() >= MAX_PACKET) {
            self.end_packet(plc);
        }
        Ok(())
    }

    fn serve_request(&mut self, plc: &mut Plc) -> io::Result<()> {
        let Role::Port(requests) = &mut self.role else { return Ok(()) };
        let mut unread = Vec::new();
        let replies = self.stream.as_mut().map_or(&mut unread, |stream| &mut stream.unsent);
        requests.serve_next(plc, &self.name, replies).map_err(io::Error::other)
    }

    fn end_packet(&mut self, plc: &mut Plc) {
        match &mut self.role {
            _ if !std::mem::take(&mut self.is_in_packet) => {}
            Role::Port(requests) => requests.end_packet(),
            Role::Program(channel, packet) => {
                plc.host.receive(Wire::Program(*channel), &std::mem::take(packet).into());
            }
            Role::Master(_) => {}
        }
    }

    /// There was nothing to read at `quiet_at`, which is past the deadline.
    pub fn note_quiet(&mut self, plc: &mut Plc, quiet_at: Instant) {
        if self.is_listening() {
            self.end_packet(plc);
        }
        if let Some(stream) = &mut self.stream {
            stream.quiet_until.take_if(|until| *until <= quiet_at);
        }
        self.serve(plc, quiet_at);
    }

    fn lose_on_error(&mut self, plc: &mut Plc, outcome: io::Result<()>) {
        let Err(why) = outcome else { return };
        // A peer that has closed only its own side still gets its reply.
        self.end_packet(plc);
        if self.has_requests() && !self.is_held() {
            _ = self.serve_request(plc);
        }
        let Some(mut stream) = self.stream.take() else { return };
        _ = stream.flush();
        drop(stream);
        if let Some(dialler) = &mut self.dialler {
            dialler.lose(&self.name, &why);
        }
    }

    /// Takes a line that has been opened, and sends what the master or the program has left.
    pub fn take_output(&mut self, plc: &mut Plc, registry: &Registry, token: Token) {
        let Some(dialler) = &mut self.dialler else { return };
        if let Some(stream) = dialler.take_stream(&self.name) {
            self.stream = Some(stream);
            let registered = self.register(registry, token);
            self.lose_on_error(plc, registered);
            if let Role::Master(own) = &mut self.role {
                let master = plc.host.master().0;
                own.timeouts_before = master.timeouts(own.line);
                master.probe_now(own.line.port);
            }
        }
        match self.role {
            Role::Master(_) => self.take_request(plc),
            Role::Program(channel, _) => self.take_packets(plc, channel),
            Role::Port(_) => return,
        }
        let written = self.stream.as_mut().map_or(Ok(()), Stream::flush);
        self.lose_on_error(plc, written);
    }

    /// A master has one request out at a time, so only its latest counts.
    fn take_request(&mut self, plc: &mut Plc) {
        let (Role::Master(own), Some(dialler)) = (&mut self.role, &mut self.dialler) else {
            return;
        };
        while let Some(packet) = plc.host.take_sent(Wire::Master(own.line)) {
            let (master, vm) = plc.host.master();
            let port = PortSettings::of(vm.image()).find(|port| port.number == own.line.port);
            let timeout = Duration::from_millis(port.map_or(0, |port| port.timeout_ms.into()));
            own.waiting = Some((packet.bytes, Instant::now() + timeout));
            let timeouts = master.timeouts(own.line).wrapping_sub(own.timeouts_before);
            if self.stream.is_some() && dialler.is_deaf(&self.name, timeouts) {
                self.stream = None;
                dialler.dial_now();
            }
        }
        if let Some(stream) = self.stream.as_mut().filter(|stream| stream.unsent.is_empty())
            && let Some((request, given_up_at)) = own.waiting.take()
            && Instant::now() < given_up_at
        {
            stream.unsent = request;
        }
    }

    /// They wait while the line is first being opened. While it is down or congested, they are lost.
    fn take_packets(&mut self, plc: &mut Plc, channel: Channel) {
        if self.stream.is_none() && self.dialler.as_ref().is_some_and(|dialler| !dialler.is_down) {
            return;
        }
        while let Some(packet) = plc.host.take_sent(Wire::Program(channel)) {
            if let Some(stream) = self.stream.as_mut().filter(|stream| !stream.is_congested()) {
                stream.unsent.extend(packet.bytes);
            }
        }
    }
}
