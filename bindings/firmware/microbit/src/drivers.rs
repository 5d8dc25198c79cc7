//! What nrf51-hal lacks: a clock that does not wrap, a buffered UART and a flash controller.

use nrf51_hal::gpio::{Disconnected, Level, Pin};
use nrf51_hal::pac::{self, GPIO, NVMC, TIMER0, UART0, interrupt};
use nrf51_hal::timer::Instance;
use nrf51_hal::{Timer, uart};
use rungvm::{Parity, SerialFormat};
use rungvm_embedded::{Buffered, FlashController, IoUart, Line, SerialBuffer, Uptime};

static UPTIME: Uptime<32> = Uptime::new();
static BUFFER: SerialBuffer<IoUart<uart::Uart<UART0>>> = SerialBuffer::new();

/// The chip's registers, for what has no owner at hand.
fn registers() -> pac::Peripherals {
    // SAFETY: Each use is one access to a register that the HAL does not modify in steps.
    unsafe { pac::Peripherals::steal() }
}

/// For a fault handler: every pin goes low.
pub fn turn_outputs_off() {
    let gpio: GPIO = registers().GPIO;
    // SAFETY: Any bits are valid here.
    gpio.outclr.write(|pins| unsafe { pins.bits(u32::MAX) });
}

pub fn start_clock(timer: TIMER0) {
    Timer::periodic(timer).start(u32::MAX);
}

pub fn now_us() -> u64 {
    UPTIME.counts(|| registers().TIMER0.read_counter())
}

/// At 19,200 baud, without parity.
pub fn open_uart(uart: UART0, tx: Pin<Disconnected>, rx: Pin<Disconnected>) -> Line<Buffered> {
    let (txd, rxd) = (tx.into_push_pull_output(Level::High), rx.into_floating_input());
    let pins = uart::Pins { txd, rxd, cts: None, rts: None };
    let uart = uart::Uart::new(uart, pins, uart::Parity::EXCLUDED, uart::Baudrate::BAUD19200);
    // The HAL writes a first byte to raise TXDRDY before the port is on, which QEMU ignores.
    // SAFETY: Any byte is valid.
    registers().UART0.txd.write(|byte| unsafe { byte.bits(0) });
    let port = BUFFER.attach(IoUart(uart), |is_sending| match is_sending {
        true => registers().UART0.intenset.write(|events| events.txdrdy().set()),
        false => registers().UART0.intenclr.write(|events| events.txdrdy().clear()),
    });
    registers().UART0.intenset.write(|events| events.rxdrdy().set());
    // SAFETY: No critical section here relies on masking a single interrupt.
    unsafe { pac::NVIC::unmask(pac::Interrupt::UART0) };
    Line::new(port, SerialFormat::new(19_200, Parity::None, 1), now_us)
}

#[interrupt]
fn UART0() {
    BUFFER.exchange();
}

/// The flash controller. The core stands still while it works: some 22 ms for a page.
pub struct Nvmc(pub NVMC);

impl Nvmc {
    fn finish(&mut self) -> bool {
        while self.0.ready.read().ready().is_busy() {}
        self.0.config.write(|mode| mode.wen().ren());
        true
    }
}

impl FlashController for Nvmc {
    const PAGE_BYTES: usize = 1024;
    const WORD_BYTES: usize = 4;

    fn erase(&mut self, address: usize) -> bool {
        self.0.config.write(|mode| mode.wen().een());
        // SAFETY: `MappedFlash` gives only pages of its own range.
        self.0.erasepage().write(|page| unsafe { page.bits(address as u32) });
        self.finish()
    }

    fn write(&mut self, address: usize, word: &[u8]) -> bool {
        let Ok(word) = word.try_into().map(u32::from_le_bytes) else { return false };
        self.0.config.write(|mode| mode.wen().wen());
        // SAFETY: `MappedFlash` gives only aligned words of its own range.
        unsafe { core::ptr::with_exposed_provenance_mut::<u32>(address).write_volatile(word) };
        self.finish()
    }
}
