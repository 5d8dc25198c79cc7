//! Single-precision floats. An infinity or NaN as an operand is an error, so none is ever made.

use rungvm_isa::opcode::Mode;

use super::numbers::band;
use crate::machine::arithmetic;
use crate::machine::fault::Cause;
use crate::machine::memory::store;
use crate::machine::special::ZERO;
use crate::routines::require;
use crate::routines::{Call, Outcome};

/// An operand's bits as a float. An integer constant is converted.
fn bits(call: &Call<'_, '_>, position: usize) -> Result<f32, Cause> {
    Ok(match call.mode(position)? {
        Mode::Integer(value) => value as f32,
        _ => f32::from_bits(call.values_of(position, 1, true)?.unsigned(0)),
    })
}

fn get(call: &Call<'_, '_>, position: usize) -> Result<f32, Cause> {
    bits(call, position).and_then(|value| require(value.is_finite()).map(|()| value))
}

fn put(call: &Call<'_, '_>, position: usize, value: f32) -> Outcome {
    call.values_of(position, 1, true).map(|target| target.set(0, value.to_bits() as i32))
}

/// DEMOV.
pub(crate) fn copy(call: &Call<'_, '_>) -> Outcome {
    put(call, 1, bits(call, 0)?)
}

pub(crate) fn map(call: &Call<'_, '_>, f: fn(f32) -> f32) -> Outcome {
    put(call, 1, f(get(call, 0)?))
}

/// DEADD and its like. A result too large or too small is held at the limit, with carry or borrow.
pub(crate) fn combine(call: &Call<'_, '_>, f: fn(f32, f32) -> f32) -> Outcome {
    let (a, b) = (get(call, 0)?, get(call, 1)?);
    let result = f(a, b);
    // A true zero needs a zero operand, or signs that cancel. Any other has underflowed.
    let vanished = result == 0.0 && a != 0.0 && b != 0.0 && f(a.signum(), b.signum()) != 0.0;
    let (borrow, carry) = (result.is_subnormal() || vanished, result.is_infinite());
    let size = if carry {
        f32::MAX
    } else if borrow {
        f32::MIN_POSITIVE
    } else {
        result.abs()
    };
    put(call, 2, if size == 0.0 { 0.0 } else { size.copysign(result) })?;
    store(call.memory.from(ZERO), [size == 0.0, borrow, carry]);
    Ok(())
}

/// DEDIV.
pub(crate) fn divide(call: &Call<'_, '_>) -> Outcome {
    if get(call, 1)? == 0.0 { Err(Cause::DIVIDE_BY_ZERO) } else { combine(call, |a, b| a / b) }
}

/// DESQR.
pub(crate) fn square_root(call: &Call<'_, '_>) -> Outcome {
    let square = get(call, 0)?;
    require(square >= 0.0)?;
    map(call, libm::sqrtf)?;
    call.memory.set_bit(ZERO, square == 0.0);
    Ok(())
}

/// DECMP.
pub(crate) fn compare(call: &Call<'_, '_>) -> Outcome {
    call.put_all(2, arithmetic::compare(get(call, 0)?, get(call, 1)?))
}

/// DEZCP.
pub(crate) fn compare_band(call: &Call<'_, '_>) -> Outcome {
    call.put_all(3, band(get(call, 0)?, get(call, 1)?, get(call, 2)?))
}

/// FLT.
pub(crate) fn from_integer(call: &Call<'_, '_>) -> Outcome {
    put(call, 1, call.value(0)? as f32)
}

/// INT. A value that does not fit leaves the destination as it is.
pub(crate) fn to_integer(call: &Call<'_, '_>) -> Outcome {
    let (value, target) = (get(call, 0)?, call.values(1, 1)?);
    let whole = value as i64;
    let fits = (i64::from(-call.max() - 1)..=call.max().into()).contains(&whole);
    if fits {
        target.set(0, whole as i32);
    }
    store(call.memory.from(ZERO), [whole == 0, fits && libm::truncf(value) != value, !fits]);
    Ok(())
}

/// DEBCD. The digits are 1000 to 9999, or 0.
pub(crate) fn to_decimal(call: &Call<'_, '_>) -> Outcome {
    let (value, target) = (get(call, 0)?, call.values_of(1, 2, false)?);
    let (mut digits, mut exponent) = (f64::from(value.abs()), 0);
    while digits >= 9999.5 {
        (digits, exponent) = (digits / 10.0, exponent + 1);
    }
    while digits != 0.0 && digits < 999.95 {
        (digits, exponent) = (digits * 10.0, exponent - 1);
    }
    let rounded = (digits + 0.5) as i32;
    target.set_all([if value < 0.0 { -rounded } else { rounded }, exponent]);
    Ok(())
}

/// DEBIN.
pub(crate) fn from_decimal(call: &Call<'_, '_>) -> Outcome {
    let source = call.values_of(0, 2, false)?;
    let (digits, exponent) = (f64::from(source.get(0)), source.get(1));
    require((-41..=38).contains(&exponent))?;
    let scale = (0..exponent.abs()).fold(1.0, |scale, _| scale * 10.0);
    let value = (if exponent < 0 { digits / scale } else { digits * scale }) as f32;
    require(value.is_finite())?;
    put(call, 1, value)
}
