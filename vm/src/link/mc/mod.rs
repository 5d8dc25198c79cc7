//! Mitsubishi's MC protocol over Ethernet: the 1E and 3E frames, in binary and in ASCII.

mod coding;
mod devices;
mod frame_1e;
mod frame_3e;

use coding::Coding;

use super::map::{Plc, Refusal};
use super::{Access, Transmit, WrongProtocol};
use crate::{Hal, Vm};

/// The room for the longest request of the MC protocol.
pub const MC_BYTES: usize = 2048;

/// Why a request is not carried out. Each frame has its own codes for these.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Error {
    Command,
    /// A character is no digit.
    Digit,
    /// The frame is too short or too long for its counts.
    Length,
    Count,
    /// There is no such kind of device.
    Device,
    /// The device cannot be reached in these units.
    Unit,
    Start,
    /// The last device is past the end of its range.
    End,
    Value,
    ReadOnly,
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::Address => Self::End,
            Refusal::Value => Self::Value,
            Refusal::ReadOnly => Self::ReadOnly,
        }
    }
}

#[derive(Clone, Copy)]
enum Frame {
    OneE(Coding),
    ThreeE(Coding),
}

impl Frame {
    fn starting(first: u8, second: u8) -> Result<Self, WrongProtocol> {
        Ok(match (first, second) {
            (0x50, 0) => Self::ThreeE(Coding::Binary),
            (b'5', b'0') => Self::ThreeE(Coding::Ascii),
            (..=0x16, _) | (_, 0xFF) => Self::OneE(Coding::Binary),
            (b'0'..=b'4' | b'6' | b'7', _) => Self::OneE(Coding::Ascii),
            _ => return Err(WrongProtocol),
        })
    }

    /// The length of the request that starts so, as far as can be told yet. `None` if it cannot be.
    fn length(self, start: &[u8]) -> Result<Option<usize>, WrongProtocol> {
        match self {
            Self::OneE(coding) => Ok(frame_1e::length(start, coding)),
            Self::ThreeE(coding) => frame_3e::length(start, coding),
        }
    }
}

/// One TCP connection or UDP socket of the MC protocol. It tells the four forms apart frame by frame.
///
/// A request of more than `BYTES` is refused. Every 1E request fits in 1,132.
#[derive(Clone, Debug)]
pub struct McPort<const BYTES: usize = MC_BYTES> {
    receiver: Receiver,
    room: [u8; BYTES],
}

#[derive(Clone, Copy, Debug)]
struct Receiver {
    access: Access,
    /// Of the numbers of X and Y in 3E ASCII.
    terminal_radix: u32,
    /// The bytes of this request so far, with any that have found no room.
    heard: usize,
    /// Its length, as far as can be told yet.
    wanted: usize,
}

impl<const BYTES: usize> McPort<BYTES> {
    /// A port that has heard nothing yet.
    pub fn new(access: Access) -> Self {
        const { assert!(BYTES >= 32, "there must be room for the head of a request") };
        let receiver = Receiver { access, terminal_radix: 16, heard: 0, wanted: 0 };
        Self { receiver, room: [0; BYTES] }
    }

    /// Has 3E ASCII number X and Y in octal, as their names do, and not in hexadecimal.
    #[must_use]
    pub fn with_octal_terminals(mut self) -> Self {
        self.receiver.terminal_radix = 8;
        self
    }

    /// Takes the next bytes, and answers each request that they complete.
    ///
    /// # Errors
    ///
    /// The host should close the connection.
    pub fn receive(
        &mut self,
        vm: &mut Vm<'_>,
        hal: &mut dyn Hal,
        mut bytes: &[u8],
        send: &mut Transmit<'_>,
    ) -> Result<(), WrongProtocol> {
        while !bytes.is_empty() {
            bytes = self.receive_one(vm, hal, bytes, send)?;
        }
        Ok(())
    }

    /// Answers a datagram, which must be one request, neither more nor less.
    pub fn receive_datagram(
        &self,
        vm: &mut Vm<'_>,
        hal: &mut dyn Hal,
        datagram: &[u8],
        send: &mut Transmit<'_>,
    ) {
        self.receiver.serve(datagram, vm, hal, send);
    }

    /// Gives the bytes after the first request.
    pub(super) fn receive_one<'b>(
        &mut self,
        vm: &mut Vm<'_>,
        hal: &mut dyn Hal,
        bytes: &'b [u8],
        send: &mut Transmit<'_>,
    ) -> Result<&'b [u8], WrongProtocol> {
        let taken = self.receiver.take(&mut self.room, bytes);
        if let Ok(Some(_)) = taken {
            let stored = self.room.get(..self.receiver.heard).unwrap_or(&self.room);
            self.receiver.serve(stored, vm, hal, send);
        }
        if taken != Ok(None) {
            (self.receiver.heard, self.receiver.wanted) = (0, 0);
        }
        taken.map(Option::unwrap_or_default)
    }
}

impl Receiver {
    /// Once a request is whole, gives the bytes after it.
    fn take<'b>(
        &mut self,
        room: &mut [u8],
        mut bytes: &'b [u8],
    ) -> Result<Option<&'b [u8]>, WrongProtocol> {
        while let Some(&byte) = bytes.split_off_first() {
            if let Some(place) = room.get_mut(self.heard) {
                *place = byte;
            }
            self.heard += 1;
            let stored = room.get(..self.heard).unwrap_or(room);
            let (&[first, second, ..], true) = (stored, self.heard >= self.wanted) else {
                continue;
            };
            match Frame::starting(first, second)?.length(stored)? {
                Some(length) if length > self.heard => self.wanted = length,
                Some(_) => return Ok(Some(bytes)),
                // Nothing says where it ends, so all that has come with it is dropped.
                None => return Ok(Some(&[])),
            }
        }
        Ok(None)
    }

    fn serve(&self, request: &[u8], vm: &mut Vm<'_>, hal: &mut dyn Hal, send: &mut Transmit<'_>) {
        let (&[first, second, ..], Some(mut plc)) = (request, Plc::new(vm, hal, self.access))
        else {
            return;
        };
        let Ok(frame) = Frame::starting(first, second) else { return };
        let Ok(length) = frame.length(request) else { return };
        // Without a length, reading it will show what is wrong.
        let is_whole = length.is_none_or(|length| length == request.len());
        match frame {
            Frame::OneE(coding) => frame_1e::serve(&mut plc, request, coding, is_whole, send),
            Frame::ThreeE(coding) => {
                let request = frame_3e::Request::new(request, coding, self.terminal_radix);
                request.serve(&mut plc, is_whole, send);
            }
        }
    }
}
