//! The 32-bit operations of `Compute32`.

use rungvm_isa::opcode::Operator;

/// A float's bits. Processors differ in the NaNs that they make, so there is only one here.
#[inline(always)]
pub(crate) fn float_bits(value: f32) -> u32 {
    #[cold]
    fn one_nan() -> u32 {
        0x7FC0_0000
    }
    if value.is_nan() { one_nan() } else { value.to_bits() }
}

/// `None` for a division by zero.
#[inline(always)]
pub(crate) fn compute(operator: Operator, a: u32, b: u32) -> Option<u32> {
    use Operator::*;
    let (signed_a, signed_b) = (a as i32, b as i32);
    Some(match operator {
        Add => a.wrapping_add(b),
        Subtract => a.wrapping_sub(b),
        Multiply => a.wrapping_mul(b),
        And => a & b,
        Or => a | b,
        Xor => a ^ b,
        ShiftLeft => a.checked_shl(b).unwrap_or(0),
        ShiftRight => a.checked_shr(b).unwrap_or(0),
        Quotient => a.checked_div(b)?,
        Remainder => a.checked_rem(b)?,
        Less => (a < b).into(),
        SignedShiftRight => (signed_a >> b.min(31)) as u32,
        SignedQuotient => {
            (b != 0).then(|| signed_a.checked_div(signed_b).unwrap_or(i32::MIN))? as u32
        }
        SignedRemainder => (b != 0).then(|| signed_a.checked_rem(signed_b).unwrap_or(0))? as u32,
        SignedLess => (signed_a < signed_b).into(),
        Equal => (a == b).into(),
        SignExtend => a as i16 as u32,
        UnsignedToFloat => (a as f32).to_bits(),
        SignedToFloat => (signed_a as f32).to_bits(),
        FloatToUnsigned => f32::from_bits(a) as u32,
        FloatToSigned => f32::from_bits(a) as i32 as u32,
        UnsignedMin => a.min(b),
        SignedMin => signed_a.min(signed_b) as u32,
        SignedMax => signed_a.max(signed_b) as u32,
        _ => return function(operator, f32::from_bits(a), f32::from_bits(b)).map(float_bits),
    })
}

/// The operators that are functions of the maths library.
#[inline(never)]
fn function(operator: Operator, a: f32, b: f32) -> Option<f32> {
    use Operator::*;
    Some(match operator {
        Sin => libm::sinf(a),
        Cos => libm::cosf(a),
        Tan => libm::tanf(a),
        Asin => libm::asinf(a),
        Acos => libm::acosf(a),
        Atan => libm::atanf(a),
        Atan2 => libm::atan2f(a, b),
        Sinh => libm::sinhf(a),
        Cosh => libm::coshf(a),
        Tanh => libm::tanhf(a),
        Sqrt => libm::sqrtf(a),
        Exp => libm::expf(a),
        Log => libm::logf(a),
        Log10 => libm::log10f(a),
        Pow => libm::powf(a, b),
        Floor => libm::floorf(a),
        Ceil => libm::ceilf(a),
        Round => libm::roundf(a),
        Fmod => (b != 0.0).then(|| remainder(a, b))?,
        Add | Subtract | Multiply | And | Or | Xor | ShiftLeft | ShiftRight | Quotient
        | Remainder | Less | SignedShiftRight | SignedQuotient | SignedRemainder | SignedLess
        | Equal | SignExtend | UnsignedToFloat | SignedToFloat | FloatToUnsigned
        | FloatToSigned | UnsignedMin | SignedMin | SignedMax => return None,
    })
}

/// C's `fmodf` for a divisor other than 0, without the panics that libm's links in. It is long
/// division, in which every subtraction is exact.
fn remainder(dividend: f32, divisor: f32) -> f32 {
    if !dividend.is_finite() || divisor.is_nan() {
        return f32::NAN;
    }
    let (mut rest, mut multiple) = (dividend.abs(), divisor.abs());
    while 2.0 * multiple <= rest {
        multiple *= 2.0;
    }
    while rest >= divisor.abs() {
        if rest >= multiple {
            rest -= multiple;
        }
        multiple /= 2.0;
    }
    rest.copysign(dividend)
}

#[cfg(test)]
mod tests {
    use super::{float_bits, remainder};

    #[test]
    fn the_remainder_is_libms() {
        let spread = (0..400u32).map(|step| f32::from_bits(step.wrapping_mul(0x9E37_79B9)));
        let floats = spread.chain([1e-45, 1.0, -3.0, f32::MAX, f32::INFINITY, f32::NAN]);
        for a in floats.clone() {
            for b in floats.clone().filter(|&b| b != 0.0) {
                assert_eq!(float_bits(remainder(a, b)), float_bits(libm::fmodf(a, b)), "{a} {b}");
            }
        }
    }
}
