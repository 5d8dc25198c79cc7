//! The MC protocol over UDP.

use std::io;
use std::net::SocketAddr;

use mio::net::UdpSocket;
use rungvm::link::McPort;

use crate::plc::Plc;

/// Further datagrams that would have to wait are dropped, and their senders ask again.
const MAX_HELD: usize = 256;
/// The longest datagram there is. A shorter buffer would make a longer one an error on Windows.
const LONGEST: usize = 1 << 16;
/// Twice the longest request. What is longer is refused all the same.
const LONGEST_SERVED: usize = 4096;

pub struct Datagrams {
    socket: UdpSocket,
    pub is_ready: bool,
    port: McPort,
    buffer: Vec<u8>,
    /// Those that wait for a scan, oldest first.
    held: Vec<(SocketAddr, Vec<u8>)>,
}

impl Datagrams {
    pub fn new(socket: UdpSocket, port: McPort) -> Self {
        Self { socket, is_ready: true, port, buffer: vec![0; LONGEST], held: Vec::new() }
    }

    pub fn is_held(&self) -> bool {
        !self.held.is_empty()
    }

    pub fn serve(&mut self, plc: &mut Plc) {
        match self.socket.recv_from(&mut self.buffer) {
            Ok((length, peer)) => {
                self.answer(plc, peer, self.buffer[..length.min(LONGEST_SERVED)].to_vec());
            }
            // Windows tells in this way of a reply that found nobody.
            Err(why) => self.is_ready = why.kind() == io::ErrorKind::ConnectionReset,
        }
    }

    pub fn release(&mut self, plc: &mut Plc) {
        for (peer, request) in std::mem::take(&mut self.held) {
            self.answer(plc, peer, request);
        }
    }

    fn answer(&mut self, plc: &mut Plc, peer: SocketAddr, request: Vec<u8>) {
        let mut reply = Vec::new();
        let is_behind_own = self.held.iter().any(|(earlier, _)| *earlier == peer);
        if !is_behind_own {
            let send = &mut |frame: &mut dyn Iterator<Item = u8>| reply.extend(frame);
            plc.host.control(|vm, _, hal| self.port.receive_datagram(vm, hal, &request, send));
        }
        if is_behind_own || !plc.admit(&format!("mc {peer}")) {
            self.held.extend((self.held.len() < MAX_HELD).then_some((peer, request)));
        } else if !reply.is_empty() {
            // A reply that cannot be sent is like one lost on the wire.
            _ = self.socket.send_to(&reply, peer);
        }
    }
}
