//! The MC protocol over UDP.

use std::io;
use std::net::SocketAddr;

use mio::net::UdpSocket;
use rungvm_sim::host::AnyPort;

use super::requests::Requests;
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
    /// What each datagram finds.
    port: AnyPort,
    buffer: Vec<u8>,
    /// Those that wait for a scan, oldest first.
    held: Vec<(SocketAddr, Requests)>,
}

impl Datagrams {
    pub fn new(socket: UdpSocket, port: AnyPort) -> Self {
        Self { socket, is_ready: true, port, buffer: vec![0; LONGEST], held: Vec::new() }
    }

    pub fn is_held(&self) -> bool {
        !self.held.is_empty()
    }

    pub fn serve(&mut self, plc: &mut Plc) {
        match self.socket.recv_from(&mut self.buffer) {
            Ok((length, peer)) => {
                let mut requests = Requests::new(self.port.clone());
                requests.push(&self.buffer[..length.min(LONGEST_SERVED)]);
                requests.end_packet();
                self.answer(plc, peer, requests);
            }
            // Windows tells in this way of a reply that found nobody.
            Err(why) => self.is_ready = why.kind() == io::ErrorKind::ConnectionReset,
        }
    }

    pub fn release(&mut self, plc: &mut Plc) {
        for (peer, requests) in std::mem::take(&mut self.held) {
            self.answer(plc, peer, requests);
        }
    }

    /// A datagram is one request, and gets one reply.
    fn answer(&mut self, plc: &mut Plc, peer: SocketAddr, mut requests: Requests) {
        let (who, mut reply) = (format!("mc {peer}"), Vec::new());
        requests.is_held = self.held.iter().any(|(earlier, _)| *earlier == peer);
        while reply.is_empty() && !requests.is_empty() && !requests.is_held {
            if requests.serve_next(plc, &who, &mut reply).is_err() {
                return;
            }
        }
        if requests.is_held && self.held.len() < MAX_HELD {
            self.held.push((peer, requests));
        } else if !reply.is_empty() {
            // A reply that cannot be sent is like one lost on the wire.
            _ = self.socket.send_to(&reply, peer);
        }
    }
}
