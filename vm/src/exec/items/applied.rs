//! The fast forms of applied instructions.

use zerocopy::little_endian::{I16, I32, I64};

use super::items;
use crate::exec::verified::copy;
use crate::machine::arithmetic::{band, compare, divide, settle_sum, test};
use crate::machine::fault::Cause;
use crate::machine::memory::{clear_bits, fill};

/// Carries out DIV's rule, and notes an overflow.
macro_rules! divided {
    ($ram:ident, $a:expr, $b:expr, $max:expr, $overflow:ident) => {
        divide($a.into(), $b.into(), $max.into()).inspect_err(|&cause| {
            if cause == Cause::OUT_OF_RANGE {
                $ram.set($overflow, true);
            }
        })?
    };
}

/// The bits that are on in both values, masked by `both`, and those on in one, masked by `one`.
#[inline(always)]
fn bitwise(a: i32, b: i32, both: &I16, one: &I16) -> i32 {
    a & b & i32::from(both.get()) | (a ^ b) & i32::from(one.get())
}

#[inline(always)]
fn sum(a: i32, b: i32, sign: &I16) -> i64 {
    i64::from(a) + i64::from(sign.get()) * i64::from(b)
}

items! { makes_calls = true, |ram, tick|
    MoveAny16 { drive, from, plus, to } or fail at step => if ram.is_on(drive) {
        ram.put_any(to, ram.any(from)?.wrapping_add(plus.get().into()))?;
    },
    MoveAny32 { drive, from, plus, to } or fail at step => if ram.is_on(drive) {
        ram.put_any(to, ram.any(from)?.wrapping_add(plus.get().into()))?;
    },
    TestAny16 { a, b, accept, to } or fail at step => {
        let a = ram.any(a).inspect_err(|_| ram.set(to, false))?;
        let b = ram.any(b).inspect_err(|_| ram.set(to, false))?;
        ram.set(to, test(a, b, accept.get()));
    },
    TestAny32 { a, b, accept, to } or fail at step => {
        let a = ram.any(a).inspect_err(|_| ram.set(to, false))?;
        let b = ram.any(b).inspect_err(|_| ram.set(to, false))?;
        ram.set(to, test(a, b, accept.get()));
    },
    BitwiseAny16 { drive, a, b, both, one, to } or fail at step => if ram.is_on(drive) {
        ram.put_any(to, bitwise(ram.any(a)?, ram.any(b)?, both, one))?;
    },
    BitwiseAny32 { drive, a, b, both, one, to } or fail at step => if ram.is_on(drive) {
        ram.put_any(to, bitwise(ram.any(a)?, ram.any(b)?, both, one))?;
    },
    AddAny16 { drive, a, b, sign, to, flags } or fail at step => if ram.is_on(drive) {
        let (stored, raised) = settle_sum(sum(ram.any(a)?, ram.any(b)?, sign), i16::MAX.into());
        ram.put_any(to, stored)?;
        ram.put_flags(flags, raised);
    },
    AddAny32 { drive, a, b, sign, to, flags } or fail at step => if ram.is_on(drive) {
        let (stored, raised) = settle_sum(sum(ram.any(a)?, ram.any(b)?, sign), i32::MAX);
        ram.put_any(to, stored)?;
        ram.put_flags(flags, raised);
    },

    Multiply32 { drive, a, b, to } => if ram.is_on(drive) {
        ram.put(to, I64::new(i64::from(ram.value32(a)) * i64::from(ram.value32(b))));
    },
    Division16 { drive, a, b, to, overflow } or fail at step => if ram.is_on(drive) {
        let [quotient, remainder] = divided!(ram, ram.value16(a), ram.value16(b), i16::MAX, overflow);
        ram.put(to, [I16::new(quotient as i16), I16::new(remainder as i16)]);
    },
    Division32 { drive, a, b, to, overflow } or fail at step => if ram.is_on(drive) {
        let [quotient, remainder] = divided!(ram, ram.value32(a), ram.value32(b), i32::MAX, overflow);
        ram.put(to, [I32::new(quotient), I32::new(remainder)]);
    },
    Compare32 { drive, a, b, to } => if ram.is_on(drive) {
        ram.put_flags(to, compare(ram.value32(a), ram.value32(b)));
    },
    Band16 { drive, low, high, value, to } => if ram.is_on(drive) {
        ram.put_flags(to, band(ram.value16(low), ram.value16(high), ram.value16(value)));
    },
    Band32 { drive, low, high, value, to } => if ram.is_on(drive) {
        ram.put_flags(to, band(ram.value32(low), ram.value32(high), ram.value32(value)));
    },

    Decode { drive, code, to } => if ram.is_on(drive) {
        let bits = ram.bits(to);
        let picked = bits.get(ram.value16(code) as usize & bits.len().wrapping_sub(1));
        clear_bits(bits);
        picked.inspect(|bit| bit.set(1));
    },
    ClearBits { drive, to } => if ram.is_on(drive) {
        clear_bits(ram.bits(to));
    },
    ShiftBits { drive, from, block, up } => if ram.is_on(drive) {
        let (new, block) = (ram.bits(from), ram.bits(block));
        // One new bit is read first, so that a block may feed itself as a ring does.
        let single = if let [bit] = new { Some(bit.get()) } else { None };
        let above = block.get(new.len()..).unwrap_or_default();
        let room = if *up != 0 {
            copy(block, above);
            block
        } else {
            copy(above, block);
            block.get(above.len()..).unwrap_or_default()
        };
        match single.zip(room.first()) {
            Some((level, bit)) => bit.set(level),
            None => copy(new, room),
        }
    },
    FillWords { drive, from, to } => if ram.is_on(drive) {
        fill(ram.words(to), ram.value16(from).to_le_bytes());
    },
    MoveWords { drive, reversed, from, to } => if ram.is_on(drive) {
        let (from, to) = if ram.is_on(reversed) { (to, from) } else { (from, to) };
        copy(ram.words(from), ram.words(to));
    },
}
