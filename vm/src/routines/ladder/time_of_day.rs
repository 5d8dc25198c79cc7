//! Times of day, held as three words: hour, minute, second.

use crate::machine::arithmetic;
use crate::machine::arithmetic::band;
use crate::machine::arithmetic::modulo;
use crate::machine::fault::Cause;
use crate::machine::special::{BORROW, CARRY, ZERO};
use crate::routines::require;
use crate::routines::{Call, Outcome};

const DAY: i32 = 24 * 3600;

fn seconds([hour, minute, second]: [i32; 3]) -> Result<i32, Cause> {
    require((0..24).contains(&hour) && (0..60).contains(&minute) && (0..60).contains(&second))?;
    Ok(3600 * hour + 60 * minute + second)
}

fn time(call: &Call<'_, '_>, position: usize) -> Result<i32, Cause> {
    let words = call.values(position, 3)?;
    seconds([0, 1, 2].map(|index| words.get(index)))
}

/// TCMP.
pub(crate) fn compare(call: &Call<'_, '_>) -> Outcome {
    let given = seconds([call.value(0)?, call.value(1)?, call.value(2)?])?;
    call.put_all(4, arithmetic::compare(given, time(call, 3)?))
}

/// TZCP.
pub(crate) fn compare_band(call: &Call<'_, '_>) -> Outcome {
    call.put_all(3, band(time(call, 0)?, time(call, 1)?, time(call, 2)?))
}

/// TADD and TSUB.
pub(crate) fn add(call: &Call<'_, '_>, sign: i32) -> Outcome {
    let sum = time(call, 0)? + sign * time(call, 1)?;
    let result = modulo(sum, DAY);
    call.put_all(2, [result / 3600, result / 60 % 60, result % 60])?;
    call.memory.set_bit(ZERO, result == 0);
    call.memory.set_bit(if sign > 0 { CARRY } else { BORROW }, sum != result);
    Ok(())
}
