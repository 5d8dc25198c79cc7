//! Runs two builds of one program side by side, and compares all that a program or host can see.

use proptest::prelude::*;
use rungvm::AccessError::Absent;
use rungvm::{Device, DeviceKind, Vm};
use rungvm_compiler::{Options, Program};
use rungvm_isa::opcode::{Instruction, Opcode};

use crate::support::{Board, options, power_on};

/// Options for format 1, which has none of the later fast forms and skips no rung.
pub fn format_1(debug: bool, all_devices: bool) -> Options {
    let mut options = options(debug, all_devices);
    options.image_format = Some(1);
    options
}

pub fn opcodes_of(program: &Program) -> Vec<Opcode> {
    let mut code = program.image().code();
    std::iter::from_fn(|| Instruction::take(&mut code)).map(|one| one.opcode).collect()
}

pub struct Twins {
    vms: [Vm<'static>; 2],
    boards: [Board; 2],
    watched: Vec<Device>,
}

impl Twins {
    /// Each range is a kind of device, a first number and a count.
    pub fn new(programs: [&Program; 2], ranges: &[(DeviceKind, u16, u16)]) -> Self {
        let devices = |&(kind, first, count): &(DeviceKind, u16, u16)| {
            (first..first + count).filter_map(move |number| Device::new(kind, number))
        };
        Self {
            vms: programs.map(|program| power_on(program.bytes())),
            boards: Default::default(),
            watched: ranges.iter().flat_map(devices).collect(),
        }
    }

    pub fn watched(&self) -> Vec<Device> {
        self.watched.clone()
    }

    pub fn with_each(&mut self, change: impl Fn(&mut Vm<'_>)) {
        self.vms.iter_mut().for_each(change);
    }

    pub fn scan(&mut self, inputs: u32, list: &str) -> Result<(), TestCaseError> {
        for (vm, board) in self.vms.iter_mut().zip(&mut self.boards) {
            board.inputs = std::array::from_fn(|input| inputs >> input & 1 != 0);
            board.scan(vm, 1);
        }
        let [a, b] = &self.vms;
        prop_assert_eq!(a.fault(), b.fault(), "the fault of\n{}", list);
        for &device in &self.watched {
            let state = |vm: &Vm<'_>| (vm.bit(device), vm.word(device));
            // Format 1 has no gaps, and so more devices.
            let (bit, word) = state(a);
            let is_in_gap =
                a.image().layout().has_gaps() && [bit.err(), word.err()].contains(&Some(Absent));
            prop_assert!(is_in_gap || state(a) == state(b), "{} of\n{}", device, list);
        }
        Ok(())
    }
}
