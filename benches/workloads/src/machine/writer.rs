//! Hands out devices, and collects rungs.

use std::ops::Range;

use fastrand::Rng;

use crate::*;

/// The outputs below belong to the axes.
const FIRST_FREE_OUTPUT: usize = 8;
const FIRST_FAST_TIMER: usize = 200;
/// What a compiler of structured text keeps for itself, at the top of the devices.
pub const SCRATCH_RELAY: Bit = Bit::M(RELAYS - 1);
pub const SCRATCH_FLAGS: usize = RELAYS - 4;
pub const SCRATCH_REGISTERS: usize = REGISTERS - 8;

pub fn on(bit: Bit) -> Condition {
    Condition::Contact { bit, negated: false }
}

pub fn off(bit: Bit) -> Condition {
    Condition::Contact { bit, negated: true }
}

pub struct Writer {
    pub random: Rng,
    parts: Vec<Part>,
    relays: Range<usize>,
    outputs: Range<usize>,
    registers: Range<usize>,
    slow_timers: Range<usize>,
    fast_timers: Range<usize>,
    edges: usize,
    labels: usize,
}

fn take(free: &mut Range<usize>, count: usize) -> usize {
    let first = free.start;
    free.nth(count - 1).expect("enough devices");
    first
}

impl Writer {
    pub fn new(seed: u64) -> Self {
        Self {
            random: Rng::with_seed(seed),
            parts: Vec::new(),
            relays: 0..SCRATCH_FLAGS,
            outputs: FIRST_FREE_OUTPUT..OUTPUTS,
            registers: 0..SCRATCH_REGISTERS,
            slow_timers: 0..192,
            fast_timers: FIRST_FAST_TIMER..TIMERS,
            edges: 0,
            labels: 0,
        }
    }

    pub fn finish(self, sequences: Vec<Sequence>) -> Workload {
        Workload { parts: self.parts, edges: self.edges, sequences }
    }

    pub fn steps(&self) -> usize {
        self.parts.iter().map(Part::steps).sum()
    }

    pub fn relays(&mut self, count: usize) -> usize {
        take(&mut self.relays, count)
    }

    pub fn relay(&mut self) -> Bit {
        Bit::M(self.relays(1))
    }

    pub fn output(&mut self) -> Bit {
        Bit::Y(take(&mut self.outputs, 1))
    }

    pub fn registers(&mut self, count: usize) -> usize {
        take(&mut self.registers, count)
    }

    pub fn constant(&mut self, range: Range<i32>) -> Value {
        Value::K(self.random.i32(range))
    }

    /// A register or a pair that the first scan sets to a value from this range.
    pub fn setting(&mut self, width: Width, range: Range<i32>) -> usize {
        let register = self.registers(if width == Double { 2 } else { 1 });
        let value = self.constant(range);
        self.rung(on(FIRST_SCAN), [Output::Move(width, value, register)]);
        register
    }

    /// Runs a new timer of 100 ms, and gives its contact.
    pub fn delay(&mut self, drive: Condition, preset: Value) -> Bit {
        let timer = take(&mut self.slow_timers, 1);
        self.rung(drive, [Output::Timer(timer, preset)]);
        Bit::T(timer)
    }

    /// Runs a new timer of 10 ms, and gives its contact.
    pub fn debounce(&mut self, drive: Condition, preset: Value) -> Bit {
        let timer = take(&mut self.fast_timers, 1);
        self.rung(drive, [Output::Timer(timer, preset)]);
        Bit::T(timer)
    }

    fn edge_memory(&mut self) -> usize {
        self.edges += 1;
        self.edges - 1
    }

    pub fn rise_of(&mut self, bit: Bit) -> Condition {
        Condition::Edge { bit, rising: true, memory: self.edge_memory() }
    }

    /// A new relay that is on for one scan when `drive` rises, or when it falls.
    pub fn pulse(&mut self, drive: Condition, rising: bool) -> Bit {
        let bit = self.relay();
        let memory = self.edge_memory();
        self.rung(drive, [Output::Pulse { bit, rising, memory }]);
        bit
    }

    pub fn rung(&mut self, condition: Condition, outputs: impl Into<Vec<Output>>) {
        self.branches(condition, [Branch::direct(outputs)]);
    }

    pub fn branches(&mut self, condition: Condition, branches: impl Into<Vec<Branch>>) {
        self.parts.push(Part::Rung(Rung { condition, branches: branches.into() }));
    }

    /// A rung for each output, all on one contact.
    pub fn each(&mut self, bit: Bit, outputs: impl IntoIterator<Item = Output>) {
        for output in outputs {
            self.rung(on(bit), [output]);
        }
    }

    /// An IF of structured text, which keeps its condition in the scratch relay.
    pub fn block(&mut self, condition: Condition, outputs: impl IntoIterator<Item = Output>) {
        self.rung(condition, [Output::Set(SCRATCH_RELAY)]);
        self.each(SCRATCH_RELAY, outputs);
        self.each(SCRATCH_RELAY, [Output::Reset(SCRATCH_RELAY)]);
    }

    /// Puts a CJ round what `write` writes.
    pub fn jump(&mut self, when: Condition, write: impl FnOnce(&mut Self)) {
        let first = self.parts.len();
        write(self);
        let over = self.parts.split_off(first);
        self.parts.push(Part::Jump { when, over, label: self.labels });
        self.labels += 1;
    }
}
