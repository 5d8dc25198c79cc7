//! A complete PLC: terminals, retained data, the links and, with `download`, downloads.

#![no_std]
#![no_main]

mod channels;

use core::cell::RefCell;

use channels::ProgramChannels;
use rungvm::Services;
use rungvm::link::Access;
use rungvm_embedded::{
    Descriptor, Halt, LinkPort, MasterPort, Memory, Plc, ProgrammingPort, Slots, flash_range,
};
use rungvm_firmware::{PROGRAM, clock, fail_safe, flash, pins, uart};
use static_cell::ConstStaticCell;

/// The RAM for the program's devices and variables. What a program leaves is room for a download.
const RAM_BYTES: usize = if cfg!(feature = "download") { 39 * 1024 } else { 27_400 };
const SERVICES: Services = Services::CHANNELS.union(Services::STATIONS);

static MEMORY: ConstStaticCell<Memory<RAM_BYTES>> = ConstStaticCell::new(Memory::EMPTY);

#[unsafe(no_mangle)]
static RUNGVM_DESCRIPTOR: Descriptor = Descriptor::new(PROGRAM, RAM_BYTES, SERVICES);

#[cortex_m_rt::entry]
fn main() -> ! {
    run();
    fail_safe()
}

fn run() -> Option<Halt> {
    let mut terminals = pins::terminals().filtered();
    clock::start(cortex_m::Peripherals::take()?.SYST);

    let controller = RefCell::new(flash::Controller);
    let download = flash_range!(_download_start.._download_end);
    let retained = flash_range!(_retained_start.._retained_end);
    // SAFETY: `memory.x` keeps these ranges apart from all else.
    let open = |range| unsafe { flash::open(&controller, range) };
    let mut slots = Slots::new(open(PROGRAM), open(download));
    let mut journal = open(retained).into_journal()?;

    let mut link = LinkPort::new(uart::open::<0>(38_400), Access::ReadWrite);
    // Eight bits without parity carry a tool's 7E1 both ways.
    let mut programming = ProgrammingPort::new(uart::open::<1>(9600), Access::ReadWrite);
    let mut master = MasterPort::new(uart::open::<2>(38_400), 1);
    let mut channels = ProgramChannels::open();

    let halt = Plc::new(&mut terminals)
        .storage(&mut journal)
        .ports(&mut [&mut link, &mut programming])
        .peripherals(&mut [&mut master, &mut channels])
        .before_scan(&mut cortex_m::asm::wfi)
        .run_from_slots(&mut slots, MEMORY.try_take()?);
    Some(halt)
}
