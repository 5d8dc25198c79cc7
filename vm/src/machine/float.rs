//! The rules of ladder's floats, which the fast opcodes and the library routines share.
//!
//! An infinity or NaN as an operand is an error, so none is ever made.

use rungvm_isa::opcode::FloatOperator;

use super::fault::Cause;

/// Zero, borrow and carry.
type Flags = [bool; 3];

#[inline(always)]
pub(crate) fn finite(value: f32) -> Result<f32, Cause> {
    if value.is_finite() { Ok(value) } else { Err(Cause::OUT_OF_RANGE) }
}

/// DEADD and its like. A result too large or too small is held at the limit, with carry or borrow.
#[inline(always)]
pub(crate) fn compute(operator: FloatOperator, a: f32, b: f32) -> Result<(f32, Flags), Cause> {
    let (result, is_sum) = match operator {
        FloatOperator::Add => (a + b, true),
        FloatOperator::Subtract => (a - b, true),
        FloatOperator::Multiply => (a * b, false),
        FloatOperator::Divide if b == 0.0 => return Err(Cause::DIVIDE_BY_ZERO),
        FloatOperator::Divide => (a / finite(b)?, false),
    };
    // Only finite operands give a normal result, or a zero.
    if result.is_normal() {
        return Ok((result, [false; 3]));
    }
    // A true zero needs a zero operand, or signs that cancel. Any other has underflowed.
    let is_zero = |value: f32| value.to_bits() << 1 == 0;
    if is_zero(result) && (is_sum || is_zero(a) || is_zero(b)) {
        return Ok((0.0, [true, false, false]));
    }
    core::hint::cold_path();
    finite(a).and(finite(b))?;
    Ok(match result.is_infinite() {
        true => (f32::MAX.copysign(result), [false, false, true]),
        false => (f32::MIN_POSITIVE.copysign(result), [false, true, false]),
    })
}

/// DESQR.
#[inline(always)]
pub(crate) fn square_root(square: f32) -> Result<f32, Cause> {
    if finite(square)? >= 0.0 { Ok(libm::sqrtf(square)) } else { Err(Cause::OUT_OF_RANGE) }
}

/// INT: the whole part, unless it is above `max` or below `-max - 1`. Borrow is for a fraction.
#[inline(always)]
pub(crate) fn to_integer(value: f32, max: i32) -> Result<(Option<i32>, Flags), Cause> {
    const LIMIT: f32 = -(i32::MIN as f32);
    let whole = finite(value)? as i32;
    let fits = (-LIMIT..LIMIT).contains(&value) && (-max - 1..=max).contains(&whole);
    Ok((fits.then_some(whole), [whole == 0, fits && whole as f32 != value, !fits]))
}
