//! Blocks of words.

use rungvm_isa::Type;

use crate::machine::fault::Cause;
use crate::machine::memory::pattern;
use crate::machine::memory::store;
use crate::machine::operators::float_bits;
use crate::machine::span::Span;
use crate::routines::{Call, Outcome, require};

const MOST_GATHERED: usize = 256;

/// `to from words`.
pub(crate) fn copy(call: &Call<'_, '_>) -> Outcome {
    let bytes = 2 * call.count(2)?;
    call.block(1, bytes)?.copy_to(call.room(0, bytes)?);
    Ok(())
}

/// `to value words`.
pub(crate) fn fill(call: &Call<'_, '_>) -> Outcome {
    let value = call.word(1)?;
    call.room(0, 2 * call.count(2)?)?.chunks_exact(2).for_each(|word| store(word, value));
    Ok(())
}

/// `block words`.
pub(crate) fn swap(call: &Call<'_, '_>) -> Outcome {
    let (words, _) = call.room(0, 2 * call.count(1)?)?.as_chunks();
    words.iter().for_each(|[low, high]| low.swap(high));
    Ok(())
}

/// `block count type how answer`: 0 the largest, 1 the smallest, 2 the sum, 3 the exclusive or.
/// Each is 0 for no values.
pub(crate) fn reduce(call: &Call<'_, '_>) -> Outcome {
    let (count, ty, how) = (call.count(1)?, call.value_type(2)?, call.count(3)?);
    let block = call.block(0, count * ty.size())?;
    let result = match ty.size() {
        2 => combine(values::<2>(block), ty, how),
        _ => combine(values::<4>(block), ty, how),
    };
    call.answer(result.unwrap_or(0))
}

fn values<const SIZE: usize>(block: Span<'_>) -> impl Iterator<Item = u32> {
    let (cells, _) = block.writable().unwrap_or_default().as_chunks::<SIZE>();
    cells.iter().map(|value| pattern(value.iter().map(|byte| byte.get())))
}

fn combine(values: impl Iterator<Item = u32>, ty: Type, how: usize) -> Option<u32> {
    // Turning the sign bit over makes signed order unsigned.
    let sign = match ty {
        Type::I16 => 1 << 15,
        Type::I32 => 1 << 31,
        _ => 0,
    };
    match (how, ty) {
        (0, Type::F32) => {
            values.map(f32::from_bits).reduce(|a, b| if b > a { b } else { a }).map(float_bits)
        }
        (1, Type::F32) => {
            values.map(f32::from_bits).reduce(|a, b| if b < a { b } else { a }).map(float_bits)
        }
        (2, Type::F32) => values.map(f32::from_bits).reduce(|a, b| a + b).map(float_bits),
        (0, _) => values.max_by_key(|value| value ^ sign),
        (1, _) => values.min_by_key(|value| value ^ sign),
        (2, _) => values.reduce(u32::wrapping_add),
        _ => values.reduce(|a, b| a ^ b),
    }
}

/// `to from count`: each byte becomes a word.
pub(crate) fn spread(call: &Call<'_, '_>) -> Outcome {
    let count = call.count(2)?;
    let (to, from) = (call.room(0, 2 * count)?, call.room(1, count)?);
    // Where the blocks overlap, this order reads each byte before it is overwritten.
    let lead = from.as_ptr().addr().saturating_sub(to.as_ptr().addr()).min(count);
    for index in (0..lead).chain((lead..count).rev()) {
        let (byte, word) = from.get(index).zip(to.get(2 * index..)).ok_or(Cause::OUT_OF_RANGE)?;
        store(word, u16::from(byte.get()));
    }
    Ok(())
}

/// `to from count`: the low byte of each word, filled up to a whole word with a zero.
pub(crate) fn gather(call: &Call<'_, '_>) -> Outcome {
    let (count, mut bytes) = (call.count(2)?, [0; MOST_GATHERED]);
    require(count <= MOST_GATHERED)?;
    let (to, from) = (call.room(0, count.next_multiple_of(2))?, call.block(1, 2 * count)?);
    bytes.iter_mut().zip(from.bytes().step_by(2)).for_each(|(kept, byte)| *kept = byte);
    Span::Rom(&bytes).copy_to(to);
    Ok(())
}
