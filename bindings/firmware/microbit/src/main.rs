//! A PLC on a BBC micro:bit v1, with retained data, and Modbus on its USB serial port.
//!
//! | Terminal | X0 | X1 | Y0 | Y1 |
//! |---|---|---|---|---|
//! | Pad | 0 | 16 | 1 | 2 |

#![no_std]
#![no_main]

mod drivers;

use core::cell::RefCell;

use nrf51_hal::gpio::{Level, p0};
use nrf51_hal::wdt::{Watchdog, count};
use nrf51_hal::{Clocks, pac};
use rungvm::Services;
use rungvm::link::Access;
use rungvm_embedded::{Descriptor, LinkPort, MappedFlash, Memory, Pins, Plc, flash_range};
use static_cell::ConstStaticCell;

const RAM_BYTES: usize = 10 * 1024;
/// Two seconds of the 32,768 Hz clock.
const WATCHDOG_TICKS: u32 = 65_536;

static MEMORY: ConstStaticCell<Memory<RAM_BYTES>> = ConstStaticCell::new(Memory::EMPTY);

#[unsafe(no_mangle)]
static RUNGVM_DESCRIPTOR: Descriptor =
    Descriptor::new(flash_range!(_program_start.._program_end), RAM_BYTES, Services::empty());

rungvm_cortex::fail_safe!(drivers::turn_outputs_off);

#[cortex_m_rt::entry]
fn main() -> ! {
    run();
    fail_safe()
}

fn run() -> Option<()> {
    let chip = pac::Peripherals::take()?;
    Clocks::new(chip.CLOCK).enable_ext_hfosc();
    drivers::start_clock(chip.TIMER0);

    let pins = p0::Parts::new(chip.GPIO);
    let inputs = [pins.p0_03.degrade(), pins.p0_16.degrade()].map(|pin| pin.into_pulldown_input());
    let outputs = [pins.p0_02.degrade(), pins.p0_01.degrade()];
    let outputs = outputs.map(|pin| pin.into_push_pull_output(Level::Low));
    let mut terminals = Pins::new(drivers::now_us, inputs, outputs).filtered();

    let line = drivers::open_uart(chip.UART0, pins.p0_24.degrade(), pins.p0_25.degrade());
    let mut link = LinkPort::new(line, Access::ReadWrite);

    let nvmc = RefCell::new(drivers::Nvmc(chip.NVMC));
    // SAFETY: `memory.x` keeps this range and the program's apart from all else.
    let (retained, image) = unsafe {
        let retained = MappedFlash::new(&nvmc, flash_range!(_retained_start.._retained_end));
        (retained, RUNGVM_DESCRIPTOR.program())
    };

    // It outlasts a reset that it has not caused.
    let (mut watchdog,) = match Watchdog::try_new(chip.WDT) {
        Ok(mut watchdog) => {
            watchdog.set_lfosc_ticks(WATCHDOG_TICKS);
            watchdog.activate::<count::One>().handles
        }
        Err(running) => Watchdog::try_recover::<count::One>(running).ok()?.handles,
    };

    let halt = Plc::new(&mut terminals)
        .storage(&mut retained.into_journal()?)
        .ports(&mut [&mut link])
        .watchdog(&mut || watchdog.pet())
        .run(image, MEMORY.try_take()?);
    link.line.report(halt);
    None
}
