//! The CMSDK UARTs, buffered under interrupts. They have eight data bits and no parity.

use cortex_m::interrupt::InterruptNumber;
use cortex_m::peripheral::NVIC;
use rungvm::{Parity, SerialFormat};
use rungvm_embedded::{Buffered, Line, SerialBuffer, Uart};

use crate::register::Register;

/// Only a modem needs the fifth.
const COUNT: usize = if cfg!(feature = "full") { 5 } else { 4 };
/// The address and the receive interrupt of each. The transmit interrupt is the next.
const PLACES: [(usize, u16); 5] =
    [(0x4000_4000, 0), (0x4000_5000, 2), (0x4000_6000, 4), (0x4000_7000, 18), (0x4000_9000, 20)];

const TRANSMITTER_FULL: u32 = 1 << 0;
const RECEIVER_FULL: u32 = 1 << 1;
const ENABLE_BOTH_WITH_INTERRUPTS: u32 = 0b1111;
const BOTH_INTERRUPTS: u32 = 0b11;

#[derive(Clone, Copy)]
enum Offset {
    Data = 0x00,
    State = 0x04,
    Control = 0x08,
    ClearInterrupts = 0x0C,
    BaudDivider = 0x10,
}

static BUFFERS: [SerialBuffer<Cmsdk>; COUNT] = [const { SerialBuffer::new() }; COUNT];

/// Starts UART number `N`, or changes its speed.
pub fn open<const N: usize>(baud: u32) -> Line<Buffered> {
    const { assert!(N < COUNT) };
    let (address, receive_interrupt) = PLACES[N];
    let uart = Cmsdk { address };
    uart.register(Offset::BaudDivider).write(crate::CORE_HERTZ / baud.max(1));
    uart.register(Offset::Control).write(ENABLE_BOTH_WITH_INTERRUPTS);
    let port = BUFFERS[N].attach(uart, |_| {});
    for number in [receive_interrupt, receive_interrupt + 1] {
        // SAFETY: No critical section here relies on masking a single interrupt.
        unsafe { NVIC::unmask(Interrupt(number)) };
    }
    Line::new(port, SerialFormat::new(baud, Parity::None, 1), crate::clock::now_us)
}

struct Cmsdk {
    address: usize,
}

impl Cmsdk {
    fn register(&self, offset: Offset) -> Register {
        // SAFETY: The address is one of `PLACES`, and these UARTs have no DMA.
        unsafe { Register::at(self.address + offset as usize) }
    }
}

impl Uart for Cmsdk {
    /// Every exchange starts with this, so it also ends the interrupt.
    fn take(&mut self) -> Option<u8> {
        self.register(Offset::ClearInterrupts).write(BOTH_INTERRUPTS);
        let has_come = self.register(Offset::State).read() & RECEIVER_FULL != 0;
        has_come.then(|| self.register(Offset::Data).read() as u8)
    }

    fn put(&mut self, byte: u8) -> bool {
        self.has_sent_all().then(|| self.register(Offset::Data).write(byte.into())).is_some()
    }

    fn has_sent_all(&mut self) -> bool {
        self.register(Offset::State).read() & TRANSMITTER_FULL == 0
    }
}

#[derive(Clone, Copy)]
struct Interrupt(u16);

// SAFETY: The numbers come from `PLACES`, and each is an interrupt of its own.
unsafe impl InterruptNumber for Interrupt {
    fn number(self) -> u16 {
        self.0
    }
}

extern "C" fn on_interrupt() {
    BUFFERS.iter().for_each(SerialBuffer::exchange);
}

/// Only the UARTs' interrupts are ever unmasked.
#[unsafe(link_section = ".vector_table.interrupts")]
#[unsafe(no_mangle)]
static __INTERRUPTS: [extern "C" fn(); 22] = [on_interrupt; 22];
