//! Blocks of bytes and strings. Each routine checks all its room before it writes.

use rungvm_isa::opcode::Digits;

use crate::machine::fault::Cause;
use crate::machine::memory::Cells;
use crate::machine::span::Span;
use crate::routines::call::VALUE_WORK;
use crate::routines::ladder::text::MODBUS;
use crate::routines::{Call, Outcome};

fn write(target: &Cells, bytes: impl IntoIterator<Item = u8>) {
    target.iter().zip(bytes).for_each(|(cell, byte)| cell.set(byte));
}

/// `to from count zeros`: copies bytes, and puts this many zeros after them.
pub(crate) fn copy(call: &Call<'_, '_>) -> Outcome {
    let count = call.count(2)?;
    let (source, target) = (call.block(1, count)?, call.room(0, count + call.count(3)?)?);
    source.copy_to(target);
    crate::machine::memory::clear(target.get(count..).unwrap_or_default());
    Ok(())
}

/// `to byte count`.
pub(crate) fn fill(call: &Call<'_, '_>) -> Outcome {
    write(call.room(0, call.count(2)?)?, core::iter::repeat(call.count(1)? as u8));
    Ok(())
}

/// `needle length block length answer`: one more than the offset just past the first match, or 0.
pub(crate) fn find(call: &Call<'_, '_>) -> Outcome {
    let (needle, block) = (call.block(0, call.count(1)?)?, call.block(2, call.count(3)?)?);
    let end = first_match(call, needle, block).map(|start| start + needle.len());
    call.put(4, end.map_or(0, |end| end as i32 + 1))
}

fn first_match(call: &Call<'_, '_>, needle: Span<'_>, block: Span<'_>) -> Option<usize> {
    if needle.len() == 0 {
        return Some(0);
    }
    let starts = block.len().checked_sub(needle.len())? + 1;
    let mut start = 0;
    loop {
        start += block.part(start..starts)?.position(needle.get(0))?;
        let alike = (1..needle.len()).take_while(|&at| block.get(start + at) == needle.get(at));
        let length = 1 + alike.count();
        call.charge(VALUE_WORK + length);
        if length == needle.len() {
            return Some(start);
        }
        start += 1;
    }
}

/// `to bits count`: packs bits eight to a byte, lowest first.
pub(crate) fn pack_bits(call: &Call<'_, '_>) -> Outcome {
    let bits = call.block(1, call.count(2)?)?;
    let byte = |first: usize| {
        (0..8).fold(0, |byte, bit| byte | u8::from(bits.get(8 * first + bit) != 0) << bit)
    };
    write(call.room(0, bits.len().div_ceil(8))?, (0..).map(byte));
    Ok(())
}

/// `block count answer`: the Modbus CRC.
pub(crate) fn crc(call: &Call<'_, '_>) -> Outcome {
    let mut digest = MODBUS.digest();
    call.block(0, call.count(1)?)?.bytes().for_each(|byte| digest.update(&[byte]));
    call.put(2, digest.finalize().into())
}

/// `to value digits`. A float that does not fit is held at the largest that does.
pub(crate) fn format(call: &Call<'_, '_>) -> Outcome {
    let digit = |number: u32, radix: u32, place: u32| {
        let value = (number / radix.pow(place).max(1) % radix.max(1)) as u8;
        value + if value < 10 { b'0' } else { b'A' - 10 }
    };
    match Digits::from_number(call.count(2)? as u16).ok_or(Cause::OUT_OF_RANGE)? {
        Digits::Decimal => {
            let number = call.count(1)? as u32;
            write(call.room(0, 5)?, [4, 3, 2, 1, 0].map(|place| digit(number, 10, place)));
        }
        Digits::Hexadecimal => {
            let number = call.count(1)? as u32;
            write(call.room(0, 4)?, [3, 2, 1, 0].map(|place| digit(number, 16, place)));
        }
        Digits::Fixed => {
            let value = f32::from_bits(call.values_of(1, 1, true)?.unsigned(0));
            let hundredths = (f64::from(value.abs()) * 100.0 + 0.5) as u32;
            let is_negative = value < 0.0 && hundredths > 0;
            let at = |place| {
                digit(hundredths.min(if is_negative { 999_999 } else { 9_999_999 }), 10, place)
            };
            write(
                call.room(0, 8)?,
                [
                    if is_negative { b'-' } else { at(6) },
                    at(5),
                    at(4),
                    at(3),
                    at(2),
                    b'.',
                    at(1),
                    at(0),
                ],
            );
        }
    }
    Ok(())
}

/// `text answer`.
pub(crate) fn text_length(call: &Call<'_, '_>) -> Outcome {
    call.put(1, call.text(0)?.len() as i32)
}

/// Stores two strings as one. Either may be the destination itself.
fn store_text(call: &Call<'_, '_>, first: Span<'_>, second: Span<'_>) -> Outcome {
    let target = call.room(0, first.len() + second.len() + 1)?;
    second.copy_to(target.get(first.len()..).unwrap_or_default());
    first.copy_to(target);
    target.last().inspect(|end| end.set(0));
    Ok(())
}

/// `to first second`.
pub(crate) fn join_text(call: &Call<'_, '_>) -> Outcome {
    store_text(call, call.text(1)?, call.text(2)?)
}

/// `to text ending`: the text without that ending, if it has it.
pub(crate) fn cut_text(call: &Call<'_, '_>) -> Outcome {
    let (text, ending) = (call.text(1)?, call.text(2)?);
    let has_ending = |&kept: &usize| text.bytes().skip(kept).eq(ending.bytes());
    let kept =
        text.len().checked_sub(ending.len()).filter(has_ending).and_then(|kept| text.part(0..kept));
    store_text(call, kept.unwrap_or(text), Span::Rom(&[]))
}

/// `a b answer`: -1, 0 or 1.
pub(crate) fn compare_text(call: &Call<'_, '_>) -> Outcome {
    call.put(2, call.text(0)?.bytes().cmp(call.text(1)?.bytes()) as i32)
}
