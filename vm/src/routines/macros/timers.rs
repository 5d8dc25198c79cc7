//! The eight timers. A control block is a mode, a value, a preset and a flag.

use rungvm_isa::layout::Area;
use rungvm_isa::macros::{MacroTimer, TIMERS};

use crate::machine::fault::Cause;
use crate::machine::memory::{load, store};
use crate::routines::{Call, Outcome};

const TICK_US: u64 = 100_000;

/// `timer block`.
pub(crate) fn start(call: &Call<'_, '_>) -> Outcome {
    call.room(1, 8)?;
    let start = call.reference(1)?.start.get();
    let block = call.memory.layout.element_at(start as usize).ok_or(Cause::OUT_OF_RANGE)?;
    let (cells, area, index) =
        (call.cells(0)?, u16::from(block.area.id()).into(), block.index.into());
    let timer: MacroTimer = load(cells);
    // A macro that starts a running timer again in every scan must not hold it still.
    let goes_on = timer.is_running != 0 && (timer.area, timer.index) == (area, index);
    let remainder_us = if goes_on { timer.remainder_us } else { 0.into() };
    store(cells, MacroTimer { is_running: 1.into(), area, index, remainder_us, ..timer });
    Ok(())
}

/// `timers`: counts the time since the scan before.
pub(crate) fn run(call: &Call<'_, '_>) -> Outcome {
    for cells in call.cells(0)?.chunks(size_of::<MacroTimer>()).take(TIMERS.into()) {
        let mut timer: MacroTimer = load(cells);
        let area = Area::from_id(timer.area.get() as u8).filter(|&area| area != Area::Constant);
        let Some(area) = area.filter(|_| timer.is_running != 0) else { continue };
        let total_us =
            call.machine.state.clock.elapsed_us.saturating_add(timer.remainder_us.get().into());
        timer.remainder_us.set((total_us % TICK_US) as u32);
        if total_us >= TICK_US {
            let block = call.memory.from(area.at(timer.index.get()));
            store(block, count(&mut timer, load(block), total_us / TICK_US));
        }
        store(cells, timer);
    }
    Ok(())
}

fn count(timer: &mut MacroTimer, [mode, value, preset, flag]: [u16; 4], ticks: u64) -> [u16; 4] {
    let period = u64::from(preset.max(1));
    let total = u64::from(value).min(period - 1) + ticks;
    if total < period {
        return [mode, total as u16, preset, flag];
    }
    timer.expiries.set(timer.expiries.get().wrapping_add(1));
    if mode == 0 {
        timer.is_running.set(0);
        return [mode, 0, preset, 1];
    }
    [mode, (total % period) as u16, preset, (flag ^ (total / period) as u16) & 1]
}
