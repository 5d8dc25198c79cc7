//! The items that every build has: cells, timers, counters and the commonest work on words.

use core::hint::select_unpredictable as select;

use zerocopy::little_endian::{I16, I32};

use super::items;
use crate::machine::arithmetic::{compare, settle_sum, test};
use crate::machine::coil::Coil;

/// Loads a timer or counter, calls one of its methods, and stores it again.
macro_rules! with_coil {
    ($ram:ident, [$contact:ident, $value:ident, $record:ident].$($call:tt)*) => {{
        let (contact, value, record) = ($ram.is_on($contact), $ram.get($value).get(), $ram.get($record));
        let mut coil = Coil { contact, value, record };
        coil.$($call)*;
        $ram.set($contact, coil.contact);
        $ram.put($value, coil.value.into());
        $ram.put($record, coil.record);
    }};
}

items! { makes_calls = false, |ram, tick|
    Cell { a, b, c, d, table, to } => {
        let row = (ram.level(a) + 2 * ram.level(b)) + 4 * (ram.level(c) + 2 * ram.level(d));
        ram.set(to, u32::from(table.get()).wrapping_shr(row) & 1 != 0);
    },

    Cell2 { a, b, table, to } => {
        ram.set(to, u32::from(table.get()).wrapping_shr(ram.level(a) + 2 * ram.level(b)) & 1 != 0);
    },

    Count16 { drive, preset, contact, value, record } => {
        with_coil!(ram, [contact, value, record].drive(ram.is_on(drive), ram.value16(preset)));
    },
    Count32 { drive, down, preset, contact, value, record } => {
        let (drive, preset) = (ram.is_on(drive), ram.value32(preset));
        with_coil!(ram, [contact, value, record].drive(drive, preset, ram.is_on(down)));
    },
    ResetTimer { drive, contact, value, record } => {
        with_coil!(ram, [contact, value, record].reset(ram.is_on(drive)));
    },
    ResetCount16 { drive, contact, value, record } => {
        with_coil!(ram, [contact, value, record].reset(ram.is_on(drive)));
    },
    ResetCount32 { drive, contact, value, record } => {
        with_coil!(ram, [contact, value, record].reset(ram.is_on(drive)));
    },

    // These cost less than a mispredicted branch, so an undriven one stores the old value again.
    Move16 { drive, from, to } => {
        ram.put(to, select(ram.is_on(drive), ram.value16(from), ram.get(to).get()).into());
    },
    Move32 { drive, from, to } => {
        ram.put(to, select(ram.is_on(drive), ram.value32(from), ram.get(to).get()).into());
    },
    Multiply16 { drive, a, b, to } => {
        let product = i32::from(ram.value16(a)) * i32::from(ram.value16(b));
        ram.put(to, select(ram.is_on(drive), product, ram.get(to).get()).into());
    },
    Bitwise16 { drive, a, b, both, one, to } => {
        let (a, b) = (ram.value16(a), ram.value16(b));
        let result = a & b & both.get() | (a ^ b) & one.get();
        ram.put(to, select(ram.is_on(drive), result, ram.get(to).get()).into());
    },

    Add16 { drive, a, b, sign, to, flags } => if ram.is_on(drive) {
        let sum = i64::from(ram.value16(a)) + i64::from(sign.get()) * i64::from(ram.value16(b));
        let (stored, raised) = settle_sum(sum, i16::MAX.into());
        ram.put(to, I16::new(stored as i16));
        ram.put_flags(flags, raised);
    },
    Add32 { drive, a, b, sign, to, flags } => if ram.is_on(drive) {
        let sum = i64::from(ram.value32(a)) + i64::from(sign.get()) * i64::from(ram.value32(b));
        let (stored, raised) = settle_sum(sum, i32::MAX);
        ram.put(to, I32::new(stored));
        ram.put_flags(flags, raised);
    },
    Divide16 { drive, a, by, to } => if ram.is_on(drive) && *by != 0 {
        let (a, by) = (i32::from(ram.value16(a)), i32::from(by.get()));
        ram.put(to, I32::new((a / by) & 0xFFFF | (a % by) << 16));
    },
    Compare16 { drive, a, b, to } => if ram.is_on(drive) {
        ram.put_flags(to, compare(ram.value16(a), ram.value16(b)));
    },

    Test16 { a, b, accept, to } => {
        ram.set(to, test(ram.value16(a).into(), ram.value16(b).into(), accept.get()));
    },
    Test32 { a, b, accept, to } => ram.set(to, test(ram.value32(a), ram.value32(b), accept.get())),
    GetBit { word, mask, to } => ram.set(to, ram.get(word) & *mask != 0),
    PutBit { from, mask, word } => {
        let (others, mask) = (ram.get(word).get() & !mask.get(), mask.get());
        ram.put(word, I16::new(others | select(ram.is_on(from), mask, 0)));
    },
}
