//! Times a ladder program on rungvm and on the plain interpreter of the benchmarks.
//!
//! It takes the image from the program slot and the FX step words from the download slot, and
//! reports on UART 0. Under `qemu-system-arm -icount shift=0`, a nanosecond is an instruction.

#![no_std]
#![no_main]

use embedded_io::Write;
use rungvm::{Device, DeviceKind, Hal, Image, Inputs, Outputs, Vm};
use rungvm_firmware::flash::Partitions;
use rungvm_firmware::uart::Uart;
use rungvm_firmware::{clock, fail_safe};
use static_cell::ConstStaticCell;

const SCANS: u32 = 500;
const QUIET_SCANS_A_CHANGE: u64 = 8;
const PERIOD_US: u32 = 10_000;
const TERMINALS: usize = 64;
const MAX_STEPS: usize = 8200;
const RAM_BYTES: usize = 28 * 1024;
/// The FX bit addresses of X0, Y0 and M0.
const X0: usize = 0x400;
const Y0: usize = 0x500;
const M0: usize = 0x800;

static RAM: ConstStaticCell<[u8; RAM_BYTES]> = ConstStaticCell::new([0; _]);
static EDGES: ConstStaticCell<[u8; MAX_STEPS]> = ConstStaticCell::new([0; _]);
// SAFETY: It holds only numbers and flags, which all start at zero. It is too large for the stack.
static PLAIN_MEMORY: ConstStaticCell<plain::Memory> =
    ConstStaticCell::new(unsafe { core::mem::zeroed() });

struct Bench {
    now_us: u64,
    inputs: [bool; TERMINALS],
    outputs: [bool; TERMINALS],
}

impl Hal for Bench {
    fn now_us(&mut self) -> u64 {
        self.now_us
    }

    fn read_inputs(&mut self, inputs: &mut Inputs<'_>) {
        inputs.set_all(&self.inputs);
    }

    fn write_outputs(&mut self, outputs: &Outputs<'_>) {
        outputs.get_all(&mut self.outputs);
    }
}

/// How much the inputs change.
#[derive(Clone, Copy)]
enum Activity {
    /// Every input is random in every scan.
    Busy,
    /// One scan in eight changes one input, and the others none.
    Quiet,
}

/// Nanoseconds for each of [`SCANS`] calls of `scan`, less what making its inputs costs.
fn time(activity: Activity, scan: &mut dyn FnMut(&[bool; TERMINALS])) -> u64 {
    let total_us = |scan: &mut dyn FnMut(&[bool; TERMINALS])| {
        let began_us = clock::now_us();
        let mut random = 1u64;
        let mut levels = 0x5A3C_96E1_C3A5_695Bu64;
        for _ in 0..SCANS {
            random ^= random << 13;
            random ^= random >> 7;
            random ^= random << 17;
            levels = match activity {
                Activity::Busy => random,
                Activity::Quiet if !random.is_multiple_of(QUIET_SCANS_A_CHANGE) => levels,
                Activity::Quiet => levels ^ 1 << ((random >> 32) as usize % TERMINALS),
            };
            scan(core::hint::black_box(&core::array::from_fn(|bit| levels >> bit & 1 != 0)));
        }
        clock::now_us() - began_us
    };
    1000 * (total_us(scan) - total_us(&mut |_| {})) / u64::from(SCANS)
}

fn agree(vm: &Vm<'_>, bench: &Bench, memory: &plain::Memory) -> bool {
    let device = |kind, number: usize| Device::new(kind, number as u16).unwrap();
    let relay = |number| u8::from(vm.bit(device(DeviceKind::M, number)).unwrap_or(false));
    let register = |number| vm.word(device(DeviceKind::D, number)).unwrap_or(0);
    bench.outputs.map(u8::from) == memory.bits[Y0..][..TERMINALS]
        && (0..1536).all(|number| relay(number) == memory.bits[M0 + number])
        && (0..1000).all(|number| register(number) == memory.data[number])
        && vm.fault().is_none()
}

/// Exactly 10,000 instructions, to check the method.
fn ten_thousand_instructions() {
    // SAFETY: It changes only its own register and the flags.
    unsafe { core::arch::asm!("2: subs {0}, #1", "bne 2b", inout(reg) 5000usize => _) };
}

#[cortex_m_rt::entry]
fn main() -> ! {
    clock::start(cortex_m::Peripherals::take().unwrap().SYST);
    let flash = Partitions::take().unwrap();

    let ram = RAM.take();
    let mut vm = Vm::new(Image::verify(flash.program.into_bytes()).unwrap(), ram).unwrap();
    let mut bench = Bench { now_us: 0, inputs: [false; _], outputs: [false; _] };

    // SAFETY: Any two bytes are a `u16`.
    let (_, words, _) = unsafe { flash.download.into_bytes().align_to::<u16>() };
    let program = plain::Program::new(words);
    let memory = PLAIN_MEMORY.take();
    let edges = EDGES.take();

    let known = time(Activity::Busy, &mut |_| ten_thousand_instructions());
    let mut uart = Uart::open::<0>(115_200);
    write!(uart, r#"{{"known":{known}"#).unwrap();
    // The quiet scans come second, so that they find a machine under way.
    for (name, activity) in [("busy", Activity::Busy), ("quiet", Activity::Quiet)] {
        let fused = time(activity, &mut |inputs| {
            bench.now_us += u64::from(PERIOD_US);
            bench.inputs = *inputs;
            vm.scan(&mut bench).unwrap();
        });
        let plain = time(activity, &mut |inputs| {
            memory.bits[X0..][..TERMINALS].copy_from_slice(&inputs.map(u8::from));
            program.scan(memory, edges, PERIOD_US);
        });
        let agree = agree(&vm, &bench, memory);
        write!(uart, r#","{name}":{{"rungvm":{fused},"plain":{plain},"agree":{agree}}}"#).unwrap();
    }
    writeln!(uart, "}}").unwrap();
    uart.flush().unwrap();
    fail_safe()
}
