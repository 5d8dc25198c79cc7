//! Arithmetic to opcodes, two or three operators to one where there is an opcode for them.

use rungvm_isa::image::Format;
use rungvm_isa::opcode::{WordMut, op};
use zerocopy::little_endian::I16;

use super::emit::{Emitter, Source};
use super::expression::{Kind, underlying};
use super::{Arithmetic, Expr, Home};

/// The operands of an expression, if this is its operator.
fn operands_of(wanted: Arithmetic, expression: &Expr) -> Option<&[Expr; 2]> {
    match &underlying(expression).kind {
        Kind::Binary(how, parts) if *how == wanted && expression.is_pure => Some(parts),
        _ => None,
    }
}

/// Some bits of a word: `word >> shift & mask`.
#[derive(Clone, Copy)]
struct BitField<'e> {
    word: &'e Expr,
    shift: u16,
    mask: u16,
}

impl<'e> BitField<'e> {
    fn of(how: Arithmetic, [word, number]: &'e [Expr; 2]) -> Option<Self> {
        match (how, number.as_constant()? as u16) {
            (Arithmetic::ShiftRight, shift @ 0..16) => Some(Self { word, shift, mask: u16::MAX }),
            (Arithmetic::And, mask) => Some(match Self::within(word) {
                Some(inner) => Self { mask: mask & inner.mask, ..inner },
                None => Self { word, shift: 0, mask },
            }),
            _ => None,
        }
    }

    fn within(expression: &'e Expr) -> Option<Self> {
        [Arithmetic::ShiftRight, Arithmetic::And]
            .into_iter()
            .find_map(|how| Self::of(how, operands_of(how, expression)?))
    }
}

