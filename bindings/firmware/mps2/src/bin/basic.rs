//! The smallest PLC: 16 inputs, 16 outputs and a program in flash.

#![no_std]
#![no_main]

use rungvm::{Hal, Services, Vm};
use rungvm_embedded::{Descriptor, VmRoom};
use rungvm_firmware::{PROGRAM, clock, fail_safe, pins};
use static_cell::ConstStaticCell;

/// The RAM for the program's devices.
const RAM_BYTES: usize = 1024;

static RAM: ConstStaticCell<[u8; RAM_BYTES]> = ConstStaticCell::new([0; RAM_BYTES]);
static VM: ConstStaticCell<VmRoom> = ConstStaticCell::new(VmRoom::EMPTY);

#[unsafe(no_mangle)]
static RUNGVM_DESCRIPTOR: Descriptor = Descriptor::new(PROGRAM, RAM_BYTES, Services::empty());

#[cortex_m_rt::entry]
fn main() -> ! {
    run();
    fail_safe()
}

/// Returns only if there is no program that can run.
fn run() -> Option<()> {
    let mut terminals = pins::terminals();
    clock::start(cortex_m::Peripherals::take()?.SYST);
    // SAFETY: `memory.x` sets that flash aside, and this firmware writes none.
    let image = unsafe { RUNGVM_DESCRIPTOR.program() };
    scan_for_ever(VM.try_take()?.load(image, RAM.try_take()?)?, &mut terminals)
}

/// Not inlined, so that loading and scanning take turns on the stack.
#[inline(never)]
fn scan_for_ever(vm: &mut Vm<'_>, hal: &mut dyn Hal) -> ! {
    loop {
        // After a fault, scans keep the outputs off.
        _ = vm.scan(hal);
        cortex_m::asm::wfi();
    }
}
