//! Moving and clearing data.

use rungvm_isa::layout::Area;
use rungvm_isa::opcode::Mode;

use super::coils;
use super::numbers::{bcd_of, binary_of};
use crate::machine::flaw::{Rule, blame};
use crate::machine::memory;
use crate::machine::special::{BLOCK_MOVE_REVERSED, EXCHANGE_SWAPS_BYTES, MOVE_NIBBLES};
use crate::routines::call::VALUE_WORK;
use crate::routines::require;
use crate::routines::{Call, Outcome};

const MAX_BLOCK: usize = 512;

/// SMOV.
pub(crate) fn digits(call: &Call<'_, '_>) -> Outcome {
    let (from, to) = (call.number(1, 1..=4)?, call.number(4, 1..=4)?);
    let count = call.number(2, 1..=from.min(to))?;
    let in_hex = call.memory.bit(MOVE_NIBBLES);
    let nibbles = |value: i32| if in_hex { Ok(value as u32) } else { bcd_of(value, 4) };
    let source = nibbles(call.value(0)?).map_err(blame(0))?;
    let target = nibbles(call.value(3)?).map_err(blame(3))?;

    let mask = (1 << (4 * count)) - 1;
    let (moved, place) = (source >> (4 * (from - count)) & mask, 4 * (to - count));
    let merged = target & !(mask << place) | moved << place;
    call.put(3, if in_hex { merged as i32 } else { binary_of(merged)? })
}

/// BMOV. It stops at the end of either area.
pub(crate) fn block(call: &Call<'_, '_>) -> Outcome {
    let (mut source, mut target) = (call.values(0, 1)?, call.values(1, 1)?);
    if call.memory.bit(BLOCK_MOVE_REVERSED) {
        (source, target) = (target, source);
    }
    let count = call.number(2, 0..=MAX_BLOCK)?;
    call.require_within_bounds(0, count)?;
    call.require_within_bounds(1, count)?;
    let count = count.min(source.len()).min(target.len());
    call.charge(count * source.work_of_one().max(target.work_of_one()));
    target.copy_from(source, count);
    Ok(())
}

/// FMOV. It stops at the end of the area.
pub(crate) fn fill(call: &Call<'_, '_>) -> Outcome {
    let (value, count) = (call.value(0)?, call.number(2, 0..=MAX_BLOCK)?);
    let target = call.values(1, 1)?;
    call.require_within_bounds(1, count)?;
    call.charge(count * target.work_of_one());
    target.fill(value, count);
    Ok(())
}

/// XCH.
pub(crate) fn exchange(call: &Call<'_, '_>) -> Outcome {
    if call.memory.bit(EXCHANGE_SWAPS_BYTES) {
        Rule::SameAsFirst.check(1, call.values(0, 1)?.starts_with(call.values(1, 1)?))?;
        return call.update(swap_bytes);
    }
    if !call.is_indexed(1) {
        let (a, b) = (call.value(0)?, call.value(1)?);
        return call.put(0, b).and_then(|()| call.put(1, a));
    }
    // The first operand may be the index of the second, which must be found before that changes.
    let (a, b) = (call.values(0, 1)?, call.values(1, 1)?);
    let was = a.get(0);
    a.set(0, b.get(0));
    b.set(0, was);
    Ok(())
}

pub(crate) fn swap_bytes(value: i32) -> i32 {
    value.swap_bytes().rotate_left(16)
}

/// PRUN.
pub(crate) fn octal(call: &Call<'_, '_>) -> Outcome {
    let side = |position| {
        let Mode::Group(first, bits) = call.mode(position)? else {
            return Err(Rule::Group.broken().of_operand(position));
        };
        // X and Y are counted without gaps; of every ten M, the last two are passed over.
        let gap = if first.area == Area::Relay { 2 } else { 0 };
        let place = move |bit: usize| bit + bit / 8 * gap;
        let last = place(usize::from(bits) - 1);
        let field = call.values(position, 1)?.single_bits().at_least(last + 1);
        Ok((field.map_err(blame(position))?, usize::from(bits), place))
    };
    let ((source, source_bits, from), (target, target_bits, to)) = (side(0)?, side(1)?);
    (0..target_bits)
        .for_each(|bit| target.switch(to(bit), bit < source_bits && source.is_on(from(bit))));
    Ok(())
}

/// ZRST.
pub(crate) fn clear_range(call: &Call<'_, '_>) -> Outcome {
    let (first, last) = (call.element(0)?, call.element(1)?);
    require(first.area == last.area)?;
    let (area, last) = (first.area, last.index.max(first.index));
    if coils::device_of(first).is_ok() {
        call.charge(4 * VALUE_WORK * usize::from(last - first.index));
        return (first.index..=last)
            .try_for_each(|index| coils::clear(call.memory, area.at(index)));
    }
    let cells = call.memory.range(area, first.index, last);
    call.charge(cells.len());
    memory::clear(cells);
    Ok(())
}
