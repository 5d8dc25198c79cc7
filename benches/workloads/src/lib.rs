//! Ladder programs, written out for rungvm and for each peer.

mod generate;
mod inputs;
mod ladder;
mod list;
mod lua;
mod machine;
mod rust;
mod wasm;

pub use inputs::Activity;
pub use ladder::Bit;
use ladder::*;
pub use wasm::offset as wasm_offset;

/// The scan period that every engine is given.
pub const PERIOD_US: u32 = 10_000;
pub const INPUTS: usize = 64;
pub const OUTPUTS: usize = 64;
pub const RELAYS: usize = 1536;
/// T0 to T191 count in 100 ms, and T200 to T245 in 10 ms.
pub const TIMERS: usize = 246;
pub const COUNTERS: usize = 200;
pub const REGISTERS: usize = 1000;

/// What a program is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mix {
    /// State machines, axes, arithmetic and interlocks, in the shares of published programs.
    Machine,
    /// Contacts, edges, blocks, branches and coils.
    Logic,
    /// That, with timers and counters as a tenth of the instructions.
    Mixed,
    /// About 70% contacts and coils, 20% word instructions, 10% timers and counters.
    Realistic,
}

impl Mix {
    /// The inputs that it is measured with.
    pub fn activities(self) -> &'static [Activity] {
        match self {
            Self::Machine => &[Activity::Quiet, Activity::Busy],
            Self::Logic | Self::Mixed | Self::Realistic => &[Activity::Busy],
        }
    }
}

/// The programs that are measured: a mix and a number of steps.
pub const ALL: [(Mix, usize); 9] = [
    (Mix::Machine, 1000),
    (Mix::Machine, 8000),
    (Mix::Logic, 1000),
    (Mix::Logic, 8000),
    (Mix::Logic, 64_000),
    (Mix::Mixed, 1000),
    (Mix::Mixed, 8000),
    (Mix::Mixed, 64_000),
    (Mix::Realistic, 8000),
];

/// One program. The same mix and size always give the same one.
#[derive(Clone, Debug)]
pub struct Workload {
    parts: Vec<Part>,
    /// How many edge contacts and pulse coils it has.
    pub edges: usize,
    /// Its state machines.
    pub sequences: Vec<Sequence>,
}

/// A state machine, which goes from state 1 to its last and then starts again.
#[derive(Clone, Copy, Debug)]
pub struct Sequence {
    /// The register that holds its state.
    pub register: usize,
    pub last_state: i16,
}

impl Workload {
    /// A program of at most `steps` steps, and within a rung of that.
    pub fn new(mix: Mix, steps: usize) -> Self {
        match mix {
            Mix::Machine => machine::workload(steps),
            Mix::Logic | Mix::Mixed | Mix::Realistic => generate::workload(mix, steps),
        }
    }
}
