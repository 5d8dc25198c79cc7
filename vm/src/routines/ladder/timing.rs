//! Instructions built on timing: annunciators, TTMR, STMR and HOUR.

use rungvm_isa::layout::Area;

use super::coils::{self, run_timer};
use crate::machine::flaw::{Rule, blame};
use crate::machine::special::ANNUNCIATORS;
use crate::routines::{Call, Outcome};

const SECOND_US: u64 = 1_000_000;
const LONGEST: usize = i16::MAX as usize;

/// ANS.
pub(crate) fn set_annunciator(call: &Call<'_, '_>) -> Outcome {
    let (timer, time, annunciator) =
        (call.element(0)?, call.number(1, 0..=LONGEST)?, call.values(2, 1)?);
    if run_timer(call, timer, call.drive, time as i16)? {
        annunciator.switch(0, true);
    }
    Ok(())
}

/// ANR.
pub(crate) fn reset_annunciator(call: &Call<'_, '_>) -> Outcome {
    call.charge((ANNUNCIATORS.1 - ANNUNCIATORS.0).into());
    if let Some(lowest) = call.memory.first_on(Area::State, ANNUNCIATORS.0, ANNUNCIATORS.1) {
        call.memory.set_bit(Area::State.at(lowest), false);
    }
    Ok(())
}

/// TTMR.
pub(crate) fn teach(call: &mut Call<'_, '_>) -> Outcome {
    let (target, scale) = (call.values(0, 2)?, 10u64.pow(call.number(1, 0..=2)? as u32));
    if call.starts() {
        call.slot.elapsed_us.set(0);
    }
    let held_us = call.gather_time();
    let units = |per_second: u64| {
        (held_us.saturating_mul(per_second) / SECOND_US).min(LONGEST as u64) as i32
    };
    target.set_all([units(scale), if call.drive { units(1) } else { 0 }]);
    Ok(())
}

/// STMR. The timer measures from the latest change of the drive.
pub(crate) fn special(call: &mut Call<'_, '_>) -> Outcome {
    const TIMING: u8 = 1;
    let changed = call.drive != (call.slot.driven != 0);
    if !changed && !call.drive && call.slot.phase != TIMING {
        return Ok(());
    }
    let (timer, time, bits) =
        (call.element(0)?, call.number(1, 0..=LONGEST)? as i16, call.values(2, 4)?);
    if changed {
        run_timer(call, timer, false, time)?;
    }
    let (drive, over) = (call.drive, run_timer(call, timer, true, time)?);
    let delayed = if over { drive } else { bits.is_on(3) };
    bits.set_all([drive || !over, !drive && !over, drive && !over, delayed]);
    call.slot.phase = if over { 0 } else { TIMING };
    if over && !drive {
        run_timer(call, timer, false, time)?;
        coils::clear(call.memory, timer)?;
    }
    Ok(())
}

/// HOUR.
pub(crate) fn hour_meter(call: &mut Call<'_, '_>) -> Outcome {
    let (limit, hours, alarm) = (call.value(0)?, call.values(1, 1)?, call.values(2, 1)?);
    let seconds_at = if call.is_wide() { 2 } else { 1 };
    let words = hours.words().at_least(seconds_at + 1).map_err(blame(1))?;
    Rule::HoursAndSeconds.check(1, hours.get(0) >= 0 && words.get(seconds_at) >= 0)?;

    let gathered_us = call.gather_time();
    call.slot.elapsed_us.set(gathered_us % SECOND_US);
    let seconds = gathered_us / SECOND_US + u64::from(words.unsigned(seconds_at));
    let total = (seconds / 3600 + u64::from(hours.unsigned(0))).min(call.max() as u64) as i32;
    hours.set(0, total);
    words.set(seconds_at, (seconds % 3600) as i32);
    alarm.switch(0, total >= limit);
    Ok(())
}
