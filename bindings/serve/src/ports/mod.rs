//! Every port of a soft PLC, and taking turns among them.

mod connection;
mod datagrams;
mod dialler;
mod open;
mod requests;

use std::collections::{BTreeSet, VecDeque};
use std::io;
use std::time::{Duration, Instant};

use connection::{Connection, Role};
use datagrams::Datagrams;
use mio::Token;
use mio::net::TcpListener;
use requests::Requests;
use rungvm::SerialFormat;
use rungvm::link::Line;
use rungvm_sim::host::AnyPort;

use crate::plc::Plc;
use crate::transport::{Stream, Waiter};

/// When every place is taken, a client that has been idle this long makes way for a new one.
const IDLE: Duration = Duration::from_secs(10);
/// However long the period, the loop turns this often.
const LONGEST_WAIT: Duration = Duration::from_millis(100);
/// The same where a master has time-outs to keep.
const LONGEST_WAIT_OF_MASTER: Duration = Duration::from_millis(10);

struct Listener {
    name: String,
    socket: TcpListener,
    is_ready: bool,
    /// What each of its clients starts as.
    port: AnyPort,
    gap: Duration,
}

enum Slot {
    Free,
    Listener(Box<Listener>),
    Datagrams(Box<Datagrams>),
    Connection(Box<Connection>),
}

impl Slot {
    fn connection(&self) -> Option<&Connection> {
        if let Self::Connection(connection) = self { Some(connection) } else { None }
    }

    fn has_work(&self) -> bool {
        match self {
            Self::Free => false,
            Self::Listener(listener) => listener.is_ready,
            Self::Datagrams(socket) => socket.is_ready,
            Self::Connection(connection) => connection.has_work(),
        }
    }
}

pub struct Ports {
    waiter: Waiter,
    /// The token of each is its index.
    slots: Vec<Slot>,
    max_clients: usize,
    master_ports: BTreeSet<u8>,
    pub master_formats: Vec<(Line, SerialFormat)>,
    /// The slot that is served first, so that each has its turn however short the time.
    next: usize,
    /// Those with a write that waits for a scan, oldest first.
    held: VecDeque<usize>,
    /// The PLC's round when they were last tried.
    round: u64,
}

impl Ports {
    /// The master ports that have a device.
    pub fn master_ports(&self) -> BTreeSet<u8> {
        self.master_ports.clone()
    }

    /// Waits for something to do and does it, but not past `until`. One request is served even
    /// then, so that scans which overrun do not silence the links.
    pub fn serve(&mut self, plc: &mut Plc, until: Instant, may_sleep: bool) -> io::Result<()> {
        if std::mem::replace(&mut self.round, plc.round) != plc.round {
            self.release_held(plc, until);
        }
        self.run_master(plc);
        let quiet_at = self.wait(until, may_sleep)?;
        let (first, count) = (self.next, self.slots.len());
        for index in (first..first + count).map(|index| index % count) {
            if !self.slots[index].has_work() {
                self.note_quiet(index, plc, quiet_at);
                continue;
            }
            self.serve_slot(index, plc, until);
            self.next = index + 1;
            if Instant::now() >= until {
                break;
            }
        }
        self.run_master(plc);
        Ok(())
    }

    /// Also sends what the master and the program have left.
    fn run_master(&mut self, plc: &mut Plc) {
        plc.host.run_master();
        for (index, slot) in self.slots.iter_mut().enumerate() {
            if let Slot::Connection(connection) = slot {
                connection.take_output(plc, self.waiter.registry(), Token(index));
            }
        }
    }

    /// Gives a time at which those lines that have no work were quiet.
    fn wait(&mut self, until: Instant, may_sleep: bool) -> io::Result<Instant> {
        let began = Instant::now();
        let deadlines = self.slots.iter().filter_map(|slot| slot.connection()?.deadline());
        let wake = match may_sleep && !self.slots.iter().any(Slot::has_work) {
            true => deadlines.fold(until, Instant::min),
            false => began,
        };
        let longest =
            if self.master_ports.is_empty() { LONGEST_WAIT } else { LONGEST_WAIT_OF_MASTER };
        for event in self.waiter.wait(wake, longest)? {
            match self.slots.get_mut(event.token().0) {
                Some(Slot::Listener(listener)) => listener.is_ready = true,
                Some(Slot::Datagrams(socket)) => socket.is_ready = true,
                Some(Slot::Connection(connection)) => connection.note(event),
                Some(Slot::Free) | None => {}
            }
        }
        Ok(began)
    }

