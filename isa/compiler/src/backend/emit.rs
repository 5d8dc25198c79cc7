//! Statements to opcodes whose addresses are yet to be filled in.
//!
//! An address field holds the number of a [`Home`], and a target that of a [`Label`]. The opcode
//! declaration says which fields those are, so linking needs no list of its own.

use std::collections::{HashMap, HashSet};

use rungvm_isa::Place;
use rungvm_isa::image::{Format, MarkKind};
use rungvm_isa::opcode::{self, Op, Opcode, Target, Value16, Value32, Word, WordMut, op};
use zerocopy::IntoBytes;
use zerocopy::little_endian::I32;

use super::{Expr, FunctionId, Home, Label, Module, Statement};

/// The float constants that get RAM of their own, which makes them as quick as variables.
const LITERALS: usize = 256;

/// A word plus a number: what most opcodes take as an operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Source {
    pub home: Home,
    pub plus: u32,
}

impl From<Home> for Source {
    fn from(home: Home) -> Self {
        Self { home, plus: 0 }
    }
}

impl Source {
    pub fn constant(plus: u32) -> Self {
        Self { home: Home::Zero, plus }
    }
}

/// An argument of a routine.
#[derive(Clone, Copy, Debug)]
pub(super) enum Operand {
    Constant(u32),
    Memory(Home),
    /// Bytes of RAM, in place of a reference to them.
    Array {
        home: Home,
        bytes: u32,
    },
    /// The same for bytes of the image's constants.
    Constants {
        offset: u32,
        bytes: u32,
    },
}

impl From<Source> for Operand {
    /// A routine reads a constant or a word, but not their sum.
    fn from(Source { home, plus }: Source) -> Self {
        if home == Home::Zero { Self::Constant(plus) } else { Self::Memory(home) }
    }
}

#[derive(Clone, Debug)]
pub(super) enum Piece {
    Op { opcode: Opcode, fields: Vec<u8>, arguments: Vec<Operand> },
    Label(Label),
    Mark(MarkKind, Place),
}

impl Piece {
    pub fn of<T: Op>(op: T) -> Self {
        let fields = IntoBytes::as_bytes(&op).to_vec();
        Self::Op { opcode: T::OPCODE, fields, arguments: Vec::new() }
    }

    /// Its fields, if it is a `T`.
    pub fn fields<T: Op>(&self) -> Option<T> {
        match self {
            Self::Op { opcode, fields, .. } if *opcode == T::OPCODE => {
                T::read_from_bytes(fields).ok()
            }
            _ => None,
        }
    }
}

/// The code of a whole module.
#[derive(Debug, Default)]
pub(super) struct Code {
    pub pieces: Vec<Piece>,
    pub homes: Vec<Home>,
    /// Those that a word address must reach.
    pub word_homes: HashSet<Home>,
    numbers: HashMap<Home, usize>,
    /// The bits of each [`Home::Literal`].
    pub literals: Vec<u32>,
    pub return_sites: Vec<Label>,
    /// The words of each subroutine's frame, with its temporaries.
    pub frames: Vec<u32>,
    /// The chunks of the largest frame that a recursive call saves.
    pub largest_saved: u32,
    pub labels: u32,
}

pub(super) struct Emitter<'m> {
    pub module: &'m Module,
    /// The latest whose opcodes may be used.
    pub format: Format,
    pub code: Code,
    pub reachable: Vec<Vec<bool>>,
    /// Where subroutines leave their results.
    pub result: Home,
    /// The label of subroutine 0; those of the others follow.
    first_entry: u32,
    pub function: FunctionId,
    /// The first word of the frame that no temporary is using.
    pub top: u32,
    pub held: Vec<(u32, Source)>,
    place: Place,
}

impl<'m> Emitter<'m> {
    pub fn new(module: &'m Module, format: Format, result: Home) -> Self {
        let code = Code {
            frames: module.functions.iter().map(|function| function.words).collect(),
            labels: module.labels + module.functions.len() as u32,
            ..Code::default()
        };
        let (reachable, place) = (module.reachable(), Place::Line { file: 1, line: 1 });
        Self {
            module,
            format,
            code,
            reachable,
            result,
            first_entry: module.labels,
            function: FunctionId::TOP,
            top: 0,
            held: Vec::new(),
            place,
        }
    }

    pub fn entry(&self, function: FunctionId) -> Label {
        Label(self.first_entry + function.0 as u32)
    }

    pub fn label(&mut self) -> Label {
        self.code.labels += 1;
        Label(self.code.labels - 1)
    }

    pub fn put_label(&mut self, label: Label) {
        self.code.pieces.extend([Piece::Label(label), Piece::Mark(MarkKind::Point, self.place)]);
    }

    /// Emits `Invoke`, so that a `Leave` on the same link comes back here. Site 0 is never used.
    pub fn invoke(&mut self, link: Home, target: Label) {
        let back = self.label();
        if self.code.return_sites.is_empty() {
            self.code.return_sites.push(back);
        }
        let (site, link) = ((self.code.return_sites.len() as u16).into(), self.word_mut(link));
        self.code.return_sites.push(back);
        let target = self::target(target);
        match self.take_back() {
            Some(op::Copy16 { from, to }) => {
                self.emit(op::InvokeWith { from, to, site, link, target })
            }
            None => self.emit(op::Invoke { site, link, target }),
        }
        self.put_label(back);
    }

