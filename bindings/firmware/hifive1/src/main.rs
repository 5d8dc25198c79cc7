//! A PLC on a HiFive1, with Modbus on its USB serial port. It retains nothing: its code runs from
//! the only flash.
//!
//! | Terminal | X0 | X1 | Y0 | Y1 |
//! |---|---|---|---|---|
//! | Header pin | 15 | 16 | 8 | 9 |
//! | GPIO | 9 | 10 | 0 | 1 |

#![no_std]
#![no_main]
#![allow(missing_docs, reason = "riscv-rt makes `main` public, without its comment")]

use core::convert::Infallible;

use embedded_hal::digital::{InputPin, OutputPin};
use hifive1::hal::DeviceResources;
use hifive1::hal::e310x::{CLINT, Gpio0, Uart0};
use hifive1::hal::gpio::{IOF0, NoInvert, gpio0};
use hifive1::hal::prelude::*;
use hifive1::hal::serial::Serial;
use hifive1::hal::wdog::WdogExt;
use rungvm::link::Access;
use rungvm::{Parity, SerialFormat, Services};
use rungvm_embedded::{
    Descriptor, Line, LinkPort, Memory, NbUart, Pins, Plc, SerialBuffer, flash_range,
};
use static_cell::ConstStaticCell;

const RAM_BYTES: usize = 10 * 1024;
/// The UART holds eight bytes, which at this speed outlasts a scan of 4 ms. So it needs no interrupt.
const BAUD: u32 = 19_200;
const TIMER_HERTZ: u64 = if cfg!(feature = "qemu") { 10_000_000 } else { 32_768 };

type Uart = Serial<Uart0, gpio0::Pin17<IOF0<NoInvert>>, gpio0::Pin16<IOF0<NoInvert>>>;

static BUFFER: SerialBuffer<NbUart<Uart>> = SerialBuffer::new();
static MEMORY: ConstStaticCell<Memory<RAM_BYTES>> = ConstStaticCell::new(Memory::EMPTY);

#[unsafe(no_mangle)]
static RUNGVM_DESCRIPTOR: Descriptor =
    Descriptor::new(flash_range!(_program_start.._program_end), RAM_BYTES, Services::empty());

#[riscv_rt::entry]
fn main() -> ! {
    run();
    fail_safe()
}

fn run() -> Option<()> {
    let DeviceResources { peripherals: chip, pins, .. } = DeviceResources::take()?;
    let clocks = hifive1::clock::configure(chip.PRCI, chip.AONCLK, 256.mhz().into());

    let inputs: [&mut dyn InputPin<Error = Infallible>; _] =
        [&mut pins.pin9.into_floating_input(), &mut pins.pin10.into_floating_input()];
    let outputs: [&mut dyn OutputPin<Error = Infallible>; _] =
        [&mut pins.pin0.into_output(), &mut pins.pin1.into_output()];
    let mut terminals = Pins::new(now_us, inputs, outputs).filtered();

    let uart_pins = (pins.pin17.into_iof0(), pins.pin16.into_iof0());
    let port =
        BUFFER.attach(NbUart(Serial::new(chip.UART0, uart_pins, BAUD.bps(), clocks)), |_| {});
    let line = Line::new(port, SerialFormat::new(BAUD, Parity::None, 1), now_us);
    let mut link = LinkPort::new(line, Access::ReadWrite);

    // It resets the chip after 65,535 counts of 32,768 Hz.
    let mut watchdog = chip.WDOG.configure().enable_reset().enable().freeze();
    watchdog.set_cmp(u16::MAX);

    // SAFETY: `board.x` sets that flash aside, and this firmware writes none.
    let image = unsafe { RUNGVM_DESCRIPTOR.program() };
    let halt = Plc::new(&mut terminals)
        .ports(&mut [&mut link])
        .before_scan(&mut || BUFFER.exchange())
        .watchdog(&mut || watchdog.feed())
        .run(image, MEMORY.try_take()?);
    link.line.report(halt);
    None
}

fn now_us() -> u64 {
    let counts = loop {
        // Its halves are read in turn, so the low one may wrap between them.
        let (first, second) = (CLINT::mtime().read(), CLINT::mtime().read());
        if second.wrapping_sub(first) < 1 << 31 {
            break second;
        }
    };
    1_000_000 * (counts / TIMER_HERTZ) + 1_000_000 * (counts % TIMER_HERTZ) / TIMER_HERTZ
}

/// Turns the outputs off, and does nothing more until a reset. Every exception comes here.
#[unsafe(no_mangle)]
extern "C" fn fail_safe() -> ! {
    // SAFETY: Nothing else runs any more, and any bits are valid here.
    unsafe { Gpio0::steal().output_val().write(|pins| pins.bits(0)) };
    loop {
        core::hint::spin_loop();
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    fail_safe()
}
