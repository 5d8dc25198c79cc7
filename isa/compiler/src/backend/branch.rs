//! Conditions to compare-and-branch opcodes.

use rungvm_isa::Type;
use rungvm_isa::opcode::op;

use super::emit::{Emitter, Source, target};
use super::expression::{Kind, is_wide, underlying};
use super::{Arithmetic, Expr, Home, Label, Relation, Row, Statement};

/// The words for which a comparison with `other` comes out as `when`: the lowest, and how many follow
/// it, wrapping round. `None` if that is no fixed number, or none, or all.
fn accepted_range(relation: Relation, other: Source, when: bool) -> Option<(Source, u16)> {
    use Relation::*;
    let constant = (other.home == Home::Zero).then_some(other.plus as u16);
    let (low, span) = match relation {
        Equal | NotEqual => (other, 0),
        Less | GreaterOrEqual => (Source::constant(0), constant?.checked_sub(1)?),
        LessOrEqual | Greater => (Source::constant(0), constant.filter(|&last| last < u16::MAX)?),
    };
    Some(if when == matches!(relation, Equal | Less | LessOrEqual) {
        (low, span)
    } else {
        (Source { plus: low.plus.wrapping_add(u32::from(span) + 1), ..low }, u16::MAX - 1 - span)
    })
}

