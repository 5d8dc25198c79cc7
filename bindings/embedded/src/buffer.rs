//! Queues between a UART's interrupt and the main loop.

use core::cell::RefCell;
use core::convert::Infallible;
use core::fmt;

use critical_section::Mutex;
use embedded_io::{ErrorType, Read, ReadReady, Write};
use heapless::Deque;

use crate::Uart;

/// The longest frame of Modbus RTU.
const QUEUE_BYTES: usize = 256;

/// A queue of 256 bytes each way for one [`Uart`]. Keep it in a static, and call
/// [`exchange`](Self::exchange) from the UART's interrupt.
///
/// A byte that comes in while its queue is full is lost, and the protocol's checksum notices.
pub struct SerialBuffer<U>(Mutex<RefCell<(Queues, Attached<U>)>>);

/// An `Option` that starts as zeros, so that a static buffer takes no flash.
#[repr(u8)]
enum Attached<U> {
    No,
    Yes(U),
}

struct Queues {
    received: Deque<u8, QUEUE_BYTES>,
    to_send: Deque<u8, QUEUE_BYTES>,
    is_sending: bool,
    on_sending: Option<fn(bool)>,
}

/// A buffer of any UART, so that all ports have one type and share their code.
trait AnyBuffer: Sync {
    fn lend(&self, work: &mut dyn FnMut(&mut Queues, &mut dyn Uart));
}

impl<U: Uart> AnyBuffer for SerialBuffer<U> {
    fn lend(&self, work: &mut dyn FnMut(&mut Queues, &mut dyn Uart)) {
        critical_section::with(|section| {
            if let Ok((queues, Attached::Yes(uart))) =
                self.0.borrow(section).try_borrow_mut().as_deref_mut()
            {
                work(queues, uart);
            }
        });
    }
}

impl<U: Uart> Default for SerialBuffer<U> {
    fn default() -> Self {
        Self::new()
    }
}

impl<U: Uart> SerialBuffer<U> {
    /// Empty queues, without a UART.
    pub const fn new() -> Self {
        let queues = Queues {
            received: Deque::new(),
            to_send: Deque::new(),
            is_sending: false,
            on_sending: None,
        };
        Self(Mutex::new(RefCell::new((queues, Attached::No))))
    }

    /// Takes a UART that is set up, and gives the port for a [`Line`](crate::Line).
    ///
    /// `on_sending` is told `true` before the first byte of a burst, and `false` when the last has
    /// left. That is when to switch the transmit interrupt, and the driver of an RS-485 line.
    pub fn attach(&'static self, uart: U, on_sending: fn(bool)) -> Buffered {
        critical_section::with(|section| {
            if let Ok((queues, place)) = self.0.borrow(section).try_borrow_mut().as_deref_mut() {
                queues.on_sending = Some(on_sending);
                *place = Attached::Yes(uart);
            }
        });
        Buffered(self)
    }

    /// Moves bytes both ways between the UART and the queues. A UART with a queue of its own that
    /// outlasts a scan needs no interrupt: call this between scans.
    pub fn exchange(&self) {
        self.lend(&mut Queues::exchange);
    }
}

impl Queues {
    fn exchange(&mut self, uart: &mut dyn Uart) {
        // A line that never falls silent must not hold the core for ever.
        for _ in 0..QUEUE_BYTES {
            let Some(byte) = uart.take() else { break };
            _ = self.received.push_back(byte);
        }
        while let Some(&byte) = self.to_send.front() {
            self.note_sending(true);
            if !uart.put(byte) {
                return;
            }
            self.to_send.pop_front();
        }
        if self.is_sending && uart.has_sent_all() {
            self.note_sending(false);
        }
    }

    fn note_sending(&mut self, is_sending: bool) {
        if core::mem::replace(&mut self.is_sending, is_sending) != is_sending
            && let Some(on_sending) = self.on_sending
        {
            on_sending(is_sending);
        }
    }
}

/// The serial port of a [`SerialBuffer`]. A write waits while its queue is full.
pub struct Buffered(&'static dyn AnyBuffer);

impl Buffered {
    fn with<T: Default>(&self, work: impl Fn(&mut Queues) -> T) -> T {
        let mut outcome = T::default();
        self.0.lend(&mut |queues, _| outcome = work(queues));
        outcome
    }
}

impl ErrorType for Buffered {
    type Error = Infallible;
}

impl ReadReady for Buffered {
    fn read_ready(&mut self) -> Result<bool, Infallible> {
        Ok(self.with(|queues| !queues.received.is_empty()))
    }
}

impl Read for Buffered {
    fn read(&mut self, bytes: &mut [u8]) -> Result<usize, Infallible> {
        let Some(first) = bytes.first_mut() else { return Ok(0) };
        loop {
            if let Some(byte) = self.with(|queues| queues.received.pop_front()) {
                *first = byte;
                return Ok(1);
            }
            self.0.lend(&mut Queues::exchange);
        }
    }
}

impl Write for Buffered {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, Infallible> {
        let Some(&first) = bytes.first() else { return Ok(0) };
        loop {
            let is_queued = self.with(|queues| queues.to_send.push_back(first).is_ok());
            // An idle transmitter raises no interrupt.
            self.0.lend(&mut Queues::exchange);
            if is_queued {
                return Ok(1);
            }
        }
    }

    fn flush(&mut self) -> Result<(), Infallible> {
        while self.with(|queues| queues.is_sending) {
            self.0.lend(&mut Queues::exchange);
        }
        Ok(())
    }
}

impl<U> fmt::Debug for SerialBuffer<U> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SerialBuffer").finish_non_exhaustive()
    }
}

impl fmt::Debug for Buffered {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Buffered").finish_non_exhaustive()
    }
}
