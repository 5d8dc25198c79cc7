//! Numbers in other bases, and as text.

use core::iter::repeat_n;

use rungvm_isa::Type;

use super::{ShortText, decimal};
use crate::machine::fault::Cause;
use crate::machine::memory::{Cells, store};
use crate::routines::{Call, Outcome, require};
use crate::vm::variables::split_at_mark;

/// `value type answer`: the value's digits in one base, read in another.
pub(crate) fn change_base(call: &Call<'_, '_>, from: u32, to: u32) -> Outcome {
    let (mut rest, mut result) = (call.pair(0)?, 0u32);
    for place in 0..2 * call.value_type(1)?.size() as u32 {
        require(rest % from < 10)?;
        (result, rest) = (result + rest % from * to.pow(place), rest / from);
    }
    require(rest == 0)?;
    call.answer(result)
}

/// `characters answer`: four of them, a word each.
pub(crate) fn from_hex(call: &Call<'_, '_>) -> Outcome {
    let mut characters = call.block(0, 8)?.bytes().step_by(2).map(char::from);
    let number = characters.try_fold(0, |number, digit| Some(number << 4 | digit.to_digit(16)?));
    call.answer(number.ok_or(Cause::OUT_OF_RANGE)?)
}

/// `to value`.
pub(crate) fn to_hex(call: &Call<'_, '_>) -> Outcome {
    let value = call.word(1)?;
    for (word, shift) in call.room(0, 8)?.chunks(2).zip([12, 8, 4, 0]) {
        let digit = value >> shift & 0xF;
        store(word, digit + u16::from(if digit < 10 { b'0' } else { b'A' - 10 }));
    }
    Ok(())
}

fn place(number: u32, at: usize) -> u8 {
    b'0' + ((0..at.min(10)).fold(number, |rest, _| rest / 10) % 10) as u8
}

fn length(number: u32) -> usize {
    number.checked_ilog10().unwrap_or(0) as usize + 1
}

/// Fills some room with the last digits of a number, and gives what is left of that.
fn write_digits(room: &Cells, mut number: u32) -> u32 {
    for cell in room.iter().rev() {
        cell.set(b'0' + (number % 10) as u8);
        number /= 10;
    }
    number
}

/// Room for a text of this length, whose zero is written already.
fn text_room<'m>(call: &Call<'_, 'm>, length: usize) -> Result<&'m Cells, Cause> {
    let (end, text) = call.room(0, length + 1)?.split_last().ok_or(Cause::OUT_OF_RANGE)?;
    end.set(0);
    Ok(text)
}

/// `to value digits`.
pub(crate) fn digits(call: &Call<'_, '_>) -> Outcome {
    let (value, digits) = (call.pair(1)?, call.count(2)?);
    write_digits(text_room(call, if digits == 0 { length(value) } else { digits })?, value);
    Ok(())
}

/// `to value decimals type`.
pub(crate) fn integer_to_text(call: &Call<'_, '_>) -> Outcome {
    let (bits, decimals) = (call.pair(1)?, call.count(2)?);
    let is_negative = matches!(call.value_type(3)?, Type::I16 | Type::I32) && (bits as i32) < 0;
    let size = if is_negative { bits.wrapping_neg() } else { bits };
    let before_point = usize::from(is_negative) + length(size).saturating_sub(decimals).max(1);
    let text = text_room(call, before_point + decimals.min(1) + decimals)?;
    let (whole, rest) = text.split_at_checked(before_point).unwrap_or_default();
    let mut left = size;
    if let Some((point, fraction)) = rest.split_first() {
        point.set(b'.');
        left = write_digits(fraction, size);
    }
    write_digits(whole, left);
    whole.first().filter(|_| is_negative).inspect(|sign| sign.set(b'-'));
    Ok(())
}

/// `to value decimals`: the shortest decimal form, cut or filled up with zeros.
pub(crate) fn float_to_text(call: &Call<'_, '_>) -> Outcome {
    let (value, decimals) = (f32::from_bits(call.pair(1)?), call.count(2)?);
    let sign = repeat_n(b'-', (value.is_sign_negative() && !value.is_nan()).into());
    if !value.is_finite() {
        return call.put_text(0, sign.chain(*if value.is_nan() { b"NaN" } else { b"inf" }));
    }
    let (digits, exponent) = decimal::shortest(value);
    let digit = |power: i32| usize::try_from(power - exponent).map_or(b'0', |at| place(digits, at));
    let whole = (0..(length(digits) as i32 + exponent).max(1)).rev().map(digit);
    let fraction = (-(decimals as i32)..0).rev().map(digit);
    call.put_text(0, sign.chain(whole).chain(repeat_n(b'.', decimals.min(1))).chain(fraction))
}

/// The text of `text length`, where a length of 0 is all of it. Too long a text is none.
fn source(call: &Call<'_, '_>) -> Result<ShortText, Cause> {
    let (length, mut copy) = (call.count(1)?, ShortText::new());
    let bytes = call.span(0)?.bytes().take(if length == 0 { usize::MAX } else { length });
    let fits = bytes.take_while(|&byte| byte != 0).all(|byte| copy.try_push(byte).is_ok());
    call.charge(copy.len());
    Ok(if fits { copy } else { ShortText::new() })
}

/// `text length decimals type answer`.
pub(crate) fn text_to_integer(call: &Call<'_, '_>) -> Outcome {
    let decimals = call.count(2)?;
    call.charge(decimals);
    call.answer(integer(&source(call)?, decimals, call.value_type(3)?).unwrap_or(0))
}

/// `text length answer`.
pub(crate) fn text_to_float(call: &Call<'_, '_>) -> Outcome {
    call.answer(float(&source(call)?).unwrap_or(0))
}

/// A decimal number times ten to the power of `decimals`, cut toward zero, if the type holds it.
pub(crate) fn integer(text: &[u8], decimals: usize, ty: Type) -> Option<u32> {
    let text = str::from_utf8(text).ok()?.trim_ascii();
    let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (whole, fraction) = split_at_mark(digits, b'.').unwrap_or((digits, ""));
    let mut all = whole.bytes().chain(fraction.bytes());
    if whole.len() + fraction.len() == 0 || !all.all(|digit| digit.is_ascii_digit()) {
        return None;
    }
    let fraction = fraction.bytes().chain(core::iter::repeat(b'0')).take(decimals);
    let size = whole
        .bytes()
        .chain(fraction)
        .try_fold(0i64, |size, digit| size.checked_mul(10)?.checked_add((digit - b'0').into()))?;
    let (value, bits) = (if text.starts_with('-') { -size } else { size }, 8 * ty.size());
    let lowest = if matches!(ty, Type::I16 | Type::I32) { -1 << (bits - 1) } else { 0 };
    (lowest..lowest + (1 << bits)).contains(&value).then_some(value as u32)
}

/// The bits of a finite float.
pub(crate) fn float(text: &[u8]) -> Option<u32> {
    let value = decimal::parse(text.trim_ascii())?;
    value.is_finite().then_some(value.to_bits())
}