impl Emitter<'_> {
    /// Goes to a label if a 16-bit condition is not zero, or if it is zero, as `when` says.
    pub fn branch(&mut self, condition: &Expr, when: bool, label: Label) {
        let condition = underlying(condition);
        self.scoped(|this| match &condition.kind {
            Kind::Constant(bits) if (*bits != 0) == when => this.goto(label),
            Kind::Constant(_) => {}
            Kind::Not(inner) => this.branch(inner, !when, label),
            Kind::Hold(name, parts) => {
                this.holding(*name, parts, |this, body| this.branch(body, when, label));
            }
            Kind::Resize(inner) if this.branch_on_pairs(inner, when, label).is_some() => {}
            Kind::Logic(both, parts) => {
                // The first operand decides an `&&` by being false, and an `||` by being true.
                let decided = if *both == when { this.label() } else { label };
                this.branch(&parts[0], !both, decided);
                this.branch(&parts[1], when, label);
                if decided != label {
                    this.put_label(decided);
                }
            }
            Kind::Binary(Arithmetic::And, parts) => {
                let (a, b) = this.both(parts);
                let (a, b, target) = (this.value16(a), this.value16(b), target(label));
                if when {
                    this.emit(op::IfAnyBit { a, b, target })
                } else {
                    this.emit(op::IfNoBit { a, b, target })
                }
            }
            Kind::Compare(relation, parts) if parts[0].ty == Type::F32 => {
                this.branch_on_floats(*relation, parts, when, label)
            }
            Kind::Compare(relation @ (Relation::Equal | Relation::NotEqual), parts)
                if parts[1].as_constant() == Some(0) =>
            {
                this.branch(&parts[0], when == (*relation == Relation::NotEqual), label);
            }
            Kind::Compare(relation, parts) => {
                if this.branch_on_item(&parts[0], *relation, &parts[1], when, label).is_some() {
                    return;
                }
                let (a, b) = this.both(parts);
                this.branch_on_integers(*relation, a, b, when, label);
            }
            _ => {
                let zero = Expr::int(0);
                if this.branch_on_item(condition, Relation::NotEqual, &zero, when, label).is_some()
                {
                    return;
                }
                let value = this.value(condition);
                this.branch_on_integers(
                    Relation::NotEqual,
                    value,
                    Source::constant(0),
                    when,
                    label,
                );
            }
        });
    }

    /// Loads and tests an item of an array in one opcode, if the test is one for a range of values.
    fn branch_on_item(
        &mut self,
        item: &Expr,
        relation: Relation,
        other: &Expr,
        when: bool,
        label: Label,
    ) -> Option<()> {
        let Kind::Item(Row::Array { home, item, count }, index) = &underlying(item).kind else {
            return None;
        };
        let other = self.plain(other).filter(|_| index.is_pure && !is_wide(*item))?;
        let (low, span) = accepted_range(relation, other, when)?;
        let index = self.value(index);
        let (index, low, span) = (self.value16(index), self.value16(low), span.into());
        if item.size() == 1 {
            let row = self.row(*home, (*count).into());
            self.emit(op::IfByte { row, index, low, span, target: target(label) });
        } else {
            let row = self.row(*home, (*count).into());
            self.emit(op::IfWord { row, index, low, span, target: target(label) });
        }
        Some(())
    }

    fn branch_on_integers(
        &mut self,
        relation: Relation,
        a: Source,
        b: Source,
        when: bool,
        label: Label,
    ) {
        let target = target(label);
        if let Relation::Equal | Relation::NotEqual = relation {
            let (a, b) = (
                self.word(a.home),
                self.value16(Source { plus: b.plus.wrapping_sub(a.plus), ..b }),
            );
            let on_equal = when == (relation == Relation::Equal);
            return if on_equal {
                self.emit(op::IfEqual { a, b, target })
            } else {
                self.emit(op::IfNotEqual { a, b, target })
            };
        }
        let (a, b) =
            if let Relation::Greater | Relation::LessOrEqual = relation { (b, a) } else { (a, b) };
        let (a, b) = (self.value16(a), self.value16(b));
        let on_less = when == matches!(relation, Relation::Less | Relation::Greater);
        if on_less {
            self.emit(op::IfLess { a, b, target })
        } else {
            self.emit(op::IfNotLess { a, b, target })
        }
    }

    fn branch_on_floats(
        &mut self,
        relation: Relation,
        parts: &[Expr; 2],
        when: bool,
        label: Label,
    ) {
        // A value for each bit of `accept`: unordered with 1, greater, less and equal.
        let samples = (0..).zip([f32::NAN, 2.0, 0.0, 1.0]);
        let taken = samples.filter(|&(_, value)| relation.holds(value, 1.0) == when);
        let accept = taken.map(|(bit, _)| 1 << bit).sum::<u16>().into();
        let (a, b) = self.both(parts);
        let (a, b) = (self.float(a), self.float(b));
        self.emit(op::IfFloat { a, b, accept, target: target(label) });
    }

    /// Makes one opcode of a step and the test that follows it, and gives the statements after them.
    pub fn counted_loop<'s>(&mut self, statements: &'s [Statement]) -> Option<&'s [Statement]> {
        let (Statement::Evaluate(step), rest) = statements.split_first()? else { return None };
        let rest = if let [Statement::Line(_), rest @ ..] = rest { rest } else { rest };
        let (Statement::Branch(test, true, label), rest) = rest.split_first()? else { return None };
        let (Kind::SetWord(counter, next), Kind::Compare(relation, compared)) =
            (&step.kind, &test.kind)
        else {
            return None;
        };
        let (sum, mask) = match &underlying(next).kind {
            Kind::Binary(Arithmetic::And, parts) => {
                (underlying(&parts[0]), parts[1].as_constant()? as u16)
            }
            _ => (underlying(next), u16::MAX),
        };
        let Kind::Binary(Arithmetic::Add, added) = &sum.kind else { return None };
        let is_counter =
            |operand: &Expr| !is_wide(operand.ty) && self.plain(operand) == Some((*counter).into());
        let (by, limit) = (self.plain(&added[1])?, self.plain(&compared[1])?);
        let limit = match relation {
            _ if !is_counter(&added[0]) || !is_counter(&compared[0]) => return None,
            Relation::Less => limit,
            Relation::LessOrEqual if limit.home == Home::Zero && limit.plus < u16::MAX.into() => {
                Source::constant(limit.plus + 1)
            }
            _ => return None,
        };
        let (counter, limit, target) =
            (self.word_mut(*counter), self.value16(limit), target(*label));
        if (by, mask) == (Source::constant(1), u16::MAX) {
            self.emit(op::CountUp { counter, limit, target });
        } else {
            let by = self.value16(by);
            self.emit(op::CountBy { counter, by, mask: mask.into(), limit, target });
        }
        Some(rest)
    }
}
