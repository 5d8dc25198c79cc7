//! Rules that the fast opcodes and the library routines share.

use core::hint::select_unpredictable as select;

use rungvm_isa::opcode::order;

#[cfg(feature = "applied")]
use super::fault::Cause;

/// What ADD and SUB store for a true result, and their zero, borrow and carry flags.
///
/// An FX does not wrap: one step past either limit, the count starts again from 0.
#[inline(always)]
pub(crate) fn settle_sum(sum: i64, max: i32) -> (i32, [bool; 3]) {
    let max = i64::from(max);
    let (borrow, carry) = (sum < -max - 1, sum > max);
    let stored = sum + select(borrow, max + 2, 0) - select(carry, max + 1, 0);
    (stored as i32, [stored == 0, borrow, carry])
}

/// CMP's three bits: greater, equal, less.
#[inline(always)]
pub(crate) fn compare<T: PartialOrd>(a: T, b: T) -> [bool; 3] {
    [a > b, a == b, a < b]
}

/// ZCP's three bits: below, within, above. A band that is upside down is just its `low`.
#[cfg(feature = "applied")]
#[inline(always)]
pub(crate) fn band<T: PartialOrd + Copy>(low: T, high: T, value: T) -> [bool; 3] {
    let (below, above) = (value < low, value > high && value > low);
    [below, !below && !above, above]
}

/// DIV's quotient and remainder. It is out of range if the quotient is above `max`.
#[cfg(feature = "applied")]
#[inline(always)]
pub(crate) fn divide(a: i32, b: i32, max: i32) -> Result<[i32; 2], Cause> {
    match (a.checked_div(b), a.checked_rem(b)) {
        (Some(quotient), Some(remainder)) if quotient <= max => Ok([quotient, remainder]),
        _ if b == 0 => Err(Cause::DIVIDE_BY_ZERO),
        _ => Err(Cause::OUT_OF_RANGE),
    }
}

/// Eight bits that take a byte each, as one byte. The first is the lowest.
#[cfg(feature = "applied")]
#[inline(always)]
pub(crate) fn pack(bits: u64) -> u8 {
    // The product has each bit in its top byte, and no sum carries.
    ((bits & 0x0101_0101_0101_0101).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8
}

/// Undoes [`pack`].
#[cfg(feature = "applied")]
#[inline(always)]
pub(crate) fn unpack(byte: u8) -> u64 {
    (u64::from(byte).wrapping_mul(0x8040_2010_0804_0201) >> 7 & 0x0101_0101_0101_0101).swap_bytes()
}

/// Whether `accept` has the [`order`] of two values.
#[inline(always)]
pub(crate) fn test(a: i32, b: i32, accept: u16) -> bool {
    const { assert!(order::LESS == 1 && order::EQUAL == 2 && order::GREATER == 4) };
    u32::from(accept) >> (u32::from(a >= b) + u32::from(a > b)) & 1 != 0
}

/// `value` modulo a positive number. Unlike `rem_euclid`, it links no panic.
#[cfg(feature = "applied")]
pub(crate) fn modulo(value: i32, by: i32) -> i32 {
    let rest = value.checked_rem(by).unwrap_or(0);
    if rest < 0 { rest + by } else { rest }
}