    fn release_held(&mut self, plc: &mut Plc, until: Instant) {
        for index in std::mem::take(&mut self.held) {
            match &mut self.slots[index] {
                Slot::Connection(connection) => connection.release(plc, until),
                Slot::Datagrams(socket) => socket.release(plc),
                _ => {}
            }
            self.after_turn(index);
        }
    }

    fn serve_slot(&mut self, index: usize, plc: &mut Plc, until: Instant) {
        match &mut self.slots[index] {
            Slot::Connection(connection) => connection.serve(plc, until),
            Slot::Datagrams(socket) => socket.serve(plc),
            _ => self.accept(index),
        }
        self.after_turn(index);
    }

    fn note_quiet(&mut self, index: usize, plc: &mut Plc, quiet_at: Instant) {
        if let Slot::Connection(connection) = &mut self.slots[index]
            && connection.deadline().is_some_and(|due| due <= quiet_at)
        {
            connection.note_quiet(plc, quiet_at);
            self.after_turn(index);
        }
    }

    fn after_turn(&mut self, index: usize) {
        let is_held = match &self.slots[index] {
            Slot::Connection(connection) if connection.is_gone() => {
                self.slots[index] = Slot::Free;
                false
            }
            Slot::Connection(connection) => connection.is_held(),
            Slot::Datagrams(socket) => socket.is_held(),
            _ => false,
        };
        if is_held && !self.held.contains(&index) {
            self.held.push_back(index);
        }
    }

    fn accept(&mut self, index: usize) {
        let Slot::Listener(listener) = &mut self.slots[index] else { return };
        let (socket, peer) = match listener.socket.accept() {
            Ok(client) => client,
            Err(why) => {
                // After any other error, the next client makes it ready again.
                listener.is_ready = why.kind() == io::ErrorKind::ConnectionAborted;
                return;
            }
        };
        let name = format!("{} {peer}", listener.name);
        let (role, gap) = (Role::Port(Requests::new(listener.port.clone())), listener.gap);
        if let (Ok(stream), true) = (Stream::tcp(socket), self.make_way()) {
            // The client finds its connection closed.
            _ = self.add_connection(Connection::new(name, role, gap, Some(stream), None));
        }
    }

    /// Tells whether there is a place for another client.
    fn make_way(&mut self) -> bool {
        let connections = self.slots.iter().enumerate();
        let clients =
            connections.filter_map(|(index, slot)| Some((slot.connection()?.idle_since()?, index)));
        if clients.clone().count() < self.max_clients {
            return true;
        }
        let idlest = clients.min().filter(|(since, _)| since.elapsed() >= IDLE);
        idlest.map(|(_, index)| self.slots[index] = Slot::Free).is_some()
    }

    fn free_token(&mut self) -> Token {
        let free = self.slots.iter().position(|slot| matches!(slot, Slot::Free));
        Token(free.unwrap_or_else(|| {
            self.slots.push(Slot::Free);
            self.slots.len() - 1
        }))
    }

    fn add_connection(&mut self, mut connection: Connection) -> io::Result<()> {
        let token = self.free_token();
        connection.register(self.waiter.registry(), token)?;
        self.slots[token.0] = Slot::Connection(connection.into());
        Ok(())
    }

    /// Whether a master port has a line that is open.
    pub fn is_open(&self, port: u8) -> bool {
        let mut connections = self.slots.iter().filter_map(Slot::connection);
        connections.any(|it| it.master_port() == Some(port) && it.is_open())
    }

    /// Opens anew each line of a master port that may be the reason why nothing has been heard
    /// since then. Tells whether there is one.
    pub fn redial_unheard(&mut self, port: u8, since: Instant) -> bool {
        self.slots.iter_mut().fold(false, |has_dialled, slot| match slot {
            Slot::Connection(it) if it.master_port() == Some(port) => {
                it.redial_if_unheard(since) || has_dialled
            }
            _ => has_dialled,
        })
    }

    /// From now on nobody can start the PLC, or write to it.
    pub fn close_all_but_masters(&mut self) {
        self.held.clear();
        for slot in &mut self.slots {
            if slot.connection().and_then(Connection::master_port).is_none() {
                *slot = Slot::Free;
            }
        }
    }
}
