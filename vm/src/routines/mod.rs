//! The library routines: every instruction that has no opcode of its own.

mod call;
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

pub(crate) use call::{Call, Outcome, require};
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
        run(apply.routine, &mut Call::new(self, arguments, apply.options, true, Slot::new_zeroed()))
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
        let mut call = Call::new(self, arguments, track.options, drive, slot);
        let outcome = run(track.routine, &mut call);
        store(cells, Slot { routine: track.routine.0, driven, ..call.slot });
        outcome
    }
}

/// Calls a routine's function, and has it pay the watchdog for its work.
#[inline(always)]
fn run(routine: RoutineId, call: &mut Call<'_, '_>) -> Outcome {
    let Some(row) = table::ROWS.get(usize::from(routine.0)) else { return Ok(()) };
    call.machine.watchdog.charge(row.cost.call.into());
    let outcome = (row.function)(call);
    if call.work() >= Cost::BLOCK_BYTES {
        call.machine.watchdog.charge(row.cost.of_work(call.work()));
    }
    outcome
}
