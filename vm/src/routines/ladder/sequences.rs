//! Drums, ramps, the rotary table, and the handshake that reads a servo's position.

use rungvm_isa::layout::Area;

use super::coils;
use crate::machine::arithmetic::modulo;
use crate::machine::special::RAMP_HOLDS;
use crate::routines::require;
use crate::routines::{Call, Outcome};

/// ABSD. Where a pair's values are the other way round, its bit is on across the counter's reset.
pub(crate) fn absolute_drum(call: &Call<'_, '_>) -> Outcome {
    let (count, position) = (call.number(3, 1..=64)?, call.value(1)?);
    let (table, cams) = (call.values(0, 2 * count)?, call.values(2, count)?);
    cams.set_all((0..count).map(|cam| {
        let (on, off) = (table.get(2 * cam), table.get(2 * cam + 1));
        if on <= off { (on..off).contains(&position) } else { !(off..on).contains(&position) }
    }));
    Ok(())
}

/// INCD.
pub(crate) fn incremental_drum(call: &Call<'_, '_>) -> Outcome {
    let (count, counter) = (call.number(3, 1..=64)?, call.element(1)?);
    require(counter.area == Area::CounterValue)?;
    let (table, counters, cams) =
        (call.values(0, count)?, call.values(1, 2)?, call.values(2, count)?);
    let mut step = usize::try_from(counters.get(1)).unwrap_or(0).min(count - 1);
    let step_is_over = counters.get(0) >= table.get(step);
    if step_is_over || !call.drive {
        coils::clear(call.memory, counter)?;
        step = if call.drive && step + 1 < count { step + 1 } else { 0 };
    }
    counters.set(1, step as i32);
    cams.set_all((0..count).map(|cam| call.drive && cam == step));
    call.set_done(call.drive && step_is_over && step == 0);
    Ok(())
}

/// RAMP. Its first execution gives the starting value.
pub(crate) fn ramp(call: &Call<'_, '_>) -> Outcome {
    if !call.drive {
        call.set_done(false);
        return Ok(());
    }
    let (from, to, target) = (call.value(0)?, call.value(1)?, call.values(2, 2)?);
    let scans = call.number(3, 1..=i16::MAX as usize)? as i32;
    let scan = match target.get(1).max(0) {
        _ if call.starts() => 0,
        last if last < scans => last + 1,
        _ if call.memory.bit(RAMP_HOLDS) => scans,
        _ => 0,
    };
    let risen = (i64::from(to) - i64::from(from)) * i64::from(scan) / i64::from(scans.max(1));
    target.set_all([from.wrapping_add(risen as i32), scan]);
    call.set_done(scan == scans);
    Ok(())
}

/// ROTC. Its bits are phase A, phase B and the zero mark, then five outputs: fast and slow
/// forward, stop, slow and fast backward.
pub(crate) fn rotary_table(call: &mut Call<'_, '_>) -> Outcome {
    let places = call.number(1, 2..=i16::MAX as usize)?;
    let (slow, places) = (call.number(2, 0..=places)? as i32, places as i32);
    let (registers, bits) = (call.values(0, 3)?, call.values(3, 8)?);
    let (a, b, at_zero) = (bits.is_on(0), bits.is_on(1), bits.is_on(2));
    let b_changed = !call.starts() && b != (call.slot.phase != 0);
    call.slot.phase = b.into();
    let mut output = None;
    if call.drive {
        let moved = if a && b_changed { 2 * i32::from(b) - 1 } else { 0 };
        let position =
            if at_zero { 0 } else { modulo(registers.get(0).wrapping_add(moved), places) };
        registers.set(0, position);
        // The position is the item that stands at port 0.
        let ahead =
            modulo(registers.get(2).wrapping_sub(registers.get(1)).wrapping_sub(position), places);
        output = Some(match (ahead <= places / 2, ahead.min(places - ahead)) {
            (_, 0) => 5,
            (true, distance) => 3 + usize::from(distance <= slow),
            (false, distance) => 7 - usize::from(distance <= slow),
        });
    }
    (3..8).for_each(|bit| bits.switch(bit, output == Some(bit)));
    Ok(())
}

/// DABS. The inputs are two data bits and "ready"; the outputs are servo on, transfer mode and
/// request. Nineteen requests bring 32 bits, lowest first, and the 6-bit sum of their pairs.
pub(crate) fn read_absolute(call: &mut Call<'_, '_>) -> Outcome {
    const DATA_PAIRS: u8 = 16;
    const ALL_PAIRS: u8 = 19;
    let (inputs, outputs, target) = (call.values(0, 3)?, call.values(1, 3)?, call.values(2, 1)?);
    let (slot, ready) = (&mut call.slot, inputs.is_on(2));
    if !call.drive {
        (slot.unit, slot.phase, slot.values) = Default::default();
    } else if slot.unit < ALL_PAIRS && slot.phase == 0 {
        slot.phase = ready.into();
    } else if slot.unit < ALL_PAIRS && !ready {
        let pair = inputs.get(0) | inputs.get(1) << 1;
        let [position, sum_sent, sum] = &mut slot.values;
        if slot.unit < DATA_PAIRS {
            position.set(position.get() | pair << (2 * slot.unit));
            sum.set(sum.get().wrapping_add(pair));
        } else {
            sum_sent.set(sum_sent.get() | pair << (2 * (slot.unit - DATA_PAIRS)));
        }
        (slot.unit, slot.phase) = (slot.unit + 1, 0);
        if slot.unit == ALL_PAIRS && sum == sum_sent {
            target.set(0, position.get());
        } else if slot.unit == ALL_PAIRS {
            // A wrong sum starts the transfer again.
            (slot.unit, slot.values) = Default::default();
            outputs.set_all([true, false, false]);
            return Ok(());
        }
    }
    let done = slot.unit >= ALL_PAIRS;
    outputs.set_all([call.drive, call.drive && !done, slot.phase != 0]);
    call.set_done(done);
    Ok(())
}
