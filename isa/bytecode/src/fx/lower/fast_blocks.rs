//! The fast forms of instructions on blocks, whose lengths are constants.

use zerocopy::little_endian::U16;

use super::rung::Lowerer;
use crate::fx::{Base, Instruction, Mnemonic, Operand};
use crate::layout::{Area, Element};
use crate::opcode::{Bit, BitBlock, WordBlock, op};

/// Opcodes pay the watchdog nothing, so a longer block is left to the routine, whose call then
/// costs little beside its work.
const MOST_BITS: u16 = 256;
const MOST_WORDS: u16 = MOST_BITS / 2;
/// M8024.
const BLOCK_MOVE_REVERSED: Element = Area::SpecialRelay.at(24);

/// A constant from 1 to `most`.
fn count(operand: Operand, most: u16) -> Option<u16> {
    let constant = operand.integer(false).filter(|_| operand.index.is_none())?;
    u16::try_from(constant).ok().filter(|count| (1..=most).contains(count))
}

fn overlap(a: BitBlock, b: BitBlock) -> bool {
    let end = |block: BitBlock| usize::from(block.start) + usize::from(block.count);
    usize::from(a.start) < end(b) && usize::from(b.start) < end(a)
}

impl Lowerer<'_, '_> {
    pub fn on_blocks(&mut self, instruction: &Instruction, drive: Bit) -> Option<()> {
        let at = self.at;
        let [first, second, third, fourth] = [0, 1, 2, 3].map(|at| instruction.operand(at));
        match (instruction.mnemonic(), instruction.is_wide()) {
            (Mnemonic::Deco, _) => {
                let to = at.bit_block(second, 1 << count(third, 8)?)?;
                self.logic.run(op::Decode { drive, code: at.value16(first)?, to });
            }
            (Mnemonic::Zrst, _) => self.clear_range(first, second, drive)?,
            (Mnemonic::Fmov, false) => {
                let to = at.word_block(second, count(third, MOST_WORDS)?)?;
                self.logic.run(op::FillWords { drive, from: at.value16(first)?, to });
            }
            (Mnemonic::Bmov, _) => {
                let words = count(third, MOST_WORDS)?;
                let (from, to) = (at.word_block(first, words)?, at.word_block(second, words)?);
                let reversed = at.bit(BLOCK_MOVE_REVERSED).into();
                self.logic.run(op::MoveWords { drive, reversed, from, to });
            }
            (mnemonic @ (Mnemonic::Sftl | Mnemonic::Sftr), _) => {
                let block = at.bit_block(second, count(third, MOST_BITS)?)?;
                let from = at.bit_block(first, count(fourth, block.count.get())?)?;
                if from.count > 1 && overlap(from, block) {
                    return None;
                }
                let up = U16::new((mnemonic == Mnemonic::Sftl).into());
                self.logic.run(op::ShiftBits { drive, from, block, up });
            }
            _ => return None,
        }
        Some(())
    }

    /// ZRST of anything but timers and counters.
    fn clear_range(&mut self, first: Operand, last: Operand, drive: Bit) -> Option<()> {
        let device = first.plain_device().filter(|device| device.record().is_none())?;
        let count = last.plain_device()?.number().saturating_sub(device.number()) + 1;
        // Devices in a gap take no room, so what is left of the range lies in one block.
        let Element { area, index } = device.word().or(device.bit())?;
        let bytes = self.at.layout.bytes_of(area, index..index.checked_add(count)?);
        let is_whole = self.at.offset(area.at(index + count - 1), 1).is_some();
        if !is_whole || bytes.len() > MOST_BITS.into() {
            return None;
        }
        let in_units = |bytes: usize| u16::try_from(bytes.checked_div(area.unit())?).ok();
        let (start, count) = (in_units(bytes.start)?.into(), in_units(bytes.len())?.into());
        if area.holds_bits() {
            self.logic.run(op::ClearBits { drive, to: BitBlock { start, count } });
        } else {
            let from = self.at.value16(Base::Decimal(0).into())?;
            self.logic.run(op::FillWords { drive, from, to: WordBlock { start, count } });
        }
        Some(())
    }
}
