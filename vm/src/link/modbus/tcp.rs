//! The server side of Modbus TCP.

use arrayvec::ArrayVec;

use super::framing::{self, Tcp};
use super::{Diagnostics, Exception, Message, refuse, serve};
use crate::link::map::Plc;
use crate::link::text::Put;
use crate::link::{Access, Transmit};
use crate::{Hal, Vm};

/// The stream has no frame where one should start. The host should close the connection.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the peer does not speak Modbus TCP")]
pub struct NotModbus;

/// One connection of a Modbus TCP server. It answers its station number, 0 and 255.
#[derive(Clone, Debug, Default)]
pub struct ModbusTcp {
    heard: ArrayVec<u8, 260>,
    access: Access,
    diagnostics: Diagnostics,
}

impl ModbusTcp {
    /// A connection that has just been accepted.
    pub fn new(access: Access) -> Self {
        Self { access, ..Self::default() }
    }

    /// Takes the next bytes of the stream, and answers each request that they complete.
    pub fn receive(
        &mut self,
        vm: &mut Vm<'_>,
        hal: &mut dyn Hal,
        mut bytes: &[u8],
        send: &mut Transmit<'_>,
    ) -> Result<(), NotModbus> {
        while !bytes.is_empty() {
            bytes = self.receive_one(vm, hal, bytes, send)?;
        }
        Ok(())
    }

    /// Gives the bytes after the first request.
    pub(in crate::link) fn receive_one<'b>(
        &mut self,
        vm: &mut Vm<'_>,
        hal: &mut dyn Hal,
        mut bytes: &'b [u8],
        send: &mut Transmit<'_>,
    ) -> Result<&'b [u8], NotModbus> {
        let Some(mut plc) = Plc::new(vm, hal, self.access) else { return Ok(&[]) };
        while let Some(&byte) = bytes.split_off_first() {
            self.heard.put([byte]);
            match framing::open_tcp(&self.heard) {
                Tcp::Whole { transaction, message: message @ &[unit, function, ..] } => {
                    let mut reply = Message::new();
                    let is_answered = if [0, 255, plc.config.station].contains(&unit) {
                        serve(&mut plc, &mut self.diagnostics, message, false, &mut reply)
                    } else {
                        self.diagnostics.overhear();
                        refuse(unit, function, Exception::NoSuchStation, &mut reply);
                        true
                    };
                    if is_answered {
                        send(&mut framing::tcp(transaction, &reply));
                    }
                    self.heard.clear();
                    break;
                }
                Tcp::Partial => {}
                _ => return Err(NotModbus),
            }
        }
        Ok(bytes)
    }
}
