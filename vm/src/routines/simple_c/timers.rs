//! Simple-C's timers, intervals and time since power-on. Each runs once, at the start of a scan.

use rungvm_isa::record::{CountingTimer, Uptime};
use zerocopy::little_endian::U64;

use crate::machine::memory::{load, store};
use crate::routines::{Call, Outcome};

const SECOND_US: u64 = 1_000_000;
/// In place of a remainder: a single run has ended, and has set its flag.
const IS_OVER: u32 = u32::MAX;

fn elapsed_us(call: &Call<'_, '_>) -> u64 {
    call.machine.state.clock.elapsed_us
}

/// `timer unit_ms`.
pub(crate) fn count(call: &Call<'_, '_>) -> Outcome {
    let (cells, unit_us) = (call.cells(0)?, (1000 * call.count(1)? as u64).max(1));
    let mut timer: CountingTimer = load(cells);
    if timer.enabled != 0 {
        if timer.is_running == 0 {
            (timer.value, timer.remainder_us) = Default::default();
        }
        let remainder_us = Some(timer.remainder_us.get()).filter(|&kept| kept != IS_OVER);
        let total_us = elapsed_us(call).saturating_add(remainder_us.unwrap_or(0).into());
        let (before, preset) = (u64::from(timer.value.get()), u64::from(timer.preset.get().max(1)));
        let (after, repeats) = (before + total_us / unit_us, timer.repeats != 0);
        if after >= preset && (repeats || before < preset || remainder_us.is_some()) {
            timer.flag.set(1);
        }
        timer
            .value
            .set(if repeats { after % preset } else { after.min(preset).max(before) } as u16);
        let is_over = after >= preset && !repeats;
        timer.remainder_us.set(if is_over { IS_OVER } else { (total_us % unit_us) as u32 });
    }
    timer.is_running = timer.enabled;
    store(cells, timer);
    Ok(())
}

/// `time interval_ms answer`: whether the interval has come round. It keeps its phase, but does not
/// make up for rounds that a long scan passed over.
pub(crate) fn every(call: &Call<'_, '_>) -> Outcome {
    let (cells, interval_us) =
        (call.cells(0)?, 1000 * u64::from(call.values_of(1, 1, true)?.unsigned(0).max(1)));
    let total_us = load::<U64>(cells).get().saturating_add(elapsed_us(call));
    store(cells, U64::new(if total_us < interval_us { total_us } else { total_us % interval_us }));
    call.put(2, (total_us >= interval_us).into())
}

/// `uptime`.
pub(crate) fn uptime(call: &Call<'_, '_>) -> Outcome {
    let cells = call.cells(0)?;
    let total_us = load::<Uptime>(cells).total_us.get().saturating_add(elapsed_us(call));
    let seconds = total_us / SECOND_US;
    let [hour, minute, second, ticks] =
        [seconds / 3600 % 24, seconds / 60 % 60, seconds % 60, seconds]
            .map(|field| (field as u16).into());
    store(cells, Uptime { hour, minute, second, ticks, total_us: total_us.into() });
    Ok(())
}
