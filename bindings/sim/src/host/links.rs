//! The link ports of a PLC.

use std::collections::BTreeMap;

use rungvm::hal::Channel;
use rungvm::link::{
    Access, Config, FxPort, Line, MC_BYTES, Master, McPort, Port, PortSettings, Slave, Transmit,
    WrongProtocol,
};
use rungvm::{Hal, SerialFormat, Vm};

use super::download::Steps;
use super::{Hardware, Host};
use crate::board::MASTER_PORTS;
use crate::{Error, Packet};

/// Something that carries packets to and from a PLC.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Wire {
    /// A channel that the program itself reads and writes.
    Program(Channel),
    /// The port that answers T100M+, Omron and Modbus.
    Link,
    /// The FX programming port.
    FxPort,
    /// A line of a master port.
    Master(Line),
    /// What macros print. Nothing comes in on it.
    Printer,
    /// What macros ask of the panel, as a line of text each. Nothing comes in on it.
    Panel,
    /// The port of the MC protocol. Each packet is a datagram.
    Mc,
}

impl From<Channel> for Wire {
    fn from(channel: Channel) -> Self {
        Self::Program(channel)
    }
}

/// A port with room for any protocol.
pub type AnyPort = Port<MC_BYTES>;

/// What a port has made of some bytes.
pub struct Served<'b> {
    /// Those after the first request.
    pub rest: Result<&'b [u8], WrongProtocol>,
    /// How a download that they have ended went. A good one is the program from now on.
    pub download: Option<Result<(), Error>>,
}

#[derive(Default)]
pub(super) struct Links {
    /// What the host's own ports will serve after the next scan.
    waiting: Vec<(Wire, Vec<u8>)>,
    ports: Vec<(Wire, AnyPort)>,
    pub steps: Steps,
    master_ports: Vec<PortSettings>,
    /// Of the master lines that are real serial devices.
    master_formats: BTreeMap<Line, SerialFormat>,
    hurries_stops: bool,
}

impl Links {
    /// Whether a scan leaves them nothing to do.
    #[inline]
    pub fn is_idle(&self) -> bool {
        self.waiting.is_empty() && self.master_ports.is_empty()
    }

    fn take_port(&mut self, wire: Wire) -> AnyPort {
        match (self.ports.iter().position(|(own, _)| *own == wire), wire) {
            (Some(index), _) => self.ports.swap_remove(index).1,
            (None, Wire::FxPort) => Port::Fx(FxPort::new(Access::ReadWrite)),
            (None, Wire::Mc) => Port::Mc(McPort::new(Access::ReadWrite)),
            (None, _) => Port::Link(Slave::new(Access::ReadWrite)),
        }
    }
}

impl<H: Hardware> Host<H> {
    pub fn receive(&mut self, wire: Wire, packet: &Packet) {
        match wire {
            Wire::Program(channel) => self.board.lines.deliver(channel, packet),
            Wire::Master(line) => self.board.master.receive(line, &packet.bytes),
            Wire::Printer | Wire::Panel => {}
            slave => self.links.waiting.push((slave, packet.bytes.clone())),
        }
    }

    pub fn take_sent(&mut self, wire: Wire) -> Option<Packet> {
        self.board.lines.take_sent(wire)
    }

    /// Gives bytes to a port, up to the end of one request.
    pub fn serve_port<'b>(
        &mut self,
        port: &mut AnyPort,
        bytes: &'b [u8],
        send: &mut Transmit<'_>,
    ) -> Served<'b> {
        let Self { loaded, board, links: Links { steps, .. }, .. } = self;
        if let Port::Fx(_) = port {
            steps.lay_out(&loaded.borrow_owner().program);
        }
        let rest = loaded.with_dependent_mut(|_, vm| port.receive(vm, board, steps, bytes, send));
        let download = steps
            .download
            .take()
            .map(|program| self.hand_over(program?.into()).map_err(|why| Error(why.message)));
        Served { rest, download }
    }

    /// Tells a port that its line has fallen silent.
    pub fn end_packet(&mut self, port: &mut AnyPort, send: &mut Transmit<'_>) {
        self.with_vm(|vm, board| port.silence(vm, board, send));
    }

    /// Has the polling table turn remote outputs off before all else, at every stop.
    pub fn hurry_stops(&mut self) {
        self.links.hurries_stops = true;
    }

    /// Lets the master ports deal with what has come in, as they also do after each scan.
    pub fn run_master(&mut self) {
        if self.links.master_ports.is_empty() {
            return;
        }
        let hurries_stops = self.links.hurries_stops;
        self.with_vm(|vm, board| {
            if hurries_stops {
                board.master.follow_outputs(vm);
            }
            let now_us = board.now_us();
            board.master.run(Some(vm), now_us, &mut |line, frame| {
                board.lines.keep(Wire::Master(line), frame.collect::<Vec<_>>().into());
            });
            // A terminal would overwrite a remote input at the next scan.
            for input in Config::of(vm.image()).iter().flat_map(Config::remote_inputs) {
                board.hardware.hold_input(input.number().into(), vm.bit(input) == Ok(true));
            }
        });
    }

    /// Tells the master how fast one of its lines is, for this program and those that follow.
    pub fn set_master_format(&mut self, line: Line, format: SerialFormat) {
        self.links.master_formats.insert(line, format);
        self.board.master.set_format(line, format);
    }

    /// Its master ports, with the VM that their polling tables serve.
    pub fn master(&mut self) -> (&mut Master<MASTER_PORTS>, &Vm<'_>) {
        (&mut self.board.master, self.loaded.borrow_dependent())
    }

    #[inline(never)]
    pub(super) fn serve_links(&mut self) {
        for (wire, bytes) in std::mem::take(&mut self.links.waiting) {
            let mut replies = Vec::<Vec<u8>>::new();
            let send = &mut |frame: &mut dyn Iterator<Item = u8>| replies.push(frame.collect());
            let (mut port, mut rest) = (self.links.take_port(wire), bytes.as_slice());
            if let Port::Mc(port) = &port {
                self.with_vm(|vm, board| port.receive_datagram(vm, board, rest, send));
                rest = &[];
            }
            while !rest.is_empty() {
                // The port has told the tool of a download that is refused.
                rest = self.serve_port(&mut port, rest, send).rest.unwrap_or_default();
            }
            self.end_packet(&mut port, send);
            self.links.ports.push((wire, port));
            replies.into_iter().for_each(|reply| self.board.lines.keep(wire, reply.into()));
        }
        self.run_master();
    }

    /// The program memory and the formats of the lines outlast a power cut.
    pub(super) fn reset_links(&mut self) {
        self.links.waiting.clear();
        self.links.ports.clear();
        self.links.master_ports.clear();
        *self.board.master = Master::default();
    }

    /// Requests under way go on, unless the master ports have changed.
    pub(super) fn follow_master_ports(&mut self) {
        let ports: Vec<_> = PortSettings::of(self.vm().image()).collect();
        if ports != self.links.master_ports {
            *self.board.master = Master::new(ports.clone()).unwrap_or_default();
            self.links.master_ports = ports;
            for (&line, &format) in &self.links.master_formats {
                self.board.master.set_format(line, format);
            }
        }
    }
}
