//! The float instructions, with an FX's checks and flags.

use crate::memory::{Memory, ZERO_FLAG};

impl Memory {
    #[inline]
    pub fn set_float(&mut self, register: usize, value: f32) {
        self.set_pair(register, value.to_bits() as i32);
    }

    /// INT.
    #[inline]
    pub fn truncate(&mut self, value: f32, to: usize) {
        if !value.is_finite() {
            return self.fail();
        }
        let whole = value as i32;
        let fits = i16::try_from(whole).is_ok();
        if fits {
            self.data[to] = whole as i16;
        }
        self.set_three(ZERO_FLAG, [whole == 0, fits && whole as f32 != value, !fits]);
    }

    #[inline]
    pub fn float_compare(&mut self, a: f32, b: f32, first: usize) {
        if !(a.is_finite() && b.is_finite()) {
            return self.fail();
        }
        self.set_three(first, [a > b, a == b, a < b]);
    }

    #[inline]
    pub fn float_multiply(&mut self, a: f32, b: f32, to: usize) {
        self.store_result(a, b, a * b, to);
    }

    #[inline]
    pub fn float_divide(&mut self, a: f32, b: f32, to: usize) {
        if b == 0.0 { self.fail() } else { self.store_result(a, b, a / b, to) }
    }

    /// A result that is too small or too large is held at the limit, with a borrow or a carry.
    #[inline]
    fn store_result(&mut self, a: f32, b: f32, result: f32, to: usize) {
        if result.is_normal() {
            self.set_float(to, result);
            return self.set_three(ZERO_FLAG, [false; 3]);
        }
        if !(a.is_finite() && b.is_finite()) {
            return self.fail();
        }
        let is_zero = a == 0.0 || b == 0.0;
        let carry = result.is_infinite();
        let limit = if carry { f32::MAX } else { f32::MIN_POSITIVE };
        self.set_float(to, if is_zero { 0.0 } else { limit.copysign(result) });
        self.set_three(ZERO_FLAG, [is_zero, !is_zero && !carry, carry]);
    }
}
