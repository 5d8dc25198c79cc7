//! Clearing the devices that are latched, or those that are not.

use core::ops::Range;

use rungvm_isa::retained::{Part, Region};

use crate::machine::memory::{Memory, clear};

fn clear_part(memory: Memory<'_>, part: Part, indexes: Range<u16>) {
    let Some(last) = indexes.end.checked_sub(1) else { return };
    let (cells, unit) = (memory.range(part.area(), indexes.start, last), part.area().unit());
    if part.bytes().len() == unit {
        return clear(cells);
    }
    cells
        .chunks(unit.max(1))
        .for_each(|element| clear(element.get(part.bytes()).unwrap_or_default()));
}

/// M8032.
pub(crate) fn clear_latched(memory: Memory<'_>, regions: &[Region]) {
    for region in regions {
        if let Some(part) = region.part().filter(|part| part.is_device()) {
            clear_part(memory, part, region.indexes());
        }
    }
}

/// M8031, and STOP.
pub(crate) fn clear_unlatched(memory: Memory<'_>, regions: &[Region]) {
    for &part in Part::ALL.iter().filter(|part| part.is_device()) {
        let latched = regions.iter().filter(|region| region.part() == Some(part));
        let mut from = 0;
        while let Some(next) =
            latched.clone().filter(|region| region.end > from).min_by_key(|region| region.start)
        {
            clear_part(memory, part, from..next.start.get());
            from = next.end.get();
        }
        clear_part(memory, part, from..u16::MAX);
    }
}
