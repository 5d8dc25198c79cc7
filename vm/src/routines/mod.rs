//! The library routines: every instruction that has no opcode of its own.

mod call;
#[cfg(feature = "evidence")]
mod evidence;
#[cfg(feature = "fx3u")]
mod fx3u;
#[cfg(feature = "hardware")]
pub(crate) mod hardware;
mod ladder;
#[cfg(feature = "macros")]
mod macros;
#[cfg(feature = "hardware")]
pub(crate) mod motion;
#[cfg(feature = "hardware")]
mod serial;
#[cfg(feature = "script")]
mod simple_c;
mod table;
mod values;

use core::cell::Cell;

pub(crate) use call::{Call, Outcome, require};
use rungvm_isa::linked;
use rungvm_isa::opcode::{Argument, RoutineId, op};
use rungvm_isa::record::Slot;
use rungvm_isa::routine::{Cost, Routine, Timing};
use zerocopy::FromZeros;
#[cfg(feature = "hardware")]
use {
    ladder::coils::{clear as clear_coil, with_coil},
    values::{Bytes, Values},
};

use crate::machine::Machine;
use crate::machine::memory::{load, store};

impl Machine<'_> {
    /// Runs a routine whose drive is on.
    #[inline(never)]
    pub fn apply(&mut self, apply: &op::Apply, arguments: &[Argument]) -> Outcome {
        self.run_routine(apply.routine, arguments, apply.options, true, Slot::new_zeroed()).0
    }

    /// Runs a routine that keeps state, unless it is at rest.
    #[inline(never)]
    pub fn track(&mut self, track: &op::Track, drive: bool, arguments: &[Argument]) -> Outcome {
        let Some(routine) = Routine::from_number(track.routine.0) else { return Ok(()) };
        let cells = self.memory.cells.get(2 * usize::from(track.slot.0)..).unwrap_or_default();
        let slot: Slot = load(cells);
        if !drive && slot.driven == 0 && routine.timing() == Timing::Tracks {
            return Ok(());
        }
        let driven = if drive { self.state.clock.stamp } else { 0 };
        let (outcome, slot) =
            self.run_routine(track.routine, arguments, track.options, drive, slot);
        store(cells, Slot { routine: track.routine.0, driven, ..slot });
        outcome
    }

    /// Calls a routine's function, and has it pay the watchdog. Gives the slot as it leaves that.
    #[inline(always)]
    fn run_routine(
        &mut self,
        routine: RoutineId,
        arguments: &[Argument],
        options: u8,
        drive: bool,
        slot: Slot,
    ) -> (Outcome, Slot) {
        let Some(row) = table::ROWS.get(linked::row_of(routine.0)) else { return (Ok(()), slot) };
        self.watchdog.charge_call(row.cost.call);
        let (memory, work) = (self.memory, &Cell::new(0));
        let mut call = Call { machine: self, memory, arguments, options, drive, slot, work };
        let outcome = (row.function)(&mut call);
        let slot = call.slot;
        if work.get() >= Cost::BLOCK_BYTES {
            self.watchdog.charge_work(row.cost.of_work(work.get()));
        }
        (outcome, slot)
    }
}
