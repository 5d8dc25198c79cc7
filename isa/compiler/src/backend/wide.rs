//! Operations on 32 bits to opcodes. Format 1 has only `Compute32` for them.

use rungvm_isa::image::Format;
use rungvm_isa::opcode::{Operator, op, order};

use super::emit::{Emitter, Source, target};
use super::expression::{Kind, is_wide};
use super::{Expr, Home, Label};

/// Adding it to both sides turns the order of unsigned numbers into that of signed ones.
const SIGN: u32 = 1 << 31;

impl Emitter<'_> {
    pub fn compute(&mut self, operator: Operator, parts: &[Expr; 2], to: Home) {
        let is_later = self.format >= Format::V2;
        if let (Operator::UnsignedToFloat, Kind::Resize(word)) = (operator, &parts[0].kind)
            && is_later
            && !is_wide(word.ty)
        {
            let from = self.value(word);
            let (from, to) = (self.value16(from), self.word_mut(to));
            return self.emit(op::WordToFloat { from, to });
        }
        let (left, right) = self.both(parts);
        let to = self.word_mut(to);
        match operator {
            Operator::Add if is_later => {
                let b = self.value32(Source { plus: right.plus.wrapping_add(left.plus), ..right });
                let a = self.word(left.home);
                self.emit(op::Sum32 { a, b, to });
            }
            Operator::Subtract if is_later => {
                let a = self.value32(Source { plus: left.plus.wrapping_sub(right.plus), ..left });
                let b = self.word(right.home);
                self.emit(op::Difference32 { a, b, to });
            }
            Operator::Multiply if is_later => {
                let (a, b) = (self.value32(left), self.value32(right));
                self.emit(op::Product32 { a, b, to });
            }
            _ => {
                let (a, b) = (self.value32(left), self.value32(right));
                self.emit(op::Compute32 { a, b, operator: (operator as u16).into(), to });
            }
        }
    }

    /// The float and the limit, if this is a float's conversion to an unsigned word or byte.
    pub fn clamped_float<'e>(&self, pair: &'e Expr) -> Option<(&'e Expr, u16)> {
        let Kind::Compute(Operator::UnsignedMin, limited) = &pair.kind else { return None };
        let Kind::Compute(Operator::FloatToUnsigned, float) = &limited[0].kind else { return None };
        let most = u16::try_from(limited[1].as_constant()?).ok()?;
        (self.format >= Format::V2).then_some((&float[0], most))
    }

    /// Stores the low word of a pair, if that is a [`clamped_float`](Self::clamped_float).
    pub fn float_to_word(&mut self, pair: &Expr, to: Home) -> Option<()> {
        let (float, most) = self.clamped_float(pair)?;
        let from = self.value(float);
        let (from, to) = (self.float(from), self.word_mut(to));
        self.emit(op::FloatToWord { from, most: most.into(), to });
        Some(())
    }

    /// Compares and branches in one opcode, if `test` is a comparison of 32-bit integers.
    pub fn branch_on_pairs(&mut self, test: &Expr, when: bool, label: Label) -> Option<()> {
        let Kind::Compute(operator, parts) = &test.kind else { return None };
        let (holds, bias) = match operator {
            _ if self.format < Format::V2 => return None,
            Operator::Equal => (order::EQUAL, 0),
            Operator::SignedLess => (order::LESS, 0),
            Operator::Less => (order::LESS, SIGN),
            _ => return None,
        };
        let accept =
            if when { holds } else { holds ^ (order::LESS | order::EQUAL | order::GREATER) };
        let [a, b] = <[Source; 2]>::from(self.both(parts))
            .map(|source| self.value32(Source { plus: source.plus.wrapping_add(bias), ..source }));
        self.emit(op::If32 { a, b, accept: u16::from(accept).into(), target: target(label) });
        Some(())
    }
}
