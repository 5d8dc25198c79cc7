//! Lines that carry packets.

use std::collections::{BTreeMap, VecDeque};

use rungvm::hal::{Channel, Channels, Received, Unavailable};

use crate::Wire;

/// Packets that the program has not taken are dropped past this many, and counted as overruns.
const MAX_WAITING: usize = 64;
/// Sent packets that nobody looks at are dropped past this many, so a long run needs no more memory.
const MAX_KEPT: usize = 10_000;
/// The same for the bytes of all wires together.
const MAX_KEPT_BYTES: usize = 32 << 20;

/// A packet, and for SMS and calls the telephone number at the other end.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Packet {
    /// Its bytes.
    pub bytes: Vec<u8>,
    /// The number, or nothing.
    pub number: String,
}

impl From<Vec<u8>> for Packet {
    fn from(bytes: Vec<u8>) -> Self {
        Self { bytes, number: String::new() }
    }
}

#[derive(Clone, Debug, Default)]
struct Line {
    incoming: VecDeque<Received>,
    overruns: u16,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Lines {
    lines: BTreeMap<Channel, Line>,
    sent: BTreeMap<Wire, VecDeque<Packet>>,
    kept_bytes: usize,
    /// Set whenever the PLC sends one.
    pub has_new_packets: bool,
}

impl Lines {
    /// One packet arrives, and then the line is silent.
    pub fn deliver(&mut self, channel: Channel, packet: &Packet) {
        let (number, bytes) = (
            packet.number.bytes().map(Received::Sender),
            packet.bytes.iter().copied().map(Received::Byte),
        );
        let line = self.lines.entry(channel).or_default();
        if line.incoming.iter().filter(|&&item| item == Received::End).count() < MAX_WAITING {
            line.incoming.extend(number.chain(bytes).chain([Received::End]));
        } else {
            line.overruns = line.overruns.wrapping_add(1);
        }
    }

    /// Keeps a packet that the PLC sends.
    pub fn keep(&mut self, wire: Wire, packet: Packet) {
        self.has_new_packets = true;
        let sent = self.sent.entry(wire).or_default();
        if sent.len() < MAX_KEPT && self.kept_bytes < MAX_KEPT_BYTES {
            self.kept_bytes += packet.bytes.len();
            sent.push_back(packet);
        }
    }

    /// The oldest packet that the PLC has sent.
    pub fn take_sent(&mut self, wire: Wire) -> Option<Packet> {
        self.sent.get_mut(&wire)?.pop_front().inspect(|sent| self.kept_bytes -= sent.bytes.len())
    }

    pub fn drop_incoming(&mut self) {
        self.lines.values_mut().for_each(|line| line.incoming.clear());
    }
}

impl Channels for Lines {
    fn send(
        &mut self,
        channel: Channel,
        packet: &mut dyn Iterator<Item = u8>,
    ) -> Result<(), Unavailable> {
        self.send_to(channel, &[], packet)
    }

    fn send_to(
        &mut self,
        channel: Channel,
        number: &[u8],
        packet: &mut dyn Iterator<Item = u8>,
    ) -> Result<(), Unavailable> {
        let number = String::from_utf8_lossy(number).into();
        self.keep(channel.into(), Packet { bytes: packet.collect(), number });
        Ok(())
    }

    fn overruns(&mut self, channel: Channel) -> u16 {
        self.lines.get(&channel).map_or(0, |line| line.overruns)
    }

    fn receive(&mut self, channel: Channel) -> Option<Received> {
        self.lines.get_mut(&channel)?.incoming.pop_front()
    }
}
