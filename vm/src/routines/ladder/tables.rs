//! Shift registers, queues and tables.

use crate::machine::special::{CARRY, ZERO};
use crate::routines::call::VALUE_WORK;
use crate::routines::{Call, Outcome};

/// SFTR, SFTL, WSFR and WSFL.
pub(crate) fn shift(call: &Call<'_, '_>, up: bool) -> Outcome {
    let longest = if call.values(1, 1)?.bits() == 1 { 1024 } else { 512 };
    let length = call.number(2, 1..=longest)?;
    let places = call.number(3, 0..=length)?;
    let (source, field, kept) = (call.values(0, places)?, call.values(1, length)?, length - places);
    // One new value is read first, so that a field may feed itself as a ring does.
    let single = (places == 1).then(|| source.get(0));
    field.shift(kept, places, up);
    let entry = if up { 0 } else { kept };
    (0..places).for_each(|index| field.set(entry + index, single.unwrap_or(source.get(index))));
    Ok(())
}

/// SFWR.
pub(crate) fn queue_write(call: &Call<'_, '_>) -> Outcome {
    let (value, length) = (call.value(0)?, call.number(2, 2..=512)?);
    let (queue, count) = (call.values(1, length)?, call.number(1, 0..=usize::MAX)?);
    let is_full = count >= length - 1;
    call.memory.set_bit(CARRY, is_full);
    if !is_full {
        queue.set(count + 1, value);
        queue.set(0, count as i32 + 1);
    }
    Ok(())
}

/// SFRD.
pub(crate) fn queue_read(call: &Call<'_, '_>) -> Outcome {
    let (target, length) = (call.values(1, 1)?, call.number(2, 2..=512)?);
    let (queue, count) = (call.values(0, length)?, call.number(0, 0..=length - 1)?);
    call.memory.set_bit(ZERO, count <= 1);
    if count > 0 {
        let oldest = queue.get(1);
        queue.shift(length - 1, 1, false);
        queue.set(0, count as i32 - 1);
        target.set(0, oldest);
    }
    Ok(())
}

/// MEAN. It stops at the end of the area.
pub(crate) fn mean(call: &Call<'_, '_>) -> Outcome {
    let source = call.values(0, 1)?;
    let count = call.number(2, 1..=64)?.min(source.len());
    call.charge(count * VALUE_WORK);
    let sum: i64 = source.take(count).map(i64::from).sum();
    call.put(1, sum.checked_div(count as i64).unwrap_or(0) as i32)
}

/// SER. Of equal extremes, the last is reported.
pub(crate) fn search(call: &Call<'_, '_>) -> Outcome {
    let count = call.number(3, 1..=if call.is_wide() { 128 } else { 256 })?;
    let (table, wanted) =
        ((0..count as i32).zip(call.values(0, count)?.take(count)), call.value(1)?);
    let mut hits = table.clone().filter(|&(_, value)| value == wanted);
    let place = |found: Option<(i32, i32)>| found.map_or(0, |(place, _)| place);
    let least = table.clone().rev().min_by_key(|&(_, value)| value);
    let greatest = table.max_by_key(|&(_, value)| value);
    let (total, first) = (hits.clone().count() as i32, hits.clone().next());
    call.put_all(2, [total, place(first), place(hits.next_back()), place(least), place(greatest)])
}

/// SORT. Rows with equal keys keep their order.
pub(crate) fn sort(call: &mut Call<'_, '_>) -> Outcome {
    const SORTED: u8 = 1;
    if call.drive && call.slot.phase != SORTED {
        let (rows, columns) = (call.number(1, 1..=32)?, call.number(2, 1..=6)?);
        let key = (call.number(4, 1..=columns)? - 1) * rows;
        let (source, table) = (call.values(0, rows * columns)?, call.values(3, rows * columns)?);
        table.copy_from(source, rows * columns);
        for last in 1..rows {
            let sinks = |&row: &usize| table.get(key + row) < table.get(key + row - 1);
            for row in (1..=last).rev().take_while(sinks) {
                for cell in (0..columns).map(|column| column * rows + row) {
                    let value = table.get(cell);
                    table.set(cell, table.get(cell - 1));
                    table.set(cell - 1, value);
                }
            }
        }
    }
    call.slot.phase = if call.drive { SORTED } else { 0 };
    call.set_done(call.drive);
    Ok(())
}
