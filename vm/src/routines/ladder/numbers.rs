//! Integer arithmetic, comparisons and codes.

use crate::machine::arithmetic;
use crate::machine::fault::Cause;
use crate::machine::memory::store;
use crate::machine::special::{BORROW, QUOTIENT_OVERFLOW, ZERO};
use crate::routines::require;
use crate::routines::{Call, Outcome};

/// A compare contact: two values, the orders that it accepts, and a bit for the answer.
pub(crate) fn test(call: &Call<'_, '_>) -> Outcome {
    call.put(3, arithmetic::test(call.value(0)?, call.value(1)?, call.value(2)? as u16).into())
}

/// CMP.
pub(crate) fn compare(call: &Call<'_, '_>) -> Outcome {
    call.put_all(2, arithmetic::compare(call.value(0)?, call.value(1)?))
}

/// ZCP's three bits: below, within, above. A band that is upside down is just its `low`.
pub(crate) fn band<T: PartialOrd + Copy>(low: T, high: T, value: T) -> [bool; 3] {
    let (below, above) = (value < low, value > high && value > low);
    [below, !below && !above, above]
}

/// ZCP.
pub(crate) fn compare_band(call: &Call<'_, '_>) -> Outcome {
    call.put_all(3, band(call.value(0)?, call.value(1)?, call.value(2)?))
}

/// ADD and SUB.
pub(crate) fn add(call: &Call<'_, '_>, sign: i64) -> Outcome {
    let sum = i64::from(call.value(0)?) + sign * i64::from(call.value(1)?);
    let (stored, flags) = arithmetic::settle_sum(sum, call.max());
    call.put(2, stored)?;
    store(call.memory.from(ZERO), flags);
    Ok(())
}

/// Stores two values, or only the first where the destination is a group of bits.
fn put_two(call: &Call<'_, '_>, for_group: i32, values: [i32; 2]) -> Outcome {
    if call.values(2, 1)?.is_group() { call.put(2, for_group) } else { call.put_all(2, values) }
}

/// MUL.
pub(crate) fn multiply(call: &Call<'_, '_>) -> Outcome {
    let product = i64::from(call.value(0)?) * i64::from(call.value(1)?);
    let high = product >> if call.is_wide() { 32 } else { 16 };
    put_two(call, product as i32, [product as i32, high as i32])
}

/// DIV.
pub(crate) fn divide(call: &Call<'_, '_>) -> Outcome {
    let (a, b) = (call.value(0)?, call.value(1)?);
    if b == 0 {
        return Err(Cause::DIVIDE_BY_ZERO);
    }
    let result = a.checked_div(b).filter(|&quotient| quotient <= call.max()).zip(a.checked_rem(b));
    let Some((quotient, remainder)) = result else {
        call.memory.set_bit(QUOTIENT_OVERFLOW, true);
        return Err(Cause::OUT_OF_RANGE);
    };
    put_two(call, quotient, [quotient, remainder])
}

/// SQR.
pub(crate) fn square_root(call: &Call<'_, '_>) -> Outcome {
    let square = call.value(0)?;
    let root = square.checked_isqrt().ok_or(Cause::OUT_OF_RANGE)?;
    call.put(1, root)?;
    call.memory.set_bit(ZERO, root == 0);
    call.memory.set_bit(BORROW, root * root != square);
    Ok(())
}

/// LIMIT.
pub(crate) fn limit(call: &Call<'_, '_>) -> Outcome {
    let (low, high) = (call.value(0)?, call.value(1)?);
    require(low <= high)?;
    call.put(3, call.value(2)?.max(low).min(high))
}

/// A value as this many BCD digits, 8 at most.
pub(crate) fn bcd_of(value: i32, digits: u32) -> Result<u32, Cause> {
    require((0..10i32.pow(digits)).contains(&value))?;
    let shift_in = |(bcd, rest): (u32, u32), digit| (bcd | (rest % 10) << (4 * digit), rest / 10);
    Ok((0..digits).fold((0, value as u32), shift_in).0)
}

pub(crate) fn binary_of(bcd: u32) -> Result<i32, Cause> {
    (0..8).rev().try_fold(0, |value, digit| {
        let digit = (bcd >> (4 * digit) & 0xF) as i32;
        require(digit <= 9).map(|()| 10 * value + digit)
    })
}

/// BCD.
pub(crate) fn to_bcd(call: &Call<'_, '_>) -> Outcome {
    call.put(1, bcd_of(call.value(0)?, if call.is_wide() { 8 } else { 4 })? as i32)
}

/// BIN.
pub(crate) fn from_bcd(call: &Call<'_, '_>) -> Outcome {
    call.put(1, binary_of(call.values(0, 1)?.unsigned(0))?)
}

/// GRY.
pub(crate) fn to_gray(call: &Call<'_, '_>) -> Outcome {
    require(call.value(0)? >= 0)?;
    call.map(|value| value ^ value >> 1)
}

/// GBIN.
pub(crate) fn from_gray(call: &Call<'_, '_>) -> Outcome {
    require(call.value(0)? >= 0)?;
    call.map(|gray| [1, 2, 4, 8, 16].iter().fold(gray, |value, shift| value ^ value >> shift))
}
