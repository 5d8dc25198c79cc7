//! Opening what the settings name.

use std::collections::{BTreeSet, VecDeque};
use std::io;
use std::net::{SocketAddr, TcpListener, UdpSocket};

use mio::Interest;
use rungvm::hal::Channel;
use rungvm::link::{self, Access, FxPort, Line, McPort, ModbusTcp, Port, Protocol, Slave};
use rungvm::{Image, Parity, SerialFormat};
use rungvm_sim::host::AnyPort;

use super::connection::{Connection, Role};
use super::datagrams::Datagrams;
use super::dialler::Dialler;
use super::requests::Requests;
use super::{Listener, Ports, Slot};
use crate::transport::{Endpoint, LineFormat, Place, Stream, TcpAddress, Waiter};
use crate::{PortSettings, log};

/// How many free TCP ports are tried, for one whose number is free for UDP too.
const PORT_TRIES: usize = 20;

struct Opener {
    ports: Ports,
    /// The name of each port that clients can reach, and its address or path.
    places: Vec<(String, String)>,
    retries_devices: bool,
}

impl Ports {
    /// Also gives the name of each port that clients can reach, and its address or path.
    pub fn open(
        settings: &PortSettings,
        is_read_only: bool,
        image: &Image<'_>,
        waiter: Waiter,
    ) -> Result<(Self, Vec<(String, String)>), String> {
        let master_lines = master_lines(settings, image)?;
        let ports = Self {
            waiter,
            slots: Vec::new(),
            max_clients: settings.max_clients,
            master_ports: master_lines.iter().map(|(line, _)| line.port).collect::<BTreeSet<_>>(),
            master_formats: Vec::new(),
            next: 0,
            held: VecDeque::new(),
            round: 0,
        };
        let retries_devices = settings.retries_devices;
        let mut opener = Opener { ports, places: Vec::new(), retries_devices };
        opener.open_slaves(
            settings,
            if is_read_only { Access::ReadOnly } else { Access::ReadWrite },
        )?;
        if let Some(endpoint) = &settings.uart {
            let usual = image.uart_format().into();
            opener.line("uart", endpoint, usual, Role::Program(Channel::Uart, Vec::new()))?;
        }
        if let Some(address) = settings.gprs.clone() {
            let role = Role::Program(Channel::Gprs, Vec::new());
            opener.line("gprs", &address.into(), settings.format, role)?;
        }
        for (line, endpoint) in master_lines {
            let name = format!("{}{}", option_of(line), line.port);
            let format = endpoint.format_or(settings.format);
            let is_serial = endpoint.place.is_serial();
            if is_serial && format.data_bits == 7 && speaks_rtu(line, image) {
                return Err(format!("{name}: Modbus RTU needs 8 data bits"));
            }
            // A pty or a TCP address may lead to a serial line of any speed.
            let timing =
                if is_serial { format.timing } else { SerialFormat::new(9600, Parity::Even, 1) };
            opener.ports.master_formats.push((line, timing));
            opener.line(&name, &endpoint, format, line.into())?;
        }
        Ok((opener.ports, opener.places))
    }
}

fn speaks_rtu(line: Line, image: &Image<'_>) -> bool {
    let mut own = link::PortSettings::of(image).filter(|port| port.number == line.port);
    own.any(|port| {
        Some(Protocol::ModbusRtu)
            == if line.is_fallback { port.fallback } else { Some(port.protocol) }
    })
}

impl Opener {
    fn open_slaves(&mut self, settings: &PortSettings, access: Access) -> Result<(), String> {
        for address in settings.modbus_tcp.iter().cloned() {
            let port = Port::ModbusTcp(ModbusTcp::new(access));
            self.slave("modbus-tcp", &address.into(), settings.format, port)?;
        }
        for address in settings.mc.iter().cloned() {
            let port = McPort::new(access);
            let port = if settings.is_mc_octal { port.with_octal_terminals() } else { port };
            self.slave("mc", &address.into(), settings.format, Port::Mc(port))?;
        }
        for endpoint in &settings.links {
            self.slave("link", endpoint, settings.format, Port::Link(Slave::new(access)))?;
        }
        settings.fx_port.iter().try_for_each(|endpoint| {
            self.slave("fx-port", endpoint, settings.fx_format, Port::Fx(FxPort::new(access)))
        })
    }

    fn slave(
        &mut self,
        name: &str,
        endpoint: &Endpoint,
        usual: LineFormat,
        port: AnyPort,
    ) -> Result<(), String> {
        let Place::Tcp(address) = &endpoint.place else {
            return self.line(name, endpoint, usual, Role::Port(Requests::new(port)));
        };
        let bound = self.listen(name, address, usual, port);
        let bound = bound.map_err(|why| format!("{name}: cannot open {}: {why}", address.0))?;
        if !bound.ip().is_loopback() {
            log::tell(format_args!(
                "warning: {name} has no authentication, and {bound} is open to the network\n"
            ));
        }
        self.places.push((name.into(), bound.to_string()));
        Ok(())
    }