    pub fn emit<T: Op>(&mut self, op: T) {
        self.code.pieces.push(Piece::of(op));
    }

    pub fn emit_with<T: Op>(&mut self, op: T, arguments: Vec<Operand>) {
        self.code.pieces.push(Piece::Op {
            opcode: T::OPCODE,
            fields: IntoBytes::as_bytes(&op).to_vec(),
            arguments,
        });
    }

    /// Removes the last opcode, if it is a `T` and no label or line has come since.
    fn take_back<T: Op>(&mut self) -> Option<T> {
        let last = self.code.pieces.last()?.fields()?;
        self.code.pieces.pop();
        Some(last)
    }

    fn number(&mut self, home: Home) -> usize {
        *self.code.numbers.entry(home).or_insert_with(|| {
            self.code.homes.push(home);
            self.code.homes.len() - 1
        })
    }

    pub fn word_mut<T>(&mut self, home: Home) -> WordMut<T> {
        self.code.word_homes.insert(home);
        WordMut::new(self.number(home) as u16)
    }

    pub fn word<T>(&mut self, home: Home) -> Word<T> {
        self.word_mut(home).into()
    }

    pub fn row<T>(&mut self, home: Home, count: u32) -> opcode::Row<T> {
        opcode::Row::new(self.number(home) as u32, count as u16)
    }

    pub fn value16(&mut self, source: Source) -> Value16 {
        Value16 { word: self.word(source.home), plus: (source.plus as i16).into() }
    }

    pub fn value32(&mut self, source: Source) -> Value32 {
        Value32 { word: self.word(source.home), plus: (source.plus as i32).into() }
    }

    /// A place that holds a value, for a field that adds no number to what it reads.
    pub fn bare<T>(&mut self, source: Source, wide: bool) -> Word<T> {
        if source.plus == 0 {
            return self.word(source.home);
        }
        let sum = self.temporary(1 + u32::from(wide));
        self.copy(source, sum, wide);
        self.word(sum)
    }

    pub fn float(&mut self, source: Source) -> Word<I32> {
        let (literals, bits) = (&mut self.code.literals, source.plus);
        if source.home != Home::Zero || bits == 0 {
            return self.bare(source, true);
        }
        if !literals.contains(&bits) {
            if literals.len() == LITERALS {
                return self.bare(source, true);
            }
            literals.push(bits);
        }
        self.word(Home::Literal(bits))
    }

    /// Words that are free until `top` goes back.
    pub fn temporary(&mut self, words: u32) -> Home {
        self.top += words;
        let frame = &mut self.code.frames[self.function.0];
        *frame = self.top.max(*frame);
        Home::Frame(self.function, self.top - words)
    }

    /// Frees the temporaries that `work` takes.
    pub fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let top = self.top;
        let result = work(self);
        self.top = top;
        result
    }

    pub fn copy(&mut self, from: Source, to: Home, wide: bool) {
        if from == to.into() {
            return;
        }
        if wide {
            let (from, to) = (self.value32(from), self.word_mut(to));
            self.emit(op::Copy32 { from, to });
        } else {
            let (from, to) = (self.value16(from), self.word_mut(to));
            self.emit(op::Copy16 { from, to });
        }
    }

    pub fn goto(&mut self, label: Label) {
        self.emit(op::Goto { target: target(label) });
    }

    pub fn statements(&mut self, function: FunctionId, mut rest: &[Statement]) {
        (self.function, self.top) = (function, self.module.functions[function.0].words);
        while let [statement, after @ ..] = rest {
            rest = self.counted_loop(rest).unwrap_or_else(|| {
                self.scoped(|this| this.statement(statement));
                after
            });
        }
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Line(place) => {
                self.place = *place;
                self.code.pieces.push(Piece::Mark(MarkKind::Rung, *place));
            }
            Statement::Evaluate(expression) => self.effect(expression),
            Statement::Label(label) => self.put_label(*label),
            Statement::Goto(label) => self.goto(*label),
            Statement::Branch(condition, when, label) => self.branch(condition, *when, *label),
            Statement::Guard(label) => self.emit(op::Guard { recover: target(*label) }),
            Statement::Return(result) => self.leave(result.as_ref()),
            Statement::Suspend(link, label) => self.invoke(*link, *label),
            Statement::Resume(link) => {
                let (fresh, a, b) =
                    (self.label(), self.word(*link), self.value16(Source::constant(0)));
                self.emit(op::IfEqual { a, b, target: target(fresh) });
                self.emit(op::Leave { link: a });
                self.put_label(fresh);
            }
        }
    }

    fn leave(&mut self, result: Option<&Expr>) {
        if let Some(result) = result {
            self.store(result, self.result);
        }
        let link = self.word(Home::Frame(self.function, 0));
        match self.take_back() {
            Some(op::Copy16 { from, to }) => self.emit(op::LeaveWith { from, to, link }),
            None => self.emit(op::Leave { link }),
        }
    }
}

pub(super) fn target(label: Label) -> Target {
    Target(label.0.into())
}
