//! Counts a ladder program on rungvm, and on the plain interpreter of the benchmarks.

use rungvm::{Device, DeviceKind, Hal, Image, Inputs, Outputs, Vm};
use semihosting::{print, println};

use crate::{Buffer, counter};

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

/// The count for [`SCANS`] calls of `scan`, less what making their inputs costs.
fn time(activity: Activity, scan: &mut dyn FnMut(&[bool; TERMINALS])) -> u32 {
    let run = |scan: &mut dyn FnMut(&[bool; TERMINALS])| {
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
    };
    counter::of(|| run(scan)) - counter::of(|| run(core::hint::black_box(&mut |_| {})))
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

/// Prints the counts as JSON.
pub fn report() -> Option<()> {
    let (mut image, mut steps) = (Buffer([0; 1 << 17]), Buffer([0; 2 * MAX_STEPS]));
    let mut ram = Buffer([0; RAM_BYTES]);
    let mut vm = Vm::new(Image::verify(image.read(c"count.rvm")?).unwrap(), &mut ram.0).unwrap();
    let mut bench = Bench { now_us: 0, inputs: [false; _], outputs: [false; _] };

    // SAFETY: Any two bytes are a `u16`.
    let (_, words, _) = unsafe { steps.read(c"count.bin")?.align_to::<u16>() };
    let program = plain::Program::new(words);
    // SAFETY: It holds only numbers and flags, which all start at zero.
    let memory: &mut plain::Memory = &mut unsafe { core::mem::zeroed() };
    let edges = &mut [0; MAX_STEPS];

    let known = time(Activity::Busy, &mut |_| counter::ten_thousand_instructions());
    print!(r#"{{"scans":{SCANS},"known":{known}"#);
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
        print!(r#","{name}":{{"rungvm":{fused},"plain":{plain},"agree":{agree}}}"#);
    }
    println!("}}");
    Some(())
}
