//! The fast forms of instructions on integers: opcodes whose operands are resolved.
//!
//! Each function gives `None`, having emitted nothing, if it has no form for an instruction.

use zerocopy::little_endian::{I16, I32, U16};

use super::rung::Lowerer;
use crate::fx::{Instruction, Mnemonic};
use crate::image::Format;
use crate::layout::{Area, Element};
use crate::opcode::{Bit, BitMut, FaultStep, Operand, Value16, Value32, op};

/// M8020, the first of the zero, borrow and carry flags.
pub(super) const ARITHMETIC_FLAGS: Element = Area::SpecialRelay.at(20);
/// M8306.
const QUOTIENT_OVERFLOW: Element = Area::SpecialRelay.at(306);

/// Emits the opcode for 32 bits or that for 16, with the same fields.
macro_rules! either_width {
    ($this:ident, $wide:expr, $narrow_name:ident | $wide_name:ident $fields:tt) => {
        if $wide {
            $this.logic.run(op::$wide_name $fields)
        } else {
            $this.logic.run(op::$narrow_name $fields)
        }
    };
}

impl Lowerer<'_, '_> {
    /// Emits an applied instruction as an opcode, if there is one for its operands.
    pub fn fast_form(&mut self, instruction: &Instruction, drive: Bit) -> Option<()> {
        let basic = match instruction.is_wide() {
            true => self.basic32(instruction, drive),
            false => self.basic16(instruction, drive),
        };
        if basic.is_some() || self.format < Format::V2 {
            return basic;
        }
        self.on_plain_values(instruction, drive)
            .or_else(|| self.on_any_values(instruction, drive))
            .or_else(|| self.on_blocks(instruction, drive))
            .or_else(|| self.on_floats(instruction, drive))
    }

    /// The step of the instruction being lowered, for its errors.
    pub fn fault_step(&self) -> FaultStep {
        FaultStep(U16::new(self.step as u16))
    }

    fn basic16(&mut self, instruction: &Instruction, drive: Bit) -> Option<()> {
        let (at, mnemonic) = (self.at, instruction.mnemonic());
        let [first, second, third] = [0, 1, 2].map(|position| instruction.operand(position));
        let a = at.value16(first)?;
        if let Mnemonic::Inc | Mnemonic::Dec = mnemonic {
            let from = Value16 { plus: direction(mnemonic), ..a };
            self.logic.run(op::Move16 { drive, from, to: at.word(first)? });
            return Some(());
        }
        let b = at.value16(second)?;
        match mnemonic {
            Mnemonic::Mov => self.logic.run(op::Move16 { drive, from: a, to: at.word(second)? }),
            Mnemonic::Add | Mnemonic::Sub => {
                let (to, flags) = (at.word(third)?, at.flags(ARITHMETIC_FLAGS)?);
                self.logic.run(op::Add16 { drive, a, b, sign: direction(mnemonic), to, flags });
            }
            Mnemonic::Mul => self.logic.run(op::Multiply16 { drive, a, b, to: at.word(third)? }),
            // Any other divisor can fail.
            Mnemonic::Div if second.index.is_none() && !matches!(b.plus.get(), 0 | -1) => {
                self.logic.run(op::Divide16 { drive, a, by: b.plus, to: at.word(third)? });
            }
            Mnemonic::Wand | Mnemonic::Wor | Mnemonic::Wxor => {
                let (both, one) = masks(mnemonic);
                self.logic.run(op::Bitwise16 { drive, a, b, both, one, to: at.word(third)? });
            }
            Mnemonic::Cmp => {
                let to = at.three_bits(third)?;
                self.logic.run(op::Compare16 { drive, a, b, to });
            }
            _ => return None,
        }
        Some(())
    }

    fn basic32(&mut self, instruction: &Instruction, drive: Bit) -> Option<()> {
        let (at, mnemonic) = (self.at, instruction.mnemonic());
        let [first, second, third] = [0, 1, 2].map(|position| instruction.operand(position));
        let a = at.value32(first)?;
        match mnemonic {
            Mnemonic::Mov => self.logic.run(op::Move32 { drive, from: a, to: at.word(second)? }),
            Mnemonic::Inc | Mnemonic::Dec => {
                let from = Value32 { plus: I32::new(direction(mnemonic).into()), ..a };
                self.logic.run(op::Move32 { drive, from, to: at.word(first)? });
            }
            Mnemonic::Add | Mnemonic::Sub => {
                let (b, to, flags) =
                    (at.value32(second)?, at.word(third)?, at.flags(ARITHMETIC_FLAGS)?);
                self.logic.run(op::Add32 { drive, a, b, sign: direction(mnemonic), to, flags });
            }
            _ => return None,
        }
        Some(())
    }

