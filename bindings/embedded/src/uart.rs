//! The serial traits that vendors' HAL crates have, as one that never waits.

use embedded_hal_nb::serial as nb;
use embedded_io as io;

/// A UART without buffers of its own. No method may wait.
pub trait Uart: Send {
    /// The next byte that has come in. One with a framing or parity error is dropped.
    fn take(&mut self) -> Option<u8>;

    /// Starts to send a byte, if there is room for it.
    fn put(&mut self, byte: u8) -> bool;

    /// Whether the last bit of the last byte has left.
    fn has_sent_all(&mut self) -> bool;
}

/// A UART with the traits of embedded-hal-nb, as that of e310x-hal is.
#[derive(Debug)]
pub struct NbUart<S>(pub S);

impl<S: nb::Read<u8> + nb::Write<u8> + Send> Uart for NbUart<S> {
    fn take(&mut self) -> Option<u8> {
        self.0.read().ok()
    }

    fn put(&mut self, byte: u8) -> bool {
        self.0.write(byte).is_ok()
    }

    fn has_sent_all(&mut self) -> bool {
        self.0.flush().is_ok()
    }
}

/// The sending and the receiving half of such a UART. Use it with stm32f1xx-hal 0.11, whose whole
/// `Serial` panics while its transmitter is busy.
#[derive(Debug)]
pub struct NbHalves<Tx, Rx>(pub Tx, pub Rx);

impl<Tx: nb::Write<u8> + Send, Rx: nb::Read<u8> + Send> Uart for NbHalves<Tx, Rx> {
    fn take(&mut self) -> Option<u8> {
        self.1.read().ok()
    }

    fn put(&mut self, byte: u8) -> bool {
        self.0.write(byte).is_ok()
    }

    fn has_sent_all(&mut self) -> bool {
        self.0.flush().is_ok()
    }
}

/// A UART with the traits of embedded-io, as those of the nRF HALs are.
///
/// Those traits cannot tell without waiting when a byte has left, so it counts as gone once there is
/// room for the next. That may be too early to turn an RS-485 driver round.
#[derive(Debug)]
pub struct IoUart<S>(pub S);

impl<S: io::Read + io::ReadReady + io::Write + io::WriteReady + Send> Uart for IoUart<S> {
    fn take(&mut self) -> Option<u8> {
        let mut byte = 0;
        let has_come = self.0.read_ready().unwrap_or(false)
            && matches!(self.0.read(core::slice::from_mut(&mut byte)), Ok(1));
        has_come.then_some(byte)
    }

    fn put(&mut self, byte: u8) -> bool {
        self.has_sent_all() && matches!(self.0.write(&[byte]), Ok(1))
    }

    fn has_sent_all(&mut self) -> bool {
        self.0.write_ready().unwrap_or(false)
    }
}
