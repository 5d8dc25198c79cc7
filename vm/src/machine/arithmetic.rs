//! Rules that the fast opcodes and the library routines share.

use core::hint::select_unpredictable as select;

use rungvm_isa::opcode::order;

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

/// Whether `accept` has the [`order`] of two values.
#[inline(always)]
pub(crate) fn test(a: i32, b: i32, accept: u16) -> bool {
    let found = order::LESS << (u8::from(a >= b) + u8::from(a > b));
    accept & u16::from(found) != 0
}

/// `value` modulo a positive number. Unlike `rem_euclid`, it links no panic.
#[cfg(feature = "applied")]
pub(crate) fn modulo(value: i32, by: i32) -> i32 {
    let rest = value.checked_rem(by).unwrap_or(0);
    if rest < 0 { rest + by } else { rest }
}
