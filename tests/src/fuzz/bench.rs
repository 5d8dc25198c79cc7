//! A VM on the least of boards, which starts much sooner than a simulator.

use rungvm::hal::{Calendar, Storage};
use rungvm::{Hal, Inputs, Journal, Outputs, Vm};
use rungvm_compiler::{Program, compile};

use super::samples;
use crate::flash::Flash;

#[derive(Default)]
pub struct Board {
    pub now_us: u64,
    pub seconds: i64,
    /// How many devices the links have written.
    pub writes: usize,
    pub journal: Option<Journal<Flash>>,
}

impl Hal for Board {
    fn now_us(&mut self) -> u64 {
        self.now_us
    }

    fn read_inputs(&mut self, _: &mut Inputs<'_>) {}

    fn write_outputs(&mut self, _: &Outputs<'_>) {}

    fn calendar(&mut self) -> Option<&mut dyn Calendar> {
        Some(self)
    }

    fn note_write(&mut self, _: rungvm_isa::layout::Element, _: &[u8]) {
        self.writes += 1;
    }

    fn storage(&mut self) -> Option<&mut dyn Storage> {
        self.journal.as_mut().map(|journal| journal as _)
    }
}

impl Calendar for Board {
    fn seconds(&mut self) -> i64 {
        self.seconds
    }

    fn set_seconds(&mut self, seconds: i64) {
        self.seconds = seconds;
    }
}

/// A short ladder program, with these further [files](samples::files).
pub fn program(files: &str, all_devices: bool) -> Program {
    let files = format!("LD M8000\nOUT T0 K5\nOUT C100 K5\nINC D200\nOUT Y0\nEND\n{files}\n");
    let sources = samples::project(&samples::files("main.il", files.as_bytes()));
    compile(&sources, &samples::options(false, all_devices)).unwrap_or_else(|why| panic!("{why}"))
}

pub fn with_vm<T>(program: &Program, work: impl FnOnce(&mut Vm<'_>) -> T) -> T {
    let mut ram = vec![0; program.image().ram_size()];
    work(&mut Vm::new(program.image().clone(), &mut ram).unwrap())
}
