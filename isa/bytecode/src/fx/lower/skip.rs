//! Lowers idle blocks so that a scan passes over them with one test each.
//!
//! A run of `When` has an item for each block, and one for what follows them. The blocks come
//! after it, each ended by `Rejoin`. They keep all their own contacts, so running one that could
//! have been passed over changes nothing.

use zerocopy::little_endian::{U16, U32};

use super::idle::{Block, Scout};
use super::rung::Lowerer;
use crate::fx::Program;
use crate::image::{MarkKind, Section};
use crate::opcode::{Bit, Contact, Opcode, Target, op};

/// About what an output costs when it is not driven, in tests of a block.
const OUTPUT_COST: usize = 2;
/// The same for starting a run of `When`, and for breaking the runs around it.
const START_COST: usize = 6;
/// A single rung starts such a run only with this many outputs. Its contacts may change in every
/// scan, and a branch that the processor cannot predict costs more than a few cells.
const OUTPUTS_OF_ONE_RUNG: usize = 4;
/// One item is for what follows.
const MOST_BLOCKS: usize = u8::MAX as usize - 1;
const ALWAYS: Contact = Contact { bit: Bit::ON, closed_at: U16::new(1) };

impl Lowerer<'_, '_> {
    /// Lowers the idle blocks that start here, if there are some and that pays.
    pub fn skip_idle_rungs(&mut self, program: &mut impl Program) -> bool {
        if self.rung.is_some() || !self.logic.may_skip_rungs() {
            return false;
        }
        let is_gated = self.structures.is_gated();
        let mut scout = Scout::new(self.at, program.clone(), self.known_off.clone(), is_gated);
        let Some(count) = blocks_worth_skipping(scout.clone()) else { return false };

        let code = self.logic.direct();
        code.begin(Opcode::When, count as u8 + 1);
        let mut item_end = code.here().0.get();
        let mut ahead = scout.clone();
        for block in (0..count).map(|_| ahead.next_block()).chain([None]) {
            let contacts = block.map(|block| block.contacts).unwrap_or_default();
            let [a, b, c] = [0, 1, 2].map(|at| contacts.get(at).copied().unwrap_or(ALWAYS));
            code.append(Section::Code, &op::When { a, b, c, body: Target(U32::MAX_VALUE) });
        }

        for block in (0..count).map(|_| scout.next_block()).chain([None]) {
            let place = self.place();
            let code = self.logic.direct();
            item_end += size_of::<op::When>() as u32;
            code.mark(MarkKind::Point, place);
            code.resolve(Target(item_end.into()));
            if let Some(Block { instructions, .. }) = block {
                (0..instructions).for_each(|_| _ = self.next_instruction(program));
                self.logic.direct().emit(op::Rejoin {});
            }
        }
        true
    }
}

/// How many blocks follow each other from here, if passing over them pays.
fn blocks_worth_skipping(mut scout: Scout<'_, impl Program>) -> Option<usize> {
    let first = scout.next_block()?;
    if first.rungs == 1 && first.outputs < OUTPUTS_OF_ONE_RUNG {
        return None;
    }
    let (mut count, mut outputs) = (1, first.outputs);
    for block in core::iter::from_fn(|| scout.next_block()).take(MOST_BLOCKS - 1) {
        count += 1;
        outputs += block.outputs;
    }
    (OUTPUT_COST * outputs > count + START_COST).then_some(count)
}
