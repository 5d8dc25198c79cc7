//! A serial port as a line that carries packets.

use embedded_io::{Read, ReadReady, Write};
use rungvm::SerialFormat;
use rungvm::hal::{Channel, Channels, Received, Unavailable};

use crate::{Clock, Halt};

/// A serial port. Its driver should buffer both ways under interrupts: the PLC reads only between
/// scans, and waits while a write does.
pub trait Serial: Read + ReadReady + Write {}

impl<S: Read + ReadReady + Write> Serial for S {}

/// A serial port on which silence ends a packet. As [`Channels`], it is [`Channel::Uart`].
#[derive(Debug)]
pub struct Line<S> {
    port: S,
    pub(crate) clock: Clock,
    pub(crate) format: SerialFormat,
    /// When the latest byte was taken, until its packet has ended.
    last_heard_us: Option<u64>,
    /// The latest byte of a link or master port, until the next or silence.
    #[cfg(feature = "link-modbus")]
    pub(crate) held: Option<u8>,
}

impl<S: Serial> Line<S> {
    /// Takes a port that is set up for `format` already.
    pub fn new(port: S, format: SerialFormat, clock: Clock) -> Self {
        Self {
            port,
            clock,
            format,
            last_heard_us: None,
            #[cfg(feature = "link-modbus")]
            held: None,
        }
    }

    /// The next byte, or the end of a packet. It never waits.
    pub fn hear(&mut self) -> Option<Received> {
        // Read first, so that a delay between the two looks cannot pass for silence.
        let now_us = (self.clock)();
        let mut byte = 0;
        // A byte with a framing or parity error is dropped, and the protocol's checksum notices.
        if self.port.read_ready().unwrap_or(false)
            && matches!(self.port.read(core::slice::from_mut(&mut byte)), Ok(1))
        {
            self.last_heard_us = Some(now_us);
            return Some(Received::Byte(byte));
        }
        let has_ended =
            |&mut then: &mut u64| now_us.saturating_sub(then) >= self.format.silence_us().into();
        self.last_heard_us.take_if(has_ended).map(|_| Received::End)
    }

    /// Hands a packet to the driver.
    pub fn say(&mut self, packet: &mut dyn Iterator<Item = u8>) -> Result<(), Unavailable> {
        for byte in packet {
            // `write_all` could panic.
            if !matches!(self.port.write(&[byte]), Ok(1)) {
                return Err(Unavailable);
            }
        }
        Ok(())
    }

    /// Says why there is no PLC, as a line of text, and waits until that has gone out.
    pub fn report(&mut self, halt: Halt) {
        _ = self.say(&mut "rungvm: ".bytes().chain(halt.text().bytes()).chain(*b"\r\n"));
        _ = self.port.flush();
    }
}

impl<S: Serial> Channels for Line<S> {
    fn send(
        &mut self,
        channel: Channel,
        packet: &mut dyn Iterator<Item = u8>,
    ) -> Result<(), Unavailable> {
        if channel == Channel::Uart { self.say(packet) } else { Err(Unavailable) }
    }

    fn receive(&mut self, channel: Channel) -> Option<Received> {
        if channel == Channel::Uart { self.hear() } else { None }
    }
}
