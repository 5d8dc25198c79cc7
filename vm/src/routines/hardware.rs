//! What the instructions that use the HAL's optional services keep, and do, between scans.

use rungvm_isa::layout::Area;
use rungvm_isa::opcode::Opcode;
use rungvm_isa::record::Slot;
use rungvm_isa::routine::Routine;
use rungvm_isa::{Features, Image, Services, linked};

use crate::hal::Unavailable;
use crate::machine::Machine;
use crate::machine::fault::Cause;
use crate::machine::memory::{Cells, Memory, load};
use crate::routines::ladder::{calendar, interrupts};
use crate::routines::motion::axes;

// A build without their routines or opcodes does not link the work between scans either.
const HAS_FAST_COUNTERS: bool = linked::uses(Services::PULSE_INPUTS);
const HAS_INTERRUPTS: bool = linked::has_opcode(Opcode::Serve);
const HAS_AXES: bool = linked::uses(Services::PULSE_OUTPUTS);

/// What the VM remembers of its hardware between scans.
#[derive(Clone, Debug, Default)]
pub(crate) struct Hardware {
    /// Whether this program uses hardware, or one before it did and may have left an axis running.
    is_used: bool,
    pub(super) axes: [axes::Axis; axes::AXES],
    pub(super) calendar: calendar::Shown,
    pub(super) interrupts: interrupts::Interrupts,
}

impl Hardware {
    pub fn forget_run(&mut self) {
        self.interrupts = Default::default();
    }

    /// Notes that the PLC now runs this image.
    pub fn note_program(&mut self, image: &Image<'_>) {
        self.is_used |= image.features().contains(Features::HARDWARE);
    }
}

impl From<Unavailable> for Cause {
    fn from(_: Unavailable) -> Self {
        Self::NO_HARDWARE
    }
}

/// Each slot that has been used, with its routine and its cells.
pub(super) fn slots(memory: Memory<'_>) -> impl Iterator<Item = (Routine, Slot, &Cells)> {
    memory.area(Area::Slot).chunks_exact(size_of::<Slot>()).filter_map(|cells| {
        let slot: Slot = load(cells);
        Some((Routine::from_number(slot.routine)?, slot, cells))
    })
}

impl Machine<'_> {
    #[inline]
    pub fn uses_hardware(&self) -> bool {
        self.state.hardware.is_used
    }

    /// Brings in what the hardware has done since the scan before.
    #[inline]
    pub fn sense_pulses(&mut self, is_first: bool) -> Result<(), Cause> {
        if HAS_AXES && self.state.hardware.axes.iter().any(|axis| axis.is_driven) {
            self.count_sent_pulses();
        }
        if HAS_INTERRUPTS && self.has_interrupts() {
            self.gather_interrupts(is_first);
        }
        if HAS_FAST_COUNTERS && self.image.services().contains(Services::PULSE_INPUTS) {
            self.advance_fast_counters()?;
        }
        Ok(())
    }

    /// Whether any axis has an order, or may still be sending.
    #[inline]
    pub fn is_moving(&self) -> bool {
        HAS_AXES && self.state.hardware.axes.iter().any(|axis| !axis.is_at_rest())
    }
}
