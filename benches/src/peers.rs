//! wasmi, Lua 5.4 and native Rust, each with its fastest settings.

use workloads::{Bit, INPUTS, Mix, Workload, wasm_offset};

use crate::engines::{Engine, Frame, OverPlainMemory, Word};

/// A workload that was compiled with this crate.
pub struct Native {
    pub mix: Mix,
    pub steps: usize,
    scan: fn(&mut plain::Memory, &mut [u8]),
}

impl Native {
    /// Those of [`workloads::ALL`] that this build has.
    #[allow(warnings, clippy::all, reason = "generated code")]
    pub const ALL: &[Self] = &include!(concat!(env!("OUT_DIR"), "/native.rs"));

    pub fn engine(&self, workload: &Workload) -> impl Engine + use<> {
        OverPlainMemory::new(workload.edges, self.scan)
    }
}

/// Compiled ahead of time, without fuel.
pub struct Wasmi {
    store: wasmi::Store<()>,
    memory: wasmi::Memory,
    scan: wasmi::TypedFunc<i32, ()>,
    stamp: i32,
}

pub fn instantiate(text: &str, fuel: bool) -> (wasmi::Store<()>, wasmi::Instance) {
    let mut config = wasmi::Config::default();
    config.compilation_mode(wasmi::CompilationMode::Eager).consume_fuel(fuel);
    let engine = wasmi::Engine::new(&config);
    let module = wasmi::Module::new(&engine, wat::parse_str(text).expect("valid text"))
        .expect("a valid module");
    let mut store = wasmi::Store::new(&engine, ());
    let instance = wasmi::Instance::new(&mut store, &module, &[]).expect("no imports");
    (store, instance)
}

impl Wasmi {
    pub fn new(workload: &Workload) -> Self {
        let (store, instance) = instantiate(&workload.wasm_text(), false);
        let memory = instance.get_memory(&store, "memory").expect("a memory");
        Self {
            scan: instance.get_typed_func(&store, "scan").expect("a scan"),
            store,
            memory,
            stamp: 0,
        }
    }
}

impl Engine for Wasmi {
    fn scan(&mut self, inputs: &Frame) {
        let memory = self.memory.data_mut(&mut self.store);
        memory[Bit::X(0).address()..][..INPUTS].copy_from_slice(&inputs.levels.map(u8::from));
        self.stamp = self.stamp % 255 + 1;
        self.scan.call(&mut self.store, self.stamp).expect("no trap");
    }

    fn bit(&self, bit: Bit) -> bool {
        self.memory.data(&self.store)[bit.address()] != 0
    }

    fn word(&self, word: Word) -> i16 {
        let at = match word {
            Word::D(number) => wasm_offset::REGISTERS + 2 * number,
            Word::T(number) => wasm_offset::TIMER_VALUES + 2 * number,
            Word::C(number) => wasm_offset::COUNTER_VALUES + 2 * number,
        };
        let memory = self.memory.data(&self.store);
        i16::from_le_bytes([memory[at], memory[at + 1]])
    }
}

/// Without hooks, and with its collector stopped.
pub struct Lua {
    _state: mlua::Lua,
    scan: mlua::Function,
    bits: mlua::Table,
    words: [mlua::Table; 3],
}

impl Lua {
    pub fn new(workload: &Workload) -> Self {
        let state = mlua::Lua::new();
        let (scan, bits, registers, timers, counters) =
            state.load(workload.lua()).eval().expect("valid Lua");
        state.gc_stop();
        Self { _state: state, scan, bits, words: [registers, timers, counters] }
    }
}

impl Engine for Lua {
    fn scan(&mut self, inputs: &Frame) {
        self.scan.call::<()>(inputs.packed as i64).expect("no error");
    }

    fn bit(&self, bit: Bit) -> bool {
        self.bits.get(bit.address() + 1).expect("a boolean")
    }

    fn word(&self, word: Word) -> i16 {
        let (table, number) = match word {
            Word::D(number) => (0, number),
            Word::T(number) => (1, number),
            Word::C(number) => (2, number),
        };
        let at = |place: usize| self.words[table].get::<mlua::Value>(place).expect("a table");
        let bits = |float: f64| (float as f32).to_bits();
        // A float lies whole in the first of its two registers.
        match [at(number), at(number + 1)] {
            [_, mlua::Value::Number(float)] => bits(float) as i16,
            [mlua::Value::Number(float), _] => (bits(float) >> 16) as i16,
            [_, word] => word.as_i64().and_then(|word| word.try_into().ok()).expect("16 bits"),
        }
    }
}
