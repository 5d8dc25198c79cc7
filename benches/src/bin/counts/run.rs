//! An image, and the scans of it that are counted.

use std::hint::black_box;

use rungvm::{Device, DeviceKind, Fault, Hal, PanelEvent, Vm};
use rungvm_benches::engines::{self, leaked_vm};
use rungvm_benches::opcodes::IdleBoard;
use workloads::{Activity, PERIOD_US};

use crate::board::FullBoard;
use crate::snippet;

/// The clock relays move in one of five such scans.
const SHORT_PERIOD_US: u64 = 1000;
/// The scans before those that are counted.
const SETTLING_SCANS: usize = 4;

/// What goes on around a program.
#[derive(Clone, Copy, Debug)]
pub enum Stimulus {
    /// Only time passes.
    Nothing,
    /// Before each scan, the devices get the values that snippets expect.
    Operands,
    QuietInputs,
    BusyInputs,
}

impl Stimulus {
    pub const ALL: [Self; 4] = [Self::Nothing, Self::Operands, Self::QuietInputs, Self::BusyInputs];

    pub fn counted_scans(self) -> usize {
        match self {
            Self::Nothing | Self::Operands => 10,
            // Enough for a machine to go through its states.
            Self::QuietInputs | Self::BusyInputs => 1000,
        }
    }
}

pub struct Run {
    pub name: String,
    pub image: Vec<u8>,
    pub stimulus: Stimulus,
}

impl Run {
    pub fn perform(&self) -> Result<(), Fault> {
        match self.stimulus {
            Stimulus::Nothing => self.scan(IdleBoard::default(), |_, board, _| {
                board.now_us += SHORT_PERIOD_US;
            }),
            Stimulus::Operands => self.scan(FullBoard::default(), |vm, board, _| {
                board.now_us += SHORT_PERIOD_US;
                board.inputs = std::array::from_fn(|x| snippet::INPUTS >> x & 1 != 0);
                set_operands(vm);
            }),
            Stimulus::QuietInputs => self.scan_with_inputs(Activity::Quiet),
            Stimulus::BusyInputs => self.scan_with_inputs(Activity::Busy),
        }
    }

    fn scan_with_inputs(&self, activity: Activity) -> Result<(), Fault> {
        let frames = engines::frames(activity);
        self.scan(FullBoard::default(), |_, board, scan| {
            board.now_us += u64::from(PERIOD_US);
            board.inputs = frames[scan].levels;
        })
    }

    fn scan<B: Hal>(
        &self,
        mut board: B,
        prepare: impl Fn(&mut Vm<'_>, &mut B, usize),
    ) -> Result<(), Fault> {
        let mut vm = leaked_vm(&self.image);
        for scan in 0..SETTLING_SCANS + self.stimulus.counted_scans() {
            prepare(&mut vm, &mut board, scan);
            if scan < SETTLING_SCANS {
                vm.scan(&mut board)?;
            } else {
                counted_scan(&mut vm, black_box(&mut board))?;
            }
        }
        vm.fault().map_or(Ok(()), Err)
    }
}

/// An image has only the devices and the triggers that it uses, so the others are refused.
fn set_operands(vm: &mut Vm<'_>) {
    let device = |kind, number| Device::new(kind, number).expect("a device in range");
    for (number, value) in snippet::registers() {
        _ = vm.set_word(device(DeviceKind::D, number), value);
    }
    for number in snippet::relays_on() {
        _ = vm.set_bit(device(DeviceKind::M, number), true);
    }
    _ = vm.set_word(device(DeviceKind::Z, 0), snippet::INDEX);
    _ = vm.raise(PanelEvent::Key("key"));
    _ = vm.raise(PanelEvent::ScreenOpen(1));
}

/// Callgrind knows this by its name, and counts only within it.
#[inline(never)]
fn counted_scan(vm: &mut Vm<'_>, board: &mut dyn Hal) -> Result<(), Fault> {
    vm.scan(board)
}