    fn listen(
        &mut self,
        name: &str,
        address: &TcpAddress,
        format: LineFormat,
        port: AnyPort,
    ) -> io::Result<SocketAddr> {
        let socket = match &port {
            Port::Mc(port) => self.bind_with_udp(address, port.clone())?,
            _ => TcpListener::bind(&address.0)?,
        };
        socket.set_nonblocking(true)?;
        let mut socket = mio::net::TcpListener::from_std(socket);
        let (bound, token) = (socket.local_addr()?, self.ports.free_token());
        self.ports.waiter.registry().register(&mut socket, token, Interest::READABLE)?;
        let listener =
            Listener { name: name.into(), socket, is_ready: true, port, gap: format.gap() };
        self.ports.slots[token.0] = Slot::Listener(listener.into());
        Ok(bound)
    }

    fn bind_with_udp(&mut self, address: &TcpAddress, port: McPort) -> io::Result<TcpListener> {
        let bind = || {
            let listener = TcpListener::bind(&address.0)?;
            io::Result::Ok((UdpSocket::bind(listener.local_addr()?)?, listener))
        };
        let (socket, listener) =
            (1..PORT_TRIES).fold(bind(), |bound, _| bound.or_else(|_| bind()))?;
        socket.set_nonblocking(true)?;
        let (mut socket, token) = (mio::net::UdpSocket::from_std(socket), self.ports.free_token());
        self.ports.waiter.registry().register(&mut socket, token, Interest::READABLE)?;
        self.ports.slots[token.0] = Slot::Datagrams(Datagrams::new(socket, port).into());
        Ok(listener)
    }

    /// A line that the PLC opens itself.
    fn line(
        &mut self,
        name: &str,
        endpoint: &Endpoint,
        usual: LineFormat,
        role: Role,
    ) -> Result<(), String> {
        let (place, format) = (&endpoint.place, endpoint.format_or(usual));
        let cannot_open = |why: io::Error| format!("{name}: cannot open {place}: {why}");
        let stream = match place {
            Place::Pty => {
                let (stream, path) = Stream::pty().map_err(cannot_open)?;
                self.places.push((name.into(), path));
                Some(stream)
            }
            Place::Serial(_) if self.retries_devices => place.open(format).ok(),
            Place::Serial(_) => Some(place.open(format).map_err(|why| {
                format!("{}; --retry-devices starts without it", cannot_open(why))
            })?),
            Place::Tcp(_) => None,
        };
        let mut dialler = Dialler::new(place.clone(), format, self.ports.waiter.waker());
        if stream.is_none() {
            dialler.dial_now();
        }
        let connection = Connection::new(name.into(), role, format.gap(), stream, Some(dialler));
        self.ports.add_connection(connection).map_err(cannot_open)
    }
}

fn option_of(line: Line) -> &'static str {
    if line.is_fallback { "fallback" } else { "master" }
}

/// Pairs the master lines of the project with the devices of the command line.
fn master_lines(
    settings: &PortSettings,
    image: &Image<'_>,
) -> Result<Vec<(Line, Endpoint)>, String> {
    let mut unattached = Vec::new();
    for port in link::PortSettings::of(image) {
        unattached.push(Line { port: port.number, is_fallback: false });
        unattached.extend(port.fallback.map(|_| Line { port: port.number, is_fallback: true }));
    }
    let mut attached: Vec<(Line, Endpoint)> = Vec::new();
    for (is_fallback, given) in [(false, &settings.masters), (true, &settings.fallbacks)] {
        for attachment in given {
            let line @ Line { port, .. } = Line { port: attachment.port, is_fallback };
            let Some(index) = unattached.iter().position(|&known| known == line) else {
                let why = match (attached.iter().any(|(known, _)| *known == line), is_fallback) {
                    (true, _) => "it is given twice".into(),
                    (_, true) => {
                        format!("plc.toml gives master port {port} no `fallback` protocol")
                    }
                    (_, false) => format!("plc.toml has no [[link.master]] with port = {port}"),
                };
                return Err(format!("--{} {port}: {why}", option_of(line)));
            };
            attached.push((unattached.remove(index), attachment.endpoint.clone()));
        }
    }
    for line in unattached {
        let (option, port) = (option_of(line), line.port);
        log::tell(format_args!(
            "warning: nobody will answer on {option}{port}; attach it with --{option} {port}=DEVICE\n"
        ));
    }
    Ok(attached)
}
