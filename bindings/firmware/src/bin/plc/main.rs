//! A complete PLC: terminals, retained data, the links and, with `full`, downloads.

#![no_std]
#![no_main]

mod board;
mod wiring;

use board::Board;
use cortex_m::singleton;
use rungvm::Vm;
use rungvm::link::{Access, FxPort, Handover, Port, Slave};
use rungvm_embedded::{Descriptor, Download, Line, Opened, Slots, VmRoom};
use rungvm_firmware::flash::{self, Flash, Partitions};
use rungvm_firmware::uart::Uart;
use rungvm_firmware::{clock, fail_safe};
use static_cell::ConstStaticCell;

/// The RAM for the program's devices and variables. What a program leaves is room for a download.
const RAM_BYTES: usize = if cfg!(feature = "full") { 39 * 1024 } else { 27_400 };

static RAM: ConstStaticCell<[u8; RAM_BYTES]> = ConstStaticCell::new([0; RAM_BYTES]);
static VM: ConstStaticCell<VmRoom> = ConstStaticCell::new(VmRoom::EMPTY);

#[unsafe(no_mangle)]
static RUNGVM_DESCRIPTOR: Descriptor = Descriptor::new(flash::PROGRAM, RAM_BYTES, board::SERVICES);

/// Everything that outlives a program.
struct Plc {
    board: &'static mut Board,
    ports: [(Line<Uart>, &'static mut Port); 2],
    master_line: Line<Uart>,
}

#[cortex_m_rt::entry]
fn main() -> ! {
    run();
    fail_safe()
}

/// Returns only if there is no program that can run, or the flash has failed.
fn run() -> Option<()> {
    clock::start(cortex_m::Peripherals::take()?.SYST);
    let Partitions { program, download, retained } = Partitions::take()?;
    let plc = Plc::new(retained)?;
    let (ram, room) = (RAM.try_take()?, VM.try_take()?);
    let slots = find_program(program, download)?;
    let mut handover = Handover::POWER_ON;
    loop {
        let mut opened = slots.open(ram);
        let Opened { image, ram, download, .. } = opened.as_mut()?;
        handover = plc.run_until_download(room.load(image, ram)?, download, handover);
        slots.switch().ok()?;
    }
}

/// Not inlined, so that what it moves into a static leaves the stack again.
#[inline(never)]
fn find_program(first: Flash, second: Flash) -> Option<&'static mut Slots<Flash>> {
    singleton!(: Slots<Flash> = Slots::new(first, second))
}

impl Plc {
    /// Not inlined, so that what it moves into statics leaves the stack again.
    #[inline(never)]
    fn new(retained: Flash) -> Option<&'static mut Self> {
        let plc = Self {
            board: singleton!(: Board = Board::new(retained)?)?,
            ports: [
                (wiring::link(), singleton!(: Port = Port::Link(Slave::new(Access::ReadWrite)))?),
                (wiring::fx_port(), singleton!(: Port = Port::Fx(FxPort::new(Access::ReadWrite)))?),
            ],
            master_line: wiring::master(),
        };
        singleton!(: Plc = plc)
    }

    /// Runs a program until a download is whole in flash.
    fn run_until_download(
        &mut self,
        vm: &mut Vm<'_>,
        download: &mut Download<'_, Flash>,
        handover: Handover,
    ) -> Handover {
        self.board.configure(vm.image());
        handover.give(vm, self.board);
        while !download.is_stored() {
            cortex_m::asm::wfi();
            self.scan(vm);
            for (line, port) in &mut self.ports {
                line.serve(port, download, vm, self.board);
            }
            self.master_line.run_master(&mut self.board.master, wiring::MASTER_PORT, vm);
            #[cfg(feature = "full")]
            self.board.channels.modem.run();
        }
        Handover::take(vm, self.board)
    }

    /// Not inlined, so that the scan and the links take turns on the stack.
    #[inline(never)]
    fn scan(&mut self, vm: &mut Vm<'_>) {
        // After a fault, scans keep the outputs off, and the links go on.
        _ = vm.scan(self.board);
    }
}