    fn on_plain_values(&mut self, instruction: &Instruction, drive: Bit) -> Option<()> {
        let (at, step) = (self.at, self.fault_step());
        let [first, second, third, fourth] = [0, 1, 2, 3].map(|at| instruction.operand(at));
        match (instruction.mnemonic(), instruction.is_wide()) {
            (Mnemonic::Mul, true) => {
                let (a, b) = (at.value32(first)?, at.value32(second)?);
                self.logic.run(op::Multiply32 { drive, a, b, to: at.word(third)? });
            }
            (Mnemonic::Div, false) => {
                let (a, b, to) = (at.value16(first)?, at.value16(second)?, at.word(third)?);
                let overflow = self.overflow_relay();
                self.logic.run(op::Division16 { drive, a, b, to, overflow, step });
            }
            (Mnemonic::Div, true) => {
                let (a, b, to) = (at.value32(first)?, at.value32(second)?, at.word(third)?);
                let overflow = self.overflow_relay();
                self.logic.run(op::Division32 { drive, a, b, to, overflow, step });
            }
            (Mnemonic::Cmp, true) => {
                let (a, b) = (at.value32(first)?, at.value32(second)?);
                self.logic.run(op::Compare32 { drive, a, b, to: at.three_bits(third)? });
            }
            (Mnemonic::Zcp, false) => {
                let (low, high, value) =
                    (at.value16(first)?, at.value16(second)?, at.value16(third)?);
                self.logic.run(op::Band16 { drive, low, high, value, to: at.three_bits(fourth)? });
            }
            (Mnemonic::Zcp, true) => {
                let (low, high, value) =
                    (at.value32(first)?, at.value32(second)?, at.value32(third)?);
                self.logic.run(op::Band32 { drive, low, high, value, to: at.three_bits(fourth)? });
            }
            _ => return None,
        }
        Some(())
    }

    /// M8306, or a scratch bit in a layout that leaves it out.
    fn overflow_relay(&mut self) -> BitMut {
        match self.at.offset(QUOTIENT_OVERFLOW, 1) {
            Some(_) => self.at.bit(QUOTIENT_OVERFLOW),
            None => self.at.bit(self.logic.scratch_element()),
        }
    }

    fn on_any_values(&mut self, instruction: &Instruction, drive: Bit) -> Option<()> {
        let (at, step) = (self.at, self.fault_step());
        let (mnemonic, wide) = (instruction.mnemonic(), instruction.is_wide());
        let any = |position| at.any_value(instruction.operand(position), wide);
        match mnemonic {
            Mnemonic::Mov => self.move_any(drive, any(0)?, I16::ZERO, any(1)?, wide),
            Mnemonic::Inc | Mnemonic::Dec => {
                self.move_any(drive, any(0)?, direction(mnemonic), any(0)?, wide);
            }
            Mnemonic::Wand | Mnemonic::Wor | Mnemonic::Wxor | Mnemonic::Cml => {
                let (a, b, to) = match mnemonic {
                    Mnemonic::Cml => (any(0)?, Operand::word(U16::ZERO, -1), any(1)?),
                    _ => (any(0)?, any(1)?, any(2)?),
                };
                let (both, one) = masks(mnemonic);
                either_width!(
                    self,
                    wide,
                    BitwiseAny16
                        | BitwiseAny32 {
                            drive,
                            a: a.into(),
                            b: b.into(),
                            both,
                            one,
                            to: to.into(),
                            step
                        }
                );
            }
            Mnemonic::Add | Mnemonic::Sub => {
                let (a, b, to) = (any(0)?, any(1)?, any(2)?);
                let (sign, flags) = (direction(mnemonic), at.flags(ARITHMETIC_FLAGS)?);
                either_width!(
                    self,
                    wide,
                    AddAny16
                        | AddAny32 {
                            drive,
                            a: a.into(),
                            b: b.into(),
                            sign,
                            to: to.into(),
                            flags,
                            step
                        }
                );
            }
            _ => return None,
        }
        Some(())
    }

    /// Needs format 2.
    pub fn move_any(&mut self, drive: Bit, from: Operand, plus: I16, to: Operand, wide: bool) {
        let step = self.fault_step();
        either_width!(
            self,
            wide,
            MoveAny16 | MoveAny32 { drive, from: from.into(), plus, to: to.into(), step }
        );
    }

    /// Has `to` tell whether two operands of any form are in an order of `accept`.
    pub fn test_any(
        &mut self,
        [a, b]: [Option<Operand>; 2],
        wide: bool,
        accept: u8,
        to: BitMut,
    ) -> Option<()> {
        let (a, b) = a.zip(b).filter(|_| self.format >= Format::V2)?;
        let (accept, step) = (U16::new(accept.into()), self.fault_step());
        either_width!(
            self,
            wide,
            TestAny16 | TestAny32 { a: a.into(), b: b.into(), accept, to, step }
        );
        Some(())
    }
}

/// 1 for the instructions that add, and -1 for those that subtract.
fn direction(mnemonic: Mnemonic) -> I16 {
    I16::new(if matches!(mnemonic, Mnemonic::Inc | Mnemonic::Add) { 1 } else { -1 })
}

/// Whether bitwise logic keeps the bits that are on in both values, and those on in one.
fn masks(mnemonic: Mnemonic) -> (I16, I16) {
    let mask = |keep: bool| I16::new(-i16::from(keep));
    (mask(matches!(mnemonic, Mnemonic::Wand | Mnemonic::Wor)), mask(mnemonic != Mnemonic::Wand))
}
