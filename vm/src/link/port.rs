//! A port of any protocol, so that no host has to tell them apart.

#[cfg(feature = "link-mc")]
use super::McPort;
use super::{FxPort, ModbusTcp, ProgramMemory, Slave, Transmit, WrongProtocol};
use crate::{Hal, Protocols, Vm};

/// A port that answers requests. It needs the features `link-modbus` and `link-fx`.
///
/// `MC_BYTES` is the room of an MC port, for which a host without one need not pay.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[allow(clippy::large_enum_variant, reason = "there is no heap")]
pub enum Port<const MC_BYTES: usize = 0> {
    /// T100M+, Omron, and Modbus RTU and ASCII.
    Link(Slave),
    /// One connection of a Modbus TCP server.
    ModbusTcp(ModbusTcp),
    /// The programming port of an FX2N.
    Fx(FxPort),
    /// One connection of the MC protocol.
    #[cfg(feature = "link-mc")]
    Mc(McPort<MC_BYTES>),
}

impl<const MC_BYTES: usize> Port<MC_BYTES> {
    /// Takes bytes up to the end of the first request that they complete, and answers it. Gives the
    /// bytes after that. So a host can scan, or change to a download, between any two requests.
    ///
    /// # Errors
    ///
    /// The host should close the connection.
    pub fn receive<'b>(
        &mut self,
        vm: &mut Vm<'_>,
        hal: &mut dyn Hal,
        program: &mut dyn ProgramMemory,
        bytes: &'b [u8],
        send: &mut Transmit<'_>,
    ) -> Result<&'b [u8], WrongProtocol> {
        match self {
            Self::Fx(_) if const { !Vm::PROTOCOLS.contains(Protocols::FX) } => Err(WrongProtocol),
            Self::ModbusTcp(_) if const { !Vm::PROTOCOLS.contains(Protocols::MODBUS) } => {
                Err(WrongProtocol)
            }
            Self::Link(slave) => Ok(until_done(bytes, &mut |byte| {
                slave.receive(vm, hal, &[byte], send);
                slave.is_between_requests()
            })),
            Self::Fx(port) => Ok(until_done(bytes, &mut |byte| {
                port.receive(vm, hal, program, &[byte], send);
                port.is_between_requests()
            })),
            Self::ModbusTcp(connection) => {
                connection.receive_one(vm, hal, bytes, send).or(Err(WrongProtocol))
            }
            // Without room no such port can be made, and this keeps the protocol out of the flash.
            #[cfg(feature = "link-mc")]
            Self::Mc(_) if const { MC_BYTES == 0 || !Vm::PROTOCOLS.contains(Protocols::MC) } => {
                Err(WrongProtocol)
            }
            #[cfg(feature = "link-mc")]
            Self::Mc(port) => port.receive_one(vm, hal, bytes, send),
        }
    }

    /// Tells it that a serial line has been silent for 3.5 characters after the bytes last received.
    /// A request that came straight after noise is answered only then.
    pub fn silence(&mut self, vm: &mut Vm<'_>, hal: &mut dyn Hal, send: &mut Transmit<'_>) {
        if let Self::Link(slave) = self {
            slave.silence(vm, hal, send);
        }
    }
}

/// Gives `take` one byte after another, until it says that a request has ended.
fn until_done<'b>(mut bytes: &'b [u8], take: &mut dyn FnMut(u8) -> bool) -> &'b [u8] {
    while let Some(&byte) = bytes.split_off_first()
        && !take(byte)
    {}
    bytes
}
