//! The memory of Simple-C and macros at the start of a run.

use rungvm_isa::Image;
use rungvm_isa::layout::Area;

use crate::machine::memory::{Memory, clear};

/// Clears the memory that is not retained, and gives variables their initial values.
pub(crate) fn reset_variables(memory: Memory<'_>, image: &Image<'_>, retained_too: bool) {
    use Area::*;
    for area in [Variable, Array, MacroUser, MacroSystem, MacroIndex, MacroData, MacroWork] {
        clear(memory.area(area));
    }
    for (first, bytes) in
        image.initial_values().filter(|(first, _)| retained_too || first.area != RetainedVariable)
    {
        memory.from(first).iter().zip(bytes).for_each(|(cell, &byte)| cell.set(byte));
    }
}