impl Emitter<'_> {
    pub fn integers(&mut self, how: Arithmetic, parts: &[Expr; 2], to: Home) {
        if self.fused_integers(how, parts, to).is_some() {
            return;
        }
        let (left, right) = self.both(parts);
        let to = self.word_mut(to);
        macro_rules! emit {
            ($name:ident) => {{
                let (a, b) = (self.value16(left), self.value16(right));
                self.emit(op::$name { a, b, to })
            }};
        }
        match how {
            Arithmetic::Add => {
                let b = self.value16(Source { plus: right.plus.wrapping_add(left.plus), ..right });
                let a = self.word(left.home);
                self.emit(op::Sum { a, b, to });
            }
            Arithmetic::Subtract => {
                let a = self.value16(Source { plus: left.plus.wrapping_sub(right.plus), ..left });
                let b = self.word(right.home);
                self.emit(op::Difference { a, b, to });
            }
            Arithmetic::Multiply => self.product_sum([left, right, Source::constant(0)], to),
            Arithmetic::Divide => emit!(Quotient),
            Arithmetic::Remainder => emit!(Remainder),
            Arithmetic::And => emit!(BitAnd),
            Arithmetic::Or => emit!(BitOr),
            Arithmetic::Xor => emit!(BitXor),
            Arithmetic::ShiftLeft => emit!(ShiftLeft),
            Arithmetic::ShiftRight => emit!(ShiftRight),
        }
    }

    fn fused_integers(&mut self, how: Arithmetic, parts: &[Expr; 2], to: Home) -> Option<()> {
        match how {
            Arithmetic::Add => {
                let Some(([a, b], c)) =
                    self.either(parts, |part| operands_of(Arithmetic::Multiply, part))
                else {
                    return self.item_sum(parts, to);
                };
                let (a, b) = (self.value(a), self.value(b));
                let (c, to) = (c.value(self), self.word_mut(to));
                self.product_sum([a, b, c], to);
            }
            Arithmetic::Xor => {
                let (field, flip) = self.either(parts, BitField::within)?;
                self.extract(field, flip, to);
            }
            _ => {
                let field = BitField::of(how, parts).filter(|field| field.shift > 0)?;
                self.extract(field, Other::Known(Source::constant(0)), to);
            }
        }
        Some(())
    }

    /// A sum with an item of an array, as a loop that adds them up has.
    fn item_sum(&mut self, parts: &[Expr; 2], to: Home) -> Option<()> {
        let [left, right] = parts;
        let Kind::Item(row, index) = &underlying(right).kind else { return None };
        if self.format < Format::V2 || !right.is_pure || left.as_constant().is_some() {
            return None;
        }
        let plus = match self.value(left) {
            Source { home, plus: 0 } => home,
            sum => {
                let home = self.temporary(1);
                self.copy(sum, home, false);
                home
            }
        };
        let index = self.value(index);
        let index = self.value16(index);
        self.add_item(*row, index, plus, to);
        Some(())
    }

    fn product_sum(&mut self, [a, b, c]: [Source; 3], to: WordMut<I16>) {
        let (a, b) = if a.plus == 0 { (a, b) } else { (b, a) };
        let (a, b, c) = (self.bare(a, false), self.value16(b), self.value16(c));
        self.emit(op::ProductSum { a, b, c, to });
    }

    fn extract(&mut self, BitField { word, shift, mask }: BitField<'_>, flip: Other<'_>, to: Home) {
        let a = self.value(word);
        let flip = flip.value(self);
        let (a, flip, to) = (self.bare(a, false), self.value16(flip), self.word_mut(to));
        self.emit(op::Extract { a, shift: shift.into(), mask: mask.into(), flip, to });
    }

    pub fn floats(&mut self, how: Arithmetic, parts: &[Expr; 2], to: Home) {
        if how == Arithmetic::Add && self.float_product_sum(parts, to).is_some() {
            return;
        }
        let (a, b) = self.both(parts);
        let (a, b, to) = (self.float(a), self.float(b), self.word_mut(to));
        match how {
            Arithmetic::Add => self.emit(op::FloatSum { a, b, to }),
            Arithmetic::Subtract => self.emit(op::FloatDifference { a, b, to }),
            Arithmetic::Multiply => self.emit(op::FloatProduct { a, b, to }),
            _ => self.emit(op::FloatQuotient { a, b, to }),
        }
    }

    fn float_product_sum(&mut self, parts: &[Expr; 2], to: Home) -> Option<()> {
        let (factors, c) = self.either(parts, |part| operands_of(Arithmetic::Multiply, part))?;
        let (a, offset, b) =
            match self.either(factors, |factor| operands_of(Arithmetic::Subtract, factor)) {
                Some(([a, offset], b)) => (self.value(a), Some(self.value(offset)), b.value(self)),
                None => (self.value(&factors[0]), None, self.value(&factors[1])),
            };
        let [a, b, c] = [a, b, c.value(self)].map(|source| self.float(source));
        let to = self.word_mut(to);
        match offset.map(|offset| self.float(offset)) {
            Some(offset) => self.emit(op::FloatScale { a, offset, b, c, to }),
            None => self.emit(op::FloatProductSum { a, b, c, to }),
        }
        Some(())
    }

    /// Finds a shape in either operand of an operator whose order does not matter, and gives the
    /// other too. An operand on the left is evaluated now, so that errors come in their order.
    fn either<'e, T>(
        &mut self,
        [left, right]: &'e [Expr; 2],
        shape: impl Fn(&'e Expr) -> Option<T>,
    ) -> Option<(T, Other<'e>)> {
        if !(left.is_pure && right.is_pure) {
            return None;
        }
        match shape(right) {
            Some(found) => Some((found, Other::Known(self.value(left)))),
            None => Some((shape(left)?, Other::Later(right))),
        }
    }
}

/// The operand that is left over when the other has been taken apart.
#[derive(Clone, Copy)]
enum Other<'e> {
    Known(Source),
    Later(&'e Expr),
}

impl Other<'_> {
    fn value(self, emitter: &mut Emitter<'_>) -> Source {
        match self {
            Self::Known(source) => source,
            Self::Later(expression) => emitter.value(expression),
        }
    }
}
