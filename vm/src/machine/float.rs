//! The rules of ladder's floats, which the fast opcodes and the library routines share.
//!
//! An infinity or NaN as an operand is an error, so none is ever made.

use rungvm_isa::opcode::FloatOperator;

use super::fault::Cause;

/// Zero, borrow and carry.
type Flags = [bool; 3];

/// The bits without the sign. Without an FPU, each compare of floats is a call.
#[inline(always)]
fn size(value: f32) -> u32 {
    value.to_bits() << 1
}

#[inline(always)]
pub(crate) fn finite(value: f32) -> Result<f32, Cause> {
    let has_fpu = cfg!(any(not(target_os = "none"), target_abi = "eabihf"));
    let is_finite = if has_fpu { value.is_finite() } else { size(value) < size(f32::INFINITY) };
    if is_finite { Ok(value) } else { Err(Cause::OUT_OF_RANGE) }
}

/// A finite float, to compare. A core without an FPU gets an integer of the same order.
#[inline(always)]
pub(crate) fn rank(value: f32) -> Result<impl PartialOrd + Copy, Cause> {
    cfg_select! {
        all(target_os = "none", not(target_abi = "eabihf")) => {
            let steps_from_zero = (size(finite(value)?) >> 1) as i32;
            Ok(if value.is_sign_negative() { -steps_from_zero } else { steps_from_zero })
        }
        _ => finite(value),
    }
}

/// DEADD and its like. A result too large or too small is held at the limit, with carry or borrow.
#[inline(always)]
pub(crate) fn compute(operator: FloatOperator, a: f32, b: f32) -> Result<(f32, Flags), Cause> {
    let (result, is_sum) = match operator {
        FloatOperator::Add => (a + b, true),
        FloatOperator::Subtract => (a - b, true),
        FloatOperator::Multiply => (a * b, false),
        FloatOperator::Divide if size(b) == 0 => return Err(Cause::DIVIDE_BY_ZERO),
        FloatOperator::Divide => (a / finite(b)?, false),
    };
    // Only finite operands give a normal result, or a zero.
    if result.is_normal() {
        return Ok((result, [false; 3]));
    }
    // A true zero needs a zero operand, or signs that cancel. Any other has underflowed.
    if size(result) == 0 && (is_sum || size(a) == 0 || size(b) == 0) {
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
    let fits =
        (rank(-LIMIT)?..rank(LIMIT)?).contains(&rank(value)?) && (-max - 1..=max).contains(&whole);
    Ok((fits.then_some(whole), [whole == 0, fits && rank(whole as f32)? != rank(value)?, !fits]))
}
