//! The fast forms of ladder's instructions on floats.

use rungvm_isa::opcode::{FloatOperator, Value32};
use zerocopy::little_endian::{I16, I32};

use super::items;
use crate::exec::verified::Ram;
use crate::machine::arithmetic::{band, compare};
use crate::machine::fault::Cause;
use crate::machine::float::{compute, rank, square_root, to_integer};

#[inline(always)]
fn float(ram: Ram<'_>, value: &Value32) -> f32 {
    f32::from_bits(ram.value32(value) as u32)
}

#[inline(always)]
fn bits(value: f32) -> I32 {
    I32::new(value.to_bits() as i32)
}

items! { makes_calls = true, |ram, tick|
    ComputeFloat { drive, a, b, operator, to, flags } or fail at step => if ram.is_on(drive) {
        let operator = FloatOperator::from_number(operator.get()).ok_or(Cause::OUT_OF_RANGE)?;
        let (result, raised) = compute(operator, float(ram, a), float(ram, b))?;
        ram.put(to, bits(result));
        ram.put_flags(flags, raised);
    },
    RootOfFloat { drive, from, to, zero } or fail at step => if ram.is_on(drive) {
        let root = square_root(float(ram, from))?;
        ram.put(to, bits(root));
        ram.set(zero, root == 0.0);
    },
    CompareFloats { drive, a, b, to } or fail at step => if ram.is_on(drive) {
        ram.put_flags(to, compare(rank(float(ram, a))?, rank(float(ram, b))?));
    },
    BandOfFloats { drive, low, high, value, to } or fail at step => if ram.is_on(drive) {
        let (low, high) = (rank(float(ram, low))?, rank(float(ram, high))?);
        ram.put_flags(to, band(low, high, rank(float(ram, value))?));
    },
    FromInteger16 { drive, from, to } => if ram.is_on(drive) {
        ram.put(to, bits(ram.value16(from).into()));
    },
    FromInteger32 { drive, from, to } => if ram.is_on(drive) {
        ram.put(to, bits(ram.value32(from) as f32));
    },
    ToInteger16 { drive, from, to, flags } or fail at step => if ram.is_on(drive) {
        let (whole, raised) = to_integer(float(ram, from), i16::MAX.into())?;
        whole.inspect(|&whole| ram.put(to, I16::new(whole as i16)));
        ram.put_flags(flags, raised);
    },
    ToInteger32 { drive, from, to, flags } or fail at step => if ram.is_on(drive) {
        let (whole, raised) = to_integer(float(ram, from), i32::MAX)?;
        whole.inspect(|&whole| ram.put(to, I32::new(whole)));
        ram.put_flags(flags, raised);
    },
}
