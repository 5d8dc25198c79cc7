//! Changing the program of a running PLC.

use core::mem::offset_of;

use rungvm_isa::image::{Key, KeyKind};
use rungvm_isa::layout::Area;
use rungvm_isa::record::{CounterRecord, LongCounterRecord, Slot, TimerRecord};

use crate::Vm;
use crate::machine::memory::{Cells, Memory, store};

/// The PLC is in the middle of a scan, at a breakpoint.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the PLC is in the middle of a scan")]
pub struct MidScan;

impl Vm<'_> {
    /// Carries on where another VM is, between two of its scans, so that this one can replace it.
    ///
    /// Devices go by address and variables by name. Edges, STL blocks and instructions at work are
    /// matched by their text; a new edge cannot fire in the first scan. `old` is not changed, so if
    /// anything fails before the swap, it simply runs on.
    pub fn take_over(&mut self, old: &Vm<'_>) -> Result<(), MidScan> {
        #[cfg(feature = "debug")]
        if old.state.suspended.is_some() {
            return Err(MidScan);
        }
        let memory = Memory::new(self.ram, self.image.layout());
        for area in Area::ALL.iter().copied().filter(|area| area.is_addressed()) {
            for indexes in memory.layout.extents(area) {
                for in_both in old.image.layout().held(area, indexes) {
                    let first = area.at(in_both.start);
                    fill(memory.from(first), old.bytes_from(first));
                }
            }
        }
        // Variables mostly keep their order, so the search goes on from the last match.
        let mut after_match = old.image.symbols();
        for symbol in self.image.symbols().filter(|symbol| !symbol.first.area.is_addressed()) {
            let is_same = |known: &rungvm_isa::image::Symbol<'_>| {
                known.value_type == symbol.value_type
                    && known.name.eq_ignore_ascii_case(symbol.name)
            };
            let found = after_match.find(is_same).or_else(|| {
                after_match = old.image.symbols();
                after_match.find(is_same)
            });
            if let Some(known) = found {
                let bytes = old.bytes_from(known.first).get(..known.size().min(symbol.size()));
                fill(memory.from(symbol.first), bytes.unwrap_or_default());
            }
        }
        release_resets(memory);
        carry_keyed_memory(memory, self.image.keys(), old);

        #[cfg(feature = "retain")]
        let retention = self.state.retention.taking_over(old.state.retention);
        self.state.clone_from(&old.state);
        self.state.forget_positions();
        self.state.needs_attention = true;
        #[cfg(feature = "retain")]
        {
            self.state.retention = retention;
        }
        #[cfg(feature = "hardware")]
        self.state.hardware.note_program(&self.image);
        Ok(())
    }
}

fn fill(cells: &Cells, bytes: &[u8]) {
    cells.iter().zip(bytes).for_each(|(cell, &byte)| cell.set(byte));
}

/// An RST that has gone must not hold its timer or counter for ever. Those that remain have keys.
fn release_resets(memory: Memory<'_>) {
    let resets = [
        (Area::TimerRecord, offset_of!(TimerRecord, reset)),
        (Area::CounterRecord, offset_of!(CounterRecord, reset)),
        (Area::LongCounterRecord, offset_of!(LongCounterRecord, reset)),
    ];
    for (area, offset) in resets {
        memory
            .area(area)
            .iter()
            .skip(offset)
            .step_by(area.unit().max(1))
            .for_each(|reset| reset.set(0));
    }
}

fn carry_keyed_memory(memory: Memory<'_>, keys: &[Key], old: &Vm<'_>) {
    // Looking on from the last match pairs like instructions in order, and is quick for small edits.
    let (known, mut next) = (old.image.keys(), 0);
    let mut slots_taken = 0;
    for key in keys {
        let cells = memory.cells.get(key.address.get() as usize..).unwrap_or_default();
        let is_slot = key.kind == KeyKind::Slot as u16;
        let candidates =
            known.iter().enumerate().skip(next).chain(known.iter().enumerate().take(next));
        let mut same =
            candidates.filter(|(_, other)| (other.hash, other.kind) == (key.hash, key.kind));
        // A second copy of an instruction must not share the first one's axis or port.
        match same.find(|&(position, _)| !is_slot || position + 1 != slots_taken) {
            Some((position, other)) => {
                let bytes = old.ram.get(other.address.get() as usize..).unwrap_or_default();
                fill(
                    cells,
                    bytes.get(..if is_slot { size_of::<Slot>() } else { 1 }).unwrap_or_default(),
                );
                next = position + 1;
                slots_taken = if is_slot { next } else { slots_taken };
            }
            None if key.kind == KeyKind::BitOn as u16 && old.state.clock.has_begun => {
                store(cells, 1u8)
            }
            None => store(cells, 0u8),
        }
    }
}
