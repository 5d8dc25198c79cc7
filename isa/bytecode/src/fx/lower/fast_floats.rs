//! The fast forms of instructions on floats, whose operands have no index.

use zerocopy::little_endian::{I32, U16};

use super::fast::ARITHMETIC_FLAGS;
use super::rung::Lowerer;
use crate::fx::{Instruction, Mnemonic};
use crate::opcode::{Bit, FloatOperator, Value32, op};

fn operator(mnemonic: Mnemonic) -> Option<FloatOperator> {
    Some(match mnemonic {
        Mnemonic::Eadd => FloatOperator::Add,
        Mnemonic::Esub => FloatOperator::Subtract,
        Mnemonic::Emul => FloatOperator::Multiply,
        Mnemonic::Ediv => FloatOperator::Divide,
        _ => return None,
    })
}

impl Lowerer<'_, '_> {
    pub fn on_floats(&mut self, instruction: &Instruction, drive: Bit) -> Option<()> {
        let (at, step) = (self.at, self.fault_step());
        let [first, second, third, fourth] = [0, 1, 2, 3].map(|at| instruction.operand(at));
        let flags = at.flags(ARITHMETIC_FLAGS)?;
        match (instruction.mnemonic(), instruction.is_wide()) {
            (Mnemonic::Emov, _) => {
                self.logic.run(op::Move32 { drive, from: at.float(first)?, to: at.word(second)? });
            }
            (Mnemonic::Eneg, _) => {
                // Adding the sign bit turns it over.
                let from = Value32 { plus: I32::new(i32::MIN), ..at.value32(first)? };
                self.logic.run(op::Move32 { drive, from, to: at.word(first)? });
            }
            (Mnemonic::Esqr, _) => {
                let (from, to, zero) =
                    (at.float(first)?, at.word(second)?, at.bit(ARITHMETIC_FLAGS));
                self.logic.run(op::RootOfFloat { drive, from, to, zero, step });
            }
            (Mnemonic::Ecmp, _) => {
                let (a, b, to) = (at.float(first)?, at.float(second)?, at.three_bits(third)?);
                self.logic.run(op::CompareFloats { drive, a, b, to, step });
            }
            (Mnemonic::Ezcp, _) => {
                let (low, high, value) = (at.float(first)?, at.float(second)?, at.float(third)?);
                let to = at.three_bits(fourth)?;
                self.logic.run(op::BandOfFloats { drive, low, high, value, to, step });
            }
            (Mnemonic::Flt, false) => {
                let (from, to) = (at.value16(first)?, at.word(second)?);
                self.logic.run(op::FromInteger16 { drive, from, to });
            }
            (Mnemonic::Flt, true) => {
                let (from, to) = (at.value32(first)?, at.word(second)?);
                self.logic.run(op::FromInteger32 { drive, from, to });
            }
            (Mnemonic::Int, false) => {
                let (from, to) = (at.float(first)?, at.word(second)?);
                self.logic.run(op::ToInteger16 { drive, from, to, flags, step });
            }
            (Mnemonic::Int, true) => {
                let (from, to) = (at.float(first)?, at.word(second)?);
                self.logic.run(op::ToInteger32 { drive, from, to, flags, step });
            }
            (mnemonic, _) => {
                let operator = U16::new(operator(mnemonic)? as u16);
                let (a, b, to) = (at.float(first)?, at.float(second)?, at.word(third)?);
                self.logic.run(op::ComputeFloat { drive, a, b, operator, to, flags, step });
            }
        }
        Some(())
    }
}
