//! Expressions to opcodes.

use rungvm_isa::Type;
use rungvm_isa::image::Format;
use rungvm_isa::opcode::{Value16, op};

use super::emit::{Emitter, Source};
use super::expression::{Kind, is_wide};
use super::{Arithmetic, Expr, Home, Row, Slice};

fn words(ty: Type) -> u32 {
    if is_wide(ty) { 2 } else { 1 }
}

impl Emitter<'_> {
    /// Its value, if reading that takes no opcode.
    pub fn plain(&self, expression: &Expr) -> Option<Source> {
        match &expression.kind {
            Kind::Constant(bits) => Some(Source::constant(*bits)),
            Kind::Word(home) => Some((*home).into()),
            Kind::Held(name) => {
                self.held.iter().rfind(|(held, _)| held == name).map(|&(_, source)| source)
            }
            Kind::Resize(inner) if !is_wide(expression.ty) || is_wide(inner.ty) => {
                self.plain(inner)
            }
            Kind::Binary(Arithmetic::Add, parts) if expression.ty != Type::F32 => {
                let by = parts[1].as_constant()?;
                self.plain(&parts[0])
                    .map(|source| Source { plus: source.plus.wrapping_add(by), ..source })
            }
            _ => None,
        }
    }

    /// Its value, which may be read from a variable and so change with it.
    pub fn value(&mut self, expression: &Expr) -> Source {
        if let Some(source) = self.plain(expression) {
            return source;
        }
        match &expression.kind {
            Kind::Resize(inner)
                if !is_wide(expression.ty) && self.clamped_float(inner).is_some() =>
            {
                self.snapshot(expression)
            }
            Kind::Resize(inner) if !is_wide(expression.ty) || is_wide(inner.ty) => {
                self.value(inner)
            }
            Kind::Binary(Arithmetic::Add, parts)
                if parts[1].as_constant().is_some() && !is_wide(expression.ty) =>
            {
                let (source, by) = (self.value(&parts[0]), parts[1].largest);
                Source { plus: source.plus.wrapping_add(by), ..source }
            }
            Kind::Bounded(index, count) => {
                let source = self.value(index);
                let index = self.value16(source);
                self.emit(op::Bound { index, count: (*count).into() });
                source
            }
            Kind::SetWord(home, _) => {
                self.effect(expression);
                (*home).into()
            }
            Kind::SetItem(row, parts) => self.set_item(*row, parts, true),
            Kind::Sequence(parts) => {
                parts.split_last().map_or(Source::constant(0), |(last, before)| {
                    before.iter().for_each(|part| self.effect(part));
                    self.value(last)
                })
            }
            Kind::Hold(name, parts) => self.holding(*name, parts, Self::value),
            Kind::Call(function, arguments) => {
                self.scoped(|this| this.call(*function, arguments));
                self.result.into()
            }
            _ => self.snapshot(expression),
        }
    }

    /// Its value, in a temporary or as a constant.
    pub fn snapshot(&mut self, expression: &Expr) -> Source {
        if let Some(bits) = expression.as_constant() {
            return Source::constant(bits);
        }
        let home = self.temporary(words(expression.ty));
        self.store(expression, home);
        home.into()
    }

    /// The values of two operands, from left to right.
    pub fn both(&mut self, [a, b]: &[Expr; 2]) -> (Source, Source) {
        let a = if b.is_pure { self.value(a) } else { self.snapshot(a) };
        (a, self.value(b))
    }

    pub fn holding<T>(
        &mut self,
        name: u32,
        [value, body]: &[Expr; 2],
        work: impl FnOnce(&mut Self, &Expr) -> T,
    ) -> T {
        let is_read_first = match &body.kind {
            Kind::SetItem(_, parts) => parts.iter().all(|part| part.is_pure),
            _ => body.is_pure,
        };
        let source = if is_read_first { self.value(value) } else { self.snapshot(value) };
        self.held.push((name, source));
        let result = work(self, body);
        self.held.pop();
        result
    }

    /// Evaluates it for what it does.
    pub fn effect(&mut self, expression: &Expr) {
        self.scoped(|this| match &expression.kind {
            Kind::SetWord(home, value) => this.store(value, *home),
            Kind::SetItem(row, parts) => {
                // A store of a byte drops the high bits by itself.
                let [index, value] = &**parts;
                let parts = [index.clone(), without_byte_mask(value, row.item()).clone()];
                _ = this.set_item(*row, &parts, false);
            }
            Kind::SetReference(home, slice) => this.refer(slice, *home),
            Kind::Sequence(parts) => parts.iter().for_each(|part| this.effect(part)),
            Kind::Hold(name, parts) => this.holding(*name, parts, Self::effect),
            Kind::Resize(inner) => this.effect(inner),
            Kind::Select(parts) => this.choose(parts, Self::effect),
            Kind::Routine { answers: false, .. } => this.routine(expression, None),
            _ => _ = this.value(expression),
        });
    }

    fn choose(&mut self, [condition, a, b]: &[Expr; 3], mut arm: impl FnMut(&mut Self, &Expr)) {
        let (otherwise, end) = (self.label(), self.label());
        self.branch(condition, false, otherwise);
        arm(self, a);
        self.goto(end);
        self.put_label(otherwise);
        arm(self, b);
        self.put_label(end);
    }

    /// Evaluates it into a place, which is written only after all of it has been read.
    pub fn store(&mut self, expression: &Expr, to: Home) {
        let wide = is_wide(expression.ty);
        if let Some(source) = self.plain(expression) {
            return self.copy(source, to, wide);
        }
        self.scoped(|this| match &expression.kind {
            Kind::Binary(how, parts) if wide => this.floats(*how, parts, to),
            Kind::Binary(how, parts) => this.integers(*how, parts, to),
            Kind::Compute(operator, parts) => this.compute(*operator, parts, to),
            Kind::Resize(inner) if !wide && this.float_to_word(inner, to).is_some() => {}
            Kind::Resize(inner) if is_wide(inner.ty) == wide => this.store(inner, to),
            Kind::Resize(inner) if wide => {
                let from = this.value(inner);
                let (from, to) = (this.value16(from), this.word_mut(to));
                this.emit(op::Extend { from, to });
            }
            Kind::Item(row, index) => this.load_item(*row, index, to),
            Kind::Select(parts) => this.choose(parts, |this, arm| this.store(arm, to)),
            Kind::Compare(..) | Kind::Not(_) | Kind::Logic(..) => {
                this.choose(
                    &[expression.clone(), Expr::bit(true), Expr::bit(false)],
                    |this, arm| this.store(arm, to),
                );
            }
            // A routine writes its answer last, and only if it succeeds.
            Kind::Routine { answers: true, .. } => this.routine(expression, Some(to)),
            Kind::Routine { .. } | Kind::SetReference(..) => this.effect(expression),
            _ => {
                let source = this.value(expression);
                this.copy(source, to, wide);
            }
        });
    }

    fn load_item(&mut self, row: Row, index: &Expr, to: Home) {
        let (index, size) = (self.value(index), row.item().size());
        let index = self.value16(index);
        if self.format >= Format::V2 && !matches!(row, Row::Array { .. }) {
            if size < 4 {
                return self.add_item(row, index, Home::Zero, to);
            }
            let reference = self.reference_to(&Slice::from(row));
            let (reference, to) = (self.word(reference), self.word_mut(to));
            return self.emit(op::LoadPairVia { reference, index, to });
        }
        let Row::Array { home, count, .. } = row else {
            let reference = self.reference_to(&Slice::from(row));
            let pair = if size == 4 { to } else { self.temporary(2) };
            let (reference, into) = (self.word(reference), self.word_mut(pair));
            self.emit(op::LoadVia { reference, index, size: (size as u16).into(), to: into });
            return self.copy(pair.into(), to, false);
        };
        macro_rules! load {
            ($name:ident) => {{
                let (row, to) = (self.row(home, count.into()), self.word_mut(to));
                self.emit(op::$name { row, index, to })
            }};
        }
        match size {
            1 => load!(LoadByte),
            2 => load!(LoadWord),
            _ => load!(LoadPair),
        }
    }

    /// Stores the sum of a word and an item of 8 or 16 bits. It needs format 2.
    pub fn add_item(&mut self, row: Row, index: Value16, plus: Home, to: Home) {
        let (plus, to) = (self.word(plus), self.word_mut(to));
        let is_byte = row.item().size() == 1;
        match row {
            Row::Array { home, count, .. } if is_byte => {
                let row = self.row(home, count.into());
                self.emit(op::AddByte { row, index, plus, to });
            }
            Row::Array { home, count, .. } => {
                let row = self.row(home, count.into());
                self.emit(op::AddWord { row, index, plus, to });
            }
            Row::Via { .. } | Row::Constant { .. } => {
                let reference = self.reference_to(&Slice::from(row));
                let reference = self.word(reference);
                if is_byte {
                    self.emit(op::LoadByteVia { reference, index, plus, to });
                } else {
                    self.emit(op::LoadWordVia { reference, index, plus, to });
                }
            }
        }
    }

    /// Stores an item of what a reference refers to. It needs format 2.
    fn store_via(&mut self, reference: Home, size: usize, index: Value16, value: Source) {
        let reference = self.word(reference);
        if size == 4 {
            let from = self.value32(value);
            return self.emit(op::StorePairVia { reference, index, from });
        }
        let from = self.value16(value);
        if size == 1 {
            self.emit(op::StoreByteVia { reference, index, from });
        } else {
            self.emit(op::StoreWordVia { reference, index, from });
        }
    }

    /// Stores an item, and gives the value stored if that `is_used`.
    fn set_item(&mut self, row: Row, parts: &[Expr; 2], is_used: bool) -> Source {
        let ((index, mut value), size) = (self.both(parts), row.item().size());
        // A sum is worked out at each use, and the store may change the word in it.
        if is_used && value.home != Home::Zero && value.plus != 0 {
            let sum = self.temporary(2);
            self.copy(value, sum, size == 4);
            value = sum.into();
        }
        let index = self.value16(index);
        let Row::Array { home, count, .. } = row else {
            let reference = self.reference_to(&Slice::from(row));
            if self.format >= Format::V2 {
                self.store_via(reference, size, index, value);
                return value;
            }
            // The opcode reads two words whatever it stores, and the last word of RAM has no next.
            let from = if size == 4 || value.home == Home::Zero {
                value
            } else {
                self.temporary(2).into()
            };
            if from != value {
                self.copy(value, from.home, false);
            }
            let (reference, stored) = (self.word(reference), self.value32(from));
            self.emit(op::StoreVia { reference, index, size: (size as u16).into(), from: stored });
            return from;
        };
        macro_rules! store {
            ($name:ident, $value:ident) => {{
                let (row, from) = (self.row(home, count.into()), self.$value(value));
                self.emit(op::$name { row, index, from })
            }};
        }
        match size {
            1 => store!(StoreByte, value16),
            2 => store!(StoreWord, value16),
            _ => store!(StorePair, value32),
        }
        value
    }
}

fn without_byte_mask(value: &Expr, item: Type) -> &Expr {
    match &value.kind {
        Kind::Resize(inner) if item == Type::U8 && !is_wide(inner.ty) => {
            without_byte_mask(inner, item)
        }
        Kind::Binary(Arithmetic::And, parts)
            if item == Type::U8 && parts[1].as_constant() == Some(0xFF) =>
        {
            &parts[0]
        }
        _ => value,
    }
}
