//! rungvm and the plain interpreter, behind the interface that the peers share.

use rungvm::{Device, DeviceKind, Fault, Hal, Inputs, Outputs, Vm};
use rungvm_compiler::{Options, Program, SourceFile, Sources, compile};
use workloads::{
    Activity, Bit, COUNTERS, INPUTS, OUTPUTS, PERIOD_US, REGISTERS, RELAYS, TIMERS, Workload,
};

/// Zero, borrow, carry and the operation error.
const FLAGS: [usize; 4] = [8020, 8021, 8022, 8067];

/// The inputs of one scan, in both forms that engines take.
#[derive(Clone, Copy)]
pub struct Frame {
    pub packed: u64,
    pub levels: [bool; INPUTS],
}

pub fn frames(activity: Activity) -> Vec<Frame> {
    let frame = |packed: u64| Frame {
        packed,
        levels: std::array::from_fn(|input| packed >> input & 1 != 0),
    };
    activity.frames().into_iter().map(frame).collect()
}

/// A word that engines are compared on.
#[derive(Clone, Copy)]
pub enum Word {
    D(usize),
    T(usize),
    C(usize),
}

/// Something that runs a workload.
pub trait Engine {
    fn scan(&mut self, inputs: &Frame);
    fn bit(&self, bit: Bit) -> bool;
    fn word(&self, word: Word) -> i16;

    /// Every bit and word that a workload can change.
    fn state(&self) -> Vec<i16> {
        let bits = (0..OUTPUTS)
            .map(Bit::Y)
            .chain((0..RELAYS).map(Bit::M))
            .chain((0..TIMERS).map(Bit::T))
            .chain((0..COUNTERS).map(Bit::C))
            .chain(FLAGS.map(Bit::Special));
        let words = (0..REGISTERS)
            .map(Word::D)
            .chain((0..TIMERS).map(Word::T))
            .chain((0..COUNTERS).map(Word::C));
        bits.map(|bit| self.bit(bit).into()).chain(words.map(|word| self.word(word))).collect()
    }
}

pub fn compile_list(list: &str, options: &Options) -> Program {
    compile(&Sources::file(SourceFile::new("main.il", list)), options)
        .unwrap_or_else(|why| panic!("{why}"))
}

/// A VM that lives as long as the benchmark does.
pub fn leaked_vm(image: &[u8]) -> Vm<'static> {
    let image = rungvm::Image::verify(image.to_vec().leak()).expect("a valid image");
    let ram = vec![0; image.ram_size()].leak();
    Vm::new(image, ram).expect("enough RAM")
}

struct Board<'f> {
    now_us: u64,
    inputs: &'f [bool],
    outputs: &'f mut [bool; OUTPUTS],
}

impl Hal for Board<'_> {
    fn now_us(&mut self) -> u64 {
        self.now_us
    }

    fn read_inputs(&mut self, inputs: &mut Inputs<'_>) {
        inputs.set_all(self.inputs);
    }

    fn write_outputs(&mut self, outputs: &Outputs<'_>) {
        outputs.get_all(self.outputs);
    }
}

pub struct Rungvm {
    vm: Vm<'static>,
    now_us: u64,
    outputs: [bool; OUTPUTS],
}

impl Rungvm {
    pub fn new(workload: &Workload) -> Self {
        let program = compile_list(&workload.instruction_list(), &Options::default());
        Self { vm: leaked_vm(program.bytes()), now_us: 0, outputs: [false; OUTPUTS] }
    }

    pub fn fault(&self) -> Option<Fault> {
        self.vm.fault()
    }
}

fn device(kind: DeviceKind, number: usize) -> Device {
    Device::new(kind, number as u16).expect("a device in range")
}

impl Engine for Rungvm {
    fn scan(&mut self, inputs: &Frame) {
        self.now_us += u64::from(PERIOD_US);
        let mut board =
            Board { now_us: self.now_us, inputs: &inputs.levels, outputs: &mut self.outputs };
        self.vm.scan(&mut board).expect("no fault");
    }

    // A trimmed image leaves out what its program never touches.
    fn bit(&self, bit: Bit) -> bool {
        self.vm.bit(bit.to_string().parse().expect("a device")).unwrap_or(false)
    }

    fn word(&self, word: Word) -> i16 {
        let device = match word {
            Word::D(number) => device(DeviceKind::D, number),
            Word::T(number) => device(DeviceKind::T, number),
            Word::C(number) => device(DeviceKind::C, number),
        };
        self.vm.word(device).unwrap_or(0)
    }
}

/// An engine over the plain interpreter's memory: that interpreter, or native code.
pub struct OverPlainMemory<F> {
    memory: Box<plain::Memory>,
    edges: Vec<u8>,
    scan: F,
}

impl<F: FnMut(&mut plain::Memory, &mut [u8])> OverPlainMemory<F> {
    pub fn new(edges: usize, scan: F) -> Self {
        Self { memory: Box::default(), edges: vec![0; edges], scan }
    }
}

pub fn plain_interpreter(workload: &Workload) -> impl Engine + use<> {
    let bytes = compile_list(&workload.instruction_list(), &Options::default())
        .fx_steps()
        .expect("FX2N steps");
    let words: Vec<_> = bytes.as_chunks().0.iter().map(|&word| u16::from_le_bytes(word)).collect();
    let steps = words.len();
    let program = plain::Program::new(words.leak());
    OverPlainMemory::new(steps, move |memory, edges| program.scan(memory, edges, PERIOD_US))
}

impl<F: FnMut(&mut plain::Memory, &mut [u8])> Engine for OverPlainMemory<F> {
    fn scan(&mut self, inputs: &Frame) {
        self.memory.bits[Bit::X(0).address()..][..INPUTS]
            .copy_from_slice(&inputs.levels.map(u8::from));
        (self.scan)(&mut self.memory, &mut self.edges);
    }

    fn bit(&self, bit: Bit) -> bool {
        self.memory.bits[bit.address()] != 0
    }

    fn word(&self, word: Word) -> i16 {
        match word {
            Word::D(number) => self.memory.data[number],
            Word::T(number) => self.memory.timers[number].value,
            Word::C(number) => self.memory.counters[number].value,
        }
    }
}
