//! A PLC on an STM32F103. `wiring.rs` says which pin is what.

#![no_std]
#![no_main]

mod clock;
mod flash;
mod gpio;
mod serial;
mod wiring;

use core::cell::RefCell;
use core::ops::Range;

use rungvm::Services;
use rungvm::link::Access;
use rungvm_embedded::{Descriptor, LinkPort, MappedFlash, Memory, Plc, flash_range};
#[cfg(feature = "rc")]
use rungvm_embedded::{MasterPort, ProgrammingPort, Slots};
use static_cell::ConstStaticCell;
use stm32f1xx_hal::pac;
use stm32f1xx_hal::prelude::*;
use stm32f1xx_hal::watchdog::IndependentWatchdog;

/// The RAM for the program. On the RC, what a program leaves of it is room for a download.
const RAM_BYTES: usize =
    cfg_select! { feature = "rc" => 32 * 1024, feature = "qemu" => 3 * 1024, _ => 13 * 1024 };
const PROGRAM: Range<*const u8> = flash_range!(_program_start.._program_end);
const SERVICES: Services = match cfg!(feature = "rc") {
    true => Services::PULSE_OUTPUTS.union(Services::STATIONS),
    false => Services::PULSE_OUTPUTS,
};

static MEMORY: ConstStaticCell<Memory<RAM_BYTES>> = ConstStaticCell::new(Memory::EMPTY);

#[unsafe(no_mangle)]
static RUNGVM_DESCRIPTOR: Descriptor = Descriptor::new(PROGRAM, RAM_BYTES, SERVICES);

rungvm_cortex::fail_safe!(gpio::turn_outputs_off);

#[cortex_m_rt::entry]
fn main() -> ! {
    run();
    fail_safe()
}

fn run() -> Option<()> {
    let (chip, core) = (pac::Peripherals::take()?, cortex_m::Peripherals::take()?);
    let mut flash = chip.FLASH.constrain();
    let mut rcc = clock::start(chip.RCC, &mut flash.acr, core.SYST);
    let mut usarts = serial::Usarts::new(chip.GPIOA, chip.GPIOB, &mut rcc);
    let mut terminals = gpio::terminals(&mut rcc);
    let mut pulses = gpio::start_pulses(chip.TIM2, &mut rcc);
    let mut link = LinkPort::new(usarts.open(wiring::LINK, &mut rcc)?, Access::ReadWrite);

    let controller = RefCell::new(flash::Controller(flash));
    // SAFETY: `memory.x` keeps each of the ranges below apart from all else.
    let pages = |range| unsafe { MappedFlash::new(&controller, range) };
    let mut journal = pages(flash_range!(_retained_start.._retained_end)).into_journal();

    let mut watchdog = IndependentWatchdog::new(chip.IWDG);
    watchdog.start(3.secs());
    let mut feed = || watchdog.feed();

    let mut plc = Plc::new(&mut terminals).watchdog(&mut feed);
    if let Some(journal) = &mut journal {
        plc = plc.storage(journal);
    }
    cfg_select! {
        feature = "rc" => {
            let download = flash_range!(_download_start.._download_end);
            let mut slots = Slots::new(pages(PROGRAM), pages(download));
            let line = usarts.open(wiring::PROGRAMMING, &mut rcc)?;
            let mut programming = ProgrammingPort::new(line, Access::ReadWrite);
            let mut master = MasterPort::new(usarts.open(wiring::MASTER, &mut rcc)?, 1);
            let halt = plc
                .ports(&mut [&mut link, &mut programming])
                .peripherals(&mut [&mut pulses, &mut master])
                .run_from_slots(&mut slots, MEMORY.try_take()?);
            programming.line.report(halt);
        }
        _ => {
            // SAFETY: `memory.x` sets that flash aside, and nothing here writes it.
            let image = unsafe { RUNGVM_DESCRIPTOR.program() };
            let halt = plc
                .ports(&mut [&mut link])
                .peripherals(&mut [&mut pulses])
                .run(image, MEMORY.try_take()?);
            link.line.report(halt);
        }
    }
    None
}
