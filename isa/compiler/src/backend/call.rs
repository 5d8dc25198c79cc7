//! Calls of subroutines and library routines, and the references that are passed to them.

use rungvm_isa::image::Format;
use rungvm_isa::opcode::{self, Bit, RoutineId, op, options};
use rungvm_isa::record::{Chunk, Reference};

use super::emit::{Emitter, Operand, Source};
use super::expression::{Kind, is_wide};
use super::{Argument, Expr, FunctionId, Home, Module, Parameter, Row, Slice};

pub(super) const CHUNK_WORDS: u32 = size_of::<Chunk>() as u32 / 2;

fn is_pure(argument: &Argument) -> bool {
    match argument {
        Argument::Value(value) => value.is_pure,
        Argument::Reference(slice) => slice.index.is_pure,
        Argument::Record(_) => true,
    }
}

impl Emitter<'_> {
    /// Makes the reference at `to` refer to a slice.
    pub fn refer(&mut self, slice: &Slice, to: Home) {
        let reference = self.reference_to(slice);
        self.copy_reference(reference, to);
    }

    fn copy_reference(&mut self, from: Home, to: Home) {
        [0, 2]
            .into_iter()
            .for_each(|word| self.copy(from.after(word).into(), to.after(word), true));
    }

    /// A place that holds a reference to a slice.
    pub fn reference_to(&mut self, slice: &Slice) -> Home {
        let (index, size) = (self.value(&slice.index), slice.row.item().size() as u32);
        let is_whole = index == Source::constant(0)
            && (slice.count == 0 || slice.row.count() == Some(slice.count));
        if let (Row::Via { home, .. }, true) = (slice.row, is_whole) {
            return home;
        }
        let reference = self.temporary(Module::REFERENCE_WORDS);
        let whole = match slice.row {
            Row::Via { home, .. } => home,
            Row::Array { home, count, .. } => {
                let bytes = u32::from(count) * size;
                let (words, to) = (self.row(home, bytes.div_ceil(2)), self.word_mut(reference));
                self.emit(op::Refer { words, bytes_short: (bytes as u16 % 2).into(), to });
                reference
            }
            Row::Constant { offset, count, .. } => {
                let start = Reference::CONSTANTS + offset;
                self.copy(Source::constant(start), reference, true);
                self.copy(
                    Source::constant(start + u32::from(count) * size),
                    reference.after(2),
                    true,
                );
                reference
            }
        };
        if !is_whole {
            let (from, index, to) =
                (self.word(whole), self.value16(index), self.word_mut(reference));
            self.emit(op::Narrow {
                from,
                index,
                size: (size as u16).into(),
                count: slice.count.into(),
                to,
            });
        }
        reference
    }

    /// A whole row whose place is fixed, which a routine can be given without a reference.
    fn span(&self, slice: &Slice) -> Option<Operand> {
        let count = slice.row.count().filter(|&all| slice.count == 0 || slice.count == all)?;
        let bytes = u32::from(count) * slice.row.item().size() as u32;
        match slice.row {
            _ if self.format < Format::V2 || slice.index.as_constant() != Some(0) => None,
            Row::Array { home, .. } => Some(Operand::Array { home, bytes }),
            Row::Constant { offset, .. } => Some(Operand::Constants { offset, bytes }),
            Row::Via { .. } => None,
        }
    }

    pub fn routine(&mut self, call: &Expr, answer: Option<Home>) {
        let Kind::Routine { routine, arguments, slot, .. } = &call.kind else { return };
        let mut sources = Vec::new();
        for (position, argument) in arguments.iter().enumerate() {
            sources.push(match argument {
                Argument::Record(home) => Source::from(*home).into(),
                Argument::Reference(slice) => {
                    self.span(slice).unwrap_or_else(|| Operand::Memory(self.reference_to(slice)))
                }
                // A routine reads a constant or a word, but not their sum.
                Argument::Value(value) => Operand::from(match self.plain(value) {
                    Some(source) if source.home == Home::Zero => source,
                    Some(source)
                        if source.plus == 0 && arguments[position..].iter().all(is_pure) =>
                    {
                        source
                    }
                    _ => self.snapshot(value),
                }),
            });
        }
        sources.extend(answer.map(Operand::Memory));
        let (drive, routine) = (Bit::ON, RoutineId(*routine as u8));
        let options =
            options::GUARDED | if answer.is_some() && is_wide(call.ty) { options::WIDE } else { 0 };
        match slot.map(|slot| self.word_mut(slot)) {
            Some(slot) => self.emit_with(op::Track { drive, routine, options, slot }, sources),
            None => self.emit_with(op::Apply { drive, routine, options }, sources),
        }
    }

    pub fn call(&mut self, function: FunctionId, arguments: &[Argument]) {
        let parameters = &self.module.functions[function.0].parameters;
        let sources: Vec<_> = (0..parameters.len().min(arguments.len()))
            .map(|position| self.argument(parameters, arguments, position))
            .collect();

        let saved =
            self.reachable[function.0][self.function.0].then(|| self.top.div_ceil(CHUNK_WORDS));
        let saved = saved.map(|chunks| {
            self.code.largest_saved = self.code.largest_saved.max(chunks);
            // The linker fills in the stack and its stride.
            op::Save {
                frame: self.row(Home::Frame(self.function, 0), chunks),
                stack: opcode::Row::new(0, 0),
                stride: 0.into(),
            }
        });
        saved.into_iter().for_each(|save| self.emit(save));
        for ((parameter, argument), source) in parameters.iter().zip(arguments).zip(sources) {
            if !parameter.is_reference {
                self.copy(
                    source,
                    parameter.home,
                    matches!(argument, Argument::Value(value) if is_wide(value.ty)),
                );
                continue;
            }
            self.copy_reference(source.home, parameter.home);
            if let Some(op::Save { frame, stack, stride }) = saved {
                let reference = self.word_mut(parameter.home);
                self.emit(op::Follow { frame, stack, stride, reference });
            }
        }
        self.invoke(Home::Frame(function, 0), self.entry(function));
        saved.into_iter().for_each(|op::Save { frame, stack, stride }| {
            self.emit(op::Restore { frame, stack, stride })
        });
    }

    /// Evaluates an argument so that neither later ones nor the filling of earlier parameters changes it.
    fn argument(
        &mut self,
        parameters: &[Parameter],
        arguments: &[Argument],
        position: usize,
    ) -> Source {
        let is_overwritten = |home: Home| matches!((home, parameters[position].home), (Home::Frame(a, word), Home::Frame(b, own)) if a == b && word < own);
        match &arguments[position] {
            Argument::Value(value) if parameters[position].is_reference => {
                let copy = self.temporary(2);
                self.store(value, copy);
                self.reference_to(&Row::single(copy, value.ty).into()).into()
            }
            Argument::Value(value) => match self.plain(value) {
                Some(source)
                    if !is_overwritten(source.home)
                        && arguments[position..].iter().all(is_pure) =>
                {
                    source
                }
                _ => self.snapshot(value),
            },
            Argument::Reference(slice) => {
                let reference = self.reference_to(slice);
                let safe = if is_overwritten(reference) {
                    self.temporary(Module::REFERENCE_WORDS)
                } else {
                    reference
                };
                self.copy_reference(reference, safe);
                safe.into()
            }
            Argument::Record(home) => (*home).into(),
        }
    }
}
